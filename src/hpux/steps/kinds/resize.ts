import type { Argv, Reading } from '../../../engine/manager.js';
import { usedUpTo } from '../../../lvm/extents.js';
import { unless } from '../../../lvm/findings.js';
import { formatSize } from '../../../model/size.js';
import { readDiskDetails, readSize } from '../../read/disks.js';
import { memberAt, type ActiveGroup } from '../../read/group.js';
import { groupPath, QUERIES, rawPath } from '../../read/queries.js';
import { extentsFitting, sizeHolding, type Geometry } from '../../rules/space.js';
import { metadataRoomMiB } from '../../rules/versions.js';
import type { Marks } from '../actions.js';
import { shrunkSince, type Evidence } from '../evidence.js';
import type { Inverse, Prediction, StepKinds, Undoing } from '../kind.js';
import { groupChange, none, notMember, ofMember, predictedDisk } from '../parts.js';
import { repairVgmodify } from './vgmodify.js';

const USUAL_DATA_START_KIB = 1024;

const growth = (group: string, disk: string): Argv => ['vgmodify', '-a', '-E', groupPath(group), rawPath(disk)];

/** How a member's LUN is taken up now. `reserveMiB` overrides the estimate. */
export async function geometryOf(
  reading: Reading,
  { display }: ActiveGroup,
  path: string,
  reserveMiB: number | null,
): Promise<Geometry & { sizeMiB: number }> {
  const { extentMiB } = display;
  const { sizeMiB, dataStartKiB } = await readDiskDetails(reading, path);
  return {
    extentMiB,
    dataStartKiB,
    metadataMiB: metadataRoomMiB(display, extentMiB, reserveMiB),
    sizeMiB: sizeMiB ?? 0,
  };
}

/** The most extents that the LUN could hold now. The array may have shrunk it since the run. */
export async function lunExtents({ reading, group }: Prediction, path: string): Promise<number> {
  const sizeMiB = await readSize(reading, path);
  return sizeMiB === null || !group ? Infinity : Math.floor(sizeMiB / group.display.extentMiB);
}

/** Trims a disk that has taken in more of its LUN than it had. The size is worked out exactly when the step runs. */
export function trim({ group, evidence }: Undoing, disk: string, marks: Marks = {}): Inverse[] {
  const extents = evidence?.extents[disk];
  if (!group || !evidence || extents === undefined) return [];
  const { extentMiB } = group.display;
  const metadataMiB = metadataRoomMiB(evidence, extentMiB);
  const sizeMiB = sizeHolding(extents, { extentMiB, dataStartKiB: USUAL_DATA_START_KIB, metadataMiB });
  return [{ kind: 'shrink', disk, sizeMiB, extents, ...marks }];
}

/** Gives a disk back the extents that it had before a step, and no more. */
function regrow(undoing: Undoing, disk: string, marks: Marks): Inverse[] {
  const reach = undoing.evidence?.extents[disk];
  if (reach === undefined) return [];
  const grow = { kind: 'grow', disk, reach, metadataMiB: null, unsure: true, ...marks } as const;
  return [grow, ...trim(undoing, disk, { optional: true })];
}

/** Regrows the disks that later steps have grown, and that their inverses have trimmed again. */
export function regrowLater(undoing: Undoing): Inverse[] {
  return undoing.later.flatMap((each) => (each.kind === 'grow' ? regrow(undoing, each.disk, { optional: true }) : []));
}

/** Whether the disk has been seen with fewer extents since the step. */
function hasLost({ run, group, attempt, evidence }: Undoing, disk: string): boolean {
  const noted = run.attempts.filter(({ n }) => n > attempt.n).map((later) => later.evidence as Evidence | null);
  const seen = [group && memberAt(group, disk)?.totalExtents, ...noted.map((each) => each?.extents[disk])];
  return seen.some((count) => (count ?? Infinity) < (evidence?.extents[disk] ?? 0));
}

/** Gives back the extents that a step has taken from disks in passing. */
export function regain(undoing: Undoing): Inverse[] {
  const { run, group, attempt, evidence } = undoing;
  const theirs = group ? shrunkSince(group, run, attempt) : [];
  return Object.keys(evidence?.extents ?? {})
    .filter((disk) => hasLost(undoing, disk) && !theirs.includes(disk))
    .flatMap((disk) => regrow(undoing, disk, { optional: true }));
}

export const resizes: StepKinds<'grow' | 'shrink'> = {
  grow: groupChange({
    traits: ['vgmodify', 'resize', 'makesRoom', 'refusedOnLockDisk'],
    describe: ({ group, disk, reach, unsure }) => ({
      command: growth(group, disk),
      undo: 'vgmodify -a -C with a size that gives the disk its earlier extents',
      verify: { command: QUERIES.disk(disk), expect: `Total PE is ${reach} or more.` },
      reviewFlag: '-r',
      condition: unsure && 'if the disk then has room that the group does not use',
    }),
    alwaysPrechecks: true,
    async precheck(group, action, { reading }) {
      const disk = memberAt(group, action.disk);
      if (!disk) return notMember(action.disk);
      const geometry = await geometryOf(reading, group, disk.path, action.metadataMiB);
      // In a rollback the disk is known to have had these extents.
      if (action.undoes !== undefined) return disk.totalExtents < action.reach ? null : [];
      const { limits, maxSizeMiB, extentMiB, totalExtents } = group.display;
      const ceiling =
        group.version === '1.0'
          ? limits.maxExtentsPerVolume
          : disk.totalExtents + (maxSizeMiB ?? 0) / extentMiB - totalExtents;
      const reach = Math.min(ceiling, extentsFitting(geometry.sizeMiB, geometry));
      return disk.totalExtents < reach ? [{ ...action, reach: disk.totalExtents + 1 }] : [];
    },
    watch: none,
    postcheck: ofMember(({ path, totalExtents }, { reach }) =>
      unless(totalExtents >= reach, `${path} has ${totalExtents} extents, not ${reach} or more`),
    ),
    undo: (undoing, { disk }) => trim(undoing, disk),
    async predict(prediction, action) {
      const [path, member] = predictedDisk(prediction, action.disk);
      if (!member || (member.extents >= action.reach && !prediction.reshaped)) return null;
      member.extents = await lunExtents(prediction, path);
      if (member.extents >= action.reach) return action;
      return `the LUN of ${path} is now too small for the ${action.reach} extents that it had`;
    },
    repair: repairVgmodify,
  }),

  shrink: groupChange({
    traits: ['vgmodify', 'resize', 'refusedOnLockDisk'],
    describe({ group, disk, sizeMiB, extents }) {
      const [expect, condition] =
        extents === undefined
          ? [`Total PE times PE Size is less than ${sizeMiB}.`]
          : [
              `Total PE is ${extents} or less.`,
              `if the disk then has more than ${extents} extents; the exact size is worked out then`,
            ];
      return {
        command: ['vgmodify', '-a', '-C', formatSize(sizeMiB), groupPath(group), rawPath(disk)],
        undo: growth(group, disk),
        verify: { command: QUERIES.disk(disk), expect },
        needs: 'remove-disk',
        reviewFlag: '-r',
        condition,
      };
    },
    alwaysPrechecks: true,
    async precheck(group, action, { reading }) {
      const disk = memberAt(group, action.disk);
      if (!disk) return notMember(action.disk);
      const geometry = await geometryOf(reading, group, disk.path, null);
      if (action.extents === undefined) return null;
      if (disk.totalExtents <= action.extents) return [];
      const exact = Math.floor(geometry.sizeMiB) - (disk.totalExtents - action.extents) * geometry.extentMiB;
      return [{ ...action, sizeMiB: Math.min(exact, sizeHolding(action.extents, geometry)) }];
    },
    watch: none,
    postcheck: ofMember(({ path, totalExtents }, { sizeMiB }, { display }) =>
      unless(totalExtents * display.extentMiB < sizeMiB, `${path} still has ${totalExtents} extents`),
    ),
    undo: (undoing, { disk }) => (hasLost(undoing, disk) ? regrow(undoing, disk, {}) : []),
    predict(prediction, action) {
      const [path, member] = predictedDisk(prediction, action.disk);
      if (!member || (member.extents <= (action.extents ?? 0) && !prediction.reshaped)) return null;
      if (usedUpTo(member.runs) > (action.extents ?? Infinity))
        return `${path} now has data in the part that it gained`;
      member.extents = action.extents ?? member.extents;
      return action;
    },
    repair: repairVgmodify,
  }),
};
