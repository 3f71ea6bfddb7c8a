import { sum } from '../../model/lists.js';
import { describeSize, formatSize } from '../../model/size.js';
import { groupPath } from '../read/queries.js';
import { usedUpTo } from '../rules/extents.js';
import { sizeHolding } from '../rules/space.js';
import { largestDiskMiB, largestMaxSizeMiB, metadataEstimateMiB, usableLunMiB } from '../rules/versions.js';
import { MOST_EXTENTS_PER_DISK } from '../rules/vgra.js';
import {
  allowance,
  declaredExtents,
  extentsAfterRaise,
  fitting,
  geometryOf,
  maxSizeForAll,
  mayGrow,
  metadataGrowth,
  type Shape,
} from './capacity.js';
import { block, intend, runsOf, warn, type Disk, type Draft, type Goal } from './draft.js';
import { setLimits } from './limits.js';
import { addDestination } from './membership.js';
import { clear } from './moves.js';
import { forEachDisk, withMoreDisks } from './retry.js';

/** The size of all disks, at its largest. */
export const largestTotalMiB = (draft: Draft): number =>
  sum(draft.disks, (disk) => disk.extents + disk.slack) * draft.extentMiB;

/** Takes in what the LUN has beyond its last extent, as far as the limits allow. */
function grow(draft: Draft, goal: Goal, disk: Disk, reason: string): void {
  const reach = Math.min(fitting(draft, goal, disk), allowance(draft, disk));
  if (reach <= disk.extents) return;
  if (!goal.onlineGrowth) return setLimits(draft, goal, draft.limits, reason, true);
  const metadataMiB = goal.desired.metadataReserveMiB ?? null;
  const unsure = disk.slack > 0 || disk.isNew || draft.migrated ? { unsure: true as const } : {};
  intend(draft, goal, { kind: 'grow', disk: disk.path, reach, metadataMiB, ...unsure }, reason);
  const most = Math.floor(((disk.sizeMiB ?? 0) - 1) / draft.extentMiB);
  [disk.recordedMiB, disk.prepared] = [usableLunMiB(disk.sizeMiB, draft.version), false];
  [disk.extents, disk.slack] = [reach, draft.version === '1.0' ? 0 : Math.max(0, most - reach)];
}

/** The LUN size at which the disk's data could stay where it is. */
function growthRemedy(
  draft: Draft,
  goal: Goal,
  disk: Disk,
  [from, to]: readonly [Shape, Shape],
  otherwise: string,
): string {
  const extents = Math.max(1, usedUpTo(runsOf(goal, disk) ?? [])) + metadataGrowth(draft, goal, disk, from, to);
  const lunMiB = Math.floor(disk.sizeMiB ?? 0);
  const sizeMiB = Math.max(sizeHolding(extents, geometryOf(draft, goal, disk, from)), lunMiB + 1);
  const grow = `Grow the LUN of ${disk.path} by ${formatSize(sizeMiB - lunMiB)} or more (to ${formatSize(sizeMiB)})`;
  const [group, maxSize] = [groupPath(goal.desired.name), formatSize(to.maxSizeMiB)];
  const migrates = draft.version !== from.version;
  const review = migrates ? `vgversion -r -V ${from.version} ${group}` : `vgmodify -r -a -S ${maxSize} ${group}`;
  const estimate = `The room is an estimate: if ${review} asks for less, declare that as metadataReserve.`;
  if (!mayGrow(disk)) return `Leave out the size of ${disk.path}, or ${otherwise}. ${estimate}`;
  if (migrates || extents <= allowance(draft, disk)) return `${grow}, or ${otherwise}. ${estimate}`;
  // At its maximum size a group takes in neither growth nor a disk, except in the command that raises it.
  const first = draft.migrated ? 'Migrate first, with maxSize left out. ' : '';
  return `${first}${grow}, then run vgmodify -E -a -S ${maxSize} ${group} by hand. ${estimate}`;
}

/** Moves off whatever lies beyond each disk's `ceiling`, which 2.x metadata takes in going from one shape to another. */
export function clearEnds(
  draft: Draft,
  goal: Goal,
  shapes: readonly [from: Shape, to: Shape],
  ceiling: (disk: Disk) => number,
  addOne: () => boolean,
): void {
  const clearOne = (disk: Disk): void => {
    const keep = ceiling(disk);
    if (keep >= disk.extents) return;
    const otherwise = keep < 1 ? 'replace that disk' : 'declare another disk';
    const [code, remedy] = ['no-room-for-metadata', growthRemedy(draft, goal, disk, shapes, otherwise)];
    if (keep < 1) block(code, `${disk.path} is too small to hold the metadata and an extent.`, remedy, 'maxSize');
    const reason = 'make room for 2.x metadata at its end';
    clear(draft, goal, { disk, from: keep, to: Infinity, ceiling, reason, code, remedy });
  };
  withMoreDisks(draft, addOne, () => forEachDisk(draft, clearOne));
}

function makeRoomForMaxSize(draft: Draft, goal: Goal, maxSizeMiB: number): void {
  const shape = { version: draft.version, maxSizeMiB };
  const kept = (disk: Disk): number => extentsAfterRaise(draft, goal, disk, disk.extents, draft, shape);
  for (const disk of draft.disks.filter(mayGrow)) {
    if (fitting(draft, goal, disk) > disk.extents && Math.max(1, usedUpTo(runsOf(goal, disk) ?? [])) > kept(disk)) {
      grow(draft, goal, disk, `take in the growth of ${disk.path}, so that the larger metadata needs no move`);
    }
  }
  clearEnds(draft, goal, [draft, shape], kept, () => addDestination(draft, goal));
  for (const disk of draft.disks) {
    const extents = kept(disk);
    [disk.extents, disk.slack] = [extents, disk.slack + disk.extents - extents];
  }
  draft.overheadMiB = null;
}

export function setMaxSize(draft: Draft, goal: Goal, maxSizeMiB: number, why?: string): void {
  const from = draft.maxSizeMiB;
  if (maxSizeMiB === from && !draft.migrated) return;
  if (maxSizeMiB > largestMaxSizeMiB(draft.extentMiB)) {
    block(
      'size-beyond-extent-size',
      `The group would need ${formatSize(maxSizeMiB)}, more than its extent size allows.`,
      'Use fewer or smaller disks.',
      'maxSize',
    );
  }
  if (maxSizeMiB > from) makeRoomForMaxSize(draft, goal, maxSizeMiB);
  else if (largestTotalMiB(draft) > maxSizeMiB && maxSizeMiB < from) {
    const message = `maxSize ${formatSize(maxSizeMiB)} is below the ${describeSize(largestTotalMiB(draft))} of the group's disks.`;
    block('limit-below-use', message, `Declare maxSize: ${maxSizeForAll(draft)} or more, or fewer disks.`, 'maxSize');
  } else {
    // Smaller metadata gives extents back.
    const estimate = (size: number): number => metadataEstimateMiB(draft.version, size, draft.extentMiB);
    const freed = maxSizeMiB < from ? Math.ceil((estimate(from) - estimate(maxSizeMiB)) / draft.extentMiB) + 1 : 0;
    for (const disk of draft.disks)
      disk.slack = Math.max(
        disk.slack,
        Math.min(disk.slack + freed, Math.floor(((disk.sizeMiB ?? Infinity) - 1) / draft.extentMiB) - disk.extents),
      );
  }
  const reason = draft.migrated
    ? `set the maximum size to ${formatSize(maxSizeMiB)}`
    : `change the maximum size from ${formatSize(from)} to ${formatSize(maxSizeMiB)}`;
  intend(
    draft,
    goal,
    { kind: 'set-max-size', from: draft.migrated ? null : from, to: maxSizeMiB },
    why ? `${reason}; ${why}` : reason,
  );
  [draft.maxSizeMiB, draft.migrated] = [maxSizeMiB, false];
}

/** Grows the disks that are to be larger, and new ones that a limit had cut short. */
export function growDeclared(draft: Draft, goal: Goal): void {
  for (const disk of draft.disks) {
    const wanted = declaredExtents(draft, goal, disk) ?? (disk.isNew ? fitting(draft, goal, disk) : 0);
    if (wanted > disk.extents) grow(draft, goal, disk, `use the room that ${disk.path} has beyond its last extent`);
  }
}

/** A declared size that a limit keeps a disk from is a blocker; capacity lost without a declared size is a warning. */
export function checkStranded(draft: Draft, goal: Goal, trimmed: boolean): void {
  for (const disk of draft.disks) {
    const most = largestDiskMiB(draft.version);
    const excess = disk.isNew && mayGrow(disk) ? (disk.sizeMiB ?? 0) - most : 0;
    if (excess > 0)
      warn(
        draft,
        'capacity-stranded',
        `Version ${draft.version} uses at most ${formatSize(most)} of a disk, which leaves ${describeSize(excess)} of ${disk.path} unused.`,
      );
    const declared = declaredExtents(draft, goal, disk);
    const wanted = declared ?? (disk.isNew || trimmed ? fitting(draft, goal, disk) : 0);
    if (wanted <= disk.extents || (declared === null && wanted <= allowance(draft, disk))) continue;
    const [field, now, needed] =
      draft.version === '1.0'
        ? ['maxExtentsPerVolume', draft.limits.maxExtentsPerVolume, wanted]
        : ['maxSize', formatSize(draft.maxSizeMiB), maxSizeForAll(draft)];
    const message = `${field} ${now} leaves ${describeSize((wanted - disk.extents) * draft.extentMiB)} of ${disk.path} unused.`;
    const beyond = draft.version === '1.0' && wanted > MOST_EXTENTS_PER_DISK;
    const remedy = beyond
      ? 'No 1.0 limit is that high: use version 2.1, or a smaller LUN.'
      : `Declare ${field}: ${needed} to use all of it.`;
    if (declared !== null) block('limit-below-size', message, remedy, field);
    warn(draft, 'capacity-stranded', `${message} ${remedy}`);
  }
}
