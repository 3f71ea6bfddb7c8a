import type { LineParser } from '../../engine/manager.js';
import { VgformError } from '../../model/errors.js';
import type { ExtentRun } from '../../model/observed.js';
import { count, labelReader, lastPart, readCompact, readLabelled, yesOrNo } from './records.js';
import { notKnown } from './replies.js';

const readDiskLabel = labelReader({
  'VG Name': 'group',
  Allocatable: 'allocatable',
  'Total PE': 'total',
  'Free PE': 'free',
});

export interface DiskDisplay {
  readonly group: string;
  readonly allocatable: boolean | null;
  readonly totalExtents: number;
  readonly freeExtents: number;
}

/** Reads `pvdisplay`. Its refusal proves nothing about the disk, and is `null`. */
export function parsePvdisplay(text: string): DiskDisplay | null {
  const fields = readLabelled(text, readDiskLabel);
  const [totalExtents, freeExtents] = [count(fields.total), count(fields.free)];
  if (!fields.group || totalExtents === null || freeExtents === null) return null;
  return { group: lastPart(fields.group), allocatable: yesOrNo(fields.allocatable), totalExtents, freeExtents };
}

export interface DiskLayout {
  readonly dataStartKiB: number | null;
  readonly bootable: boolean | null;
  readonly relocatedBlocks: number | null;
}

/** Reads `pvdisplay -F -d`, whose keys HP documents. */
export function parseDiskLayout(text: string): DiskLayout {
  const fields = readCompact(text.replaceAll('\n', ':'));
  return {
    dataStartKiB: count(fields.data_start),
    bootable: yesOrNo(fields.boot_disk),
    relocatedBlocks: count(fields.relocated_blocks),
  };
}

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

/** Where a volume's extents may lie. */
export interface Policy {
  readonly mirrors: number;
  readonly stripes: number;
  readonly strict: 'disk' | 'group' | 'no';
  readonly contiguous: boolean;
  readonly distributed: boolean;
  readonly relocatesBadBlocks: boolean;
}

const readVolumeLabel = labelReader({
  'Mirror copies': 'mirrors',
  Stripes: 'stripes',
  Allocation: 'allocation',
  'Bad block': 'badBlock',
});

const STRICTNESS = new Map<string, Policy['strict']>([
  ['strict', 'disk'],
  ['PVG-strict', 'group'],
  ['non-strict', 'no'],
]);

export function parseLvdisplay(text: string): Policy | null {
  const fields = readLabelled(text, readVolumeLabel);
  const [mirrors, stripes] = [count(fields.mirrors), count(fields.stripes)];
  const [kind, ...more] = (fields.allocation ?? '').split('/');
  const strict = STRICTNESS.get(kind ?? '');
  if (mirrors === null || stripes === null || !strict) return null;
  return {
    mirrors,
    stripes,
    strict,
    contiguous: more.includes('contiguous'),
    distributed: more.some((word) => word.endsWith('distributed')),
    relocatesBadBlocks: fields.badBlock !== undefined && fields.badBlock.toUpperCase() !== 'NONE',
  };
}

/** The highest disk key in the extent rows of `lvdisplay -k -v`. */
export function highestKeyParser(): LineParser<number> {
  let highest = 0;
  return {
    line(text: string): void {
      for (const [, key] of text.matchAll(/\s(\d+)\s+\d+\s+(?:current|stale)/g))
        highest = Math.max(highest, Number(key));
    },
    end({ exit }): number {
      if (exit > 0)
        throw new VgformError(notKnown('which keys the disks have', `lvdisplay -k -v ended with exit ${exit}`));
      return highest;
    },
  };
}
