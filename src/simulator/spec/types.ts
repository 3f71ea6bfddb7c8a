/** `64g`, or a number of MiB. */
export type Size = string | number;

/** Extent numbers of one disk: `"0-99,4000-last"`, or a single number. */
type Ranges = string | number;

/** Disk path to ranges. Logical extents follow the order in which they are written. */
export type ExtentMap = Readonly<Record<string, Ranges>>;

export const DISK_OWNERS = ['vxvm', 'vxfs', 'hfs', 'asm', 'swap', 'dump', 'partition', 'lvm', 'pv'] as const;
export const ACTIVATIONS = ['standalone', 'exclusive', 'shared', 'read-only', 'inactive'] as const;
export const USES = ['root', 'boot', 'swap', 'dump'] as const;
export const EFFECTS = ['fail', 'interrupt', 'slow', 'noop'] as const;

export interface DiskSpec {
  readonly size: Size;
  /** `c4t0d1` or `/dev/dsk/c4t0d1`. */
  readonly legacyPaths?: readonly string[];
  /** `disk6` or `/dev/cdisk/disk6`. */
  readonly clusterPath?: string;
  /** `lvm`: in another host's group. `pv`: initialised by pvcreate and in no group. */
  readonly owner?: (typeof DISK_OWNERS)[number];
  readonly busy?: boolean;
  readonly clusterLockLun?: boolean;
  readonly badBlocks?: boolean;
}

export interface PhysicalVolumeSpec {
  readonly path: string;
  readonly alternatePaths?: readonly string[];
  readonly extents?: number;
  readonly group?: string;
  readonly key?: number;
  /** Where extent 0 begins, in KiB. */
  readonly dataStart?: number;
  readonly allocatable?: boolean;
  readonly bootable?: boolean;
  readonly spare?: boolean;
  readonly badBlocks?: boolean;
  readonly clusterLock?: boolean;
  readonly unavailable?: boolean;
}

/** Physical extents from `start` hold logical extents `first`, `first + stride`, ... */
export interface RunSpec {
  readonly disk: string;
  readonly start: number;
  readonly count: number;
  readonly first: number;
  readonly stride?: number;
}

export interface LogicalVolumeSpec {
  readonly number?: number;
  readonly extents?: ExtentMap;
  readonly mirror?: ExtentMap | readonly ExtentMap[];
  /** In place of `extents` and `mirror`. Copies of one logical extent are mirrors. */
  readonly runs?: readonly RunSpec[];
  /** As lvdisplay prints it, such as `strict/contiguous`. */
  readonly allocation?: string;
  readonly stripes?: number;
  readonly stale?: boolean;
  readonly snapshotOf?: string;
  /** `on`, `off` or `NONE`. */
  readonly badBlock?: string;
  readonly use?: (typeof USES)[number];
  readonly mount?: string;
  readonly mountOptions?: string;
  readonly fileSystem?: string;
  readonly busy?: boolean;
  readonly exported?: boolean;
  /** `oracle:dba`. */
  readonly owner?: string;
  readonly mode?: string | number;
}

export interface GroupSpec {
  readonly version?: string | number;
  readonly number?: number;
  readonly extentSize?: Size;
  readonly maxPhysicalVolumes?: number;
  readonly maxLogicalVolumes?: number;
  readonly maxExtentsPerVolume?: number;
  readonly maxSize?: Size;
  /** `1024k` or `1m`; a bare 512, 1024, 2048 or 4096 is KiB. */
  readonly unshareUnit?: Size;
  readonly activation?: (typeof ACTIVATIONS)[number];
  readonly cluster?: boolean;
  readonly activeElsewhere?: boolean;
  readonly sharedRole?: 'server' | 'client';
  readonly quiesced?: boolean;
  readonly physicalVolumes: readonly (string | PhysicalVolumeSpec)[];
  readonly logicalVolumes?: Readonly<Record<string, LogicalVolumeSpec>>;
}

/** A mount of something other than a logical volume; by default from an NFS server. A directory as `device` makes a loopback. */
export interface MountSpec {
  readonly mount: string;
  readonly device?: string;
  readonly fileSystem?: string;
  readonly mountOptions?: string;
}

export interface Fault {
  /** A command's name, or `restore-script`. */
  readonly command: string;
  readonly effect: (typeof EFFECTS)[number];
  /** How long a `slow` call takes. */
  readonly seconds?: number;
  /** Where an `interrupt` lands. */
  readonly stage?: number;
  /** How many matching calls pass first. */
  readonly skip?: number;
}

/** A simulator file as plain data. */
export interface HostSpec {
  readonly name?: string;
  /** The 11i v3 update, as `2010-03`. */
  readonly update?: string;
  readonly serviceguard?: boolean;
  readonly lvmpud?: boolean;
  /** Whether the kernel driver for 2.x groups is loaded. */
  readonly version2Driver?: boolean;
  readonly dialect?: Readonly<Record<string, unknown>>;
  readonly disks?: Readonly<Record<string, DiskSpec>>;
  readonly volumeGroups?: Readonly<Record<string, GroupSpec>>;
  readonly otherMounts?: readonly (string | MountSpec)[];
  readonly faults?: readonly Fault[];
}
