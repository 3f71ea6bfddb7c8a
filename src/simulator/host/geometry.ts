import type { Version } from '../../model/desired.js';
import { sum, type Config, type Host, type Pv } from './state.js';

const TIB = 1024 ** 2;
const VGRA_START = 128;
const BOOT_VGRA_KIB = 768;
export const BOOT_DATA_START = 2912;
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

function up(value: number, step: number): number {
  return Math.ceil(value / step) * step;
}

type Limits = Pick<Config, 'maxLv' | 'maxPv' | 'maxPe'>;

/** The size of 1.0 metadata in KiB, by the formula in HP's handbook. */
export function vgraKiB({ maxLv, maxPv, maxPe }: Limits): number {
  const vgda = (up(16 * maxLv, 1024) + maxPv * up(16 + 4 * maxPe, 1024)) / 1024 + 2;
  const vgsa = up(36 + 12 * up(maxPv, 32) + (up(maxPe, 8) * maxPv) / 8, 1024) / 1024;
  return 2 * (up(vgda + vgsa, 8) + 8);
}

/** The largest max_pe whose metadata fits, or 0. */
export function largestMaxPe(limits: Omit<Limits, 'maxPe'>, roomKiB: number): number {
  let [low, high] = [0, MAX_1_0_EXTENTS];
  while (low < high) {
    const maxPe = Math.ceil((low + high) / 2);
    if (vgraKiB({ maxLv: limits.maxLv, maxPv: limits.maxPv, maxPe }) <= roomKiB) low = maxPe;
    else high = maxPe - 1;
  }
  return low;
}

export function extentKiB(config: Config): number {
  return config.extentMiB * 1024;
}

/** The room for 1.0 metadata on a disk whose data begins at `dataStart`; without it, the most there can be. */
export function vgraRoom(config: Config, bootable: boolean, dataStart = Infinity): number {
  return bootable ? BOOT_VGRA_KIB : Math.min(dataStart - VGRA_START, extentKiB(config));
}

export function freshDataStart(config: Config, bootable: boolean): number {
  if (bootable) return BOOT_DATA_START;
  return config.version === '1.0' ? up(VGRA_START + vgraKiB(config), 1024) : 1024;
}

/** 2.x metadata at the end of each disk, in KiB. A guess from one published figure. */
export function tailKiB(host: Host, config: Config, maxSizeMiB = config.maxSizeMiB): number {
  if (config.version === '1.0') return 0;
  const guess = 6 * 1024 + (16 * maxSizeMiB) / config.extentMiB / 1024;
  return Math.ceil(guess * (config.version === '2.2' ? 1.25 : 1) * host.dialect.metadataFactor);
}

export function dataEnd(config: Config, pv: Pv): number {
  return pv.dataStart + pv.extents * extentKiB(config);
}

/** How many extents fit the size that LVM knows of, the group's limits aside. */
export function fittingExtents(host: Host, config: Config, pv: Pv): number {
  const room = pv.sizeKiB - pv.dataStart - tailKiB(host, config, pv.laidOutFor);
  return Math.max(0, Math.floor(room / extentKiB(config)));
}

/** As much of a LUN as the version can address. */
export function addressableKiB(config: Config, lunKiB: number): number {
  return Math.min(lunKiB, LIMITS[config.version].pvMiB * 1024);
}

export function largestMaxSize(extentMiB: number): number {
  return Math.min(2 ** 25 * extentMiB, 2048 * TIB);
}

export function roundedMaxSize(host: Host, extentMiB: number, mib: number): number {
  const extents = Math.ceil(mib / extentMiB);
  return extentMiB * (host.dialect.maxSizeRounding === 'extent' ? extents : 2 ** Math.ceil(Math.log2(extents)));
}

export function maxExtents(config: Config): number {
  return config.version === '1.0' ? config.maxPv * config.maxPe : Math.floor(config.maxSizeMiB / config.extentMiB);
}

export function totalExtents(config: Config): number {
  return sum(config.pvs.map((pv) => pv.extents));
}

/** The most extents that the group's limits let this disk have. */
export function allowedExtents(config: Config, pv: Pv): number {
  if (config.version === '1.0') return config.maxPe;
  const others = sum(config.pvs.map((other) => (other === pv ? 0 : other.extents)));
  return Math.min(config.maxPe, maxExtents(config) - others);
}

/** In 2.x these three follow from the version. */
export function versionLimits(version: Version, extentMiB: number): Limits {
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

/** An empty disk laid out for the group, with every extent that fits and the lowest free key. */
export function freshPv(host: Host, config: Config, disk: { name: string; sizeKiB: number }, bootable: boolean): Pv {
  const taken = new Set(config.pvs.map((pv) => pv.key));
  const pv: Pv = {
    disk: disk.name,
    key: lowestFree(taken, 0),
    sizeKiB: addressableKiB(config, disk.sizeKiB),
    dataStart: freshDataStart(config, bootable),
    extents: 0,
    laidOutFor: config.maxSizeMiB,
    bootable,
    wasBootable: false,
    spare: false,
    allocatable: true,
    runs: [],
  };
  return { ...pv, extents: fittingExtents(host, config, pv) };
}

export function lowestFree(taken: ReadonlySet<number | undefined>, from: number): number {
  let number = from;
  while (taken.has(number)) number++;
  return number;
}
