import { endOf, gapsIn, holdsLogical, locate, slice, within, withRun, type Gap } from '../../lvm/extents.js';
import { extentCount, type ExtentRun } from '../../model/observed.js';
import type { Move } from './actions.js';

/** Joins placements that are neighbours on both disks, so that one command moves them. */
export function joinMoves<M extends Move>(moves: readonly M[]): M[] {
  const joined: M[] = [];
  for (const move of moves) {
    const last = joined.at(-1);
    const [tail, head] = [last?.pieces.at(-1), move.pieces[0]];
    const follows = last && tail && head && last.to === move.to && endOf(tail) === head.start;
    if (follows && last.toStart + extentCount(last.pieces) === move.toStart) {
      const contiguous = [...new Set([...last.contiguous, ...move.contiguous])];
      joined[joined.length - 1] = { ...last, pieces: [...last.pieces, ...move.pieces], contiguous };
    } else joined.push(move);
  }
  return joined;
}

/** Where the plan put `piece`. */
function expectedStart(move: Move, piece: ExtentRun): number {
  let start = move.toStart;
  for (const planned of move.pieces) {
    const holdsIt = planned.volume === piece.volume && holdsLogical(planned, piece.first);
    if (holdsIt) return start + (piece.first - planned.first) / (planned.stride || 1);
    start += planned.count;
  }
  return start;
}

/**
 * Turns a planned move into what it takes on the disks as they are: earlier steps may have renumbered or placed extents
 * otherwise than predicted. Answers `null` when the extents no longer fit.
 */
export function placeMove<M extends Move>(
  move: M,
  source: readonly ExtentRun[],
  target: readonly ExtentRun[],
  extents: number,
): M[] | null {
  if (move.form === 'first') return within(source, 0, 1).length > 0 ? [move] : [];
  const pieces = locate(source, move.pieces);
  const arrived = locate(target, move.pieces);
  if (pieces.length === 0) return [];
  if (move.form === 'disk' && arrived.length === 0 && extentCount(pieces) === extentCount(source))
    return extentCount(pieces) <= extents - extentCount(target) ? [{ ...move, pieces }] : null;

  const moves: M[] = [];
  let taken = target;
  const place = (piece: ExtentRun, toStart: number): void => {
    moves.push({ ...move, form: 'range', pieces: [piece], toStart });
    taken = withRun(taken, { ...piece, start: toStart });
  };
  const whole = (piece: ExtentRun): boolean => move.contiguous.includes(piece.volume);
  // Whatever can lie where it was planned goes first, so that nothing else takes its place.
  const displaced = pieces.filter((piece) => {
    const start = expectedStart(move, piece);
    const fits = (gap: Gap): boolean => gap.start <= start && start + piece.count <= endOf(gap);
    const free = gapsIn(taken, move.floor, Math.min(move.ceiling, extents)).some(fits);
    if (free) place(piece, start);
    return !free;
  });
  for (const piece of displaced.toSorted((a, b) => Number(whole(b)) - Number(whole(a)))) {
    const gaps = gapsIn(taken, move.floor, Math.min(move.ceiling, extents));
    const roomy = gaps.find((gap) => gap.count >= piece.count);
    let done = 0;
    for (const gap of roomy ? [roomy] : whole(piece) ? [] : gaps) {
      const count = Math.min(gap.count, piece.count - done);
      if (count > 0) place(slice(piece, done, count), gap.start);
      done += count;
    }
    if (done < piece.count) return null;
  }
  return joinMoves(moves);
}
