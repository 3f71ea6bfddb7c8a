import { findDisk } from '../../engine/diff.js';
import type { Argv, Reading, Watch } from '../../engine/manager.js';
import type { Problem } from '../../model/errors.js';
import { commandLine } from '../../model/shell.js';
import { formatSize } from '../../model/size.js';
import { moveInProgress } from '../plan/index.js';
import { mustLieApart } from '../plan/spread.js';
import { readFreeDisk } from '../read/free-disk.js';
import { extentsAt, findGroup, hasSize, stateBlockers, unfinishedMove, usedMiB } from '../read/group.js';
import { readHost, type HostFacts } from '../read/host.js';
import { HOST_QUERIES, revisionOf, signaturesOf } from '../read/queries.js';
import type { Disk, Group } from '../read/report.js';
import type { LvmAction, LvmStep } from './actions.js';
import { History, keyOf, type RunSoFar } from './history.js';
import { createdGroups, isPlannedRemoval, plannedLabels, writtenLabels } from './uuids.js';

/** How many extents of a range are taken: by `volume`, or by any. */
function taken(disk: Disk | undefined, start: number, count: number, volume?: string): number {
  return (disk?.segments ?? [])
    .filter((segment) => volume === undefined || segment.volume === volume)
    .map((segment) => Math.min(segment.start + segment.count, start + count) - Math.max(segment.start, start))
    .reduce((sum, overlap) => sum + Math.max(0, overlap), 0);
}

const unless = (holds: unknown, otherwise: string): string | null => (holds ? null : otherwise);

type Of<Kind extends LvmAction['kind']> = LvmAction & { readonly kind: Kind };

/** The host and the run, as a step meets them. */
interface Scene {
  readonly reading: Reading;
  readonly host: HostFacts;
  readonly group: Group | null;
  readonly history: History;
}

const hasPlannedLabel = ({ host, history }: Scene, action: LvmAction, disk: Disk): boolean =>
  (plannedLabels.get(action) ?? history.ownLabels(host).find(({ uuid }) => uuid === disk.uuid)?.uuid) === disk.uuid;

function misfitOfMove(group: Group, disk: Disk, action: Of<'move'>): string | null {
  const { volume, start, count, targetStart } = action;
  const target = findDisk(group.disks, action.target);
  const isFree = target && targetStart + count <= target.extents && taken(target, targetStart, count) === 0;
  const piece = disk.segments.find((each) => each.start <= start && start < each.start + each.count);
  const meetsRival = piece && target !== disk && target?.segments.some((each) => mustLieApart(piece, each));
  return (
    unless(count * group.extentMiB === action.mib, `the extent size is ${formatSize(group.extentMiB)}`) ??
    unless(taken(disk, start, count, volume) === count, `${volume} is no longer on those extents`) ??
    unless(isFree, `those extents of ${action.target} are not free`) ??
    unless(target?.allocatable, `${action.target} is not allocatable`) ??
    unless(!meetsRival, `${action.target} holds another stripe or copy of ${volume}`)
  );
}

function misfitOfResize(history: History, { extentMiB }: Group, disk: Disk, action: Of<'resize-disk'>): string | null {
  const { fromMiB, toMiB, hasTail } = action;
  // The planner can only estimate what LVM leaves of a new disk, or of one with metadata at its end.
  const estimated: LvmAction['kind'][] = ['create-group', 'add-disk', ...(hasTail ? (['resize-disk'] as const) : [])];
  const isAsPlanned = usedMiB(disk, extentMiB) === fromMiB || history.done(estimated, disk.uuid).length > 0;
  const end = extentsAt(disk, toMiB ?? disk.lunMiB, extentMiB);
  const beyond = disk.segments.find(({ start, count }) => start + count > end);
  return (
    unless((toMiB ?? 0) < disk.lunMiB, 'the LUN has shrunk') ??
    unless(isAsPlanned, 'somebody has resized the disk') ??
    unless(!beyond, `${beyond?.volume} lies beyond the new end`)
  );
}

function misfitInGroup(scene: Scene, group: Group, action: LvmAction): string | null {
  const { history } = scene;
  if (action.kind === 'remove-group')
    return (
      unless(group.volumes.length === 0, 'the group has logical volumes') ??
      history.othersWork(group) ??
      unless(isPlannedRemoval(action, group), 'somebody has changed the group')
    );
  if (action.kind === 'set-limit' || action.kind === 'set-extent-size') {
    const setting = action.kind === 'set-limit' ? action.limit : 'extentMiB';
    return unless(group[setting] === action.from, `somebody has changed ${keyOf(setting)}`);
  }
  const disk = findDisk(group.disks, action.disk);
  if (!disk) return `${action.disk} is not in the group`;
  if (!hasPlannedLabel(scene, action, disk)) return `${action.disk} has another label`;
  switch (action.kind) {
    case 'remove-disk':
      return unless(disk.segments.length === 0, 'the disk holds data');
    case 'resize-disk':
      return misfitOfResize(history, group, disk, action);
    case 'move':
      return misfitOfMove(group, disk, action);
    default:
      return null;
  }
}

async function misfitOfFreeDisk(scene: Scene, action: LvmAction & { readonly disk: string }): Promise<string | null> {
  const isLabelled = action.kind !== 'init-disk';
  const disk = await readFreeDisk(scene.reading, scene.host, { path: action.disk, initialized: isLabelled });
  if ('code' in disk) return disk.message.replace(/\.$/, '');
  if (!isLabelled) return null;
  // vgextend and vgcreate would label a bare disk without the consent for it.
  return (
    unless(disk.uuid !== '', `${action.disk} has no LVM label`) ??
    unless(hasPlannedLabel(scene, action, disk), `${action.disk} has another label`)
  );
}

/** Why the step must not run, or `null`. */
async function misfit(scene: Scene, action: LvmAction): Promise<string | null> {
  const { group, history } = scene;
  if (action.kind === 'wipe-label') return misfitOfFreeDisk(scene, action);
  if (group && !history.owns(group)) return `${group.name} is another group of that name`;
  if (action.kind === 'init-disk') return misfitOfFreeDisk(scene, action);
  if (action.kind === 'create-group') return group ? 'the group exists' : misfitOfFreeDisk(scene, action);
  if (!group) return 'the group does not exist';
  return action.kind === 'add-disk' ? misfitOfFreeDisk(scene, action) : misfitInGroup(scene, group, action);
}

/** Others have done what the step would do. It is then left out, so that no rollback takes their work for the run's. */
function isNeedless(scene: Scene, action: LvmAction): boolean {
  const { host, group, history } = scene;
  if (action.kind === 'wipe-label') {
    const disk = findDisk(host.orphans, action.disk);
    return !disk || !hasPlannedLabel(scene, action, disk);
  }
  if (!group) return action.kind === 'remove-group';
  if (['init-disk', 'create-group', 'remove-group', 'move'].includes(action.kind) || !history.owns(group)) return false;
  if (action.kind === 'remove-disk') return !findDisk(group.disks, action.disk);
  return lackInGroup(host, group, action) === null;
}

function blockersFor({ host, group, history }: Scene, action: LvmAction): Problem[] {
  if (!group || action.kind === 'wipe-label') return [];
  const settlesOwnMove = ['finish-move', 'abort-move'].includes(action.kind) && history.cutShortMove(group);
  const moves = settlesOwnMove ? [] : moveInProgress(group);
  return [...stateBlockers(host, group), ...moves, ...history.deactivated(host, [action])];
}

/** The step itself, if the host is still as the step supposes. */
export async function refine(reading: Reading, step: LvmStep, run: RunSoFar): Promise<readonly LvmStep[] | Problem> {
  const { action } = step;
  const host = await readHost(reading);
  const group = findGroup(host, action.group);
  if (group && 'code' in group) return group;
  const scene = { reading, host, group, history: new History(run) };
  const [blocker] = blockersFor(scene, action);
  if (blocker) return blocker;
  if (isNeedless(scene, action)) return [];
  const why = await misfit(scene, action);
  if (why === null) return [step];
  const message = `${commandLine(step.command)} no longer fits the host: ${why}.`;
  return { code: 'step-no-longer-fits', message, remedy: 'Inspect the host, then plan again.' };
}

/**
 * LVM checks no UUID and no earlier value: pvcreate writes over a label, vgchange over any limit, and pvmove moves
 * whatever lies in its range. So every step is held to the label or the metadata that `refine` saw.
 */
export async function watch(reading: Reading, action: LvmAction): Promise<Watch> {
  const { devices } = await readHost(reading);
  const label = (disk: string): Argv => signaturesOf(devices.get(disk)?.node ?? disk);
  switch (action.kind) {
    case 'init-disk':
    case 'wipe-label':
    case 'create-group':
      return { reads: [label(action.disk)] };
    case 'add-disk':
      return { reads: [label(action.disk), revisionOf(action.group)] };
    case 'move':
      return { reads: [revisionOf(action.group), HOST_QUERIES.devices] };
    default:
      return { reads: [revisionOf(action.group)] };
  }
}

function lackInGroup(host: HostFacts, group: Group, action: LvmAction): string | null {
  const disk = 'disk' in action ? findDisk(group.disks, action.disk) : undefined;
  const stillMoving = unless(unfinishedMove(group) === null, 'the move is unfinished');
  switch (action.kind) {
    case 'create-group':
    case 'add-disk':
      return unless(disk, `${action.disk} is not in the group`);
    case 'remove-disk':
      return unless(findDisk(host.orphans, action.disk), `${action.disk} has not left the group`);
    case 'set-limit':
      return unless(group[action.limit] === action.to, `${action.limit} is ${group[action.limit]}`);
    case 'set-extent-size':
      return unless(group.extentMiB === action.to, `the extent size is ${formatSize(group.extentMiB)}`);
    case 'set-allocatable':
      return unless(disk?.allocatable === action.on, `${action.disk} is as it was`);
    case 'resize-disk': {
      if (!disk) return `${action.disk} is not in the group`;
      const fits = hasSize(disk, action.toMiB ?? disk.lunMiB, group.extentMiB);
      return unless(fits, `${action.disk} has ${disk.extents} extents`);
    }
    case 'move': {
      const { volume, start, count, target, targetStart } = action;
      const arrived = taken(findDisk(group.disks, target), targetStart, count, volume) === count;
      return stillMoving ?? unless(arrived && taken(disk, start, count, volume) === 0, `${volume} has not moved`);
    }
    default:
      return stillMoving;
  }
}

export async function confirm(reading: Reading, action: LvmAction): Promise<string | null> {
  const host = await readHost(reading);
  const group = findGroup(host, action.group);
  if (group && 'code' in group) return `the group cannot be read (${group.message})`;
  if (action.kind === 'init-disk')
    return unless(writtenLabels.note(action, findDisk(host.orphans, action.disk)?.uuid), 'the disk has no label');
  if (action.kind === 'create-group') createdGroups.note(action, group?.uuid);
  if (action.kind === 'wipe-label') return unless(!findDisk(host.orphans, action.disk), 'the label is still there');
  if (action.kind === 'remove-group') return unless(!group, 'the group is still there');
  return group ? lackInGroup(host, group, action) : 'the group does not exist';
}
