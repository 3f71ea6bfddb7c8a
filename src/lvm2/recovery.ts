import { blocked, FINAL, type Reading, type Recovery, type RecoveryRequest } from '../engine/manager.js';
import { changedMeanwhile } from '../lvm/findings.js';
import type { DesiredDisk, DesiredGroup } from '../model/desired.js';
import type { Problem, Warning } from '../model/errors.js';
import { sum } from '../model/lists.js';
import { goalOf, strangersIn } from './goal.js';
import { moveInProgress, propose } from './plan/index.js';
import { readFreeDisk } from './read/free-disk.js';
import { allocated, findGroup, labelledDisks, unfinishedMove, usedMiB } from './read/group.js';
import { readHost, type HostFacts } from './read/host.js';
import type { Disk, Group } from './read/report.js';
import type { LvmAction, LvmStep } from './steps/actions.js';
import { History, keyOf, SETTINGS } from './steps/history.js';
import { toStep } from './steps/table.js';
import { notePlannedLabels } from './steps/uuids.js';

// Both ways out of a run are plans. Rollback declares the earlier state of whatever the run changed, and leaves the
// rest alone.

type RecoveryPlan = Recovery<LvmAction>;

interface Run {
  readonly reading: Reading;
  readonly host: HostFacts;
  readonly desired: DesiredGroup;
  readonly history: History;
  /** The run's own group, and never another of its name. */
  readonly group: Group | null;
}

function outgrown(message: string): Problem {
  const remedy = 'Declare the state that you want, and apply it. Close an open run first with vgform unlock --abandon.';
  return { code: 'undo-no-longer-fits', message: `The run cannot be undone. ${message}`, remedy };
}

function overtaken(message: string): Problem {
  const remedy = 'Close the run with vgform rollback, then plan again.';
  return { code: 'step-no-longer-fits', message: `The run cannot be finished. ${message}`, remedy };
}

/** A planner's blocker that is about the declaration says, in a rollback, that the first state is out of reach. */
const asObstacle = (blocker: Problem): Problem => (blocker.field ? outgrown(blocker.message) : blocker);

/** A member as it was before the run resized it, or took it out. */
function diskToUndo({ history }: Run, first: Group, disk: Disk): DesiredDisk {
  const was = history.done(['remove-disk'], disk.uuid).length > 0 && !history.isStranger(disk) && history.found(disk);
  if (was) return { path: disk.path, size: usedMiB(was, first.extentMiB), allocatable: was.allocatable };
  const { before, left } = history.allocatable(disk);
  return {
    path: disk.path,
    size: history.done(['resize-disk'], disk.uuid)[0]?.action.fromMiB,
    allocatable: left.includes(disk.allocatable) ? before : undefined,
  };
}

/** The earlier state of what the run changed, or why that cannot be had again. */
function declarationToUndo(run: Run, first: Group, group: Group): DesiredGroup | Problem {
  const { history } = run;
  const values: (number | undefined)[] = [];
  for (const setting of SETTINGS) {
    const { before, left } = history.setting(group, setting);
    const isChanged = left.some((value) => value !== before);
    if (isChanged && ![before, ...left].includes(group[setting]))
      return outgrown(`${keyOf(setting)} has been changed again since.`);
    values.push(isChanged ? before : undefined);
  }
  const [extentSizeMiB, maxPhysicalVolumes, maxLogicalVolumes] = values;

  const members = group.disks.filter((disk) => !history.isAdded(disk));
  const physicalVolumes = members.map((disk) => diskToUndo(run, first, disk));
  const resized = members.find((disk) => {
    const [own] = history.done(['resize-disk'], disk.uuid);
    return (
      own && own.action.fromMiB !== usedMiB(disk, group.extentMiB) && history.isResizedByOthers(disk, group.extentMiB)
    );
  });
  if (resized) return outgrown(`${resized.path} has been resized again since.`);
  for (const was of first.disks) {
    if (group.disks.some(({ uuid }) => uuid === was.uuid) || !history.membership(was).left.includes(false)) continue;
    const orphan = run.host.orphans.find(({ uuid }) => uuid === was.uuid);
    if (!orphan) return outgrown(`${was.path} has gone, or has been put to another use.`);
    const size = usedMiB(was, first.extentMiB);
    physicalVolumes.push({ path: orphan.path, initialized: true, size, allocatable: was.allocatable });
  }
  return { ...run.desired, state: 'present', extentSizeMiB, maxPhysicalVolumes, maxLogicalVolumes, physicalVolumes };
}

/** Only what the run moved is moved back: data that has come to its disks since is somebody's new work. */
function strayData({ history }: Run, steps: readonly LvmStep[]): Problem[] {
  const owed = new Map<string, number>();
  const count = (volume: string, mib: number): void => void owed.set(volume, (owed.get(volume) ?? 0) + mib);
  for (const { action, direction, confirmed } of history.done(['move'])) {
    if (direction === 'forward') count(action.volume, action.mib);
    else if (confirmed) count(action.volume, -action.mib);
  }
  for (const { action } of steps) if (action.kind === 'move') count(action.volume, -action.mib);
  return [...owed]
    .filter(([, mib]) => mib < 0)
    .map(([volume]) => outgrown(`The volume ${volume} now uses room that the run added.`));
}

/** Takes the run's own labels off, except from a disk that somebody has put to use. */
async function wipeLabels({
  reading,
  host,
  history,
  group,
  desired,
}: Run): Promise<{ steps: LvmStep[]; warnings: Warning[] }> {
  const steps: LvmStep[] = [];
  const warnings: Warning[] = [];
  for (const disk of history.ownLabels(host)) {
    const { path } = disk;
    const leaves = group?.disks.includes(disk) && history.isAdded(disk);
    const free = leaves ? disk : await readFreeDisk(reading, host, { path, initialized: true });
    if ('code' in free && free.code === 'disk-in-use') {
      warnings.push(changedMeanwhile(`${free.message} The label that the run wrote stays on it.`));
      continue;
    }
    const doubt = history.lacksLabelOf(disk)
      ? '; the journal lacks its UUID, so be sure that nobody has replaced it'
      : '';
    steps.push(toStep({ kind: 'wipe-label', group: desired.name, disk: path }, `Take the label off ${path}${doubt}`));
  }
  return { steps, warnings };
}

async function goBack(run: Run): Promise<RecoveryPlan> {
  const { history, group, desired } = run;
  const { first } = history;
  if (first && !group) {
    const message = `${desired.name} has been removed, which cannot be undone.`;
    return { ...FINAL, oneWay: { code: 'one-way', message, remedy: 'Declare it again, with initialized: true.' } };
  }
  const othersWork = group && !first && history.othersWork(group);
  if (othersWork) return blocked(outgrown(`${othersWork}.`));
  const earlier: DesiredGroup | Problem =
    first && group ? declarationToUndo(run, first, group) : { name: desired.name, state: 'absent', allow: [] };
  if ('code' in earlier) return blocked(earlier);

  const homes = labelledDisks(run.host)
    .filter((disk) => history.done(['move'], disk.uuid).length > 0)
    .map(({ path }) => path);
  const reserved = group ? strangersIn(history, group, []) : [];
  const proposal = await propose(run.reading, group, { desired: earlier, neighbours: [] }, { homes, reserved });
  const stray = strayData(run, proposal.steps);
  const blockers = stray.length > 0 ? stray : proposal.blockers.map(asObstacle);
  if (blockers.length > 0) return blocked(...blockers);
  const wipes = await wipeLabels(run);
  const steps = [...proposal.steps, ...wipes.steps].map((step): LvmStep => ({
    ...step,
    needs: step.needs.filter((consent) => consent === 'move-data'),
  }));
  return { ...FINAL, steps, warnings: wipes.warnings };
}

/** The group with its disks in the order in which the reviewed plan had them. */
function inFirstOrder(history: History, group: Group): Group {
  const added = history.done(['create-group', 'add-disk']).map(({ evidence }) => evidence);
  const order = [...(history.first?.disks ?? []).map(({ uuid }) => uuid), ...added];
  return { ...group, disks: group.disks.toSorted((a, b) => order.indexOf(a.uuid) - order.indexOf(b.uuid)) };
}

async function goOn({ reading, host, history, group, desired }: Run): Promise<RecoveryPlan> {
  const othersWork = group && desired.state === 'absent' && history.othersWork(group);
  if (othersWork) return blocked(overtaken(`${othersWork}.`));
  const last = history.done(['create-group', 'remove-group']).at(-1);
  if (!group && last?.action.kind === 'create-group' && last.confirmed)
    return blocked(overtaken(`Somebody has removed ${desired.name} since the run created it.`));

  const { goal, warnings } = goalOf(host, history, group, desired);
  const reserved = group ? strangersIn(history, group, desired.physicalVolumes ?? []) : [];
  // What the run has moved to a disk must not send the rest elsewhere than the reviewed plan did.
  const moves = history.done(['move']).filter(({ direction }) => direction === 'forward');
  const load = (disk: Disk): number =>
    Math.max(0, allocated(disk) - sum(moves, ({ action }) => (disk.names.includes(action.target) ? action.count : 0)));
  const request = { desired: goal, neighbours: [] };
  const { steps, blockers } = await propose(reading, group && inFirstOrder(history, group), request, {
    reserved,
    load,
  });
  return blockers.length > 0 ? blocked(...blockers) : { ...FINAL, steps, warnings, goal };
}

/** LVM keeps an unfinished move in the metadata. pvmove takes it up again, also beside one that is still at work. */
function settleMove(history: History, group: Group, forward: boolean): RecoveryPlan {
  const disk = history.cutShortMove(group);
  if (!disk) return blocked(...moveInProgress(group));
  const action = { kind: forward ? 'finish-move' : 'abort-move', group: group.name, disk: disk.path } as const;
  const steps = [toStep(action, `${forward ? 'Finish' : 'End'} the move from ${disk.path} that was cut short`)];
  notePlannedLabels(steps, [disk]);
  return { ...FINAL, steps, final: false };
}

export async function recover(reading: Reading, request: RecoveryRequest<LvmAction>): Promise<RecoveryPlan> {
  const { desired } = request;
  const { name } = desired;
  const forward = request.direction === 'forward';
  const host = await readHost(reading);
  const found = findGroup(host, name);
  if (found && 'code' in found) return blocked(found);
  const history = new History(request);
  const group = found && history.owns(found) ? found : null;
  if (history.first && !group && history.done(['remove-group']).length === 0) {
    const message = `The group ${name} that this run began on is no longer on this host.`;
    const remedy = 'Bring its disks back, or close the run with vgform unlock --abandon.';
    return blocked({ code: 'group-unlisted', message, remedy });
  }
  if (group && unfinishedMove(group)) return settleMove(history, group, forward);
  const run = { reading, host, desired, history, group };
  if (found === group) {
    const recovery = await (forward ? goOn(run) : goBack(run));
    const blockers = history.deactivated(
      host,
      recovery.steps.map(({ action }) => action),
    );
    return blockers.length > 0 ? blocked(...blockers) : recovery;
  }

  const theirs = `Somebody else has created a group named ${name}.`;
  if (forward && desired.state !== 'absent') return blocked(overtaken(theirs));
  const recovery: RecoveryPlan = forward
    ? { ...FINAL, goal: { name, state: 'present', allow: [] } }
    : await goBack(run);
  return { ...recovery, warnings: [changedMeanwhile(`${theirs} It is left as it is.`), ...recovery.warnings] };
}
