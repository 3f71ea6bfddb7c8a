import type { Reading } from '../../engine/manager.js';
import type { Problem } from '../../model/errors.js';
import { commandLine } from '../../model/shell.js';
import { readDiskDetails, readExtentMap, readLabel } from '../read/disks.js';
import { readCandidate } from '../read/free-disk.js';
import { diskGroupsOf, mountsOf, readGroup, type ActiveGroup, type GroupFacts } from '../read/group.js';
import { outageObstacles } from '../read/outage.js';
import { withDiskGroups } from '../read/tables.js';
import { extentsFitting, sizeHolding, type Geometry } from '../rules/space.js';
import { metadataEstimateMiB } from '../rules/versions.js';
import { sameLimits } from '../rules/vgra.js';
import { needsInactiveGroup, type ActionOf, type ChangeAction, type HpuxAction } from './actions.js';
import { confirm, confirmChange, isSilent, memberAt, stateOf, wrongFiles } from './confirm.js';
import { toStep, type HpuxStep } from './describe.js';
import { layoutOf } from './prepare.js';
import { refineMove } from './refine-move.js';

/** The actions to run, or why none may. */
type Refined = readonly HpuxAction[] | string | Problem;

async function geometryOf(
  reading: Reading,
  group: ActiveGroup,
  path: string,
  metadataMiB: number | null,
): Promise<Geometry & { sizeMiB: number }> {
  const { extentMiB, maxSizeMiB } = group.display;
  const { sizeMiB, dataStartKiB } = await readDiskDetails(reading, path);
  const metadata =
    group.version === '1.0' ? 0 : (metadataMiB ?? metadataEstimateMiB(group.version, maxSizeMiB ?? 0, extentMiB));
  return { extentMiB, dataStartKiB, metadataMiB: metadata, sizeMiB: sizeMiB ?? 0 };
}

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
  if (action.kind === 'move') {
    const [from, to] = [memberAt(group, action.from), memberAt(group, action.to)];
    if (!from || !to) return `${from ? action.to : action.from} is not in the group`;
    const [source, target] = await Promise.all([readExtentMap(reading, from.path), readExtentMap(reading, to.path)]);
    return (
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
      return disk && disk.freeExtents === disk.totalExtents ? [action] : `${action.disk} holds data`;
    }
    case 'remove-path':
      // vgreduce of a disk's last path removes the disk.
      return memberAt(group, action.path)?.alternatePaths.length ? [action] : `${action.path} is the disk's only path`;
    case 'set-limits':
      return sameLimits(display.limits, action.from) ? [action] : 'somebody else has changed the limits';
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
  return (await readCandidate(reading, action.disk, action.kind === 'wipe-label')).problem ?? [action];
}

/** Some commands may leave the group active, and the next one needs it inactive. */
function whileInactive(facts: GroupFacts, action: HpuxAction): Refined {
  if (facts.state !== 'active') {
    const vanished = facts.entry === null && action.repairs !== undefined;
    return isSilent(facts) || vanished ? [action] : stateOf(facts);
  }
  return mountsOf(facts).length > 0
    ? 'the group has mounted file systems'
    : [{ kind: 'deactivate', group: action.group }, action];
}

async function refineDeactivation(
  reading: Reading,
  facts: GroupFacts,
  action: ActionOf<'deactivate'>,
): Promise<Refined> {
  const { before } = action;
  if (facts.state !== 'active') return isSilent(facts) && !before ? [] : stateOf(facts);
  if (
    before?.kind === 'restore-version' &&
    before.layout !== null &&
    before.layout !== (await layoutOf(reading, facts))
  ) {
    return 'disks or extents have changed since the migration, and its saved configuration would destroy data';
  }
  return [action];
}

async function refineAction(reading: Reading, action: HpuxAction): Promise<Refined> {
  const facts = await readGroup(reading, action.group);
  if (facts.host.problem) return stateOf(facts);
  if (action.gate && facts.state === 'active' && !needsInactiveGroup(action)) {
    const [obstacle] = await outageObstacles(reading, facts, '');
    if (obstacle) return obstacle;
  }
  switch (action.kind) {
    case 'unmount':
      return (await confirm(reading, action)) === null ? [] : [action];
    case 'mount': {
      if ((await confirm(reading, action)) === null) return [];
      const parent = action.inside.find((directory) => !mountsOf(facts).some((mount) => mount.directory === directory));
      return parent ? `${parent} is not mounted` : [action];
    }
    case 'deactivate':
      return refineDeactivation(reading, facts, action);
    case 'activate':
      if (facts.state === 'active' && facts.display.activation === action.mode)
        return (await confirm(reading, action)) ?? [];
      return whileInactive(facts, action);
    case 'set-cluster':
      return whileInactive(facts, action);
    case 'set-owner':
    case 'set-mode': {
      const files = await wrongFiles(reading, action);
      return files.length > 0 ? [{ ...action, files }] : [];
    }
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
      // A torn file has lost other groups' lines, so a repair writes the very text that was meant.
      if (action.repairs !== undefined) return [action];
      if ((await confirm(reading, action)) === null) return [];
      return [
        {
          ...action,
          from: diskGroupsOf(facts),
          text: withDiskGroups(facts.host.lvmpvg ?? '', action.group, action.to),
        },
      ];
    default:
      if (needsInactiveGroup(action)) return whileInactive(facts, action);
      if (action.kind === 'restore-config' && isSilent(facts)) return [action];
      if (facts.state !== 'active')
        return action.kind === 'remove-group' && facts.state === 'absent' ? [] : stateOf(facts);
      if (facts.display.faults.length > 0 && action.repairs === undefined)
        return `the group is degraded: ${facts.display.faults.join('; ')}`;
      return refineOnline(reading, facts, action);
  }
}

export async function refine(reading: Reading, step: HpuxStep): Promise<readonly HpuxStep[] | Problem> {
  const refined = await refineAction(reading, step.action);
  if (typeof refined === 'string') {
    const message = `${commandLine(step.command)} was not run: ${refined}.`;
    return { code: 'step-no-longer-fits', message, remedy: 'Look at the group with vgform inspect, then plan again.' };
  }
  if ('code' in refined) return refined;
  // A change made while the group is inactive has passed its review at the gate.
  return refined.map((action) => ({
    ...toStep(action, step.reason),
    ...(needsInactiveGroup(action) && { review: null }),
  }));
}
