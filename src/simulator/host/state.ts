import type { Version } from '../../model/desired.js';
import type { Activation } from '../../model/observed.js';
import type { Dialect } from '../dialect.js';

export const USES = ['root', 'boot', 'swap', 'dump'] as const;
export const EFFECTS = ['fail', 'interrupt', 'slow', 'noop'] as const;

export interface Fault {
  /** The name of a command or a service, or `restore-script`. */
  readonly command: string;
  readonly effect: (typeof EFFECTS)[number];
  /** How long a `slow` call takes. */
  readonly seconds?: number;
  /** Where an `interrupt` lands. */
  readonly stage?: number;
  /** How many matching calls pass first. */
  readonly skip?: number;
}

/** Physical extents from `start` hold logical extents `first`, `first + stride`, ... of one mirror copy. */
export interface Run {
  readonly start: number;
  readonly count: number;
  readonly lv: number;
  readonly copy: number;
  readonly first: number;
  readonly stride: number;
}

/** What really lies on a disk, whatever the metadata says: `count` extents of `unit` KiB from `offset` KiB. */
export interface Stored {
  readonly offset: number;
  readonly unit: number;
  readonly count: number;
  readonly token: number;
  readonly first: number;
  readonly stride: number;
}

/** `stamp` names the copy of the metadata that a member holds; one that names none is half written. */
export type Label =
  | { readonly kind: 'free'; readonly bootable: boolean }
  | { readonly kind: 'foreign' }
  | { readonly kind: 'member'; readonly id: number; readonly stamp: number };

export interface Disk {
  readonly name: string;
  /** Block device paths, the persistent one first. */
  readonly paths: string[];
  /** For a partition, the disk that it is part of. */
  readonly parent: string | null;
  sizeKiB: number;
  /** What other than LVM has the disk, in diskowner's words. */
  owner: string | null;
  label: Label | null;
  busy: boolean;
  lockLun: boolean;
  lockDisk: boolean;
  badBlocks: boolean;
  unavailable: boolean;
  data: readonly Stored[];
}

export interface Pv {
  readonly disk: string;
  readonly key: number;
  /** The size that LVM knows of; the LUN may be larger. */
  sizeKiB: number;
  dataStart: number;
  extents: number;
  /** 2.x: the group's maximum size that this disk's metadata was laid out for. */
  laidOutFor: number;
  bootable: boolean;
  wasBootable: boolean;
  spare: boolean;
  allocatable: boolean;
  /** Sorted by `start`, and replaced rather than edited, so that lazy output keeps what it saw. */
  runs: readonly Run[];
}

export interface Lv {
  name: string;
  readonly number: number;
  /** Marks this volume's data on the disks. */
  readonly token: number;
  extents: number;
  copies: number;
  readonly allocation: string;
  readonly stripes: number;
  readonly stale: boolean;
  readonly snapshotOf: string | null;
  badBlock: string;
  readonly use: (typeof USES)[number] | null;
  readonly fileSystem: string | null;
}

/** A group's metadata, as disks and backup files hold it. */
export interface Config {
  readonly id: number;
  readonly name: string;
  version: Version;
  readonly extentMiB: number;
  maxPv: number;
  maxLv: number;
  maxPe: number;
  /** 2.x only; 0 for 1.0. */
  maxSizeMiB: number;
  unshareKiB: number;
  cluster: boolean;
  shareable: boolean;
  pvs: Pv[];
  lvs: Lv[];
}

export interface Link {
  readonly disk: string;
  readonly path: string;
}

/** An entry of /etc/lvmtab or /etc/lvmtab_p, with the kernel's view of it. */
export interface Group {
  readonly id: number;
  readonly name: string;
  /** In lvmtab order: a disk's first link is its primary. */
  links: Link[];
  /** The metadata that the kernel holds, or last held. */
  stamp: number;
  activation: Activation;
  /** Disks that were missing at activation. */
  detached: string[];
  quiesced: string | null;
  client: boolean;
}

export interface Permissions {
  owner: string;
  mode: string;
}

export interface DeviceNode extends Permissions {
  readonly name: string;
  readonly type: 'b' | 'c';
  readonly major: number;
  readonly minor: number;
}

/** /dev/VG. */
export interface DeviceDirectory extends Permissions {
  readonly name: string;
  nodes: DeviceNode[];
}

export interface Mount {
  readonly dir: string;
  readonly device: string;
  readonly type: string;
  readonly options: string;
}

/** An application with a script in /sbin/init.d. */
export interface Service {
  readonly name: string;
  /** The block paths of the volumes that it has open while it runs. */
  readonly uses: readonly string[];
  /** Those of them that it needs mounted. */
  readonly mounts: readonly string[];
  /** What its script ends with when all is well. With 2 it is switched off, and does nothing. */
  readonly exit: number;
  running: boolean;
}

/** What a logical volume must still be able to read. */
export interface Expectation {
  readonly token: number;
  readonly groupId: number;
  readonly path: string;
  /** Physical extents, mirror copies included. */
  allocated: number;
  /** Allocation rules that the volume broke from the start. */
  readonly excused: readonly string[];
}

/** The whole host, as JSON data. */
export interface Host {
  readonly format: 1;
  readonly name: string;
  readonly update: string;
  readonly dialect: Dialect;
  readonly lvmpud: boolean;
  readonly version2Driver: boolean;
  /** The groups that the Serviceguard configuration lists; `null` without Serviceguard. */
  readonly clusterGroups: readonly string[] | null;
  readonly disks: Disk[];
  groups: Group[];
  metadata: Record<number, Config>;
  devices: DeviceDirectory[];
  mounts: Mount[];
  /** Every directory that was a mount point at the start: one inside another needs the outer one mounted. */
  mountPoints: string[];
  exported: string[];
  /** Block paths of the logical volumes that a process has open. */
  busy: string[];
  readonly services: Service[];
  /** Ids of the groups that another host has active. */
  activeElsewhere: number[];
  /** A key that ends in a slash marks a directory. */
  files: Record<string, string>;
  /** Owners and modes that were set on anything outside /dev/VG. */
  permissions: Record<string, Permissions>;
  diskFull: boolean;
  faults: Fault[];
  bootCount: number;
  lastId: number;
  expected: Expectation[];
  /** Harm done to what is no logical volume of this host. */
  damage: string[];
}
