import { sum } from '../../model/lists.js';
import type { Config, Lv, Pv, Run } from './state.js';

export interface Span {
  start: number;
  count: number;
}

export function usedExtents(pv: Pv): number {
  return sum(pv.runs, (run) => run.count);
}

/** One more than the highest extent in use. */
export function usedUpTo(pv: Pv): number {
  const last = pv.runs.at(-1);
  return last ? last.start + last.count : 0;
}

/** The parts of `runs` that lie in extents `from` up to, but without, `to`. */
export function sliceRuns(runs: readonly Run[], from: number, to: number): Run[] {
  return runs.flatMap((run) => {
    const start = Math.max(run.start, from);
    const count = Math.min(run.start + run.count, to) - start;
    return count > 0 ? [{ ...run, start, count, first: run.first + (start - run.start) * run.stride }] : [];
  });
}

export function usedFrom(pv: Pv, extent: number): number {
  return sum(sliceRuns(pv.runs, extent, Infinity), (run) => run.count);
}

export function freeSpans(pv: Pv): Span[] {
  const spans: Span[] = [];
  let next = 0;
  for (const { start, count } of [...pv.runs, { start: pv.extents, count: 0 }]) {
    if (start > next) spans.push({ start: next, count: start - next });
    next = start + count;
  }
  return spans;
}

/** Sorts runs and joins those that continue each other. */
export function tidyRuns(runs: readonly Run[]): Run[] {
  const tidy: Run[] = [];
  for (const run of runs.toSorted((a, b) => a.start - b.start)) {
    const last = tidy.at(-1);
    if (last && continues(last, run)) tidy[tidy.length - 1] = { ...last, count: last.count + run.count };
    else tidy.push(run);
  }
  return tidy;
}

function continues(last: Run, run: Run): boolean {
  const alike = last.lv === run.lv && last.copy === run.copy && last.stride === run.stride;
  return alike && last.start + last.count === run.start && last.first + last.count * last.stride === run.first;
}

export interface Holding {
  readonly pv: Pv;
  /** The disk's place in the group. */
  readonly index: number;
  readonly runs: readonly Run[];
  readonly extents: number;
}

/** The disks that hold a part of a logical volume. */
export function holdings(config: Config, lv: Lv): Holding[] {
  return config.pvs.flatMap((pv, index) => {
    const runs = pv.runs.filter((run) => run.lv === lv.number);
    return runs.length > 0 ? [{ pv, index, runs, extents: sum(runs, (run) => run.count) }] : [];
  });
}

export function allocatedExtents(config: Config, lv: Lv): number {
  return sum(holdings(config, lv), (holding) => holding.extents);
}

/** Where each logical extent of one mirror copy lies: the disk's place in the group (-1: nowhere), and the extent. */
export interface Placement {
  readonly pv: Int16Array;
  readonly pe: Int32Array;
}

export function placements(lv: Pick<Lv, 'copies' | 'extents'>, held: readonly Holding[]): Placement[] {
  return Array.from({ length: lv.copies }, (_, copy) => {
    const placement = { pv: new Int16Array(lv.extents).fill(-1), pe: new Int32Array(lv.extents) };
    for (const { index, runs } of held) {
      for (const run of runs.filter((each) => each.copy === copy)) {
        for (let step = 0, le = run.first; step < run.count; step++, le += run.stride) {
          placement.pv[le] = index;
          placement.pe[le] = run.start + step;
        }
      }
    }
    return placement;
  });
}
