import { extentCount, type ExtentRun } from '../model/observed.js';

export interface Gap {
  readonly start: number;
  readonly count: number;
}

export const endOf = (run: Gap): number => run.start + run.count;

/** The number of extents up to the last one in use. */
export function usedUpTo(runs: readonly ExtentRun[]): number {
  const last = runs.at(-1);
  return last ? endOf(last) : 0;
}

/** `count` extents of a run, from its `offset`. */
export function slice(run: ExtentRun, offset: number, count: number): ExtentRun {
  return { ...run, start: run.start + offset, count, first: run.first + offset * run.stride };
}

/** The parts of `runs` that lie from extent `from` up to, and without, `to`. */
export function within(runs: readonly ExtentRun[], from: number, to: number): ExtentRun[] {
  const parts: ExtentRun[] = [];
  for (const run of runs) {
    const start = Math.max(run.start, from);
    const count = Math.min(endOf(run), to) - start;
    if (count > 0) parts.push(count === run.count ? run : slice(run, start - run.start, count));
  }
  return parts;
}

export function without(runs: readonly ExtentRun[], gap: Gap): ExtentRun[] {
  return within(runs, 0, gap.start).concat(within(runs, endOf(gap), Infinity));
}

/** `runs` are in order, and stay so. */
export function withRun(runs: readonly ExtentRun[], run: ExtentRun): ExtentRun[] {
  return runs.toSpliced(runs.findLastIndex(({ start }) => start <= run.start) + 1, 0, run);
}

/** The free stretches from `floor` up to, and without, `ceiling`. `runs` are in order. */
export function gapsIn(runs: readonly Gap[], floor: number, ceiling: number): Gap[] {
  const gaps: Gap[] = [];
  let at = floor;
  for (const run of [...runs, { start: ceiling, count: 0 }]) {
    const end = Math.min(run.start, ceiling);
    if (end > at) gaps.push({ start: at, count: end - at });
    at = Math.max(at, endOf(run));
  }
  return gaps;
}

export function holdsLogical(run: ExtentRun, logical: number): boolean {
  const offset = run.stride === 0 ? logical - run.first : (logical - run.first) / run.stride;
  return Number.isInteger(offset) && offset >= 0 && offset < run.count;
}

/** The longest stretches of `run` whose logical extents all pass `test`. */
export function stretches(run: ExtentRun, test: (logical: number) => boolean): ExtentRun[] {
  const found: ExtentRun[] = [];
  let from = 0;
  for (let offset = 0; offset <= run.count; offset++) {
    if (offset < run.count && test(run.first + offset * run.stride)) continue;
    if (offset > from) found.push(slice(run, from, offset - from));
    from = offset + 1;
  }
  return found;
}

/** A quick test for "do any of these runs hold this logical extent of this volume?". */
export function holderOf(runs: readonly ExtentRun[], volume: string): (logical: number) => boolean {
  const own = runs.filter((run) => run.volume === volume && run.first >= 0);
  if (own.length <= 8) return (logical) => own.some((run) => holdsLogical(run, logical));
  const held = new Uint8Array(own.reduce((most, run) => Math.max(most, run.first + run.count * run.stride + 1), 0));
  for (const run of own) for (let offset = 0; offset < run.count; offset++) held[run.first + offset * run.stride] = 1;
  return (logical) => held[logical] === 1;
}

function liesInPlace(runs: readonly ExtentRun[], piece: ExtentRun): boolean {
  const same = within(runs, piece.start, endOf(piece)).filter(
    (run) => run.volume === piece.volume && run.first === piece.first + (run.start - piece.start) * piece.stride,
  );
  return extentCount(same) === piece.count;
}

/** Where the logical extents of `pieces` lie among `runs`, or with `held` false, what else lies there. */
export function locate(runs: readonly ExtentRun[], pieces: readonly ExtentRun[], held = true): ExtentRun[] {
  const holders = new Map(
    [...new Set(pieces.map((piece) => piece.volume))].map((volume) => [volume, holderOf(pieces, volume)]),
  );
  const found = runs.flatMap((run) => {
    const holds = holders.get(run.volume);
    if (!holds) return held ? [] : [run];
    return stretches(run, (logical) => holds(logical) === held);
  });
  // A non-strict mirror may have two copies on one disk. Only their places tell them apart.
  const matched = held ? extentCount(found) : extentCount(runs) - extentCount(found);
  if (matched <= extentCount(pieces) || !pieces.every((piece) => liesInPlace(runs, piece))) return found;
  return held ? [...pieces] : pieces.reduce<ExtentRun[]>(without, [...runs]);
}

export const volumesIn = (runs: readonly ExtentRun[]): string[] => [...new Set(runs.map(({ volume }) => volume))];
