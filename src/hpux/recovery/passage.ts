import { mayHaveWorked, type Reading, type RecoveryRequest } from '../../engine/manager.js';
import { lastBy } from '../../model/lists.js';
import { diskGroupsOf, type GroupFacts } from '../read/group.js';
import { lastPart } from '../read/records.js';
import type { Mount } from '../read/usage.js';
import { isChange, remakesDeviceFiles, type HpuxAction } from '../steps/actions.js';
import type { Checkpoint } from '../steps/prepare.js';
import { readService, type Passage, type Permissions, type Service } from '../steps/service.js';
import { evidenceOf, sinceReopening } from './attempts.js';

// A run can stay open for days while people go on working, so the checkpoint alone does not say what it owes.

type Request = RecoveryRequest<HpuxAction>;

/** How the run found the group. An inactive group hides its cluster mark, which the run may have seen earlier. */
export function serviceFound({ first, latest }: Request): Service {
  const { service } = latest as Checkpoint;
  const wasMarked = service.activation === 'inactive' && (first as Checkpoint).service.cluster;
  return { ...service, cluster: service.cluster || wasMarked };
}

/** Whatever has been seen mounted since the run began, as it was last seen, unless its volume is gone. */
function mountsOwed(request: Request, facts: GroupFacts, now: Service): Mount[] {
  const unmounted = sinceReopening(request).flatMap(({ action }) => (action.kind === 'unmount' ? action.mount : []));
  const seen = [...serviceFound(request).mounts, ...unmounted, ...now.mounts];
  const isCurrent = (mount: Mount): boolean =>
    seen.findLast(({ directory }) => directory === mount.directory)?.device === mount.device;
  const exists = ({ device }: Mount): boolean =>
    facts.state !== 'active' ||
    facts.display.volumes.some(({ name }) => name === lastPart(device)) ||
    now.permissions.some(({ path }) => path === device);
  return lastBy(seen, ({ device }) => device).filter((mount) => isCurrent(mount) && exists(mount));
}

/** Each device file as it was just before the first migration that made it anew. */
function permissionsOwed(request: Request, now: Service): Permissions[] {
  const noted = sinceReopening(request)
    .filter(({ action }) => remakesDeviceFiles(action) && action.repairs === undefined)
    .map((attempt) => evidenceOf(request.attempts, attempt)?.permissions ?? serviceFound(request).permissions);
  return lastBy([now.permissions, ...noted.toReversed()].flat(), ({ path }) => path);
}

function serviceOwed(request: Request, facts: GroupFacts, now: Service): Service {
  const found = serviceFound(request);
  const owed = { ...found, mounts: mountsOwed(request, facts, now), permissions: permissionsOwed(request, now) };
  if (!found.cluster) {
    // vgform mounts nothing on a group that it found inactive, so somebody has put this one into service.
    return found.activation === 'inactive' && owed.mounts.length > 0 ? { ...owed, activation: 'standalone' } : owed;
  }
  const activatedHere = sinceReopening(request).some((each) => each.action.kind === 'activate' && mayHaveWorked(each));
  const underPackage = facts.state === 'active' && (!activatedHere || now.mounts.length > 0);
  // vgform never deactivates a group under a package, so the cluster did; activating and mounting it is the package's job.
  return underPackage ? { ...owed, activation: now.activation } : { ...owed, activation: 'inactive', mounts: [] };
}

/** Where the group is now, and how the run owes it back. */
export async function readPassage(reading: Reading, request: Request, facts: GroupFacts): Promise<Passage> {
  const { attempts } = request;
  const mark = attempts.findLast(({ action }) => action.kind === 'set-cluster');
  const markIsOn = !mark || (mark.confirmed && mark.action.kind === 'set-cluster' && mark.action.on);
  const now = await readService(reading, facts, serviceFound(request).cluster && markIsOn);
  const last = attempts.findLast(({ action }) => isChange(action))?.action;
  const dropped = last && 'diskGroups' in last && Object.keys(diskGroupsOf(facts)).length === 0 ? last.diskGroups : {};
  return {
    group: facts.name,
    now,
    rest: serviceOwed(request, facts, now),
    lvmpvg: facts.host.lvmpvg ?? '',
    lostDiskGroups: dropped,
  };
}
