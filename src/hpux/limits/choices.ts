import { failOnAny, type Problem } from '../../model/errors.js';
import type { Choice, GivenNumbers, LimitsTable, Settings, Wishes } from '../../model/limits.js';
import { HPUX_EXTENT_SIZES_MIB } from '../../model/platforms.js';
import { formatSize } from '../../model/size.js';
import { largestDiskMiB, largestMaxSizeMiB, VERSION_LIMITS } from '../rules/versions.js';
import { bestLimits, largestFitting, MOST_DISKS, MOST_EXTENTS_PER_DISK, vgraKiB, type Limits } from '../rules/vgra.js';

export const BOOT_ROOM = 'HP documents this room for a bootable disk.';
export const EXTENT_ROOM = 'The room is taken to be one extent.';
export const BY_FORMULA = "The limits that fit it follow from HP's formula for the size of the metadata.";

/** A 1.0 group, as far as its limits go. */
export interface Frame {
  readonly extentMiB: number;
  readonly maxLogicalVolumes: number;
  readonly disks: number;
  /** The extents of its largest disk. */
  readonly extents: number;
  /** What each choice declares beside the limits. */
  readonly also: Settings;
}

export const hasWishes = (wishes: Wishes): boolean => Object.values(wishes).some(Boolean);

export function checkNumbers(numbers: GivenNumbers): void {
  const { extentSizeMiB, maxSizeMiB, diskSizeMiB, maxExtentsPerVolume } = numbers;
  const problems: Problem[] = [];
  const refuse = (message: string, remedy: string): void =>
    void problems.push({ code: 'invalid-number', message, remedy });
  const bounds = [
    ['maxLogicalVolumes', VERSION_LIMITS['1.0'].volumes],
    ['maxPhysicalVolumes', MOST_DISKS],
    ['maxExtentsPerVolume', MOST_EXTENTS_PER_DISK],
  ] as const;
  for (const [field, most] of bounds) {
    const value = numbers[field];
    if (value !== undefined && !(Number.isInteger(value) && value >= 1 && value <= most))
      refuse(`${field} is ${value}; version 1.0 takes 1 to ${most}.`, 'Give such a number. For more, use version 2.1.');
  }
  if (extentSizeMiB !== undefined && !HPUX_EXTENT_SIZES_MIB.includes(extentSizeMiB))
    refuse(
      `${formatSize(extentSizeMiB)} is no extent size.`,
      `Use one of: ${HPUX_EXTENT_SIZES_MIB.map(formatSize).join(', ')}.`,
    );
  const sizes = [
    ['The maximum size', maxSizeMiB, largestMaxSizeMiB(Infinity), 'Check the number and its unit.'],
    ['A disk of version 1.0', diskSizeMiB, largestDiskMiB('1.0'), 'Check its unit. For larger disks, use version 2.1.'],
  ] as const;
  for (const [what, mib, most, remedy] of sizes) {
    if (mib !== undefined && !(Number.isInteger(mib) && mib >= 1 && mib <= most))
      refuse(`${what} must be whole MiB from 1m to ${formatSize(most)}, not ${formatSize(mib)}.`, remedy);
  }
  if (diskSizeMiB !== undefined && maxExtentsPerVolume !== undefined)
    refuse('The disk size and maxExtentsPerVolume say the same thing.', 'Give one of the two.');
  failOnAny(problems);
}

function fitting(frame: Frame, roomKiB: number, wishes: Wishes): Limits[] {
  const { maxPhysicalVolumes: disks, diskSizeMiB } = wishes;
  const { maxLogicalVolumes, extentMiB } = frame;
  const extents = diskSizeMiB === undefined ? wishes.maxExtentsPerVolume : Math.ceil(diskSizeMiB / extentMiB);
  if (disks === undefined && extents === undefined) return bestLimits(maxLogicalVolumes, roomKiB, frame.disks);
  const least = {
    maxLogicalVolumes,
    maxPhysicalVolumes: disks ?? frame.disks,
    maxExtentsPerVolume: extents ?? 1,
  };
  const possible = least.maxExtentsPerVolume <= MOST_EXTENTS_PER_DISK && least.maxPhysicalVolumes >= frame.disks;
  if (!possible || vgraKiB(least) > roomKiB) return [];
  if (disks !== undefined && extents !== undefined) return [least];
  const open = disks === undefined ? 'maxPhysicalVolumes' : 'maxExtentsPerVolume';
  return [{ ...least, [open]: largestFitting(open, least, roomKiB) }];
}

export function choiceOf(frame: Frame, { maxPhysicalVolumes, maxExtentsPerVolume }: Limits): Choice {
  return {
    declare: { ...frame.also, maxPhysicalVolumes, maxExtentsPerVolume },
    largestDiskMiB: Math.min(maxExtentsPerVolume * frame.extentMiB, largestDiskMiB('1.0')),
    cutsDisks: maxExtentsPerVolume < frame.extents,
  };
}

/** Without a wish for either limit, the best pairs; with one, the other at its largest; with both, that pair if it fits. */
export function choicesWithin(frame: Frame, roomKiB: number, wishes: Wishes): Choice[] {
  return fitting(frame, roomKiB, wishes).map((limits) => choiceOf(frame, limits));
}

export function maxSizeTable(title: string, settings: readonly Settings[]): LimitsTable {
  return {
    kind: 'max-size',
    title,
    like: 'vgcreate -V 2.1 -E',
    source: 'inferred',
    basis:
      'HP gives "32 million" extents, taken as 2^25, and 2p at most. A larger maxSize takes more metadata at the end of every disk.',
    roomKiB: null,
    choices: settings.map((declare) => ({ declare, largestDiskMiB: null, cutsDisks: false })),
  };
}
