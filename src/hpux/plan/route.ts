import { formatSize } from '../../model/size.js';
import { DEFAULT_UNSHARE_KIB } from '../rules/versions.js';
import { ceilingOf, extentsAfterMigration, lastShape, migratedShape } from './capacity.js';
import { attempt, block, diskGroupsIn, intend, warn, type Blocked, type Disk, type Draft, type Goal } from './draft.js';
import { loosenDisks, tightenDisks } from './flags.js';
import { raiseLimits, setLimits } from './limits.js';
import { addDisk, removeDisk } from './membership.js';
import { adder, removeAllLeaving } from './replace.js';
import { shrinkDeclared, warnOfUnconfirmedShrinks } from './shrink.js';
import { checkStranded, clearEnds, growDeclared, setMaxSize } from './sizes.js';

function migrate(draft: Draft, goal: Goal): void {
  const from = draft.version;
  // A disk that stays has been named by `migrationBlockers`; one that leaves rules out this order of work.
  const unfit = draft.disks.find((disk) => disk.leaving && (disk.bootable || disk.spare || disk.badBlocks));
  if (unfit)
    block(
      'no-room-for-data',
      `${unfit.path} has to leave before the migration.`,
      'Declare another disk to take its data.',
    );
  const shape = migratedShape(draft, goal);
  // The room for the final maximum size is made now too, so that nothing has to move twice.
  const ceiling = (disk: Disk): number =>
    typeof disk.want?.size === 'number' ? extentsAfterMigration(draft, goal, disk) : ceilingOf(draft, goal, disk);
  clearEnds(draft, goal, [shape, lastShape(goal, shape)], ceiling, adder(draft, goal));

  const unshareKiB = goal.version === '2.2' ? (goal.desired.unshareUnitKiB ?? null) : null;
  const unshare = goal.version === '2.2' ? `, with an unshare unit of ${unshareKiB ?? DEFAULT_UNSHARE_KIB} KB` : '';
  intend(
    draft,
    goal,
    { kind: 'migrate', from, to: goal.version, unshareKiB, diskGroups: diskGroupsIn(draft) },
    `migrate from version ${from} to ${goal.version}${unshare}`,
  );
  for (const disk of draft.disks) {
    const extents = extentsAfterMigration(draft, goal, disk);
    [disk.extents, disk.slack] = [extents, disk.slack + disk.extents - extents];
  }
  // Between 2.x versions HP says that all settings are kept, so only a declared size is checked afterwards.
  Object.assign(draft, migratedShape(draft, goal), {
    migrated: from === '1.0' || goal.desired.maxSizeMiB !== undefined,
    overheadMiB: null,
  });
  if (from === '1.0' && goal.maxSizeMiB === null) {
    warn(
      draft,
      'max-size-unknown',
      `HP does not say what maximum size a migrated group gets (${formatSize(draft.maxSizeMiB)} is likely). Declare maxSize to fix it.`,
    );
  }
}

function raiseMaxSize(draft: Draft, goal: Goal): void {
  if (goal.maxSizeMiB !== null && goal.maxSizeMiB >= draft.maxSizeMiB) setMaxSize(draft, goal, goal.maxSizeMiB);
}

/** Everything that follows once the group has its version and its first limits. */
export function finishRoute(draft: Draft, goal: Goal, firstMaxExtents: number): void {
  const addOne = adder(draft, goal);
  const { maxSizeMiB } = goal;
  raiseMaxSize(draft, goal);
  growDeclared(draft, goal);
  shrinkDeclared(draft, goal, addOne);
  if (draft.version === '1.0') setLimits(draft, goal, goal.limits);
  else if (maxSizeMiB !== null) setMaxSize(draft, goal, maxSizeMiB);
  for (const newcomer of draft.waiting) addDisk(draft, goal, newcomer);
  growDeclared(draft, goal);
  shrinkDeclared(draft, goal, addOne);
  tightenDisks(draft, goal, addOne);
  // A new boot area pushes a disk's extents towards its end.
  shrinkDeclared(draft, goal, addOne);
  warnOfUnconfirmedShrinks(draft, goal.desired.name);
  checkStranded(draft, goal, draft.version === '1.0' && goal.limits.maxExtentsPerVolume < firstMaxExtents);
}

/** With `late`, disks are replaced after the migration or a larger maximum size, or before the 1.0 limits change. */
function route(draft: Draft, goal: Goal, late: boolean): void {
  const migrates = draft.version !== goal.version;
  const firstMaxExtents = draft.limits.maxExtentsPerVolume;
  loosenDisks(draft, goal);
  for (const disk of goal.lastResort ? [] : draft.disks)
    if (disk.leaving && disk.used === 0 && draft.disks.length > 1) removeDisk(draft, goal, disk);
  if (goal.lastResort) growDeclared(draft, goal);
  if (goal.version === '1.0' && !late) raiseLimits(draft, goal);
  if (!migrates && late) raiseMaxSize(draft, goal);
  if (!migrates) growDeclared(draft, goal);
  if (!migrates || !late) removeAllLeaving(draft, goal);
  if (migrates) migrate(draft, goal);
  if (migrates && late) growDeclared(draft, goal);
  removeAllLeaving(draft, goal);
  finishRoute(draft, goal, firstMaxExtents);
}

/** Tries the orders of work from the most to the least natural. If none leads anywhere, the first says why. */
export function findRoute(draft: Draft, goal: Goal): Blocked | null {
  let first: Blocked | null = null;
  for (const lastResort of [false, true]) {
    for (const late of [false, true]) {
      for (const roomy of [true, false]) {
        const blocked = attempt(draft, () => route(draft, { ...goal, roomy, lastResort }, late));
        if (!blocked) return null;
        first ??= blocked;
      }
    }
  }
  return first;
}

export function removeGroup(draft: Draft, goal: Goal): void {
  for (const disk of draft.disks.slice(1).toReversed())
    removeDisk(draft, goal, disk, 'vgremove needs a group of one disk');
  intend(draft, goal, { kind: 'remove-group' }, 'the group is declared absent and has no logical volumes');
}
