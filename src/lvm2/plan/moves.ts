import { gapsIn, type Gap } from '../../lvm/extents.js';
import type { Problem } from '../../model/errors.js';
import { extentCount } from '../../model/observed.js';
import { describeSize } from '../../model/size.js';
import type { Disk, Group, Segment } from '../read/report.js';
import type { PlanSoFar } from './plan-so-far.js';
import { holdsSameLeg, mustLieApart, shareMirror } from './spread.js';

/** For each disk, how many extents it will have; 0 for one that leaves. */
type Ends = ReadonlyMap<string, number>;

interface Piece extends Segment {
  readonly disk: string;
  /** Its volume's allocation policy forbids splitting it. */
  readonly staysWhole: boolean;
}

type Room = Gap & { readonly disk: string };

function gapsOf({ path, segments }: Disk, end: number): Room[] {
  const inOrder = segments.toSorted((a, b) => a.start - b.start);
  return gapsIn(inOrder, 0, end).map((gap) => ({ ...gap, disk: path }));
}

function move(plan: PlanSoFar, piece: Piece, gap: Room, count: number, reason: string): void {
  const { disk, start, volume, offset } = piece;
  plan.setAllocatable(gap.disk, true, `Let ${gap.disk} take extents`);
  const mib = count * plan.group.extentMiB;
  const to = { target: gap.disk, targetStart: gap.start };
  const rules = shareMirror(plan.disk(disk), plan.disk(gap.disk)) && { anywhere: true };
  plan.add({ kind: 'move', volume, disk, start, count, ...to, mib, ...rules }, reason);
  const left = plan.disk(disk).segments.flatMap((segment) => {
    const end = segment.start + segment.count;
    if (start < segment.start || start >= end) return [segment];
    const before = { ...segment, count: start - segment.start };
    const after = { ...segment, start: start + count, count: end - start - count };
    return [before, after].filter((part) => part.count > 0);
  });
  plan.alter(disk, { segments: left });
  plan.alter(gap.disk, {
    segments: [...plan.disk(gap.disk).segments, { start: gap.start, count, volume, offset }],
  });
}

/** The extents beyond the disks' new ends. Those with the least choice of a new place come first. */
function piecesToMove({ disks, volumes }: Group, endOf: (disk: Disk) => number): Piece[] {
  const strict = volumes.filter(({ policy }) => ['contiguous', 'cling'].includes(policy)).map(({ name }) => name);
  const pieces = disks.flatMap((disk) => {
    const elsewhere = disks.flatMap((other) => (other === disk ? [] : other.segments));
    return disk.segments.flatMap((segment) => {
      const end = segment.start + segment.count;
      if (end <= endOf(disk)) return [];
      const staysWhole = strict.includes(segment.volume);
      const start = staysWhole ? segment.start : Math.max(segment.start, endOf(disk));
      const rank = Number(staysWhole) * 2 + Number(elsewhere.some((other) => mustLieApart(segment, other)));
      return [{ ...segment, disk: disk.path, start, count: end - start, staysWhole, rank }];
    });
  });
  return pieces.sort((a, b) => b.rank - a.rank || b.count - a.count);
}

/** pvmove moves nothing off a disk that holds one of these, and would say so only after the disks had been added. */
function unmovableOn({ name, volumes }: Group, { path, segments }: Disk): Problem[] {
  const has = (ending: string): boolean => volumes.some((each) => each.name.endsWith(ending));
  const blocker = (what: string, how: string): Problem => ({
    code: 'volume-unmovable',
    message: `${path} holds ${what}, so pvmove will move nothing off it.`,
    remedy: `${how}, and undo that after the move.`,
  });
  const names = segments.map(({ volume }) => volume);
  const raids = new Set(names.flatMap((volume) => /^(.+)_r(?:image|meta)_\d/.exec(volume)?.[1] ?? []));
  const checked = [...raids].filter((raid) => volumes.some((each) => each.name === `${raid}_rimage_0_imeta`));
  // The report does not say which volume a cache serves. In a group with both kinds, the review has to tell.
  const caches = has('_wcorig') && !has('_corig') ? new Set(names.filter((volume) => volume.endsWith('_cvol'))) : [];
  return [
    ...checked.map((raid) =>
      blocker(
        `a leg of ${name}/${raid}, which has an integrity layer`,
        `Run lvconvert --raidintegrity n ${name}/${raid}`,
      ),
    ),
    ...[...caches].map((cache) =>
      blocker(`the write cache ${name}/${cache}`, 'Run lvconvert --splitcache on the volume that it serves'),
    ),
  ];
}

/** Plans the moves that free every extent beyond the disks' new ends. `takers` may take them, the first for choice. */
export function clearBeyond(plan: PlanSoFar, ends: Ends, takers: readonly string[]): void {
  const { extentMiB, name } = plan.group;
  const endOf = (disk: Disk): number => Math.min(disk.extents, ends.get(disk.path) ?? 0);
  const gapsOn = (disks: readonly Disk[]): Room[] => disks.flatMap((disk) => gapsOf(disk, endOf(disk)));
  const pieces = piecesToMove(plan.group, endOf);
  for (const path of new Set(pieces.map(({ disk }) => disk)))
    plan.blockers.push(...unmovableOn(plan.group, plan.disk(path)));

  for (const piece of pieces) {
    const disks = takers.map((path) => plan.disk(path));
    const gaps = gapsOn(
      disks
        .filter(({ path, segments }) => path === piece.disk || !segments.some((each) => mustLieApart(piece, each)))
        .sort((a, b) => Number(holdsSameLeg(b, piece)) - Number(holdsSameLeg(a, piece))),
    );
    const whole = gaps.find(({ count }) => count >= piece.count);
    const isShort = extentCount(gaps) < piece.count;
    const purpose = ends.get(piece.disk) ? `the end of ${piece.disk}` : piece.disk;
    if (!whole && (piece.staysWhole || isShort)) {
      const spare = extentCount(gapsOn(disks));
      const what = `${describeSize(piece.count * extentMiB)} of ${name}/${piece.volume} must leave ${purpose}`;
      const rule = isShort ? 'on a disk without another of its stripes or copies' : 'in one piece';
      const [code, why] =
        spare < piece.count
          ? ['no-room', `the allocatable disks that stay have ${describeSize(spare * extentMiB)} left for it`]
          : ['allocation-rules', `there is no room for it ${rule}`];
      return plan.block(code, 'physicalVolumes', `${what}, and ${why}.`, 'Declare another disk, or a larger one.');
    }
    let { start, count } = piece;
    for (const gap of whole ? [whole] : gaps) {
      const part = Math.min(count, gap.count);
      if (part > 0) move(plan, { ...piece, start }, gap, part, `Move ${piece.volume} off ${purpose}`);
      start += part;
      count -= part;
    }
  }
}
