import { wantedAlternates } from '../../engine/diff.js';
import type { DesiredDisk } from '../../model/desired.js';
import { sum } from '../../model/lists.js';
import { describeSize, formatSize } from '../../model/size.js';
import { extentsFitting } from '../rules/space.js';
import { usableLunMiB, VERSION_LIMITS } from '../rules/versions.js';
import { BOOT_DATA_START_KIB, newDataStartKiB } from '../rules/vgra.js';
import type { Membership } from '../steps/actions.js';
import { allowance, geometryOf, maxSizeForAll } from './capacity.js';
import { attempt, block, intend, warn, type Disk, type Newcomer, type PlanSoFar } from './plan-so-far.js';
import { checkBootRoom } from './vgra-bounds.js';

export function membershipOf(want: DesiredDisk): Membership {
  return { diskGroup: want.group ?? null, allocatable: want.allocatable ?? true, spare: want.spare ?? false };
}

export function diskLimit(plan: PlanSoFar): number {
  return plan.version === '1.0' ? plan.limits.maxPhysicalVolumes : VERSION_LIMITS[plan.version].disks;
}

/** The disk as it would join the group now, before any limit cuts it short. */
export function asMember(plan: PlanSoFar, { want, sizeMiB }: Newcomer): Disk {
  const usableMiB = usableLunMiB(sizeMiB, plan.version);
  const bootable = want.bootable ?? false;
  const dataStartKiB =
    plan.version === '1.0' ? newDataStartKiB(plan.limits, bootable) : bootable ? BOOT_DATA_START_KIB : 1024;
  const geometry = geometryOf(plan, { dataStartKiB });
  const metadataMiB = Math.min(geometry.metadataMiB, plan.overheadMiB ?? Infinity);
  // A paste does not show the disk; it is taken to be like the largest one there.
  const extents =
    sizeMiB === null
      ? Math.max(1, ...plan.disks.map((disk) => disk.extents))
      : extentsFitting(usableMiB, { ...geometry, metadataMiB });
  const slack = sizeMiB === null || plan.version === '1.0' ? 0 : Math.floor((usableMiB - 1) / plan.extentMiB) - extents;
  const { diskGroup: group, allocatable, spare } = membershipOf(want);
  const empty = {
    leaving: false,
    isNew: true,
    prepared: false,
    badBlocks: false,
    alternatePaths: [],
    room: null,
    used: 0,
    runs: [],
  };
  return {
    path: want.path,
    want,
    sizeMiB,
    dataStartKiB,
    extents,
    slack,
    recordedMiB: usableMiB,
    bootable,
    allocatable,
    spare,
    group,
    ...empty,
  };
}

/** Checks that the disk may join, plans its pvcreate, and enters it in the planned group. The caller plans the command that adds it. */
export function admit(plan: PlanSoFar, newcomer: Newcomer): void {
  const disk = asMember(plan, newcomer);
  const { path } = disk;
  const allowed = allowance(plan, null);
  if (disk.extents < 1) {
    block(
      'disk-too-small',
      `${path} (${describeSize(disk.sizeMiB ?? 0)}) has no room for one extent beside LVM's metadata.`,
      'Choose a larger disk.',
      'physicalVolumes',
    );
  }
  if (plan.disks.length >= diskLimit(plan)) {
    const remedy =
      plan.version === '1.0'
        ? `Declare maxPhysicalVolumes: ${plan.disks.length + 1} or more.`
        : 'Use fewer, larger disks.';
    block(
      'disk-limit-reached',
      `${path} cannot join: the group has its limit of ${diskLimit(plan)} disks.`,
      remedy,
      'maxPhysicalVolumes',
    );
  }
  if (allowed < 1) {
    const size = `${plan.migrated ? 'expected ' : ''}maximum size of ${formatSize(plan.maxSizeMiB)}`;
    block(
      'max-size-reached',
      `${path} cannot join: the group has reached its ${size}.`,
      `Declare maxSize: ${maxSizeForAll(plan)} or more.`,
      'maxSize',
    );
  }
  if (disk.bootable && plan.version === '1.0') checkBootRoom(plan, path);
  if (!newcomer.labelled)
    intend(plan, { kind: 'init-disk', disk: path, bootable: disk.bootable === true }, `label ${path} for LVM`);
  if (disk.bootable)
    warn(plan, 'boot-incomplete', `${path} gets a boot area; mkboot and lvlnboot remain to be run by hand.`);
  if (disk.extents > allowed) {
    // What the other disks turn out not to have, this one may get.
    disk.slack += Math.min(
      disk.extents - allowed,
      sum(plan.disks, (other) => other.slack),
    );
    disk.extents = allowed;
  }
  plan.disks = [...plan.disks, disk];
  plan.waiting = plan.waiting.filter((other) => other !== newcomer);
}

export function addDisk(plan: PlanSoFar, newcomer: Newcomer, reason = 'it is declared and not yet in the group'): void {
  const { want } = newcomer;
  admit(plan, newcomer);
  intend(plan, { kind: 'add-disk', disk: want.path, membership: membershipOf(want) }, `add ${want.path}: ${reason}`);
}

/** The declared disks that could take data if they joined now. vgversion refuses a boot disk, so that joins after it. */
export function waitingDestinations(plan: PlanSoFar): Newcomer[] {
  const migrates = plan.version !== plan.goal.version;
  return plan.waiting.filter(({ want }) => want.allocatable !== false && !want.spare && !(want.bootable && migrates));
}

/** Brings in one more declared disk that can take data, if any can join now. `makeRoom` may raise a limit for it. */
export function addDestination(plan: PlanSoFar, makeRoom?: (newcomer: Newcomer) => void): boolean {
  return waitingDestinations(plan).some(
    (newcomer) =>
      attempt(plan, () => {
        makeRoom?.(newcomer);
        if (plan.waiting.includes(newcomer)) addDisk(plan, newcomer, 'data has to move, and needs the room');
      }) === null,
  );
}

/** A disk leaves only when all its paths have; the primary goes last, so that nothing switches paths. */
export function removeDisk(plan: PlanSoFar, disk: Disk, reason = 'it is not in the declared list'): void {
  for (const path of disk.alternatePaths.toReversed()) {
    intend(
      plan,
      { kind: 'remove-path', disk: disk.path, path },
      `remove an alternate path of ${disk.path}, which is leaving`,
    );
  }
  const membership = { diskGroup: disk.group, allocatable: disk.allocatable ?? true, spare: disk.spare };
  intend(
    plan,
    {
      kind: 'remove-disk',
      disk: disk.path,
      membership,
      bootable: disk.bootable === true,
      ...(disk.badBlocks && { badBlocks: true }),
    },
    `remove the empty ${disk.path}: ${reason}`,
  );
  plan.disks = plan.disks.filter((other) => other !== disk);
}

export function settleAlternatePaths(plan: PlanSoFar, disk: Disk): void {
  if (!disk.want) return;
  const wanted = wantedAlternates(disk.want, disk);
  for (const path of disk.alternatePaths.filter((other) => !wanted.includes(other))) {
    intend(
      plan,
      { kind: 'remove-path', disk: disk.path, path },
      `${path} is not among the declared paths of ${disk.path}`,
    );
  }
  for (const path of wanted.filter((other) => !disk.alternatePaths.includes(other))) {
    intend(plan, { kind: 'add-path', disk: disk.path, path }, `add an alternate path to ${disk.path}`);
  }
  disk.alternatePaths = wanted;
}
