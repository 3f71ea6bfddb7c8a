import { findDisk } from '../../../engine/diff.js';
import { unless } from '../../../lvm/findings.js';
import { commandLine } from '../../../model/shell.js';
import type { StepKinds } from '../kind.js';
import { checkFreeDisk, hasPlannedLabel, isOrphan, label, ofDisk } from '../parts.js';
import { writtenLabels } from '../uuids.js';

export const labels: StepKinds<'init-disk' | 'wipe-label'> = {
  'init-disk': {
    traits: ['withoutGroup'],
    describe: ({ disk }) => ({
      command: ['pvcreate', disk],
      undo: `${commandLine(['pvremove', disk])}, which removes only the label`,
      verify: isOrphan(disk),
      needs: 'init-disk',
    }),
    isDone: () => false,
    precheck: (scene, action) => checkFreeDisk(scene, action, false),
    watch: label,
    postcheck: (host, _, action) =>
      unless(writtenLabels.note(action, findDisk(host.orphans, action.disk)?.uuid), 'the disk has no label'),
  },

  'wipe-label': {
    traits: ['withoutGroup', 'ignoresGroup'],
    describe: ({ disk }) => ({
      command: ['pvremove', disk],
      undo: ['pvcreate', disk],
      verify: ofDisk(disk, 'pv_name', 'It finds no physical volume.'),
    }),
    isDone(scene, action) {
      const disk = findDisk(scene.host.orphans, action.disk);
      return !disk || !hasPlannedLabel(scene, action, disk);
    },
    precheck: (scene, action) => checkFreeDisk(scene, action),
    watch: label,
    postcheck: (host, _, { disk }) => unless(!findDisk(host.orphans, disk), 'the label is still there'),
  },
};
