import { labelReader, readCompact } from './records.js';

type Draft = Record<string, string>;

/** One group's part of a `vgdisplay` listing, in text or `-F` form, not yet judged. */
export interface Listing {
  readonly fields: Draft;
  readonly volumes: Draft[];
  /** `pv_name` holds the primary path and its alternates, with commas between. */
  readonly disks: Draft[];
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
  'LV Status': 'lv_status',
  'Current LE': 'current_le',
  'Allocated PE': 'allocated_pe',
  'PV Name': 'pv_name',
  'PV Status': 'pv_status',
  'PVG Name': 'pvg_name',
});

const COMPACT_START = /^(vg_name|lv_name|pv_name|pvg_name)=|^cluster:/;
const COMMAND = /(?:^|[#$%>\]]\s*)(?:sudo\s+)?(?:\S*\/)?(vg|lv|pv)display((?:\s+\S+)*)$/;
const TERMINAL_WIDTHS = [80, 132];

/** Strips mail quoting, and joins `-F` records that were split over lines. */
function logicalLines(text: string): string[] {
  const lines: string[] = [];
  let previous = '';
  for (const raw of text.split('\n')) {
    const line = raw.replace(/^(\s*>)+/, '').trim();
    const last = lines.at(-1) ?? '';
    const wrapped = TERMINAL_WIDTHS.includes(previous.length);
    const continues = COMPACT_START.test(last) && !COMPACT_START.test(line) && /^[\w=:,./-]+$/.test(line);
    if (continues && (wrapped || line.includes('='))) lines[lines.length - 1] = last + line;
    else if (line !== '') lines.push(line);
    previous = line;
  }
  return lines;
}

/** Finds every group in `vgdisplay` output, whatever other text stands around it. */
export function findListings(text: string): Listing[] {
  const listings: Listing[] = [];
  const lines = logicalLines(text);
  let group: Listing | null = null;
  let record: Draft | null = null;
  let diskGroup: string[] | null = null;
  let warnings: string[] = [];
  let verbose = false;

  const begin = (fields: Draft): Listing => {
    listings.push({ fields, volumes: [], disks: [], diskGroups: new Map(), warnings, verbose });
    [record, diskGroup, warnings] = [fields, null, []];
    return listings.at(-1) as Listing;
  };
  const keyAt = (index: number): string | undefined => readLabel(lines[index] ?? '')?.[0];
  // lvdisplay and pvdisplay share vgdisplay's headings and labels, but name the group inside a record.
  const isForeign = (index: number): boolean => keyAt(index) === 'vg_name' && keyAt(index + 1) !== 'vg_write_access';

  for (const [index, line] of lines.entries()) {
    const command = COMMAND.exec(line);
    if (command) {
      [group, record] = [null, null];
      verbose = command[1] === 'vg' && /\s-F?v/.test(command[2] ?? '');
    } else if (/^vgdisplay: Warning/i.test(line)) {
      warnings.push(line);
    } else if (COMPACT_START.test(line)) {
      const fields: Draft = { ...readCompact(line) };
      if (line.startsWith('vg_name=')) group = begin(fields);
      else if (group && !fields.vg_name) addCompact(group, line, fields);
    } else if (/^---\s*Physical volume groups/i.test(line)) {
      [record, diskGroup] = [null, []];
    } else if (/^---\s*(Logical|Physical|Snapshot logical) volumes/i.test(line)) {
      if (group && !isForeign(index + 2)) group.verbose = true;
      record = null;
    } else {
      const [key, value] = readLabel(line) ?? ['', ''];
      if (key === 'vg_name') {
        const inRecord = /^[lp]v_name$/.test(keyAt(index - 1) ?? '') && isForeign(index);
        if (!inRecord) group = begin({ vg_name: value });
      } else if (/^[lp]v_name$/.test(key) && !diskGroup && isForeign(index + 1)) [group, record] = [null, null];
      else if (!group || key === '') continue;
      else if (key === 'pvg_name') group.diskGroups.set(value, (diskGroup = []));
      else if (diskGroup) diskGroup.push(...(key === 'pv_name' ? value.split(' ', 1) : []));
      else record = addLabelled(group, record, key, value);
    }
  }
  listings.at(-1)?.warnings.push(...warnings);
  return listings;
}

function addCompact(group: Listing, line: string, fields: Draft): void {
  if (line.startsWith('cluster:')) return;
  group.verbose = true;
  if (line.startsWith('lv_name=')) group.volumes.push(fields);
  else if (line.startsWith('pv_name=')) group.disks.push(fields);
  else group.diskGroups.set(fields.pvg_name ?? '', (fields.pv_name ?? '').split(','));
}

/** Answers the record that later lines belong to. */
function addLabelled(group: Listing, record: Draft | null, key: string, value: string): Draft | null {
  const [path = ''] = value.split(' ');
  if (key === 'pv_name' && record?.pv_name && /alternate link/i.test(value)) {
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
