import { usedUpTo } from '../../lvm/extents.js';
import { formatSize } from '../../model/size.js';
import { LIMIT_FIELDS, newDataStartKiB, sameLimits, vgraKiB, vgraRoomKiB, type Limits } from '../rules/vgra.js';
import { fitting } from './capacity.js';
import { addDestination } from './membership.js';
import { clearFirstExtent } from './moves.js';
import { block, intend, NeedsFacts, runsOf, warn, type Disk, type PlanSoFar } from './plan-so-far.js';
import { forEachDisk, withMoreDisks } from './retry.js';
import { checkVgra, leastOf, vgraRoomOf, whatFits } from './vgra-bounds.js';

/** vgmodify may lay an empty disk out anew, with no more room than the present VGRA needs. */
export function expectNewLayout(plan: PlanSoFar, disk: Disk): void {
  if (disk.used > 0) return;
  const bootable = disk.bootable === true;
  const nowKiB = vgraRoomKiB(newDataStartKiB(plan.limits, bootable), bootable, plan.extentMiB);
  disk.room = {
    nowKiB: Math.min(nowKiB, vgraRoomOf(plan, disk) ?? nowKiB),
    renumberedKiB: plan.extentMiB * 1024,
  };
}

/** Gives extent 0 to the VGRA on every disk that is short of room, and answers whether that takes `-n`. */
function makeRoom(plan: PlanSoFar, limits: Limits): boolean {
  const need = vgraKiB(limits);
  if (need <= vgraKiB(plan.limits)) return false;
  if (!plan.goal.roomsAsked) throw new NeedsFacts('rooms');
  const isShort = (disk: Disk): boolean => (vgraRoomOf(plan, disk) ?? Infinity) < need;
  if (plan.disks.some((disk) => disk.used > 0 && vgraRoomOf(plan, disk) === null)) {
    warn(
      plan,
      'vgra-room-unknown',
      `The new VGRA needs ${need} KB on each disk, and their room is not known. The host may need extent 0 freed.`,
    );
  }
  for (const disk of plan.disks.filter(
    (other) => other.used > 0 && other.room && other.room.renumberedKiB < need && isShort(other),
  )) {
    const room = disk.room?.renumberedKiB ?? 0;
    block(
      'vgra-too-large',
      `The VGRA needs ${need} KB, and the host offers ${room} KB on ${disk.path} even with renumbering.`,
      `${whatFits(limits, room, leastOf(plan))}.`,
    );
  }
  const clearOne = (disk: Disk): void => {
    if (disk.used === 0 || !isShort(disk)) return;
    const room = Math.min(...plan.disks.map((other) => vgraRoomOf(plan, other) ?? Infinity));
    const remedy = `${whatFits(limits, room, leastOf(plan))}; or add a disk first, with the limits left as they are.`;
    clearFirstExtent(plan, disk, remedy);
  };
  withMoreDisks(
    plan,
    () => addDestination(plan),
    () => forEachDisk(plan, clearOne),
  );

  const short = plan.disks.filter(isShort);
  for (const disk of short) {
    if (disk.extents < 2)
      block(
        'disk-too-small',
        `${disk.path} has no extent to spare for the larger VGRA.`,
        'Remove that disk, or declare smaller limits.',
      );
    disk.runs = disk.runs?.map((run) => ({ ...run, start: run.start - 1 })) ?? null;
    disk.dataStartKiB = disk.dataStartKiB === null ? null : disk.dataStartKiB + plan.extentMiB * 1024;
    disk.room = null;
    disk.extents--;
  }
  return short.some((disk) => disk.used > 0);
}

/** The disk whose data reaches furthest beyond `limit`, if any does. */
function usedBeyond(plan: PlanSoFar, limit: number): { disk: Disk; needs: number } | undefined {
  return plan.disks
    .filter((disk) => disk.extents > limit)
    .map((disk) => ({ disk, needs: Math.max(disk.used, usedUpTo(runsOf(plan, disk) ?? [])) }))
    .sort((a, b) => b.needs - a.needs)
    .find(({ needs }) => needs > limit);
}

/** Plans one vgmodify of the 1.0 limits. With `anyway`, it runs even if they stay, to take in LUN growth offline. */
export function setLimits(plan: PlanSoFar, limits: Limits, why?: string, anyway = false): void {
  if (sameLimits(plan.limits, limits) && !anyway) return;
  checkVgra(limits, plan.extentMiB, plan.disks.find((disk) => disk.bootable)?.path, leastOf(plan));
  const beyond = usedBeyond(plan, limits.maxExtentsPerVolume);
  if (beyond) {
    const message = `maxExtentsPerVolume ${limits.maxExtentsPerVolume} is below what is in use: ${beyond.disk.path} has data in its first ${beyond.needs} extents.`;
    block(
      'limit-below-use',
      message,
      `Declare maxExtentsPerVolume: ${beyond.needs} or more; or size: ${formatSize(limits.maxExtentsPerVolume * plan.extentMiB)} for that disk, to have its end moved off.`,
      'maxExtentsPerVolume',
    );
  }
  const renumber = makeRoom(plan, limits);
  if (plan.disks.length > limits.maxPhysicalVolumes) {
    block(
      'limit-below-use',
      `maxPhysicalVolumes ${limits.maxPhysicalVolumes} is below the ${plan.disks.length} disks in the group.`,
      'Declare a higher limit.',
      'maxPhysicalVolumes',
    );
  }

  const from = plan.limits;
  const changes = LIMIT_FIELDS.filter((field) => from[field] !== limits[field]).map(
    (field) => `${field} from ${from[field]} to ${limits[field]}`,
  );
  const reason = [
    changes.length > 0 && `change ${changes.join(', ')}`,
    why,
    renumber && 'the larger VGRA takes extent 0, and no data moves',
  ];
  intend(
    plan,
    { kind: 'set-limits', from, to: limits, renumber, offline: !plan.goal.onlineLimits },
    reason.filter(Boolean).join('; '),
  );
  plan.limits = limits;
  for (const disk of plan.disks) {
    const extents = plan.goal.onlineLimits ? disk.extents : Math.max(disk.extents, fitting(plan, disk));
    disk.extents = Math.min(extents, limits.maxExtentsPerVolume);
    expectNewLayout(plan, disk);
  }
  if (!plan.goal.onlineLimits)
    warn(
      plan,
      'offline-change',
      "This host's update can change limits only on an inactive group, which also takes in the growth of every LUN.",
    );
}

/** Raises what has to be raised before it is used. A limit that is to fall falls now too, if nothing stands in its way. */
export function raiseLimits(plan: PlanSoFar): void {
  const { limits } = plan.goal;
  if (LIMIT_FIELDS.every((field) => limits[field] <= plan.limits[field])) return;
  const held = usedBeyond(plan, limits.maxExtentsPerVolume) ? plan.limits : limits;
  const maxPhysicalVolumes = Math.max(limits.maxPhysicalVolumes, plan.disks.length);
  const undeclared =
    plan.goal.desired.maxExtentsPerVolume === undefined && limits.maxExtentsPerVolume > plan.limits.maxExtentsPerVolume;
  const why = undeclared ? 'a disk needs that many extents to reach its declared size' : undefined;
  setLimits(plan, { ...limits, maxPhysicalVolumes, maxExtentsPerVolume: held.maxExtentsPerVolume }, why);
}
