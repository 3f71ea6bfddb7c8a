import { findDisk } from '../../../engine/diff.js';
import type { Argv } from '../../../engine/manager.js';
import { unless } from '../../../lvm/findings.js';
import { formatSize } from '../../../model/size.js';
import { extentsAt, hasSize, usedMiB } from '../../read/group.js';
import type { StepKinds } from '../kind.js';
import { groupChange, metadata, ofDisk, plannedMember } from '../parts.js';

/** pvresize asks before it takes any size but the LUN's. The step is refused beforehand unless the size is smaller. */
function command(disk: string, mib: number | null): Argv {
  return ['pvresize', ...(mib === null ? [] : ['--yes', '--setphysicalvolumesize', formatSize(mib)]), disk];
}

export const resizes: StepKinds<'resize-disk'> = {
  'resize-disk': groupChange({
    traits: [],
    describe({ disk, fromMiB, toMiB, hasTail }) {
      const size = toMiB === null ? "the device's size" : formatSize(toMiB);
      return {
        command: command(disk, toMiB),
        undo: command(disk, fromMiB),
        verify: ofDisk(disk, 'pv_name,pv_size,dev_size', `The size is ${size}, less metadata and part of an extent.`),
        needs: toMiB !== null && toMiB < fromMiB ? 'remove-disk' : undefined,
        unreviewed: hasTail,
      };
    },
    precheck(group, action, scene) {
      const disk = plannedMember(group, action, scene);
      if (typeof disk === 'string') return disk;
      const { fromMiB, toMiB, hasTail } = action;
      // The planner can only estimate what LVM leaves of a new disk, or of one with metadata at its end.
      const estimated = scene.history.done(['create-group', 'add-disk', ...(hasTail ? [action.kind] : [])], disk.uuid);
      const end = extentsAt(disk, toMiB ?? disk.lunMiB, group.extentMiB);
      const beyond = disk.segments.find(({ start, count }) => start + count > end);
      return (
        unless((toMiB ?? 0) < disk.lunMiB, 'the LUN has shrunk') ??
        unless(usedMiB(disk, group.extentMiB) === fromMiB || estimated.length > 0, 'somebody has resized the disk') ??
        unless(!beyond, `${beyond?.volume} lies beyond the new end`)
      );
    },
    watch: metadata,
    postcheck({ disks, extentMiB }, action) {
      const disk = findDisk(disks, action.disk);
      if (!disk) return `${action.disk} is not in the group`;
      return unless(
        hasSize(disk, action.toMiB ?? disk.lunMiB, extentMiB),
        `${action.disk} has ${disk.extents} extents`,
      );
    },
  }),
};
