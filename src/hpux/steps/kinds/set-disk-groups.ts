import { unless } from '../../../lvm/findings.js';
import { diskGroupsOf, memberAt, readGroup } from '../../read/group.js';
import { HOST_QUERIES, LVMPVG } from '../../read/queries.js';
import { sameDiskGroups, withDiskGroups } from '../../read/tables.js';
import { areLost, regroup } from '../disk-groups.js';
import type { StepKinds } from '../kind.js';
import { diskGroupsOwed } from '../owed.js';
import { NO_REPAIR, runAgain } from '../parts.js';

const KEEP_OUTPUT =
  "Keep the output, if there is such a file. If the next command would change another group's lines, plan again.";

export const diskGroups: StepKinds<'set-disk-groups'> = {
  'set-disk-groups': {
    traits: ['needsReimport'],
    describe: ({ text, ifLost }) => ({
      command: ['tee', LVMPVG],
      input: text,
      undo: "write the group's earlier lines back",
      verify: { command: HOST_QUERIES.lvmpvg, expect: 'It has the lines that were written, and no others.' },
      checkFirst: [{ command: HOST_QUERIES.lvmpvg, expect: KEEP_OUTPUT }],
      condition: ifLost && "if the migration dropped the group's lines",
      givesBack: ifLost,
    }),
    async precheck({ reading, run }, action) {
      const facts = await readGroup(reading, action.group);
      const file = facts.host.lvmpvg ?? '';
      // A torn file has lost other groups' lines, so a repair writes the very text that was meant.
      if (action.repairs !== undefined)
        return action.text.startsWith(file) ? [action] : 'somebody has edited the file since it was cut short';
      const listed = diskGroupsOf(facts);
      if (action.ifLost && !areLost(diskGroupsOwed(run), listed)) return [];
      const [from, wanted] = action.ifLost ? [{}, diskGroupsOwed(run)] : [action.from, action.to];
      const to = regroup(listed, from, wanted, facts.host.names);
      if (sameDiskGroups(listed, to)) return [];
      return [{ ...action, from: listed, to, text: withDiskGroups(file, action.group, to) }];
    },
    watch: () => ({ reads: [HOST_QUERIES.lvmpvg] }),
    postcheck: async (reading, { group, to }) =>
      unless(sameDiskGroups(diskGroupsOf(await readGroup(reading, group)), to), '/etc/lvmpvg has other lines'),
    undo: (_, { kind, from, to }) => [{ kind, from: to, to: from, text: '' }],
    /** Somebody who has added a disk to the PVGs since a finished run relies on them as they are. */
    predict(prediction, action) {
      const { group, run, removed } = prediction;
      const { from, to } = action;
      // An inverse that only lists an alternate link again drops nothing.
      const onlyAdds = Object.entries(from).every(([name, paths]) => paths.every((path) => to[name]?.includes(path)));
      if (!group || run.reopenedAt === null || prediction.regrouped || onlyAdds) return action;
      prediction.regrouped = true;
      for (const [name, paths] of Object.entries(diskGroupsOf(group))) {
        const known = [from, to].flatMap((groups) => (Object.hasOwn(groups, name) ? groups[name] : []));
        const added = paths.find((path) => !known.includes(path) && !removed.has(memberAt(group, path)?.path ?? path));
        if (added) return `somebody has put ${added} into the physical volume group ${name} since`;
      }
      return action;
    },
    repair(interruption, { text }) {
      const { lvmpvg } = interruption.facts.host;
      const isTorn = text !== lvmpvg && text.startsWith(lvmpvg ?? '');
      return isTorn ? runAgain(interruption, 'writing /etc/lvmpvg was cut short') : NO_REPAIR;
    },
  },
};
