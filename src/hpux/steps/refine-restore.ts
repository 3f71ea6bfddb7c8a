import type { Reading } from '../../engine/manager.js';
import { mountsOf, type ActiveGroup, type GroupFacts } from '../read/group.js';
import { LIMIT_FIELDS } from '../rules/vgra.js';
import { needsInactiveGroup, type ActionOf } from './actions.js';
import { isSilent, stateOf } from './confirm.js';
import { evidenceOf, layoutOf, type Checkpoint, type HpuxAttempt, type HpuxRun } from './evidence.js';
import type { Refined } from './refine-service.js';

type Restore = ActionOf<'restore-config' | 'restore-version'>;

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
  return hasKnownLimits && evidenceOf(run.attempts, broken)?.layout === (await layoutOf(reading, group));
}

/** Why a saved configuration may not go onto the disks of a group that can be read. */
export async function restoreObjection(
  reading: Reading,
  group: ActiveGroup,
  action: Restore,
  run: HpuxRun,
): Promise<string | null> {
  if (action.kind === 'restore-config') {
    const broken = run.attempts.find(({ n }) => n === action.repairs);
    const fits = broken && (await backupFits(reading, group, run, broken));
    return fits
      ? null
      : 'the group has changed since its configuration was saved, and writing that back would destroy data';
  }
  if (action.repairs !== undefined) return 'somebody has brought the group back since the interruption';
  return action.layout === (await layoutOf(reading, group))
    ? null
    : 'disks or extents have changed since the migration, and its saved configuration would destroy data';
}

/**
 * Only an active group shows its layout, so an inactive one is activated read-only. The restore's own job compares the
 * layout once more, and deactivates the group. Only the repair of a group that does not activate goes without.
 */
export async function refineRestore(
  reading: Reading,
  facts: GroupFacts,
  action: Restore,
  run: HpuxRun,
): Promise<Refined> {
  const isRepair = action.repairs !== undefined;
  if (facts.state === 'active') {
    if (needsInactiveGroup(action) && mountsOf(facts).length > 0) return 'the group has mounted file systems';
    return (await restoreObjection(reading, facts, action, run)) ?? [action];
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
