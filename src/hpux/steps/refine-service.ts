import type { Reading } from '../../engine/manager.js';
import type { Problem } from '../../model/errors.js';
import { mountsOf, readGroupFiles, type GroupFacts } from '../read/group.js';
import { readMounts, readSystemVolumes } from '../read/host.js';
import { groupPath } from '../read/queries.js';
import { lastPart } from '../read/records.js';
import { isChange, needsInactiveGroup, remakesDeviceFiles, type ActionOf, type HpuxAction } from './actions.js';
import { confirm, isSilent, stateOf } from './confirm.js';
import type { HpuxRun } from './evidence.js';
import { diskGroupsOwed, outageOf, ownActivation, permissionsOwed } from './owed.js';
import { permissionFixes, readPermissions } from './service.js';

/** The actions to run, or why none may. */
export type Refined = readonly HpuxAction[] | string | Problem;

/** Swap, dump, boot and root volumes, which stay where they are and keep their group active. */
export async function systemVolumeAmong(
  reading: Reading,
  group: string,
  matters: (volume: string, role: string) => boolean,
): Promise<string | null> {
  const { systemVolumes, swapFailure, bootFailure } = await readSystemVolumes(reading);
  const found = systemVolumes.find((each) => each.group === group && matters(each.volume, each.role));
  if (found) return `${groupPath(group)}/${found.volume} is the host's ${found.role} volume`;
  const failure = bootFailure ?? (matters('', 'swap') ? swapFailure : null);
  return failure && `it is not known which volumes the host uses for swap or dump: ${failure}`;
}

/** `umount DIRECTORY` takes whatever is mounted there. The options are noted as they are now. */
export async function refineUnmount(reading: Reading, action: ActionOf<'unmount'>): Promise<Refined> {
  const { mounts, failure } = await readMounts(reading);
  if (failure) return `the mounts cannot be read: ${failure}`;
  const { device, directory } = action.mount;
  const mount = mounts?.find((each) => each.device === device);
  if (!mount) return [];
  if (mount.directory !== directory) return `somebody has mounted ${device} on ${mount.directory}`;
  const other = mounts?.find((each) => each.directory === directory && each !== mount);
  return other
    ? `${other.device} is mounted there too`
    : [{ ...action, mount: { ...mount, type: mount.type ?? action.mount.type } }];
}

/** Only what this run or a reboot has unmounted is mounted again. */
export async function refineMount(reading: Reading, action: ActionOf<'mount'>, run: HpuxRun): Promise<Refined> {
  const [{ mounts, failure }, files] = await Promise.all([readMounts(reading), readGroupFiles(reading, action.group)]);
  if (failure) return `the mounts cannot be read: ${failure}`;
  const { device } = action.mount;
  const mount = outageOf(run).unmounted.find((each) => each.device === device) ?? (run.rebooted && action.mount);
  const isRemoved = files?.some(({ name }) => name === 'group') && !files.some(({ name }) => name === lastPart(device));
  const found = mounts?.find((each) => each.device === device)?.directory;
  if (!mount || isRemoved || found === mount.directory) return [];
  if (found) return `somebody has mounted ${device} on ${found}`;
  const at = (directory: string): string | undefined => mounts?.find((each) => each.directory === directory)?.device;
  const parent = action.inside.find((directory) => !at(directory));
  if (parent) return `${parent} is not mounted`;
  return at(mount.directory) ? `somebody has mounted ${at(mount.directory)} there` : [{ ...action, mount }];
}

/** Some commands may leave the group active, and the next one needs it inactive. */
export function whileInactive(facts: GroupFacts, action: HpuxAction): Refined {
  if (facts.state !== 'active') return isSilent(facts) ? [action] : stateOf(facts);
  if (mountsOf(facts).length > 0) return 'the group has mounted file systems';
  // The group may have been changed while it was active, so a change to it is guarded and noted anew.
  const { gate: _gate, optional: _optional, ...change } = action;
  const before = isChange(change) && needsInactiveGroup(change) && { before: change };
  return [{ kind: 'deactivate', group: action.group, ...before }, action];
}

export async function refineDeactivation(
  reading: Reading,
  facts: GroupFacts,
  action: ActionOf<'deactivate'>,
  run: HpuxRun,
  isLast: boolean,
): Promise<Refined> {
  if (facts.state !== 'active') return isSilent(facts) && !action.before ? [] : stateOf(facts);
  const [mount] = mountsOf(facts);
  // A group that was found inactive stays in service if somebody else has put it there.
  if (isLast && (mount || !ownActivation(run))) return [];
  if (mount) return `somebody has mounted ${mount.device} on ${mount.directory}`;
  return (await systemVolumeAmong(reading, action.group, () => true)) ?? [action];
}

/** The owners, modes and PVGs that a migration has taken, and that the steps `ahead` will not give back. */
async function unplannedFixes(
  reading: Reading,
  group: string,
  run: HpuxRun,
  ahead: readonly HpuxAction[],
): Promise<HpuxAction[]> {
  const fixes = permissionFixes(permissionsOwed(run), await readPermissions(reading, group)).flatMap((fix) => {
    const planned = ahead.flatMap((later) => (later.kind === fix.kind && later.value === fix.value ? later.files : []));
    const files = fix.files.filter((file) => !planned.includes(file));
    return files.length > 0 ? [{ ...fix, files, group }] : [];
  });
  const to = diskGroupsOwed(run);
  const isPlanned =
    Object.keys(to).length === 0 || ahead.some((later) => later.kind === 'set-disk-groups' && later.ifLost);
  return isPlanned ? fixes : [...fixes, { kind: 'set-disk-groups', from: to, to, text: '', ifLost: true, group }];
}

export async function refineActivation(
  reading: Reading,
  facts: GroupFacts,
  action: ActionOf<'activate'>,
  run: HpuxRun,
  ahead: readonly HpuxAction[],
): Promise<Refined> {
  const isDone = facts.state === 'active' && facts.display.activation === action.mode;
  const own = isDone ? ((await confirm(reading, action)) ?? []) : whileInactive(facts, action);
  if (!Array.isArray(own) || !action.after || !remakesDeviceFiles(action.after)) return own;
  return [...(own as HpuxAction[]), ...(await unplannedFixes(reading, action.group, run, ahead))];
}

/** A file gets only the owner and mode that it had just before the migration. */
export async function refinePermissions(
  reading: Reading,
  action: ActionOf<'set-owner' | 'set-mode'>,
  run: HpuxRun,
): Promise<Refined> {
  const fixes = permissionFixes(permissionsOwed(run), await readPermissions(reading, action.group));
  const wrong = fixes.find(({ kind, value }) => kind === action.kind && value === action.value)?.files ?? [];
  const files = action.files.filter((file) => wrong.includes(file));
  return files.length > 0 ? [{ ...action, files }] : [];
}
