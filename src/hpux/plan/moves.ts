import { gapsIn, slice, within, without, type Gap } from '../../lvm/extents.js';
import { sum } from '../../model/lists.js';
import { extentCount, type ExtentRun } from '../../model/observed.js';
import { describeSize } from '../../model/size.js';
import type { Move } from '../steps/actions.js';
import { joinMoves } from '../steps/move-places.js';
import { ceilingOf } from './capacity.js';
import { detour, extentsText, makeWay, transfer, type Place } from './detours.js';
import { clearBlindly, isOpen, takesData, type ExtentsToFree } from './extents-to-free.js';
import { allowedOn, describePolicy, keptApart, policyOf } from './placement.js';
import { attempt, block, intend, runsOf, warn, type Disk, type PlanSoFar } from './plan-so-far.js';
import { mayLoseFirstExtent } from './vgra-bounds.js';

/** With little room to pass through, an end would take one pair of commands for every few extents. */
const MOST_DETOURS = 16;

const gapsOf = ({ disk, floor, ceiling }: Place): Gap[] => gapsIn(disk.runs ?? [], floor, ceiling);
const roomOf = (destination: Place): number => sum(gapsOf(destination), (gap) => gap.count);

/** Where extents may go. As a last resort, data waits on a disk that leaves later. */
function placesFor(plan: PlanSoFar, toFree: ExtentsToFree): Place[] {
  return plan.disks
    .filter(
      (disk) => disk !== toFree.disk && (takesData(disk) || (plan.goal.lastResort && disk.leaving && isOpen(disk))),
    )
    .map((disk) => ({
      disk,
      floor: toFree.floor ?? 0,
      ceiling: Math.min(ceilingOf(plan, disk), toFree.ceiling?.(disk) ?? Infinity),
    }));
}

/** The places that have room: new disks first, then the emptiest. */
function destinations(plan: PlanSoFar, toFree: ExtentsToFree): Place[] {
  const all = placesFor(plan, toFree);
  const rooms = new Map(all.map((destination) => [destination, roomOf(destination)]));
  const room = (destination: Place): number => rooms.get(destination) ?? 0;
  const rank = (disk: Disk): number => Number(disk.isNew) - Number(disk.leaving);
  return all
    .filter((destination) => room(destination) > 0)
    .sort((a, b) => rank(b.disk) - rank(a.disk) || room(b) - room(a));
}

/** What has to move: the extents in the way, and all of a contiguous volume that has one there. */
function piecesToMove(plan: PlanSoFar, { disk, from, to }: ExtentsToFree, runs: readonly ExtentRun[]): ExtentRun[] {
  const inTheWay = within(runs, from, to);
  const whole = new Set(
    inTheWay.filter((piece) => policyOf(plan, piece, disk).contiguous).map((piece) => piece.volume),
  );
  return [...inTheWay.filter((piece) => !whole.has(piece.volume)), ...runs.filter((run) => whole.has(run.volume))].sort(
    (a, b) => a.start - b.start,
  );
}

/** Places what it can of `piece` on one destination, and answers what is left. */
function placeOn(plan: PlanSoFar, source: Disk, piece: ExtentRun, destination: Place, moves: Move[]): ExtentRun[] {
  const target = destination.disk;
  const policy = policyOf(plan, piece, source);
  const apart = allowedOn(plan, piece, keptApart(policy), source, target);
  const allowed = plan.goal.lastResort ? allowedOn(plan, piece, policy, source, target) : apart;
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
      moves.push(transfer(plan, moved, policy, source, destination, gap.start));
    }
  }
  if (extentCount(left) < piece.count - extentCount(apart)) {
    const message = `Two copies of the non-strict mirror ${piece.volume} will share ${target.path}, so it will not survive the loss of that disk.`;
    warn(plan, 'mirror-on-one-disk', message);
  }
  return left;
}

function placeAll(
  plan: PlanSoFar,
  toFree: ExtentsToFree,
  pieces: readonly ExtentRun[],
  among: readonly Place[],
): Move[] {
  const { disk } = toFree;
  const hardness = (piece: ExtentRun): number => {
    const policy = policyOf(plan, piece, disk);
    return policy.contiguous ? 1 + piece.count : Number(describePolicy(policy) !== '');
  };
  const room = sum(among, roomOf);
  const moves: Move[] = [];
  for (const piece of pieces.toSorted((a, b) => hardness(b) - hardness(a))) {
    let left = [piece];
    for (const destination of among) left = left.flatMap((part) => placeOn(plan, disk, part, destination, moves));
    if (left.length === 0) continue;
    const policy = policyOf(plan, piece, disk);
    const rules = describePolicy(policy);
    const pvg =
      policy.strict === 'group' && disk.group !== null
        ? ` A disk for the volume ${piece.volume} needs a PVG: declare it with group: ${disk.group}.`
        : '';
    const size = describeSize(extentCount(pieces) * plan.extentMiB);
    const why =
      rules === '' || room < extentCount(pieces)
        ? `the other disks have room for ${room}`
        : `no other disk can take the volume ${piece.volume}, which is ${rules}`;
    block(
      toFree.code,
      `${extentsText(extentCount(pieces))} (${size}) must move off ${disk.path} to ${toFree.reason}, and ${why}.`,
      toFree.remedy + pvg,
    );
  }
  return joinMoves(moves.toSorted((a, b) => (a.pieces[0]?.start ?? 0) - (b.pieces[0]?.start ?? 0)));
}

/** The plain `pvmove SOURCE TARGET` is the one form that every update has, so it is used wherever the host may choose the places. */
function asOneCommand(moves: readonly Move[], source: Disk, only: Place, gapsBefore: number): Move[] {
  const [first] = moves;
  const contiguous = moves.flatMap((move) => move.contiguous);
  const unrestricted =
    only.floor === 0 && only.ceiling >= only.disk.extents && (contiguous.length === 0 || gapsBefore === 1);
  if (!first || source.used > 0 || !unrestricted) return [...moves];
  return [{ ...first, form: 'disk', pieces: moves.flatMap((move) => move.pieces), contiguous }];
}

/** Plans the moves that free a stretch of a disk, using as few destinations as it can. */
function moveOff(plan: PlanSoFar, toFree: ExtentsToFree): void {
  const { disk } = toFree;
  if (toFree.from >= disk.extents + disk.slack) return;
  const runs = runsOf(plan, disk);
  if (runs === null) return clearBlindly(plan, toFree);
  const pieces = piecesToMove(plan, toFree, runs);
  if (pieces.length === 0) return;

  const among = destinations(plan, toFree);
  let moves: Move[] = [];
  const placedOnOne = among.some((only) => {
    const gaps = gapsOf(only).length;
    const place = (): void => {
      moves = placeAll(plan, toFree, pieces, [only]);
      if (!mayLoseFirstExtent(plan, only.disk)) moves = asOneCommand(moves, disk, only, gaps);
    };
    return roomOf(only) >= extentCount(pieces) && attempt(plan, place) === null;
  });
  if (!placedOnOne) moves = placeAll(plan, toFree, pieces, among);
  for (const move of moves) {
    const volumes = [...new Set(move.pieces.map((piece) => piece.volume))];
    const named = volumes.length > 4 ? `${volumes.length} volumes` : volumes.join(', ');
    intend(
      plan,
      move,
      `move ${extentsText(extentCount(move.pieces))} of ${named} off ${disk.path}, to ${toFree.reason}`,
    );
  }
}

/** Frees a stretch of a disk. As a last resort, extents take a detour, or others make way for them. */
export function clear(plan: PlanSoFar, toFree: ExtentsToFree): void {
  const { disk, from, to, reason } = toFree;
  for (let detours = 0; ; detours++) {
    const blocked = attempt(plan, () => moveOff(plan, toFree));
    if (!blocked) return;
    if (!plan.goal.lastResort || detours === MOST_DETOURS || disk.runs === null) throw blocked;
    const pieces = piecesToMove(plan, toFree, disk.runs);
    const others = placesFor(plan, toFree);
    const lacking = extentCount(pieces) - sum(others, roomOf);
    const home = {
      disk,
      floor: from === 0 ? to : 0,
      ceiling: Math.min(ceilingOf(plan, disk), from || Infinity),
    };
    const stuck = { pieces, home, most: lacking > 0 ? lacking : extentCount(pieces), reason };
    if (!detour(plan, stuck) && !makeWay(plan, stuck, others)) throw blocked;
  }
}

/** Extent 0 alone may move within its own disk. */
export function clearFirstExtent(plan: PlanSoFar, disk: Disk, remedy: string): void {
  const reason = 'free extent 0 for the larger VGRA';
  const [piece] = within(runsOf(plan, disk) ?? [], 0, 1);
  const ceiling = ceilingOf(plan, disk);
  const [gap] = gapsIn(disk.runs ?? [], 1, ceiling);
  const policy = piece && policyOf(plan, piece, disk);
  const alone = policy && (!policy.contiguous || disk.runs?.[0]?.count === 1);
  if (!piece || !gap || !alone || !isOpen(disk))
    return clear(plan, { disk, from: 0, to: 1, floor: 1, reason, code: 'no-room-for-vgra', remedy });
  const move = transfer(plan, piece, policy, disk, { disk, floor: 1, ceiling }, gap.start);
  intend(plan, { ...move, form: 'first' }, `move 1 extent of ${piece.volume} within ${disk.path}, to ${reason}`);
}
