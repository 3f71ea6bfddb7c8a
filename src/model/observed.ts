import type { Version } from './desired.js';
import { sum } from './lists.js';

export type Activation = 'standalone' | 'exclusive' | 'shared' | 'read-only' | 'inactive';

/** A group that can be read, and is not this host's alone: a cluster's lock manager has it, nobody, or another host. */
export type Custody = 'clustered' | 'exported' | 'foreign';

/** Whether a group in this state offers no volumes on this host. */
export function isOutOfService(activation: Activation | Custody): activation is 'inactive' | 'exported' | 'foreign' {
  return activation === 'inactive' || activation === 'exported' || activation === 'foreign';
}

/** Extents `start` to `start + count - 1` of a disk hold logical extents `first`, `first + stride`, ... of a volume. */
export interface ExtentRun {
  readonly start: number;
  readonly count: number;
  readonly volume: string;
  readonly first: number;
  readonly stride: number;
}

/** In everything that is read from a host, `null` means "not known". */
export interface PhysicalVolume {
  readonly path: string;
  readonly alternatePaths: readonly string[];
  /** Every block device name that the host has for this disk, its lasting identity first. */
  readonly names: readonly string[];
  readonly available: boolean | null;
  readonly totalExtents: number | null;
  readonly freeExtents: number | null;
  /** The size of the LUN. */
  readonly sizeMiB: number | null;
  /** How much of the LUN the group surely occupies. */
  readonly usedMiB: number | null;
  /** How much more of the LUN the group could surely use, its limits aside. */
  readonly unusedMiB: number | null;
  /** The physical volume group (PVG), or `null` for none. */
  readonly group: string | null;
  readonly allocatable: boolean | null;
  readonly bootable: boolean | null;
  readonly spare: boolean | null;
}

export interface LogicalVolume {
  readonly name: string;
  /** Logical extents: the size of the volume, without its mirror copies. */
  readonly extents: number | null;
  /** Physical extents, mirror copies included. */
  readonly allocatedExtents: number | null;
  readonly snapshot: boolean;
  readonly mount: string | null;
}

export interface VolumeGroup {
  readonly name: string;
  readonly version: Version | null;
  /** `unknown`: the group is inactive, or its listing is cut off, inconsistent or missing. */
  readonly health: 'ok' | 'degraded' | 'unknown';
  /** `null`: the group could not be read. */
  readonly activation: Activation | Custody | null;
  /** Why the group is degraded or could not be read. */
  readonly problems: readonly string[];
  readonly extentSizeMiB: number | null;
  readonly maxLogicalVolumes: number | null;
  readonly maxPhysicalVolumes: number | null;
  readonly maxExtentsPerVolume: number | null;
  readonly maxSizeMiB: number | null;
  readonly unshareUnitKiB: number | null;
  /** The settings above that are `null` because this kind of group has no such thing, by their names in a file. */
  readonly inapplicable?: readonly string[];
  readonly totalExtents: number | null;
  readonly freeExtents: number | null;
  readonly physicalVolumeCount: number | null;
  readonly logicalVolumeCount: number | null;
  /** Whether the two lists below are whole. When not, an empty list says nothing. */
  readonly listed: boolean;
  readonly physicalVolumes: readonly PhysicalVolume[];
  readonly logicalVolumes: readonly LogicalVolume[];
}

export function extentCount(runs: readonly Pick<ExtentRun, 'count'>[]): number {
  return sum(runs, ({ count }) => count);
}
