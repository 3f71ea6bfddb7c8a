import { diffGroup } from '../../engine/diff.js';
import { FINAL, mayHaveWorked, type Reading, type Recovery } from '../../engine/manager.js';
import type { DesiredGroup } from '../../model/desired.js';
import type { Problem, Warning } from '../../model/errors.js';
import type { VolumeGroup } from '../../model/observed.js';
import { observe } from '../observe.js';
import { plan } from '../plan/index.js';
import { mountsOf, readGroup, type ActiveGroup, type GroupFacts } from '../read/group.js';
import { outageObstacles } from '../read/outage.js';
import { groupPath } from '../read/queries.js';
import { isChange, needsInactiveGroup, type HpuxAction, type Intention } from '../steps/actions.js';
import { isSilent } from '../steps/confirm.js';
import { sinceReopening, type Checkpoint, type HpuxRun as Request } from '../steps/evidence.js';
import { outageOf, ownActivation, serviceFound } from '../steps/owed.js';
import { Sequence, sequence, type Passage } from '../steps/service.js';
import { fitInverses } from './fit.js';
import { changedMeanwhile, goalOf } from './goal.js';
import { readPassage } from './passage.js';
import { findRepair } from './repair.js';
import { planUndo } from './undo.js';

type Course = Recovery<HpuxAction>;

function unmountedByOthers(request: Request, { rest }: Passage): Warning[] {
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

async function goForward(reading: Reading, request: Request, passage: Passage): Promise<Course> {
  const look = async (declared: DesiredGroup): Promise<VolumeGroup | null> => {
    const seen = await observe(reading, declared.name, declared);
    return seen.found === 'absent' ? null : seen.group;
  };
  const { desired, warnings: others } = await goalOf(request, look);
  const group = await look(desired);
  const { changes } = diffGroup({ ...desired, cluster: undefined }, group);
  const backInService = group ? sequence(passage, []) : [];
  const course = {
    ...FINAL,
    steps: backInService,
    goal: desired,
    warnings: [...others, ...unmountedByOthers(request, passage)],
  };
  // A plan gives a new disk all the room that the limits allow, which no declaration shows.
  const added = request.attempts.flatMap(({ action }) =>
    (action.kind === 'add-disk' || action.kind === 'create') && action.undoes === undefined ? action.disk : [],
  );
  const late = lateDisks(request, group);
  if (late.length > 0 || changes.length + added.length === 0) return { ...course, blockers: late };
  const planning = {
    desired,
    changes,
    neighbours: [],
    stateDir: request.stateDir,
    foundInactive: false,
    review: () => Promise.resolve(null),
  };
  const { steps, blockers, warnings } = await plan(reading, planning, { ...passage, added });
  return blockers.length > 0
    ? { ...course, blockers }
    : { ...course, steps, warnings: [...course.warnings, ...warnings] };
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
  passage: Passage,
  group: ActiveGroup | null,
): Promise<Course> {
  const undoing = await planUndo(reading, request, group);
  const { intentions, blockers } = await fitInverses(reading, group, undoing.intentions, request);
  const hasOutage = intentions.some(({ action }) => needsInactiveGroup(action));
  const underPackage: Problem = {
    code: 'cluster-active',
    message: `Undoing the migration needs ${passage.group} inactive, and a package may be running on it.`,
    remedy: 'Halt the package first.',
  };
  const all = [
    ...undoing.blockers,
    ...blockers,
    ...(group && hasOutage ? await outageObstacles(reading, group, request.stateDir) : []),
    ...(hasOutage && passage.rest.cluster && passage.rest.activation !== 'inactive' ? [underPackage] : []),
  ];
  const checkpoint = request.first as Checkpoint;
  // Without a group there is no service to give back.
  const gone = !group || (checkpoint.group === null && all.length === 0);
  const way = gone
    ? {
        ...passage,
        now: { ...passage.now, activation: passage.rest.activation, mounts: [] },
        rest: { ...passage.rest, mounts: [] },
      }
    : passage;
  const steps = sequence(way, all.length > 0 ? [] : intentions);
  const warnings = [
    ...(request.reopenedAt === null ? [] : disksAtRisk(intentions)),
    ...(gone ? [] : unmountedByOthers(request, passage)),
  ];
  const undoneNothing = !sinceReopening(request).some(
    (attempt) => isChange(attempt.action) && (mayHaveWorked(attempt) || attempt.workedAnyway),
  );
  return { ...FINAL, steps, blockers: all, warnings, oneWay: undoing.oneWay, undoneNothing };
}

/** A saved configuration is about to go onto disks whose layout cannot be read, and an earlier runner left them so. */
function unverifiedRestore({ since }: Request, facts: GroupFacts, { action }: Intention): Warning[] {
  const restores = action.kind === 'restore-version' || action.kind === 'restore-config';
  if (!restores || facts.state === 'active' || (action.repairs ?? since) >= since) return [];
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

/** The next course for a run: first make the group whole, then readable, and only then plan the rest on what it shows. */
export async function recover(reading: Reading, request: Request): Promise<Course> {
  const facts = await readGroup(reading, request.desired.name);
  if (facts.state === 'unreadable' && facts.host.problem) return { ...FINAL, blockers: [facts.problem] };
  const passage = await readPassage(reading, request, facts);
  const first = new Sequence(passage);
  if (facts.state === 'active' && facts.display.activation === 'read-only') {
    if (ownActivation(request) !== 'read-only' || mountsOf(facts).length > 0)
      return { ...FINAL, blockers: [readOnly(facts.name)] };
    first.push({ kind: 'deactivate' }, "the run's last step has left the group active read-only");
    const afterwards = sequence({ ...passage, now: { ...passage.now, activation: 'inactive' } }, []);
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
  if (deactivation && wasActive) return { ...FINAL, blockers: [deactivation] };
  const repair = await findRepair(reading, request, facts);
  const afterwards = sequence(passage, []);
  if (repair.needs === 'hands') return { ...FINAL, blockers: [repair.problem], afterwards };
  if (repair.needs === 'step') {
    if (facts.state === 'active' && needsInactiveGroup(repair.intention.action)) first.add(repair.intention);
    else first.push(repair.intention.action, repair.intention.reason);
    const warnings = unverifiedRestore(request, facts, repair.intention);
    return { ...FINAL, steps: first.steps, final: false, afterwards, warnings };
  }
  if (repair.needs === 'probe' || isSilent(facts)) {
    first.activate(repair.needs === 'probe' ? { optional: true } : {});
    const warnings = deactivation
      ? [
          {
            code: deactivation.code,
            message: `${deactivation.message} Say no unless you are sure that none has it active.`,
          },
        ]
      : [];
    return { ...FINAL, steps: first.steps, final: false, afterwards: afterwards.slice(first.steps.length), warnings };
  }
  if (facts.state === 'unreadable') return { ...FINAL, blockers: [facts.problem] };
  const group = facts.state === 'active' ? facts : null;
  const owed =
    (request.first as Checkpoint).group !== null &&
    !request.attempts.some(({ action }) => action.kind === 'remove-group');
  if (!group && owed) {
    const message = `${facts.name} is no longer on this host, and this run did not remove it.`;
    return {
      ...FINAL,
      blockers: [
        { code: 'group-unlisted', message, remedy: 'Import it again, or close the run with vgform unlock --abandon.' },
      ],
    };
  }
  return request.direction === 'forward'
    ? goForward(reading, request, passage)
    : goBack(reading, request, passage, group);
}
