import type { Disk, Segment } from '../read/report.js';

/** LVM reserves these endings for the hidden volumes that make up a leg of a mirror or RAID volume. */
const LEG = /^(.+)_(?:[rm]image|rmeta)_(\d+)/;

/** Whether sharing a disk would cost a stripe set its spread, or a mirror or RAID volume its redundancy. */
export function mustLieApart(one: Segment, other: Segment): boolean {
  if (one.volume === other.volume) return one.offset === other.offset;
  const a = LEG.exec(one.volume);
  const b = a && LEG.exec(other.volume);
  return a !== null && b !== null && a[1] === b[1] && a[2] !== b[2];
}

/** A RAID leg has two volumes, for data and for metadata, which belong on one disk. */
export function holdsSameLeg({ segments }: Disk, piece: Segment): boolean {
  const leg = LEG.exec(piece.volume)?.slice(1).join();
  return leg !== undefined && segments.some(({ volume }) => LEG.exec(volume)?.slice(1).join() === leg);
}

/**
 * Left to itself, pvmove moves nothing, of any volume, between two disks that share a mirror or RAID volume. That would
 * bar a leg's metadata from following its data.
 */
export function shareMirror(one: Disk, other: Disk): boolean {
  const mirrorsOn = ({ segments }: Disk): string[] =>
    segments.flatMap(({ volume }) => /^(.+?)_(?:[rm]image|rmeta|mlog)/.exec(volume)?.[1] ?? []);
  const mirrors = new Set(mirrorsOn(one));
  return mirrors.size > 0 && mirrorsOn(other).some((mirror) => mirrors.has(mirror));
}
