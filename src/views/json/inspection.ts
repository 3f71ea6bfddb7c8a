import type { LogicalVolume, PhysicalVolume, VolumeGroup } from '../../model/observed.js';
import type { Inspection } from '../../model/reports.js';
import { jsonDocument, problemFields } from './common.js';

function diskFields(disk: PhysicalVolume): object {
  const { path, alternatePaths, available, totalExtents, freeExtents, sizeMiB, group, allocatable, bootable, spare } =
    disk;
  return { path, alternatePaths, available, totalExtents, freeExtents, sizeMiB, group, allocatable, bootable, spare };
}

function volumeFields({ name, extents, allocatedExtents, snapshot, mount }: LogicalVolume): object {
  return { name, extents, allocatedExtents, snapshot, mount };
}

export function volumeGroupFields(group: VolumeGroup): object {
  return {
    name: group.name,
    version: group.version,
    health: group.health,
    activation: group.activation,
    problems: group.problems,
    extentSizeMiB: group.extentSizeMiB,
    maxLogicalVolumes: group.maxLogicalVolumes,
    maxPhysicalVolumes: group.maxPhysicalVolumes,
    maxExtentsPerVolume: group.maxExtentsPerVolume,
    maxSizeMiB: group.maxSizeMiB,
    unshareUnitKiB: group.unshareUnitKiB,
    totalExtents: group.totalExtents,
    freeExtents: group.freeExtents,
    physicalVolumeCount: group.physicalVolumeCount,
    logicalVolumeCount: group.logicalVolumeCount,
    listed: group.listed,
    physicalVolumes: group.physicalVolumes.map(diskFields),
    logicalVolumes: group.logicalVolumes.map(volumeFields),
  };
}

export function inspectionJson({ hosts }: Inspection): string {
  return jsonDocument({
    hosts: hosts.map(({ name, volumeGroups, problems }) => ({
      name,
      volumeGroups: volumeGroups.map(volumeGroupFields),
      problems: problems.map(problemFields),
    })),
  });
}
