import { configOf, isAvailable } from '../host/lookup.js';
import { holdings } from '../host/runs.js';
import type { Config, Group, Host, Lv, Pv } from '../host/state.js';
import type { Field } from './columns.js';

export function pathFields(paths: readonly string[]): Field[] {
  return [
    ['', 'pv_name', paths.join(',')],
    ...paths.map((path, index): Field => ['PV Name', '', index === 0 ? path : `${path} Alternate Link`]),
  ];
}

export const SWITCHING_FIELDS: readonly Field[] = [
  ['Autoswitch', 'autoswitch', 'On'],
  ['Proactive Polling', 'proactive_polling', 'On'],
];

export function isStandby(pv: Pv): boolean {
  return pv.spare && pv.runs.length === 0;
}

export function pvStatus(host: Host, group: Group, pv: Pv): string {
  const spare = pv.spare ? `/${isStandby(pv) ? 'standby' : 'active'} spare` : '';
  return `${isAvailable(host, group, pv) ? 'available' : 'unavailable'}${spare}`;
}

/** A snapshot shows its origin's size, however little of it is allocated. */
export function logicalExtents(config: Config, lv: Lv): number {
  return config.lvs.find(({ name }) => name === lv.snapshotOf)?.extents ?? lv.extents;
}

export function lvStatusFields(host: Host, group: Group, lv: Lv): Field[] {
  const config = configOf(host, group);
  const degraded = lv.copies > 1 && holdings(config, lv).some(({ pv }) => !isAvailable(host, group, pv));
  const status = `available/${lv.stale || degraded ? 'stale' : 'syncd'}`;
  if (!lv.snapshotOf) return [['LV Status', 'lv_status', status]];
  const kind = lv.extents < logicalExtents(config, lv) ? 'space efficient' : 'fully allocated';
  return [
    ['LV Status', 'lv_status', `${status}, snapshot,${kind}`],
    ['Snapshot Status', 'snapshot_status', 'operative'],
  ];
}

export function lvSizeFields(config: Config, lv: Lv, allocated: number): Field[] {
  const extents = logicalExtents(config, lv);
  return [
    ['LV Size (Mbytes)', 'lv_size', extents * config.extentMiB],
    ['Current LE', 'current_le', extents],
    ['Allocated PE', 'allocated_pe', allocated],
  ];
}

/** The last mirror copy is the one that is out of date. */
export function isStale(lv: Lv, copy: number): boolean {
  return lv.stale && copy === lv.copies - 1;
}

/** Extent numbers have five digits in 1.0 and eight in 2.x. */
export function digitsOf(config: Config): number {
  return config.version === '1.0' ? 5 : 8;
}
