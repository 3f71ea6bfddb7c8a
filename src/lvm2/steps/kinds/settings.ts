import { findDisk } from '../../../engine/diff.js';
import { unless } from '../../../lvm/findings.js';
import { formatSize } from '../../../model/size.js';
import type { Description, StepKinds } from '../kind.js';
import { groupChange, isPlannedMember, metadata, ofDisk } from '../parts.js';

const LIMITS = {
  maxPhysicalVolumes: { option: '--maxphysicalvolumes', column: 'max_pv' },
  maxLogicalVolumes: { option: '--logicalvolume', column: 'max_lv' },
} as const;

function vgchange(group: string, option: string, column: string, from: string, to: string): Description {
  const verify = { command: ['vgs', '-o', column, group], expect: `It shows ${to}.` };
  return { command: ['vgchange', option, to, group], undo: ['vgchange', option, from, group], verify };
}

export const settings: StepKinds<'set-limit' | 'set-extent-size' | 'set-allocatable'> = {
  'set-limit': groupChange({
    traits: ['needsResizableGroup'],
    describe: ({ group, limit, from, to }) =>
      vgchange(group, LIMITS[limit].option, LIMITS[limit].column, String(from), String(to)),
    precheck: (group, { limit, from }) => unless(group[limit] === from, `somebody has changed ${limit}`),
    watch: metadata,
    postcheck: (group, { limit, to }) => unless(group[limit] === to, `${limit} is ${group[limit]}`),
  }),

  'set-extent-size': groupChange({
    traits: ['needsResizableGroup'],
    describe: ({ group, from, to }) =>
      vgchange(group, '--physicalextentsize', 'vg_extent_size', formatSize(from), formatSize(to)),
    precheck: ({ extentMiB }, { from }) => unless(extentMiB === from, 'somebody has changed extentSize'),
    watch: metadata,
    postcheck: ({ extentMiB }, { to }) => unless(extentMiB === to, `the extent size is ${formatSize(extentMiB)}`),
  }),

  'set-allocatable': groupChange({
    traits: [],
    describe: ({ disk, on }) => ({
      command: ['pvchange', '--allocatable', on ? 'y' : 'n', disk],
      undo: ['pvchange', '--allocatable', on ? 'n' : 'y', disk],
      verify: ofDisk(disk, 'pv_name,pv_attr', `The attributes ${on ? 'begin' : 'do not begin'} with a.`),
    }),
    precheck: isPlannedMember,
    watch: metadata,
    postcheck: ({ disks }, { disk, on }) => unless(findDisk(disks, disk)?.allocatable === on, `${disk} is as it was`),
  }),
};
