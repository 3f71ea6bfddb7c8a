import { shortName } from './paths.js';
import type { Config, Disk, Group, Host, Link, Pv } from './state.js';

/** For look-ups that the simulator's own bookkeeping guarantees. */
export function sure<T>(value: T | undefined): T {
  if (value === undefined) throw new Error('The simulated host contradicts itself.');
  return value;
}

export function newId(host: Host): number {
  return ++host.lastId;
}

export function diskNamed(host: Host, name: string): Disk {
  return sure(host.disks.find((disk) => disk.name === name));
}

export function diskAt(host: Host, blockPath: string): Disk | undefined {
  return host.disks.find((disk) => disk.paths.includes(blockPath));
}

export function groupNamed(host: Host, name: string): Group | undefined {
  return host.groups.find((group) => group.name === shortName(name));
}

export function groupHolding(host: Host, disk: Disk): Group | undefined {
  return host.groups.find((group) => group.links.some((link) => link.disk === disk.name));
}

export function configOf(host: Host, group: Group): Config {
  return sure(host.metadata[group.stamp]);
}

export function isActive(group: Group): boolean {
  return group.activation !== 'inactive';
}

export function isRootGroup(config: Config): boolean {
  return config.lvs.some((lv) => lv.use === 'root' || lv.use === 'boot');
}

export function isAvailable(host: Host, group: Group, pv: Pv): boolean {
  return !group.detached.includes(pv.disk) && canAttach(host, group, pv);
}

/** A LUN that shrank before LVM was told counts as lost. */
export function canAttach(host: Host, group: Group, pv: Pv): boolean {
  const { unavailable, sizeKiB, label } = diskNamed(host, pv.disk);
  return !unavailable && sizeKiB >= pv.sizeKiB && label?.kind === 'member' && label.id === group.id;
}

export function inactiveGroup(config: Config, stamp: number, links: readonly Link[]): Group {
  const { id, name } = config;
  return { id, name, links: [...links], stamp, activation: 'inactive', detached: [], quiesced: null, client: false };
}
