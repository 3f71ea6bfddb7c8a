import { gapsIn, slice, within, without, withRun, type Gap } from '../../lvm/extents.js';
import type { ExtentRun } from '../../model/observed.js';
import type { Policy } from '../read/displays.js';
import type { Move } from '../steps/actions.js';
import { isOpen, takesData } from './extents-to-free.js';
import { allowedOn, keptApart, movablePolicy, policyOf } from './placement.js';
import { intend, type Disk, type PlanSoFar } from './plan-so-far.js';

/** The extents of a disk that a move may use: from `floor` up to, and without, `ceiling`. */
export interface Place {
  readonly disk: Disk;
  readonly floor: number;
  readonly ceiling: number;
}

export const extentsText = (count: number): string => `${count} extent${count === 1 ? '' : 's'}`;

/** Enters one move in the planned extent maps, and answers it. */
export function transfer(
  plan: PlanSoFar,
  piece: ExtentRun,
  policy: Policy,
  source: Disk,
  place: Place,
  toStart: number,
): Move {
  const { disk: target, floor, ceiling } = place;
  source.runs = without(source.runs ?? [], piece);
  target.runs = withRun(target.runs ?? [], { ...piece, start: toStart });
  source.used -= piece.count;
  target.used += piece.count;
  const contiguous = policy.contiguous ? [piece.volume] : [];
  const ends = { from: source.path, to: target.path, toStart, floor, ceiling };
  return { kind: 'move', ...ends, pieces: [piece], form: 'range', contiguous, extentMiB: plan.extentMiB };
}

function longestGap(runs: readonly ExtentRun[], { floor, ceiling }: Place): Gap {
  return gapsIn(runs, floor, ceiling).reduce((best, gap) => (gap.count > best.count ? gap : best), {
    start: 0,
    count: 0,
  });
}

/** Extents that no other disk has room for. */
interface Stuck {
  readonly pieces: readonly ExtentRun[];
  /** The part of their own disk in which extents may stay. */
  readonly home: Place;
  /** How many of them need a place. */
  readonly most: number;
  readonly reason: string;
}

/** HP does not say that pvmove can move a range within its disk, so it goes to another and straight back. */
export function detour(plan: PlanSoFar, { pieces, home, most, reason }: Stuck): boolean {
  const { disk } = home;
  const vias = plan.disks
    .filter((other) => other !== disk && isOpen(other))
    .map((other) => ({ disk: other, floor: 0, ceiling: other.extents }));
  const ways = (isOpen(disk) ? pieces : []).flatMap((piece) => {
    const policy = policyOf(plan, piece, disk);
    const runs = disk.runs ?? [];
    const back = longestGap(policy.contiguous ? without(runs, piece) : runs, home);
    return vias.flatMap((via) => {
      const [part] = allowedOn(plan, piece, keptApart(policy), disk, via.disk);
      const away = longestGap(via.disk.runs ?? [], via);
      const count = Math.min(part?.count ?? 0, away.count, back.count, policy.contiguous ? Infinity : most);
      const isPossible = part && count >= (policy.contiguous ? piece.count : 1);
      return isPossible ? [{ piece: slice(part, 0, count), policy, via, away, back }] : [];
    });
  });
  const [way] = ways.toSorted((a, b) => b.piece.count - a.piece.count);
  if (!way) return false;

  const { piece, policy, via, away, back } = way;
  const what = `${extentsText(piece.count)} of ${piece.volume}`;
  intend(
    plan,
    transfer(plan, piece, policy, disk, via, away.start),
    `move ${what} off ${disk.path} for a moment, to ${reason}`,
  );
  const returning = transfer(plan, { ...piece, start: away.start }, policy, via.disk, home, back.start);
  intend(plan, returning, `move ${what} back, to free extents of ${disk.path}`);
  return true;
}

/** Moves other extents aside, to a place that the stuck ones cannot reach, so that these can take theirs. */
export function makeWay(plan: PlanSoFar, { pieces, home, most, reason }: Stuck, others: readonly Place[]): boolean {
  const accepts = (piece: ExtentRun, { disk }: Place): boolean =>
    allowedOn(plan, piece, policyOf(plan, piece, home.disk), home.disk, disk).length > 0;
  for (const piece of pieces.filter((each) => !policyOf(plan, each, home.disk).contiguous)) {
    const unreachable = [...(takesData(home.disk) ? [home] : []), ...others.filter((place) => !accepts(piece, place))];
    for (const aside of unreachable) {
      const gap = longestGap(aside.disk.runs ?? [], aside);
      for (const { disk, floor, ceiling } of gap.count > 0 ? others.filter((place) => accepts(piece, place)) : []) {
        for (const run of within(disk.runs ?? [], floor, ceiling)) {
          const policy = movablePolicy(plan, run);
          const [part] = policy && !policy.contiguous ? allowedOn(plan, run, keptApart(policy), disk, aside.disk) : [];
          if (!policy || !part) continue;
          const moved = slice(part, 0, Math.min(part.count, gap.count, most));
          const why = `move ${extentsText(moved.count)} of ${moved.volume} off ${disk.path}, so that extents of ${home.disk.path} can take their place, to ${reason}`;
          intend(plan, transfer(plan, moved, policy, disk, aside, gap.start), why);
          return true;
        }
      }
    }
  }
  return false;
}
