import { sum } from '../../model/lists.js';
import type { PhysicalVolume, VolumeGroup } from '../../model/observed.js';
import { describeSize } from '../../model/size.js';

/** From this share of a limit on, a group is near it. */
export const NEAR = 0.9;

export interface Limit {
  readonly name: string;
  readonly used: number | null;
  /** `null`: not known. 0: there is no limit. */
  readonly most: number | null;
  /** `used` as a part of `most`. */
  readonly share: number | null;
  readonly show: (amount: number) => string;
}

/** In MiB. `held` is what the extents cover: `used` and `free` together. */
export interface Space {
  readonly held: number | null;
  readonly used: number | null;
  readonly free: number | null;
  readonly stranded: number | null;
}

const NUMBERS = new Intl.NumberFormat('en-US');
export const figure = (amount: number): string => NUMBERS.format(amount);

/** Rounded down, so that 100% means at the limit. */
export const percent = (share: number): string => `${Math.floor(share * 100)}%`;

function spaceOf(
  { totalExtents, freeExtents }: PhysicalVolume | VolumeGroup,
  extent: number | null,
): Omit<Space, 'stranded'> {
  const mib = (extents: number | null): number | null =>
    extents === null || extent === null ? null : extents * extent;
  const [held, free] = [mib(totalExtents), mib(freeExtents)];
  return { held, free, used: held === null || free === null ? null : held - free };
}

/** Less than one extent can never be used, so it is not stranded. */
export function diskSpace(disk: PhysicalVolume, { extentSizeMiB }: VolumeGroup): Space {
  const { unusedMiB } = disk;
  const stranded = unusedMiB !== null && unusedMiB < (extentSizeMiB ?? 0) ? 0 : unusedMiB;
  return { ...spaceOf(disk, extentSizeMiB), stranded };
}

export function groupSpace(group: VolumeGroup): Space {
  const known = group.physicalVolumes.flatMap((disk) => diskSpace(disk, group).stranded ?? []);
  return { ...spaceOf(group, group.extentSizeMiB), stranded: known.length > 0 ? sum(known, Number) : null };
}

export function limitsOf(group: VolumeGroup): Limit[] {
  const extents = group.physicalVolumes.flatMap(({ totalExtents }) => totalExtents ?? []);
  const limit = (name: string, used: number | null, most: number | null, show = figure): Limit => ({
    name,
    used,
    most,
    share: used === null || !most ? null : used / most,
    show,
  });
  const largest = group.listed && extents.length > 0 ? Math.max(...extents) : null;
  const bySetting = {
    maxPhysicalVolumes: limit('Disks', group.physicalVolumeCount, group.maxPhysicalVolumes),
    maxLogicalVolumes: limit('Volumes', group.logicalVolumeCount, group.maxLogicalVolumes),
    maxExtentsPerVolume: limit('Extents a disk', largest, group.maxExtentsPerVolume),
    maxSize: limit('Size', spaceOf(group, group.extentSizeMiB).held, group.maxSizeMiB, describeSize),
  };
  return Object.entries(bySetting).flatMap(([setting, each]) => (group.inapplicable?.includes(setting) ? [] : each));
}

export function tightestLimit(group: VolumeGroup): (Limit & { readonly share: number }) | undefined {
  return limitsOf(group)
    .flatMap((limit) => (limit.share === null ? [] : [{ ...limit, share: limit.share }]))
    .toSorted((a, b) => b.share - a.share)[0];
}
