import type { LineParser } from '../../engine/manager.js';
import type { ExtentRun } from '../../model/observed.js';
import { parsePvdisplay } from './displays.js';
import { lastPart } from './records.js';

/** The logical extent of one that is set aside for snapshots. */
export const NO_LOGICAL_EXTENT = -1;

export type ExtentMap = { readonly runs: readonly ExtentRun[] } | { readonly flaw: string };
const EXTENT_ROW = /^\s*(\d+)\s+(\S+)(?:\s+(\S+)\s+(\d+)\s*$)?/;

/** Folds the rows of `pvdisplay -v` into runs as they arrive. */
export function extentMapParser(): LineParser<ExtentMap> {
  const runs: { -readonly [K in keyof ExtentRun]: ExtentRun[K] }[] = [];
  const names = new Map<string, string>();
  const head: string[] = [];
  let [inMap, next, used, lastPath, flaw] = [false, 0, 0, '', ''];
  // Numbers are padded with zeros, so one that is narrower than the first has lost its end.
  let digits = 0;

  function add(path: string, logical: number): void {
    const run = runs.at(-1);
    used++;
    const sameKind = (run?.first === NO_LOGICAL_EXTENT) === (logical === NO_LOGICAL_EXTENT);
    if (run && sameKind && path === lastPath && run.start + run.count === next) {
      if (run.count === 1 && logical >= run.first) run.stride = logical - run.first;
      if (logical === run.first + run.count * run.stride) {
        run.count++;
        return;
      }
    }
    // A slice of the stream would keep its whole chunk alive.
    const volume = names.get(path) ?? Buffer.from(lastPart(path)).toString();
    if (!names.has(path)) names.set(Buffer.from(path).toString(), volume);
    runs.push({ start: next, count: 1, volume, first: logical, stride: 1 });
    lastPath = path;
  }

  return {
    line(text: string): void {
      const row = inMap ? EXTENT_ROW.exec(text) : null;
      if (!row) {
        inMap ||= /---\s*Physical extents/i.test(text);
        if (!inMap) head.push(text);
        return;
      }
      const [, number = '', status, path, logical] = row;
      if (Number(number) !== next) flaw ||= `extent ${next} is missing`;
      if (status !== 'free') {
        if (path && logical && logical.length >= (digits || Math.min(number.length, 5))) {
          digits ||= logical.length;
          add(path, Number(logical));
        } else if (/\sNO_LXINDEX\s*$/.test(text)) add(/\/\S+/.exec(text)?.[0] ?? '', NO_LOGICAL_EXTENT);
        else flaw ||= `the row of extent ${next} is incomplete`;
      }
      next++;
    },
    end({ exit }): ExtentMap {
      const disk = parsePvdisplay(head.join('\n'));
      if (!disk) return { flaw: 'pvdisplay did not show the disk' };
      if (exit !== 0) flaw ||= `pvdisplay ended with exit ${exit}`;
      if (next !== disk.totalExtents) flaw ||= `it has ${next} of ${disk.totalExtents} extents`;
      if (used !== disk.totalExtents - disk.freeExtents) flaw ||= 'its rows do not add up to Free PE';
      return flaw === '' ? { runs } : { flaw };
    },
  };
}
