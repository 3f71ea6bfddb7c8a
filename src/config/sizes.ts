import { formatSize, parseSize } from '../model/size.js';
import { report, type Place } from './place.js';

type Written = string | number | undefined;

/** The largest volume group that HP-UX supports: 2 PiB. */
const LARGEST_MIB = 2 * 1024 ** 3;
const EXTENT_SIZES_MIB = [1, 2, 4, 8, 16, 32, 64, 128, 256];
const UNSHARE_UNITS_KIB = [512, 1024, 2048, 4096];

export function readSize(written: Written, place: Place): number | undefined {
  if (written === undefined) return undefined;
  const mib = parseSize(String(written)) ?? 0;
  if (mib < 1 || mib > LARGEST_MIB) {
    return refuse(written, place, `it must be from 1m to ${formatSize(LARGEST_MIB)}`, 'Check the number and its unit.');
  }
  if (Number.isInteger(mib)) return mib;
  const nearest = `${formatSize(Math.floor(mib))} or ${formatSize(Math.ceil(mib))}`;
  return refuse(written, place, 'it must be a whole number of MiB', `Write ${nearest}.`);
}

export function readExtentSize(written: Written, place: Place): number | undefined {
  if (written === undefined) return undefined;
  const mib = parseSize(String(written)) ?? 0;
  if (EXTENT_SIZES_MIB.includes(mib)) return mib;
  const remedy = `Use one of: ${EXTENT_SIZES_MIB.map(formatSize).join(', ')}.`;
  return refuse(written, place, 'it must be a power of two from 1m to 256m', remedy);
}

/** HP's commands take this one size in KiB, so its bare numbers are read that way. */
export function readUnshareUnit(written: Written, place: Place): number | undefined {
  if (written === undefined) return undefined;
  const readings = [Number(written), (parseSize(String(written)) ?? 0) * 1024];
  return (
    readings.find((kib) => UNSHARE_UNITS_KIB.includes(kib)) ??
    refuse(written, place, 'HP-UX has no such unit', 'Use one of: 512k, 1m, 2m, 4m.')
  );
}

function refuse(written: string | number, place: Place, why: string, remedy: string): undefined {
  report(place, 'invalid-size', `${place.path.at(-1)} is ${written}; ${why}.`, remedy);
  return undefined;
}
