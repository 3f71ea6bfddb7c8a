import { sum } from '../../model/lists.js';
import { wholeGiB } from '../rules/space.js';
import { MOST_DISKS } from '../rules/vgra.js';
import { allowance, ceilingOf, mayGrow } from './capacity.js';
import { takesData } from './clearance.js';
import { attempt, Blocked, type Disk, type Draft, type Goal, type Newcomer } from './draft.js';
import { setLimits } from './limits.js';
import { addDestination, addDisk, asMember, diskLimit, removeDisk, waitingDestinations } from './membership.js';
import { clear } from './moves.js';
import { forEachDisk, withMoreDisks } from './retry.js';
import { largestTotalMiB, setMaxSize } from './sizes.js';

const FOR_A_TIME = 'the old disk and the new one have to be in the group together';

/** Where the VGRA cannot grow by a disk, extents that no disk has are traded for it. */
function raiseDiskLimit(draft: Draft, goal: Goal, newcomer: Newcomer): void {
  const limits = { ...draft.limits, maxPhysicalVolumes: draft.disks.length + 1 };
  const blocked = attempt(draft, () => setLimits(draft, goal, limits, FOR_A_TIME));
  if (!blocked) return;
  const largest = Math.max(...[...draft.disks, asMember(draft, goal, newcomer)].map((disk) => disk.extents));
  if (largest >= limits.maxExtentsPerVolume || goal.version !== '1.0') throw blocked;
  setLimits(draft, goal, { ...limits, maxExtentsPerVolume: largest }, FOR_A_TIME);
}

/** Raises the limit that keeps a new disk out, or cuts it short, while an old one is still there. */
function makeRoomFor(draft: Draft, goal: Goal, newcomer: Newcomer): void {
  if (draft.version === '1.0') {
    const atLimit = draft.disks.length >= diskLimit(draft) && draft.disks.length < MOST_DISKS;
    if (atLimit && goal.roomy) raiseDiskLimit(draft, goal, newcomer);
    return;
  }
  const disk = asMember(draft, goal, newcomer);
  if (disk.extents <= allowance(draft, null)) return;
  const both = largestTotalMiB(draft) + (disk.extents + disk.slack) * draft.extentMiB;
  const declared = goal.maxSizeMiB ?? 0;
  const forATime = goal.roomy && both > declared && draft.disks.some((other) => other.leaving);
  if (forATime) setMaxSize(draft, goal, wholeGiB(both), FOR_A_TIME);
  else if (declared > draft.maxSizeMiB) setMaxSize(draft, goal, declared);
}

/** A function that brings in one more declared disk, and answers whether it could. */
export const adder = (draft: Draft, goal: Goal) => (): boolean =>
  addDestination(draft, goal, (newcomer) => makeRoomFor(draft, goal, newcomer)) || addDestination(draft, goal);

function join(draft: Draft, goal: Goal, newcomer: Newcomer, reason?: string): void {
  makeRoomFor(draft, goal, newcomer);
  if (draft.waiting.includes(newcomer)) addDisk(draft, goal, newcomer, reason);
}

function evacuate(draft: Draft, goal: Goal, disk: Disk): void {
  const addOne = adder(draft, goal);
  // A replacement's data belongs on the new disks, even where it would fit on the others.
  const freeOnNew = (): number =>
    sum(
      draft.disks.filter((other) => other.isNew && takesData(other)),
      (other) => other.extents - other.used,
    );
  while (freeOnNew() < disk.used && addOne());
  const remedy = 'Declare a further or a larger disk, or size: fill for a LUN that has grown.';
  const clearance = { disk, from: 0, to: Infinity, reason: 'remove the disk', code: 'no-room-for-data', remedy };
  try {
    withMoreDisks(draft, addOne, () => clear(draft, goal, clearance));
  } catch (error) {
    // A declared disk that would have helped is the thing to mend.
    const [next] = waitingDestinations(draft, goal);
    const [lack] = error instanceof Blocked ? error.problems : [];
    const [why] = (lack && next && attempt(draft, () => join(draft, goal, next))?.problems) || [];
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
function useAsWayStation(draft: Draft, goal: Goal, leaving: Disk): void {
  const losesItsEnd = (disk: Disk): boolean => !disk.leaving && (goal.version !== '1.0' || !mayGrow(disk));
  for (const disk of draft.disks.filter(losesItsEnd)) {
    const reason = 'free its end for a later step';
    const clearance = {
      disk,
      from: ceilingOf(draft, goal, disk),
      to: Infinity,
      reason,
      code: 'no-room-for-data',
      remedy: '',
    };
    attempt(draft, () => {
      withMoreDisks(draft, adder(draft, goal), () => clear(draft, goal, clearance));
      evacuate(draft, goal, leaving);
    });
  }
}

function removeLeaving(draft: Draft, goal: Goal, disk: Disk): void {
  if (goal.lastResort) {
    useAsWayStation(draft, goal, disk);
    attempt(draft, () => evacuate(draft, goal, disk));
    useAsWayStation(draft, goal, disk);
  }
  evacuate(draft, goal, disk);
  const [next] = draft.waiting;
  if (draft.disks.length === 1 && next) join(draft, goal, next, 'a group cannot lose its last disk');
  removeDisk(draft, goal, disk);
}

/** The emptiest go first: each that leaves makes room under the disk limit. */
export function removeAllLeaving(draft: Draft, goal: Goal): void {
  const leaving = draft.disks.filter((other) => other.leaving).toSorted((a, b) => a.used - b.used);
  if (goal.lastResort) forEachDisk(draft, (disk) => removeLeaving(draft, goal, disk), leaving);
  else for (const disk of leaving) removeLeaving(draft, goal, disk);
}
