// Runs a kind's own checks, and those that tie the steps of an outage together.
import type { Reading } from '../../engine/manager.js';
import type { Verdict } from '../../lvm/findings.js';
import { mountOf } from '../../lvm/mounts.js';
import type { Problem } from '../../model/errors.js';
import { commandLine } from '../../model/shell.js';
import { mountsOf, readGroup, stateOf, type ActiveGroup, type GroupFacts } from '../read/group.js';
import { BUSY, outageObstacles } from '../read/outage.js';
import { readPermissions } from '../read/permissions.js';
import { isChange, needsInactiveGroup, remakesDeviceFiles, writesConfiguration, type HpuxAction } from './actions.js';
import { toStep, type HpuxStep } from './describe.js';
import { evidenceOf, sinceReopening, type HpuxRun } from './evidence.js';
import type { Checked, Repair, Turn } from './kind.js';
import { diskGroupsOwed, permissionFixes, permissionsOwed } from './owed.js';
import { NO_REPAIR } from './parts.js';
import { changeKindOf, has, kindOf } from './table.js';

export async function postcheck(reading: Reading, action: HpuxAction): Promise<Verdict> {
  const facts = has(action, 'ignoresGroup') ? null : await readGroup(reading, action.group);
  if (facts?.host.problem) return stateOf(facts);
  const own = await kindOf(action).postcheck(reading, action);
  const unseen = 'after' in action && action.after;
  return own ?? (unseen ? postcheck(reading, { ...unseen, group: action.group }) : null);
}

/** What the run's last change calls for, if it did not end well and nothing has put it right since. */
export async function findRepair(reading: Reading, run: HpuxRun, facts: GroupFacts): Promise<Repair> {
  // What a finished run left behind was judged whole when it ended.
  const attempts = sinceReopening(run);
  const broken = attempts.findLast(({ action }) => writesConfiguration(action) && action.repairs === undefined);
  if (!broken || attempts.some((each) => each.confirmed && (each === broken || each.action.repairs === broken.n)))
    return NO_REPAIR;
  const last = attempts.at(-1) ?? broken;
  const probed = last.n >= run.since && 'mode' in last.action && last.action.optional === true && !last.confirmed;
  const shows = async (): Promise<boolean> => (await postcheck(reading, broken.action)) === null;
  const interruption = { reading, run, facts, broken, evidence: evidenceOf(run.attempts, broken), probed, shows };
  return changeKindOf(broken.action)?.repair(interruption, broken.action) ?? NO_REPAIR;
}

/** An outage begins only if its steps will leave nothing mounted or in use. Until the services are stopped, use is normal. */
async function outageObstacle(
  { reading, ahead }: Turn,
  group: ActiveGroup,
  action: HpuxAction,
): Promise<string | Problem | undefined> {
  const obstacles = await outageObstacles(reading, group, '');
  const planned = [action, ...ahead].flatMap((each) => (each.kind === 'unmount' ? each.mount : []));
  const other = mountsOf(group).find(({ device }) => !mountOf(planned, device));
  return (
    obstacles.find(({ code }) => code !== BUSY) ??
    (other && `somebody has mounted ${other.device} on ${other.directory}`) ??
    (action.kind === 'stop-service' ? undefined : obstacles[0])
  );
}

/** A change to an inactive group is checked before its outage begins, and at the last moment that the group can be read. */
async function checkEarly(turn: Turn, facts: GroupFacts, action: HpuxAction): Promise<string | Problem | null> {
  const change = 'before' in action ? action.before : isChange(action) ? undefined : action.gate;
  if (!change) return null;
  if (facts.state !== 'active') return stateOf(facts);
  const obstacle = action.gate && (await outageObstacle(turn, facts, action));
  if (obstacle) return obstacle;
  const checked = await kindOf(change).precheck({ ...turn, early: true }, { ...change, group: action.group });
  return typeof checked === 'string' ? checked : null;
}

/** The owners, modes and PVGs that a migration has taken, and that the steps ahead will not give back. */
async function unplannedFixes({ reading, run, ahead }: Turn, group: string): Promise<HpuxAction[]> {
  const fixes = permissionFixes(permissionsOwed(run), await readPermissions(reading, group)).flatMap((fix) => {
    const planned = ahead.flatMap((later) => (later.kind === fix.kind && later.value === fix.value ? later.files : []));
    const files = fix.files.filter((file) => !planned.includes(file));
    return files.length > 0 ? [{ ...fix, files, group }] : [];
  });
  const to = diskGroupsOwed(run);
  const isPlanned = Object.keys(to).length === 0 || ahead.some((later) => 'ifLost' in later);
  return isPlanned ? fixes : [...fixes, { kind: 'set-disk-groups', from: to, to, text: '', ifLost: true, group }];
}

async function check(turn: Turn, action: HpuxAction): Promise<Checked> {
  const { reading, run } = turn;
  const kind = kindOf(action);
  if (has(action, 'ignoresGroup') && !action.gate) return kind.precheck(turn, action);
  const facts = await readGroup(reading, action.group);
  const refusal = facts.host.problem ? stateOf(facts) : await checkEarly(turn, facts, action);
  if (refusal) return refusal;
  if (
    action.repairs !== undefined &&
    has(action, 'vgmodify') &&
    !needsInactiveGroup(action) &&
    facts.state === 'active'
  ) {
    const repair = await findRepair(reading, run, facts);
    if (repair.needs !== 'step' || repair.intention.action.kind !== action.kind)
      return 'the group has changed since the repair was planned';
  }
  const own = await kind.precheck(turn, action);
  if (!('after' in action) || !action.after || typeof own === 'string' || 'code' in own) return own;
  // An activation that is not needed still has to show the change that came before it.
  const lack = own.length === 0 && (await postcheck(reading, action));
  return lack || (remakesDeviceFiles(action.after) ? [...own, ...(await unplannedFixes(turn, action.group))] : own);
}

export async function precheck(turn: Turn, step: HpuxStep): Promise<readonly HpuxStep[] | Problem> {
  const checked = await check(turn, step.action);
  if (typeof checked === 'string') {
    const message = `${commandLine(step.command)} was not run: ${checked}.`;
    return { code: 'step-no-longer-fits', message, remedy: 'Look at the group with vgform inspect, then plan again.' };
  }
  if ('code' in checked) return checked;
  // A change made while the group is inactive has passed its review before the outage.
  return checked.map((action) => ({
    ...toStep(action, step.reason, { outage: step.outage }),
    ...(needsInactiveGroup(action) && { review: null }),
  }));
}
