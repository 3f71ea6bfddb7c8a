import type { Argv } from '../../../engine/manager.js';
import { unless } from '../../../lvm/findings.js';
import { isSilent, mountsOf, readGroup, stateOf } from '../../read/group.js';
import { systemVolumeAmong } from '../../read/outage.js';
import { groupPath, HOST_QUERIES } from '../../read/queries.js';
import type { ActiveMode } from '../actions.js';
import type { StepKinds } from '../kind.js';
import { ownActivation } from '../owed.js';
import { deactivation, groupReads, isInactive, shows, summary, watchGroup, whileInactive } from '../parts.js';

const FLAGS = { standalone: 'y', exclusive: 'e', shared: 's', 'read-only': 'r' } as const;

export const STAYS_IN_SERVICE = 'nothing to undo: a rollback also leaves the group in service as it was found';

export const activation = (group: string, mode: ActiveMode): Argv => ['vgchange', '-a', FLAGS[mode], groupPath(group)];

export const activations: StepKinds<'activate' | 'deactivate'> = {
  deactivate: {
    traits: ['refusedOnDumpDevice'],
    describe: ({ group }) => ({
      command: deactivation(group),
      undo: 'activate the group in its earlier mode',
      verify: isInactive(group),
    }),
    async precheck({ reading, run, ahead }, action) {
      const facts = await readGroup(reading, action.group);
      if (facts.state !== 'active') return isSilent(facts) && !action.before ? [] : stateOf(facts);
      const [mount] = mountsOf(facts);
      // A group that was found inactive stays in service if somebody else has put it there.
      if (ahead.length === 0 && (mount || !ownActivation(run))) return [];
      if (mount) return `somebody has mounted ${mount.device} on ${mount.directory}`;
      return (await systemVolumeAmong(reading, action.group, () => true)) ?? [action];
    },
    watch: async (reading, { group }) => ({ reads: [...(await groupReads(reading, group)), HOST_QUERIES.mounts] }),
    async postcheck(reading, { group }) {
      const facts = await readGroup(reading, group);
      return unless(isSilent(facts), stateOf(facts));
    },
  },

  activate: {
    traits: [],
    describe: ({ group, mode }) => ({
      command: activation(group, mode),
      undo: STAYS_IN_SERVICE,
      verify: shows(summary(group), `VG Name ${groupPath(group)}`),
    }),
    async precheck({ reading }, action) {
      const facts = await readGroup(reading, action.group);
      return facts.state === 'active' && facts.display.activation === action.mode ? [] : whileInactive(facts, action);
    },
    watch: watchGroup,
    async postcheck(reading, { group, mode }) {
      const facts = await readGroup(reading, group);
      if (facts.state !== 'active') return stateOf(facts);
      const advice = `check whether it should be declared with cluster: ${mode === 'standalone'}`;
      const found = facts.display.activation;
      return unless(found === mode, `the group is active in ${found} mode; ${advice}`);
    },
  },
};
