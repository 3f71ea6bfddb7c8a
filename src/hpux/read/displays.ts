import type { LineParser } from '../../engine/manager.js';
import { VgformError } from '../../model/errors.js';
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
