// What each version of a volume group allows.
import type { Version } from '../../model/desired.js';
import type { Config, Host } from './state.js';

const TIB = 1024 ** 2;
export const MAX_1_0_EXTENTS = 65535;
export const EXTENT_SIZES = [1, 2, 4, 8, 16, 32, 64, 128, 256];
export const UNSHARE_UNITS = [512, 1024, 2048, 4096];

interface VersionLimits {
  /** The update that brought the version. */
  readonly since: string;
  readonly groups: number;
  readonly lvs: number;
  readonly pvs: number;
  readonly pvMiB: number;
}

export const LIMITS: Readonly<Record<Version, VersionLimits>> = {
  '1.0': { since: '2007-02', groups: 256, lvs: 255, pvs: 255, pvMiB: 2 * TIB },
  '2.0': { since: '2008-03', groups: 512, lvs: 511, pvs: 511, pvMiB: 16 * TIB },
  '2.1': { since: '2008-09', groups: 2048, lvs: 2047, pvs: 2048, pvMiB: 16 * TIB },
  '2.2': { since: '2010-03', groups: 2048, lvs: 2047, pvs: 2048, pvMiB: 16 * TIB },
};

export function supportedVersions(host: Host): Version[] {
  const all = Object.keys(LIMITS) as Version[];
  return all.filter((version) => LIMITS[version].since <= host.update && (version === '1.0' || host.version2Driver));
}

export function canBoot(version: Version): boolean {
  return version === '1.0' || version === '2.2';
}

export function largestMaxSize(extentMiB: number): number {
  return Math.min(2 ** 25 * extentMiB, 2048 * TIB);
}

export function roundedMaxSize(host: Host, extentMiB: number, mib: number): number {
  const extents = Math.ceil(mib / extentMiB);
  return extentMiB * (host.dialect.maxSizeRounding === 'extent' ? extents : 2 ** Math.ceil(Math.log2(extents)));
}

/** In 2.x these three follow from the version. */
export function versionLimits(version: Version, extentMiB: number): Pick<Config, 'maxLv' | 'maxPv' | 'maxPe'> {
  const { lvs, pvs, pvMiB } = LIMITS[version];
  return { maxLv: lvs, maxPv: pvs, maxPe: pvMiB / extentMiB };
}

/** A group with vgcreate's defaults and no disks. */
export function emptyConfig(id: number, name: string, version: Version, extentMiB: number): Config {
  const limits = version === '1.0' ? { maxLv: 255, maxPv: 16, maxPe: 1016 } : versionLimits(version, extentMiB);
  const unshareKiB = version === '2.2' ? 1024 : 0;
  const flags = { cluster: false, shareable: false };
  return { id, name, version, extentMiB, ...limits, maxSizeMiB: 0, unshareKiB, ...flags, pvs: [], lvs: [] };
}
