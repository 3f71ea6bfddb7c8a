// Whether a reading shows a step's effect, and what its job reads again.
import { test } from 'uvu';
import type { Action } from '../../../src/model/plan.js';
import { hpux } from '../../../src/hpux/index.js';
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
  LIMITS,
  limits,
  maxSize,
  MIGRATE,
  mounting,
  move,
  ofGroup,
  outageFor,
  pvg,
  REMOVE,
  table,
  UNMOUNTS,
  WIPE,
  type Story,
} from './support.js';

const postcheck = ({ reading }, { step }) => hpux.steps.postcheck(reading, ofGroup(step));

const CREATE_2 = { ...CREATE, settings: { version: '2.1', extentMiB: 16, maxSizeMiB: 1024 ** 2, unshareKiB: null } };
const NODE = { kind: 'make-node', directory: true, number: 1 };
const FILE = { ...NODE, directory: false };
const lessOne = (_, label, count) => `${label}${count - 1}`;
const NO_EXTENTS = { 'vgdisplay -v /dev/vg01': [/(^(?:Total|Free) PE +|PE +(?=1\s))(\d+)/gm, lessOne] };
const ADD_PATH = { kind: 'add-path', disk: D1, path: L1 };
const OFFLINE = limits({ maxPhysicalVolumes: 20 }, { offline: true });
const BACK = { kind: 'restore-version', to: '1.0', layout: null, diskGroups: {} };
const RESTORE = { kind: 'restore-config', file: '/var/run/step-1.conf', disks: [D1, D2], offline: false };
const MIGRATED = [...outageFor(MIGRATE), MIGRATE];
const absent = (...since) => ({ host: HOSTS.absent, since });
const flag = (kind: string) => ({ kind, disk: D3, on: kind !== 'set-allocatable', offline: false });
const FILES = ['/dev/vg01/data', '/dev/vg01/logs'];

/** Each step, the host just before it, and what that host shows in place of its effect. */
const STEPS: [Action, Story, RegExp][] = [
  [INIT, {}, /no change/],
  [WIPE, { since: [INIT] }, /no change/],
  [ADD, { since: [INIT] }, /not in the group/],
  [REMOVE, { host: HOSTS.three }, /still in the group/],
  [ADD_PATH, { host: HOSTS.paths }, /is no path/],
  [{ ...ADD_PATH, kind: 'remove-path' }, { host: HOSTS.paths, since: [ADD_PATH] }, /still in the group/],
  [CREATE, absent(INIT), /is absent/],
  [CREATE_2, absent(INIT), /is absent/],
  [{ kind: 'remove-group' }, absent(INIT, CREATE), /is active/],
  [NODE, absent(), /is not there/],
  [FILE, absent(NODE), /is not there/],
  [{ kind: 'remove-node', directory: false }, absent(NODE, FILE), /still there/],
  [{ kind: 'remove-node', directory: true }, absent(NODE), /still there/],
  [move(), { host: HOSTS.three }, /10 of the extents/],
  [move({ form: 'disk' }), { host: HOSTS.three }, /10 of the extents/],
  [move({ form: 'first', to: D2 }), {}, /extent 0/],
  [{ kind: 'grow', disk: D2, reach: 255, metadataMiB: null }, { host: HOSTS.grown }, /has 100 extents/],
  [{ kind: 'shrink', disk: D2, sizeMiB: 4080 }, {}, /still has 255/],
  [flag('set-allocatable'), { host: HOSTS.three }, /allocatable of .* is true/],
  [flag('set-spare'), { host: HOSTS.three }, /is no spare/],
  [{ ...flag('set-spare'), on: false }, { host: HOSTS.three, since: [flag('set-spare')] }, /still a spare/],
  [flag('set-bootable'), { host: HOSTS.three }, /bootable of .* is false/],
  [limits({ maxPhysicalVolumes: 20 }), {}, /Max PV 16/],
  [maxSize(2048 * 1024), { host: HOSTS.second }, /size is 1t/],
  [{ kind: 'set-disk-groups', from: {}, to: { a: [D1] }, text: pvg('PVG a', D1) }, {}, /other lines/],
  [MIGRATE, { since: outageFor(MIGRATE) }, /not in the lvmtab file for 2.x/],
  [BACK, { since: MIGRATED }, /not in the lvmtab file for 1.0/],
  [UNMOUNTS[0], {}, /still mounted/],
  [mounting(DATA), { since: UNMOUNTS }, /not mounted/],
  [DEACTIVATE, { since: UNMOUNTS }, /is active/],
  [ACTIVATE, { since: BY_HAND }, /is inactive/],
  [{ kind: 'set-owner', value: 'oracle:dba', files: FILES }, { since: [`chown oracle:dba ${FILES[0]}`] }, /unchanged/],
  [{ kind: 'set-mode', value: '600', files: FILES }, {}, /unchanged/],
];

for (const [index, [step, story, instead]] of STEPS.entries()) {
  table(`${step.kind} (${index + 1})`, postcheck, [
    ['does not show before its command', { step, ...story }, instead],
    ['shows after it', { step, ...story, since: [...(story.since ?? []), step] }, null],
  ]);
}

const created = (step, settings) => ({
  step: { ...step, settings: { ...step.settings, ...settings } },
  ...absent(INIT, step),
});
const SHOWN = 'vgdisplay -v /dev/vg01';

table('a postcheck', postcheck, [
  ['needs a host that can be read', { step: INIT, since: [INIT], failing: HOST_UNREADABLE }, /cannot be read/],
  ['of an unmount needs only the mounts', { step: UNMOUNTS[0], since: UNMOUNTS, failing: HOST_UNREADABLE }, null],
  ['of an unmount needs all the mounts', { step: UNMOUNTS[0], since: UNMOUNTS, failing: ['mount'] }, /cannot be read/],
  ['of an online change needs an active group', { step: REMOVE, since: BY_HAND }, /is inactive/],
  ['of an offline vgmodify sees only the table', { step: OFFLINE, since: BY_HAND }, null],
  ['of a migration sees the version of an active group', { step: MIGRATE }, /version is 1.0/],
  ['of an activation sees its mode', { step: ACTIVATE, since: [...BY_HAND, 'vgchange -a r vg01'] }, /read-only mode/],
  ['of an activation sees the change before it', { step: { ...ACTIVATE, after: OFFLINE } }, /Max PV 16/],
  ['sees other limits', created(CREATE, { limits: { ...LIMITS, maxLogicalVolumes: 4 } }), /other settings/],
  ['sees another extent size', created(CREATE, { extentMiB: 32 }), /other settings/],
  ['sees another maximum size', created(CREATE_2, { maxSizeMiB: 4096 }), /other settings/],
  ['sees another version', created(CREATE_2, { version: '2.0' }), /other settings/],
  [
    'sees a new disk that does not answer',
    { step: { ...ADD, disk: D1 }, edited: DEGRADED },
    /gives the group no extents/,
  ],
  [
    'sees a disk that gives no extents',
    { step: ADD, host: HOSTS.three.replace(`${D3}]`, `{ path: ${D3}, extents: 1 }]`), edited: NO_EXTENTS },
    /no extents/,
  ],
  ['sees a path that leads to another disk', { step: { ...ADD_PATH, path: D2 } }, /is no path/],
  [
    'sees a path beside another',
    { step: { ...ADD_PATH, path: L2 }, host: HOSTS.paths, since: [ADD_PATH] },
    /is no path/,
  ],
  [
    'sees a move that stopped half-way',
    { step: move(), host: HOSTS.three, since: [killed(move())] },
    /5 of the extents/,
  ],
  ['of a restore accepts a whole group', { step: RESTORE }, null],
  ['of a restore sees a degraded group', { step: RESTORE, edited: DEGRADED }, /unavailable/],
  ['of a restore sees the version', { step: BACK, since: [...MIGRATED, ACTIVATE] }, /version is 2.1/],
]);

async function watched({ reading }, { step }) {
  const watch = await hpux.steps.watch(reading, ofGroup(step));
  return watch && [...watch.reads, ...(watch.first ? [['then', ...watch.first]] : [])].map((argv) => argv.join(' '));
}

const BACKUP = 'cksum /etc/lvmconf/vg01.conf';
const MAPS = [SHOWN, `pvdisplay -v ${D1}`, `pvdisplay -v ${D2}`];
const OFF = 'then vgchange -a n /dev/vg01';
const SNAPSHOT = hostWith({ version: '2.2' }).replace('logs: { mount: /logs', 'logs: { snapshotOf: data');

table('a job reads again', watched, [
  ['the listing of an active group', { step: REMOVE }, [SHOWN]],
  ['the backup of an inactive group too', { step: ACTIVATE, since: BY_HAND }, [SHOWN, BACKUP]],
  ['only the backup of a group with snapshots', { step: REMOVE, host: SNAPSHOT }, [BACKUP]],
  ['the layout before a restore', { step: RESTORE }, MAPS],
  ['the layout, and then deactivates, for an old update', { step: { ...RESTORE, offline: true } }, [...MAPS, OFF]],
  [
    'the layout, and then ends a read-only activation',
    { step: RESTORE, since: [...BY_HAND, 'vgchange -a r vg01'] },
    [...MAPS, OFF],
  ],
  [
    'the files and tables of a group that cannot be read',
    { step: BACK, since: BY_HAND },
    [SHOWN, BACKUP, 'ls -l /dev/vg01', 'cat /etc/lvmpvg', 'strings /etc/lvmtab', 'strings /etc/lvmtab_p'],
  ],
]);

test.run();
