import { mayHaveWorked, type Argv, type Reading } from '../../../engine/manager.js';
import { unless, type Verdict } from '../../../lvm/findings.js';
import { commandLine } from '../../../model/shell.js';
import { readLabel } from '../../read/disks.js';
import { readCandidate } from '../../read/free-disk.js';
import { memberAt, readGroup } from '../../read/group.js';
import { QUERIES, rawPath } from '../../read/queries.js';
import type { ActionOf } from '../actions.js';
import { sinceReopening, type HpuxRun } from '../evidence.js';
import type { Prediction, StepKinds } from '../kind.js';
import { freeDiskReads, none, noRepair, predictedDisk, shows, when } from '../parts.js';

const removal = (disk: string): Argv => ['pvremove', rawPath(disk)];

async function postcheck(reading: Reading, { kind, disk }: ActionOf<'init-disk' | 'wipe-label'>): Promise<Verdict> {
  return unless((await readLabel(reading, disk)) === (kind === 'init-disk'), `pvdisplay -l shows no change on ${disk}`);
}

/** Whether the run may have labelled the disk, and has not removed that label. */
export function hasLabelled({ attempts }: HpuxRun, path: string): boolean {
  const last = attempts.findLast(
    ({ action }) => (action.kind === 'init-disk' || action.kind === 'wipe-label') && action.disk === path,
  );
  return last !== undefined && (last.action.kind === 'init-disk' ? mayHaveWorked(last) : last.exit !== 0);
}

/** A label does not say whose it is. It is the run's only while the run has had the disk in hand, and has not removed it. */
async function isOwnLabel({ reading, run }: Prediction, path: string): Promise<boolean> {
  const last = sinceReopening(run)
    .filter(mayHaveWorked)
    .findLast(({ action }) => ('disk' in action ? action.disk === path : action.kind === 'remove-group'));
  if (last ? last.action.kind === 'wipe-label' && last.exit === 0 : run.reopenedAt !== null) return false;
  const [labelled, { problem }] = await Promise.all([readLabel(reading, path), readCandidate(reading, path, true)]);
  return labelled !== false && problem?.code !== 'disk-in-other-group';
}

export const labels: StepKinds<'init-disk' | 'wipe-label'> = {
  'init-disk': {
    traits: ['refusedOnDumpDevice'],
    describe: ({ disk, bootable, unlessLabelled }) => ({
      command: ['pvcreate', ...when(bootable, '-B'), rawPath(disk)],
      undo: `${commandLine(removal(disk))} (this removes only the label: what pvcreate overwrote does not come back)`,
      verify: shows(QUERIES.label(disk), 'LVM_Disk=yes'),
      checkFirst: [
        shows(QUERIES.label(disk), 'LVM_Disk=no'),
        { command: QUERIES.owner(disk), expect: 'It names no owner.' },
        { command: QUERIES.fileSystem(disk), expect: 'It fails: the disk has no file system.' },
      ],
      needs: 'init-disk',
      condition: unlessLabelled && 'if the disk has lost its label',
    }),
    async precheck({ reading }, action) {
      const [facts, labelled] = [await readGroup(reading, action.group), await readLabel(reading, action.disk)];
      if (action.unlessLabelled && (labelled || (facts.state === 'active' && memberAt(facts, action.disk)))) return [];
      return (await readCandidate(reading, action.disk, false)).problem ?? [action];
    },
    watch: (_, action) => ({ reads: freeDiskReads(action) }),
    postcheck,
    // A pvcreate that refused found somebody else's label.
    undo: ({ attempt }, { disk }) => (mayHaveWorked(attempt) ? [{ kind: 'wipe-label', disk }] : []),
    predict: (prediction, action) => (predictedDisk(prediction, action.disk)[1] ? null : action),
    repair: noRepair,
  },

  'wipe-label': {
    traits: ['outlastsGroup'],
    describe: ({ disk }) => ({
      command: removal(disk),
      undo: ['pvcreate', rawPath(disk)],
      verify: shows(QUERIES.label(disk), 'LVM_Disk=no'),
    }),
    async precheck({ reading }, action) {
      if ((await readLabel(reading, action.disk)) === false) return [];
      const { problem } = await readCandidate(reading, action.disk, true);
      // The label of a disk that somebody has taken into a group is theirs now.
      return problem?.code === 'disk-in-other-group' ? [] : (problem ?? [action]);
    },
    watch: (_, action) => ({ reads: freeDiskReads(action) }),
    postcheck,
    undo: none,
    async predict(prediction, action) {
      const [path, member] = predictedDisk(prediction, action.disk);
      return prediction.removed.has(path) || (!member && (await isOwnLabel(prediction, path))) ? action : null;
    },
    repair: noRepair,
  },
};
