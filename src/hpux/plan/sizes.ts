import { usedUpTo } from '../../lvm/extents.js';
import { sum } from '../../model/lists.js';
import { describeSize, formatSize } from '../../model/size.js';
import { groupPath } from '../read/queries.js';
import { sizeHolding } from '../rules/space.js';
import { largestDiskMiB, largestMaxSizeMiB, metadataEstimateMiB, usableLunMiB } from '../rules/versions.js';
import { MOST_EXTENTS_PER_DISK } from '../rules/vgra.js';
import * as capacity from './capacity.js';
import { setLimits } from './limits.js';
import { addDestination } from './membership.js';
import { clear } from './moves.js';
import { block, intend, runsOf, warn, type Disk, type PlanSoFar } from './plan-so-far.js';
import { forEachDisk, withMoreDisks } from './retry.js';

/** The size of all disks, at its largest. */
export const largestTotalMiB = (plan: PlanSoFar): number =>
  sum(plan.disks, (disk) => disk.extents + disk.slack) * plan.extentMiB;

/** Takes in what the LUN has beyond its last extent, as far as the limits allow. */
function grow(plan: PlanSoFar, disk: Disk, reason: string): void {
  const reach = Math.min(capacity.fitting(plan, disk), capacity.allowance(plan, disk));
  if (reach <= disk.extents) return;
  if (!plan.goal.onlineGrowth) return setLimits(plan, plan.limits, reason, true);
  const metadataMiB = plan.goal.desired.metadataReserveMiB ?? null;
  const unsure = disk.slack > 0 || disk.isNew || plan.migrated ? { unsure: true as const } : {};
  intend(plan, { kind: 'grow', disk: disk.path, reach, metadataMiB, ...unsure }, reason);
  const most = Math.floor(((disk.sizeMiB ?? 0) - 1) / plan.extentMiB);
  [disk.recordedMiB, disk.prepared] = [usableLunMiB(disk.sizeMiB, plan.version), false];
  [disk.extents, disk.slack] = [reach, plan.version === '1.0' ? 0 : Math.max(0, most - reach)];
}

/** The LUN size at which the disk's data could stay where it is. */
function growthRemedy(
  plan: PlanSoFar,
  disk: Disk,
  [from, to]: readonly [capacity.Shape, capacity.Shape],
  otherwise: string,
): string {
  const extents = Math.max(1, usedUpTo(runsOf(plan, disk) ?? [])) + capacity.metadataGrowth(plan, disk, from, to);
  const lunMiB = Math.floor(disk.sizeMiB ?? 0);
  const sizeMiB = Math.max(sizeHolding(extents, capacity.geometryOf(plan, disk, from)), lunMiB + 1);
  const grow = `Grow the LUN of ${disk.path} by ${formatSize(sizeMiB - lunMiB)} or more (to ${formatSize(sizeMiB)})`;
  const [group, maxSize] = [groupPath(plan.goal.desired.name), formatSize(to.maxSizeMiB)];
  const migrates = plan.version !== from.version;
  const review = migrates ? `vgversion -r -V ${from.version} ${group}` : `vgmodify -r -a -S ${maxSize} ${group}`;
  const estimate = `The room is an estimate: if ${review} asks for less, declare that as metadataReserve.`;
  if (!capacity.mayGrow(disk)) return `Leave out the size of ${disk.path}, or ${otherwise}. ${estimate}`;
  if (migrates || extents <= capacity.allowance(plan, disk)) return `${grow}, or ${otherwise}. ${estimate}`;
  // At its maximum size a group takes in neither growth nor a disk, except in the command that raises it.
  const first = plan.migrated ? 'Migrate first, with maxSize left out. ' : '';
  return `${first}${grow}, then run vgmodify -E -a -S ${maxSize} ${group} by hand. ${estimate}`;
}

/** Moves off whatever lies beyond each disk's `ceiling`, which 2.x metadata takes in going from one shape to another. */
export function clearEnds(
  plan: PlanSoFar,
  shapes: readonly [from: capacity.Shape, to: capacity.Shape],
  ceiling: (disk: Disk) => number,
  addOne: () => boolean,
): void {
  const clearOne = (disk: Disk): void => {
    const keep = ceiling(disk);
    if (keep >= disk.extents) return;
    const otherwise = keep < 1 ? 'replace that disk' : 'declare another disk';
    const [code, remedy] = ['no-room-for-metadata', growthRemedy(plan, disk, shapes, otherwise)];
    if (keep < 1) block(code, `${disk.path} is too small to hold the metadata and an extent.`, remedy, 'maxSize');
    const reason = 'make room for 2.x metadata at its end';
    clear(plan, { disk, from: keep, to: Infinity, ceiling, reason, code, remedy });
  };
  withMoreDisks(plan, addOne, () => forEachDisk(plan, clearOne));
}

function makeRoomForMaxSize(plan: PlanSoFar, maxSizeMiB: number): void {
  const shape = { version: plan.version, maxSizeMiB };
  const kept = (disk: Disk): number => capacity.extentsAfterRaise(plan, disk, disk.extents, plan, shape);
  for (const disk of plan.disks.filter(capacity.mayGrow)) {
    if (capacity.fitting(plan, disk) > disk.extents && Math.max(1, usedUpTo(runsOf(plan, disk) ?? [])) > kept(disk)) {
      grow(plan, disk, `take in the growth of ${disk.path}, so that the larger metadata needs no move`);
    }
  }
  clearEnds(plan, [plan, shape], kept, () => addDestination(plan));
  for (const disk of plan.disks) {
    const extents = kept(disk);
    [disk.extents, disk.slack] = [extents, disk.slack + disk.extents - extents];
  }
  plan.overheadMiB = null;
}

export function setMaxSize(plan: PlanSoFar, maxSizeMiB: number, why?: string): void {
  const from = plan.maxSizeMiB;
  if (maxSizeMiB === from && !plan.migrated) return;
  if (maxSizeMiB > largestMaxSizeMiB(plan.extentMiB)) {
    block(
      'size-beyond-extent-size',
      `The group would need ${formatSize(maxSizeMiB)}, more than its extent size allows.`,
      'Use fewer or smaller disks.',
      'maxSize',
    );
  }
  if (maxSizeMiB > from) makeRoomForMaxSize(plan, maxSizeMiB);
  else if (largestTotalMiB(plan) > maxSizeMiB && maxSizeMiB < from) {
    const message = `maxSize ${formatSize(maxSizeMiB)} is below the ${describeSize(largestTotalMiB(plan))} of the group's disks.`;
    block(
      'limit-below-use',
      message,
      `Declare maxSize: ${capacity.maxSizeForAll(plan)} or more, or fewer disks.`,
      'maxSize',
    );
  } else {
    // Smaller metadata gives extents back.
    const estimate = (size: number): number => metadataEstimateMiB(plan.version, size, plan.extentMiB);
    const freed = maxSizeMiB < from ? Math.ceil((estimate(from) - estimate(maxSizeMiB)) / plan.extentMiB) + 1 : 0;
    for (const disk of plan.disks)
      disk.slack = Math.max(
        disk.slack,
        Math.min(disk.slack + freed, Math.floor(((disk.sizeMiB ?? Infinity) - 1) / plan.extentMiB) - disk.extents),
      );
  }
  const reason = plan.migrated
    ? `set the maximum size to ${formatSize(maxSizeMiB)}`
    : `change the maximum size from ${formatSize(from)} to ${formatSize(maxSizeMiB)}`;
  intend(
    plan,
    { kind: 'set-max-size', from: plan.migrated ? null : from, to: maxSizeMiB },
    why ? `${reason}; ${why}` : reason,
  );
  [plan.maxSizeMiB, plan.migrated] = [maxSizeMiB, false];
}

/** Grows the disks that are to be larger, and new ones that a limit had cut short. */
export function growDeclared(plan: PlanSoFar): void {
  for (const disk of plan.disks) {
    const wanted = capacity.declaredExtents(plan, disk) ?? (disk.isNew ? capacity.fitting(plan, disk) : 0);
    if (wanted > disk.extents) grow(plan, disk, `use the room that ${disk.path} has beyond its last extent`);
  }
}

/** A declared size that a limit keeps a disk from is a blocker; capacity lost without a declared size is a warning. */
export function checkStranded(plan: PlanSoFar, trimmed: boolean): void {
  for (const disk of plan.disks) {
    const most = largestDiskMiB(plan.version);
    const excess = disk.isNew && capacity.mayGrow(disk) ? (disk.sizeMiB ?? 0) - most : 0;
    if (excess > 0)
      warn(
        plan,
        'capacity-stranded',
        `Version ${plan.version} uses at most ${formatSize(most)} of a disk, which leaves ${describeSize(excess)} of ${disk.path} unused.`,
      );
    const declared = capacity.declaredExtents(plan, disk);
    const wanted = declared ?? (disk.isNew || trimmed ? capacity.fitting(plan, disk) : 0);
    if (wanted <= disk.extents || (declared === null && wanted <= capacity.allowance(plan, disk))) continue;
    const [field, now, needed] =
      plan.version === '1.0'
        ? ['maxExtentsPerVolume', plan.limits.maxExtentsPerVolume, wanted]
        : ['maxSize', formatSize(plan.maxSizeMiB), capacity.maxSizeForAll(plan)];
    const message = `${field} ${now} leaves ${describeSize((wanted - disk.extents) * plan.extentMiB)} of ${disk.path} unused.`;
    const beyond = plan.version === '1.0' && wanted > MOST_EXTENTS_PER_DISK;
    const remedy = beyond
      ? 'No 1.0 limit is that high: use version 2.1, or a smaller LUN.'
      : `Declare ${field}: ${needed} to use all of it.`;
    if (declared !== null) block('limit-below-size', message, remedy, field);
    warn(plan, 'capacity-stranded', `${message} ${remedy}`);
  }
}
