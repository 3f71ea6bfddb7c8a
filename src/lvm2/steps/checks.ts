import { findDisk } from '../../engine/diff.js';
import type { Reading } from '../../engine/manager.js';
import type { Problem } from '../../model/errors.js';
import { commandLine } from '../../model/shell.js';
import { formatSize } from '../../model/size.js';
import { mustLieApart } from '../plan/spread.js';
import { readFreeDisk } from '../read/free-disk.js';
import { extentsAt, findGroup, stateBlockers, unfinishedMove, usedMiB } from '../read/group.js';
import { readHost, type HostFacts } from '../read/host.js';
import type { Disk, Group } from '../read/report.js';
import type { LvmAction, LvmStep } from './actions.js';

/** How many extents of a range are taken: by `volume`, or by any. */
function taken(disk: Disk | undefined, start: number, count: number, volume?: string): number {
  return (disk?.segments ?? [])
    .filter((segment) => volume === undefined || segment.volume === volume)
    .map((segment) => Math.min(segment.start + segment.count, start + count) - Math.max(segment.start, start))
    .reduce((sum, overlap) => sum + Math.max(0, overlap), 0);
}

const unless = (holds: unknown, otherwise: string): string | null => (holds ? null : otherwise);

function misfitInGroup(group: Group, action: LvmAction): string | null {
  if (action.kind === 'remove-group') return unless(group.volumes.length === 0, 'the group has logical volumes');
  if (action.kind === 'add-disk' || !('disk' in action)) return null;
  const disk = findDisk(group.disks, action.disk);
  if (!disk) return `${action.disk} is not in the group`;
  if (action.kind === 'resize-disk') return unless((action.toMiB ?? 0) < disk.lunMiB, 'the LUN has shrunk');
  if (action.kind === 'remove-disk') return unless(disk.segments.length === 0, 'the disk holds data');
  if (action.kind !== 'move') return null;
  const { volume, start, count, targetStart } = action;
  const target = findDisk(group.disks, action.target);
  const isFree = target && targetStart + count <= target.extents && taken(target, targetStart, count) === 0;
  const piece = disk.segments.find((each) => each.start <= start && start < each.start + each.count);
  const meetsRival = piece && target !== disk && target?.segments.some((each) => mustLieApart(piece, each));
  return (
    unless(taken(disk, start, count, volume) === count, `${volume} is no longer on those extents`) ??
    unless(isFree, `those extents of ${action.target} are not free`) ??
    unless(!meetsRival, `${action.target} holds another stripe or copy of ${volume}`)
  );
}

async function misfit(
  reading: Reading,
  host: HostFacts,
  group: Group | null,
  action: LvmAction,
): Promise<string | null> {
  const { kind } = action;
  if (kind === 'init-disk' || kind === 'add-disk' || kind === 'create-group' || kind === 'wipe-label') {
    const disk = await readFreeDisk(reading, host, { path: action.disk, initialized: kind !== 'init-disk' });
    if ('code' in disk) return disk.message.replace(/\.$/, '');
    // vgextend and vgcreate would label a bare disk without the consent for it.
    if (kind !== 'init-disk' && disk.uuid === '') return `${action.disk} has no LVM label`;
    if (kind !== 'add-disk') return unless(kind !== 'create-group' || !group, 'the group exists');
  }
  return group ? misfitInGroup(group, action) : 'the group does not exist';
}

/** The step itself, if the host is still as the step supposes. */
export async function refine(reading: Reading, step: LvmStep): Promise<readonly LvmStep[] | Problem> {
  const host = await readHost(reading);
  const group = findGroup(host, step.action.group);
  if (group && 'code' in group) return group;
  const [blocker] = group ? stateBlockers(host, group) : [];
  if (blocker) return blocker;
  const why = await misfit(reading, host, group, step.action);
  if (why === null) return [step];
  const message = `${commandLine(step.command)} no longer fits the host: ${why}.`;
  return { code: 'step-no-longer-fits', message, remedy: 'Inspect the host, then plan again.' };
}

function lackInGroup(host: HostFacts, group: Group, action: LvmAction): string | null {
  const disk = 'disk' in action ? findDisk(group.disks, action.disk) : undefined;
  const stillMoving = unless(unfinishedMove(group) === null, 'the move is unfinished');
  switch (action.kind) {
    case 'create-group':
    case 'add-disk':
      return unless(disk, `${action.disk} is not in the group`);
    case 'remove-disk':
      return unless(!disk && findDisk(host.orphans, action.disk), `${action.disk} has not left the group`);
    case 'set-limit':
      return unless(group[action.limit] === action.to, `${action.limit} is ${group[action.limit]}`);
    case 'set-extent-size':
      return unless(group.extentMiB === action.to, `the extent size is ${formatSize(group.extentMiB)}`);
    case 'set-allocatable':
      return unless(disk?.allocatable === action.on, `${action.disk} is as it was`);
    case 'resize-disk': {
      if (!disk) return `${action.disk} is not in the group`;
      const size = action.toMiB ?? disk.lunMiB;
      const fits = usedMiB(disk, group.extentMiB) <= size && disk.extents >= extentsAt(disk, size, group.extentMiB);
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
  if (action.kind === 'init-disk') return unless(findDisk(host.orphans, action.disk), 'the disk has no label');
  if (action.kind === 'wipe-label') return unless(!findDisk(host.orphans, action.disk), 'the label is still there');
  if (action.kind === 'remove-group') return unless(!group, 'the group is still there');
  return group ? lackInGroup(host, group, action) : 'the group does not exist';
}
