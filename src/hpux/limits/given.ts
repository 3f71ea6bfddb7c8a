import { fail, type Problem } from '../../model/errors.js';
import type { GivenNumbers, GroupLimits, LimitsTable } from '../../model/limits.js';
import { HPUX_EXTENT_SIZES_MIB } from '../../model/platforms.js';
import { formatSize } from '../../model/size.js';
import { DEFAULT_EXTENT_MIB, largestMaxSizeMiB, smallestExtentMiB } from '../rules/versions.js';
import { DEFAULT_LIMITS, vgraRoomKiB } from '../rules/vgra.js';
import { BOOT_ROOM, BY_FORMULA, EXTENT_ROOM, checkNumbers, choicesWithin, hasWishes, maxSizeTable } from './choices.js';

function secondVersion({ extentSizeMiB, maxSizeMiB }: GivenNumbers): LimitsTable {
  const settings = (extent: number, size: number) =>
    ({ version: '2.1', extentSize: formatSize(extent), maxSize: formatSize(size) }) as const;
  if (maxSizeMiB === undefined) {
    const extents = extentSizeMiB === undefined ? HPUX_EXTENT_SIZES_MIB : [extentSizeMiB];
    const choices = extents.map((extent) => settings(extent, largestMaxSizeMiB(extent)));
    return maxSizeTable('Version 2.x: the largest maxSize for an extent size', choices);
  }
  const extent = extentSizeMiB ?? smallestExtentMiB(maxSizeMiB) ?? 0;
  const fits = maxSizeMiB >= extent && maxSizeMiB <= largestMaxSizeMiB(extent);
  const title = extentSizeMiB === undefined ? 'the smallest extent size for this maxSize' : 'these two together';
  return maxSizeTable(`Version 2.x: ${title}`, fits ? [settings(extent, maxSizeMiB)] : []);
}

function firstVersion(numbers: GivenNumbers): LimitsTable {
  const { extentSizeMiB, maxLogicalVolumes, bootable = false } = numbers;
  const pinned = (numbers.maxPhysicalVolumes ?? numbers.maxExtentsPerVolume ?? numbers.diskSizeMiB) !== undefined;
  const extents = pinned && extentSizeMiB === undefined ? HPUX_EXTENT_SIZES_MIB : [extentSizeMiB ?? DEFAULT_EXTENT_MIB];
  const roomOf = (extentMiB: number): number => vgraRoomKiB(Infinity, bootable, extentMiB);
  const choices = extents.flatMap((extentMiB) => {
    const also = { extentSize: formatSize(extentMiB), ...(maxLogicalVolumes && { maxLogicalVolumes }) };
    const volumes = maxLogicalVolumes ?? DEFAULT_LIMITS.maxLogicalVolumes;
    const frame = { extentMiB, maxLogicalVolumes: volumes, disks: 1, extents: 0, also };
    return choicesWithin(frame, roomOf(extentMiB), numbers);
  });
  return {
    kind: bootable ? 'bootable' : 'new-group',
    title: `Version 1.0: a new group${bootable ? ' with a bootable disk' : ''}`,
    like: bootable ? 'vgmodify -t -B y' : 'vgmodify -t -n',
    source: 'inferred',
    basis: `${bootable ? BOOT_ROOM : EXTENT_ROOM} ${BY_FORMULA}`,
    roomKiB: bootable || extents.length === 1 ? roomOf(extents[0] ?? DEFAULT_EXTENT_MIB) : null,
    choices,
  };
}

function nothingFits({ maxSizeMiB, extentSizeMiB }: GivenNumbers): Problem {
  const remedy =
    maxSizeMiB === undefined
      ? 'Leave out one of the numbers to see its largest value, or use version 2.1, which has no such bound.'
      : `Use an extent size of ${smallestExtentMiB(maxSizeMiB)}m, or a maxSize from ${extentSizeMiB}m to ${formatSize(largestMaxSizeMiB(extentSizeMiB ?? 0))}.`;
  return { code: 'nothing-fits', message: 'No group can have these numbers together.', remedy };
}

/** The limits of a group that does not exist yet. With no numbers: what each extent size allows in 2.x. */
export function limitsOfNumbers(numbers: GivenNumbers): GroupLimits {
  checkNumbers(numbers);
  const { extentSizeMiB, maxSizeMiB, ...wishes } = numbers;
  const isFirstVersion = hasWishes(wishes);
  if (isFirstVersion && maxSizeMiB !== undefined)
    fail(
      'setting-not-for-version',
      'maxSize is for version 2.x, and the other numbers are for 1.0.',
      'Ask for one at a time.',
    );
  const tables = [
    ...(isFirstVersion ? [] : [secondVersion(numbers)]),
    ...(isFirstVersion || (extentSizeMiB !== undefined && maxSizeMiB === undefined) ? [firstVersion(numbers)] : []),
  ];
  const problems = tables.some(({ choices }) => choices.length > 0) ? [] : [nothingFits(numbers)];
  return { host: null, name: null, present: null, tables, problems, warnings: [] };
}
