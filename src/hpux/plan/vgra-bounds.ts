import * as vgra from '../rules/vgra.js';
import { declaredExtents } from './capacity.js';
import { block, type Disk, type PlanSoFar } from './plan-so-far.js';

/** What the declared disks need of the limits. A remedy that names less would only lead to the next blocker. */
interface Least {
  readonly disks: number;
  readonly extents: number;
}

export function leastOf(plan: PlanSoFar): Least {
  const staying = plan.disks.filter((disk) => !disk.leaving);
  const dataStartKiB = vgra.newDataStartKiB(vgra.DEFAULT_LIMITS, false);
  const extents = [
    ...staying.map((disk) => declaredExtents(plan, disk) ?? disk.extents),
    ...plan.waiting.map((disk) => declaredExtents(plan, { ...disk, dataStartKiB }) ?? 0),
  ];
  return {
    disks: staying.length + plan.waiting.length,
    extents: Math.max(1, ...extents),
  };
}

/** Limits near the wanted ones that do fit, as values to declare. */
export function whatFits(limits: vgra.Limits, roomKiB: number, least: Least): string {
  const extents = vgra.largestFitting('maxExtentsPerVolume', limits, roomKiB);
  const disks = vgra.largestFitting('maxPhysicalVolumes', limits, roomKiB);
  const options = [
    ...(extents >= least.extents ? [`maxExtentsPerVolume: ${extents}`] : []),
    ...(disks >= least.disks ? [`maxPhysicalVolumes: ${disks}`] : []),
  ];
  return options.length > 0 ? `Declare ${options.join(' or ')} instead` : 'Declare smaller limits (see vgform limits)';
}

/** The bounds that no rearranging can lift. */
export function checkVgra(limits: vgra.Limits, extentMiB: number, bootDisk: string | undefined, least: Least): void {
  const need = vgra.vgraKiB(limits);
  const wanted = `Limits of ${limits.maxPhysicalVolumes} disks and ${limits.maxExtentsPerVolume} extents a disk need a VGRA of ${need} KB`;
  if (bootDisk !== undefined && need > vgra.BOOT_ROOM_KIB) {
    const remedy = `${whatFits(limits, vgra.BOOT_ROOM_KIB, least)}; or, if nothing boots from it, bootable: false for that disk.`;
    block(
      'boot-disk-bound',
      `${wanted}, and as a boot disk ${bootDisk} has room for ${vgra.BOOT_ROOM_KIB} KB.`,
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
export function checkBootRoom(plan: PlanSoFar, path: string): void {
  checkVgra(plan.limits, plan.extentMiB, path, leastOf(plan));
}

/** `null`: not known. The present VGRA is proof of that much room. */
export function vgraRoomOf(plan: PlanSoFar, disk: Disk): number | null {
  const shown =
    disk.room?.nowKiB ??
    (disk.dataStartKiB === null ? null : vgra.vgraRoomKiB(disk.dataStartKiB, disk.bootable === true, plan.extentMiB));
  return shown === null ? null : Math.max(shown, vgra.vgraKiB(plan.limits));
}

/** Whether a later step may need the disk's extent 0: for the declared limits, or to let one more disk join. */
export function mayLoseFirstExtent(plan: PlanSoFar, disk: Disk): boolean {
  if (plan.version !== '1.0') return false;
  const maxPhysicalVolumes = Math.max(plan.limits.maxPhysicalVolumes, plan.disks.length + plan.waiting.length);
  const need = Math.max(vgra.vgraKiB(plan.goal.limits), vgra.vgraKiB({ ...plan.limits, maxPhysicalVolumes }));
  return need > (vgraRoomOf(plan, disk) ?? Infinity);
}
