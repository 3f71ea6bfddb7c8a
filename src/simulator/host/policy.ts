import { holdings, placements, type Holding, type Placement } from './runs.js';
import type { Config, Lv } from './state.js';

/** Where a volume lies, for judging where one of its extents may go. */
export interface Layout {
  readonly lv: Lv;
  readonly copies: readonly Placement[];
  readonly pvgs: readonly (string | undefined)[];
  readonly strict: boolean;
  readonly pvgStrict: boolean;
  readonly distributed: boolean;
}

export function isContiguous(lv: Lv): boolean {
  return lv.allocation.endsWith('/contiguous');
}

/** Nothing for a volume whose extents may lie anywhere, so that large plain volumes cost nothing. */
export function layoutOf(config: Config, lv: Lv, pvgs: Layout['pvgs']): Layout | undefined {
  const strict = lv.copies > 1 && !lv.allocation.startsWith('non-strict');
  const distributed = lv.allocation.endsWith('/distributed');
  if (!strict && !distributed && lv.stripes < 2) return undefined;
  const pvgStrict = lv.allocation.startsWith('PVG-strict');
  return { lv, copies: placements(lv, holdings(config, lv)), pvgs, strict, pvgStrict, distributed };
}

/** The rule that forbids one copy of a logical extent to lie on the disk at `index`, if any. */
export function forbiddingRule(layout: Layout, copy: number, le: number, index: number): string | undefined {
  const { lv, copies, pvgs } = layout;
  for (let other = 0; layout.strict && other < copies.length; other++) {
    const twin = other === copy ? -1 : (copies[other]?.pv[le] ?? -1);
    if (twin === index) return 'strict';
    if (layout.pvgStrict && twin >= 0 && pvgs[index] !== undefined && pvgs[twin] === pvgs[index]) return 'PVG-strict';
  }
  const own = copies[copy]?.pv;
  if (layout.distributed && (own?.[le - 1] === index || own?.[le + 1] === index)) return 'distributed';
  for (let stripe = 0; stripe < lv.stripes; stripe++) {
    const neighbour = le - (le % lv.stripes) + stripe;
    if (neighbour !== le && own?.[neighbour] === index) return 'striped';
  }
  return undefined;
}

/** The allocation rules that a volume breaks where it lies. */
export function brokenRules(config: Config, lv: Lv, pvgs: Layout['pvgs']): string[] {
  const broken = new Set<string>();
  if (isContiguous(lv) && isSplit(lv, holdings(config, lv))) broken.add('contiguous');
  const layout = layoutOf(config, lv, pvgs);
  layout?.copies.forEach(({ pv }, copy) => {
    pv.forEach((index, le) => {
      const rule = index >= 0 && forbiddingRule(layout, copy, le, index);
      if (rule) broken.add(rule);
    });
  });
  return [...broken];
}

/** Each copy of a contiguous volume keeps one distance between logical and physical extents, on one disk. */
function isSplit(lv: Lv, held: readonly Holding[]): boolean {
  const ascending = held.every(({ runs }) => runs.every((run) => run.stride === 1 || run.count === 1));
  const places = held.flatMap(({ index, runs }) => runs.map((run) => `${run.copy} ${index} ${run.start - run.first}`));
  return !ascending || new Set(places).size > lv.copies;
}
