import { formatSize } from '../../model/size.js';
import { DEFAULT_UNSHARE_KIB } from '../rules/versions.js';
import { MOST_DISKS } from '../rules/vgra.js';
import { allowance, ceilingOf, extentsAfterMigration, migratedShape } from './capacity.js';
import {
  attempt,
  block,
  diskGroupsIn,
  intend,
  sum,
  warn,
  type Blocked,
  type Disk,
  type Draft,
  type Goal,
  type Newcomer,
} from './draft.js';
import { loosenDisks, tightenDisks } from './flags.js';
import { raiseLimits, setLimits } from './limits.js';
import { addDestination, addDisk, asMember, diskLimit, removeDisk } from './membership.js';
import { clear, takesData, withMoreDisks } from './moves.js';
import { checkStranded, clearEnds, growDeclared, largestTotalMiB, setMaxSize, shrinkDeclared } from './sizes.js';

const FOR_A_TIME = 'the old disk and the new one have to be in the group together';

/** Raises the limit that keeps a new disk out, or cuts it short, while an old one is still there. */
function makeRoomFor(draft: Draft, goal: Goal, newcomer: Newcomer): void {
  if (draft.version === '1.0') {
    const atLimit = draft.disks.length >= diskLimit(draft) && draft.disks.length < MOST_DISKS;
    if (atLimit && goal.roomy)
      setLimits(draft, goal, { ...draft.limits, maxPhysicalVolumes: draft.disks.length + 1 }, FOR_A_TIME);
    return;
  }
  const disk = asMember(draft, goal, newcomer);
  if (disk.extents <= allowance(draft, null)) return;
  const both = largestTotalMiB(draft) + (disk.extents + disk.slack) * draft.extentMiB;
  const declared = goal.maxSizeMiB ?? 0;
  const forATime = goal.roomy && both > declared && draft.disks.some((other) => other.leaving);
  if (forATime) setMaxSize(draft, goal, Math.ceil(both / 1024) * 1024, FOR_A_TIME);
  else if (declared > draft.maxSizeMiB) setMaxSize(draft, goal, declared);
}

const adder = (draft: Draft, goal: Goal) => (): boolean =>
  addDestination(draft, goal, (newcomer) => makeRoomFor(draft, goal, newcomer)) || addDestination(draft, goal);

function removeLeaving(draft: Draft, goal: Goal, disk: Disk): void {
  const addOne = adder(draft, goal);
  // A replacement's data belongs on the new disks, even where it would fit on the others.
  const freeOnNew = (): number =>
    sum(
      draft.disks.filter((other) => other.isNew && takesData(other)),
      (other) => other.extents - other.used,
    );
  while (freeOnNew() < disk.used && addOne());
  const remedy = 'Declare a further or a larger disk, or size: fill for a LUN that has grown.';
  withMoreDisks(draft, addOne, () =>
    clear(draft, goal, { disk, from: 0, to: Infinity, reason: 'remove the disk', code: 'no-room-for-data', remedy }),
  );
  const [next] = draft.waiting;
  if (draft.disks.length === 1 && next) {
    makeRoomFor(draft, goal, next);
    addDisk(draft, goal, next, 'a group cannot lose its last disk');
  }
  removeDisk(draft, goal, disk);
}

/** The emptiest go first: each that leaves makes room under the disk limit. */
function removeAllLeaving(draft: Draft, goal: Goal): void {
  for (const disk of draft.disks.filter((other) => other.leaving).toSorted((a, b) => a.used - b.used))
    removeLeaving(draft, goal, disk);
}

function migrate(draft: Draft, goal: Goal): void {
  const from = draft.version;
  const blocker = draft.disks.find((disk) => disk.bootable || disk.spare);
  if (blocker?.bootable) {
    const remedy =
      from === '1.0'
        ? 'If nothing boots from it, declare it with bootable: false.'
        : 'Replace it with a disk that is not bootable.';
    block(
      'bootable-disk',
      `${blocker.path} is bootable, and vgversion refuses a group with a boot disk.`,
      remedy,
      'version',
    );
  }
  if (blocker)
    block(
      'spare-unsupported',
      `${blocker.path} is a spare, and version 2.x has none.`,
      'Leave spare out.',
      'physicalVolumes',
    );
  // The room for the final maximum size is made now too, so that nothing has to move twice.
  const ceiling = (disk: Disk): number =>
    typeof disk.want?.size === 'number' ? extentsAfterMigration(draft, goal, disk) : ceilingOf(draft, goal, disk);
  clearEnds(draft, goal, ceiling, adder(draft, goal));

  const unshareKiB = goal.version === '2.2' ? (goal.desired.unshareUnitKiB ?? null) : null;
  const unshare = goal.version === '2.2' ? `, with an unshare unit of ${unshareKiB ?? DEFAULT_UNSHARE_KIB} KB` : '';
  intend(
    draft,
    goal,
    { kind: 'migrate', from, to: goal.version, unshareKiB, diskGroups: diskGroupsIn(draft) },
    `migrate from version ${from} to ${goal.version}${unshare}`,
  );
  const shape = migratedShape(draft, goal);
  for (const disk of draft.disks) {
    const extents = extentsAfterMigration(draft, goal, disk);
    [disk.extents, disk.slack] = [extents, disk.slack + disk.extents - extents];
  }
  // Between 2.x versions HP says that all settings are kept, so only a declared size is checked afterwards.
  Object.assign(draft, shape, { migrated: from === '1.0' || goal.desired.maxSizeMiB !== undefined, overheadMiB: null });
  if (from === '1.0' && goal.maxSizeMiB === null) {
    warn(
      draft,
      'max-size-unknown',
      `HP does not say what maximum size a migrated group gets (${formatSize(shape.maxSizeMiB)} is likely). Declare maxSize to fix it.`,
    );
  }
}

/** Everything that follows once the group has its version and its first limits. */
export function finishRoute(draft: Draft, goal: Goal, firstMaxExtents: number): void {
  const addOne = adder(draft, goal);
  const { maxSizeMiB } = goal;
  if (maxSizeMiB !== null && maxSizeMiB >= draft.maxSizeMiB) setMaxSize(draft, goal, maxSizeMiB);
  growDeclared(draft, goal);
  shrinkDeclared(draft, goal, addOne);
  if (draft.version === '1.0') setLimits(draft, goal, goal.limits);
  else if (maxSizeMiB !== null) setMaxSize(draft, goal, maxSizeMiB);
  for (const newcomer of draft.waiting) addDisk(draft, goal, newcomer);
  growDeclared(draft, goal);
  shrinkDeclared(draft, goal, addOne);
  tightenDisks(draft, goal, addOne);
  checkStranded(draft, goal, draft.version === '1.0' && goal.limits.maxExtentsPerVolume < firstMaxExtents);
}

/** With `late`, disks are replaced after the migration, or before the 1.0 limits change, rather than the other way round. */
function route(draft: Draft, goal: Goal, late: boolean): void {
  const migrates = draft.version !== goal.version;
  const firstMaxExtents = draft.limits.maxExtentsPerVolume;
  loosenDisks(draft, goal);
  for (const disk of draft.disks)
    if (disk.leaving && disk.used === 0 && draft.disks.length > 1) removeDisk(draft, goal, disk);
  if (goal.version === '1.0' && !late) raiseLimits(draft, goal);
  if (!migrates) growDeclared(draft, goal);
  if (!migrates || !late) removeAllLeaving(draft, goal);
  if (migrates) migrate(draft, goal);
  removeAllLeaving(draft, goal);
  finishRoute(draft, goal, firstMaxExtents);
}

/** Tries the orders of work from the most to the least natural. If none leads anywhere, the first says why. */
export function findRoute(draft: Draft, goal: Goal): Blocked | null {
  let first: Blocked | null = null;
  for (const late of [false, true]) {
    for (const roomy of [true, false]) {
      const blocked = attempt(draft, () => route(draft, { ...goal, roomy }, late));
      if (!blocked) return null;
      first ??= blocked;
    }
  }
  return first;
}

export function removeGroup(draft: Draft, goal: Goal): void {
  for (const disk of draft.disks.slice(1).toReversed())
    removeDisk(draft, goal, disk, 'vgremove needs a group of one disk');
  intend(draft, goal, { kind: 'remove-group' }, 'the group is declared absent and has no logical volumes');
}
