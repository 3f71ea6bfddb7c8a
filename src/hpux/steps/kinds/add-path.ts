import type { Argv } from '../../../engine/manager.js';
import { unless } from '../../../lvm/findings.js';
import { memberAt, type ActiveGroup } from '../../read/group.js';
import { groupPath, QUERIES } from '../../read/queries.js';
import { parseLvmpvg } from '../../read/tables.js';
import type { ActionOf } from '../actions.js';
import type { Checkpoint } from '../evidence.js';
import type { Prediction, StepKinds } from '../kind.js';
import { groupChange, lacks, none, noRepair, ofMember, predictedDisk, shows } from '../parts.js';

type Link = ActionOf<'add-path' | 'remove-path'>;

const command = (tool: string, { group, path }: Link): Argv => [tool, groupPath(group), path];

function hasPath(group: ActiveGroup, path: string): boolean {
  return group.display.disks.some((disk) => disk.path === path || disk.alternatePaths.includes(path));
}

function predict<A extends Link>(prediction: Prediction, action: A): A | string | null {
  const [, member] = predictedDisk(prediction, action.disk);
  const adds = action.kind === 'add-path';
  if (!member || adds === (prediction.group !== null && hasPath(prediction.group, action.path))) return null;
  member.paths += adds ? 1 : -1;
  return member.paths > 0 ? action : `${action.path} is now the disk's only path`;
}

export const paths: StepKinds<'add-path' | 'remove-path'> = {
  'add-path': groupChange({
    traits: ['needsReimport'],
    describe: (action) => ({
      command: command('vgextend', action),
      undo: command('vgreduce', action),
      verify: shows(QUERIES.group(action.group), `PV Name ${action.path}`),
    }),
    // vgextend would take any other disk in as a new one.
    precheck: (group, { disk, path }) =>
      unless(
        memberAt(group, disk) && memberAt(group, path) === memberAt(group, disk),
        `${path} is not another name of a disk in the group`,
      ),
    watch: none,
    postcheck: ofMember((member, { path }, group) =>
      unless(memberAt(group, path) === member && hasPath(group, path), `${path} is no path of ${member.path}`),
    ),
    undo: (_, { disk, path }) => [{ kind: 'remove-path', disk, path }],
    predict,
    repair: noRepair,
  }),

  'remove-path': groupChange({
    traits: ['needsReimport'],
    describe: (action) => ({
      command: command('vgreduce', action),
      undo: command('vgextend', action),
      verify: lacks(QUERIES.group(action.group), `PV Name ${action.path}`),
      needs: 'remove-disk',
    }),
    // vgreduce of a disk's last path removes the disk.
    precheck: (group, { path }) =>
      unless(memberAt(group, path)?.alternatePaths.length, `${path} is the disk's only path`),
    watch: none,
    postcheck: ofMember((_, { path }, group) => unless(!hasPath(group, path), `${path} is still in the group`)),
    undo({ run }, { group, disk, path }) {
      const back = { kind: 'add-path', disk, path } as const;
      // vgreduce takes the path out of its PVG too.
      const listed = Object.entries(parseLvmpvg((run.first as Checkpoint).lvmpvg ?? '', group));
      const [name] = listed.find(([, each]) => each.includes(path)) ?? [];
      if (name === undefined) return [back];
      return [back, { kind: 'set-disk-groups', from: { [name]: [disk] }, to: { [name]: [disk, path] }, text: '' }];
    },
    predict,
    repair: noRepair,
  }),
};
