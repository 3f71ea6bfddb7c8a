import type { Version } from './desired.js';
import type { Problem, Warning } from './errors.js';

/** Settings of a group, under the names that a declaration has for them. Sizes are as they are written: `16m`. */
export interface Settings {
  readonly version?: Version;
  readonly extentSize?: string;
  readonly maxSize?: string;
  readonly maxLogicalVolumes?: number;
  readonly maxPhysicalVolumes?: number;
  readonly maxExtentsPerVolume?: number;
}

export interface Choice {
  readonly declare: Settings;
  /** The most that a 1.0 group can then use of one disk. */
  readonly largestDiskMiB: number | null;
  /** Whether a disk of the group has more extents now than this would allow. */
  readonly cutsDisks: boolean;
}

export interface LimitsTable {
  readonly kind: 'as-is' | 'renumbered' | 'not-bootable' | 'bootable' | 'optimized' | 'new-group' | 'max-size';
  readonly title: string;
  /** The HP command that answers the same question, if there is one. */
  readonly like: string | null;
  /** `host`: the room for metadata is the host's own figure. `inferred`: vgform worked it out. */
  readonly source: 'host' | 'inferred';
  /** Where the figures come from, in words. */
  readonly basis: string;
  /** The room for 1.0 metadata, where all choices have the same. */
  readonly roomKiB: number | null;
  /** Empty when nothing fits. */
  readonly choices: readonly Choice[];
}

export interface GroupLimits {
  /** These three are `null` for given numbers. `present` is what the host shows. */
  readonly host: string | null;
  readonly name: string | null;
  readonly present: Settings | null;
  readonly tables: readonly LimitsTable[];
  /** Why there is no answer. Any entry makes `limits` exit 1. */
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
}

export interface LimitsReport {
  readonly format: 1;
  readonly groups: readonly GroupLimits[];
}

/** What the limits must allow. The rest is made as large as it can be. */
export interface Wishes extends Pick<Settings, 'maxLogicalVolumes' | 'maxPhysicalVolumes' | 'maxExtentsPerVolume'> {
  /** In place of `maxExtentsPerVolume`: the largest disk to be used whole. */
  readonly diskSizeMiB?: number;
  /** One of the disks is, or will be, bootable. */
  readonly bootable?: boolean;
}

/** A group that does not exist yet. */
export interface GivenNumbers extends Wishes {
  readonly extentSizeMiB?: number;
  readonly maxSizeMiB?: number;
}
