import { sameDiskGroups } from '../read/tables.js';
import { BOOT_DATA_START_KIB } from '../rules/vgra.js';
import { expectNewLayout } from './limits.js';
import { settleAlternatePaths } from './membership.js';
import { clear } from './moves.js';
import { breaksGroupStrictness } from './placement.js';
import { block, diskGroupsIn, intend, runsOf, warn, type Disk, type PlanSoFar } from './plan-so-far.js';
import { withMoreDisks } from './retry.js';
import { checkBootRoom } from './vgra-bounds.js';

function setBootable(plan: PlanSoFar, disk: Disk, on: boolean): void {
  if (on) checkBootRoom(plan, disk.path);
  const reason = on
    ? `give ${disk.path} a boot area`
    : `take the boot area off ${disk.path}; nothing can boot from it afterwards`;
  intend(plan, { kind: 'set-bootable', disk: disk.path, on, offline: !plan.goal.onlineLimits }, reason);
  [disk.bootable, disk.room] = [on, null];
  if (!on) return expectNewLayout(plan, disk);
  warn(plan, 'boot-incomplete', `${disk.path} gets a boot area; mkboot and lvlnboot remain to be run by hand.`);
  if (disk.used > 0 || disk.sizeMiB === null) return;
  disk.dataStartKiB = BOOT_DATA_START_KIB;
  // The boot area comes out of what LVM has on record, which is less than a LUN that has grown.
  const usableMiB = disk.want?.size === undefined || disk.prepared ? disk.recordedMiB : disk.sizeMiB;
  disk.extents = Math.min(disk.extents, Math.floor((usableMiB - BOOT_DATA_START_KIB / 1024) / plan.extentMiB));
}

function setDiskGroups(plan: PlanSoFar): void {
  const from = diskGroupsIn(plan);
  const moving = plan.disks.filter((disk) => disk.want?.group !== undefined && disk.want.group !== disk.group);
  const volumes = new Set(moving.flatMap((disk) => (runsOf(plan, disk) ?? []).map((run) => run.volume)));
  const sound = [...volumes].filter(
    (volume) => plan.goal.policies?.get(volume)?.strict === 'group' && !breaksGroupStrictness(plan, volume),
  );
  for (const disk of moving) disk.group = disk.want?.group ?? null;
  const broken = sound.find((volume) => breaksGroupStrictness(plan, volume));
  if (broken) {
    const message = `${broken} is PVG-strict, and the declared PVGs would put two of its copies in one PVG, or one in none.`;
    block(
      'breaks-allocation-policy',
      message,
      "Keep each copy's disks in a PVG of their own, or relax the policy with lvchange -s.",
      'physicalVolumes',
    );
  }
  const to = diskGroupsIn(plan);
  if (sameDiskGroups(from, to)) return;
  intend(
    plan,
    { kind: 'set-disk-groups', from, to, text: '' },
    `change the PVG of ${moving.map((disk) => disk.path).join(', ')}`,
  );
}

/** The settings that give later steps more room. */
export function loosenDisks(plan: PlanSoFar): void {
  const migrates = plan.version !== plan.goal.version;
  setDiskGroups(plan);
  for (const disk of plan.disks.filter((other) => !other.leaving)) {
    const { want, path } = disk;
    if (disk.spare && (want?.spare === false || migrates)) {
      intend(
        plan,
        { kind: 'set-spare', disk: path, on: false },
        migrates ? 'version 2.x has no spares' : `make the spare ${path} a regular disk`,
      );
      disk.spare = false;
    }
    if (want?.allocatable === true && disk.allocatable === false) {
      intend(plan, { kind: 'set-allocatable', disk: path, on: true }, `allow allocation on ${path}`);
      disk.allocatable = true;
    }
    if (want?.bootable === false && disk.bootable) setBootable(plan, disk, false);
  }
}

/** The settings that would stand in the way of other steps. */
export function tightenDisks(plan: PlanSoFar, addOne: () => boolean): void {
  const empty = (disk: Disk, reason: string): void => {
    const toFree = {
      disk,
      from: 0,
      to: Infinity,
      reason,
      code: 'no-room-for-data',
      remedy: 'Declare another disk to take the data.',
    };
    withMoreDisks(plan, addOne, () => clear(plan, toFree));
  };
  for (const disk of plan.disks) {
    const { want, path } = disk;
    if (want?.bootable === true && disk.bootable === false) {
      const hadBootArea = disk.dataStartKiB === BOOT_DATA_START_KIB;
      if (!hadBootArea) empty(disk, 'give it a boot area');
      setBootable(plan, disk, true);
    }
    if (want?.spare === true && !disk.spare) {
      empty(disk, 'make it a spare');
      intend(
        plan,
        { kind: 'set-spare', disk: path, on: true },
        `make ${path} a standby spare (this needs MirrorDisk/UX)`,
      );
      disk.spare = true;
    }
    if (want?.allocatable === false && disk.allocatable === true) {
      intend(plan, { kind: 'set-allocatable', disk: path, on: false }, `forbid further allocation on ${path}`);
      disk.allocatable = false;
    }
    settleAlternatePaths(plan, disk);
  }
}
