import type { Argv, Reading } from '../../../engine/manager.js';
import { unless, type Verdict } from '../../../lvm/findings.js';
import { readGroup, readGroupFiles, stateOf } from '../../read/group.js';
import { groupPath } from '../../read/queries.js';
import type { ActionOf } from '../actions.js';
import type { Checked, StepKinds, Turn } from '../kind.js';
import { lacks, none, noRepair, shows, watchGroup } from '../parts.js';

// The group's directory under /dev, and the `group` file in it. An old vgcreate makes neither.

type Node = ActionOf<'make-node' | 'remove-node'>;

const removal = ({ group, directory }: Node): Argv =>
  directory ? ['rmdir', groupPath(group)] : ['rm', `${groupPath(group)}/group`];
const listing = ({ group, directory }: Node): [Argv, string] =>
  directory ? [['ls', '/dev'], group] : [['ls', groupPath(group)], 'group'];

async function postcheck(reading: Reading, action: Node): Promise<Verdict> {
  const files = await readGroupFiles(reading, action.group);
  const exists = action.directory ? files !== null : Boolean(files?.length);
  return unless(exists === (action.kind === 'make-node'), exists ? 'it is still there' : 'it is not there');
}

async function precheck({ reading }: Turn, action: Node): Promise<Checked> {
  const facts = await readGroup(reading, action.group);
  if (facts.state !== 'absent') return stateOf(facts);
  return (await postcheck(reading, action)) === null ? [] : [action];
}

const checks = { precheck, watch: watchGroup, postcheck, repair: noRepair };

export const nodes: StepKinds<'make-node' | 'remove-node'> = {
  'make-node': {
    ...checks,
    traits: [],
    describe(action) {
      const path = groupPath(action.group);
      const minor = `0x${action.number.toString(16).padStart(2, '0')}0000`;
      const command = action.directory ? ['mkdir', path] : ['mknod', `${path}/group`, 'c', '64', minor];
      return { command, undo: removal(action), verify: shows(...listing(action)) };
    },
    undo: (_, { directory }) => [{ kind: 'remove-node', directory }],
    predict: (_, action) => action,
  },

  'remove-node': {
    ...checks,
    traits: ['outlastsGroup'],
    describe: (action) => ({
      command: removal(action),
      undo: 'nothing to undo: vgcreate makes it anew',
      verify: lacks(...listing(action)),
    }),
    undo: none,
    predict: (_, action) => action,
  },
};
