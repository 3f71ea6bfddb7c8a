/** The three limits of a version 1.0 group. */
export interface Limits {
  readonly maxPhysicalVolumes: number;
  readonly maxLogicalVolumes: number;
  readonly maxExtentsPerVolume: number;
}

export const LIMIT_FIELDS = ['maxPhysicalVolumes', 'maxLogicalVolumes', 'maxExtentsPerVolume'] as const;
export const DEFAULT_LIMITS: Limits = { maxPhysicalVolumes: 16, maxLogicalVolumes: 255, maxExtentsPerVolume: 1016 };
export const MOST_EXTENTS_PER_DISK = 65_535;
export const MOST_DISKS = 255;
export const BOOT_ROOM_KIB = 768;
export const BOOT_DATA_START_KIB = 2912;
/** What lies before the VGRA on a disk without a boot area. Inferred from one sample. */
const HEADER_KIB = 128;

const up = (value: number, multiple: number): number => Math.ceil(value / multiple) * multiple;

/** The size of a 1.0 group's metadata (its VGRA), by the HP-UX Handbook's formula. */
export function vgraKiB({ maxPhysicalVolumes: pv, maxLogicalVolumes: lv, maxExtentsPerVolume: pe }: Limits): number {
  const descriptors = (up(16 * lv, 1024) + pv * up(16 + 4 * pe, 1024)) / 1024 + 2;
  const status = up(36 + 12 * up(pv, 32) + (up(pe, 8) * pv) / 8, 1024) / 1024;
  return 2 * (up(descriptors + status, 8) + 8);
}

/** The room for the VGRA on a disk whose data starts at `dataStartKiB`. It is never more than one extent. */
export function vgraRoomKiB(dataStartKiB: number, bootable: boolean, extentMiB: number): number {
  return Math.min(bootable ? BOOT_ROOM_KIB : dataStartKiB - HEADER_KIB, extentMiB * 1024);
}

/** Where data is expected to start on a disk that joins a group with these limits. */
export function newDataStartKiB(limits: Limits, bootable: boolean): number {
  return bootable ? BOOT_DATA_START_KIB : up(HEADER_KIB + vgraKiB(limits), 1024);
}

/** The largest value of one limit that fits `roomKiB` beside the other two; 0 when none does. */
export function largestFitting(field: keyof Limits, limits: Limits, roomKiB: number): number {
  let [fits, tooLarge] = [0, (field === 'maxExtentsPerVolume' ? MOST_EXTENTS_PER_DISK : MOST_DISKS) + 1];
  while (tooLarge - fits > 1) {
    const middle = Math.floor((fits + tooLarge) / 2);
    if (vgraKiB({ ...limits, [field]: middle }) <= roomKiB) fits = middle;
    else tooLarge = middle;
  }
  return fits;
}

/** The best pairs of limits, as `vgmodify -t` lists them: of neighbours with the same extents, only the highest. */
export function bestLimits(maxLogicalVolumes: number, roomKiB: number, fromDisks: number): Limits[] {
  const rows: Limits[] = [];
  for (let maxPhysicalVolumes = Math.max(1, fromDisks); maxPhysicalVolumes <= MOST_DISKS; maxPhysicalVolumes++) {
    const limits = { maxPhysicalVolumes, maxLogicalVolumes, maxExtentsPerVolume: 1 };
    const maxExtentsPerVolume = largestFitting('maxExtentsPerVolume', limits, roomKiB);
    if (maxExtentsPerVolume === 0) break;
    if (rows.at(-1)?.maxExtentsPerVolume === maxExtentsPerVolume) rows.pop();
    rows.push({ ...limits, maxExtentsPerVolume });
  }
  return rows;
}

export function sameLimits(a: Limits, b: Limits): boolean {
  return LIMIT_FIELDS.every((field) => a[field] === b[field]);
}

/** A 1.0 group's maximum size is no setting: it follows from the limits. */
export function sizeOfLimits(limits: Limits, extentMiB: number): number {
  return limits.maxPhysicalVolumes * limits.maxExtentsPerVolume * extentMiB;
}
