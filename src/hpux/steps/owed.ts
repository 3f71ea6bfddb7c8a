import { mayHaveWorked, type RunRecord } from '../../engine/manager.js';
import type { Mount } from '../../lvm/mounts.js';
import { groupBy, lastBy } from '../../model/lists.js';
import type { Permissions } from '../read/permissions.js';
import type { Service } from '../read/service.js';
import type { DiskGroups } from '../read/tables.js';
import { isChange, needsInactiveGroup, remakesDeviceFiles, type HpuxAction, type ServiceAction } from './actions.js';
import { evidenceOf, sinceReopening, type Checkpoint, type HpuxRun } from './evidence.js';

// What a run has taken from a group's users and not yet given back, by its journal. All else is other people's doing.

/** How the run found the group. An inactive group hides its cluster mark, which the run may have seen earlier. */
export function serviceFound({ first, latest }: RunRecord<HpuxAction>): Service {
  const { service } = latest as Checkpoint;
  const wasMarked = service.activation === 'inactive' && (first as Checkpoint).service.cluster;
  return { ...service, cluster: service.cluster || wasMarked };
}

interface Outage {
  /** The run has deactivated the group, or found it so, and has not brought it back. */
  readonly deactivated: boolean;
  readonly unmounted: readonly Mount[];
  /** Whatever the run has seen mounted, each as it was last seen. */
  readonly seen: readonly Mount[];
}

/** Activating a group that a reboot or somebody else took down makes the run owe all of its mounts. */
export function outageOf(run: RunRecord<HpuxAction>): Outage {
  const found = serviceFound(run);
  const seen = new Map(found.mounts.map((mount) => [mount.device, mount]));
  const unmounted = new Set<string>();
  let deactivated = found.activation === 'inactive';
  for (const attempt of sinceReopening(run)) {
    const { action, confirmed } = attempt;
    if (action.kind === 'unmount' && mayHaveWorked(attempt)) {
      seen.delete(action.mount.device);
      seen.set(action.mount.device, action.mount);
      unmounted.add(action.mount.device);
    } else if (action.kind === 'mount') {
      if (confirmed) unmounted.delete(action.mount.device);
      else unmounted.add(action.mount.device);
      deactivated = false;
    } else if (action.kind === 'deactivate') deactivated ||= mayHaveWorked(attempt) || attempt.workedAnyway;
    else if (action.kind === 'activate' && action.mode !== 'read-only') {
      if (!deactivated) for (const device of seen.keys()) unmounted.add(device);
      deactivated &&= attempt.exit !== 0;
    }
  }
  const mounts = [...seen.values()];
  return { deactivated, unmounted: mounts.filter(({ device }) => unmounted.has(device)), seen: mounts };
}

/** rc(1M): the script had nothing to do, as when its service is switched off. */
export const SKIPPED = 2;

/**
 * The services that the run has to start, in the order of their stops, each with whether its last stop succeeded.
 * Once the stops have begun, a reboot that leaves the group down makes the run owe all but the skipped ones.
 */
export function servicesOwed(
  run: RunRecord<HpuxAction> & { readonly rebooted?: boolean },
  groupIsDown = false,
): Map<string, boolean> {
  const owed = new Map<string, boolean>();
  const skipped = new Map<string, boolean>();
  const oweAll = (): void => {
    if (!run.rebooted || skipped.size === 0) return;
    for (const name of run.desired.services ?? []) if (!skipped.get(name) && !owed.has(name)) owed.set(name, false);
  };
  for (const { action, exit, confirmed } of sinceReopening(run)) {
    if (action.kind === 'stop-service') {
      skipped.set(action.service, exit === SKIPPED && (skipped.get(action.service) ?? true));
      if (exit !== SKIPPED) owed.set(action.service, confirmed);
    } else if (action.kind === 'start-service') {
      if (confirmed) owed.delete(action.service);
      else owed.set(action.service, false);
    } else if (action.kind === 'mount' || action.kind === 'activate') oweAll();
  }
  if (groupIsDown) oweAll();
  return owed;
}

/** Whether the run's own last step can have left the group active: an activation, or a command that activates it itself. */
export function ownActivation(run: HpuxRun): 'read-only' | 'for-changes' | null {
  const last = sinceReopening(run).findLast(
    (attempt) =>
      needsInactiveGroup(attempt.action) ||
      attempt.action.kind === 'set-cluster' ||
      (attempt.action.kind === 'activate' && (mayHaveWorked(attempt) || attempt.workedAnyway)) ||
      (attempt.action.kind === 'deactivate' && attempt.confirmed),
  )?.action;
  if (!last || last.kind === 'deactivate') return null;
  return last.kind === 'activate' && last.mode !== 'read-only' ? 'for-changes' : 'read-only';
}

/** Each device file as it was just before a migration made it anew, until the run has gone on from putting that back. */
export function permissionsOwed(run: HpuxRun): Permissions[] {
  let owed: Permissions[] = [];
  const failing = new Set<string>();
  for (const attempt of sinceReopening(run)) {
    const { action, confirmed } = attempt;
    if (remakesDeviceFiles(action) && action.repairs === undefined) {
      const noted = evidenceOf(run.attempts, attempt)?.permissions ?? serviceFound(run).permissions;
      owed = lastBy([...noted, ...owed], ({ path }) => path);
    } else if ('files' in action) {
      if (confirmed) failing.delete(action.value);
      else failing.add(action.value);
    } else if (failing.size === 0 && (action.kind === 'mount' || (isChange(action) && !needsInactiveGroup(action))))
      owed = [];
  }
  return owed;
}

/** The group's lines of /etc/lvmpvg just before a migration, while that is the run's last change. */
export function diskGroupsOwed(run: HpuxRun): DiskGroups {
  const last = sinceReopening(run).findLast(({ action }) => isChange(action))?.action;
  return last && remakesDeviceFiles(last) ? last.diskGroups : {};
}

/**
 * The chown and chmod that give the `present` files what is `wanted` of them, one for each value. New files are root's,
 * so a file with yet another owner has been given to them since, and is left alone.
 */
export function permissionFixes(
  wanted: readonly Permissions[],
  present: readonly Permissions[],
): (ServiceAction & { readonly kind: 'set-owner' | 'set-mode' })[] {
  const files = new Map(present.map((file) => [file.path, file]));
  return (['owner', 'mode'] as const).flatMap((field) => {
    const wrong = wanted.filter((want) => {
      const file = files.get(want.path) ?? want;
      return file[field] !== want[field] && (file.owner === want.owner || /^(root|0):/.test(file.owner));
    });
    return [...groupBy(wrong, (want) => want[field])].map(([value, each]) => ({
      kind: `set-${field}` as const,
      value,
      files: each.map(({ path }) => path),
    }));
  });
}
