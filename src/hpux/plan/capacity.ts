import type { Version } from '../../model/desired.js';
import { sum } from '../../model/lists.js';
import { formatSize } from '../../model/size.js';
import { extentsFitting, wholeGiB, type Geometry } from '../rules/space.js';
import { largestMaxSizeMiB, metadataEstimateMiB, usableLunMiB } from '../rules/versions.js';
import { sizeOfLimits } from '../rules/vgra.js';
import type { Disk, Draft, Goal, Newcomer } from './draft.js';

/** The two things that the size of 2.x metadata depends on. */
export interface Shape {
  readonly version: Version;
  readonly maxSizeMiB: number;
}

export function geometryOf(draft: Draft, goal: Goal, disk: Pick<Disk, 'dataStartKiB'>, shape: Shape = draft): Geometry {
  const estimate = metadataEstimateMiB(shape.version, shape.maxSizeMiB, draft.extentMiB);
  const metadataMiB = shape.version === '1.0' ? 0 : (goal.desired.metadataReserveMiB ?? estimate);
  return { extentMiB: draft.extentMiB, dataStartKiB: disk.dataStartKiB, metadataMiB };
}

/** The extents that surely fit on the disk's whole LUN. */
export function fitting(draft: Draft, goal: Goal, disk: Disk, shape: Shape = draft): number {
  if (disk.sizeMiB === null) return disk.extents;
  return extentsFitting(usableLunMiB(disk.sizeMiB, shape.version), geometryOf(draft, goal, disk, shape));
}

/** The most extents that the group's limits surely allow this disk, or with `null` a new one. */
export function allowance(draft: Draft, disk: Disk | null): number {
  if (draft.version === '1.0') return draft.limits.maxExtentsPerVolume;
  const others = sum(draft.disks, (other) => (other === disk ? 0 : other.extents + other.slack));
  return draft.maxSizeMiB / draft.extentMiB - others;
}

/** A maximum size that cuts no declared disk short. A remedy that names less would only lead to the next blocker. */
export function maxSizeForAll({ disks, waiting, version, extentMiB }: Draft): string {
  const lunMiB = ({ sizeMiB }: Disk | Newcomer): number => usableLunMiB(sizeMiB, version);
  const mostMiB = (disk: Disk): number => {
    // Joining and growing take the whole LUN, even where a smaller size is declared.
    const takesWholeLun = disk.isNew || disk.want?.size !== undefined;
    return Math.max((disk.extents + disk.slack) * extentMiB, takesWholeLun ? lunMiB(disk) : 0);
  };
  return formatSize(wholeGiB(sum(disks, mostMiB) + sum(waiting, lunMiB)));
}

/** What the group is expected to be straight after its migration. HP does not say what maximum size it gets. */
export function migratedShape(draft: Draft, goal: Goal): Shape {
  const kept = draft.version === '1.0' ? sizeOfLimits(draft.limits, draft.extentMiB) : draft.maxSizeMiB;
  return { version: goal.version, maxSizeMiB: Math.min(kept, largestMaxSizeMiB(draft.extentMiB)) };
}

export function lastShape(goal: Goal, next: Shape): Shape {
  return { version: goal.version, maxSizeMiB: goal.maxSizeMiB ?? next.maxSizeMiB };
}

/** The extents at a disk's end that 2.x metadata may take in going from one shape to another. */
export function metadataGrowth(
  draft: Draft,
  goal: Goal,
  disk: Disk,
  from: Shape,
  to: Shape,
  extents = disk.extents,
): number {
  const estimate = (shape: Shape): number => metadataEstimateMiB(shape.version, shape.maxSizeMiB, draft.extentMiB);
  const isLarger = to.maxSizeMiB > from.maxSizeMiB || (to.version === '2.2' && from.version !== '2.2');
  if (!isLarger) return 0;
  const reserve = goal.desired.metadataReserveMiB;
  if (reserve === undefined) return Math.max(1, Math.ceil((estimate(to) - estimate(from)) / draft.extentMiB));
  // The declared reserve is the whole room, of which some lies beyond the last extent already. More there than the
  // present metadata explains may be growth that LVM has not taken in, so then only that metadata's share counts.
  const extentsEndMiB = (disk.dataStartKiB ?? 0) / 1024 + extents * draft.extentMiB;
  const beyond = (disk.sizeMiB ?? 0) - extentsEndMiB;
  const share = Math.min(estimate(from), (reserve * estimate(from)) / estimate(to), reserve - 1);
  const held = Math.max(0, beyond > estimate(from) ? share : beyond, disk.recordedMiB - extentsEndMiB);
  return Math.max(0, Math.ceil((reserve - held) / draft.extentMiB));
}

/** Less than an extent lies beyond the last one, so the LUN shows no sign of growth that LVM has yet to take in. */
function usesWholeLun(draft: Draft, disk: Disk): boolean {
  if (disk.sizeMiB === null || disk.dataStartKiB === null || !mayGrow(disk)) return false;
  return disk.sizeMiB - disk.dataStartKiB / 1024 - (disk.extents + disk.slack) * draft.extentMiB < draft.extentMiB;
}

/** How many of its `extents` the disk keeps when vgmodify -S takes the group from one shape to another. */
export function extentsAfterRaise(
  draft: Draft,
  goal: Goal,
  disk: Disk,
  extents: number,
  from: Shape,
  to: Shape,
): number {
  const byLun = usesWholeLun(draft, disk) ? Math.min(extents, fitting(draft, goal, disk, to)) : 0;
  return Math.max(byLun, extents - metadataGrowth(draft, goal, disk, from, to, extents));
}

/** The extents that the disk surely keeps through the migration, which uses LUN growth before it takes any. */
export function extentsAfterMigration(draft: Draft, goal: Goal, disk: Disk): number {
  const shape = migratedShape(draft, goal);
  const byLun = disk.sizeMiB === null ? 0 : fitting(draft, goal, disk, shape);
  if (draft.version !== '1.0')
    return Math.min(disk.extents, Math.max(byLun, disk.extents - metadataGrowth(draft, goal, disk, draft, shape)));
  const unseen = disk.extents - Math.ceil(geometryOf(draft, goal, disk, shape).metadataMiB / draft.extentMiB);
  return Math.min(disk.extents, disk.sizeMiB === null ? unseen : byLun);
}

export const mayGrow = (disk: Disk): boolean => typeof disk.want?.size !== 'number';

/** The extents that the disk surely keeps when it is prepared to shrink to `sizeMiB`. */
export function extentsWithin(draft: Draft, goal: Goal, disk: Disk, sizeMiB: number, shape: Shape = draft): number {
  const estimated = extentsFitting(sizeMiB, geometryOf(draft, goal, disk, shape));
  const unchanged = shape.version === draft.version && shape.maxSizeMiB <= draft.maxSizeMiB;
  if (draft.version === '1.0' || !unchanged || draft.overheadMiB === null) return estimated;
  const shown = extentsFitting(sizeMiB, { ...geometryOf(draft, goal, disk), metadataMiB: draft.overheadMiB });
  return Math.max(estimated, shown);
}

/** The extents that a disk's declared size asks for; `null` when it declares none. */
export function declaredExtents(
  draft: Draft,
  goal: Goal,
  disk: Pick<Disk, 'want' | 'sizeMiB' | 'dataStartKiB'>,
): number | null {
  const size = disk.want?.size;
  if (size === undefined || disk.sizeMiB === null) return null;
  return extentsFitting(size === 'fill' ? disk.sizeMiB : Math.min(size, disk.sizeMiB), geometryOf(draft, goal, disk));
}

/** How much of the disk, from extent 0, can hold data through all the steps still to come. */
export function ceilingOf(draft: Draft, goal: Goal, disk: Disk): number {
  const migrates = draft.version !== goal.version;
  const next = migrates ? migratedShape(draft, goal) : draft;
  const last = lastShape(goal, next);
  const kept = migrates ? extentsAfterMigration(draft, goal, disk) : disk.extents;
  if (disk.leaving) return kept;
  const grown = mayGrow(disk) ? Math.max(kept, fitting(draft, goal, disk, next)) : kept;
  const size = disk.want?.size;
  const shrinks = typeof size === 'number' && size < (disk.sizeMiB ?? Infinity);
  return Math.max(
    0,
    Math.min(
      kept,
      goal.version === '1.0' ? kept : extentsAfterRaise(draft, goal, disk, grown, next, last),
      shrinks ? extentsWithin(draft, goal, disk, size, last) : Infinity,
      goal.version === '1.0' ? goal.limits.maxExtentsPerVolume : Infinity,
    ),
  );
}
