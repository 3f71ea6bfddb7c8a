import type { Argv } from '../../../engine/manager.js';
import { unless } from '../../../lvm/findings.js';
import type { Version } from '../../../model/desired.js';
import { commandLine } from '../../../model/shell.js';
import { diskGroupsOf, readGroup } from '../../read/group.js';
import { groupPath, QUERIES } from '../../read/queries.js';
import type { ActionOf } from '../actions.js';
import type { StepKinds } from '../kind.js';
import { groupChange, when } from '../parts.js';
import { regain } from './resize.js';
import { earlierMaxSize } from './set-max-size.js';
import { describeVersion, hasVersion, migrationReads, predictVersion, repairMigration } from './vgversion.js';

function command(group: string, to: Version, unshareKiB: number | null): Argv {
  return ['vgversion', ...when(unshareKiB, '-U', unshareKiB ?? 0), '-V', to, groupPath(group)];
}

const migrate = groupChange<ActionOf<'migrate'>>({
  traits: ['clearsMigrationFiles', 'refusedOnLockDisk', 'needsReimport'],
  describe: ({ group, from, to, unshareKiB }) => ({
    command: command(group, to, unshareKiB),
    undo: from === '1.0' ? null : `${commandLine(command(group, from, null))}, with another outage`,
    ...describeVersion(group, to),
    saveAtStart: QUERIES.groupFiles(group),
    needs: from === '1.0' ? 'one-way' : undefined,
    reviewFlag: '-r',
  }),
  precheck: ({ version }, { from }) => unless(version === from, `somebody has migrated the group to ${version}`),
  watch: migrationReads,
  postcheck: hasVersion,
  undo: (undoing, { kind, from, to, diskGroups }) => [
    { kind, from: to, to: from, unshareKiB: undoing.evidence?.unshareKiB ?? null, diskGroups },
    ...earlierMaxSize(undoing, null),
    ...regain(undoing),
  ],
  predict(prediction, action) {
    const isOvertaken = ![action.from, action.to].includes(prediction.version);
    return isOvertaken
      ? `the group has been migrated to ${prediction.version} since`
      : predictVersion(prediction, action);
  },
  repair: repairMigration,
  hasFinished: (_, { version }) => version !== '1.0',
});

export const migration: StepKinds<'migrate'> = {
  migrate: {
    ...migrate,
    // The journal keeps the lines of /etc/lvmpvg that the migration may drop.
    precheck: async (turn, action) =>
      migrate.precheck(turn, { ...action, diskGroups: diskGroupsOf(await readGroup(turn.reading, action.group)) }),
  },
};
