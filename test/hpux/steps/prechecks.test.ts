// What each step comes to on the host as it is: the commands to run in its place, or a refusal.
import { test } from 'uvu';
import { hpux } from '../../../src/hpux/index.js';
import { commandLine } from '../../../src/model/shell.js';
import {
  ACTIVATE,
  ADD,
  BY_HAND,
  CREATE,
  D1,
  D2,
  D3,
  DATA,
  DEACTIVATE,
  DEGRADED,
  HOST_UNREADABLE,
  HOSTS,
  hostWith,
  INIT,
  killed,
  L1,
  L2,
  limits,
  LOGS,
  maxSize,
  MIGRATE,
  mounting,
  move,
  ofGroup,
  opening,
  outageFor,
  pvg,
  R2,
  R3,
  refused,
  REMOVE,
  stepOf,
  table,
  UNMOUNTS,
  WIPE,
  writing,
} from './support.js';

const precheck = ({ reading, run }, { step, ahead = [], behind = [] }) =>
  hpux.steps.precheck({ reading, run, ahead: ahead.map(ofGroup), behind }, stepOf(step));

async function commands(told, row) {
  const answer = await precheck(told, row);
  return 'code' in answer ? answer.message : answer.map(({ command }) => commandLine(command));
}

const [OFF, ON, READ_ONLY] = ['n', 'y', 'r'].map((flag) => `vgchange -a ${flag} /dev/vg01`);
const VGVERSION = 'vgversion -V 2.1 /dev/vg01';
const TAKE = [`pvcreate ${R3}`, `vgcreate -s 16 vg09 ${D3}`];
const LIMIT = limits({ maxPhysicalVolumes: 20 });
const OFFLINE = { ...LIMIT, offline: true };
const DUMP = hostWith().replace(`[${D1}, ${D2}]`, `[${D1}, ${D2}, ${D3}]`).replace('mount: /logs', 'use: dump');

table('any step', commands, [
  ['waits for a host that cannot be read', { step: INIT, failing: HOST_UNREADABLE }, /group cannot be read/],
  ['is left out if its work is done', { step: LIMIT, since: ['vgmodify -a -p 20 vg01'] }, []],
  ['needs an active group', { step: LIMIT, since: BY_HAND }, /the group is inactive/],
  ['needs a whole group', { step: LIMIT, edited: DEGRADED }, /degraded/],
]);

table('a change to an inactive group', commands, [
  ['runs', { step: MIGRATE, since: outageFor(MIGRATE) }, [VGVERSION]],
  ['deactivates a group that a review left active', { step: MIGRATE, since: UNMOUNTS }, [OFF, VGVERSION]],
  ['never deactivates under a mount', { step: MIGRATE }, /has mounted file systems/],
  ['does not run on a group that has gone', { step: MIGRATE, since: [...BY_HAND, 'vgexport vg01'] }, /is absent/],
  [
    'is checked before the first unmount',
    { step: { ...UNMOUNTS[0], gate: { ...MIGRATE, from: '2.0' } }, ahead: [UNMOUNTS[1]] },
    /migrated the group to 1.0/,
  ],
  [
    'needs idle volumes before the first unmount',
    { step: { ...UNMOUNTS[0], gate: MIGRATE }, ahead: [UNMOUNTS[1]], since: [opening(LOGS.device)] },
    /\/logs is in use/,
  ],
  [
    'needs an active group before the first unmount',
    { step: { ...UNMOUNTS[0], gate: MIGRATE }, since: BY_HAND },
    /is inactive/,
  ],
  [
    'is checked again before the deactivation',
    {
      step: { kind: 'deactivate', before: OFFLINE },
      host: HOSTS.old,
      since: [...BY_HAND, 'vgmodify -p 17 vg01', 'vgchange -a y vg01'],
    },
    /changed the limits/,
  ],
  [
    'needs the evidence of its own deactivation',
    { step: { kind: 'deactivate', before: MIGRATE }, since: BY_HAND },
    /is inactive/,
  ],
]);

table(
  'the deactivation that is put before a step',
  async (told, row) => (await precheck(told, row))[0].action.before?.kind,
  [
    ['checks a change anew', { step: MIGRATE, since: UNMOUNTS }, 'migrate'],
    [
      'has nothing to check of a cluster mark',
      { step: { kind: 'set-cluster', on: false }, since: UNMOUNTS },
      undefined,
    ],
  ],
);

table('the review', async (told, row) => (await precheck(told, row))[0].review, [
  ['of an online change comes just before it', { step: LIMIT }, ['vgmodify', '-r', '-a', '-p', '20', '/dev/vg01']],
  ['of a change to an inactive group has run earlier', { step: MIGRATE, since: outageFor(MIGRATE) }, null],
]);

table('deactivate', commands, [
  ['runs for a later step', { step: DEACTIVATE, since: UNMOUNTS, ahead: [ACTIVATE] }, [OFF]],
  ['is left out on an inactive group', { step: DEACTIVATE, since: BY_HAND }, []],
  ['refuses a group that has gone', { step: DEACTIVATE, since: [...BY_HAND, 'vgexport vg01'] }, /is absent/],
  ['refuses under a mount', { step: DEACTIVATE, ahead: [ACTIVATE] }, /has mounted \/dev\/vg01\/data/],
  [
    'refuses a dump volume',
    { step: DEACTIVATE, host: DUMP, since: ['umount /data'], ahead: [ACTIVATE] },
    /dump volume/,
  ],
  ['puts the group back to rest', { step: DEACTIVATE, first: BY_HAND, since: [ACTIVATE] }, [OFF]],
  ["leaves somebody's activation", { step: DEACTIVATE, first: BY_HAND, since: [ON] }, []],
  [
    "leaves somebody's mount",
    { step: DEACTIVATE, first: BY_HAND, since: [ACTIVATE, 'mount /dev/vg01/data /data'] },
    [],
  ],
]);

const OWNED = {
  first: ['chown oracle:dba /dev/vg01/rdata', 'chmod 600 /dev/vg01/rlogs'],
  since: [...outageFor(MIGRATE), MIGRATE],
};
const AFTER = { ...ACTIVATE, after: MIGRATE };
const CHOWN = { kind: 'set-owner', value: 'oracle:dba', files: ['/dev/vg01/rdata'] };
const CHMOD = { kind: 'set-mode', value: '600', files: ['/dev/vg01/rlogs'] };
const FIXES = ['chown oracle:dba /dev/vg01/rdata', 'chmod 600 /dev/vg01/rlogs'];
const WITH_PVG = { ...MIGRATE, diskGroups: { a: [D1] } };
const PVG_BACK = { kind: 'set-disk-groups', from: { a: [D1] }, to: { a: [D1] }, text: '', ifLost: true };
const MIGRATED_PVG = [...outageFor(WITH_PVG), WITH_PVG];

table('activate', commands, [
  ['is left out in the right mode', { step: ACTIVATE }, []],
  ['changes the mode by way of a deactivation', { step: ACTIVATE, since: [...BY_HAND, READ_ONLY] }, [OFF, ON]],
  ['that is not needed still has to show the change', { step: AFTER }, /version is 1.0/],
  ['is left out once the change shows', { step: AFTER, since: [...outageFor(MIGRATE), MIGRATE, ON] }, []],
  ['after a change passes a refusal on', { step: AFTER, since: [...BY_HAND, 'vgexport vg01'] }, /is absent/],
  ['adds the owners that no later step gives back', { step: AFTER, ...OWNED }, [ON, ...FIXES]],
  ['adds none that are planned', { step: AFTER, ...OWNED, ahead: [CHOWN, CHMOD] }, [ON]],
  [
    'adds those that are planned otherwise',
    {
      step: AFTER,
      ...OWNED,
      ahead: [
        { ...CHOWN, value: 'x:y' },
        { ...CHOWN, ...CHMOD, kind: 'set-owner' },
      ],
    },
    [ON, ...FIXES],
  ],
  ['adds none after a vgmodify', { step: { ...ACTIVATE, after: OFFLINE }, ...OWNED }, [ON]],
  [
    'adds the PVGs that no later step gives back',
    { step: AFTER, since: MIGRATED_PVG, ahead: [mounting(DATA)] },
    [ON, 'tee /etc/lvmpvg'],
  ],
  ['adds no PVGs that are planned', { step: AFTER, since: MIGRATED_PVG, ahead: [mounting(DATA), PVG_BACK] }, [ON]],
]);

table('the PVGs that an activation adds', async (told, row) => (await precheck(told, row))[1].action.ifLost, [
  ['are written only if they are lost', { step: AFTER, since: MIGRATED_PVG }, true],
]);

table('chown and chmod', commands, [
  ['give an owner back', { step: CHOWN, ...OWNED }, [FIXES[0]]],
  [
    'give a mode back, on a host whose groups cannot be read',
    { step: CHMOD, ...OWNED, failing: HOST_UNREADABLE },
    [FIXES[1]],
  ],
  [
    'give a mode back to a file that has its owner again',
    {
      step: { ...CHMOD, files: CHOWN.files },
      first: [FIXES[0], 'chmod 600 /dev/vg01/rdata'],
      since: [...OWNED.since, CHOWN],
    },
    ['chmod 600 /dev/vg01/rdata'],
  ],
  ['give no other value than is owed', { step: { ...CHOWN, value: 'x:y' }, ...OWNED }, []],
  ['do not take a mode for an owner', { step: { ...CHMOD, kind: 'set-owner' }, ...OWNED }, []],
  ['leave a file that is not owed', { step: { ...CHOWN, files: ['/dev/vg01/data'] }, ...OWNED }, []],
  [
    'leave a file that has been given to somebody',
    { step: CHOWN, ...OWNED, since: [...OWNED.since, 'chown sybase:dba /dev/vg01/rdata'] },
    [],
  ],
]);

const MOUNT = /^mount -F vxfs .*\/dev\/vg01\/data \/data$/;
const joined = async (told, row) => String(await commands(told, row));
table('unmount and mount', joined, [
  ['unmount', { step: UNMOUNTS[0] }, 'umount /data'],
  ['unmount nothing that is gone', { step: UNMOUNTS[0], since: ['umount /data'] }, ''],
  ['need the mounts to be known', { step: UNMOUNTS[0], failing: ['mount'] }, /mounts cannot be read/],
  [
    'begin an outage that unmounts all',
    { step: { ...UNMOUNTS[0], gate: MIGRATE }, ahead: [UNMOUNTS[1]] },
    'umount /data',
  ],
  [
    'begin no outage that would leave a mount',
    { step: { ...UNMOUNTS[0], gate: MIGRATE }, ahead: [mounting(LOGS)] },
    /has mounted \/dev\/vg01\/logs/,
  ],
  ['mount what the run has unmounted', { step: mounting(DATA), since: UNMOUNTS }, MOUNT],
  [
    'mount it even if its files cannot be listed',
    { step: mounting(DATA), since: UNMOUNTS, edited: { 'ls -l /dev/vg01': [/[^]*/, ''] } },
    MOUNT,
  ],
  ['do not mount what somebody has unmounted', { step: mounting(DATA), since: ['umount /data'] }, ''],
  [
    'mount what a reboot has unmounted',
    { step: mounting(DATA), since: ['umount /data'], run: { rebooted: true } },
    MOUNT,
  ],
  [
    'do not mount a volume that has been removed',
    { step: mounting(DATA), since: [...UNMOUNTS, 'lvremove -f /dev/vg01/data'] },
    '',
  ],
]);

table('a disk', commands, [
  ['is labelled', { step: INIT }, [`pvcreate ${R3}`]],
  ['is not labelled over a label', { step: INIT, since: [`pvcreate ${R3}`] }, /has an LVM label/],
  ['that comes back is labelled if it has to be', { step: { ...INIT, unlessLabelled: true } }, [`pvcreate ${R3}`]],
  ['that comes back keeps its label', { step: { ...INIT, unlessLabelled: true }, since: [`pvcreate ${R3}`] }, []],
  [
    'that is back already is not labelled',
    { step: { ...INIT, unlessLabelled: true }, host: HOSTS.three, failing: [`pvdisplay -l ${D3}`] },
    [],
  ],
  [
    'that comes back is labelled before its group exists',
    { step: { ...INIT, unlessLabelled: true }, host: HOSTS.absent },
    [`pvcreate ${R3}`],
  ],
  ['loses its label', { step: WIPE, since: [INIT] }, [`pvremove ${R3}`]],
  ['without a label has none to lose', { step: WIPE }, []],
  ['keeps its label in another group', { step: WIPE, since: TAKE }, []],
  ['keeps its label while it is open', { step: WIPE, since: [INIT, opening(D3)] }, /is open/],
  ['is added', { step: ADD, since: [INIT] }, [`vgextend /dev/vg01 ${D3}`]],
  ['is not added from another group', { step: ADD, since: TAKE }, /is in vg09/],
  ['is removed', { step: REMOVE, host: HOSTS.three }, [`vgreduce /dev/vg01 ${D3}`]],
  ['is not removed with data', { step: { ...REMOVE, disk: D2 } }, /holds data/],
  [
    'is not removed with a new path',
    { step: { ...REMOVE, disk: D1 }, host: HOSTS.paths, since: [`vgextend vg01 ${L1}`] },
    /added the path/,
  ],
  ['has its flag set', { step: { kind: 'set-allocatable', disk: D2, on: false } }, [`pvchange -x n ${D2}`]],
]);

const [ADD_PATH, REMOVE_PATH] = ['add-path', 'remove-path'].map((kind) => ({ kind, disk: D1, path: L1 }));
table('a path', commands, [
  ['is added', { step: ADD_PATH, host: HOSTS.paths }, [`vgextend /dev/vg01 ${L1}`]],
  ['to another disk is not added', { step: { ...ADD_PATH, path: D3 } }, /not another name/],
  ['to a disk that has left is not added', { step: { kind: 'add-path', disk: D3, path: L2 } }, /not another name/],
  ['is removed', { step: REMOVE_PATH, host: HOSTS.paths, since: [ADD_PATH] }, [`vgreduce /dev/vg01 ${L1}`]],
  ['that is the last is not removed', { step: { ...REMOVE_PATH, path: D1 } }, /only path/],
]);

const NODE = { kind: 'make-node', directory: true, number: 1 };
table('a group', commands, [
  [
    'is created',
    { step: CREATE, host: HOSTS.absent, since: [INIT] },
    [`vgcreate -e 1016 -l 3 -p 16 -s 16 /dev/vg01 ${D3}`],
  ],
  ['is not created twice', { step: CREATE }, /is active/],
  ['is not created on a disk that has been taken', { step: CREATE, host: HOSTS.absent, since: TAKE }, /is in vg09/],
  ['is removed', { step: { kind: 'remove-group' }, host: HOSTS.empty }, ['vgremove /dev/vg01']],
  ['is not removed with volumes', { step: { kind: 'remove-group' } }, /has logical volumes/],
  ['is not removed while it is inactive', { step: { kind: 'remove-group' }, since: BY_HAND }, /is inactive/],
  ['that is gone is not removed', { step: { kind: 'remove-group' }, host: HOSTS.absent }, []],
  ['gets its directory', { step: NODE, host: HOSTS.absent }, ['mkdir /dev/vg01']],
  ['gets its directory once', { step: NODE, host: HOSTS.absent, since: [NODE] }, []],
  ['that exists keeps its files', { step: { kind: 'remove-node', directory: false } }, /is active/],
]);

const RANGE = `pvmove ${D2}:0-9 ${D3}:0`;
table('a move', commands, [
  ['runs', { step: move(), host: HOSTS.three }, [RANGE]],
  ['needs its target', { step: move() }, /disk3 is not in the group/],
  ['needs its source', { step: move({ from: D3, to: D2 }) }, /disk3 is not in the group/],
  ['needs room', { step: move({ ceiling: 9 }), host: HOSTS.three }, /no room/],
  ['leaves a dump volume', { step: move(), host: DUMP }, /logs is the host's dump volume/],
  [
    'of extent 0 leaves a dump volume',
    { step: move({ form: 'first', pieces: [], to: D2 }), host: DUMP },
    /dump volume/,
  ],
  [
    'goes on beside a dump volume',
    { step: move({ from: D1, pieces: [{ start: 0, count: 5, volume: 'data', first: 0, stride: 1 }] }), host: DUMP },
    [`pvmove ${D1}:0-4 ${D3}:0`],
  ],
  ['leaves a dump volume behind other extents', { step: move({ from: D1 }), host: DUMP }, /dump volume/],
  ['takes swap along', { step: move(), host: DUMP.replace('use: dump', 'use: swap') }, [RANGE]],
]);

const grow = (more = {}) => ({ kind: 'grow', disk: D2, reach: 255, metadataMiB: null, ...more });
const shrink = (more = {}) => ({ kind: 'shrink', disk: D2, sizeMiB: 2048, ...more });
const GROW = `vgmodify -a -E /dev/vg01 ${R2}`;
const GROWN_2X = HOSTS.grown.replace('version: 1.0', 'version: 2.1');
table('a disk', commands, [
  ['grows', { step: grow(), host: HOSTS.grown }, [GROW]],
  ['grows by what its LUN has gained since the plan', { step: grow({ reach: 100 }), host: HOSTS.grown }, [GROW]],
  ['that fills its LUN does not grow', { step: grow() }, []],
  [
    'at the limit of extents does not grow',
    {
      step: grow(),
      host: HOSTS.grown
        .replace('disk2: { size: 4g', 'disk2: { size: 40g')
        .replace('extents: 100', 'extents: 1016')
        .replace('maxLogicalVolumes: 3', 'maxExtentsPerVolume: 1016'),
    },
    [],
  ],
  ['grows in a 2.x group', { step: grow(), host: GROWN_2X.replace('maxLogicalVolumes: 3', 'maxSize: 1t') }, [GROW]],
  [
    'of a 2.x group does not grow beyond the maximum size',
    {
      step: grow(),
      host: GROWN_2X.replace('maxLogicalVolumes: 3', 'maxSize: 1t'),
      edited: { 'vgdisplay -v /dev/vg01': [/(VG Max Size +)\w+/, '$11g'] },
    },
    [],
  ],
  ['that has left does not grow', { step: grow({ disk: D3 }) }, /not in the group/],
  ['grows back to what it had', { step: grow({ undoes: 1, reach: 101 }), host: HOSTS.grown }, [GROW]],
  ['that has what it had does not grow back', { step: grow({ undoes: 1, reach: 100 }), host: HOSTS.grown }, []],
  ['shrinks', { step: shrink() }, [`vgmodify -a -C 2g /dev/vg01 ${R2}`]],
  ['that has left does not shrink', { step: shrink({ disk: D3 }) }, /not in the group/],
  [
    'is trimmed whatever size was guessed',
    { step: shrink({ extents: 254, sizeMiB: 8192 }) },
    [`vgmodify -a -C 4065m /dev/vg01 ${R2}`],
  ],
  ['is trimmed to what it had', { step: shrink({ extents: 254 }) }, [`vgmodify -a -C 4065m /dev/vg01 ${R2}`]],
  ['that has no more than it had is not trimmed', { step: shrink({ extents: 255 }) }, []],
]);

table('a limit', commands, [
  [
    'is set beside one that somebody has set',
    { step: LIMIT, since: ['vgmodify -a -l 9 vg01'] },
    ['vgmodify -a -p 20 /dev/vg01'],
  ],
  [
    'that somebody has set is not overwritten',
    { step: limits({ maxPhysicalVolumes: 20, maxLogicalVolumes: 9 }), since: ['vgmodify -a -p 17 vg01'] },
    /changed the limits/,
  ],
  ['on size is set', { step: maxSize(2048 * 1024), host: HOSTS.second }, ['vgmodify -a -S 2t /dev/vg01']],
  [
    'on size is set after a migration, whatever it is',
    { step: maxSize(2048 * 1024, null), host: HOSTS.second },
    ['vgmodify -a -S 2t /dev/vg01'],
  ],
  [
    'on size that somebody has set is not overwritten',
    { step: maxSize(2048 * 1024, 4096), host: HOSTS.second },
    /changed the maximum size/,
  ],
]);

const REGROUP = { kind: 'set-disk-groups', from: {}, to: { a: [D1] }, text: pvg('PVG a', D1) };
const file = (text: string) => writing('/etc/lvmpvg', text);
const written = async (told, row) => {
  const answer = await precheck(told, row);
  return 'code' in answer ? answer.message : answer.map(({ input }) => input.replace(/[ \t]+/g, ' '));
};
table('/etc/lvmpvg', written, [
  ['is written', { step: REGROUP }, [pvg('PVG a', D1)]],
  ["keeps somebody's new lines", { step: REGROUP, since: [file(pvg('PVG b', D2))] }, [pvg('PVG b', D2, 'PVG a', D1)]],
  ['that is right is not written', { step: REGROUP, since: [file(pvg('PVG a', D1))] }, []],
  [
    'that was cut short is written whole',
    { step: { ...REGROUP, text: `${pvg('PVG a', D1)}VG /dev/vg02\n`, repairs: 1 }, since: [file('VG /d')] },
    [`${pvg('PVG a', D1)}VG /dev/vg02\n`],
  ],
  [
    'that was cut short and edited is left',
    { step: { ...REGROUP, repairs: 1 }, since: [file('VG /dev/vg09\n')] },
    /has edited the file/,
  ],
  [
    'is written after a migration that lost it',
    { step: { ...PVG_BACK, to: {} }, since: MIGRATED_PVG },
    [pvg('PVG a', D1)],
  ],
  [
    'is left after a migration, if somebody has regrouped a disk',
    { step: PVG_BACK, since: [...MIGRATED_PVG, file(pvg('PVG b', D1))] },
    [],
  ],
]);

const RESTORE = { kind: 'restore-config', file: '/var/run/step-1.conf', disks: [D1, D2], offline: false, repairs: 1 };
const RESTORED = [`vgmodify -R /var/run/step-1.conf /dev/vg01 /dev/rdisk/disk1 ${R2}`];
const EXTEND = 'lvextend -l 20 /dev/vg01/logs';
const SHRUNK = `vgmodify -a -C 2g vg01 ${R2}`;
const TRIED = { kind: 'activate', mode: 'read-only', optional: true };
const DOWN = [killed(LIMIT), ...BY_HAND];
table('a saved 1.0 configuration', commands, [
  ['is written back', { step: RESTORE, since: [killed(LIMIT)] }, RESTORED],
  ['is not written over new extents', { step: RESTORE, since: [refused(LIMIT), EXTEND] }, /would destroy data/],
  [
    "is not written over somebody's limit",
    { step: RESTORE, since: [refused(LIMIT), 'vgmodify -a -l 9 vg01'] },
    /would destroy data/,
  ],
  [
    'is not written over a later limit of the run',
    { step: RESTORE, since: [refused(LIMIT), limits({ maxLogicalVolumes: 9 })] },
    /would destroy data/,
  ],
  [
    'is not written over a disk that has been shrunk',
    { step: RESTORE, since: [refused(LIMIT), SHRUNK] },
    /has changed since/,
  ],
  [
    'is not written over a disk that has been grown',
    { step: RESTORE, host: HOSTS.grown, since: [refused(LIMIT), GROW] },
    /has changed since/,
  ],
  ["is written over its own step's size", { step: RESTORE, since: [shrink()] }, RESTORED],
  [
    "is not written over another disk's size",
    { step: RESTORE, since: [refused(shrink({ disk: D1 })), SHRUNK] },
    /has changed since/,
  ],
  [
    'is written over growth that an offline vgmodify takes in',
    { step: { ...RESTORE, repairs: 7 }, host: HOSTS.grown, since: [...outageFor(OFFLINE), refused(OFFLINE), ON, GROW] },
    RESTORED,
  ],
  [
    'of an offline vgmodify is written over the same sizes',
    { step: { ...RESTORE, repairs: 7 }, since: [...outageFor(OFFLINE), refused(OFFLINE), ON] },
    RESTORED,
  ],
  [
    'of an offline vgmodify is not written over a smaller disk',
    { step: { ...RESTORE, repairs: 7 }, since: [...outageFor(OFFLINE), refused(OFFLINE), ON, SHRUNK] },
    /has changed since/,
  ],
  [
    'is not written over a move',
    { step: RESTORE, since: [refused(LIMIT), `pvmove ${D2}:0-1 ${D1}`] },
    /has changed since/,
  ],
  [
    'is not written over an empty volume',
    { step: RESTORE, since: [refused(LIMIT), 'lvcreate vg01'] },
    /has changed since/,
  ],
  ["is written over its own step's limit", { step: RESTORE, since: [LIMIT] }, RESTORED],
  ['is not written for a step that is not on record', { step: RESTORE }, /would destroy data/],
  [
    'is not written under a mount, where it needs an inactive group',
    { step: { ...RESTORE, offline: true }, since: [killed(LIMIT)] },
    /mounted file systems/,
  ],
  [
    'is checked under its mounts before an outage',
    { step: { ...UNMOUNTS[0], gate: { ...RESTORE, offline: true } }, ahead: [UNMOUNTS[1]], since: [killed(LIMIT)] },
    ['umount /data'],
  ],
  ['waits for a read-only activation', { step: RESTORE, since: DOWN }, [READ_ONLY, ...RESTORED]],
  ['is written if that fails', { step: RESTORE, since: [...DOWN, refused(TRIED)] }, RESTORED],
  [
    'does not trust the failure of an earlier runner',
    { step: RESTORE, since: [...DOWN, refused(TRIED)], run: { since: 5 } },
    [READ_ONLY, ...RESTORED],
  ],
  [
    "trusts the failure of this runner's first step",
    { step: RESTORE, since: [...DOWN, refused(TRIED)], run: { since: 3 } },
    RESTORED,
  ],
  [
    'does not trust the failure of another mode',
    { step: RESTORE, since: [...DOWN, refused(ACTIVATE)] },
    [READ_ONLY, ...RESTORED],
  ],
  [
    'is not written if somebody has deactivated the group again',
    { step: RESTORE, since: [refused(LIMIT), ...BY_HAND, TRIED, OFF] },
    /could not be compared/,
  ],
  [
    'is not written to a group that has gone',
    { step: RESTORE, since: [refused(LIMIT), ...BY_HAND, 'vgexport vg01'] },
    /is absent/,
  ],
]);

table('the activation before a restore', async (told, row) => (await precheck(told, row))[0].action.optional, [
  ['may fail', { step: RESTORE, since: DOWN }, true],
]);

const BACK = { kind: 'restore-version', to: '1.0', layout: 'other', diskGroups: {} };
const SCRIPT = '/etc/lvmconf/vgversion_vg01/vgversion_vg01_restore vg01_1.0.conf';
const MIGRATED = [...outageFor(MIGRATE), MIGRATE];
const UNLISTED = [...outageFor(MIGRATE), killed(MIGRATE)];
table("vgversion's restore script", commands, [
  ['mends a group that is in no lvmtab file', { step: { ...BACK, repairs: 7 }, since: UNLISTED }, [SCRIPT]],
  ['undoes nothing on such a group', { step: BACK, since: UNLISTED }, /cannot be read/],
  [
    'does not run on a listed group that cannot be read',
    { step: { ...BACK, repairs: 7 }, edited: { 'vgdisplay -v /dev/vg01': [/Total PE[^]*/, ''] } },
    /cannot be read/,
  ],
  [
    'does not run on a group that somebody has mended',
    { step: { ...BACK, repairs: 7 }, since: [...MIGRATED, ON] },
    /brought the group back/,
  ],
  [
    'does not run on a disk that has been shrunk',
    { step: { ...BACK, undoes: 7 }, since: [...MIGRATED, ON, SHRUNK] },
    /disk2 has lost more extents/,
  ],
  ['does not run on another layout', { step: BACK, since: [...MIGRATED, ON] }, /would destroy data/],
  [
    'undoes nothing that cannot be compared',
    { step: BACK, since: [...MIGRATED, refused(TRIED)] },
    /could not be compared/,
  ],
]);

table('the PVGs on record', async (told, row) => (await precheck(told, row)).at(-1).action.diskGroups, [
  [
    'of a migration are the present ones',
    { step: MIGRATE, since: [...outageFor(MIGRATE), file(pvg('PVG a', D1))] },
    { a: [D1] },
  ],
  ['of its undoing are the present ones', { step: BACK, since: [...MIGRATED, file(pvg('PVG a', D1))] }, { a: [D1] }],
  [
    "of its repair are the migration's",
    { step: { ...BACK, diskGroups: { b: [D2] }, repairs: 7 }, since: UNLISTED },
    { b: [D2] },
  ],
]);

const SIZE = maxSize(2048 * 1024);
table('a vgmodify that is run again', commands, [
  [
    'runs though its effect shows',
    { step: { ...SIZE, repairs: 1 }, host: HOSTS.second, since: [killed(SIZE)] },
    ['vgmodify -a -S 2t /dev/vg01'],
  ],
  [
    'does not run once it has been put right',
    { step: { ...SIZE, repairs: 1 }, host: HOSTS.second, since: [SIZE] },
    /changed since the repair/,
  ],
  [
    'does not run where a restore is due',
    { step: { ...LIMIT, repairs: 1 }, since: [killed(LIMIT)] },
    /changed since the repair/,
  ],
  [
    'needs an active group',
    { step: { ...SIZE, repairs: 1 }, host: HOSTS.second, since: [killed(SIZE), ...BY_HAND] },
    /is inactive/,
  ],
  [
    'deactivates the group first on an old update',
    { step: { ...OFFLINE, repairs: 1 }, host: HOSTS.old, since: UNMOUNTS },
    [OFF, 'vgmodify -p 20 /dev/vg01'],
  ],
]);

test.run();
