import { findDisk } from '../../../engine/diff.js';
import type { Argv, Gauge } from '../../../engine/manager.js';
import { endOf } from '../../../lvm/extents.js';
import { unless, type Verdict } from '../../../lvm/findings.js';
import { sum } from '../../../model/lists.js';
import { commandLine } from '../../../model/shell.js';
import { formatSize } from '../../../model/size.js';
import { mustLieApart } from '../../plan/spread.js';
import { unfinishedMove } from '../../read/group.js';
import { HOST_QUERIES } from '../../read/queries.js';
import type { Disk, Group } from '../../read/report.js';
import { lastOutputOf } from '../../read/queries.js';
import type { ActionOf, LvmAction } from '../actions.js';
import type { Description, StepKind, StepKinds } from '../kind.js';
import { groupChange, isPlannedMember, metadata, plannedMember } from '../parts.js';

const range = (disk: string, start: number, count: number): string => `${disk}:${start}-${start + count - 1}`;

function pvmove({ disk, start, count, target, targetStart, anywhere }: ActionOf<'move'>): Argv {
  // The interval is also how long pvmove takes to notice that it is done.
  const options = ['--interval', '1', ...(anywhere || disk === target ? ['--alloc', 'anywhere'] : [])];
  return ['pvmove', ...options, range(disk, start, count), range(target, targetStart, count)];
}

/** How many extents of a range are taken: by `volume`, or by any. */
function taken(disk: Disk | undefined, start: number, count: number, volume?: string): number {
  const segments = (disk?.segments ?? []).filter((segment) => volume === undefined || segment.volume === volume);
  return sum(segments, (each) => Math.max(0, Math.min(endOf(each), start + count) - Math.max(each.start, start)));
}

const isSettled = (group: Group): Verdict => unless(unfinishedMove(group) === null, 'the move is unfinished');

/** LVM keeps an unfinished move in the metadata. These finish or end it. */
function settling(
  describe: (disk: string) => Omit<Description, 'verify'>,
): StepKind<ActionOf<'finish-move' | 'abort-move'>> {
  return groupChange({
    traits: ['settlesMove'],
    describe: ({ group, disk }) => ({
      ...describe(disk),
      verify: { command: ['lvs', '-a', '-o', 'lv_name,move_pv', group], expect: 'No pvmove volume is listed.' },
      unreviewed: true,
    }),
    precheck: isPlannedMember,
    watch: metadata,
    postcheck: isSettled,
  });
}

export function moveGauge(action: LvmAction, job: string): Gauge | null {
  if (action.kind !== 'move') return null;
  const doneMiB = (output: string): number | null => {
    const percent = /Moved: ([\d.]+)%/.exec(output)?.[1];
    return percent === undefined ? null : (Number(percent) / 100) * action.mib;
  };
  return { read: lastOutputOf(`${job}/stdout`), totalMiB: action.mib, doneMiB };
}

export const moves: StepKinds<'move' | 'finish-move' | 'abort-move'> = {
  move: groupChange({
    traits: [],
    describe(action) {
      const { group, volume, disk, start, count, target, targetStart, mib } = action;
      const back = pvmove({ ...action, disk: target, start: targetStart, target: disk, targetStart: start });
      const verify = {
        command: ['lvs', '-a', '-o', 'lv_name,seg_pe_ranges', group],
        expect: `${volume} has left ${range(disk, start, count)}, and no pvmove volume is listed. Exit 0 alone proves nothing.`,
      };
      const undo = `${commandLine(back)}, only if an earlier step's undo needs the room`;
      return { command: pvmove(action), undo, verify, needs: 'move-data', movesMiB: mib };
    },
    isDone: () => false,
    precheck(group, action, scene) {
      const disk = plannedMember(group, action, scene);
      if (typeof disk === 'string') return disk;
      const { volume, start, count, targetStart } = action;
      const target = findDisk(group.disks, action.target);
      const isFree = target && targetStart + count <= target.extents && taken(target, targetStart, count) === 0;
      const piece = disk.segments.find((each) => each.start <= start && start < endOf(each));
      const meetsRival = piece && target !== disk && target?.segments.some((each) => mustLieApart(piece, each));
      return (
        unless(count * group.extentMiB === action.mib, `the extent size is ${formatSize(group.extentMiB)}`) ??
        unless(taken(disk, start, count, volume) === count, `${volume} is no longer on those extents`) ??
        unless(isFree, `those extents of ${action.target} are not free`) ??
        unless(target?.allocatable, `${action.target} is not allocatable`) ??
        unless(!meetsRival, `${action.target} holds another stripe or copy of ${volume}`)
      );
    },
    watch: (host, action) => [...metadata(host, action), HOST_QUERIES.devices],
    postcheck(group, { volume, disk, start, count, target, targetStart }) {
      const hasLeft = taken(findDisk(group.disks, disk), start, count, volume) === 0;
      const hasArrived = taken(findDisk(group.disks, target), targetStart, count, volume) === count;
      return isSettled(group) ?? unless(hasArrived && hasLeft, `${volume} has not moved`);
    },
  }),
  'finish-move': settling((disk) => ({
    command: ['pvmove', '--interval', '1', disk],
    undo: ['pvmove', '--abort', disk],
    needs: 'move-data',
  })),
  'abort-move': settling((disk) => ({ command: ['pvmove', '--abort', disk], undo: 'move the extents again' })),
};
