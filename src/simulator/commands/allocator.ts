import { isAvailable, sure } from '../host/lookup.js';
import { lvPath } from '../host/paths.js';
import { forbiddingRule, type Layout } from '../host/policy.js';
import { pvgNames } from '../host/pvg.js';
import { freeSpans, type Span } from '../host/runs.js';
import type { Config, Host, Lv, Pv, Run } from '../host/state.js';
import { memberAt, type Opened } from './access.js';
import { refuse } from './call.js';

/** A disk that may be given extents, with what is still free on it. */
export interface Target {
  readonly pv: Pv;
  readonly index: number;
  readonly free: Span[];
}

/** Some extents of a run, and the place found for them. */
export interface Grant {
  readonly run: Run;
  readonly pv: Pv;
  readonly start: number;
}

/** The disks and PVGs named, in that order; without names, every disk that takes extents. */
export function targetsNamed(host: Host, opened: Opened, names: readonly string[]): Target[] {
  const { group, config } = opened;
  const usable = (pv: Pv): boolean => pv.allocatable && !pv.spare && isAvailable(host, group, pv);
  const pvgs = pvgNames(host, group, config);
  const named = names.flatMap((name) => {
    if (pvgs.includes(name)) return config.pvs.filter((pv, index) => pvgs[index] === name && usable(pv));
    const pv = memberAt(opened, name);
    return usable(pv) ? [pv] : refuse(`Allocation is not allowed on physical volume "${name}".`);
  });
  const pvs = names.length > 0 ? [...new Set(named)] : config.pvs.filter(usable);
  return pvs.map((pv) => ({ pv, index: config.pvs.indexOf(pv), free: freeSpans(pv) }));
}

/** Narrows a target to the free extents that follow `start` without a gap. */
export function startingAt(target: Target, start: number): Target {
  const span = target.free.find((each) => each.start <= start && start < each.start + each.count);
  return { ...target, free: span ? [{ start, count: span.start + span.count - start }] : [] };
}

function take(target: Target, span: Span, count: number): number {
  const { start } = span;
  span.start += count;
  span.count -= count;
  if (span.count === 0) target.free.splice(target.free.indexOf(span), 1);
  return start;
}

/**
 * Finds places for a run, first fit, within the volume's allocation rules; `whole` keeps it in one piece.
 * The targets and the layout are updated, so that later runs see these places as taken.
 */
export function place(
  config: Config,
  lv: Lv,
  run: Run,
  targets: readonly Target[],
  layout: Layout | undefined,
  whole: boolean,
): Grant[] {
  const grants: Grant[] = [];
  const leAt = (step: number): number => run.first + step * run.stride;
  const allows = (target: Target, step: number): boolean =>
    !layout || !forbiddingRule(layout, run.copy, leAt(step), target.index);
  const placement = layout?.copies[run.copy];
  const least = whole ? run.count : 1;
  for (let done = 0; done < run.count;) {
    const suits = (each: Target): boolean =>
      each.free.some((span) => span.count >= least) &&
      Array.from({ length: least }).every((_, step) => allows(each, done + step));
    const target =
      targets.find(suits) ??
      refuse(
        `Cannot find a free physical extent for logical extent ${leAt(done)}\n of logical volume "${lvPath(config, lv)}".`,
      );
    const span = sure(target.free.find((each) => each.count >= least));
    const most = Math.min(span.count, run.count - done);
    let count = placement ? 0 : most;
    for (; placement && count < most && allows(target, done + count); count++)
      placement.pv[leAt(done + count)] = target.index;
    const piece = { ...run, start: run.start + done, count, first: leAt(done) };
    grants.push({ run: piece, pv: target.pv, start: take(target, span, count) });
    done += count;
  }
  return grants;
}
