import { MIB, type Naming } from './devices.js';
import { COLUMNS } from './queries.js';

/** Extents of one disk that one volume has. The volume may be a hidden one, such as a mirror's leg. */
export interface Segment {
  readonly start: number;
  readonly count: number;
  readonly volume: string;
  /** Where the segment begins in its volume. The stripes of one segment share it. */
  readonly offset: number;
}

/** A disk with an LVM label. */
export interface Disk {
  readonly uuid: string;
  readonly path: string;
  readonly names: readonly string[];
  readonly missing: boolean;
  /** For a disk in no group: its label says that it is in one. */
  readonly claimed: boolean;
  readonly allocatable: boolean;
  readonly lunMiB: number;
  /** For a disk in no group: the size in its label. */
  readonly labelMiB: number;
  /** The room before the first extent. */
  readonly headMiB: number;
  /** The room that a second copy of the metadata takes at the disk's end. */
  readonly tailMiB: number;
  readonly holdsMetadata: boolean;
  readonly extents: number;
  readonly segments: readonly Segment[];
}

interface Volume {
  readonly name: string;
  readonly hidden: boolean;
  readonly parent: string;
  readonly sizeMiB: number;
  readonly snapshot: boolean;
  readonly policy: string;
  readonly device: string;
  /** For the volume of an unfinished pvmove, the disk that it empties. */
  readonly movesFrom: string | null;
}

export interface Group {
  readonly name: string;
  readonly uuid: string;
  /** The letters of `vg_attr`. */
  readonly attributes: string;
  readonly systemId: string;
  readonly extentMiB: number;
  /** 0 is no limit. */
  readonly maxPhysicalVolumes: number;
  readonly maxLogicalVolumes: number;
  readonly disks: readonly Disk[];
  readonly volumes: readonly Volume[];
}

export interface Report {
  readonly groups: readonly Group[];
  /** Labelled disks that are in no group. */
  readonly orphans: readonly Disk[];
}

type Words<Text extends string> = Text extends `${infer First},${infer Rest}` ? First | Words<Rest> : Text;
type Row<Part extends keyof typeof COLUMNS> = Readonly<Record<Words<(typeof COLUMNS)[Part]>, string>>;
type Section = Readonly<Record<string, unknown>>;

function rowsOf<Part extends keyof typeof COLUMNS>(section: Section, part: Part): Row<Part>[] {
  const rows = (section[part] ?? []) as Record<string, unknown>[];
  const lacking = COLUMNS[part].split(',').find((column) => rows.some((row) => typeof row[column] !== 'string'));
  if (lacking) throw new SyntaxError(`it lacks ${lacking}`);
  return rows as Row<Part>[];
}

function number(text: string): number {
  if (!/^\d+$/.test(text)) throw new SyntaxError(`"${text}" is no number`);
  return Number(text);
}

const mib = (bytes: string): number => number(bytes) / MIB;
const bare = (volume: string): string => volume.replace(/^\[(.*)\]$/, '$1');

function disksOf(section: Section, naming: Naming): Disk[] {
  const used = rowsOf(section, 'pvseg').filter((row) => row.lv_name !== '');
  return rowsOf(section, 'pv').map((row) => {
    const seen = row.pv_name.startsWith('/');
    const names = seen ? (naming(row.pv_name)?.names ?? [row.pv_name]) : [];
    return {
      uuid: row.pv_uuid,
      path: names[0] ?? `missing disk ${row.pv_uuid}`,
      names,
      missing: !seen || row.pv_attr[2] === 'm',
      claimed: row.pv_attr[0] !== '-',
      allocatable: row.pv_attr[0] === 'a',
      lunMiB: mib(row.dev_size),
      labelMiB: mib(row.pv_size),
      headMiB: mib(row.pe_start),
      tailMiB: number(row.pv_mda_count) > 1 ? Math.ceil(mib(row.pv_mda_size)) : 0,
      holdsMetadata: number(row.pv_mda_count) > 0,
      extents: number(row.pv_pe_count),
      segments: used
        .filter(({ pv_uuid }) => pv_uuid === row.pv_uuid)
        .map((segment) => ({
          start: number(segment.pvseg_start),
          count: number(segment.pvseg_size),
          volume: bare(segment.lv_name),
          offset: number(segment.seg_start_pe),
        })),
    };
  });
}

function groupOf(row: Row<'vg'>, section: Section, naming: Naming): Group {
  const disks = disksOf(section, naming);
  if (disks.length === 0) throw new SyntaxError(`${row.vg_name} has no disks`);
  return {
    name: row.vg_name,
    uuid: row.vg_uuid,
    attributes: row.vg_attr,
    systemId: row.vg_systemid,
    extentMiB: mib(row.vg_extent_size),
    maxPhysicalVolumes: number(row.max_pv),
    maxLogicalVolumes: number(row.max_lv),
    disks,
    volumes: rowsOf(section, 'lv').map((volume) => ({
      name: bare(volume.lv_name),
      hidden: volume.lv_name.startsWith('['),
      parent: bare(volume.lv_parent),
      sizeMiB: mib(volume.lv_size),
      // A cached volume has an origin too: a hidden one.
      snapshot: !/^$|_w?corig\]?$/.test(volume.origin),
      policy: volume.lv_allocation_policy === 'inherit' ? row.vg_allocation_policy : volume.lv_allocation_policy,
      device: volume.lv_dm_path,
      movesFrom: (naming(volume.move_pv)?.path ?? volume.move_pv) || null,
    })),
  };
}

/** Reads `lvm fullreport`, or says what is wrong with the text. */
export function parseReport(text: string, naming: Naming): Report | string {
  try {
    const groups: Group[] = [];
    const orphans: Disk[] = [];
    for (const section of (JSON.parse(text) as { report: Section[] }).report) {
      const [row] = rowsOf(section, 'vg');
      if (row) groups.push(groupOf(row, section, naming));
      else orphans.push(...disksOf(section, naming));
    }
    return { groups, orphans };
  } catch (error) {
    if (error instanceof SyntaxError) return error.message;
    if (error instanceof TypeError) return 'it has another shape than a report';
    throw error;
  }
}
