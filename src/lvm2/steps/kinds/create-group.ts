import { findDisk } from '../../../engine/diff.js';
import { unless } from '../../../lvm/findings.js';
import { formatSize } from '../../../model/size.js';
import type { StepKinds } from '../kind.js';
import { checkFreeDisk, hasJoined, label, metadata, NO_GROUP } from '../parts.js';
import { createdGroups, isPlannedRemoval } from '../uuids.js';

export const groups: StepKinds<'create-group' | 'remove-group'> = {
  'create-group': {
    traits: ['withoutGroup'],
    describe(action) {
      const settings = [
        ['--physicalextentsize', formatSize(action.extentMiB)],
        ['--maxphysicalvolumes', String(action.maxPhysicalVolumes)],
        ['--maxlogicalvolumes', String(action.maxLogicalVolumes)],
      ].flat();
      const { group, disk } = action;
      return { command: ['vgcreate', ...settings, group, disk], undo: `vgremove ${group}`, verify: hasJoined(action) };
    },
    isDone: () => false,
    precheck: (scene, action) => (scene.group ? 'the group exists' : checkFreeDisk(scene, action)),
    watch: label,
    postcheck(_, group, action) {
      createdGroups.note(action, group?.uuid);
      return group ? unless(findDisk(group.disks, action.disk), `${action.disk} is not in the group`) : NO_GROUP;
    },
  },

  'remove-group': {
    traits: [],
    describe: ({ group }) => ({
      command: ['vgremove', group],
      undo: null,
      verify: { command: ['vgs'], expect: `${group} is not listed.` },
      needs: 'one-way',
    }),
    isDone: ({ group }) => !group,
    precheck: ({ group, history }, action) =>
      group &&
      (unless(group.volumes.length === 0, 'the group has logical volumes') ??
        history.othersWork(group) ??
        unless(isPlannedRemoval(action, group), 'somebody has changed the group')),
    watch: metadata,
    postcheck: (_, group) => unless(!group, 'the group is still there'),
  },
};
