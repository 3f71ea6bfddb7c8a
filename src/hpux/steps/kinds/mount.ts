import type { Argv, Reading } from '../../../engine/manager.js';
import { unless, type Verdict } from '../../../lvm/findings.js';
import { checkMount, checkUnmount, mountOf, type Mount } from '../../../lvm/mounts.js';
import { readGroupFiles } from '../../read/group.js';
import { readMounts } from '../../read/host.js';
import { HOST_QUERIES, QUERIES } from '../../read/queries.js';
import { lastPart } from '../../read/records.js';
import type { ActionOf } from '../actions.js';
import type { Checked, StepKinds } from '../kind.js';
import { outageOf } from '../owed.js';
import { givingBackTogether, lacks, shows, when } from '../parts.js';
import { STAYS_IN_SERVICE } from './activate.js';

// These lie inside the outage, so they run in batches, and their checks do not read the group.

type Mounting = ActionOf<'mount' | 'unmount'>;

function command({ type, options, device, directory }: Mount): Argv {
  return ['mount', ...when(type, '-F', type ?? ''), ...when(options, '-o', options), device, directory];
}

async function precheck(
  reading: Reading,
  action: Mounting,
  check: (mounts: readonly Mount[]) => Mount | string | null,
): Promise<Checked> {
  const { mounts, failure } = await readMounts(reading);
  const mount = failure ? `the mounts cannot be read: ${failure}` : check(mounts ?? []);
  if (typeof mount === 'string') return mount;
  return mount ? [{ ...action, mount }] : [];
}

async function postcheck(reading: Reading, { kind, mount }: Mounting): Promise<Verdict> {
  const { mounts, failure } = await readMounts(reading);
  if (failure) return `the mounts cannot be read: ${failure}`;
  const isMounted = mountOf(mounts ?? [], mount.device) !== undefined;
  return unless(isMounted === (kind === 'mount'), `${mount.directory} is ${isMounted ? 'still' : 'not'} mounted`);
}

export const mounts: StepKinds<'mount' | 'unmount'> = {
  unmount: {
    traits: ['ignoresGroup'],
    describe: ({ mount }) => ({
      command: ['umount', mount.directory],
      undo: command(mount),
      verify: lacks(HOST_QUERIES.mounts, `on ${mount.device}`),
      checkFirst: [{ command: QUERIES.mountUsers(mount.directory), expect: 'It lists no process.' }],
      saveAtStart: HOST_QUERIES.mounts,
      handling: { batch: { name: 'unmounts', needs: () => true } },
    }),
    precheck: ({ reading }, action) => precheck(reading, action, (all) => checkUnmount(all, action.mount)),
    watch: () => ({ reads: [HOST_QUERIES.mounts] }),
    postcheck,
  },

  mount: {
    traits: ['ignoresGroup'],
    describe: ({ mount, inside }) => ({
      command: command(mount),
      undo: STAYS_IN_SERVICE,
      verify: shows(HOST_QUERIES.mounts, `on ${mount.device}`),
      givesBack: true,
      handling: givingBackTogether((earlier) => earlier.kind === 'mount' && inside.includes(earlier.mount.directory)),
    }),
    /** Only what this run or a reboot has unmounted is mounted again. */
    async precheck({ reading, run, behind }, action) {
      const [, files] = await Promise.all([readMounts(reading), readGroupFiles(reading, action.group)]);
      const has = (file: string): boolean => files?.some(({ name }) => name === file) ?? false;
      const isRemoved = has('group') && !has(lastPart(action.mount.device));
      const owed = mountOf(outageOf(run).unmounted, action.mount.device) ?? (run.rebooted && action.mount);
      const coming = behind.flatMap((each) => (each.kind === 'mount' ? each.mount : []));
      return precheck(reading, action, (all) =>
        owed && !isRemoved ? checkMount([...all, ...coming], owed, action.inside) : null,
      );
    },
    watch: (_, { group }) => ({ reads: [HOST_QUERIES.mounts, QUERIES.groupFiles(group)] }),
    postcheck,
  },
};
