import { VERSIONS, type Version } from '../../model/desired.js';
import { sum } from '../../model/lists.js';
import type { Activation } from '../../model/observed.js';
import { parseSize } from '../../model/size.js';
import type { Limits } from '../rules/vgra.js';
import { count, lastPart, type Fields } from './records.js';
import { findListings, repeatsPart, type Listing, type Refusal } from './vgdisplay-records.js';

export interface ShownDisk {
  readonly path: string;
  readonly alternatePaths: readonly string[];
  readonly available: boolean;
  readonly spare: boolean;
  readonly totalExtents: number;
  readonly freeExtents: number;
}

interface ShownVolume {
  readonly name: string;
  readonly extents: number;
  readonly allocatedExtents: number;
  readonly snapshot: boolean;
}

/** An active group, as `vgdisplay` shows it. */
export interface Display {
  readonly name: string;
  /** `null` where the host prints no version line. */
  readonly version: Version | null;
  readonly activation: Activation;
  readonly quiesced: boolean;
  readonly sharedClient: boolean;
  readonly limits: Limits;
  readonly extentMiB: number;
  readonly maxSizeMiB: number | null;
  readonly unshareUnitKiB: number | null;
  readonly totalExtents: number;
  readonly freeExtents: number;
  readonly diskCount: number;
  readonly volumeCount: number;
  /** Whether `disks` and `volumes` are the whole lists. */
  readonly listed: boolean;
  readonly disks: readonly ShownDisk[];
  readonly volumes: readonly ShownVolume[];
  readonly diskGroups: ReadonlyMap<string, readonly string[]>;
  readonly diskGroupCount: number;
  /** What is wrong with the group. */
  readonly faults: readonly string[];
}

export interface Shown {
  /** Empty when the block has lost its first line. */
  readonly name: string;
  readonly refusal: Refusal | null;
  /** `null` when the group is refused, or too little of its block is there. */
  readonly display: Display | null;
  /** What is wrong with the text: it is cut off, or contradicts itself. */
  readonly flaws: readonly string[];
}

const NUMBERS = [
  'max_lv',
  'cur_lv',
  'max_pv',
  'cur_pv',
  'act_pv',
  'max_pe_per_pv',
  'pe_size',
  'total_pe',
  'alloc_pe',
  'free_pe',
  'total_pvg',
] as const;
type Numbers = Record<(typeof NUMBERS)[number], number>;
const STATUS_WORDS = ['available', 'exclusive', 'shared', 'server', 'client'];
const PLAIN_PATH = /^\/dev\/[\w.+/-]+$/;

function readDisk(fields: Fields, flaws: string[]): ShownDisk[] {
  const [path = '', ...alternatePaths] = (fields.pv_name ?? '').split(',');
  const [totalExtents, freeExtents] = [count(fields.total_pe), count(fields.free_pe ?? fields.free_pv)];
  const status = fields.pv_status;
  if (
    ![path, ...alternatePaths].every((name) => PLAIN_PATH.test(name)) ||
    !status ||
    totalExtents === null ||
    freeExtents === null
  ) {
    flaws.push(`the record of ${path ? `disk ${path}` : 'a disk'} is incomplete`);
    return [];
  }
  const available = /^available(?![a-z])/.test(status) && !/spared/.test(status);
  return [
    {
      path,
      alternatePaths,
      available,
      spare: /(active|standby|stand-by).?spare/.test(status),
      totalExtents,
      freeExtents,
    },
  ];
}

function readVolume(fields: Fields, flaws: string[]): ShownVolume[] {
  const name = lastPart(fields.lv_name ?? '');
  const [extents, allocatedExtents] = [count(fields.current_le), count(fields.allocated_pe)];
  if (!fields.lv_status || extents === null || allocatedExtents === null) {
    flaws.push(`the record of volume ${name} is incomplete`);
    return [];
  }
  return [{ name, extents, allocatedExtents, snapshot: /snapshot/.test(fields.lv_status) }];
}

function faultsOf(listing: Listing, numbers: Numbers, disks: readonly ShownDisk[]): string[] {
  const troubled = listing.volumes.filter((volume) => /stale|unavailable/.test(volume.lv_status ?? ''));
  return [
    ...(numbers.act_pv === numbers.cur_pv ? [] : [`only ${numbers.act_pv} of its ${numbers.cur_pv} disks are active`]),
    ...disks.filter((disk) => !disk.available).map((disk) => `disk ${disk.path} is unavailable`),
    ...troubled.map((volume) => `volume ${lastPart(volume.lv_name ?? '')} is ${volume.lv_status}`),
    ...listing.warnings,
  ];
}

/** The lists must add up to the group's own totals, or part of them is missing. */
function listFlaws(listing: Listing, numbers: Numbers, display: Omit<Display, 'listed'>): string[] {
  const { disks, volumes } = display;
  const flaws: string[] = [];
  const allAvailable = disks.every((disk) => disk.available);
  if (volumes.length !== numbers.cur_lv) flaws.push(`it lists ${volumes.length} of ${numbers.cur_lv} volumes`);
  // A disk that was missing at activation is not listed.
  if (disks.length !== numbers.cur_pv && !(allAvailable && disks.length === numbers.act_pv)) {
    flaws.push(`it lists ${disks.length} of ${numbers.cur_pv} disks`);
  }
  if (flaws.length > 0) return flaws;
  const addsUp =
    allAvailable && numbers.act_pv === numbers.cur_pv && !(Number(listing.fields.total_spare_pvs_in_use) > 0);
  // Where no total vouches for the last number, the field after it must.
  const last = listing.disks.at(-1);
  if (last && last.autoswitch === undefined && (!addsUp || disks.at(-1)?.spare)) {
    return [`the record of disk ${last.pv_name} is incomplete`];
  }
  if (!addsUp) return [];
  const counted = disks.filter((disk) => !disk.spare);
  if (sum(counted, (disk) => disk.totalExtents) !== numbers.total_pe)
    flaws.push("its disks' extents do not add up to Total PE");
  if (sum(counted, (disk) => disk.freeExtents) !== numbers.free_pe)
    flaws.push("its disks' free extents do not add up to Free PE");
  if (
    !volumes.some((volume) => volume.snapshot) &&
    sum(volumes, (volume) => volume.allocatedExtents) !== numbers.alloc_pe
  ) {
    flaws.push("its volumes' extents do not add up to Alloc PE");
  }
  return flaws;
}

/** Older hosts print fewer lines, so a missing line shows only by those that come with it. */
function blockFlaws(fields: Fields, numbers: Numbers, { version, maxSizeMiB }: Omit<Display, 'listed'>): string[] {
  const { vg_status: status = '', vg_version: versionText } = fields;
  const hasSize = (fields.vg_max_size ?? fields.vg_max_extents) !== undefined;
  const checks: [failed: boolean | undefined, flaw: string][] = [
    [versionText !== undefined && !version, `its version "${versionText}" is none that vgform knows`],
    [versionText === undefined && (numbers.max_lv > 255 || hasSize), 'its version line is missing'],
    [maxSizeMiB === null && (hasSize || version?.startsWith('2')), 'its maximum size is cut off'],
    [fields.snapshots !== undefined && fields.unshare_unit === undefined, 'its unshare unit is missing'],
    [numbers.total_pe !== numbers.alloc_pe + numbers.free_pe, 'Total PE is not Alloc PE plus Free PE'],
    [!/read|write/.test(fields.vg_write_access ?? ''), 'its write access is missing'],
    [
      !status.split(/[\s,/]+/).every((word) => STATUS_WORDS.includes(word)),
      `its status "${status}" is none that vgform knows`,
    ],
  ];
  return checks.flatMap(([failed, flaw]) => (failed ? [flaw] : []));
}

function activationOf(status: string, access: string): Activation {
  if (/read.only/.test(access)) return 'read-only';
  if (status.includes('shared')) return 'shared';
  return status.includes('exclusive') ? 'exclusive' : 'standalone';
}

function judge(listing: Listing): Shown {
  const { fields } = listing;
  const name = lastPart(fields.vg_name ?? '');
  const [status = '', access = ''] = [fields.vg_status, fields.vg_write_access];
  const refusal = status === 'deactivated' ? 'inactive' : listing.refusal;
  if (refusal) return { name, refusal, display: null, flaws: [] };
  const missing = NUMBERS.filter((key) => count(fields[key]) === null);
  if (missing.length > 0 || count(fields.pe_size) === 0) {
    return {
      name,
      refusal,
      display: null,
      flaws: [`its block lacks ${missing.join(', ') || 'an extent size'}`],
    };
  }

  const numbers = Object.fromEntries(NUMBERS.map((key) => [key, Number(fields[key])])) as Numbers;
  const flaws: string[] = [];
  const version = VERSIONS.find((known) => [known, `${known}.0`].includes(fields.vg_version ?? '')) ?? null;
  const maxSizeMiB = /^\d+[mgtp]$/.test(fields.vg_max_size ?? '') ? parseSize(fields.vg_max_size ?? '') : null;
  const disks = listing.disks.flatMap((disk) => readDisk(disk, flaws));
  const unshare = Object.entries(fields).find(([key]) => key.includes('unshare'));
  const display = {
    name,
    version,
    activation: activationOf(status, access),
    quiesced: /quiesce/.test(access),
    sharedClient: status.includes('client'),
    limits: {
      maxPhysicalVolumes: numbers.max_pv,
      maxLogicalVolumes: numbers.max_lv,
      maxExtentsPerVolume: numbers.max_pe_per_pv,
    },
    extentMiB: numbers.pe_size,
    maxSizeMiB,
    unshareUnitKiB: count(unshare?.[1]),
    totalExtents: numbers.total_pe,
    freeExtents: numbers.free_pe,
    diskCount: numbers.cur_pv,
    volumeCount: numbers.cur_lv,
    disks,
    volumes: listing.volumes.flatMap((volume) => readVolume(volume, flaws)),
    diskGroups: listing.diskGroups,
    diskGroupCount: numbers.total_pvg,
    faults: faultsOf(listing, numbers, disks),
  };
  flaws.push(...blockFlaws(fields, numbers, display));
  if (listing.verbose && flaws.length === 0) flaws.push(...listFlaws(listing, numbers, display));
  const listed = listing.verbose && flaws.length === 0 && disks.length === numbers.cur_pv;
  return { name, refusal, display: { ...display, listed }, flaws };
}

/**
 * The groups in `vgdisplay` output, by name. Of two listings the later counts, unless it only repeats part of a whole
 * one. With `verbose`, a group without its lists is cut off.
 */
export function parseVgdisplay(text: string, verbose = false): Map<string, Shown> {
  const found = new Map<string, [Listing, Shown]>();
  for (const listing of findListings(text)) {
    const shown = judge({ ...listing, verbose: verbose || listing.verbose });
    const [earlier, kept] = found.get(shown.name) ?? [];
    const repeats = earlier && kept?.flaws.length === 0 && !shown.display?.listed && repeatsPart(listing, earlier);
    if (!repeats) found.set(shown.name, [listing, shown]);
  }
  return new Map([...found].map(([name, [, shown]]) => [name, shown]));
}
