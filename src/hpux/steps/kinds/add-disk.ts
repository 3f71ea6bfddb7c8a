import type { Argv } from '../../../engine/manager.js';
import { volumesIn } from '../../../lvm/extents.js';
import { unless } from '../../../lvm/findings.js';
import { commandLine } from '../../../model/shell.js';
import { readCandidate } from '../../read/free-disk.js';
import { memberAt } from '../../read/group.js';
import { groupPath, QUERIES } from '../../read/queries.js';
import type { ActionOf, Membership } from '../actions.js';
import type { StepKinds } from '../kind.js';
import { freeDiskReads, groupChange, lacks, none, noRepair, ofMember, predictedDisk, shows, when } from '../parts.js';
import { lunExtents, trim } from './resize.js';

type Joining = ActionOf<'add-disk' | 'remove-disk'>;

export function membershipFlags({ diskGroup, allocatable, spare }: Membership): string[] {
  return [...when(diskGroup, '-g', diskGroup ?? ''), ...when(!allocatable, '-x', 'n'), ...when(spare, '-z', 'y')];
}

const extension = ({ group, disk, membership }: Joining): Argv => [
  'vgextend',
  ...membershipFlags(membership),
  groupPath(group),
  disk,
];
const reduction = ({ group, disk }: Joining): Argv => ['vgreduce', groupPath(group), disk];

export const members: StepKinds<'add-disk' | 'remove-disk'> = {
  'add-disk': groupChange({
    traits: ['makesRoom', 'refusedOnDumpDevice', 'needsReimport'],
    describe: (action) => ({
      command: extension(action),
      undo: reduction(action),
      verify: shows(QUERIES.disk(action.disk), `VG Name ${groupPath(action.group)}`),
    }),
    precheck: async (_, { disk }, { reading }) => (await readCandidate(reading, disk, true)).problem,
    watch: freeDiskReads,
    postcheck: ofMember(({ path, available, totalExtents }) =>
      unless(available && totalExtents > 0, `${path} gives the group no extents`),
    ),
    undo: (_, { disk, membership }) => [{ kind: 'remove-disk', disk, membership, bootable: false }],
    async predict(prediction, action) {
      const [path, member] = predictedDisk(prediction, action.disk);
      if (member) return null;
      prediction.disks.set(path, { runs: [], extents: await lunExtents(prediction, path), returned: 0, paths: 1 });
      if (prediction.removed.delete(path)) return action;
      return (await readCandidate(prediction.reading, path, true)).problem?.message ?? action;
    },
    repair: noRepair,
  }),

  'remove-disk': groupChange({
    traits: ['refusedOnLockDisk', 'needsReimport'],
    describe: (action) => ({
      command: reduction(action),
      // vgextend refuses a disk with relocated bad blocks, so such a one cannot come back.
      undo: action.badBlocks ? null : `${commandLine(extension(action))} (after pvcreate, if the label is gone)`,
      verify: lacks(QUERIES.group(action.group), `PV Name ${action.disk}`),
      checkFirst: [shows(QUERIES.disk(action.disk), 'Allocated PE 0')],
      needs: 'remove-disk',
      empties: action.disk,
    }),
    precheck(group, action) {
      const disk = memberAt(group, action.disk);
      if (disk?.alternatePaths.length) return `somebody has added the path ${disk.alternatePaths[0]} to the disk`;
      return unless(disk?.freeExtents === disk?.totalExtents, `${action.disk} holds data`);
    },
    watch: none,
    postcheck: (group, { disk }) => unless(!memberAt(group, disk), `${disk} is still in the group`),
    undo(undoing, { disk, bootable, membership }) {
      // A disk comes back with its whole LUN. On 2.x a little growth hides in the estimate of the metadata.
      const { evidence, group } = undoing;
      const hadGrown =
        evidence?.version !== '1.0' || (evidence.disk?.unusedMiB ?? 0) >= (group?.display.extentMiB ?? 0);
      return [
        { kind: 'init-disk', disk, bootable, unlessLabelled: true },
        { kind: 'add-disk', disk, membership },
        ...(hadGrown ? trim(undoing, disk, { optional: true }) : []),
      ];
    },
    predict(prediction, action) {
      const [path, member] = predictedDisk(prediction, action.disk);
      if (!member) return null;
      if (member.runs.length > 0)
        return `${path} now holds extents of ${volumesIn(member.runs).join(', ')} that this run did not put there`;
      if (member.paths > 1) return `${path} now has a path that this run did not add`;
      prediction.disks.delete(path);
      prediction.removed.add(path);
      return action;
    },
    repair: noRepair,
  }),
};
