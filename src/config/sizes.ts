import { HPUX_EXTENT_SIZES_MIB } from '../model/platforms.js';
import { formatSize, parseSize } from '../model/size.js';
import { report, type Place } from './place.js';

type Written = string | number | undefined;

/** The largest volume group that HP-UX supports: 2 PiB. */
const LARGEST_MIB = 2 * 1024 ** 3;
/** LVM2 counts an extent's sectors in 32 bits. */
const LARGEST_EXTENT_MIB = 1024 ** 2;
const UNSHARE_UNITS_KIB = [512, 1024, 2048, 4096];

export function readSize(written: Written, place: Place): number | undefined {
  if (written === undefined) return undefined;
  // Where a point groups thousands, 1.500g is 1500g. As a disk's size, the smaller reading would move data.
  if (/^[1-9]\d{0,2}\.\d\d0(?!\d)/.test(String(written))) {
    const [fraction, grouped] = [String(written).replace(/\.?0+(?![\d.])/, ''), String(written).replace('.', '')];
    return refuse(written, place, 'the point could mark a fraction or thousands', `Write ${fraction} or ${grouped}.`);
  }
  const mib = parseSize(String(written)) ?? 0;
  if (mib < 1 || mib > LARGEST_MIB) {
    return refuse(written, place, `it must be from 1m to ${formatSize(LARGEST_MIB)}`, 'Check the number and its unit.');
  }
  if (Number.isInteger(mib)) return mib;
  const nearest = `${formatSize(Math.floor(mib))} or ${formatSize(Math.ceil(mib))}`;
  return refuse(written, place, 'it must be a whole number of MiB', `Write ${nearest}.`);
}

/** What a declaration shows of its host: by a disk's name, or by a field that only HP-UX has. */
export type Platform = 'HP-UX' | 'Linux' | undefined;

export function readExtentSize(written: Written, place: Place, platform: Platform): number | undefined {
  if (written === undefined) return undefined;
  const mib = parseSize(String(written)) ?? 0;
  if (platform !== 'HP-UX') {
    const kib = mib * 1024;
    const even = Number.isInteger(Math.log2(kib)) || (platform === 'Linux' && kib % 128 === 0);
    if (even && kib >= 1 && mib <= LARGEST_EXTENT_MIB) return mib;
    const why = 'it must be a power of two from 1m to 256m on HP-UX, and from 1k to 1t on Linux';
    return refuse(written, place, why, 'Use one such as 4m, 16m or 32m. With Linux disks, a multiple of 128k will do.');
  }
  if (HPUX_EXTENT_SIZES_MIB.includes(mib)) return mib;
  const remedy = `Use one of: ${HPUX_EXTENT_SIZES_MIB.map(formatSize).join(', ')}.`;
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
