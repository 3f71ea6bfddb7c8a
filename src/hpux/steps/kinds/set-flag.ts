import type { Argv } from '../../../engine/manager.js';
import { volumesIn } from '../../../lvm/extents.js';
import { unless } from '../../../lvm/findings.js';
import { readDiskDetails } from '../../read/disks.js';
import { memberAt } from '../../read/group.js';
import { groupPath, QUERIES, rawPath } from '../../read/queries.js';
import type { ActionOf } from '../actions.js';
import type { Prediction, StepKinds } from '../kind.js';
import { groupChange, lacks, none, noRepair, ofMember, predictedDisk, shows, when, yesOrNo, yOrN } from '../parts.js';
import { regain } from './resize.js';
import { repairVgmodify } from './vgmodify.js';

// A disk's three flags.

type Flag = ActionOf<'set-allocatable' | 'set-spare' | 'set-bootable'>;

const pvchange = (option: string, disk: string, on: boolean): Argv => ['pvchange', option, yOrN(on), disk];

function vgmodify({ group, disk, offline }: ActionOf<'set-bootable'>, on: boolean): Argv {
  return ['vgmodify', '-B', yOrN(on), ...when(!offline, '-a'), groupPath(group), rawPath(disk)];
}

const postcheck = ofMember<Flag>(async (member, { kind, on }, _, reading) => {
  if (kind === 'set-spare')
    return unless(member.spare === on, `${member.path} is ${member.spare ? 'still a' : 'no'} spare`);
  const field = kind === 'set-bootable' ? 'bootable' : 'allocatable';
  const value = (await readDiskDetails(reading, member.path))[field];
  return unless(value === on, `${field} of ${member.path} is ${value ?? 'not shown'}`);
});

async function predict<A extends Flag>(prediction: Prediction, action: A): Promise<A | string | null> {
  const { group, flags, reading } = prediction;
  const [path, member] = predictedDisk(prediction, action.disk);
  if (!member || !group) return null;
  const flag = `${action.kind} ${path}`;
  const isSo = flags.has(flag) ? flags.get(flag) === action.on : (await postcheck(group, action, reading)) === null;
  flags.set(flag, action.on);
  if (isSo) return null;
  const needsEmpty = action.on && action.kind !== 'set-allocatable' && member.runs.length > 0;
  return needsEmpty ? `${path} now holds extents of ${volumesIn(member.runs).join(', ')}` : action;
}

const checks = { precheck: (): null => null, postcheck, predict };

export const flags: StepKinds<Flag['kind']> = {
  'set-allocatable': groupChange({
    ...checks,
    traits: ['refusedWhenShared'],
    describe: ({ disk, on }) => ({
      command: pvchange('-x', disk, on),
      undo: pvchange('-x', disk, !on),
      verify: shows(QUERIES.disk(disk), `Allocatable ${yesOrNo(on)}`),
    }),
    watch: ({ disk }) => [QUERIES.disk(disk)],
    undo: (_, { kind, disk, on }) => [{ kind, disk, on: !on }],
    repair: noRepair,
  }),

  'set-spare': groupChange({
    ...checks,
    traits: ['makesRoom', 'refusedWhenShared'],
    describe: ({ disk, on }) => ({
      command: pvchange('-z', disk, on),
      undo: pvchange('-z', disk, !on),
      verify: (on ? shows : lacks)(QUERIES.disk(disk), 'spare'),
    }),
    watch: none,
    undo: (_, { kind, disk, on }) => [{ kind, disk, on: !on }],
    repair: noRepair,
  }),

  'set-bootable': groupChange({
    ...checks,
    traits: ['vgmodify', 'refusedOnLockDisk'],
    describe: (action) => ({
      command: vgmodify(action, action.on),
      undo: action.on ? vgmodify(action, false) : null,
      verify: shows(QUERIES.diskLayout(action.disk), `boot_disk=${yesOrNo(action.on)}`),
      needs: action.on ? undefined : 'one-way',
      reviewFlag: '-r',
    }),
    watch: none,
    undo: (undoing, { kind, disk, on, offline }) => [
      { kind, disk, on: !on, offline },
      ...(offline ? [] : regain(undoing)),
    ],
    repair: repairVgmodify,
    async hasFinished(reading, group, { disk }) {
      const member = memberAt(group, disk);
      return member !== undefined && (await readDiskDetails(reading, member.path)).bootable !== true;
    },
  }),
};
