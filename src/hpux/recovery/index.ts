import { diffGroup } from '../../engine/diff.js';
import { blocked, FINAL, mayHaveWorked, type Reading, type Recovery } from '../../engine/manager.js';
import { changedMeanwhile } from '../../lvm/findings.js';
import type { Problem, Warning } from '../../model/errors.js';
import type { VolumeGroup } from '../../model/observed.js';
import { observe } from '../observe.js';
import { beforeOutage } from '../plan/before-outage.js';
import { planGroup } from '../plan/index.js';
import { isSilent, mountsOf, readGroup, type ActiveGroup, type GroupFacts } from '../read/group.js';
import { scriptProblems } from '../read/init-scripts.js';
import { BUSY, outageObstacles, splitObstacles } from '../read/outage.js';
import { groupPath } from '../read/queries.js';
import { isChange, needsInactiveGroup, type HpuxAction, type Intention } from '../steps/actions.js';
import { findRepair } from '../steps/checks.js';
import { disksAdded, sinceReopening, type Checkpoint, type HpuxRun as Request } from '../steps/evidence.js';
import { outageOf, ownActivation, serviceFound } from '../steps/owed.js';
import { Sequence, sequence, type ServiceGoal } from '../steps/service.js';
import { has } from '../steps/table.js';
import { goalOf } from './goal.js';
import { readServiceGoal } from './service-goal.js';
import { planUndo } from './undo.js';

type RecoveryPlan = Recovery<HpuxAction>;

function unmountedByOthers(request: Request, { rest }: ServiceGoal): Warning[] {
  if (rest.activation === 'inactive') return [];
  return serviceFound(request).mounts.flatMap(({ device, directory }) => {
    const now = rest.mounts.find((mount) => mount.device === device)?.directory;
    const what = now ? `mounted ${device} on ${now} in place of ${directory}` : `unmounted ${directory}`;
    return now === directory ? [] : changedMeanwhile(`Somebody has ${what} while the run was open. It stays so.`);
  });
}

/** The reviewed plan would not have removed a disk that came later. */
function lateDisks(request: Request, group: VolumeGroup | null): Problem[] {
  const known = (request.first as Checkpoint).group?.physicalVolumes.flatMap(({ names }) => names) ?? [];
  const late = request.desired.state === 'absent' && group?.physicalVolumes.find(({ path }) => !known.includes(path));
  if (!late) return [];
  const { code, message } = changedMeanwhile(`Somebody has added ${late.path} to the group that was to be removed.`);
  return [{ code, message, remedy: 'Take the disk out again and resume, or run vgform rollback.' }];
}

async function goForward(reading: Reading, request: Request, service: ServiceGoal): Promise<RecoveryPlan> {
  const { desired, warnings: others } = await goalOf(reading, request);
  const { group } = await observe(reading, desired.name, desired);
  const { changes } = diffGroup({ ...desired, cluster: undefined }, group);
  const backInService = group ? sequence(service, []) : [];
  const recovery = {
    ...FINAL,
    steps: backInService,
    goal: desired,
    warnings: [...others, ...unmountedByOthers(request, service)],
  };
  const added = disksAdded(request.attempts);
  const late = lateDisks(request, group);
  if (late.length > 0 || changes.length + added.length === 0) return { ...recovery, blockers: late };
  const planning = {
    desired,
    changes,
    neighbours: [],
    stateDir: request.stateDir,
    foundInactive: false,
    mustBeIdle: service.services.length === 0 && !request.beforeOutage,
    firstPart: () => Promise.resolve([]),
    review: () => Promise.resolve(null),
  };
  const { steps, blockers, warnings } = await planGroup(reading, planning, { ...service, added });
  // Who has a file open changes all the time, and must not make the same steps a new question.
  const lasting = warnings.filter(({ code }) => code !== BUSY);
  return blockers.length > 0
    ? { ...recovery, blockers }
    : {
        ...recovery,
        steps: request.beforeOutage ? beforeOutage(steps) : steps,
        warnings: [...recovery.warnings, ...lasting],
      };
}

/** Nothing on this host shows what another host has done with a disk. */
function disksAtRisk(intentions: readonly Intention[]): Warning[] {
  return intentions.flatMap(({ action }) => {
    if (action.kind !== 'add-disk') return [];
    const message = `${action.disk} has been out of the group since the run, and vgform cannot see whether another host has used it. Taking it back overwrites what is on it.`;
    return { code: 'disk-taken-back', message };
  });
}

async function goBack(
  reading: Reading,
  request: Request,
  service: ServiceGoal,
  group: ActiveGroup | null,
): Promise<RecoveryPlan> {
  const { intentions, blockers, oneWay } = await planUndo(reading, request, group);
  const hasOutage = intentions.some(({ action }) => needsInactiveGroup(action));
  const underPackage: Problem = {
    code: 'cluster-active',
    message: `Undoing the migration needs ${service.group} inactive, and a package may be running on it.`,
    remedy: 'Halt the package first.',
  };
  const services = hasOutage && service.rest.activation !== 'inactive' ? service.services : [];
  const obstacles = group && hasOutage ? await outageObstacles(reading, group, request.stateDir) : [];
  const all = [
    ...blockers,
    ...splitObstacles(obstacles, services.length === 0).blockers,
    ...((await scriptProblems(reading, services)) ?? []),
    ...(hasOutage && service.rest.cluster && service.rest.activation !== 'inactive' ? [underPackage] : []),
  ];
  const checkpoint = request.first as Checkpoint;
  // Without a group there is no service to give back.
  const gone = !group || (checkpoint.group === null && all.length === 0);
  const way = gone
    ? {
        ...service,
        now: { ...service.now, activation: service.rest.activation, mounts: [] },
        rest: { ...service.rest, mounts: [] },
      }
    : service;
  const steps = sequence(way, all.length > 0 ? [] : intentions);
  const warnings = [
    ...(request.reopenedAt === null ? [] : disksAtRisk(intentions)),
    ...(gone ? [] : unmountedByOthers(request, service)),
  ];
  const undoneNothing = !sinceReopening(request).some(
    (attempt) => isChange(attempt.action) && (mayHaveWorked(attempt) || attempt.workedAnyway),
  );
  return { ...FINAL, steps, blockers: all, warnings, oneWay, undoneNothing };
}

/** A saved configuration is about to go onto disks whose layout cannot be read, and an earlier runner left them so. */
function unverifiedRestore({ since }: Request, facts: GroupFacts, { action }: Intention): Warning[] {
  if (!has(action, 'restore') || facts.state === 'active' || (action.repairs ?? since) >= since) return [];
  const message = `${facts.name} cannot be read, so the saved configuration cannot be compared with it. If anybody has changed its volumes or disks since the interruption, on any host, writing it back destroys data.`;
  return [{ code: 'restore-unverified', message }];
}

function readOnly(name: string): Problem {
  return {
    code: 'group-read-only',
    message: `${name} is active read-only.`,
    remedy: `Unmount what is mounted from it, run vgchange -a n ${groupPath(name)}, then run this command again.`,
  };
}

/** A group is deactivated to be used on another host, and only Serviceguard keeps two hosts from activating it. */
function deactivatedByOthers(request: Request, facts: GroupFacts): Problem | null {
  const isOwn = outageOf(request).deactivated || serviceFound(request).activation === 'inactive';
  if (!isSilent(facts) || isOwn || request.rebooted) return null;
  return {
    code: 'group-deactivated',
    message: `Somebody has deactivated ${facts.name} while the run was open, and another host may be using it.`,
    remedy: 'Make sure that no other host has it active. Then vgform resume or vgform rollback activates it again.',
  };
}

/** The next steps for a run: first make the group whole, then readable, and only then plan the rest on what it shows. */
export async function recover(reading: Reading, request: Request): Promise<RecoveryPlan> {
  const facts = await readGroup(reading, request.desired.name);
  if (facts.state === 'unreadable' && facts.host.problem) return blocked(facts.problem);
  const service = await readServiceGoal(reading, request, facts);
  const first = new Sequence(service);
  if (facts.state === 'active' && facts.display.activation === 'read-only') {
    if (ownActivation(request) !== 'read-only' || mountsOf(facts).length > 0) return blocked(readOnly(facts.name));
    first.push({ kind: 'deactivate' }, "the run's last step has left the group active read-only");
    const afterwards = sequence({ ...service, now: { ...service.now, activation: 'inactive' } }, []);
    return { ...FINAL, steps: first.steps, final: false, afterwards };
  }
  const deactivation = deactivatedByOthers(request, facts);
  // A group that refused its first activation, as when another node has it, is as it was found.
  const untouched = request.attempts.every(({ action }) => action.kind === 'activate');
  const atRest = deactivation || (facts.state === 'inactive' && serviceFound(request).activation === 'inactive');
  if (request.direction === 'back' && untouched && atRest) return FINAL;
  // Whoever has deactivated it under this runner is at work on it right now.
  const wasActive =
    !request.foundInactive ||
    request.attempts.some(({ n, action, exit }) => n >= request.since && action.kind === 'activate' && exit === 0);
  if (deactivation && wasActive) return blocked(deactivation);
  const repair = await findRepair(reading, request, facts);
  const afterwards = sequence(service, []);
  if (repair.needs === 'hands') return { ...FINAL, blockers: [repair.problem], afterwards };
  if (repair.needs === 'step') {
    if (facts.state === 'active' && needsInactiveGroup(repair.intention.action)) first.add(repair.intention);
    else first.push(repair.intention.action, repair.intention.reason);
    const warnings = unverifiedRestore(request, facts, repair.intention);
    return { ...FINAL, steps: first.steps, final: false, afterwards, warnings };
  }
  if (repair.needs === 'probe' || isSilent(facts)) {
    first.activate(repair.needs === 'probe' ? { optional: true } : {});
    const advice = 'Say no unless you are sure that none has it active.';
    const warnings = deactivation ? [{ code: deactivation.code, message: `${deactivation.message} ${advice}` }] : [];
    return { ...FINAL, steps: first.steps, final: false, afterwards: afterwards.slice(first.steps.length), warnings };
  }
  if (facts.state === 'unreadable') return blocked(facts.problem);
  const group = facts.state === 'active' ? facts : null;
  const owed =
    (request.first as Checkpoint).group !== null &&
    !request.attempts.some(({ action }) => action.kind === 'remove-group');
  if (!group && owed) {
    const message = `${facts.name} is no longer on this host, and this run did not remove it.`;
    const remedy = 'Import it again, or close the run with vgform unlock --abandon.';
    return blocked({ code: 'group-unlisted', message, remedy });
  }
  return request.direction === 'forward'
    ? goForward(reading, request, service)
    : goBack(reading, request, service, group);
}
