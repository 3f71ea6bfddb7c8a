import { findDisk } from '../engine/diff.js';
import {
  FINAL,
  type Attempt,
  type Reading,
  type Recovery,
  type RecoveryRequest,
  type Saved,
} from '../engine/manager.js';
import type { DesiredDisk, DesiredGroup } from '../model/desired.js';
import { VgformError, type Problem } from '../model/errors.js';
import { moveInProgress, propose } from './plan/index.js';
import { findGroup, unfinishedMove, usedMiB } from './read/group.js';
import { readHost, type HostFacts } from './read/host.js';
import type { Disk, Group } from './read/report.js';
import { toStep, type LvmAction, type LvmStep } from './steps/actions.js';

/*
 * Both ways out of a run are plans. Rollback declares the first state of whatever the run touched, and leaves the rest
 * alone. Disks are followed by the UUID in their label, since a reboot can deal the kernel's names anew.
 */

type Course = Recovery<LvmAction>;
type Kind = LvmAction['kind'];

interface Run {
  readonly host: HostFacts;
  readonly desired: DesiredGroup;
  readonly first: Group | null;
  readonly group: Group | null;
  readonly attempts: readonly Attempt<LvmAction>[];
}

export async function checkpoint(reading: Reading, { name }: DesiredGroup, prefix: string): Promise<Saved> {
  const found = findGroup(await readHost(reading), name);
  if (found && 'code' in found) throw new VgformError(found);
  const group = found && { ...found, volumes: [], disks: found.disks.map((disk) => ({ ...disk, segments: [] })) };
  return { data: { group }, commands: group ? [['vgcfgbackup', '--file', `${prefix}.conf`, name]] : [] };
}

/** The evidence of a step is the UUID of its disk. */
export async function prepare(reading: Reading, action: LvmAction): Promise<Saved> {
  const disk = 'disk' in action ? findDisk(labelled(await readHost(reading)), action.disk) : undefined;
  return { data: disk?.uuid ?? null, commands: [] };
}

const labelled = ({ groups, orphans }: HostFacts): Disk[] => [...groups.flatMap(({ disks }) => disks), ...orphans];

const touched = ({ attempts }: Run, { uuid }: Disk, ...kinds: Kind[]): boolean =>
  attempts.some(({ action, evidence }) => evidence === uuid && kinds.includes(action.kind));

const isAdded = (run: Run, disk: Disk): boolean =>
  touched(run, disk, 'add-disk', 'create-group') && !run.first?.disks.some(({ uuid }) => uuid === disk.uuid);

/** The disks whose present label this run wrote. */
function ownLabels(run: Run): Disk[] {
  return labelled(run.host).filter((disk) => {
    const onIt = run.attempts.filter(({ action }) => 'disk' in action && disk.names.includes(action.disk));
    const labelling = onIt.findLastIndex(({ action }) => action.kind === 'init-disk');
    const since = onIt.slice(labelling + 1);
    const isSame = since.every(({ evidence }) => evidence === disk.uuid);
    return labelling >= 0 && isSame;
  });
}

/** The values that the run gave to a setting of the group. */
function valuesSet({ attempts }: Run, setting: 'extentMiB' | 'maxPhysicalVolumes' | 'maxLogicalVolumes'): number[] {
  return attempts.flatMap(({ action }) => {
    if (action.kind === 'set-limit') return action.limit === setting ? [action.to] : [];
    return action.kind === 'set-extent-size' && setting === 'extentMiB' ? [action.to] : [];
  });
}

/** The declaration, with the run's own labels vouched for, and with what it changed only for a time. */
function declarationToFinish(run: Run): DesiredGroup {
  const { desired, first, group } = run;
  const own = ownLabels(run);
  const physicalVolumes = desired.physicalVolumes?.map((want): DesiredDisk => {
    const member = findDisk(group?.disks ?? [], want.path);
    const was = first?.disks.find((disk) => disk.uuid === member?.uuid && touched(run, disk, 'set-allocatable'));
    return { allocatable: was?.allocatable, ...want, ...(findDisk(own, want.path) && { initialized: true }) };
  });
  const limit = valuesSet(run, 'maxPhysicalVolumes').length > 0 ? first?.maxPhysicalVolumes : undefined;
  return { ...desired, maxPhysicalVolumes: desired.maxPhysicalVolumes ?? limit, physicalVolumes };
}

function outgrown(message: string): Problem {
  const remedy = 'Declare the state that you want, and apply it. Close an open run first with vgform unlock --abandon.';
  return { code: 'undo-no-longer-fits', message: `The run cannot be undone. ${message}`, remedy };
}

/** A planner's blocker that is about the declaration says, in a rollback, that the first state is out of reach. */
const asObstacle = (blocker: Problem): Problem => (blocker.field ? outgrown(blocker.message) : blocker);

/** The first state of what the run touched, or why that cannot be had again. */
function declarationToUndo(run: Run, first: Group, group: Group): DesiredGroup | Problem {
  const settings = ['extentMiB', 'maxPhysicalVolumes', 'maxLogicalVolumes'] as const;
  const changed = settings.filter((setting) => valuesSet(run, setting).length > 0);
  const overtaken = changed.find((setting) => ![first[setting], ...valuesSet(run, setting)].includes(group[setting]));
  if (overtaken) return outgrown(`${overtaken.replace('MiB', 'Size')} has been changed again since.`);
  const [extentSizeMiB, maxPhysicalVolumes, maxLogicalVolumes] = settings.map((setting) =>
    changed.includes(setting) ? first[setting] : undefined,
  );

  const disks = group.disks.filter((disk) => !isAdded(run, disk));
  for (const was of first.disks.filter((disk) => touched(run, disk, 'remove-disk'))) {
    if (disks.some(({ uuid }) => uuid === was.uuid)) continue;
    const orphan = run.host.orphans.find(({ uuid }) => uuid === was.uuid);
    if (!orphan) return outgrown(`${was.path} has gone, or has been put to another use.`);
    disks.push(orphan);
  }
  const physicalVolumes = disks.map(({ uuid, path }): DesiredDisk => {
    const was = first.disks.find((disk) => disk.uuid === uuid);
    const undoes = (kind: Kind): boolean => was !== undefined && touched(run, was, kind, 'remove-disk');
    return {
      path,
      initialized: true,
      size: was && undoes('resize-disk') ? usedMiB(was, first.extentMiB) : undefined,
      allocatable: undoes('set-allocatable') ? was?.allocatable : undefined,
    };
  });
  return { ...run.desired, state: 'present', extentSizeMiB, maxPhysicalVolumes, maxLogicalVolumes, physicalVolumes };
}

/** Only what the run moved is moved back: data that has come to its disks since is somebody's new work. */
function strayData({ attempts }: Run, steps: readonly LvmStep[]): Problem[] {
  const moves = (actions: readonly { action: LvmAction }[]): Map<string, number> => {
    const mib = new Map<string, number>();
    for (const { action } of actions)
      if (action.kind === 'move') mib.set(action.volume, (mib.get(action.volume) ?? 0) + action.mib);
    return mib;
  };
  const moved = moves(attempts.filter(({ direction }) => direction === 'forward'));
  return [...moves(steps)]
    .filter(([volume, mib]) => mib > (moved.get(volume) ?? 0))
    .map(([volume]) => outgrown(`The volume ${volume} now uses room that the run added.`));
}

async function goBack(reading: Reading, run: Run): Promise<Course> {
  const { first, group, desired } = run;
  if (first && !group) {
    const message = `${desired.name} has been removed, which cannot be undone.`;
    return { ...FINAL, oneWay: { code: 'one-way', message, remedy: 'Declare it again, with initialized: true.' } };
  }
  const stranger = first ? undefined : group?.disks.find((disk) => !isAdded(run, disk));
  if (stranger) return { ...FINAL, blockers: [outgrown(`${stranger.path} has joined ${desired.name} since.`)] };
  const earlier: DesiredGroup | Problem =
    first && group ? declarationToUndo(run, first, group) : { name: desired.name, state: 'absent', allow: [] };
  if ('code' in earlier) return { ...FINAL, blockers: [earlier] };

  const homes = labelled(run.host).filter((disk) => touched(run, disk, 'move') && !isAdded(run, disk));
  const paths = homes.map(({ path }) => path);
  const proposal = await propose(reading, group, { desired: earlier, neighbours: [] }, paths);
  const stray = strayData(run, proposal.steps);
  const blockers = stray.length > 0 ? stray : proposal.blockers.map(asObstacle);
  if (blockers.length > 0) return { ...FINAL, blockers };
  const wipes = ownLabels(run)
    .filter((disk) => run.host.orphans.includes(disk) || (group?.disks.includes(disk) && isAdded(run, disk)))
    .map(({ path }) => toStep({ kind: 'wipe-label', group: desired.name, disk: path }, `Take the label off ${path}`));
  const steps = [...proposal.steps, ...wipes].map((step): LvmStep => ({
    ...step,
    needs: step.needs.filter((consent) => consent === 'move-data'),
  }));
  return { ...FINAL, steps };
}

/** LVM keeps an unfinished move in the metadata. pvmove takes it up again, also beside one that is still at work. */
function settleMove(run: Run, group: Group, path: string, forward: boolean): Course {
  const disk = findDisk(group.disks, path);
  if (!disk || !touched(run, disk, 'move')) return { ...FINAL, blockers: moveInProgress(group) };
  const action = { kind: forward ? 'finish-move' : 'abort-move', group: group.name, disk: disk.path } as const;
  const reason = `${forward ? 'Finish' : 'End'} the move from ${disk.path} that was cut short`;
  return { ...FINAL, steps: [toStep(action, reason)], final: false };
}

export async function recover(reading: Reading, request: RecoveryRequest<LvmAction>): Promise<Course> {
  const { desired, attempts, direction } = request;
  const host = await readHost(reading);
  const group = findGroup(host, desired.name);
  if (group && 'code' in group) return { ...FINAL, blockers: [group] };
  const { group: first } = request.first as { readonly group: Group | null };
  const run = { host, desired, first, group, attempts };
  const removed = !group && attempts.some(({ action }) => action.kind === 'remove-group');
  if (first && first.uuid !== group?.uuid && !removed) {
    const message = `The group ${desired.name} that this run began on is no longer on this host.`;
    const remedy = 'Bring its disks back, or close the run with vgform unlock --abandon.';
    return { ...FINAL, blockers: [{ code: 'group-unlisted', message, remedy }] };
  }
  const moving = group && unfinishedMove(group);
  if (moving) return settleMove(run, group, moving, direction === 'forward');
  if (direction === 'back') return goBack(reading, run);
  const { steps, blockers } = await propose(reading, group, { desired: declarationToFinish(run), neighbours: [] });
  return { ...FINAL, steps: blockers.length > 0 ? [] : steps, blockers };
}
