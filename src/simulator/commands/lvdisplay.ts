import { sum } from '../../model/lists.js';
import { isAvailable } from '../host/lookup.js';
import { lvPath, primaryPath } from '../host/paths.js';
import { holdings, placements, type Holding } from '../host/runs.js';
import type { Host, Lv } from '../host/state.js';
import { groupOfLv, type Opened } from './access.js';
import type { Call, Command } from './call.js';
import { INDENT, padded, textLines, when, type Field } from './columns.js';
import { digitsOf, isStale, lvSizeFields, lvStatusFields } from './listing.js';

function fields(host: Host, { group, config }: Opened, lv: Lv, allocated: number): Field[] {
  return [
    ['LV Name', '', lvPath(config, lv)],
    ['VG Name', '', `/dev/${group.name}`],
    ['LV Permission', '', lv.snapshotOf ? 'read-only' : 'read/write'],
    ...lvStatusFields(host, group, lv),
    ['Mirror copies', '', lv.copies - 1],
    ['Consistency Recovery', '', 'MWC'],
    ['Schedule', '', lv.stripes > 1 ? 'striped' : 'parallel'],
    ...lvSizeFields(config, lv, allocated),
    ['Stripes', '', lv.stripes],
    ['Stripe Size (Kbytes)', '', lv.stripes > 1 ? 64 : 0],
    ['Bad block', '', lv.badBlock],
    ['Allocation', '', lv.allocation],
    ['IO Timeout (Seconds)', '', 'default'],
    ...when(lv.snapshotOf !== null, ['Unshared LE', '', 0], ['Original LV', '', `/dev/${group.name}/${lv.snapshotOf}`]),
  ];
}

interface Column {
  readonly name: string;
  readonly available: boolean;
}

function* extentRows(lv: Lv, held: readonly Holding[], disks: readonly Column[], digits: number): Generator<string> {
  const copies = placements(lv, held);
  for (let le = 0; le < lv.extents; le++) {
    let row = INDENT + padded(le, digits);
    for (const [copy, { pv, pe }] of copies.entries()) {
      const disk = disks[pv[le] ?? -1];
      const current = disk && !isStale(lv, copy) && (disk.available || lv.copies === 1);
      row += ` ${disk?.name ?? '???'} ${padded(pe[le] ?? 0, digits)} ${current ? 'current' : 'stale  '} `;
    }
    yield row;
  }
}

function show(call: Call, path: string): void {
  const { host, flags } = call;
  const { lv, group, config } = groupOfLv(host, path);
  const held = holdings(config, lv);
  const allocated = sum(held, (holding) => holding.extents);
  call.print(['--- Logical volumes ---', ...textLines(fields(host, { group, config }, lv, allocated)), '']);
  if (!flags.has('v')) return;
  const digits = digitsOf(config);
  const disks = config.pvs.map((pv) => {
    const name = group.detached.includes(pv.disk) ? '???' : primaryPath(group.links, pv);
    return { name: (flags.has('k') ? String(pv.key) : name).padEnd(23), available: isAvailable(host, group, pv) };
  });
  const columns = Array.from({ length: lv.copies }, (_, copy) => copy + 1).map(
    (number) => ` ${`PV${number}`.padEnd(23)} ${`PE${number}`.padEnd(digits)} Status ${number}`,
  );
  call.print([
    `${INDENT}--- Distribution of logical volume ---`,
    `${INDENT}PV Name                 LE on PV  PE on PV`,
    ...held.map(
      ({ pv, extents }) =>
        `${INDENT}${primaryPath(group.links, pv).padEnd(23)} ${String(extents).padEnd(9)} ${extents}`,
    ),
    '',
    `${INDENT}--- Logical extents ---`,
    `${INDENT}${'LE'.padEnd(digits)}${columns.join('')}`,
  ]);
  const asItIs = { ...lv };
  call.print(() => extentRows(asItIs, held, disks, digits));
  call.print(['']);
}

export const lvdisplay: Command = {
  options: 'vk',
  kind: 'read',
  run(call) {
    call.requireForm(['', 'vk', 1, Infinity]);
    for (const path of call.args) {
      if (!call.attempt(() => show(call, path))) call.warn(`Cannot display logical volume "${path}".`);
    }
  },
};
