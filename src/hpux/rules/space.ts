import { BOOT_DATA_START_KIB } from './vgra.js';

/** How a disk's LUN is taken up: a header, the extents, and on 2.x the metadata. */
export interface Geometry {
  readonly extentMiB: number;
  readonly dataStartKiB: number | null;
  readonly metadataMiB: number;
}

/** With no reading, the header is taken at its largest: a boot area, and an extent given up to metadata. */
export function headerMiB({ dataStartKiB, extentMiB }: Geometry): number {
  return dataStartKiB === null ? BOOT_DATA_START_KIB / 1024 + extentMiB : dataStartKiB / 1024;
}

/** How many extents surely fit on `sizeMiB`. */
export function extentsFitting(sizeMiB: number, geometry: Geometry): number {
  return Math.max(0, Math.floor((sizeMiB - headerMiB(geometry) - geometry.metadataMiB) / geometry.extentMiB));
}

/** The size that surely holds `extents`. */
export function sizeHolding(extents: number, geometry: Geometry): number {
  return Math.ceil(headerMiB(geometry) + geometry.metadataMiB + extents * geometry.extentMiB);
}

/** Rounds a size in MiB up to one that reads well in a remedy or a command. */
export const wholeGiB = (mib: number): number => Math.ceil(mib / 1024) * 1024;
