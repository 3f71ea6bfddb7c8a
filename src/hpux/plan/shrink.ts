import { usedUpTo } from '../../lvm/extents.js';
import { formatSize } from '../../model/size.js';
import { groupPath, rawPath } from '../read/queries.js';
import { sizeHolding } from '../rules/space.js';
import { extentsWithin, geometryOf } from './capacity.js';
import { clear } from './moves.js';
import { block, intend, runsOf, warn, type Disk, type PlanSoFar } from './plan-so-far.js';
import { withMoreDisks } from './retry.js';

function shrink(plan: PlanSoFar, disk: Disk, sizeMiB: number, addOne: () => boolean): void {
  const [size, keep] = [formatSize(sizeMiB), extentsWithin(plan, disk, sizeMiB)];
  if (keep < 1)
    block(
      'disk-too-small',
      `A size of ${size} leaves ${disk.path} no extent.`,
      'Declare a larger size, or remove the disk.',
      'physicalVolumes',
    );
  const holding = sizeHolding(usedUpTo(runsOf(plan, disk) ?? []), geometryOf(plan, disk));
  const larger =
    holding < (disk.sizeMiB ?? 0)
      ? `Declare size: ${formatSize(holding)} or more for ${disk.path}`
      : `Leave out the size of ${disk.path}`;
  const remedy = `${larger}, or declare another disk to take the data.`;
  const reason = `prepare its LUN to shrink to ${size}`;
  const toFree = { disk, from: keep, to: Infinity, reason, code: 'no-room-for-data', remedy };
  withMoreDisks(plan, addOne, () => clear(plan, toFree));
  intend(
    plan,
    { kind: 'shrink', disk: disk.path, sizeMiB },
    `stop using ${disk.path} beyond ${size}; shrink the LUN only after this`,
  );
  const most = Math.min(disk.extents + disk.slack, Math.floor((sizeMiB - 1) / plan.extentMiB));
  disk.extents = Math.min(keep, disk.extents);
  disk.slack = plan.version === '1.0' ? 0 : Math.max(0, most - disk.extents);
  [disk.recordedMiB, disk.prepared] = [sizeMiB, true];
}

/** The disks whose LUN is larger than their declared size, and which this plan has not prepared to shrink. */
function unprepared(plan: PlanSoFar): { disk: Disk; sizeMiB: number }[] {
  return plan.disks.flatMap((disk) => {
    const size = disk.want?.size;
    return typeof size === 'number' && size < (disk.sizeMiB ?? Infinity) && !disk.prepared
      ? { disk, sizeMiB: size }
      : [];
  });
}

/** Prepares the LUNs that are to shrink, moving extents off their ends first. */
export function shrinkDeclared(plan: PlanSoFar, addOne: () => boolean): void {
  for (const { disk, sizeMiB } of unprepared(plan)) {
    const extentsEndMiB = (disk.extents + disk.slack) * plan.extentMiB + (disk.dataStartKiB ?? 1) / 1024;
    if (Math.max(extentsEndMiB, disk.recordedMiB) > sizeMiB) shrink(plan, disk, sizeMiB, addOne);
  }
}

/** A disk that has been prepared looks just like one whose extents a limit has capped, and cutting that one loses it. */
export function warnOfUnconfirmedShrinks(plan: PlanSoFar, group: string): void {
  for (const { disk, sizeMiB } of unprepared(plan)) {
    const size = formatSize(sizeMiB);
    const command = `vgmodify -a -C ${size} ${groupPath(group)} ${rawPath(disk.path)}`;
    warn(
      plan,
      'shrink-unconfirmed',
      `The extents of ${disk.path} end within ${size}, but how much of the LUN LVM has on record cannot be read. Before the LUN is shrunk, run ${command}, unless an earlier apply has.`,
    );
  }
}
