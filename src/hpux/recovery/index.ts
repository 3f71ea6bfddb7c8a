import { diffGroup } from '../../engine/diff.js';
import { FINAL, mayHaveWorked, type Reading, type Recovery, type RecoveryRequest } from '../../engine/manager.js';
import type { DesiredGroup } from '../../model/desired.js';
import type { Problem, Warning } from '../../model/errors.js';
import { observe } from '../observe.js';
import { plan } from '../plan/index.js';
import { readGroup, type ActiveGroup, type GroupFacts } from '../read/group.js';
import { outageObstacles } from '../read/outage.js';
import { groupPath } from '../read/queries.js';
import { needsInactiveGroup, type HpuxAction, type Intention } from '../steps/actions.js';
import { isSilent } from '../steps/confirm.js';
import type { Checkpoint } from '../steps/prepare.js';
import { Sequence, sequence, type Passage } from '../steps/service.js';
import { fitInverses } from './fit.js';
import { readPassage, serviceFound } from './passage.js';
import { findRepair } from './repair.js';
import { planUndo } from './undo.js';

type Request = RecoveryRequest<HpuxAction>;
type Course = Recovery<HpuxAction>;

/** The declaration, with what the run itself has established: its own labels, and limits that it raised only for a time. */
function declarationToFinish({ desired, attempts, first }: Request): DesiredGroup {
  const { group } = first as Checkpoint;
  const labelled = (path: string): boolean => {
    const last = attempts.findLast(
      ({ action }) => ['init-disk', 'wipe-label'].includes(action.kind) && 'disk' in action && action.disk === path,
    );
    return last !== undefined && (last.action.kind === 'init-disk' ? mayHaveWorked(last) : !last.confirmed);
  };
  const ran = (kind: HpuxAction['kind']): boolean => attempts.some(({ action }) => action.kind === kind);
  const raisedDiskLimit = attempts.some(
    ({ action }) => action.kind === 'set-limits' && action.from.maxPhysicalVolumes !== action.to.maxPhysicalVolumes,
  );
  // What the run has not touched, somebody else may have changed since, and it is left alone.
  const kept =
    group?.version === '1.0'
      ? raisedDiskLimit &&
        (desired.version ?? '1.0') === '1.0' && { maxPhysicalVolumes: group.maxPhysicalVolumes ?? undefined }
      : (ran('set-max-size') || ran('migrate')) && { maxSizeMiB: group?.maxSizeMiB ?? undefined };
  const physicalVolumes = desired.physicalVolumes?.map((disk) =>
    labelled(disk.path) ? { ...disk, initialized: true } : disk,
  );
  return desired.state === 'absent' ? desired : { ...kept, ...desired, physicalVolumes };
}

async function goForward(reading: Reading, request: Request, passage: Passage): Promise<Course> {
  const desired = declarationToFinish(request);
  const seen = await observe(reading, desired.name, desired);
  const group = seen.found === 'absent' ? null : seen.group;
  const { changes } = diffGroup({ ...desired, cluster: undefined }, group);
  const backInService = group ? sequence(passage, []) : [];
  if (changes.length === 0) return { ...FINAL, steps: backInService };
  const planning = {
    desired,
    changes,
    neighbours: [],
    stateDir: request.stateDir,
    foundInactive: false,
    review: () => Promise.resolve(null),
  };
  const { steps, blockers, warnings } = await plan(reading, planning, passage);
  return { ...FINAL, steps: blockers.length > 0 ? backInService : steps, blockers, warnings };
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
  const undoing = await planUndo(reading, request, group, passage.lvmpvg);
  const { intentions, blockers } = await fitInverses(reading, group, undoing.intentions, request.reopenedAt !== null);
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
  const warnings = request.reopenedAt === null ? [] : disksAtRisk(intentions);
  return { ...FINAL, steps, blockers: all, warnings, oneWay: undoing.oneWay };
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

/** The next course for a run: first make the group whole, then readable, and only then plan the rest on what it shows. */
export async function recover(reading: Reading, request: Request): Promise<Course> {
  const facts = await readGroup(reading, request.desired.name);
  if (facts.state === 'unreadable' && facts.host.problem) return { ...FINAL, blockers: [facts.problem] };
  if (facts.state === 'active' && facts.display.activation === 'read-only')
    return { ...FINAL, blockers: [readOnly(facts.name)] };
  const passage = await readPassage(reading, request, facts);
  // A group that refused its first activation, as when another node has it, is as it was found.
  const untouched = request.attempts.every(({ action }) => action.kind === 'activate');
  const atRest = facts.state === 'inactive' && serviceFound(request).activation === 'inactive';
  if (request.direction === 'back' && untouched && atRest) return FINAL;
  const repair = await findRepair(reading, request, facts);
  const first = new Sequence(passage);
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
    return { ...FINAL, steps: first.steps, final: false, afterwards: afterwards.slice(first.steps.length) };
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
