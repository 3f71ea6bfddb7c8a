import type { Reading } from '../../engine/manager.js';
import { extentCount } from '../../model/observed.js';
import { formatSize } from '../../model/size.js';
import { readDiskDetails, readExtentMap, readLabel } from '../read/disks.js';
import { diskGroupsOf, readGroup, readGroupFiles, type ActiveGroup, type GroupFacts } from '../read/group.js';
import { readMounts } from '../read/host.js';
import { sameDiskGroups } from '../read/tables.js';
import type { ShownDisk } from '../read/vgdisplay.js';
import { locate, within } from '../rules/extents.js';
import { LIMIT_FIELDS, sameLimits, type Limits } from '../rules/vgra.js';
import {
  needsInactiveGroup,
  remakesDeviceFiles,
  type ActionOf,
  type ChangeAction,
  type HpuxAction,
} from './actions.js';
import { readPermissions } from './service.js';
import { limitLines } from './verify.js';

type Verdict = string | null;

const unless = (holds: boolean, otherwise: string): Verdict => (holds ? null : otherwise);

export function memberAt(group: ActiveGroup, path: string): ShownDisk | undefined {
  const names = group.host.names.namesOf(path);
  return group.display.disks.find((disk) => [disk.path, ...disk.alternatePaths].some((name) => names.includes(name)));
}

export function hasPath(group: ActiveGroup, path: string): boolean {
  return group.display.disks.some((disk) => disk.path === path || disk.alternatePaths.includes(path));
}

/** vgmodify is given only the limits that change, so the others are anybody's to set. */
export function changedLimits({ from, to }: { readonly from: Limits; readonly to: Limits }): (keyof Limits)[] {
  return LIMIT_FIELDS.filter((field) => from[field] !== to[field]);
}

export function stateOf(facts: GroupFacts): string {
  return facts.state === 'unreadable'
    ? `the group cannot be read (${facts.problem.message})`
    : `the group is ${facts.state}`;
}

/** The files whose owner or mode is not yet the wanted one. */
async function wrongFiles(reading: Reading, action: ActionOf<'set-owner' | 'set-mode'>): Promise<string[]> {
  const field = action.kind === 'set-owner' ? 'owner' : 'mode';
  const files = await readPermissions(reading, action.group);
  return files
    .filter((file) => action.files.includes(file.path) && file[field] !== action.value)
    .map((file) => file.path);
}

async function confirmMove(
  reading: Reading,
  group: ActiveGroup,
  move: ChangeAction & { kind: 'move' },
): Promise<Verdict> {
  const [source, target] = await Promise.all(
    [move.from, move.to].map((disk) => readExtentMap(reading, memberAt(group, disk)?.path ?? disk)),
  );
  if (move.form === 'first')
    return unless(within(source ?? [], 0, 1).length === 0, `extent 0 of ${move.from} is still in use`);
  const missing = extentCount(move.pieces) - extentCount(locate(target ?? [], move.pieces));
  return unless(missing <= 0, `${missing} of the extents are not on ${move.to}`);
}

async function confirmDisk(
  reading: Reading,
  group: ActiveGroup,
  action: ChangeAction & { disk: string },
): Promise<Verdict> {
  const disk = memberAt(group, action.disk);
  if (action.kind === 'remove-disk') return unless(!disk, `${action.disk} is still in the group`);
  if (!disk) return `${action.disk} is not in the group`;
  switch (action.kind) {
    case 'add-path':
      return unless(
        memberAt(group, action.path) === disk && hasPath(group, action.path),
        `${action.path} is no path of ${disk.path}`,
      );
    case 'remove-path':
      return unless(!hasPath(group, action.path), `${action.path} is still in the group`);
    case 'set-spare':
      return unless(disk.spare === action.on, `${disk.path} is ${disk.spare ? 'still a' : 'no'} spare`);
    case 'set-allocatable':
    case 'set-bootable': {
      const field = action.kind === 'set-bootable' ? 'bootable' : 'allocatable';
      const value = (await readDiskDetails(reading, disk.path))[field];
      return unless(value === action.on, `${field} of ${disk.path} is ${value ?? 'not shown'}`);
    }
    case 'grow':
      return unless(
        disk.totalExtents >= action.reach,
        `${disk.path} has ${disk.totalExtents} extents, not ${action.reach} or more`,
      );
    case 'shrink':
      return unless(
        disk.totalExtents * group.display.extentMiB < action.sizeMiB,
        `${disk.path} still has ${disk.totalExtents} extents`,
      );
    default:
      return unless(disk.available && disk.totalExtents > 0, `${disk.path} gives the group no extents`);
  }
}

function confirmCreation(group: ActiveGroup, { settings }: ChangeAction & { kind: 'create' }): Verdict {
  const { display } = group;
  const sized =
    'limits' in settings ? sameLimits(display.limits, settings.limits) : display.maxSizeMiB === settings.maxSizeMiB;
  return unless(
    sized && group.version === settings.version && display.extentMiB === settings.extentMiB,
    'the group has other settings than asked for',
  );
}

/** Whether an active group shows a change's effect. */
export async function confirmChange(reading: Reading, group: ActiveGroup, action: ChangeAction): Promise<Verdict> {
  const { display } = group;
  switch (action.kind) {
    case 'move':
      return confirmMove(reading, group, action);
    case 'create':
      return confirmCreation(group, action);
    case 'set-limits':
      return unless(
        changedLimits(action).every((field) => display.limits[field] === action.to[field]),
        `the limits are ${limitLines(display.limits).join(', ')}`,
      );
    case 'set-max-size':
      return unless(display.maxSizeMiB === action.to, `the maximum size is ${formatSize(display.maxSizeMiB ?? 0)}`);
    case 'migrate':
    case 'restore-version':
      return unless(group.version === action.to, `the group's version is ${group.version}`);
    case 'restore-config':
      return unless(display.faults.length === 0, display.faults.join('; '));
    default:
      return 'disk' in action ? confirmDisk(reading, group, action) : stateOf(group);
  }
}

export async function confirm(reading: Reading, action: HpuxAction): Promise<Verdict> {
  if (action.kind === 'unmount' || action.kind === 'mount') {
    const { mounts, failure } = await readMounts(reading);
    const isMounted = mounts?.some(({ device }) => device === action.mount.device) ?? false;
    if (failure) return `the mounts cannot be read: ${failure}`;
    return unless(
      isMounted === (action.kind === 'mount'),
      `${action.mount.directory} is ${isMounted ? 'still' : 'not'} mounted`,
    );
  }
  const facts = await readGroup(reading, action.group);
  if (facts.host.problem) return stateOf(facts);
  switch (action.kind) {
    case 'deactivate':
      return unless(isSilent(facts), stateOf(facts));
    case 'set-cluster':
      // The mark cannot be seen on an inactive group; the next activation or migration shows it.
      return null;
    case 'activate':
      if (facts.state !== 'active') return stateOf(facts);
      if (facts.display.activation !== action.mode) {
        return `the group is active in ${facts.display.activation} mode; check whether it should be declared with cluster: ${action.mode === 'standalone'}`;
      }
      return action.after ? confirmChange(reading, facts, action.after) : null;
    case 'set-owner':
    case 'set-mode':
      return unless((await wrongFiles(reading, action)).length === 0, 'the device files are unchanged');
    case 'init-disk':
    case 'wipe-label':
      return unless(
        (await readLabel(reading, action.disk)) === (action.kind === 'init-disk'),
        `pvdisplay -l shows no change on ${action.disk}`,
      );
    case 'make-node':
    case 'remove-node': {
      const files = await readGroupFiles(reading, action.group);
      const exists = action.directory ? files !== null : Boolean(files?.length);
      return unless(exists === (action.kind === 'make-node'), exists ? 'it is still there' : 'it is not there');
    }
    case 'remove-group':
      return unless(facts.entry === null, stateOf(facts));
    case 'set-disk-groups':
      return unless(sameDiskGroups(diskGroupsOf(facts), action.to), '/etc/lvmpvg has other lines');
    default:
      if (facts.state === 'active') return confirmChange(reading, facts, action);
      if (!needsInactiveGroup(action) && action.kind !== 'restore-config') return stateOf(facts);
      // While it is inactive, only the table that lists the group can be seen.
      const family = remakesDeviceFiles(action) && action.to !== '1.0' ? '2.x' : '1.0';
      return unless(facts.entry?.family === family, `the group is not in the lvmtab file for ${family}`);
  }
}

/** Listed, and not displayed. After vgform's own deactivation that is enough, however the host words it. */
export function isSilent(facts: GroupFacts): boolean {
  return facts.state === 'inactive' || (facts.state === 'unreadable' && facts.problem.code === 'group-unreadable');
}
