import { sum } from '../../model/lists.js';
import { wholeGiB } from '../rules/space.js';
import { MOST_DISKS } from '../rules/vgra.js';
import { allowance, ceilingOf, mayGrow } from './capacity.js';
import { takesData } from './extents-to-free.js';
import { setLimits } from './limits.js';
import { addDestination, addDisk, asMember, diskLimit, removeDisk, waitingDestinations } from './membership.js';
import { clear } from './moves.js';
import { attempt, Blocked, type Disk, type Newcomer, type PlanSoFar } from './plan-so-far.js';
import { forEachDisk, withMoreDisks } from './retry.js';
import { largestTotalMiB, setMaxSize } from './sizes.js';

const FOR_A_TIME = 'the old disk and the new one have to be in the group together';

/** Where the VGRA cannot grow by a disk, extents that no disk has are traded for it. */
function raiseDiskLimit(plan: PlanSoFar, newcomer: Newcomer): void {
  const limits = { ...plan.limits, maxPhysicalVolumes: plan.disks.length + 1 };
  const blocked = attempt(plan, () => setLimits(plan, limits, FOR_A_TIME));
  if (!blocked) return;
  const largest = Math.max(...[...plan.disks, asMember(plan, newcomer)].map((disk) => disk.extents));
  if (largest >= limits.maxExtentsPerVolume || plan.goal.version !== '1.0') throw blocked;
  setLimits(plan, { ...limits, maxExtentsPerVolume: largest }, FOR_A_TIME);
}

/** Raises the limit that keeps a new disk out, or cuts it short, while an old one is still there. */
function makeRoomFor(plan: PlanSoFar, newcomer: Newcomer): void {
  if (plan.version === '1.0') {
    const atLimit = plan.disks.length >= diskLimit(plan) && plan.disks.length < MOST_DISKS;
    if (atLimit && plan.goal.roomy) raiseDiskLimit(plan, newcomer);
    return;
  }
  const disk = asMember(plan, newcomer);
  if (disk.extents <= allowance(plan, null)) return;
  const both = largestTotalMiB(plan) + (disk.extents + disk.slack) * plan.extentMiB;
  const declared = plan.goal.maxSizeMiB ?? 0;
  const forATime = plan.goal.roomy && both > declared && plan.disks.some((other) => other.leaving);
  if (forATime) setMaxSize(plan, wholeGiB(both), FOR_A_TIME);
  else if (declared > plan.maxSizeMiB) setMaxSize(plan, declared);
}

/** A function that brings in one more declared disk, and answers whether it could. */
export const adder = (plan: PlanSoFar) => (): boolean =>
  addDestination(plan, (newcomer) => makeRoomFor(plan, newcomer)) || addDestination(plan);

function join(plan: PlanSoFar, newcomer: Newcomer, reason?: string): void {
  makeRoomFor(plan, newcomer);
  if (plan.waiting.includes(newcomer)) addDisk(plan, newcomer, reason);
}

function evacuate(plan: PlanSoFar, disk: Disk): void {
  const addOne = adder(plan);
  // A replacement's data belongs on the new disks, even where it would fit on the others.
  const freeOnNew = (): number =>
    sum(
      plan.disks.filter((other) => other.isNew && takesData(other)),
      (other) => other.extents - other.used,
    );
  while (freeOnNew() < disk.used && addOne());
  const remedy = 'Declare a further or a larger disk, or size: fill for a LUN that has grown.';
  const toFree = { disk, from: 0, to: Infinity, reason: 'remove the disk', code: 'no-room-for-data', remedy };
  try {
    withMoreDisks(plan, addOne, () => clear(plan, toFree));
  } catch (error) {
    // A declared disk that would have helped is the thing to mend.
    const [next] = waitingDestinations(plan);
    const [lack] = error instanceof Blocked ? error.problems : [];
    const [why] = (lack && next && attempt(plan, () => join(plan, next))?.problems) || [];
    if (!lack || !why) throw error;
    const message = `${lack.message} ${next?.want.path} cannot join before it leaves: ${why.message}`;
    throw new Blocked({
      ...lack,
      message,
      remedy: `Free extents on the other disks. Or make room for the new disk first. ${why.remedy}`,
    });
  }
}

/** A disk that is about to leave is the last chance for extents to pass through it, on their way off the other disks' ends. */
function useAsWayStation(plan: PlanSoFar, leaving: Disk): void {
  const losesItsEnd = (disk: Disk): boolean => !disk.leaving && (plan.goal.version !== '1.0' || !mayGrow(disk));
  for (const disk of plan.disks.filter(losesItsEnd)) {
    const reason = 'free its end for a later step';
    const toFree = {
      disk,
      from: ceilingOf(plan, disk),
      to: Infinity,
      reason,
      code: 'no-room-for-data',
      remedy: '',
    };
    attempt(plan, () => {
      withMoreDisks(plan, adder(plan), () => clear(plan, toFree));
      evacuate(plan, leaving);
    });
  }
}

function removeLeaving(plan: PlanSoFar, disk: Disk): void {
  if (plan.goal.lastResort) {
    useAsWayStation(plan, disk);
    attempt(plan, () => evacuate(plan, disk));
    useAsWayStation(plan, disk);
  }
  evacuate(plan, disk);
  const [next] = plan.waiting;
  if (plan.disks.length === 1 && next) join(plan, next, 'a group cannot lose its last disk');
  removeDisk(plan, disk);
}

/** The emptiest go first: each that leaves makes room under the disk limit. */
export function removeAllLeaving(plan: PlanSoFar): void {
  const leaving = plan.disks.filter((other) => other.leaving).toSorted((a, b) => a.used - b.used);
  if (plan.goal.lastResort) forEachDisk(plan, (disk) => removeLeaving(plan, disk), leaving);
  else for (const disk of leaving) removeLeaving(plan, disk);
}
