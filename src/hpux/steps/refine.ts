import type { Reading } from '../../engine/manager.js';
import type { Problem } from '../../model/errors.js';
import { commandLine } from '../../model/shell.js';
import { readExtentMap, readLabel } from '../read/disks.js';
import { readCandidate } from '../read/free-disk.js';
import { diskGroupsOf, mountsOf, readGroup, type ActiveGroup, type GroupFacts } from '../read/group.js';
import { outageObstacles } from '../read/outage.js';
import { sameDiskGroups, withDiskGroups } from '../read/tables.js';
import { findRepair } from '../recovery/repair.js';
import { within } from '../rules/extents.js';
import { extentsFitting, sizeHolding } from '../rules/space.js';
import { needsInactiveGroup, type ActionOf, type ChangeAction, type HpuxAction } from './actions.js';
import { changedLimits, confirm, confirmChange, memberAt, stateOf } from './confirm.js';
import { toStep, type HpuxStep } from './describe.js';
import { areLost, regroup } from './disk-groups.js';
import type { HpuxRun } from './evidence.js';
import { geometryOf } from './geometry.js';
import { diskGroupsOwed } from './owed.js';
import { refineMove } from './refine-move.js';
import { refineRestore, restoreObjection } from './refine-restore.js';
import {
  refineActivation,
  refineDeactivation,
  refineMount,
  refinePermissions,
  refineUnmount,
  systemVolumeAmong,
  whileInactive,
  type Refined,
} from './refine-service.js';

async function refineResize(
  reading: Reading,
  group: ActiveGroup,
  action: ActionOf<'grow' | 'shrink'>,
): Promise<Refined> {
  const disk = memberAt(group, action.disk);
  if (!disk) return `${action.disk} is not in the group`;
  const { display } = group;
  const geometry = await geometryOf(reading, group, disk.path, action.kind === 'grow' ? action.metadataMiB : null);
  if (action.kind === 'shrink') {
    if (action.extents === undefined) return [action];
    if (disk.totalExtents <= action.extents) return [];
    const exact = Math.floor(geometry.sizeMiB) - (disk.totalExtents - action.extents) * display.extentMiB;
    return [{ ...action, sizeMiB: Math.min(exact, sizeHolding(action.extents, geometry)) }];
  }
  // In a rollback the disk is known to have had these extents.
  if (action.undoes !== undefined) return disk.totalExtents < action.reach ? [action] : [];
  const ceiling =
    group.version === '1.0'
      ? display.limits.maxExtentsPerVolume
      : disk.totalExtents + (display.maxSizeMiB ?? 0) / display.extentMiB - display.totalExtents;
  const reach = Math.min(ceiling, extentsFitting(geometry.sizeMiB, geometry));
  return disk.totalExtents < reach ? [{ ...action, reach: disk.totalExtents + 1 }] : [];
}

async function refineOnline(reading: Reading, group: ActiveGroup, action: HpuxAction & ChangeAction): Promise<Refined> {
  const { display } = group;
  if (display.faults.length > 0 && action.repairs === undefined)
    return `the group is degraded: ${display.faults.join('; ')}`;
  if (action.kind === 'move') {
    const [from, to] = [memberAt(group, action.from), memberAt(group, action.to)];
    if (!from || !to) return `${from ? action.to : action.from} is not in the group`;
    const [source, target] = await Promise.all([readExtentMap(reading, from.path), readExtentMap(reading, to.path)]);
    const moving = action.form === 'first' ? within(source ?? [], 0, 1) : action.pieces;
    const isPinned = (volume: string, role: string): boolean =>
      role !== 'swap' && moving.some((run) => run.volume === volume);
    return (
      (await systemVolumeAmong(reading, group.name, isPinned)) ??
      refineMove({ ...action, from: from.path, to: to.path }, source ?? [], target ?? [], to.totalExtents) ??
      `${to.path} has no room for the extents`
    );
  }
  // An interrupted command may show its effect and still have work left.
  if (action.repairs !== undefined) return [action];
  if (action.kind === 'grow' || action.kind === 'shrink') return refineResize(reading, group, action);
  if (action.kind === 'remove-group') return display.volumeCount === 0 ? [action] : 'the group has logical volumes';
  if ((await confirmChange(reading, group, action)) === null) return [];
  switch (action.kind) {
    case 'add-disk':
      return (await readCandidate(reading, action.disk, true)).problem ?? [action];
    case 'remove-disk': {
      const disk = memberAt(group, action.disk);
      if (disk?.alternatePaths.length) return `somebody has added the path ${disk.alternatePaths[0]} to the disk`;
      return disk && disk.freeExtents === disk.totalExtents ? [action] : `${action.disk} holds data`;
    }
    case 'add-path':
      // vgextend would take any other disk in as a new one.
      return memberAt(group, action.disk) && memberAt(group, action.path) === memberAt(group, action.disk)
        ? [action]
        : `${action.path} is not another name of a disk in the group`;
    case 'migrate':
      return group.version === action.from ? [action] : `somebody has migrated the group to ${group.version}`;
    case 'remove-path':
      // vgreduce of a disk's last path removes the disk.
      return memberAt(group, action.path)?.alternatePaths.length ? [action] : `${action.path} is the disk's only path`;
    case 'set-limits':
      return changedLimits(action).every((field) => display.limits[field] === action.from[field])
        ? [action]
        : 'somebody else has changed the limits';
    case 'set-max-size':
      return action.from === null || action.from === display.maxSizeMiB
        ? [action]
        : 'somebody else has changed the maximum size';
    default:
      return [action];
  }
}

async function refineLabel(
  reading: Reading,
  facts: GroupFacts,
  action: ActionOf<'init-disk' | 'wipe-label'>,
): Promise<Refined> {
  const labelled = await readLabel(reading, action.disk);
  if (action.kind === 'wipe-label' && labelled === false) return [];
  if (
    action.kind === 'init-disk' &&
    action.unlessLabelled &&
    (labelled || (facts.state === 'active' && memberAt(facts, action.disk)))
  )
    return [];
  const { problem } = await readCandidate(reading, action.disk, action.kind === 'wipe-label');
  // The label of a disk that somebody has taken into a group is theirs now.
  return action.kind === 'wipe-label' && problem?.code === 'disk-in-other-group' ? [] : (problem ?? [action]);
}

function refineDiskGroups(facts: GroupFacts, action: ActionOf<'set-disk-groups'>, run: HpuxRun): Refined {
  const file = facts.host.lvmpvg ?? '';
  // A torn file has lost other groups' lines, so a repair writes the very text that was meant.
  if (action.repairs !== undefined)
    return action.text.startsWith(file) ? [action] : 'somebody has edited the file since it was cut short';
  const listed = diskGroupsOf(facts);
  if (action.ifLost && !areLost(diskGroupsOwed(run), listed)) return [];
  const [from, wanted] = action.ifLost ? [{}, diskGroupsOwed(run)] : [action.from, action.to];
  const to = regroup(listed, from, wanted, facts.host.names);
  return sameDiskGroups(listed, to)
    ? []
    : [{ ...action, from: listed, to, text: withDiskGroups(file, action.group, to) }];
}

/** A change to an inactive group is guarded before its outage begins, and at the last moment that the group can be read. */
async function objectionAhead(
  reading: Reading,
  facts: GroupFacts,
  action: HpuxAction,
  run: HpuxRun,
): Promise<string | Problem | null> {
  const change = action.kind === 'deactivate' ? action.before : action.kind === 'unmount' ? action.gate : undefined;
  if (!change) return null;
  if (facts.state !== 'active') return stateOf(facts);
  const [obstacle] = action.gate ? await outageObstacles(reading, facts, '') : [];
  if (obstacle) return obstacle;
  const later = { ...change, group: action.group };
  if (later.kind === 'restore-config' || later.kind === 'restore-version')
    return restoreObjection(reading, facts, later, run);
  const refined = await refineOnline(reading, facts, later);
  return typeof refined === 'string' ? refined : null;
}

async function refineAction(
  reading: Reading,
  action: HpuxAction,
  run: HpuxRun,
  ahead: readonly HpuxAction[],
): Promise<Refined> {
  // These two lie inside the outage, once for each file system, so they do not read the group.
  if (action.kind === 'mount') return refineMount(reading, action, run);
  if (action.kind === 'unmount' && !action.gate) return refineUnmount(reading, action);
  const facts = await readGroup(reading, action.group);
  if (facts.host.problem) return stateOf(facts);
  const objection = await objectionAhead(reading, facts, action, run);
  if (objection) return objection;
  switch (action.kind) {
    case 'unmount': {
      const planned = [action, ...ahead].flatMap((each) => (each.kind === 'unmount' ? each.mount.device : []));
      const other = mountsOf(facts).find(({ device }) => !planned.includes(device));
      return other ? `somebody has mounted ${other.device} on ${other.directory}` : refineUnmount(reading, action);
    }
    case 'deactivate':
      return refineDeactivation(reading, facts, action, run, ahead.length === 0);
    case 'activate':
      return refineActivation(reading, facts, action, run, ahead);
    case 'set-cluster':
      return whileInactive(facts, action);
    case 'set-owner':
    case 'set-mode':
      return refinePermissions(reading, action, run);
    case 'init-disk':
    case 'wipe-label':
      return refineLabel(reading, facts, action);
    case 'make-node':
    case 'remove-node':
      if (facts.state !== 'absent') return stateOf(facts);
      return (await confirm(reading, action)) === null ? [] : [action];
    case 'create':
      return facts.state === 'absent'
        ? ((await readCandidate(reading, action.disk, true)).problem ?? [action])
        : stateOf(facts);
    case 'set-disk-groups':
      return refineDiskGroups(facts, action, run);
    case 'restore-config':
      return refineRestore(reading, facts, action, run);
    case 'restore-version':
      return refineRestore(
        reading,
        facts,
        action.repairs === undefined ? { ...action, diskGroups: diskGroupsOf(facts) } : action,
        run,
      );
    case 'migrate':
      // The journal keeps the lines that the migration may drop.
      return whileInactive(facts, { ...action, diskGroups: diskGroupsOf(facts) });
    default:
      if (needsInactiveGroup(action)) return whileInactive(facts, action);
      if (facts.state === 'active' && action.repairs !== undefined) {
        const repair = await findRepair(reading, run, facts);
        return repair.needs === 'step' && repair.intention.action.kind === action.kind
          ? [action]
          : 'the group has changed since the repair was planned';
      }
      if (facts.state === 'active') return refineOnline(reading, facts, action);
      return action.kind === 'remove-group' && facts.state === 'absent' ? [] : stateOf(facts);
  }
}

export async function refine(
  reading: Reading,
  step: HpuxStep,
  run: HpuxRun,
  ahead: readonly HpuxAction[],
): Promise<readonly HpuxStep[] | Problem> {
  const refined = await refineAction(reading, step.action, run, ahead);
  if (typeof refined === 'string') {
    const message = `${commandLine(step.command)} was not run: ${refined}.`;
    return { code: 'step-no-longer-fits', message, remedy: 'Look at the group with vgform inspect, then plan again.' };
  }
  if ('code' in refined) return refined;
  // A change made while the group is inactive has passed its review at the gate.
  return refined.map((action) => ({
    ...toStep(action, step.reason, { outage: step.outage }),
    ...(needsInactiveGroup(action) && { review: null }),
  }));
}
