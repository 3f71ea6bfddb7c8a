import { findDisk } from '../../engine/diff.js';
import { EMPTY_PROPOSAL, type PlanRequest, type Proposal, type Reading } from '../../engine/manager.js';
import { degradedWarnings } from '../../lvm/findings.js';
import { findRepeats } from '../../lvm/repeated-disks.js';
import type { Problem } from '../../model/errors.js';
import { describeGroup } from '../observe.js';
import { readFreeDisk } from '../read/free-disk.js';
import { faultsOf, findGroup, labelledDisks, stateBlockers, unfinishedMove } from '../read/group.js';
import { readHost, type HostFacts } from '../read/host.js';
import type { Disk, Group } from '../read/report.js';
import type { LvmAction, LvmStep } from '../steps/actions.js';
import { has } from '../steps/table.js';
import { isPlannedRemoval, notePlannedLabels } from '../steps/uuids.js';
import { PlanSoFar } from './plan-so-far.js';
import { planSteps, type Placing } from './step-order.js';

type Request = Pick<PlanRequest, 'desired' | 'neighbours'>;

function repeatedDisks(host: HostFacts, { desired, neighbours }: Request): Problem[] {
  return findRepeats(desired, neighbours, {
    identify: (path) => host.devices.get(path)?.path ?? path,
    explain: (path, twin) => ({
      message: `${path} is the same disk as ${twin.path}, which ${twin.group} declares.`,
      remedy: 'List each disk once, in one group.',
    }),
  });
}

export function moveInProgress(group: Group): Problem[] {
  const disk = unfinishedMove(group);
  if (disk === null) return [];
  const message = `A pvmove from ${disk} is unfinished in ${group.name}.`;
  return [{ code: 'move-in-progress', message, remedy: 'Finish it with pvmove, or end it with pvmove --abort.' }];
}

function removal(group: Group): PlanSoFar {
  const plan = new PlanSoFar(group);
  const volumes = group.volumes.filter(({ hidden }) => !hidden).map(({ name }) => name);
  if (volumes.length > 0) {
    const message = `${group.name} still has logical volumes: ${volumes.join(', ')}.`;
    plan.block('group-not-empty', 'state', message, 'vgform never removes data. Remove them with lvremove first.');
  }
  plan.add({ kind: 'remove-group' }, `Remove ${group.name}, which is empty; its disks keep their labels`);
  return plan;
}

/** What the host lacks for these steps. */
function unfitFor(host: HostFacts, { name, attributes }: Group, steps: readonly LvmStep[]): Problem[] {
  const problems: Problem[] = [];
  if (!host.hasMapper && steps.some(({ action }) => action.kind === 'move')) {
    problems.push({
      code: 'no-device-mapper',
      message: `Data of ${name} must move, and LVM cannot use device-mapper on this host: pvmove would move nothing.`,
      remedy: 'Load the dm-mirror module, and set global/activation = 1 in lvm.conf.',
    });
  }
  if (attributes[1] !== 'z' && steps.some(({ action }) => has(action, 'needsResizableGroup'))) {
    const remedy = `If that is not meant to protect it, run vgchange --resizeable y ${name}.`;
    problems.push({ code: 'group-not-resizable', message: `${name} is marked as not resizable.`, remedy });
  }
  return problems;
}

/** The steps from `group` to the declaration. With blockers they are only a sketch, and must not run. */
export async function propose(
  reading: Reading,
  group: Group | null,
  request: Request,
  placing: Placing = {},
): Promise<Proposal<LvmAction>> {
  const host = await readHost(reading);
  const { desired } = request;
  if (!group && desired.state === 'absent') return EMPTY_PROPOSAL;
  if (!group && !desired.physicalVolumes) {
    const message = `${desired.name} does not exist, and declares no disks to be created on.`;
    return { ...EMPTY_PROPOSAL, blockers: [{ code: 'disks-needed', message, remedy: 'Declare its physicalVolumes.' }] };
  }
  const wanted = (desired.physicalVolumes ?? []).filter(({ path }) => !findDisk(group?.disks ?? [], path));
  const candidates = await Promise.all(wanted.map((want) => readFreeDisk(reading, host, want)));
  const repeats = repeatedDisks(host, request);
  const known = [
    ...(group ? [...stateBlockers(host, group), ...moveInProgress(group)] : []),
    ...(repeats.length > 0 ? repeats : candidates.filter((each) => 'code' in each)),
  ];
  // With a disk in doubt, any talk of room would mislead.
  if (known.length > 0) return { ...EMPTY_PROPOSAL, blockers: known };

  const joining = candidates.filter((each): each is Disk => !('code' in each));
  const leaves = group !== null && desired.state === 'absent';
  const plan = leaves ? removal(group) : planSteps(group, { desired, joining, ...placing });
  const { steps } = plan;
  notePlannedLabels(steps, labelledDisks(host));
  if (leaves) for (const { action } of steps) isPlannedRemoval(action, group);
  const blockers = [...plan.blockers, ...unfitFor(host, plan.group, steps)];
  if (blockers.length > 0) return { ...EMPTY_PROPOSAL, steps, blockers };
  return {
    ...EMPTY_PROPOSAL,
    steps,
    after: leaves ? null : describeGroup(host, plan.group),
    basis: Object.fromEntries([
      ...(group ? [['group UUID', group.uuid] as const] : []),
      ...(group?.disks ?? []).map(({ path, uuid }) => [`label of ${path}`, uuid] as const),
      ...joining.map(
        ({ path, lunMiB, uuid }) => [`new disk ${path}`, `${lunMiB} MiB, label ${uuid || 'none'}`] as const,
      ),
    ]),
    // No earlier step bears on pvcreate, and its review shows whether LVM's filter lets the disk in.
    reviewable: steps.flatMap(({ action }, index) => (index === 0 || action.kind === 'init-disk' ? [index] : [])),
  };
}

export async function planGroup(reading: Reading, request: PlanRequest): Promise<Proposal<LvmAction>> {
  const host = await readHost(reading);
  const group = findGroup(host, request.desired.name);
  if (group && 'code' in group) return { ...EMPTY_PROPOSAL, blockers: [group] };
  if (request.changes.length > 0) return propose(reading, group, request);
  const warnings = degradedWarnings(request.desired.name, group ? faultsOf(host, group) : []);
  return { ...EMPTY_PROPOSAL, blockers: repeatedDisks(host, request), warnings };
}
