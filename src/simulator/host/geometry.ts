import { sum } from '../../model/lists.js';
import type { Config, Host, Pv } from './state.js';
import { LIMITS } from './versions.js';
import { freshDataStart } from './vgra.js';

export function extentKiB(config: Config): number {
  return config.extentMiB * 1024;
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

export function maxExtents(config: Config): number {
  return config.version === '1.0' ? config.maxPv * config.maxPe : Math.floor(config.maxSizeMiB / config.extentMiB);
}

export function totalExtents(config: Config): number {
  return sum(config.pvs, (pv) => pv.extents);
}

/** The most extents that the group's limits let this disk have. */
export function allowedExtents(config: Config, pv: Pv): number {
  if (config.version === '1.0') return config.maxPe;
  const others = sum(config.pvs, (other) => (other === pv ? 0 : other.extents));
  return Math.min(config.maxPe, maxExtents(config) - others);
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
