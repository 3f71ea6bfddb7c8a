import type { Version } from '../../model/desired.js';
import { sum } from '../../model/lists.js';
import { formatSize } from '../../model/size.js';
import { extentsFitting, wholeGiB, type Geometry } from '../rules/space.js';
import { largestMaxSizeMiB, metadataEstimateMiB, metadataRoomMiB, usableLunMiB } from '../rules/versions.js';
import { sizeOfLimits } from '../rules/vgra.js';
import type { Disk, Newcomer, PlanSoFar } from './plan-so-far.js';

/** The two things that the size of 2.x metadata depends on. */
export interface Shape {
  readonly version: Version;
  readonly maxSizeMiB: number;
}

export function geometryOf(plan: PlanSoFar, disk: Pick<Disk, 'dataStartKiB'>, shape: Shape = plan): Geometry {
  const metadataMiB = metadataRoomMiB(shape, plan.extentMiB, plan.goal.desired.metadataReserveMiB);
  return { extentMiB: plan.extentMiB, dataStartKiB: disk.dataStartKiB, metadataMiB };
}

/** The extents that surely fit on the disk's whole LUN. */
export function fitting(plan: PlanSoFar, disk: Disk, shape: Shape = plan): number {
  if (disk.sizeMiB === null) return disk.extents;
  return extentsFitting(usableLunMiB(disk.sizeMiB, shape.version), geometryOf(plan, disk, shape));
}

/** The most extents that the group's limits surely allow this disk, or with `null` a new one. */
export function allowance(plan: PlanSoFar, disk: Disk | null): number {
  if (plan.version === '1.0') return plan.limits.maxExtentsPerVolume;
  const others = sum(plan.disks, (other) => (other === disk ? 0 : other.extents + other.slack));
  return plan.maxSizeMiB / plan.extentMiB - others;
}

/** A maximum size that cuts no declared disk short. A remedy that names less would only lead to the next blocker. */
export function maxSizeForAll({ disks, waiting, version, extentMiB }: PlanSoFar): string {
  const lunMiB = ({ sizeMiB }: Disk | Newcomer): number => usableLunMiB(sizeMiB, version);
  const mostMiB = (disk: Disk): number => {
    // Joining and growing take the whole LUN, even where a smaller size is declared.
    const takesWholeLun = disk.isNew || disk.want?.size !== undefined;
    return Math.max((disk.extents + disk.slack) * extentMiB, takesWholeLun ? lunMiB(disk) : 0);
  };
  return formatSize(wholeGiB(sum(disks, mostMiB) + sum(waiting, lunMiB)));
}

/** What the group is expected to be straight after its migration. HP does not say what maximum size it gets. */
export function migratedShape(plan: PlanSoFar): Shape {
  const kept = plan.version === '1.0' ? sizeOfLimits(plan.limits, plan.extentMiB) : plan.maxSizeMiB;
  return { version: plan.goal.version, maxSizeMiB: Math.min(kept, largestMaxSizeMiB(plan.extentMiB)) };
}

export function lastShape(plan: PlanSoFar, next: Shape): Shape {
  return { version: plan.goal.version, maxSizeMiB: plan.goal.maxSizeMiB ?? next.maxSizeMiB };
}

/** The extents at a disk's end that 2.x metadata may take in going from one shape to another. */
export function metadataGrowth(plan: PlanSoFar, disk: Disk, from: Shape, to: Shape, extents = disk.extents): number {
  const estimate = (shape: Shape): number => metadataEstimateMiB(shape.version, shape.maxSizeMiB, plan.extentMiB);
  const isLarger = to.maxSizeMiB > from.maxSizeMiB || (to.version === '2.2' && from.version !== '2.2');
  if (!isLarger) return 0;
  const reserve = plan.goal.desired.metadataReserveMiB;
  if (reserve === undefined) return Math.max(1, Math.ceil((estimate(to) - estimate(from)) / plan.extentMiB));
  // The declared reserve is the whole room, of which some lies beyond the last extent already. More there than the
  // present metadata explains may be growth that LVM has not taken in, so then only that metadata's share counts.
  const extentsEndMiB = (disk.dataStartKiB ?? 0) / 1024 + extents * plan.extentMiB;
  const beyond = (disk.sizeMiB ?? 0) - extentsEndMiB;
  const share = Math.min(estimate(from), (reserve * estimate(from)) / estimate(to), reserve - 1);
  const held = Math.max(0, beyond > estimate(from) ? share : beyond, disk.recordedMiB - extentsEndMiB);
  return Math.max(0, Math.ceil((reserve - held) / plan.extentMiB));
}

/** Less than an extent lies beyond the last one, so the LUN shows no sign of growth that LVM has yet to take in. */
function usesWholeLun(plan: PlanSoFar, disk: Disk): boolean {
  if (disk.sizeMiB === null || disk.dataStartKiB === null || !mayGrow(disk)) return false;
  return disk.sizeMiB - disk.dataStartKiB / 1024 - (disk.extents + disk.slack) * plan.extentMiB < plan.extentMiB;
}

/** How many of its `extents` the disk keeps when vgmodify -S takes the group from one shape to another. */
export function extentsAfterRaise(plan: PlanSoFar, disk: Disk, extents: number, from: Shape, to: Shape): number {
  const byLun = usesWholeLun(plan, disk) ? Math.min(extents, fitting(plan, disk, to)) : 0;
  return Math.max(byLun, extents - metadataGrowth(plan, disk, from, to, extents));
}

/** The extents that the disk surely keeps through the migration, which uses LUN growth before it takes any. */
export function extentsAfterMigration(plan: PlanSoFar, disk: Disk): number {
  const shape = migratedShape(plan);
  const byLun = disk.sizeMiB === null ? 0 : fitting(plan, disk, shape);
  if (plan.version !== '1.0')
    return Math.min(disk.extents, Math.max(byLun, disk.extents - metadataGrowth(plan, disk, plan, shape)));
  const unseen = disk.extents - Math.ceil(geometryOf(plan, disk, shape).metadataMiB / plan.extentMiB);
  return Math.min(disk.extents, disk.sizeMiB === null ? unseen : byLun);
}

export const mayGrow = (disk: Disk): boolean => typeof disk.want?.size !== 'number';

/** The extents that the disk surely keeps when it is prepared to shrink to `sizeMiB`. */
export function extentsWithin(plan: PlanSoFar, disk: Disk, sizeMiB: number, shape: Shape = plan): number {
  const estimated = extentsFitting(sizeMiB, geometryOf(plan, disk, shape));
  const unchanged = shape.version === plan.version && shape.maxSizeMiB <= plan.maxSizeMiB;
  if (plan.version === '1.0' || !unchanged || plan.overheadMiB === null) return estimated;
  const shown = extentsFitting(sizeMiB, { ...geometryOf(plan, disk), metadataMiB: plan.overheadMiB });
  return Math.max(estimated, shown);
}

/** The extents that a disk's declared size asks for; `null` when it declares none. */
export function declaredExtents(plan: PlanSoFar, disk: Pick<Disk, 'want' | 'sizeMiB' | 'dataStartKiB'>): number | null {
  const size = disk.want?.size;
  if (size === undefined || disk.sizeMiB === null) return null;
  return extentsFitting(size === 'fill' ? disk.sizeMiB : Math.min(size, disk.sizeMiB), geometryOf(plan, disk));
}

/** How much of the disk, from extent 0, can hold data through all the steps still to come. */
export function ceilingOf(plan: PlanSoFar, disk: Disk): number {
  const { goal } = plan;
  const migrates = plan.version !== goal.version;
  const next = migrates ? migratedShape(plan) : plan;
  const last = lastShape(plan, next);
  const kept = migrates ? extentsAfterMigration(plan, disk) : disk.extents;
  if (disk.leaving) return kept;
  const grown = mayGrow(disk) ? Math.max(kept, fitting(plan, disk, next)) : kept;
  const size = disk.want?.size;
  const shrinks = typeof size === 'number' && size < (disk.sizeMiB ?? Infinity);
  return Math.max(
    0,
    Math.min(
      kept,
      goal.version === '1.0' ? kept : extentsAfterRaise(plan, disk, grown, next, last),
      shrinks ? extentsWithin(plan, disk, size, last) : Infinity,
      goal.version === '1.0' ? goal.limits.maxExtentsPerVolume : Infinity,
    ),
  );
}
