// What is noted before a step, and what a run owes by its journal.
import { test } from 'uvu';
import { hpux } from '../../../src/hpux/index.js';
import { evidenceOf } from '../../../src/hpux/steps/evidence.js';
import { hasLabelled } from '../../../src/hpux/steps/kinds/init-disk.js';
import {
  diskGroupsOwed,
  outageOf,
  ownActivation,
  permissionsOwed,
  serviceFound,
} from '../../../src/hpux/steps/owed.js';
import {
  ACTIVATE,
  BY_HAND,
  complaining,
  D1,
  D2,
  D3,
  DATA,
  DEACTIVATE,
  HOSTS,
  ineffective,
  INIT,
  killed,
  limits,
  LOGS,
  maxSize,
  MIGRATE,
  mounting,
  move,
  ofGroup,
  outageFor,
  refused,
  table,
  UNMOUNTS,
  WIPE,
  writing,
} from './support.js';

const LIMIT = limits({ maxPhysicalVolumes: 20 });
const OFFLINE = { ...LIMIT, offline: true };
const RESTORE = { kind: 'restore-config', file: '/x', disks: [], offline: false, repairs: 1 };
const BACK = { kind: 'restore-version', to: '1.0', layout: null, diskGroups: {}, repairs: 7 };
const EARLIER = [writing('/etc/lvmconf/vg01_restore', ''), writing('/etc/lvmconf/vgversion_vg01/old', '')];
const KILLED = [...outageFor(MIGRATE), killed(MIGRATE)];

/** The facts that are noted beyond the usual ones, then the commands that save or rename a file. */
async function noted({ reading, run }, { step }) {
  try {
    const { data, commands } = await hpux.steps.prepare({ reading, run, ahead: [] }, ofGroup(step), '/runs/r/step-9');
    const extras = data && ['layout', 'backup', 'disk', 'permissions'].filter((name) => data[name]);
    return [extras, ...commands.map((argv) => argv.join(' '))];
  } catch (error) {
    return error.message;
  }
}

const BACKUP = 'vgcfgbackup -f /runs/r/step-9.conf /dev/vg01';
const aside = (name: string) => `mv /etc/lvmconf/${name} /etc/lvmconf/${name}@r-step-9`;

table('before a step', noted, [
  ['that changes no configuration, nothing is noted', { step: UNMOUNTS[0] }, [null]],
  ['on a disk, the usual facts are noted', { step: INIT, since: EARLIER }, [[]]],
  ['that empties a disk, that disk is noted', { step: move() }, [['disk']]],
  ['of a 1.0 vgmodify, the layout is saved', { step: LIMIT }, [['layout', 'backup'], BACKUP]],
  [
    "of a 1.0 vgmodify, an earlier one's script is renamed",
    { step: LIMIT, since: EARLIER },
    [['layout', 'backup'], aside('vg01_restore'), BACKUP],
  ],
  ['that repairs one, nothing is saved or renamed', { step: { ...LIMIT, repairs: 1 }, since: EARLIER }, [[]]],
  ['of a 2.x vgmodify, nothing is saved or renamed', { step: maxSize(4096), host: HOSTS.second, since: EARLIER }, [[]]],
  [
    'that deactivates for a migration, layout and owners are noted',
    { step: { ...DEACTIVATE, before: MIGRATE } },
    [['layout', 'permissions']],
  ],
  [
    'that deactivates a 2.x group, no layout is needed',
    { step: { ...DEACTIVATE, before: MIGRATE }, host: HOSTS.second },
    [['permissions']],
  ],
  [
    "of a migration, an earlier one's files are renamed",
    { step: MIGRATE, since: [...outageFor(MIGRATE), ...EARLIER] },
    [['layout', 'permissions'], aside('vgversion_vg01')],
  ],
  [
    "of a migration, a plain deactivation's notes do not count",
    { step: MIGRATE, since: [...outageFor(MIGRATE), ACTIVATE, DEACTIVATE] },
    [['layout', 'permissions']],
  ],
  ['of a migration that no deactivation has prepared, nothing is noted', { step: MIGRATE, since: BY_HAND }, [null]],
  [
    'of an offline vgmodify, the notes stay with the deactivation',
    { step: OFFLINE, host: HOSTS.old, since: outageFor(OFFLINE) },
    [null],
  ],
  ['that repairs a migration, the group may have vanished', { step: BACK, since: KILLED }, [null]],
  ['that restores, the group may be inactive', { step: RESTORE, since: BY_HAND }, [null]],
  [
    'that restores, the host must be readable',
    { step: BACK, since: KILLED, failing: ['mount'] },
    /Nothing could be noted/,
  ],
  [
    'that restores, a listed group must be readable',
    { step: RESTORE, failing: ['vgdisplay -v /dev/vg01'] },
    /Nothing could be noted/,
  ],
  ['of an online change, the group must be active', { step: LIMIT, since: BY_HAND }, /Nothing could be noted/],
  ['of an online change, the group must not have vanished', { step: LIMIT, since: KILLED }, /Nothing could be noted/],
  ['that makes the group, there is nothing to note', { step: INIT, host: HOSTS.absent }, [null]],
]);

const lines = (commands) => commands?.map((argv) => argv.join(' ').replace(/\.\d+$/, '.SUM')) ?? null;

table(
  'a checkpoint',
  ({ reading, run }) =>
    hpux.checkpoint(reading, run.desired, '/runs/r/step-9').then(
      ({ commands }) => lines(commands),
      ({ message }) => message,
    ),
  [
    ['saves an active group', {}, [BACKUP]],
    ['cannot save an inactive one', { since: BY_HAND }, []],
    ['needs a group that can be read', { failing: ['vgdisplay -v /dev/vg01'] }, /Nothing could be noted/],
  ],
);

table(
  'an early review',
  async ({ reading }, { step }) => {
    const { review, commands } = await hpux.steps.earlyReview(reading, ofGroup(step), '/runs/r/step-9');
    return [review?.join(' '), ...lines(commands)];
  },
  [
    ['belongs to the first step of an outage', { step: UNMOUNTS[0], since: EARLIER }, [undefined]],
    [
      "meets no earlier migration's files",
      { step: { ...UNMOUNTS[0], gate: MIGRATE }, since: EARLIER },
      ['vgversion -r -V 2.1 /dev/vg01', aside('vgversion_vg01')],
    ],
    [
      'of a vgmodify renames nothing',
      { step: { ...UNMOUNTS[0], gate: OFFLINE }, since: EARLIER },
      ['vgmodify -r -p 20 /dev/vg01'],
    ],
  ],
);

table(
  "HP's backup files",
  async ({ reading }, { review }) => lines(await hpux.protect(reading, 'vg01', review, '/aside')),
  [
    [
      "are copied before vgmodify's review",
      { review: ['vgmodify', '-r'] },
      ['cp -p /etc/lvmconf/vg01.conf /aside/vg01.conf.SUM'],
    ],
    ['are safe from other reviews', { review: ['vgversion', '-r'] }, null],
  ],
);

const TWICE = [...outageFor(OFFLINE), OFFLINE, ACTIVATE, { ...DEACTIVATE, before: OFFLINE }];
table(
  'the backup of a change',
  ({ run }, { at }) => evidenceOf(run.attempts, { ...run.attempts.at(at), evidence: null })?.backup,
  [
    [
      'to an inactive group is that of the deactivation before it',
      { host: HOSTS.old, since: TWICE, at: 3 },
      '/var/run/step-5.conf',
    ],
    [
      'of another kind is never that of a deactivation',
      { since: [...outageFor(OFFLINE), ACTIVATE, INIT], at: -1 },
      undefined,
    ],
  ],
);

table(
  'the checkpoint of an inactive group',
  async ({ reading, run }) => (await hpux.checkpoint(reading, run.desired, '/x')).data.service.cluster,
  [['has no cluster mark unless one is declared', { since: BY_HAND }, false]],
);

const READ_ONLY = { kind: 'activate', mode: 'read-only' };
const DOWN = [...UNMOUNTS, DEACTIVATE];
const outage = ({ run }) => {
  const { deactivated, unmounted } = outageOf(run);
  return [...(deactivated ? ['activation'] : []), ...unmounted.map(({ directory }) => directory)];
};
const BOTH = ['/data', '/logs'];

table('a run owes', outage, [
  ['what it has unmounted', { since: [UNMOUNTS[0]] }, ['/data']],
  ['what a killed umount may have unmounted', { since: [killed(UNMOUNTS[0])] }, ['/data']],
  ['nothing for an umount that refused', { since: [refused(UNMOUNTS[0])] }, []],
  ['nothing that it has mounted again', { since: [...UNMOUNTS, mounting(DATA)] }, ['/logs']],
  ['what it has failed to mount', { since: ['umount /data', refused(mounting(DATA))] }, ['/data']],
  ['its mounts in the order in which it took them', { since: UNMOUNTS.toReversed() }, ['/logs', '/data']],
  [
    'a mount that came after its checkpoint',
    { first: ['umount /data'], since: ['mount /dev/vg01/data /data', UNMOUNTS[0]] },
    ['/data'],
  ],
  ['the activation', { since: DOWN }, ['activation', ...BOTH]],
  [
    'the activation after a vgchange that complained',
    { since: [...UNMOUNTS, complaining(DEACTIVATE)] },
    ['activation', ...BOTH],
  ],
  ['no activation after a vgchange that refused', { since: [...UNMOUNTS, refused(DEACTIVATE)] }, BOTH],
  ['the activation after one that failed', { since: [...DOWN, refused(ACTIVATE)] }, ['activation', ...BOTH]],
  ['the activation after a read-only one', { since: [...DOWN, READ_ONLY] }, ['activation', ...BOTH]],
  ['no activation once it has mounted', { since: [...DOWN, 'vgchange -a y vg01', mounting(LOGS)] }, ['/data']],
  [
    'only its own mounts after its own outage',
    { since: ['umount /logs', UNMOUNTS[0], DEACTIVATE, ACTIVATE] },
    ['/data'],
  ],
  ['every mount of a group that it finds down and activates', { since: [...BY_HAND, ACTIVATE] }, BOTH],
  ['nothing for a failed activation of a group that it found active', { since: [...BY_HAND, refused(READ_ONLY)] }, []],
  ['the activation of a group that it found inactive', { first: BY_HAND }, ['activation']],
  ['nothing from before it was opened again', { since: DOWN, run: { reopenedAt: 7 } }, []],
  ['what its first step took after it was opened again', { since: UNMOUNTS, run: { reopenedAt: 3 } }, ['/logs']],
]);

table("the run's own activation", ({ run }) => ownActivation(run), [
  ['is none at first', { since: UNMOUNTS }, null],
  ['is for changes', { since: [...DOWN, ACTIVATE, mounting(DATA)] }, 'for-changes'],
  ['is read-only', { since: [...DOWN, READ_ONLY] }, 'read-only'],
  ['can come of a vgchange that was killed', { since: [...DOWN, killed(ACTIVATE)] }, 'for-changes'],
  ['can come of a vgchange that complained', { since: [...DOWN, complaining(ACTIVATE)] }, 'for-changes'],
  ['does not come of a vgchange that refused', { since: [...DOWN, refused(ACTIVATE)] }, null],
  ['can come of a vgversion', { since: KILLED }, 'read-only'],
  [
    'can come of a change of the cluster mark',
    { since: [...DOWN, refused({ kind: 'set-cluster', on: false })] },
    'read-only',
  ],
  ['ends with a deactivation', { since: [...DOWN, ACTIVATE, DEACTIVATE] }, null],
  ['outlasts a deactivation that failed', { since: [...DOWN, ACTIVATE, refused(DEACTIVATE)] }, 'for-changes'],
]);

const FIRST = ['chown oracle:dba /dev/vg01/rdata'];
const MIGRATED = [...outageFor(MIGRATE), MIGRATE, ACTIVATE];
const CHOWN = { kind: 'set-owner', value: 'oracle:dba', files: ['/dev/vg01/rdata'] };
const ONWARD = { ...MIGRATE, from: '2.1', to: '2.2' };
const owner = ({ run }) => permissionsOwed(run).find(({ path }) => path === '/dev/vg01/rdata')?.owner;

table("a device file's owner is owed", owner, [
  ['after a migration', { first: FIRST, since: MIGRATED }, 'oracle:dba'],
  ['as it was just before', { first: FIRST, since: ['chown sybase:dba /dev/vg01/rdata', ...MIGRATED] }, 'sybase:dba'],
  ['as the run found it, where nothing was noted', { first: FIRST, since: [...BY_HAND, MIGRATE] }, 'oracle:dba'],
  [
    'as it was before the first of two migrations',
    { first: FIRST, since: [...MIGRATED, { ...DEACTIVATE, before: ONWARD }, ONWARD] },
    'oracle:dba',
  ],
  ['after the repair of its migration', { first: FIRST, since: [...KILLED, refused(BACK)] }, 'oracle:dba'],
  ['not after the repair of an earlier migration', { first: FIRST, since: [...BY_HAND, refused(BACK)] }, undefined],
  ['not once the run has gone on to mount', { first: FIRST, since: [...MIGRATED, CHOWN, mounting(DATA)] }, undefined],
  ['not once the run has gone on to a change', { first: FIRST, since: [...MIGRATED, INIT] }, undefined],
  ['after a chown that failed', { first: FIRST, since: [...MIGRATED, refused(CHOWN), mounting(DATA)] }, 'oracle:dba'],
  [
    'not after its second try',
    { first: FIRST, since: [...MIGRATED, refused(CHOWN), CHOWN, mounting(DATA)] },
    undefined,
  ],
]);

const WITH_PVG = { ...MIGRATE, diskGroups: { a: [D1] } };
table('PVGs are owed', ({ run }) => diskGroupsOwed(run), [
  ['after a migration', { since: [...outageFor(WITH_PVG), WITH_PVG, ACTIVATE] }, { a: [D1] }],
  ['not after a later change', { since: [...outageFor(WITH_PVG), WITH_PVG, ACTIVATE, INIT] }, {}],
  ['not before any change', {}, {}],
]);

const marked = (first: boolean, activation: string, cluster: boolean) => ({
  run: { first: { service: { cluster: first } }, latest: { service: { activation, cluster } } },
});
table('the cluster mark', ({ run }) => serviceFound(run).cluster, [
  ['is what the latest checkpoint shows', marked(false, 'exclusive', true), true],
  ['has gone from an active group that does not show it', marked(true, 'standalone', false), false],
  ['is remembered of an inactive group', marked(true, 'inactive', false), true],
  ['is not made up for an inactive group', marked(false, 'inactive', false), false],
]);

table("a label is the run's", ({ run }) => hasLabelled(run, D3), [
  ['after its pvcreate', { since: [INIT] }, true],
  ['not after a pvcreate that refused', { since: [refused(INIT)] }, false],
  ['not after that of another disk', { since: [{ ...INIT, disk: '/dev/disk/disk4' }] }, false],
  ['not after its pvremove', { since: [INIT, WIPE] }, false],
  ['after a pvremove that failed', { since: [INIT, refused(WIPE)] }, true],
  ['whatever else is done to the disk', { since: [INIT, ineffective({ kind: 'add-path', disk: D3, path: D2 })] }, true],
]);

test.run();
