import { findDisk } from '../engine/diff.js';
import type { DriftFacts, Inventory, Observation, Reading } from '../engine/manager.js';
import type { DesiredGroup } from '../model/desired.js';
import type { Problem } from '../model/errors.js';
import { sum } from '../model/lists.js';
import type { LogicalVolume, PhysicalVolume, VolumeGroup } from '../model/observed.js';
import { hpuxOnlyFields, isHpuxDisk } from '../model/platforms.js';
import { activationOf, allocated, faultsOf, findGroup, stateBlockers, usedMiB } from './read/group.js';
import { readLvmByLinks, type HostFacts, type LvmFacts } from './read/host.js';
import type { Disk, Group, Report } from './read/report.js';

const HPUX_ONLY = {
  version: null,
  maxExtentsPerVolume: null,
  maxSizeMiB: null,
  unshareUnitKiB: null,
  inapplicable: ['version', 'maxExtentsPerVolume', 'maxSize', 'unshareUnit'],
} as const;

/** A quick read knows of no mounts. */
type Facts = LvmFacts & Pick<HostFacts, 'mounts' | 'devices'>;

function describeDisk(disk: Disk, extentMiB: number): PhysicalVolume {
  const used = usedMiB(disk, extentMiB);
  return {
    path: disk.path,
    alternatePaths: [],
    names: disk.names,
    available: !disk.missing,
    totalExtents: disk.extents,
    freeExtents: disk.extents - allocated(disk),
    sizeMiB: disk.missing ? null : disk.lunMiB,
    usedMiB: used,
    unusedMiB: disk.missing ? null : Math.max(0, disk.lunMiB - used),
    group: null,
    allocatable: disk.allocatable,
    bootable: false,
    spare: false,
  };
}

function describeVolumes(host: Facts, group: Group): LogicalVolume[] {
  const parents = new Map(group.volumes.map(({ name, parent }) => [name, parent]));
  const topOf = (name: string): string => (parents.get(name) ? topOf(parents.get(name) ?? '') : name);
  const extents = new Map<string, number>();
  for (const { volume, count } of group.disks.flatMap(({ segments }) => segments))
    extents.set(topOf(volume), (extents.get(topOf(volume)) ?? 0) + count);
  return group.volumes
    .filter(({ hidden }) => !hidden)
    .map(({ name, sizeMiB, snapshot, device }) => {
      const names = [device, `/dev/${group.name}/${name}`, ...(host.devices.get(device)?.names ?? [])];
      const mount = host.mounts.find((each) => names.includes(each.device))?.directory ?? null;
      return { name, extents: sizeMiB / group.extentMiB, allocatedExtents: extents.get(name) ?? 0, snapshot, mount };
    });
}

export function describeGroup(host: Facts, group: Group): VolumeGroup {
  const problems = faultsOf(host, group);
  const physicalVolumes = group.disks.map((disk) => describeDisk(disk, group.extentMiB));
  const logicalVolumes = describeVolumes(host, group);
  return {
    name: group.name,
    ...HPUX_ONLY,
    health: problems.length > 0 ? 'degraded' : 'ok',
    activation: activationOf(host, group),
    problems,
    extentSizeMiB: group.extentMiB,
    maxLogicalVolumes: group.maxLogicalVolumes,
    maxPhysicalVolumes: group.maxPhysicalVolumes,
    totalExtents: sum(group.disks, (disk) => disk.extents),
    freeExtents: sum(group.disks, (disk) => disk.extents - allocated(disk)),
    physicalVolumeCount: physicalVolumes.length,
    logicalVolumeCount: logicalVolumes.length,
    listed: true,
    physicalVolumes,
    logicalVolumes,
  };
}

export function observationOf(host: Facts, name: string): Observation {
  const found = findGroup(host, name);
  if (!found) return { found: 'absent', group: null };
  if (!('code' in found)) return { found: 'group', group: describeGroup(host, found) };
  const group: VolumeGroup = {
    name,
    ...HPUX_ONLY,
    health: 'unknown',
    activation: null,
    problems: [found.message],
    extentSizeMiB: null,
    maxLogicalVolumes: null,
    maxPhysicalVolumes: null,
    totalExtents: null,
    freeExtents: null,
    physicalVolumeCount: null,
    logicalVolumeCount: null,
    listed: false,
    physicalVolumes: [],
    logicalVolumes: [],
  };
  return { found: 'unreadable', group, problem: found };
}

function groupNames({ groups, problem }: LvmFacts): DriftFacts['inventory'] {
  const names = problem ? [] : [...new Set(groups.map(({ name }) => name))].sort();
  return { names, problems: problem ? [problem] : [] };
}

export function inventoryOf(host: HostFacts): Inventory {
  return { identity: host.identity, ...groupNames(host) };
}

/** What HP-UX alone has, and a group that is not this host's to judge. */
export function platformErrorsOn(host: LvmFacts, desired: DesiredGroup): Problem[] {
  const fields = hpuxOnlyFields(desired).map((field) => ({
    code: 'wrong-platform',
    message: `${field} is for HP-UX only, and ${desired.name} is on a Linux host.`,
    remedy: `Remove ${field}, or check the host's address.`,
    field,
  }));
  const disks = (desired.physicalVolumes ?? [])
    .filter(({ path }) => isHpuxDisk(path))
    .map(({ path }) => ({
      code: 'wrong-platform',
      message: `${path} is an HP-UX disk name, and ${desired.name} is on a Linux host.`,
      remedy: "Name the disk as Linux does, best under /dev/disk/by-id; or check the host's address.",
      field: 'physicalVolumes',
    }));
  const group = findGroup(host, desired.name);
  const isAway = group && !('code' in group) && ['exported', 'foreign'].includes(activationOf(host, group));
  return [...fields, ...disks, ...(isAway ? stateBlockers(host, group) : [])];
}

/** A declared disk that is no member by its links may still be one, as a path of a multipath device is. */
export async function quickRead(reading: Reading, declared: readonly DesiredGroup[]): Promise<DriftFacts | null> {
  const showsEveryDisk = ({ groups }: Report): boolean =>
    declared.every(({ name, physicalVolumes = [] }) => {
      const disks = groups.find((group) => group.name === name)?.disks ?? [];
      return physicalVolumes.every(({ path }) => findDisk(disks, path));
    });
  // A capture does not hold the links.
  const lvm = reading.live ? await readLvmByLinks(reading, showsEveryDisk) : null;
  if (!lvm) return null;
  const host = { ...lvm, mounts: [], devices: new Map() };
  return {
    inventory: groupNames(host),
    groups: declared.map((desired) => ({
      desired,
      seen: observationOf(host, desired.name),
      platformErrors: platformErrorsOn(host, desired),
    })),
  };
}
