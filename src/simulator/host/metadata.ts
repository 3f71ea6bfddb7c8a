import { isDeepStrictEqual } from 'node:util';
import { overwrite } from './data.js';
import { dataEnd, tailKiB } from './geometry.js';
import { configOf, diskNamed, newId, sure } from './lookup.js';
import type { Config, Group, Host, Pv } from './state.js';

const HALF_WRITTEN = 0;

/** Keeps a copy of the metadata. Equal copies share a stamp, so that disks restored one by one come to agree. */
export function stampOf(host: Host, config: Config): number {
  const known = Object.entries(host.metadata).find(([, other]) => isDeepStrictEqual(other, config));
  if (known) return Number(known[0]);
  const stamp = newId(host);
  host.metadata[stamp] = structuredClone(config);
  return stamp;
}

/** Writes metadata to disks, over whatever lies where it belongs. */
export function writeMetadata(host: Host, stamp: number, pvs: readonly Pv[]): void {
  const config = sure(host.metadata[stamp]);
  for (const pv of pvs) {
    const disk = diskNamed(host, pv.disk);
    disk.label = { kind: 'member', id: config.id, stamp };
    overwrite(disk, 0, pv.dataStart);
    const tailStart = pv.sizeKiB - tailKiB(host, config, pv.laidOutFor);
    overwrite(disk, Math.max(dataEnd(config, pv), tailStart), pv.sizeKiB);
  }
}

/** A write that is killed midway reaches half of the disks, or half of the only one. */
export function writeMetadataPartly(host: Host, stamp: number, pvs: readonly Pv[]): void {
  writeMetadata(host, stamp, pvs.slice(0, Math.max(1, Math.floor(pvs.length / 2))));
  if (pvs.length > 1) return;
  const { id } = sure(host.metadata[stamp]);
  diskNamed(host, sure(pvs[0]).disk).label = { kind: 'member', id, stamp: HALF_WRITTEN };
}

/** Replaces a group's metadata in the kernel and on all of its disks. */
export function commitMetadata(host: Host, group: Group, config: Config): void {
  group.stamp = stampOf(host, config);
  writeMetadata(host, group.stamp, config.pvs);
}

/** The stamp that a group's disks agree on, if they do and its lvmtab file suits it. */
export function agreedStamp(host: Host, group: Group): number | undefined {
  const stamps = new Set(
    group.links.flatMap(({ disk }) => {
      const { label } = diskNamed(host, disk);
      return label?.kind === 'member' && label.id === group.id ? [label.stamp] : [];
    }),
  );
  const [stamp = HALF_WRITTEN] = stamps;
  const config = host.metadata[stamp];
  const suits = config && (config.version === '1.0') === (configOf(host, group).version === '1.0');
  return stamps.size === 1 && suits ? stamp : undefined;
}

export function dropUnusedMetadata(host: Host): void {
  const used = new Set([
    ...host.groups.map((group) => group.stamp),
    ...host.disks.flatMap(({ label }) => (label?.kind === 'member' ? [label.stamp] : [])),
  ]);
  for (const stamp of Object.keys(host.metadata).map(Number)) if (!used.has(stamp)) delete host.metadata[stamp];
}
