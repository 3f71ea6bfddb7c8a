import { wantedAlternates } from '../../engine/diff.js';
import type { DesiredDisk } from '../../model/desired.js';
import { sum } from '../../model/lists.js';
import { describeSize, formatSize } from '../../model/size.js';
import { extentsFitting } from '../rules/space.js';
import { usableLunMiB, VERSION_LIMITS } from '../rules/versions.js';
import { BOOT_DATA_START_KIB, newDataStartKiB } from '../rules/vgra.js';
import type { Membership } from '../steps/actions.js';
import { allowance, geometryOf, maxSizeForAll } from './capacity.js';
import { attempt, block, intend, warn, type Disk, type Draft, type Goal, type Newcomer } from './draft.js';
import { checkBootRoom } from './vgra-bounds.js';

export function membershipOf(want: DesiredDisk): Membership {
  return { diskGroup: want.group ?? null, allocatable: want.allocatable ?? true, spare: want.spare ?? false };
}

export function diskLimit(draft: Draft): number {
  return draft.version === '1.0' ? draft.limits.maxPhysicalVolumes : VERSION_LIMITS[draft.version].disks;
}

/** The disk as it would join the group now, before any limit cuts it short. */
export function asMember(draft: Draft, goal: Goal, { want, sizeMiB }: Newcomer): Disk {
  const usableMiB = usableLunMiB(sizeMiB, draft.version);
  const bootable = want.bootable ?? false;
  const dataStartKiB =
    draft.version === '1.0' ? newDataStartKiB(draft.limits, bootable) : bootable ? BOOT_DATA_START_KIB : 1024;
  const geometry = geometryOf(draft, goal, { dataStartKiB });
  const metadataMiB = Math.min(geometry.metadataMiB, draft.overheadMiB ?? Infinity);
  // A paste does not show the disk; it is taken to be like the largest one there.
  const extents =
    sizeMiB === null
      ? Math.max(1, ...draft.disks.map((disk) => disk.extents))
      : extentsFitting(usableMiB, { ...geometry, metadataMiB });
  const slack =
    sizeMiB === null || draft.version === '1.0' ? 0 : Math.floor((usableMiB - 1) / draft.extentMiB) - extents;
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

/** Checks that the disk may join, plans its pvcreate, and enters it in the draft. The caller plans the command that adds it. */
export function admit(draft: Draft, goal: Goal, newcomer: Newcomer): void {
  const disk = asMember(draft, goal, newcomer);
  const { path } = disk;
  const allowed = allowance(draft, null);
  if (disk.extents < 1) {
    block(
      'disk-too-small',
      `${path} (${describeSize(disk.sizeMiB ?? 0)}) has no room for one extent beside LVM's metadata.`,
      'Choose a larger disk.',
      'physicalVolumes',
    );
  }
  if (draft.disks.length >= diskLimit(draft)) {
    const remedy =
      draft.version === '1.0'
        ? `Declare maxPhysicalVolumes: ${draft.disks.length + 1} or more.`
        : 'Use fewer, larger disks.';
    block(
      'disk-limit-reached',
      `${path} cannot join: the group has its limit of ${diskLimit(draft)} disks.`,
      remedy,
      'maxPhysicalVolumes',
    );
  }
  if (allowed < 1) {
    const size = `${draft.migrated ? 'expected ' : ''}maximum size of ${formatSize(draft.maxSizeMiB)}`;
    block(
      'max-size-reached',
      `${path} cannot join: the group has reached its ${size}.`,
      `Declare maxSize: ${maxSizeForAll(draft)} or more.`,
      'maxSize',
    );
  }
  if (disk.bootable && draft.version === '1.0') checkBootRoom(draft, goal, path);
  if (!newcomer.labelled)
    intend(draft, goal, { kind: 'init-disk', disk: path, bootable: disk.bootable === true }, `label ${path} for LVM`);
  if (disk.bootable)
    warn(draft, 'boot-incomplete', `${path} gets a boot area; mkboot and lvlnboot remain to be run by hand.`);
  if (disk.extents > allowed) {
    // What the other disks turn out not to have, this one may get.
    disk.slack += Math.min(
      disk.extents - allowed,
      sum(draft.disks, (other) => other.slack),
    );
    disk.extents = allowed;
  }
  draft.disks = [...draft.disks, disk];
  draft.waiting = draft.waiting.filter((other) => other !== newcomer);
}

export function addDisk(
  draft: Draft,
  goal: Goal,
  newcomer: Newcomer,
  reason = 'it is declared and not yet in the group',
): void {
  const { want } = newcomer;
  admit(draft, goal, newcomer);
  intend(
    draft,
    goal,
    { kind: 'add-disk', disk: want.path, membership: membershipOf(want) },
    `add ${want.path}: ${reason}`,
  );
}

/** The declared disks that could take data if they joined now. vgversion refuses a boot disk, so that joins after it. */
export function waitingDestinations(draft: Draft, goal: Goal): Newcomer[] {
  const migrates = draft.version !== goal.version;
  return draft.waiting.filter(({ want }) => want.allocatable !== false && !want.spare && !(want.bootable && migrates));
}

/** Brings in one more declared disk that can take data, if any can join now. `makeRoom` may raise a limit for it. */
export function addDestination(draft: Draft, goal: Goal, makeRoom?: (newcomer: Newcomer) => void): boolean {
  return waitingDestinations(draft, goal).some(
    (newcomer) =>
      attempt(draft, () => {
        makeRoom?.(newcomer);
        if (draft.waiting.includes(newcomer)) addDisk(draft, goal, newcomer, 'data has to move, and needs the room');
      }) === null,
  );
}

/** A disk leaves only when all its paths have; the primary goes last, so that nothing switches paths. */
export function removeDisk(draft: Draft, goal: Goal, disk: Disk, reason = 'it is not in the declared list'): void {
  for (const path of disk.alternatePaths.toReversed()) {
    intend(
      draft,
      goal,
      { kind: 'remove-path', disk: disk.path, path },
      `remove an alternate path of ${disk.path}, which is leaving`,
    );
  }
  const membership = { diskGroup: disk.group, allocatable: disk.allocatable ?? true, spare: disk.spare };
  intend(
    draft,
    goal,
    {
      kind: 'remove-disk',
      disk: disk.path,
      membership,
      bootable: disk.bootable === true,
      ...(disk.badBlocks && { badBlocks: true }),
    },
    `remove the empty ${disk.path}: ${reason}`,
  );
  draft.disks = draft.disks.filter((other) => other !== disk);
}

export function settleAlternatePaths(draft: Draft, goal: Goal, disk: Disk): void {
  if (!disk.want) return;
  const wanted = wantedAlternates(disk.want, disk);
  for (const path of disk.alternatePaths.filter((other) => !wanted.includes(other))) {
    intend(
      draft,
      goal,
      { kind: 'remove-path', disk: disk.path, path },
      `${path} is not among the declared paths of ${disk.path}`,
    );
  }
  for (const path of wanted.filter((other) => !disk.alternatePaths.includes(other))) {
    intend(draft, goal, { kind: 'add-path', disk: disk.path, path }, `add an alternate path to ${disk.path}`);
  }
  disk.alternatePaths = wanted;
}
