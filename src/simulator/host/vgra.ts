// The size of a 1.0 group's metadata, and the room for it at the start of a disk.
import type { Config } from './state.js';
import { MAX_1_0_EXTENTS } from './versions.js';

const VGRA_START = 128;
const BOOT_VGRA_KIB = 768;
export const BOOT_DATA_START = 2912;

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

/** The room for 1.0 metadata on a disk whose data begins at `dataStart`; without it, the most there can be. */
export function vgraRoom(config: Config, bootable: boolean, dataStart = Infinity): number {
  return bootable ? BOOT_VGRA_KIB : Math.min(dataStart - VGRA_START, config.extentMiB * 1024);
}

export function freshDataStart(config: Config, bootable: boolean): number {
  if (bootable) return BOOT_DATA_START;
  return config.version === '1.0' ? up(VGRA_START + vgraKiB(config), 1024) : 1024;
}
