import { diffGroup } from '../../engine/diff.js';
import { wasKilled, type Reading, type Recovery, type RecoveryRequest } from '../../engine/manager.js';
import type { DesiredGroup } from '../../model/desired.js';
import type { Problem } from '../../model/errors.js';
import { observe } from '../observe.js';
import { plan } from '../plan/index.js';
import { diskGroupsOf, readGroup, type ActiveGroup, type GroupFacts } from '../read/group.js';
import { outageObstacles } from '../read/outage.js';
import { isChange, needsInactiveGroup, type HpuxAction } from '../steps/actions.js';
import { isSilent } from '../steps/confirm.js';
import type { Checkpoint } from '../steps/prepare.js';
import { readService, Sequence, sequence, type Passage } from '../steps/service.js';
import { fitInverses } from './fit.js';
import { findRepair } from './repair.js';
import { planUndo } from './undo.js';

type Request = RecoveryRequest<HpuxAction>;
type Course = Recovery<HpuxAction>;

const FINAL = { steps: [], final: true, blockers: [], warnings: [], oneWay: null } as const;

/** Where the group is now, and how the run owes it back. */
async function readPassage(reading: Reading, request: Request, facts: GroupFacts): Promise<Passage> {
  const { attempts } = request;
  let rest = (request.latest as Checkpoint).service;
  const mark = attempts.findLast(({ action }) => action.kind === 'set-cluster');
  const isMarked = rest.cluster && (!mark || (mark.confirmed && mark.action.kind === 'set-cluster' && mark.action.on));
  const now = await readService(reading, facts, isMarked);
  // vgform never deactivates a group under a package, so the cluster did; activating and mounting it is the package's job.
  const wentDown =
    facts.state !== 'active' ||
    attempts.some(({ n, action }) => n >= (request.reopenedAt ?? 0) && action.kind === 'activate');
  if (rest.cluster && wentDown) {
    rest = { ...rest, activation: 'inactive', mounts: [] };
  }
  const recreated = attempts.some(({ action }) => action.kind === 'migrate');
  const last = attempts.findLast(({ action }) => isChange(action))?.action;
  const dropped = last && 'diskGroups' in last && Object.keys(diskGroupsOf(facts)).length === 0 ? last.diskGroups : {};
  return {
    group: facts.name,
    now,
    rest: { ...rest, permissions: recreated ? rest.permissions : now.permissions },
    lvmpvg: facts.host.lvmpvg ?? '',
    lostDiskGroups: dropped,
  };
}

/** The declaration, with what the run itself has established: its own labels, and limits that it raised only for a time. */
function declarationToFinish({ desired, attempts, first }: Request): DesiredGroup {
  const { group } = first as Checkpoint;
  const labelled = (path: string): boolean => {
    const last = attempts.findLast(
      ({ action }) => ['init-disk', 'wipe-label'].includes(action.kind) && 'disk' in action && action.disk === path,
    );
    return (
      last !== undefined && (last.action.kind === 'init-disk' ? last.exit === 0 || wasKilled(last) : !last.confirmed)
    );
  };
  const version = desired.version ?? group?.version;
  const kept =
    group?.version === '1.0'
      ? version === '1.0' && { maxPhysicalVolumes: group.maxPhysicalVolumes ?? undefined }
      : { maxSizeMiB: group?.maxSizeMiB ?? undefined };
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
  return { ...FINAL, steps, blockers: all, oneWay: undoing.oneWay };
}

/** The next course for a run: first make the group whole, then readable, and only then plan the rest on what it shows. */
export async function recover(reading: Reading, request: Request): Promise<Course> {
  const facts = await readGroup(reading, request.desired.name);
  if (facts.state === 'unreadable' && facts.host.problem) return { ...FINAL, blockers: [facts.problem] };
  const passage = await readPassage(reading, request, facts);
  // A group that refused its first activation, as when another node has it, is as it was found.
  const untouched = request.attempts.every(({ action }) => action.kind === 'activate');
  const atRest = facts.state === 'inactive' && (request.latest as Checkpoint).service.activation === 'inactive';
  if (request.direction === 'back' && untouched && atRest) return FINAL;
  const repair = await findRepair(reading, request, facts);
  const first = new Sequence(passage);
  const afterwards = sequence(passage, []);
  if (repair.needs === 'hands') return { ...FINAL, blockers: [repair.problem], afterwards };
  if (repair.needs === 'step') {
    if (facts.state === 'active' && needsInactiveGroup(repair.intention.action)) first.add(repair.intention);
    else first.push(repair.intention.action, repair.intention.reason);
    return { ...FINAL, steps: first.steps, final: false, afterwards };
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
