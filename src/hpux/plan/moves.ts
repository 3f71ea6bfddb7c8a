import type { ExtentRun } from '../../model/observed.js';
import { describeSize } from '../../model/size.js';
import { NO_LOGICAL_EXTENT, type Policy } from '../read/displays.js';
import { endOf, gapsIn, slice, withRun, within, without, type Gap } from '../rules/extents.js';
import { extentCount, type Move } from '../steps/actions.js';
import { joinMoves } from '../steps/refine-move.js';
import { ceilingOf } from './capacity.js';
import { attempt, block, Blocked, intend, runsOf, sum, warn, type Disk, type Draft, type Goal } from './draft.js';
import { allowedOn, describePolicy } from './placement.js';

/** Extents to clear on one disk. */
export interface Clearance {
  readonly disk: Disk;
  readonly from: number;
  readonly to: number;
  readonly reason: string;
  /** The blocker if they fit nowhere. */
  readonly code: string;
  readonly remedy: string;
  /** Extents below this stay free on every destination. */
  readonly floor?: number;
  /** A tighter ceiling for destinations than the rest of the plan needs. */
  readonly ceiling?: (disk: Disk) => number;
}

interface Destination {
  readonly disk: Disk;
  readonly floor: number;
  readonly ceiling: number;
}

const gapsOf = ({ disk, floor, ceiling }: Destination): Gap[] => gapsIn(disk.runs ?? [], floor, ceiling);
const roomOf = (destination: Destination): number => sum(gapsOf(destination), (gap) => gap.count);

export function takesData(disk: Disk): boolean {
  const toBeEmptied = disk.want?.spare === true || (disk.want?.bootable === true && disk.bootable === false);
  return !disk.leaving && !disk.spare && disk.allocatable !== false && disk.want?.allocatable !== false && !toBeEmptied;
}

/** New disks first when a disk is replaced; otherwise the emptiest. */
function destinations(draft: Draft, goal: Goal, clearance: Clearance): Destination[] {
  const all = draft.disks
    .filter((disk) => disk !== clearance.disk && takesData(disk))
    .map((disk) => ({
      disk,
      floor: clearance.floor ?? 0,
      ceiling: Math.min(ceilingOf(draft, goal, disk), clearance.ceiling?.(disk) ?? Infinity),
    }));
  const rooms = new Map(all.map((destination) => [destination, roomOf(destination)]));
  const room = (destination: Destination): number => rooms.get(destination) ?? 0;
  return all
    .filter((destination) => room(destination) > 0)
    .sort((a, b) => Number(b.disk.isNew) - Number(a.disk.isNew) || room(b) - room(a));
}

function policyOf(goal: Goal, piece: ExtentRun, disk: Disk): Policy {
  const pinned = piece.first === NO_LOGICAL_EXTENT ? 'it is set aside for snapshots' : goal.pinned.get(piece.volume);
  const policy = goal.policies?.get(piece.volume);
  if (!pinned && policy) return policy;
  const message = `${piece.volume} has extents on ${disk.path} that would have to move, and ${pinned ?? 'lvdisplay does not show its allocation policy'}.`;
  return block('cannot-move', message, 'Move or remove that volume by hand, then plan again.');
}

/** What has to move: the extents in the way, and all of a contiguous volume that has one there. */
function piecesToMove(goal: Goal, { disk, from, to }: Clearance, runs: readonly ExtentRun[]): ExtentRun[] {
  const inTheWay = within(runs, from, to);
  const whole = new Set(
    inTheWay.filter((piece) => policyOf(goal, piece, disk).contiguous).map((piece) => piece.volume),
  );
  return [...inTheWay.filter((piece) => !whole.has(piece.volume)), ...runs.filter((run) => whole.has(run.volume))].sort(
    (a, b) => a.start - b.start,
  );
}

/** Places what it can of `piece` on one destination, and answers what is left. */
function placeOn(
  draft: Draft,
  goal: Goal,
  source: Disk,
  piece: ExtentRun,
  destination: Destination,
  moves: Move[],
): ExtentRun[] {
  const { disk: target, floor, ceiling } = destination;
  const policy = policyOf(goal, piece, source);
  const allowed = allowedOn(draft, piece, policy, source, target);
  let left = [piece];
  for (const part of policy.contiguous && extentCount(allowed) < piece.count ? [] : allowed) {
    const gaps = gapsOf(destination);
    // The tightest gap leaves the long ones to other contiguous volumes.
    const fitting = gaps
      .filter((gap) => gap.count >= part.count)
      .sort((a, b) => (policy.contiguous ? a.count - b.count : 0))[0];
    let done = 0;
    for (const gap of fitting ? [fitting] : policy.contiguous ? [] : gaps) {
      const moved = slice(part, done, Math.min(gap.count, part.count - done));
      if (moved.count === 0) break;
      done += moved.count;
      left = without(left, moved);
      source.runs = without(source.runs ?? [], moved);
      target.runs = withRun(target.runs ?? [], { ...moved, start: gap.start });
      source.used -= moved.count;
      target.used += moved.count;
      const contiguous = policy.contiguous ? [piece.volume] : [];
      const ends = { from: source.path, to: target.path, toStart: gap.start, floor, ceiling };
      moves.push({ kind: 'move', ...ends, pieces: [moved], form: 'range', contiguous, extentMiB: draft.extentMiB });
    }
  }
  return left;
}

function placeAll(
  draft: Draft,
  goal: Goal,
  clearance: Clearance,
  pieces: readonly ExtentRun[],
  among: readonly Destination[],
): Move[] {
  const { disk } = clearance;
  const hardness = (piece: ExtentRun): number => {
    const policy = policyOf(goal, piece, disk);
    return policy.contiguous ? 1 + piece.count : Number(describePolicy(policy) !== '');
  };
  const moves: Move[] = [];
  for (const piece of pieces.toSorted((a, b) => hardness(b) - hardness(a))) {
    let left = [piece];
    for (const destination of among)
      left = left.flatMap((part) => placeOn(draft, goal, disk, part, destination, moves));
    if (left.length === 0) continue;
    const policy = describePolicy(policyOf(goal, piece, disk));
    const size = describeSize(extentCount(pieces) * draft.extentMiB);
    const why =
      policy === ''
        ? 'the other disks have too little room'
        : `no other disk can take ${piece.volume}, which is ${policy}`;
    block(
      clearance.code,
      `${size} (${extentCount(pieces)} extents) must move off ${disk.path} to ${clearance.reason}, and ${why}.`,
      clearance.remedy,
    );
  }
  return joinMoves(moves.toSorted((a, b) => (a.pieces[0]?.start ?? 0) - (b.pieces[0]?.start ?? 0)));
}

/** The plain `pvmove SOURCE TARGET` is the one form that every update has, so it is used wherever the host may choose the places. */
function asOneCommand(moves: readonly Move[], source: Disk, only: Destination, gapsBefore: number): Move[] {
  const [first] = moves;
  const contiguous = moves.flatMap((move) => move.contiguous);
  const unrestricted =
    only.floor === 0 && only.ceiling >= only.disk.extents && (contiguous.length === 0 || gapsBefore === 1);
  if (!first || source.used > 0 || !unrestricted) return [...moves];
  return [{ ...first, form: 'disk', pieces: moves.flatMap((move) => move.pieces), contiguous }];
}

/** A paste has no extent map: a whole disk can still be planned, on free counts alone. */
function clearBlindly(draft: Draft, goal: Goal, clearance: Clearance): void {
  const { disk, from, to, reason } = clearance;
  if (from > 0 || to < disk.extents) {
    warn(
      draft,
      'moves-unknown',
      `Extents ${from}-${Math.min(to, disk.extents) - 1} of ${disk.path} must be free to ${reason}. The snapshot has no extent map, so moves may be missing from this plan.`,
    );
    return;
  }
  const others = draft.disks.filter((other) => other !== disk && takesData(other));
  const target = others
    .toSorted((a, b) => Number(b.isNew) - Number(a.isNew))
    .find((other) => other.extents - other.used >= disk.used);
  if (!target) {
    const enough = sum(others, (other) => other.extents - other.used) >= disk.used;
    if (enough)
      block(
        'facts-missing',
        `Spreading the data of ${disk.path} over several disks needs extent maps.`,
        'Plan against the host, or against a vgform capture.',
      );
    block(
      clearance.code,
      `${disk.used} extents must move off ${disk.path} to ${reason}, and the other disks have too little room.`,
      clearance.remedy,
    );
  }
  const pieces = [{ start: 0, count: disk.used, volume: '', first: 0, stride: 1 }];
  const ends = { from: disk.path, to: target.path, toStart: 0, floor: 0, ceiling: target.extents };
  intend(
    draft,
    goal,
    { kind: 'move', ...ends, pieces, form: 'disk', contiguous: [], extentMiB: draft.extentMiB },
    `move its data off, to ${reason}`,
  );
  [target.used, disk.used, target.runs] = [target.used + disk.used, 0, null];
}

/** Plans the moves that free a stretch of a disk, using as few destinations as it can. */
export function clear(draft: Draft, goal: Goal, clearance: Clearance): void {
  const { disk } = clearance;
  if (clearance.from >= disk.extents + disk.slack) return;
  const runs = runsOf(goal, disk);
  if (runs === null) return clearBlindly(draft, goal, clearance);
  const pieces = piecesToMove(goal, clearance, runs);
  if (pieces.length === 0) return;

  const among = destinations(draft, goal, clearance);
  let moves: Move[] = [];
  const placedOnOne = among.some((only) => {
    const gaps = gapsOf(only).length;
    const place = (): void =>
      void (moves = asOneCommand(placeAll(draft, goal, clearance, pieces, [only]), disk, only, gaps));
    return roomOf(only) >= extentCount(pieces) && attempt(draft, place) === null;
  });
  if (!placedOnOne) moves = placeAll(draft, goal, clearance, pieces, among);
  for (const move of moves) {
    const volumes = [...new Set(move.pieces.map((piece) => piece.volume))];
    const named = volumes.length > 4 ? `${volumes.length} volumes` : volumes.join(', ');
    intend(
      draft,
      goal,
      move,
      `move ${extentCount(move.pieces)} extents of ${named} off ${disk.path}, to ${clearance.reason}`,
    );
  }
}

/** Extent 0 alone may move within its own disk. */
export function clearFirstExtent(draft: Draft, goal: Goal, disk: Disk): void {
  const reason = 'free extent 0 for the larger VGRA';
  const [piece] = within(runsOf(goal, disk) ?? [], 0, 1);
  const ceiling = ceilingOf(draft, goal, disk);
  const [gap] = gapsIn(disk.runs ?? [], 1, ceiling);
  const alone = piece && (!policyOf(goal, piece, disk).contiguous || endOf(disk.runs?.[0] ?? piece) === 1);
  if (!piece || !gap || !alone || disk.allocatable === false) {
    const remedy = 'Add a disk, or free an extent on one; or declare smaller limits (see vgform limits).';
    return clear(draft, goal, { disk, from: 0, to: 1, floor: 1, reason, code: 'no-room-for-vgra', remedy });
  }
  disk.runs = withRun(without(disk.runs ?? [], piece), { ...piece, start: gap.start });
  const ends = { from: disk.path, to: disk.path, toStart: gap.start, floor: 1, ceiling };
  const move: Move = {
    kind: 'move',
    ...ends,
    pieces: [piece],
    form: 'first',
    contiguous: [],
    extentMiB: draft.extentMiB,
  };
  intend(draft, goal, move, `move 1 extent of ${piece.volume} within ${disk.path}, to ${reason}`);
}

/** Tries `work`, and again after each further disk that `addOne` can bring in. */
export function withMoreDisks(draft: Draft, addOne: () => boolean, work: () => void): void {
  for (;;) {
    const blocked = attempt(draft, work);
    if (!blocked) return;
    if (!blocked.problems.every(({ code }) => code.startsWith('no-room')) || !addOne()) throw blocked;
  }
}

/** Runs `work` for each disk, so that every disk that is short of room is named at once. */
export function forEachDisk(draft: Draft, work: (disk: Disk) => void): void {
  const problems = draft.disks.flatMap((disk) => attempt(draft, () => work(disk))?.problems ?? []);
  if (problems.length > 0) throw new Blocked(...problems);
}
