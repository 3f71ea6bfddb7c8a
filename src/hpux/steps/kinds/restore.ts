import type { Argv, Reading, Watch } from '../../../engine/manager.js';
import { unless, type Verdict } from '../../../lvm/findings.js';
import { diskGroupsOf, isSilent, mountsOf, readGroup, stateOf, type ActiveGroup } from '../../read/group.js';
import {
  groupPath,
  migrationDirectory,
  QUERIES,
  rawPath,
  versionFile,
  vgmodifyScript,
  vgversionScript,
} from '../../read/queries.js';
import { LIMIT_FIELDS } from '../../rules/vgra.js';
import { needsInactiveGroup, type ActionOf } from '../actions.js';
import { evidenceOf, layoutOf, shrunkSince, type Checkpoint, type HpuxAttempt, type HpuxRun } from '../evidence.js';
import type { Checked, StepKinds, Turn } from '../kind.js';
import { deactivation, groupReads, isInItsTable, lacks, LVMTABS, none, noRepair } from '../parts.js';
import { describeVersion, hasVersion, migrationReads, predictVersion, repairMigration } from './vgversion.js';

// Writing a saved configuration back destroys data if extents have changed since, and neither command checks that.

type RestoreConfig = ActionOf<'restore-config'>;
type Restore = RestoreConfig | ActionOf<'restore-version'>;

export const restoringConfig = (fields: Omit<RestoreConfig, 'kind' | 'group'>): Omit<RestoreConfig, 'group'> => ({
  kind: 'restore-config',
  ...fields,
});

/** Hosts that cannot change an active group have no -R either. */
export function configCommand({ group, file, disks, offline }: RestoreConfig): Argv {
  return offline ? [vgmodifyScript(group), file] : ['vgmodify', '-R', file, groupPath(group), ...disks.map(rawPath)];
}

/** Whether the configuration that was saved just before a 1.0 vgmodify still holds all that anybody has done to the group. */
export async function backupFits(
  reading: Reading,
  group: ActiveGroup,
  run: HpuxRun,
  broken: HpuxAttempt,
): Promise<boolean> {
  const known = run.attempts.flatMap(({ action, n }) =>
    action.kind === 'set-limits' && n <= broken.n ? [action.from, action.to] : [],
  );
  const hasKnownLimits = [(run.latest as Checkpoint).group, ...known].some((limits) =>
    LIMIT_FIELDS.every((field) => limits?.[field] === group.display.limits[field]),
  );
  const evidence = evidenceOf(run.attempts, broken);
  // The step may have resized its own disk, and an offline vgmodify takes in the growth of every LUN.
  const { action } = broken;
  const isResized = group.display.disks.some(({ path, totalExtents }) => {
    const gained = totalExtents - (evidence?.extents[path] ?? 0);
    return !('disk' in action && action.disk === path) && (needsInactiveGroup(action) ? gained < 0 : gained !== 0);
  });
  return hasKnownLimits && !isResized && evidence?.layout === (await layoutOf(reading, group));
}

async function whyUnsafe({ reading, run }: Turn, group: ActiveGroup, action: Restore): Promise<Verdict> {
  if (action.kind === 'restore-config') {
    const broken = run.attempts.find(({ n }) => n === action.repairs);
    return unless(
      broken && (await backupFits(reading, group, run, broken)),
      'the group has changed since its configuration was saved, and writing that back would destroy data',
    );
  }
  if (action.repairs !== undefined) return 'somebody has brought the group back since the interruption';
  const migration = run.attempts.find(({ n }) => n === action.undoes);
  const [shrunk] = migration ? shrunkSince(group, run, migration) : [];
  if (shrunk) return `${shrunk} has lost more extents than the migration accounts for`;
  return unless(
    action.layout === (await layoutOf(reading, group)),
    'disks or extents have changed since the migration, and its saved configuration would destroy data',
  );
}

/**
 * Only an active group shows its layout, so an inactive one is activated read-only. The restore's own job compares the
 * layout once more, and deactivates the group. Only the repair of a group that does not activate goes without.
 */
async function precheck(turn: Turn, action: Restore): Promise<Checked> {
  const { reading, run, early } = turn;
  const facts = await readGroup(reading, action.group);
  const isRepair = action.repairs !== undefined;
  if (facts.state === 'active') {
    if (!early && needsInactiveGroup(action) && mountsOf(facts).length > 0) return 'the group has mounted file systems';
    return (await whyUnsafe(turn, facts, action)) ?? [action];
  }
  if (!isSilent(facts))
    return isRepair && action.kind === 'restore-version' && facts.entry === null ? [action] : stateOf(facts);
  const last = run.attempts.at(-1);
  const wasTried = last?.action.kind === 'activate' && last.action.mode === 'read-only' && last.n >= run.since;
  if (!wasTried) return [{ kind: 'activate', mode: 'read-only', optional: true, group: action.group }, action];
  return isRepair && !last.confirmed
    ? [action]
    : 'the group could not be activated, so its layout could not be compared';
}

async function watch(reading: Reading, action: Restore): Promise<Watch> {
  const facts = await readGroup(reading, action.group);
  const files = action.kind === 'restore-version' ? migrationReads(action) : [];
  const reads = [...(await groupReads(reading, action.group)), ...files];
  if (facts.state !== 'active') return { reads: [...reads, ...LVMTABS] };
  const layout = facts.display.disks.map(({ path }) => QUERIES.extentMap(path));
  const deactivates = needsInactiveGroup(action) || facts.display.activation === 'read-only';
  return { reads: [...reads, ...layout], ...(deactivates && { first: deactivation(action.group) }) };
}

async function postcheck(reading: Reading, action: Restore): Promise<Verdict> {
  const facts = await readGroup(reading, action.group);
  if (facts.state !== 'active') return isInItsTable(facts, action);
  if (action.kind === 'restore-version') return hasVersion(facts, action);
  return unless(facts.display.faults.length === 0, facts.display.faults.join('; '));
}

export const restores: StepKinds<Restore['kind']> = {
  'restore-config': {
    traits: ['restore'],
    describe: (action) => ({
      command: configCommand(action),
      undo: 'run the interrupted command again',
      verify: lacks(QUERIES.group(action.group), 'unavailable'),
    }),
    precheck,
    watch,
    postcheck,
    undo: none,
    predict: (_, action) => action,
    repair: noRepair,
  },

  'restore-version': {
    traits: ['restore'],
    describe: ({ group, to }) => ({
      // HP's examples run the script once by its full path and once from its directory, so do both.
      command: [`${migrationDirectory(group)}/${vgversionScript(group)}`, versionFile(group, to)],
      cwd: migrationDirectory(group),
      undo: 'migrate the group again',
      ...describeVersion(group, to),
    }),
    async precheck(turn, action) {
      const diskGroups = diskGroupsOf(await readGroup(turn.reading, action.group));
      return precheck(turn, action.repairs === undefined ? { ...action, diskGroups } : action);
    },
    watch,
    postcheck,
    undo: none,
    predict: predictVersion,
    repair: repairMigration,
  },
};
