// Parts that several kinds of step are made of.
import { findDisk } from '../../engine/diff.js';
import type { Argv, Awaitable } from '../../engine/manager.js';
import { unless, type Verdict } from '../../lvm/findings.js';
import type { Probe } from '../../model/plan.js';
import { readFreeDisk } from '../read/free-disk.js';
import type { HostFacts } from '../read/host.js';
import { revisionOf, signaturesOf } from '../read/queries.js';
import type { Disk, Group } from '../read/report.js';
import type { LvmAction } from './actions.js';
import type { Scene, StepKind } from './kind.js';
import { plannedLabels } from './uuids.js';

type DiskAction = LvmAction & { readonly disk: string };

export const NO_GROUP = 'the group does not exist';
export const metadata = (_: HostFacts, { group }: LvmAction): Argv[] => [revisionOf(group)];
export const label = ({ devices }: HostFacts, { disk }: DiskAction): Argv[] => [
  signaturesOf(devices.get(disk)?.node ?? disk),
];
export const ofDisk = (disk: string, columns: string, expect: string): Probe => ({
  command: ['pvs', '-o', columns, disk],
  expect,
});
export const isOrphan = (disk: string): Probe =>
  ofDisk(disk, 'pv_name,vg_name', 'The disk is listed, and in no group.');
export const hasJoined = ({ group, disk }: DiskAction): Probe =>
  ofDisk(disk, 'pv_name,vg_name', `The disk is in ${group}.`);

export const hasPlannedLabel = ({ host, history }: Scene, action: LvmAction, disk: Disk): boolean =>
  (plannedLabels.get(action) ?? history.ownLabels(host).find(({ uuid }) => uuid === disk.uuid)?.uuid) === disk.uuid;

export async function checkFreeDisk(scene: Scene, action: DiskAction, isLabelled = true): Promise<Verdict> {
  const disk = await readFreeDisk(scene.reading, scene.host, { path: action.disk, initialized: isLabelled });
  if ('code' in disk) return disk.message.replace(/\.$/, '');
  if (!isLabelled) return null;
  // vgextend and vgcreate would label a bare disk without the consent for it.
  return (
    unless(disk.uuid !== '', `${action.disk} has no LVM label`) ??
    unless(hasPlannedLabel(scene, action, disk), `${action.disk} has another label`)
  );
}

/** A change to a group that exists. Unless it says otherwise, it is done when its postcheck passes. */
interface GroupChange<A> extends Pick<StepKind<A>, 'traits' | 'describe' | 'watch'> {
  isDone?(group: Group, action: A): boolean;
  precheck(group: Group, action: A, scene: Scene): Awaitable<Verdict>;
  postcheck(group: Group, action: A, host: HostFacts): Verdict;
}

export function groupChange<A>(own: NoInfer<GroupChange<A>>): StepKind<A> {
  return {
    ...own,
    isDone: ({ host, group }, action) =>
      group !== null && (own.isDone?.(group, action) ?? own.postcheck(group, action, host) === null),
    precheck: (scene, action) => (scene.group ? own.precheck(scene.group, action, scene) : NO_GROUP),
    postcheck: (host, group, action) => (group ? own.postcheck(group, action, host) : NO_GROUP),
  };
}

/** The member that the step was planned for, or why that is not there. */
export function plannedMember(group: Group, action: DiskAction, scene: Scene): Disk | string {
  const disk = findDisk(group.disks, action.disk);
  if (!disk) return `${action.disk} is not in the group`;
  return hasPlannedLabel(scene, action, disk) ? disk : `${action.disk} has another label`;
}

export function isPlannedMember(group: Group, action: DiskAction, scene: Scene): Verdict {
  const disk = plannedMember(group, action, scene);
  return typeof disk === 'string' ? disk : null;
}
