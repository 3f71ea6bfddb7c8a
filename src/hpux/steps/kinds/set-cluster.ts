import type { Argv } from '../../../engine/manager.js';
import { readGroup } from '../../read/group.js';
import { groupPath } from '../../read/queries.js';
import type { StepKinds } from '../kind.js';
import { adding, isInactive, whileInactive, yOrN } from '../parts.js';

const command = (group: string, on: boolean): Argv => ['vgchange', '-c', yOrN(on), groupPath(group)];

export const clusterMark: StepKinds<'set-cluster'> = {
  'set-cluster': {
    traits: [],
    describe: ({ group, on }) => ({
      command: command(group, on),
      undo: command(group, !on),
      verify: adding(isInactive(group), 'The mark cannot be seen; the next steps fail if it is wrong.'),
    }),
    precheck: async ({ reading }, action) => whileInactive(await readGroup(reading, action.group), action),
    watch: () => null,
    // The mark cannot be seen on an inactive group; the next activation or migration shows it.
    postcheck: () => null,
  },
};
