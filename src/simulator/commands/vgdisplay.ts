import { sum } from '../../model/lists.js';
import { formatSize } from '../../model/size.js';
import { maxExtents } from '../host/geometry.js';
import { configOf, isActive, isAvailable } from '../host/lookup.js';
import { lvPath, pathsOf, primaryPath } from '../host/paths.js';
import { pvgsOf } from '../host/pvg.js';
import { holdings, usedExtents } from '../host/runs.js';
import type { Group, Host, Lv, Pv } from '../host/state.js';
import { supportedVersions } from '../host/versions.js';
import { listedGroup } from './access.js';
import type { Call, Command } from './call.js';
import { peerOf } from './cluster.js';
import { compactLine, INDENT, textLines, when, type Field } from './columns.js';
import {
  isStandby,
  logicalExtents,
  lvSizeFields,
  lvStatusFields,
  pathFields,
  pvStatus,
  SWITCHING_FIELDS,
} from './listing.js';

function statusOf({ activation, client }: Group): string {
  if (activation === 'shared') return `available, shared, ${client ? 'client' : 'server'}`;
  return activation === 'exclusive' ? 'available, exclusive' : 'available';
}

function groupFields(host: Host, group: Group): Field[] {
  const config = configOf(host, group);
  const available = config.pvs.filter((pv) => isAvailable(host, group, pv));
  const counted = available.filter((pv) => !isStandby(pv));
  const [total, used] = [sum(counted, (pv) => pv.extents), sum(counted, usedExtents)];
  const spares = config.pvs.filter((pv) => pv.spare);
  const snapshots = config.lvs.filter((lv) => lv.snapshotOf);
  const snapshotMiB = sum(snapshots, (lv) => logicalExtents(config, lv)) * config.extentMiB;
  const maxSize = formatSize(maxExtents(config) * config.extentMiB);
  const access = group.activation === 'read-only' ? 'read-only' : 'read/write';
  const newest = config.version === '2.2';
  return [
    ['VG Name', 'vg_name', `/dev/${group.name}`],
    ['VG Write Access', 'vg_write_access', group.quiesced ? `${access}, ${group.quiesced}` : access],
    ['VG Status', 'vg_status', statusOf(group)],
    ['Max LV', 'max_lv', config.maxLv],
    ['Cur LV', 'cur_lv', config.lvs.length],
    ['Open LV', 'open_lv', config.lvs.length],
    ...when(newest, ['Cur Snapshot LV', 'cur_snapshot_lv', snapshots.length]),
    ['Max PV', 'max_pv', config.maxPv],
    ['Cur PV', 'cur_pv', config.pvs.length],
    ['Act PV', 'act_pv', available.length],
    ['Max PE per PV', 'max_pe_per_pv', config.maxPe],
    ['VGDA', 'vgda', 2 * available.length],
    ['PE Size (Mbytes)', 'pe_size', config.extentMiB],
    ...when(newest, ['Unshare unit size (Kbytes)', 'unshare_unit_size', config.unshareKiB]),
    ['Total PE', 'total_pe', total],
    ['Alloc PE', 'alloc_pe', used],
    ...when(newest, ['Current pre-allocated PE', 'cur_pre_alloc_pe', 0]),
    ['Free PE', 'free_pe', total - used],
    ['Total PVG', 'total_pvg', pvgsOf(host, group.name).length],
    ['Total Spare PVs', 'total_spare_pvs', spares.length],
    ['Total Spare PVs in use', 'total_spare_pvs_in_use', spares.filter((pv) => !isStandby(pv)).length],
    ...when(
      host.update >= '2008-03',
      ['VG Version', 'vg_version', config.version],
      ['VG Max Size', 'vg_max_size', maxSize],
      ['VG Max Extents', 'vg_max_extents', maxExtents(config)],
    ),
    ...when(
      newest,
      ['Cur Snapshot Capacity', 'cur_snapshot_capacity', formatSize(snapshotMiB)],
      ['Max Snapshot Capacity', 'max_snapshot_capacity', maxSize],
    ),
  ];
}

function lvFields(host: Host, group: Group, lv: Lv): Field[] {
  const config = configOf(host, group);
  const held = holdings(config, lv);
  return [
    ['LV Name', 'lv_name', lvPath(config, lv)],
    ...lvStatusFields(host, group, lv),
    ...lvSizeFields(
      config,
      lv,
      sum(held, (holding) => holding.extents),
    ),
    ...when(lv.snapshotOf !== null, ['Unshared LE', 'unshared_le', 0]),
    ['Used PV', 'used_pv', held.length],
  ];
}

function pvFields(host: Host, group: Group, pv: Pv): Field[] {
  return [
    ...pathFields(pathsOf(group.links, pv)),
    ['PV Status', 'pv_status', pvStatus(host, group, pv)],
    ['Total PE', 'total_pe', pv.extents],
    ['Free PE', 'free_pe', pv.extents - usedExtents(pv)],
    ...when(configOf(host, group).version === '2.2', ['Current pre-allocated PE', 'cur_pre_alloc_pe', 0]),
    ...when(pv.spare && !isStandby(pv), ['Spared from PV', 'spared_from_pv', 'Missing PV']),
    ...SWITCHING_FIELDS,
  ];
}

function sections(host: Host, group: Group): [heading: string, records: Field[][]][] {
  const { lvs, pvs } = configOf(host, group);
  const pvgs = pvgsOf(host, group.name).map(({ name, paths }): Field[] => [
    ['PVG Name', 'pvg_name', name],
    ['', 'pv_name', paths.join(',')],
    ...paths.map((path): Field => ['PV Name', '', path]),
  ]);
  return [
    ['Logical volumes', lvs.filter((lv) => !lv.snapshotOf).map((lv) => lvFields(host, group, lv))],
    ['Snapshot logical volumes', lvs.filter((lv) => lv.snapshotOf).map((lv) => lvFields(host, group, lv))],
    ['Physical volumes', pvs.filter((pv) => !group.detached.includes(pv.disk)).map((pv) => pvFields(host, group, pv))],
    ['Physical volume groups', pvgs],
  ];
}

function listing({ host, flags }: Call, group: Group): string[] {
  const details = flags.has('v') ? sections(host, group).filter(([, records]) => records.length > 0) : [];
  const [server, client] = group.client ? [peerOf(host), host.name] : [host.name, peerOf(host)];
  const shared = group.activation === 'shared';
  if (flags.has('F')) {
    return [
      compactLine(groupFields(host, group)),
      ...(shared ? [`cluster:server=${server}:client=${client}`] : []),
      ...details.flatMap(([, records]) => records.map(compactLine)),
    ];
  }
  return [
    ...textLines(groupFields(host, group)),
    '',
    ...(shared
      ? [
          ...textLines(
            [
              [server, '', 'Server'],
              [client, '', 'Client'],
            ],
            INDENT,
          ),
          '',
        ]
      : []),
    ...details.flatMap(([heading, records]) => [
      `${INDENT}--- ${heading} ---`,
      ...records.flatMap((record) => [...textLines(record, INDENT), '']),
      '',
    ]),
  ];
}

function warnOfDetached(call: Call, group: Group): void {
  const detached = configOf(call.host, group).pvs.filter((pv) => group.detached.includes(pv.disk));
  for (const pv of detached) {
    call.warn(
      `Warning: couldn't query physical volume "${primaryPath(group.links, pv)}":\n` +
        'The specified path does not correspond to physical volume attached to\nthis volume group',
    );
  }
  if (detached.length > 0) call.warn("Warning: couldn't query all of the physical volumes.");
}

function showInactive(call: Call, name: string, group: Group): void {
  const { listsInactiveGroups, inactiveGroupFails } = call.host.dialect;
  const named = call.args.length > 0;
  const listed = call.flags.has('F') && listsInactiveGroups;
  if (listed) call.print([`vg_name=/dev/${group.name}:vg_status=deactivated`]);
  else if (named || !call.flags.has('F')) {
    call.warn('Volume group not activated.');
    call.warn(`Cannot display volume group "${name}".`);
  }
  if (inactiveGroupFails === 'always' || (inactiveGroupFails === 'when-named' && named && !listed)) call.exit = 1;
}

function run(call: Call): void {
  const { host, flags, args } = call;
  call.requireForm(['', 'vF', 0, Infinity], ...(host.update >= '2008-03' ? [['V', 'vF', 0, 0] as const] : []));
  const version = call.choice('V', supportedVersions(host));
  const all = host.groups.filter((group) => !version || configOf(host, group).version === version);
  const found: [name: string, group: Group][] = [];
  for (const name of args.length > 0 ? args : all.map((group) => `/dev/${group.name}`)) {
    if (!call.attempt(() => found.push([name, listedGroup(host, name)])))
      call.warn(`Cannot display volume group "${name}".`);
  }
  // 1.0 groups come first, whatever the order of the arguments.
  const rank = ([, group]: [string, Group]): number => Number(configOf(host, group).version !== '1.0');
  let headed = flags.has('F');
  for (const [name, group] of found.sort((a, b) => rank(a) - rank(b))) {
    if (!isActive(group)) showInactive(call, name, group);
    else {
      warnOfDetached(call, group);
      call.print([...(headed ? [] : ['--- Volume groups ---']), ...listing(call, group)]);
      headed = true;
    }
  }
}

export const vgdisplay: Command = { options: 'vFV:', kind: 'read', run };
