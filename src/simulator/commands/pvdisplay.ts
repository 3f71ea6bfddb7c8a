import { sum } from '../../model/lists.js';
import { dataEnd } from '../host/geometry.js';
import { diskNamed } from '../host/lookup.js';
import { lvPath, pathsOf } from '../host/paths.js';
import { freeSpans, usedExtents } from '../host/runs.js';
import type { Config, Disk, Host, Pv } from '../host/state.js';
import { blockDisk, groupOfPv, reachable, type Opened } from './access.js';
import { refuse, requireUpdate, type Call, type Command } from './call.js';
import { compactLine, INDENT, padded, textLines, when, type Field } from './columns.js';
import { digitsOf, isStale, pathFields, pvStatus, SWITCHING_FIELDS } from './listing.js';

function yesNo(answer: boolean): string {
  return answer ? 'yes' : 'no';
}

function fields({ host, flags }: Call, { group, config }: Opened, pv: Pv): Field[] {
  const stale = pv.runs.filter((run) => config.lvs.some((lv) => lv.number === run.lv && isStale(lv, run.copy)));
  return [
    ...pathFields(pathsOf(group.links, pv)),
    ['VG Name', 'vg_name', `/dev/${group.name}`],
    ['PV Status', 'pv_status', pvStatus(host, group, pv)],
    ['Allocatable', 'allocatable', yesNo(pv.allocatable)],
    ['VGDA', 'vgda', 2],
    ['Cur LV', 'cur_lv', new Set(pv.runs.map((run) => run.lv)).size],
    ['PE Size (Mbytes)', 'pe_size', config.extentMiB],
    ['Total PE', 'total_pe', pv.extents],
    ['Free PE', 'free_pe', pv.extents - usedExtents(pv)],
    ...when(config.version === '2.2', ['Current pre-allocated PE', 'cur_pre_alloc_pe', 0]),
    ['Allocated PE', 'allocated_pe', usedExtents(pv)],
    ['Stale PE', 'stale_pe', sum(stale, (run) => run.count)],
    ['IO Timeout (Seconds)', 'io_timeout', 'default'],
    ...SWITCHING_FIELDS,
    ...when(
      flags.has('d'),
      ['Data Start', 'data_start', pv.dataStart],
      ['Data End', 'data_end', dataEnd(config, pv)],
      ['Boot Disk', 'boot_disk', yesNo(pv.bootable)],
      ['Relocated Blocks', 'relocated_blocks', diskNamed(host, pv.disk).badBlocks ? 3 : 0],
    ),
  ];
}

/** Extents that print alike: `first` and `stride` give their logical extents. */
interface Stretch {
  readonly start: number;
  readonly count: number;
  readonly first: number;
  readonly stride: number;
  readonly status: string;
  readonly lv: string;
}

function stretches(config: Config, pv: Pv): Stretch[] {
  const lvs = new Map(config.lvs.map((lv) => [lv.number, lv]));
  const used = pv.runs.flatMap((run) => {
    const lv = lvs.get(run.lv);
    return lv ? [{ ...run, status: isStale(lv, run.copy) ? 'stale' : 'current', lv: lvPath(config, lv) }] : [];
  });
  const free = freeSpans(pv).map((span) => ({ ...span, first: 0, stride: 0, status: 'free', lv: '' }));
  return [...used, ...free].sort((a, b) => a.start - b.start);
}

function* extentRows(all: readonly Stretch[], digits: number, compact: boolean): Generator<string> {
  const lead = compact ? 'pe=' : INDENT;
  for (const { start, count, first, stride, status, lv } of all) {
    const middle = compact ? `:pe_status=${status}:lv=${lv}:le=` : ` ${status.padEnd(8)} ${lv.padEnd(23)} `;
    for (let step = 0; step < count; step++) {
      yield lead + padded(start + step, digits) + middle + padded(first + step * stride, digits);
    }
  }
}

function printExtents(call: Call, config: Config, pv: Pv): void {
  const [all, digits, compact] = [stretches(config, pv), digitsOf(config), call.flags.has('F')];
  const counts = new Map<string, number>();
  for (const { lv, count } of all) if (lv) counts.set(lv, (counts.get(lv) ?? 0) + count);
  const rows = [...counts].map(([lv, count]) =>
    compact
      ? `lv_name=${lv}:le_of_lv=${count}:pe_for_lv=${count}`
      : `${INDENT}${lv.padEnd(23)} ${String(count).padEnd(9)} ${count}`,
  );
  const distribution = [
    `${INDENT}--- Distribution of physical volume ---`,
    `${INDENT}LV Name                 LE of LV  PE for LV`,
    ...rows,
    '',
  ];
  const heading = [
    `${INDENT}--- Physical extents ---`,
    `${INDENT}${'PE'.padEnd(digits)} Status   LV                      LE`,
  ];
  call.print(compact ? rows : [...(rows.length > 0 ? distribution : []), ...heading]);
  call.print(() => extentRows(all, digits, compact));
  if (!compact) call.print(['']);
}

function show(call: Call, path: string): void {
  const { pv, ...opened } = groupOfPv(call.host, path);
  if (opened.group.detached.includes(pv.disk)) refuse(`Warning: couldn't query physical volume "${path}".`);
  const all = fields(call, opened, pv);
  // The manual shows an empty field before those of -d.
  if (call.flags.has('F')) call.print([compactLine(all).replace(':data_start=', '::data_start=')]);
  else call.print(['--- Physical volumes ---', ...textLines(all), '']);
  if (call.flags.has('v')) printExtents(call, opened.config, pv);
}

function userData(host: Host, { name, label }: Disk): string {
  const config = label?.kind === 'member' ? host.metadata[label.stamp] : undefined;
  const pv = config?.pvs.find(({ disk }) => disk === name);
  const bootable = pv?.bootable ?? (label?.kind === 'free' && label.bootable);
  return `:Data_Start=${pv?.dataStart ?? 0}:Data_End=${config && pv ? dataEnd(config, pv) : 0}:Bootable=${yesNo(bootable)}`;
}

/** Exit 1 means that some disk is under LVM. */
function showLabel(call: Call, path: string): void {
  const { host } = call;
  const disk = reachable(blockDisk(host, path), path);
  const details = disk.label && call.flags.has('u') ? userData(host, disk) : '';
  call.print([`${host.dialect.lvmDiskNamesPath ? `${path}:` : ''}LVM_Disk=${yesNo(disk.label !== null)}${details}`]);
  if (disk.label) call.exit = 1;
}

export const pvdisplay: Command = {
  options: 'vdFlu',
  kind: 'read',
  run(call) {
    call.requireForm(['', 'vdF', 1, Infinity], ['l', 'u', 1, Infinity]);
    if (call.flags.has('u')) requireUpdate(call.host, '2008-03', 'Option -u');
    for (const path of call.args) {
      const shown = call.attempt(() => (call.flags.has('l') ? showLabel : show)(call, path));
      if (!shown) call.warn(`Cannot display physical volume "${path}".`);
    }
  },
};
