import type { Argv } from '../../../engine/manager.js';
import { unless } from '../../../lvm/findings.js';
import { formatSize } from '../../../model/size.js';
import { readCandidate } from '../../read/free-disk.js';
import { readGroup, stateOf } from '../../read/group.js';
import { groupPath } from '../../read/queries.js';
import { sameLimits } from '../../rules/vgra.js';
import type { NewGroup } from '../actions.js';
import type { StepKinds } from '../kind.js';
import { freeDiskReads, groupReads, none, noRepair, shows, summary, watchGroup, when, whyNotWhole } from '../parts.js';
import { membershipFlags } from './add-disk.js';
import { limitFlags, limitLines } from './set-limits.js';

const removal = (group: string): Argv => ['vgremove', groupPath(group)];

function flags(settings: NewGroup): string[] {
  const extent = ['-s', String(settings.extentMiB)];
  if ('limits' in settings) return [...limitFlags(settings.limits), ...extent];
  const { version, maxSizeMiB, unshareKiB } = settings;
  return ['-V', version, ...extent, '-S', formatSize(maxSizeMiB), ...when(unshareKiB, '-U', unshareKiB ?? 0)];
}

function sizeLines(settings: NewGroup): string[] {
  if ('limits' in settings) return limitLines(settings.limits);
  return [`VG Version ${settings.version}`, `VG Max Size ${formatSize(settings.maxSizeMiB)}`];
}

export const groups: StepKinds<'create' | 'remove-group'> = {
  create: {
    traits: ['makesRoom', 'refusedOnDumpDevice'],
    describe: ({ group, disk, settings, membership }) => ({
      command: ['vgcreate', ...flags(settings), ...membershipFlags(membership), groupPath(group), disk],
      undo: removal(group),
      verify: shows(summary(group), `PE Size (Mbytes) ${settings.extentMiB}`, ...sizeLines(settings)),
      sets: 'limits' in settings ? settings.limits : { maxSizeMiB: settings.maxSizeMiB },
    }),
    async precheck({ reading }, action) {
      const facts = await readGroup(reading, action.group);
      if (facts.state !== 'absent') return stateOf(facts);
      return (await readCandidate(reading, action.disk, true)).problem ?? [action];
    },
    watch: async (reading, action) => ({
      reads: [...(await groupReads(reading, action.group)), ...freeDiskReads(action)],
    }),
    async postcheck(reading, { group, settings }) {
      const facts = await readGroup(reading, group);
      if (facts.state !== 'active') return stateOf(facts);
      const { limits, maxSizeMiB, extentMiB } = facts.display;
      const sized = 'limits' in settings ? sameLimits(limits, settings.limits) : maxSizeMiB === settings.maxSizeMiB;
      const isAsAsked = sized && facts.version === settings.version && extentMiB === settings.extentMiB;
      return unless(isAsAsked, 'the group has other settings than asked for');
    },
    undo: () => [{ kind: 'remove-group' }],
    predict: (_, action) => action,
    repair: noRepair,
  },

  'remove-group': {
    traits: ['clearsMigrationFiles', 'refusedOnLockDisk', 'refusedWhenShared'],
    describe: ({ group }) => ({
      command: removal(group),
      undo: null,
      verify: { command: summary(group), expect: 'It fails: there is no such group.' },
      needs: 'one-way',
    }),
    async precheck({ reading }, action) {
      const facts = await readGroup(reading, action.group);
      if (facts.state === 'absent') return [];
      const isEmpty = facts.state === 'active' && facts.display.volumeCount === 0;
      return whyNotWhole(facts) ?? unless(isEmpty, 'the group has logical volumes') ?? [action];
    },
    watch: watchGroup,
    async postcheck(reading, { group }) {
      const facts = await readGroup(reading, group);
      return unless(facts.entry === null, stateOf(facts));
    },
    undo: none,
    predict(prediction, action) {
      const volumes = prediction.group?.display.volumeCount;
      if (volumes) return `the group now has ${volumes} logical volumes`;
      if (prediction.disks.size > 1) return 'the group now has disks that this run did not add';
      for (const path of prediction.disks.keys()) prediction.removed.add(path);
      prediction.disks.clear();
      prediction.exists = false;
      return action;
    },
    repair: noRepair,
  },
};
