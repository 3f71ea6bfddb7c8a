import type { Reading } from '../../engine/manager.js';
import { mountOf, type Mount } from '../../lvm/mounts.js';
import { lastBy } from '../../model/lists.js';
import { diskGroupsOf, type GroupFacts } from '../read/group.js';
import { lastPart } from '../read/records.js';
import { readService, type Service } from '../read/service.js';
import { areLost } from '../steps/disk-groups.js';
import type { HpuxRun } from '../steps/evidence.js';
import { diskGroupsOwed, outageOf, ownActivation, permissionsOwed, serviceFound, servicesOwed } from '../steps/owed.js';
import type { ServiceGoal } from '../steps/service.js';

// A run can stay open for days while people go on working, so the checkpoint alone does not say what it owes.

/** What is mounted now, and what the run has unmounted or has lost along with the group, unless its volume is gone. */
function mountsOwed(run: HpuxRun, facts: GroupFacts, now: Service): Mount[] {
  const { deactivated, unmounted, seen } = outageOf(run);
  const all = [...(run.rebooted || (facts.state !== 'active' && !deactivated) ? seen : unmounted), ...now.mounts];
  const isCurrent = (mount: Mount): boolean =>
    all.findLast(({ directory }) => directory === mount.directory)?.device === mount.device;
  const exists = ({ device }: Mount): boolean =>
    facts.state !== 'active' ||
    facts.display.volumes.some(({ name }) => name === lastPart(device)) ||
    now.permissions.some(({ path }) => path === device);
  const order = serviceFound(run).mounts.map(({ device }) => device);
  return lastBy(all, ({ device }) => device)
    .filter((mount) => isCurrent(mount) && exists(mount))
    .sort((a, b) => order.indexOf(a.device) - order.indexOf(b.device));
}

function serviceOwed(run: HpuxRun, facts: GroupFacts, now: Service): Service {
  const found = serviceFound(run);
  const permissions = lastBy([...now.permissions, ...permissionsOwed(run)], ({ path }) => path);
  const owed = { ...found, mounts: mountsOwed(run, facts, now), permissions };
  const activeForOthers = facts.state === 'active' && (!ownActivation(run) || now.mounts.length > 0);
  if (!found.cluster) {
    // vgform mounts nothing on a group that it found inactive, so somebody has put this one into service.
    const inService = activeForOthers || owed.mounts.length > 0;
    return found.activation === 'inactive' && inService ? { ...owed, activation: 'standalone' } : owed;
  }
  // vgform never deactivates a group under a package, so the cluster did; activating and mounting it is the package's job.
  return activeForOthers ? { ...owed, activation: now.activation } : { ...owed, activation: 'inactive', mounts: [] };
}

/** Where the group is now, and how the run owes it back. */
export async function readServiceGoal(reading: Reading, run: HpuxRun, facts: GroupFacts): Promise<ServiceGoal> {
  const mark = run.attempts.findLast(({ action }) => action.kind === 'set-cluster');
  const markIsOn = !mark || (mark.confirmed && mark.action.kind === 'set-cluster' && mark.action.on);
  const now = await readService(reading, facts, serviceFound(run).cluster && markIsOn);
  const lostDiskGroups = areLost(diskGroupsOwed(run), diskGroupsOf(facts)) ? diskGroupsOwed(run) : {};
  const rest = serviceOwed(run, facts, now);
  const isDown = facts.state !== 'active' || rest.mounts.some(({ device }) => !mountOf(now.mounts, device));
  return {
    group: facts.name,
    host: facts.host,
    now,
    rest,
    lostDiskGroups,
    services: run.desired.services ?? [],
    stopped: [...servicesOwed(run, isDown).keys()],
  };
}
