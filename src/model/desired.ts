import type { Position } from './errors.js';

export const VERSIONS = ['1.0', '2.0', '2.1', '2.2'] as const;
export type Version = (typeof VERSIONS)[number];

export const CONSENTS = ['outage', 'move-data', 'init-disk', 'remove-disk', 'one-way', 'cluster', 'inactive'] as const;
export type Consent = (typeof CONSENTS)[number];

export const DEFAULT_STATE_DIR = '/var/opt/vgform';

/** In every declaration, a field that is left out means "leave it alone". */
export interface DesiredDisk {
  /** A block device path; a raw path in the file has been turned into its block path. */
  readonly path: string;
  /** `fill` uses the whole LUN; a number of MiB prepares the LUN to be shrunk to it. */
  readonly size?: 'fill' | number;
  readonly alternatePaths?: readonly string[];
  /** The physical volume group (PVG); `null` means none. */
  readonly group?: string | null;
  readonly bootable?: boolean;
  readonly allocatable?: boolean;
  readonly spare?: boolean;
  readonly initialized?: boolean;
}

export interface DesiredGroup {
  /** Without `/dev/`. */
  readonly name: string;
  readonly state: 'present' | 'absent';
  readonly version?: Version;
  readonly extentSizeMiB?: number;
  readonly maxSizeMiB?: number;
  readonly maxPhysicalVolumes?: number;
  readonly maxLogicalVolumes?: number;
  readonly maxExtentsPerVolume?: number;
  readonly unshareUnitKiB?: number;
  readonly metadataReserveMiB?: number;
  readonly cluster?: boolean;
  /** Init scripts, stopped in this order before an outage and started in reverse after it. */
  readonly services?: readonly string[];
  /** The whole list. */
  readonly physicalVolumes?: readonly DesiredDisk[];
  readonly allow: readonly Consent[];
  readonly position?: Position;
}

/** How commands reach a host. Files are absolute paths. */
export type Connection =
  | { readonly kind: 'ssh'; readonly destination: string; readonly sudo: boolean; readonly options: readonly string[] }
  | { readonly kind: 'local'; readonly sudo: boolean }
  | { readonly kind: 'simulator'; readonly file: string }
  | { readonly kind: 'snapshot'; readonly file: string };

export interface DesiredHost {
  readonly name: string;
  readonly connection: Connection;
  /** Where the lock, journals and checkpoints live on the host. */
  readonly stateDir: string;
  readonly volumeGroups: readonly DesiredGroup[];
}

export interface Config {
  readonly hosts: readonly DesiredHost[];
}
