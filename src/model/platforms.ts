import type { DesiredGroup } from './desired.js';

/** HP-UX's rules for the two settings that Linux takes more freely. */
export const HPUX_EXTENT_SIZES_MIB: readonly number[] = [1, 2, 4, 8, 16, 32, 64, 128, 256];
export const HPUX_MOST_VOLUMES = 255;

/** A persistent, legacy or cluster name, raw or not. Linux has none like it. */
export function isHpuxDisk(path: string): boolean {
  return /^\/dev\/r?(c?disk\/disk\d+(_p\d+)?|dsk\/c\d+t\d+d\d+(s\d+)?)$/.test(path);
}

/** The declared fields that only HP-UX has, by their names in a file. */
export function hpuxOnlyFields(group: DesiredGroup): string[] {
  const { version, maxExtentsPerVolume, cluster, physicalVolumes = [] } = group;
  const sizes = { maxSize: group.maxSizeMiB, unshareUnit: group.unshareUnitKiB };
  const ofGroup = { version, maxExtentsPerVolume, cluster, ...sizes, metadataReserve: group.metadataReserveMiB };
  const ofDisks = (['alternatePaths', 'group', 'bootable', 'spare'] as const).filter((field) =>
    physicalVolumes.some((disk) => disk[field] !== undefined),
  );
  return [...Object.entries(ofGroup).flatMap(([field, value]) => (value === undefined ? [] : field)), ...ofDisks];
}
