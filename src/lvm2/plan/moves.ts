import { describeSize } from '../../model/size.js';
import { allocated } from '../read/group.js';
import type { Disk, Segment } from '../read/report.js';
import type { Draft } from './draft.js';

/** For each disk, how many extents it will have; 0 for one that leaves. */
export type Ends = ReadonlyMap<string, number>;

interface Piece extends Segment {
  readonly disk: string;
}

interface Gap {
  readonly disk: string;
  readonly start: number;
  readonly count: number;
}

const LEG = /^(.+)_(?:[rm]image|rmeta|mlog)(?:_(\d+))?/;

/** Whether sharing a disk would cost a stripe set its spread, or a mirror or RAID volume its redundancy. */
function mustLieApart(one: Segment, other: Segment): boolean {
  if (one.volume === other.volume) return one.offset === other.offset;
  const [a, b] = [LEG.exec(one.volume), LEG.exec(other.volume)];
  return a !== null && b !== null && a[1] === b[1] && a[2] !== b[2];
}

/** A RAID leg has two volumes, for data and for metadata, which belong on one disk. */
function holdsSameLeg({ segments }: Disk, piece: Segment): boolean {
  const leg = LEG.exec(piece.volume)?.slice(1).join();
  return leg !== undefined && segments.some(({ volume }) => LEG.exec(volume)?.slice(1).join() === leg);
}

function gapsOf(disk: Disk, end: number): Gap[] {
  const gaps: Gap[] = [];
  let start = 0;
  for (const next of [...disk.segments.toSorted((a, b) => a.start - b.start), { start: end, count: 0 }]) {
    const count = Math.min(next.start, end) - start;
    if (count > 0) gaps.push({ disk: disk.path, start, count });
    start = Math.max(start, next.start + next.count);
  }
  return gaps;
}

function move(draft: Draft, piece: Piece, gap: Gap, count: number, reason: string): void {
  const { disk, start, volume, offset } = piece;
  draft.setAllocatable(gap.disk, true, `Let ${gap.disk} take extents`);
  const mib = count * draft.group.extentMiB;
  draft.add({ kind: 'move', volume, disk, start, count, target: gap.disk, targetStart: gap.start, mib }, reason);
  const left = draft.disk(disk).segments.flatMap((segment) => {
    const end = segment.start + segment.count;
    if (start < segment.start || start >= end) return [segment];
    const before = { ...segment, count: start - segment.start };
    const after = { ...segment, start: start + count, count: end - start - count };
    return [before, after].filter((part) => part.count > 0);
  });
  draft.alter(disk, { segments: left });
  draft.alter(gap.disk, { segments: [...draft.disk(gap.disk).segments, { start: gap.start, count, volume, offset }] });
}

/** Plans the moves that free every extent beyond the disks' new ends. `takers` may take them, the first for choice. */
export function clearBeyond(draft: Draft, ends: Ends, takers: readonly string[]): void {
  const { disks, volumes, extentMiB, name } = draft.group;
  const endOf = (disk: Disk): number => Math.min(disk.extents, ends.get(disk.path) ?? 0);
  const staysWhole = ({ volume }: Segment): boolean =>
    volumes.some((each) => each.name === volume && ['contiguous', 'cling'].includes(each.policy));
  const rivalsOf = (piece: Piece): Segment[] =>
    disks.flatMap(({ path, segments }) => (path === piece.disk ? [] : segments.filter((s) => mustLieApart(piece, s))));
  const pieces = disks.flatMap((disk) =>
    disk.segments.flatMap((segment): Piece[] => {
      const end = segment.start + segment.count;
      const start = staysWhole(segment) ? segment.start : Math.max(segment.start, endOf(disk));
      return end > endOf(disk) ? [{ ...segment, disk: disk.path, start, count: end - start }] : [];
    }),
  );
  // The pieces with the least choice go first.
  const rank = (piece: Piece): number => Number(staysWhole(piece)) * 2 + Number(rivalsOf(piece).length > 0);

  for (const piece of pieces.sort((a, b) => rank(b) - rank(a) || b.count - a.count)) {
    const allowed = takers
      .map((path) => draft.disk(path))
      .filter(({ path, segments }) => path === piece.disk || !segments.some((each) => mustLieApart(piece, each)))
      .sort((a, b) => Number(holdsSameLeg(b, piece)) - Number(holdsSameLeg(a, piece)));
    const gaps = allowed.flatMap((disk) => gapsOf(disk, endOf(disk)));
    const whole = gaps.find(({ count }) => count >= piece.count);
    const room = gaps.reduce((sum, { count }) => sum + count, 0);
    const purpose = ends.get(piece.disk) ? `the end of ${piece.disk}` : piece.disk;
    if (!whole && (staysWhole(piece) || room < piece.count)) {
      const free = takers.map((path) => draft.disk(path)).flatMap((disk) => gapsOf(disk, endOf(disk)));
      const spare = free.reduce((sum, { count }) => sum + count, 0);
      const what = `${describeSize(piece.count * extentMiB)} of ${name}/${piece.volume} must leave ${purpose}`;
      const rule = room < piece.count ? 'on a disk without another of its stripes or copies' : 'in one piece';
      const [code, why] =
        spare < piece.count
          ? ['no-room', `the allocatable disks that stay have ${describeSize(spare * extentMiB)} left for it`]
          : ['allocation-rules', `there is no room for it ${rule}`];
      return draft.block(code, 'physicalVolumes', `${what}, and ${why}.`, 'Declare another disk, or a larger one.');
    }
    let { start, count } = piece;
    for (const gap of whole ? [whole] : gaps) {
      const part = Math.min(count, gap.count);
      if (part > 0) move(draft, { ...piece, start }, gap, part, `Move ${piece.volume} off ${purpose}`);
      start += part;
      count -= part;
    }
  }
}

/** Emptiest first, so that a replacement gets the data of the disk that it replaces. */
export function byEmptiness(disks: readonly Disk[]): Disk[] {
  return disks.toSorted((a, b) => allocated(a) - allocated(b));
}
