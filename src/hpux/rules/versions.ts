import type { Version } from '../../model/desired.js';
import { HPUX_EXTENT_SIZES_MIB } from '../../model/platforms.js';

export interface VersionLimits {
  readonly groups: number;
  readonly volumes: number;
  readonly disks: number;
  readonly bootable: boolean;
  /** The update of 11i v3 that brought the version. */
  readonly since: string;
}

// HP's papers give 2047 disks for 2.1 and a 2.2 host prints 2048; the lower figure is safe for 2.1.
export const VERSION_LIMITS: Readonly<Record<Version, VersionLimits>> = {
  '1.0': { groups: 256, volumes: 255, disks: 255, bootable: true, since: 'February 2007' },
  '2.0': { groups: 512, volumes: 511, disks: 511, bootable: false, since: 'March 2008' },
  '2.1': { groups: 2048, volumes: 2047, disks: 2047, bootable: false, since: 'September 2008' },
  '2.2': { groups: 2048, volumes: 2047, disks: 2048, bootable: true, since: 'March 2010' },
};

export const DEFAULT_EXTENT_MIB = 4;
export const DEFAULT_UNSHARE_KIB = 1024;
const MOST_EXTENTS = 2 ** 25;
const LARGEST_GROUP_MIB = 2 * 1024 ** 3;

export function largestMaxSizeMiB(extentMiB: number): number {
  return Math.min(MOST_EXTENTS * extentMiB, LARGEST_GROUP_MIB);
}

export function smallestExtentMiB(maxSizeMiB: number): number | null {
  return HPUX_EXTENT_SIZES_MIB.find((extent) => largestMaxSizeMiB(extent) >= maxSizeMiB) ?? null;
}

/** The most that one disk gives a 2.x group: 16 TiB in the one listing on record. */
const LARGEST_DISK_MIB = 16 * 1024 ** 2;

/** The most of one LUN that a version uses. */
export function largestDiskMiB(version: Version): number {
  return version === '1.0' ? 2 * 1024 ** 2 : LARGEST_DISK_MIB;
}

/**
 * The room that 2.x metadata may take at the end of each disk. HP publishes one figure (518 MB for 2^25 extents, about
 * 16 bytes an extent) and says that 2.2 needs more, so this is an estimate, made generous on purpose.
 */
export function metadataEstimateMiB(version: Version, maxSizeMiB: number, extentMiB: number): number {
  if (version === '1.0') return 0;
  const mib = 16 + (24 * (maxSizeMiB / extentMiB)) / 2 ** 20;
  return Math.ceil(version === '2.2' ? mib * 1.5 : mib);
}

/** The room that metadata is taken to need at the end of each disk. A declared reserve overrides the estimate. */
export function metadataRoomMiB(
  { version, maxSizeMiB }: { readonly version: Version | null; readonly maxSizeMiB: number | null },
  extentMiB: number,
  reserveMiB?: number | null,
): number {
  if (!version || version === '1.0') return 0;
  return reserveMiB ?? metadataEstimateMiB(version, maxSizeMiB ?? 0, extentMiB);
}

/** As much of this LUN as the version uses; 0 for a size that is not known. */
export function usableLunMiB(sizeMiB: number | null, version: Version): number {
  return Math.min(sizeMiB ?? 0, largestDiskMiB(version));
}
