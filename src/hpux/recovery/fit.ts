import { mayHaveWorked, type Reading } from '../../engine/manager.js';
import type { Version } from '../../model/desired.js';
import type { Problem } from '../../model/errors.js';
import { extentCount, type ExtentRun } from '../../model/observed.js';
import { formatSize } from '../../model/size.js';
import { deviceNumbers } from '../read/devices.js';
import { readExtentMaps, readLabel, readSize } from '../read/disks.js';
import { readCandidate } from '../read/free-disk.js';
import { diskGroupsOf, readGroupFiles, type ActiveGroup } from '../read/group.js';
import { locate, usedUpTo } from '../rules/extents.js';
import type { Limits } from '../rules/vgra.js';
import type { ChangeAction, Intention, Marks } from '../steps/actions.js';
import { changedLimits, confirmChange, hasPath, memberAt } from '../steps/confirm.js';
import { sinceReopening, type HpuxRun } from '../steps/evidence.js';

interface DiskOutlook {
  runs: readonly ExtentRun[];
  extents: number;
  /** Extents that are to be moved back to it. */
  returned: number;
  paths: number;
}

/** The group as the inverses so far would leave it. The extents of a disk that grows or comes back are an upper bound. */
interface Outlook {
  exists: boolean;
  /** The metadata has changed, so the disks' extents are no longer known. */
  reshaped: boolean;
  /** /etc/lvmpvg has been written, so it is no longer as it was read. */
  regrouped: boolean;
  version: Version;
  limits: Limits | null;
  maxSizeMiB: number | null;
  readonly disks: Map<string, DiskOutlook>;
  readonly removed: Set<string>;
  readonly flags: Map<string, boolean>;
}

interface Walk {
  readonly reading: Reading;
  readonly group: ActiveGroup | null;
  readonly outlook: Outlook;
  readonly run: HpuxRun;
  /** The run had finished, so a disk that is no longer in the group may have found another use. */
  readonly reopened: boolean;
}

/** `true`: to be run. `false`: there is nothing to undo. A text: why it no longer fits. */
type Fit = boolean | string;

const volumesOf = (runs: readonly ExtentRun[]): string => [...new Set(runs.map((run) => run.volume))].join(', ');

/** The most extents that the LUN could hold now. The array may have shrunk it since the run. */
async function lunExtents({ reading, group }: Walk, path: string): Promise<number> {
  const sizeMiB = await readSize(reading, path);
  return sizeMiB === null || !group ? Infinity : Math.floor(sizeMiB / group.display.extentMiB);
}

function fitMaxSize({ outlook, run }: Walk, action: ChangeAction & Marks & { kind: 'set-max-size' }): Fit {
  if (outlook.maxSizeMiB === action.to) return false;
  // The host may have rounded the size that it was given.
  const isRounded = run.attempts.some(({ n, exit, confirmed }) => n === action.undoes && exit === 0 && !confirmed);
  if (!isRounded && action.from !== null && outlook.maxSizeMiB !== null && outlook.maxSizeMiB !== action.from)
    return `somebody has changed the maximum size to ${formatSize(outlook.maxSizeMiB)} since`;
  [outlook.maxSizeMiB, outlook.reshaped] = [action.to, true];
  return true;
}

/** Somebody who has added a disk to the PVGs relies on them as they are. */
function fitDiskGroups({ group, outlook, reopened }: Walk, action: ChangeAction & { kind: 'set-disk-groups' }): Fit {
  // An inverse that only lists an alternate link again drops nothing.
  const onlyAdds = Object.entries(action.from).every(([name, paths]) =>
    paths.every((path) => action.to[name]?.includes(path)),
  );
  if (!group || !reopened || outlook.regrouped || onlyAdds) return true;
  outlook.regrouped = true;
  for (const [name, paths] of Object.entries(diskGroupsOf(group))) {
    const known = [action.from, action.to].flatMap((groups) => (Object.hasOwn(groups, name) ? groups[name] : []));
    const added = paths.find(
      (path) => !known.includes(path) && !outlook.removed.has(memberAt(group, path)?.path ?? path),
    );
    if (added) return `somebody has put ${added} into the physical volume group ${name} since`;
  }
  return true;
}

async function fitLimits(
  { reading, group, outlook }: Walk,
  action: ChangeAction & { kind: 'set-limits' },
): Promise<Fit> {
  if (!group || !outlook.limits) return true;
  const { limits } = outlook;
  const fields = changedLimits(action);
  if (fields.every((field) => limits[field] === action.to[field])) return false;
  if (fields.some((field) => limits[field] !== action.from[field])) return 'somebody has changed the limits since';
  const to = { ...limits, ...Object.fromEntries(fields.map((field) => [field, action.to[field]])) };
  const files = (await readGroupFiles(reading, group.name)) ?? [];
  const highest = Math.max(0, ...files.map((file) => deviceNumbers(file)?.volume ?? 0));
  const beyond = [...outlook.disks].find(([, disk]) => usedUpTo(disk.runs) > to.maxExtentsPerVolume);
  if (highest > to.maxLogicalVolumes) return `a volume now has the number ${highest}`;
  if (outlook.disks.size > to.maxPhysicalVolumes) return `the group now has ${outlook.disks.size} disks`;
  if (beyond) return `${beyond[0]} now has data beyond extent ${to.maxExtentsPerVolume - 1}`;
  outlook.limits = to;
  return true;
}

/** A label does not say whose it is. It is the run's only while the run has had the disk in hand, and has not removed it. */
async function isOwnLabel({ reading, run, reopened }: Walk, path: string): Promise<boolean> {
  const last = sinceReopening(run).findLast(
    (attempt) =>
      mayHaveWorked(attempt) &&
      (!('disk' in attempt.action) ? attempt.action.kind === 'remove-group' : attempt.action.disk === path),
  );
  if (last ? last.action.kind === 'wipe-label' && last.exit === 0 : reopened) return false;
  const [labelled, { problem }] = await Promise.all([readLabel(reading, path), readCandidate(reading, path, true)]);
  return labelled !== false && problem?.code !== 'disk-in-other-group';
}

async function fitDisk(walk: Walk, action: ChangeAction & Marks & { disk: string }): Promise<Fit> {
  const { reading, group, outlook } = walk;
  const path = (group && memberAt(group, action.disk)?.path) ?? action.disk;
  const disk = outlook.disks.get(path);
  switch (action.kind) {
    case 'init-disk':
      return !disk;
    case 'wipe-label':
      return outlook.removed.has(path) || (!disk && (await isOwnLabel(walk, path)));
    case 'add-disk':
      if (disk) return false;
      outlook.disks.set(path, { runs: [], extents: await lunExtents(walk, path), returned: 0, paths: 1 });
      return outlook.removed.delete(path) || ((await readCandidate(reading, path, true)).problem?.message ?? true);
    case 'remove-disk':
      if (!disk) return false;
      if (disk.runs.length > 0)
        return `${path} now holds extents of ${volumesOf(disk.runs)} that this run did not put there`;
      if (disk.paths > 1) return `${path} now has a path that this run did not add`;
      outlook.disks.delete(path);
      outlook.removed.add(path);
      return true;
    case 'add-path':
    case 'remove-path': {
      const adds = action.kind === 'add-path';
      if (!disk || adds === (group !== null && hasPath(group, action.path))) return false;
      disk.paths += adds ? 1 : -1;
      return disk.paths > 0 || `${action.path} is now the disk's only path`;
    }
    case 'shrink':
      if (!disk || (disk.extents <= (action.extents ?? 0) && !outlook.reshaped)) return false;
      if (usedUpTo(disk.runs) > (action.extents ?? Infinity)) return `${path} now has data in the part that it gained`;
      disk.extents = action.extents ?? disk.extents;
      return true;
    case 'grow':
      if (!disk || (disk.extents >= action.reach && !outlook.reshaped)) return false;
      disk.extents = await lunExtents(walk, path);
      return (
        disk.extents >= action.reach ||
        `the LUN of ${path} is now too small for the ${action.reach} extents that it had`
      );
    default: {
      if (!disk || !group || !('on' in action)) return false;
      const flag = `${action.kind} ${path}`;
      const isSo = outlook.flags.has(flag)
        ? outlook.flags.get(flag) === action.on
        : (await confirmChange(reading, group, action)) === null;
      outlook.flags.set(flag, action.on);
      const needsEmpty = action.on && action.kind !== 'set-allocatable' && disk.runs.length > 0;
      return !isSo && (needsEmpty ? `${path} now holds extents of ${volumesOf(disk.runs)}` : true);
    }
  }
}

async function fit(walk: Walk, action: ChangeAction & Marks): Promise<Fit> {
  const { outlook, group } = walk;
  if (!outlook.exists && action.kind !== 'wipe-label' && action.kind !== 'remove-node') return false;
  switch (action.kind) {
    case 'move': {
      const [from, to] = [outlook.disks.get(action.from), outlook.disks.get(action.to)];
      const count = extentCount(locate(from?.runs ?? [], action.pieces));
      if (!from || count === 0) return false;
      // Even if they do not fit: the next inverse must not take them for somebody else's.
      from.runs = locate(from.runs, action.pieces, false);
      // Smaller metadata gives back the end of the disk, where these extents were.
      if (to && outlook.reshaped) to.extents = Math.max(to.extents, action.toStart + extentCount(action.pieces));
      if (!to || to.extents - extentCount(to.runs) - to.returned < count)
        return `${action.to} no longer has room for the ${count} extents`;
      to.returned += count;
      return true;
    }
    case 'remove-group':
      if (group?.display.volumeCount) return `the group now has ${group.display.volumeCount} logical volumes`;
      if (outlook.disks.size > 1) return 'the group now has disks that this run did not add';
      for (const path of outlook.disks.keys()) outlook.removed.add(path);
      outlook.disks.clear();
      outlook.exists = false;
      return true;
    case 'set-limits':
      return fitLimits(walk, action);
    case 'set-max-size':
      return fitMaxSize(walk, action);
    case 'set-disk-groups':
      return fitDiskGroups(walk, action);
    case 'migrate':
    case 'restore-version':
      if (outlook.version === action.to) return false;
      if (action.kind === 'migrate' && outlook.version !== action.from)
        return `the group has been migrated to ${outlook.version} since`;
      if (group?.display.volumes.some((volume) => volume.snapshot)) return 'the group now has snapshots';
      [outlook.version, outlook.limits] = [action.to, null];
      return true;
    default:
      return 'disk' in action ? fitDisk(walk, action) : true;
  }
}

/** Drops the inverses that have nothing to undo, and refuses those that the group has outgrown. */
export async function fitInverses(
  reading: Reading,
  group: ActiveGroup | null,
  inverses: readonly Intention[],
  run: HpuxRun,
): Promise<{ intentions: Intention[]; blockers: Problem[] }> {
  const maps = group && inverses.length > 0 ? await readExtentMaps(reading, group) : null;
  const disks = (group?.display.disks ?? []).map(
    ({ path, alternatePaths, totalExtents: extents }) =>
      [path, { runs: maps?.get(path) ?? [], extents, returned: 0, paths: 1 + alternatePaths.length }] as const,
  );
  const outlook: Outlook = {
    exists: group !== null,
    reshaped: false,
    regrouped: false,
    version: group?.version ?? '1.0',
    limits: group?.version === '1.0' ? group.display.limits : null,
    maxSizeMiB: group?.display.maxSizeMiB ?? null,
    disks: new Map(disks),
    removed: new Set(),
    flags: new Map(),
  };
  const intentions: Intention[] = [];
  const blockers: Problem[] = [];
  for (const { action, reason } of inverses) {
    const from = action.kind === 'set-max-size' && action.from !== null ? { from: outlook.maxSizeMiB } : {};
    const verdict = await fit({ reading, group, outlook, run, reopened: run.reopenedAt !== null }, action);
    if (verdict === true) intentions.push({ action: { ...action, ...from } as Intention['action'], reason });
    if (typeof verdict !== 'string' || action.optional) continue;
    const message = `It is no longer possible to ${reason}: ${verdict.replace(/\.$/, '')}.`;
    blockers.push({
      code: 'undo-no-longer-fits',
      message,
      remedy: 'Declare the state that you want and apply that: the planner can move data out of the way.',
    });
  }
  return { intentions, blockers };
}
