import type { DesiredGroup } from './desired.js';
import { DISK_FIELDS, GROUP_FIELDS } from './fields.js';

/** HP-UX's rules for the two settings that Linux takes more freely. */
export const HPUX_EXTENT_SIZES_MIB: readonly number[] = [1, 2, 4, 8, 16, 32, 64, 128, 256];
export const HPUX_MOST_VOLUMES = 255;

/** A persistent, legacy or cluster name, raw or not. Linux has none like it. */
export function isHpuxDisk(path: string): boolean {
  return /^\/dev\/r?(c?disk\/disk\d+(_p\d+)?|dsk\/c\d+t\d+d\d+(s\d+)?)$/.test(path);
}

/** The declared fields that only HP-UX has, by their names in a file: the group's, its sizes, and then its disks'. */
export function hpuxOnlyFields(group: DesiredGroup): string[] {
  const disks = group.physicalVolumes ?? [];
  const own = GROUP_FIELDS.filter(({ hpuxOnly, property }) => hpuxOnly && group[property] !== undefined);
  const ofDisks = DISK_FIELDS.filter(
    ({ hpuxOnly, property }) => hpuxOnly && disks.some((disk) => disk[property] !== undefined),
  );
  return [...own.filter(({ unit }) => !unit), ...own.filter(({ unit }) => unit), ...ofDisks].map(({ key }) => key);
}
