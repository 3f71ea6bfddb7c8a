import {
  BOOT_ROOM_KIB,
  DEFAULT_LIMITS,
  largestFitting,
  newDataStartKiB,
  vgraKiB,
  vgraRoomKiB,
  type Limits,
} from '../rules/vgra.js';
import { declaredExtents } from './capacity.js';
import { block, type Disk, type Draft, type Goal } from './draft.js';

/** What the declared disks need of the limits. A remedy that names less would only lead to the next blocker. */
interface Least {
  readonly disks: number;
  readonly extents: number;
}

export function leastOf(draft: Draft, goal: Goal): Least {
  const staying = draft.disks.filter((disk) => !disk.leaving);
  const dataStartKiB = newDataStartKiB(DEFAULT_LIMITS, false);
  const extents = [
    ...staying.map((disk) => declaredExtents(draft, goal, disk) ?? disk.extents),
    ...draft.waiting.map((disk) => declaredExtents(draft, goal, { ...disk, dataStartKiB }) ?? 0),
  ];
  return {
    disks: staying.length + draft.waiting.length,
    extents: Math.max(1, ...extents),
  };
}

/** Limits near the wanted ones that do fit, as values to declare. */
export function whatFits(limits: Limits, roomKiB: number, least: Least): string {
  const extents = largestFitting('maxExtentsPerVolume', limits, roomKiB);
  const disks = largestFitting('maxPhysicalVolumes', limits, roomKiB);
  const options = [
    ...(extents >= least.extents ? [`maxExtentsPerVolume: ${extents}`] : []),
    ...(disks >= least.disks ? [`maxPhysicalVolumes: ${disks}`] : []),
  ];
  return options.length > 0 ? `Declare ${options.join(' or ')} instead` : 'Declare smaller limits (see vgform limits)';
}

/** The bounds that no rearranging can lift. */
export function checkVgra(limits: Limits, extentMiB: number, bootDisk: string | undefined, least: Least): void {
  const need = vgraKiB(limits);
  const wanted = `Limits of ${limits.maxPhysicalVolumes} disks and ${limits.maxExtentsPerVolume} extents a disk need a VGRA of ${need} KB`;
  if (bootDisk !== undefined && need > BOOT_ROOM_KIB) {
    const remedy = `${whatFits(limits, BOOT_ROOM_KIB, least)}; or, if nothing boots from it, bootable: false for that disk.`;
    block(
      'boot-disk-bound',
      `${wanted}, and as a boot disk ${bootDisk} has room for ${BOOT_ROOM_KIB} KB.`,
      remedy,
      'maxExtentsPerVolume',
    );
  }
  if (need > extentMiB * 1024) {
    const remedy = `${whatFits(limits, extentMiB * 1024, least)}; or use version 2.1, which has no such bound.`;
    block(
      'vgra-too-large',
      `${wanted}, and it must fit in one extent of ${extentMiB * 1024} KB.`,
      remedy,
      'maxExtentsPerVolume',
    );
  }
}

/** Blocks unless the present limits fit on a disk that is to be bootable. */
export function checkBootRoom(draft: Draft, goal: Goal, path: string): void {
  checkVgra(draft.limits, draft.extentMiB, path, leastOf(draft, goal));
}

/** `null`: not known. The present VGRA is proof of that much room. */
export function vgraRoomOf(draft: Draft, disk: Disk): number | null {
  const shown =
    disk.room?.nowKiB ??
    (disk.dataStartKiB === null ? null : vgraRoomKiB(disk.dataStartKiB, disk.bootable === true, draft.extentMiB));
  return shown === null ? null : Math.max(shown, vgraKiB(draft.limits));
}

/** Whether a later step may need the disk's extent 0: for the declared limits, or to let one more disk join. */
export function mayLoseFirstExtent(draft: Draft, goal: Goal, disk: Disk): boolean {
  if (draft.version !== '1.0') return false;
  const maxPhysicalVolumes = Math.max(draft.limits.maxPhysicalVolumes, draft.disks.length + draft.waiting.length);
  const need = Math.max(vgraKiB(goal.limits), vgraKiB({ ...draft.limits, maxPhysicalVolumes }));
  return need > (vgraRoomOf(draft, disk) ?? Infinity);
}
