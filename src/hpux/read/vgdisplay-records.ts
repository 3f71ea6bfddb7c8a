import { isCompact, joinWrapped, plainLines } from './pasted-text.js';
import { labelReader, lastPart, readCompact } from './records.js';

type PlannedGroup = Record<string, string>;
type Label = ReturnType<typeof readLabel>;

/** Why `vgdisplay` says that it cannot display a group. */
export type Refusal = 'inactive' | 'unlisted' | 'unexplained';

/** One group's part of a `vgdisplay` listing, in text or `-F` form, not yet judged. */
export interface Listing {
  /** Without `vg_name` when the block has lost its first line. */
  readonly fields: PlannedGroup;
  readonly refusal: Refusal | null;
  readonly volumes: PlannedGroup[];
  /** `pv_name` holds the primary path and its alternates, with commas between. */
  readonly disks: PlannedGroup[];
  readonly diskGroups: Map<string, string[]>;
  readonly warnings: string[];
  /** The command or a section heading shows that `-v` was given. */
  verbose: boolean;
}

const readLabel = labelReader({
  'VG Name': 'vg_name',
  'VG Write Access': 'vg_write_access',
  'VG Status': 'vg_status',
  'Max LV': 'max_lv',
  'Cur LV': 'cur_lv',
  'Cur Snapshot LV': 'snapshots',
  'Max PV': 'max_pv',
  'Cur PV': 'cur_pv',
  'Act PV': 'act_pv',
  'Max PE per PV': 'max_pe_per_pv',
  'PE Size (Mbytes)': 'pe_size',
  'Unshare unit size (Kbytes)': 'unshare_unit',
  'Total PE': 'total_pe',
  'Alloc PE': 'alloc_pe',
  'Free PE': 'free_pe',
  'Total PVG': 'total_pvg',
  'Total Spare PVs': 'total_spare_pvs',
  'Total Spare PVs in use': 'total_spare_pvs_in_use',
  'VG Version': 'vg_version',
  'VG Max Size': 'vg_max_size',
  'VG Max Extents': 'vg_max_extents',
  'LV Name': 'lv_name',
  'LV Permission': 'lv_permission',
  'LV Status': 'lv_status',
  'Current LE': 'current_le',
  'Allocated PE': 'allocated_pe',
  'PV Name': 'pv_name',
  'PV Status': 'pv_status',
  Autoswitch: 'autoswitch',
  'PVG Name': 'pvg_name',
});

const COMMAND = /(?:^|[\s#$%>\]/])(vg|lv|pv)display(\s.*)?$/;
const REFUSAL = /Cannot display volume group\s+"([^"\s]+)"/;
const ALTERNATE = /\sAlternate/i;

/** `lines` are those before "Cannot display", which is the same for an inactive group as for an unknown one. */
function refusalAfter(lines: readonly string[], name: string): Refusal {
  const before = lines.slice(-5).join(' ').replace(/\s+/g, ' ');
  if (/not activated/i.test(before)) return 'inactive';
  return before.includes(`/${name}" does not exist in the "/etc/lvmtab`) ? 'unlisted' : 'unexplained';
}

/** lvdisplay and pvdisplay share vgdisplay's headings and labels, but name the group inside the record at `index`. */
function beginsForeignRecord(lines: readonly string[], labels: readonly Label[], index: number): boolean {
  const keyAt = (at: number): string => labels[at]?.[0] ?? '';
  if (!/^[lp]v_name$/.test(keyAt(index))) return false;
  let next = index + 1;
  while (next <= index + 8 && ALTERNATE.test(lines[next] ?? '')) next++;
  return keyAt(next) === 'vg_name' && /^(lv_permission|pv_status)$/.test(keyAt(next + 1));
}

/** Finds every group in `vgdisplay` output, whatever other text stands around it. */
export function findListings(text: string): Listing[] {
  const listings: Listing[] = [];
  const lines = joinWrapped(plainLines(text));
  const labels = lines.map(readLabel);
  let group: Listing | null = null;
  let record: PlannedGroup | null = null;
  let diskGroup: string[] | null = null;
  let warnings: string[] = [];
  let [verbose, inForeignHead, lastRefusal] = [false, false, 0];

  const begin = (fields: PlannedGroup): Listing => {
    const listing = { fields, refusal: null, volumes: [], disks: [], diskGroups: new Map(), warnings, verbose };
    listings.push(listing);
    [record, diskGroup, warnings] = [fields, null, []];
    return listing;
  };
  // A warning comes before its group, unless that group's lines go on after it or no other group follows.
  const claimWarnings = (): void => void group?.warnings.push(...warnings.splice(0));
  const leave = (): void => {
    claimWarnings();
    [group, record, warnings] = [null, null, []];
  };

  for (const [index, line] of lines.entries()) {
    const [key, value] = labels[index] ?? ['', ''];
    const command = key === '' ? COMMAND.exec(line) : null;
    const refused = REFUSAL.exec(line)?.[1];
    if (command) {
      leave();
      verbose = command[1] === 'vg' && /^[^|;]*\s-F?v/.test(command[2] ?? '');
    } else if (/^vgdisplay: Warning/i.test(line)) {
      warnings.push(line);
    } else if (refused) {
      // An error can land in the middle of another group's lines, which then go on.
      const refusal = refusalAfter(lines.slice(lastRefusal, index), lastPart(refused));
      const nothing = { volumes: [], disks: [], diskGroups: new Map(), warnings: [], verbose };
      listings.push({ fields: { vg_name: refused }, refusal, ...nothing });
      lastRefusal = index;
    } else if (isCompact(line)) {
      const fields: PlannedGroup = { ...readCompact(line) };
      if (line.startsWith('vg_name=')) group = begin(fields);
      else if (fields.vg_name) leave();
      else if (group) {
        claimWarnings();
        addCompact(group, line, fields);
      }
    } else if (/^---\s*Physical volume groups/i.test(line)) {
      [record, diskGroup] = [null, []];
    } else if (/^---\s*(Logical|Physical|Snapshot logical) volumes/i.test(line)) {
      if (group && !beginsForeignRecord(lines, labels, index + 1)) group.verbose = true;
      record = null;
    } else if (/^---\s*Distribution of/i.test(line)) {
      leave();
    } else if (beginsForeignRecord(lines, labels, index)) {
      leave();
      inForeignHead = true;
    } else if (key === 'vg_name') {
      if (!inForeignHead) group = begin({ vg_name: value.split(' ', 1)[0] ?? '' });
      inForeignHead = false;
    } else if (key === 'vg_write_access' && (!group || group.fields.vg_write_access !== undefined)) {
      group = begin({ vg_write_access: value });
    } else if (group && key !== '') {
      claimWarnings();
      if (key === 'pvg_name') group.diskGroups.set(value, (diskGroup = []));
      else if (diskGroup) diskGroup.push(...(key === 'pv_name' ? value.split(' ', 1) : []));
      else record = addLabelled(group, record, key, value);
    }
  }
  leave();
  return listings;
}

function addCompact(group: Listing, line: string, fields: PlannedGroup): void {
  if (line.startsWith('cluster:')) return;
  group.verbose = true;
  if (line.startsWith('lv_name=')) group.volumes.push(fields);
  else if (line.startsWith('pv_name=')) group.disks.push(fields);
  else group.diskGroups.set(fields.pvg_name ?? '', (fields.pv_name ?? '').split(',').filter(Boolean));
}

/** Whether `later` shows nothing but a part of what `earlier` does, as `vgdisplay` after `vgdisplay -v`, or a `grep`. */
export function repeatsPart(later: Listing, earlier: Listing): boolean {
  const words = (value: string): string => value.replace(/[\s,/]+/g, ' ');
  const agrees = (part: PlannedGroup, whole: PlannedGroup | undefined): boolean =>
    whole !== undefined && Object.entries(part).every(([key, value]) => words(whole[key] ?? value) === words(value));
  return (
    later.refusal === null &&
    earlier.refusal === null &&
    later.warnings.length <= earlier.warnings.length &&
    agrees(later.fields, earlier.fields) &&
    later.volumes.every((volume, at) => agrees(volume, earlier.volumes[at])) &&
    later.disks.every((disk, at) => agrees(disk, earlier.disks[at]))
  );
}

/** Answers the record that later lines belong to. */
function addLabelled(group: Listing, record: PlannedGroup | null, key: string, value: string): PlannedGroup | null {
  const [path = ''] = value.split(' ');
  if (key === 'pv_name' && ALTERNATE.test(value)) {
    // Without its primary just before it, the disk has lost its first line.
    if (!record?.pv_name || record.pv_status) return addLabelled(group, record, key, '');
    record.pv_name += `,${path}`;
    return record;
  }
  if (key === 'lv_name' || key === 'pv_name') {
    const next = { [key]: path };
    group.verbose = true;
    (key === 'lv_name' ? group.volumes : group.disks).push(next);
    return next;
  }
  if (record) record[key] ??= value;
  return record;
}
