import { findDisk } from '../../../engine/diff.js';
import { unless } from '../../../lvm/findings.js';
import type { StepKinds } from '../kind.js';
import { checkFreeDisk, groupChange, hasJoined, isOrphan, label, metadata, plannedMember } from '../parts.js';

export const members: StepKinds<'add-disk' | 'remove-disk'> = {
  'add-disk': groupChange({
    traits: ['needsResizableGroup'],
    describe: (action) => ({
      command: ['vgextend', action.group, action.disk],
      undo: ['vgreduce', action.group, action.disk],
      verify: hasJoined(action),
    }),
    precheck: (_, action, scene) => checkFreeDisk(scene, action),
    watch: (host, action) => [...label(host, action), ...metadata(host, action)],
    postcheck: ({ disks }, { disk }) => unless(findDisk(disks, disk), `${disk} is not in the group`),
  }),

  'remove-disk': groupChange({
    traits: ['needsResizableGroup'],
    describe: ({ group, disk }) => ({
      command: ['vgreduce', group, disk],
      undo: ['vgextend', group, disk],
      verify: isOrphan(disk),
      needs: 'remove-disk',
    }),
    isDone: ({ disks }, { disk }) => !findDisk(disks, disk),
    precheck(group, action, scene) {
      const disk = plannedMember(group, action, scene);
      return typeof disk === 'string' ? disk : unless(disk.segments.length === 0, 'the disk holds data');
    },
    watch: metadata,
    postcheck: (_, { disk }, { orphans }) => unless(findDisk(orphans, disk), `${disk} has not left the group`),
  }),
};
