import { sum } from '../../model/lists.js';
import { block, intend, warn, type Disk, type PlanSoFar } from './plan-so-far.js';

/** Extents to clear on one disk. */
export interface ExtentsToFree {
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

/** Whether pvmove may put extents on the disk now. */
export const isOpen = (disk: Disk): boolean => !disk.spare && disk.allocatable !== false;

/** Whether extents may stay on the disk for good. */
export function takesData(disk: Disk): boolean {
  const toBeEmptied = disk.want?.spare === true || (disk.want?.bootable === true && disk.bootable === false);
  return !disk.leaving && isOpen(disk) && disk.want?.allocatable !== false && !toBeEmptied;
}

/** A paste has no extent map: a whole disk can still be planned, on free counts alone. */
export function clearBlindly(plan: PlanSoFar, toFree: ExtentsToFree): void {
  const { disk, from, to, reason } = toFree;
  if (from > 0 || to < disk.extents) {
    warn(
      plan,
      'moves-unknown',
      `Extents ${from}-${Math.min(to, disk.extents) - 1} of ${disk.path} must be free to ${reason}. The snapshot has no extent map, so moves may be missing from this plan.`,
    );
    return;
  }
  const others = plan.disks.filter((other) => other !== disk && takesData(other));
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
      toFree.code,
      `${disk.used} extents must move off ${disk.path} to ${reason}, and the other disks have too little room.`,
      toFree.remedy,
    );
  }
  const pieces = [{ start: 0, count: disk.used, volume: '', first: 0, stride: 1 }];
  const ends = { from: disk.path, to: target.path, toStart: 0, floor: 0, ceiling: target.extents };
  intend(
    plan,
    { kind: 'move', ...ends, pieces, form: 'disk', contiguous: [], extentMiB: plan.extentMiB },
    `move its data off, to ${reason}`,
  );
  [target.used, disk.used, target.runs] = [target.used + disk.used, 0, null];
}
