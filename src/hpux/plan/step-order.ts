import { formatSize } from '../../model/size.js';
import { DEFAULT_UNSHARE_KIB } from '../rules/versions.js';
import { ceilingOf, extentsAfterMigration, lastShape, migratedShape } from './capacity.js';
import { loosenDisks, tightenDisks } from './flags.js';
import { raiseLimits, setLimits } from './limits.js';
import { addDisk, removeDisk } from './membership.js';
import { attempt, block, diskGroupsIn, intend, warn, type Blocked, type Disk, type PlanSoFar } from './plan-so-far.js';
import { adder, removeAllLeaving } from './replace.js';
import { shrinkDeclared, warnOfUnconfirmedShrinks } from './shrink.js';
import { checkStranded, clearEnds, growDeclared, setMaxSize } from './sizes.js';

function migrate(plan: PlanSoFar): void {
  const { goal } = plan;
  const from = plan.version;
  // A disk that stays has been named by `migrationBlockers`; one that leaves rules out this order of work.
  const unfit = plan.disks.find((disk) => disk.leaving && (disk.bootable || disk.spare || disk.badBlocks));
  if (unfit)
    block(
      'no-room-for-data',
      `${unfit.path} has to leave before the migration.`,
      'Declare another disk to take its data.',
    );
  const shape = migratedShape(plan);
  // The room for the final maximum size is made now too, so that nothing has to move twice.
  const ceiling = (disk: Disk): number =>
    typeof disk.want?.size === 'number' ? extentsAfterMigration(plan, disk) : ceilingOf(plan, disk);
  clearEnds(plan, [shape, lastShape(plan, shape)], ceiling, adder(plan));

  const unshareKiB = goal.version === '2.2' ? (goal.desired.unshareUnitKiB ?? null) : null;
  const unshare = goal.version === '2.2' ? `, with an unshare unit of ${unshareKiB ?? DEFAULT_UNSHARE_KIB} KB` : '';
  intend(
    plan,
    { kind: 'migrate', from, to: goal.version, unshareKiB, diskGroups: diskGroupsIn(plan) },
    `migrate from version ${from} to ${goal.version}${unshare}`,
  );
  for (const disk of plan.disks) {
    const extents = extentsAfterMigration(plan, disk);
    [disk.extents, disk.slack] = [extents, disk.slack + disk.extents - extents];
  }
  // Between 2.x versions HP says that all settings are kept, so only a declared size is checked afterwards.
  Object.assign(plan, migratedShape(plan), {
    migrated: from === '1.0' || goal.desired.maxSizeMiB !== undefined,
    overheadMiB: null,
  });
  if (from === '1.0' && goal.maxSizeMiB === null) {
    warn(
      plan,
      'max-size-unknown',
      `HP does not say what maximum size a migrated group gets (${formatSize(plan.maxSizeMiB)} is likely). Declare maxSize to fix it.`,
    );
  }
}

function raiseMaxSize(plan: PlanSoFar): void {
  if (plan.goal.maxSizeMiB !== null && plan.goal.maxSizeMiB >= plan.maxSizeMiB) setMaxSize(plan, plan.goal.maxSizeMiB);
}

/** Everything that follows once the group has its version and its first limits. */
export function planLastSteps(plan: PlanSoFar, firstMaxExtents: number): void {
  const addOne = adder(plan);
  const { maxSizeMiB } = plan.goal;
  raiseMaxSize(plan);
  growDeclared(plan);
  shrinkDeclared(plan, addOne);
  if (plan.version === '1.0') setLimits(plan, plan.goal.limits);
  else if (maxSizeMiB !== null) setMaxSize(plan, maxSizeMiB);
  for (const newcomer of plan.waiting) addDisk(plan, newcomer);
  growDeclared(plan);
  shrinkDeclared(plan, addOne);
  tightenDisks(plan, addOne);
  // A new boot area pushes a disk's extents towards its end.
  shrinkDeclared(plan, addOne);
  warnOfUnconfirmedShrinks(plan, plan.goal.desired.name);
  checkStranded(plan, plan.version === '1.0' && plan.goal.limits.maxExtentsPerVolume < firstMaxExtents);
}

/** With `late`, disks are replaced after the migration or a larger maximum size, or before the 1.0 limits change. */
function planInOrder(plan: PlanSoFar, late: boolean): void {
  const { goal } = plan;
  const migrates = plan.version !== goal.version;
  const firstMaxExtents = plan.limits.maxExtentsPerVolume;
  loosenDisks(plan);
  for (const disk of goal.lastResort ? [] : plan.disks)
    if (disk.leaving && disk.used === 0 && plan.disks.length > 1) removeDisk(plan, disk);
  if (goal.lastResort) growDeclared(plan);
  if (goal.version === '1.0' && !late) raiseLimits(plan);
  if (!migrates && late) raiseMaxSize(plan);
  if (!migrates) growDeclared(plan);
  if (!migrates || !late) removeAllLeaving(plan);
  if (migrates) migrate(plan);
  if (migrates && late) growDeclared(plan);
  removeAllLeaving(plan);
  planLastSteps(plan, firstMaxExtents);
}

/** Tries the orders of work from the most to the least natural. If none leads anywhere, the first says why. */
export function planSteps(plan: PlanSoFar): Blocked | null {
  let first: Blocked | null = null;
  for (const lastResort of [false, true]) {
    for (const late of [false, true]) {
      for (const roomy of [true, false]) {
        plan.goal = { ...plan.goal, roomy, lastResort };
        const blocked = attempt(plan, () => planInOrder(plan, late));
        if (!blocked) return null;
        first ??= blocked;
      }
    }
  }
  return first;
}

export function removeGroup(plan: PlanSoFar): void {
  for (const disk of plan.disks.slice(1).toReversed()) removeDisk(plan, disk, 'vgremove needs a group of one disk');
  intend(plan, { kind: 'remove-group' }, 'the group is declared absent and has no logical volumes');
}
