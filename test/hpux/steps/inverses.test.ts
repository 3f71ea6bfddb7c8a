// What undoing a run's steps comes to on the host as it is: their inverses, or why the group has outgrown one.
import { test } from 'uvu';
import { readGroup } from '../../../src/hpux/read/group.js';
import { planUndo } from '../../../src/hpux/recovery/undo.js';
import {
  ACTIVATE,
  ADD,
  complaining,
  CREATE,
  D1,
  D2,
  D3,
  DEACTIVATE,
  HOSTS,
  hostWith,
  ineffective,
  INIT,
  killed,
  L1,
  limits,
  lineOf,
  maxSize,
  MIGRATE,
  move,
  outageFor,
  pvg,
  R2,
  R3,
  refused,
  REMOVE,
  table,
  WIPE,
  writing,
} from './support.js';

/** A step that may fail has a question mark. */
async function inverses({ reading, run }) {
  const facts = await readGroup(reading, 'vg01');
  const { intentions, blockers, oneWay } = await planUndo(reading, run, facts.state === 'active' ? facts : null);
  const lines = intentions.map(({ action }) => `${lineOf(action)}${action.optional ? '?' : ''}`);
  return blockers[0]?.message ?? [...lines, ...(oneWay ? ['one-way'] : [])];
}

const D4 = '/dev/disk/disk4';
const FINISHED = { reopenedAt: 99 };
const [REDUCE, UNLABEL, LABEL, EXTEND] = [
  `vgreduce /dev/vg01 ${D3}`,
  `pvremove ${R3}`,
  `pvcreate ${R3}`,
  `vgextend /dev/vg01 ${D3}`,
];
const FILL_D3 = `lvextend -l 20 /dev/vg01/logs ${D3}`;
const TAKE = `vgcreate -s 16 vg09 ${D3}`;
const { three, grown, second } = HOSTS;

table('a new disk', inverses, [
  ['leaves, and loses its label', { since: [INIT, ADD] }, [REDUCE, UNLABEL]],
  ['stays with data on it', { since: [INIT, ADD, FILL_D3] }, /now holds extents of logs/],
  [
    'stays with a new path',
    {
      host: hostWith().replace('disk3: { size: 4g', 'disk3: { size: 4g, legacyPaths: [c4t0d1]'),
      since: [INIT, ADD, `vgextend vg01 ${L1}`],
    },
    /now has a path/,
  ],
  ['that has left during the run loses its label', { since: [INIT, ADD, REDUCE] }, [UNLABEL]],
  ['that has left since the run keeps its label', { since: [INIT, ADD, REDUCE], run: FINISHED }, []],
  ['that somebody has added keeps its label', { since: [INIT, EXTEND] }, []],
  ['that somebody has taken keeps its label', { since: [INIT, TAKE] }, []],
  ['without a label has none to lose', { since: [INIT, UNLABEL] }, []],
  ['keeps a label that came after the run removed its own', { since: [INIT, { ...WIPE, undoes: 1 }, LABEL] }, []],
  ['loses its label after a pvremove that was killed', { since: [INIT, killed({ ...WIPE, undoes: 1 }, 1)] }, [UNLABEL]],
  [
    "loses its label after another disk's pvremove",
    { since: [INIT, { ...INIT, disk: D4 }, { ...WIPE, disk: D4, undoes: 3 }] },
    [UNLABEL],
  ],
  [
    'that somebody has taken out after a refused rollback keeps its label',
    { since: [INIT, ADD, refused({ ...REMOVE, undoes: 3 }), REDUCE], run: { reopenedAt: 5 } },
    [],
  ],
  ['keeps the label over which pvcreate complained', { since: [complaining(INIT)] }, []],
]);

const GROWN_D3 = three.replace(`${D3}]`, `{ path: ${D3}, extents: 100 }]`);
table('a disk that was removed', inverses, [
  ['comes back', { host: three, since: [REMOVE] }, [LABEL, EXTEND]],
  [
    'is trimmed if its LUN had grown',
    { host: GROWN_D3, since: [REMOVE] },
    [LABEL, EXTEND, `vgmodify -a -C 1601m /dev/vg01 ${R3}?`],
  ],
  [
    'is trimmed if its LUN had one extent more',
    {
      host: GROWN_D3.replace('extents: 100', 'extents: 255').replace('disk3: { size: 4g', 'disk3: { size: 4097m'),
      since: [REMOVE],
    },
    [LABEL, EXTEND, `vgmodify -a -C 4081m /dev/vg01 ${R3}?`],
  ],
  ['and is back already needs nothing', { host: three, since: [REMOVE, EXTEND] }, []],
  ['does not come back from another group', { host: three, since: [REMOVE, TAKE] }, /is in vg09/],
  ['and added again leaves and comes back', { host: three, since: [REMOVE, ADD] }, [REDUCE, LABEL, EXTEND]],
  [
    'after its data was moved comes back empty',
    { host: three, since: [move(), { ...REMOVE, disk: D2 }] },
    [`pvcreate ${R2}`, `vgextend /dev/vg01 ${D2}`],
  ],
]);

table(
  'a disk that comes back',
  async ({ reading, run }) =>
    (await planUndo(reading, run, await readGroup(reading, 'vg01'))).intentions[0].action.unlessLabelled,
  [['keeps a label that it still has', { host: three, since: [REMOVE] }, true]],
);

table('a disk that was removed from a 2.x group', async (told) => (await inverses(told)).length, [
  ['is always trimmed', { host: second.replace(`${D2}]`, `${D2}, ${D3}]`), since: [REMOVE] }, 3],
]);

const [ADD_PATH, REMOVE_PATH] = ['add-path', 'remove-path'].map((kind) => ({ kind, disk: D1, path: L1 }));
const LINKED = { host: HOSTS.paths, first: [`vgextend vg01 ${L1}`] };
const inPvg = (path: string) =>
  HOSTS.paths.replace(`[${D1}, `, `[{ path: ${D1}, group: a, alternatePaths: [${path}] }, `);
table('a path', inverses, [
  ['that was added goes', { host: HOSTS.paths, since: [ADD_PATH] }, [`vgreduce /dev/vg01 ${L1}`]],
  ['that has gone needs nothing', { host: HOSTS.paths, since: [ADD_PATH, `vgreduce vg01 ${L1}`] }, []],
  ['that is now the last stays', { host: HOSTS.paths, since: [ADD_PATH, `vgreduce vg01 ${D1}`] }, /only path/],
  ['that was removed comes back', { ...LINKED, since: [REMOVE_PATH] }, [`vgextend /dev/vg01 ${L1}`]],
  ['that is back needs nothing', { ...LINKED, since: [REMOVE_PATH, `vgextend vg01 ${L1}`] }, []],
  [
    'of a disk that has left needs nothing',
    { host: HOSTS.paths, first: [...LINKED.first, `pvmove ${D1} ${D2}`], since: [REMOVE_PATH, `vgreduce vg01 ${D1}`] },
    [],
  ],
  ['that was not in the PVG stays out of it', { host: inPvg(L1), since: [REMOVE_PATH] }, [`vgextend /dev/vg01 ${L1}`]],
]);

table(
  'a path',
  (told) => inverses({ ...told, run: { ...told.run, first: { ...told.run.first, lvmpvg: pvg('PVG a', D1, L1) } } }),
  [
    [
      'that was in the PVG comes back to it, whoever has joined',
      { host: inPvg(L1), since: [REMOVE_PATH, writing('/etc/lvmpvg', pvg('PVG a', D1, D2))], run: FINISHED },
      [`vgextend /dev/vg01 ${L1}`, 'tee /etc/lvmpvg'],
    ],
  ],
);

const NODES = [true, false].map((directory) => ({ kind: 'make-node', directory, number: 1 }));
const made = (...more) => ({ host: HOSTS.absent, since: [INIT, CREATE, ...more] });
table('a new group', inverses, [
  ['is removed', made(), ['vgremove /dev/vg01', UNLABEL]],
  ['of a finished run is removed with its label', { ...made(), run: FINISHED }, ['vgremove /dev/vg01', UNLABEL]],
  [
    'takes its earlier PVGs with it',
    {
      host: HOSTS.absent,
      since: [{ kind: 'set-disk-groups', from: {}, to: { a: [D3] }, text: pvg('PVG a', D3) }, INIT, CREATE],
    },
    ['vgremove /dev/vg01', UNLABEL],
  ],
  ['stays with a volume', made('lvcreate -l 1 vg01'), /now has 1 logical volumes/],
  ["stays with somebody's disk", made(`pvcreate ${R2}`, `vgextend vg01 ${D2}`), /disks that this run did not add/],
  [
    'that a rollback has removed loses its label',
    { ...made({ kind: 'remove-group', undoes: 3 }), run: { reopenedAt: 5 } },
    [UNLABEL],
  ],
  [
    'loses the files that were made for it',
    { host: HOSTS.absent, since: NODES },
    ['rm /dev/vg01/group', 'rmdir /dev/vg01'],
  ],
]);

const MOVED = [INIT, ADD, move()];
const BACK = `pvmove ${D3}:0-9 ${D2}:0`;
const SMALL_D2 = `vgmodify -a -C 100m vg01 ${R2}`;
const fillD2 = (free: number) => ['lvcreate -n late vg01', `lvextend -l ${255 - free} /dev/vg01/late ${D2}`];
const five = (first: number) =>
  move({ toStart: first, pieces: [{ start: first, count: 5, volume: 'logs', first, stride: 1 }] });
table('a move', inverses, [
  ['stays, if it is in the way of nothing', { host: three, since: [move()] }, []],
  ['onto a new disk goes back', { since: MOVED }, [BACK, REDUCE, UNLABEL]],
  ['goes back into just enough room', { since: [...MOVED, ...fillD2(10)] }, [BACK, REDUCE, UNLABEL]],
  ['does not go back without room', { since: [...MOVED, ...fillD2(9)] }, /no longer has room for the 10/],
  [
    'does not go back into room that another has taken',
    { since: [INIT, ADD, five(0), five(5), ...fillD2(9)] },
    /no longer has room for the 5/,
  ],
  ['does not go back to a disk that has been shrunk', { since: [...MOVED, SMALL_D2] }, /no longer has room/],
  [
    'goes back into room that smaller metadata gives',
    { host: second, since: [...MOVED, maxSize(2048 * 1024), SMALL_D2] },
    ['vgmodify -a -S 1t /dev/vg01', BACK, REDUCE, UNLABEL],
  ],
  [
    'does not go back to a disk that has left a 2.x group',
    { host: second, since: [...MOVED, maxSize(2048 * 1024), `vgreduce vg01 ${D2}`] },
    /no longer has room/,
  ],
  ['does not go back to a disk that has left', { since: [...MOVED, `vgreduce vg01 ${D2}`] }, /no longer has room/],
  ['that somebody has taken back needs nothing', { since: [...MOVED, `pvmove ${D3} ${D1}`] }, [REDUCE, UNLABEL]],
  ['to a disk that has left needs nothing', { since: [...MOVED, `pvmove ${D3} ${D1}`, REDUCE] }, [UNLABEL]],
  [
    'goes back to a disk that forbids allocation',
    { first: [`pvchange -x n ${D2}`], since: MOVED },
    [`pvchange -x y ${D2}`, BACK, `pvchange -x n ${D2}`, REDUCE, UNLABEL],
  ],
]);

const GROW = { kind: 'grow', disk: D2, reach: 101, metadataMiB: null };
const SHRINK = { kind: 'shrink', disk: D2, sizeMiB: 2048 };
const [TRIM, REGROW] = [`vgmodify -a -C 1601m /dev/vg01 ${R2}`, `vgmodify -a -E /dev/vg01 ${R2}`];
const lun = (mib: number) => (sim) => sim.resizeDisk('disk2', mib);
const LEAVES = [`pvmove ${D2} ${D1}`, `vgreduce vg01 ${D2}`];
table('a disk', inverses, [
  ['that was grown is trimmed', { host: grown, since: [GROW] }, [TRIM]],
  [
    'that was grown is trimmed up to its data',
    { host: grown, since: [GROW, `lvextend -l 100 /dev/vg01/logs ${D2}`] },
    [TRIM],
  ],
  [
    'that was grown keeps new data',
    { host: grown, since: [GROW, `lvextend -l 101 /dev/vg01/logs ${D2}`] },
    /data in the part that it gained/,
  ],
  ['that did not grow is not trimmed', { host: grown, since: [ineffective(GROW)] }, []],
  ['that was grown and has left needs nothing', { host: grown, since: [GROW, ...LEAVES] }, []],
  [
    'that was shrunk grows back, and no further',
    { since: [SHRINK] },
    [REGROW, `vgmodify -a -C 4081m /dev/vg01 ${R2}?`],
  ],
  ['that was shrunk grows back into just enough LUN', { since: [SHRINK, lun(4080)] }, [REGROW]],
  ['that was shrunk does not grow beyond its LUN', { since: [SHRINK, lun(4079)] }, /too small for the 255 extents/],
  ['that was shrunk and has left needs nothing', { since: [SHRINK, ...LEAVES] }, []],
  ['that did not shrink needs nothing', { since: [ineffective(SHRINK)] }, []],
]);

const flag = (kind: string, on: boolean) => ({ kind, disk: D3, on, offline: false });
const EIGHT = limits({ maxLogicalVolumes: 8 });
const offline = (step) => [...outageFor({ ...step, offline: true }), { ...step, offline: true }, ACTIVATE];
const LIMIT_BACK = 'vgmodify -a -l 3 /dev/vg01';
const shrunk = (extents: number, disk = R2) => `vgmodify -a -C ${16 * extents + 1}m vg01 ${disk}`;
const REGAINED = [`${REGROW}?`, `vgmodify -a -C 4081m /dev/vg01 ${R2}?`];
table('extents that a disk has lost since a step', inverses, [
  ['come back, if the step may have taken them', { since: [EIGHT, shrunk(254)] }, [LIMIT_BACK, ...REGAINED]],
  ['stay away, if somebody has shrunk the disk', { since: [EIGHT, shrunk(253)] }, [LIMIT_BACK]],
  [
    'stay away, if the run has shrunk only another disk',
    { since: [EIGHT, ineffective({ ...SHRINK, disk: D1 }), shrunk(253)] },
    [LIMIT_BACK],
  ],
  [
    'stay away, if the run has shrunk the disk only earlier',
    { since: [refused(SHRINK), EIGHT, shrunk(253)] },
    [LIMIT_BACK],
  ],
  [
    'stay away, if the run has only set a flag of the disk',
    { since: [EIGHT, { kind: 'set-allocatable', disk: D2, on: false }, shrunk(253)] },
    [`pvchange -x y ${D2}`, LIMIT_BACK],
  ],
  ['are none, if somebody has grown it', { host: grown, since: [EIGHT, INIT, REGROW] }, [UNLABEL, LIMIT_BACK]],
  [
    'are none, if it was smaller only before',
    { host: grown, since: [GROW, EIGHT, lun(8192), REGROW] },
    [LIMIT_BACK, TRIM],
  ],
  ['are none after a shrink without effect', { host: grown, since: [ineffective(SHRINK), REGROW] }, []],
  ['may be back already', { since: [SHRINK, INIT, REGROW] }, [UNLABEL]],
  ['may have left with their disk', { since: [SHRINK, INIT, ...LEAVES] }, [UNLABEL]],
  ['are sought on a LUN of unknown size', { since: [SHRINK], failing: [`diskinfo ${R2}`] }, [REGROW, REGAINED[1]]],
  [
    'come back after a new boot area',
    { host: three, since: [flag('set-bootable', true), shrunk(254)] },
    [`vgmodify -B n -a /dev/vg01 ${R3}`, ...REGAINED],
  ],
  [
    'cannot come back on an update without online changes',
    { host: three, since: [...offline(EIGHT), ...offline(flag('set-bootable', true)).slice(2), shrunk(254)] },
    [`vgmodify -B n /dev/vg01 ${R3}`, 'vgmodify -l 3 /dev/vg01'],
  ],
  ['are not missed for an earlier loss', { host: grown, since: [GROW, EIGHT] }, [LIMIT_BACK, TRIM]],
  [
    'come back, though the run has shrunk the disk further',
    { since: [EIGHT, shrunk(254), SHRINK] },
    [REGROW, `vgmodify -a -C 4065m /dev/vg01 ${R2}?`, LIMIT_BACK, ...REGAINED],
  ],
  [
    'come back, though a later step has made up for them',
    { since: [EIGHT, shrunk(254), GROW] },
    [`vgmodify -a -C 4065m /dev/vg01 ${R2}`, LIMIT_BACK, ...REGAINED],
  ],
  [
    'come back, if a lower limit has cut them off',
    { since: [limits({ maxExtentsPerVolume: 200 })] },
    ['vgmodify -a -e 1016 /dev/vg01', ...REGAINED.map((line) => line.replace('disk2', 'disk1')), ...REGAINED],
  ],
  ['are not missed on a disk that was only shrunk and grown', { since: [SHRINK, `vgmodify -a -E vg01 ${R2}`] }, []],
]);

const withFlag = (name: string) => three.replace(`${D3}]`, `{ path: ${D3}, ${name}: true }]`);
table('a flag', inverses, [
  ['is set back', { host: three, since: [flag('set-allocatable', false)] }, [`pvchange -x y ${D3}`]],
  [
    'is set back on a disk with data',
    { host: three, first: [FILL_D3], since: [flag('set-allocatable', false)] },
    [`pvchange -x y ${D3}`],
  ],
  [
    'is set back twice',
    { host: three, since: [flag('set-allocatable', false), flag('set-allocatable', true)] },
    [`pvchange -x n ${D3}`, `pvchange -x y ${D3}`],
  ],
  ['that is back needs nothing', { host: three, since: [flag('set-allocatable', false), `pvchange -x y ${D3}`] }, []],
  ['of a disk that has left needs nothing', { host: three, since: [flag('set-allocatable', false), REDUCE] }, []],
  [
    'makes an empty disk a spare again',
    { host: withFlag('spare'), since: [flag('set-spare', false)] },
    [`pvchange -z y ${D3}`],
  ],
  [
    'makes no spare of a disk with data',
    { host: withFlag('spare'), since: [flag('set-spare', false), FILL_D3] },
    /now holds extents/,
  ],
  [
    'takes a new boot area off a disk with data',
    { host: three, since: [flag('set-bootable', true), FILL_D3] },
    [`vgmodify -B n -a /dev/vg01 ${R3}`],
  ],
  [
    'that took a boot area off is one-way',
    { host: withFlag('bootable'), since: [flag('set-bootable', false)] },
    ['one-way'],
  ],
  [
    'that did not take the boot area off is not',
    { host: withFlag('bootable'), since: [ineffective(flag('set-bootable', false))] },
    [],
  ],
]);

const moreDisks = limits(
  { maxPhysicalVolumes: 20 },
  { from: { maxLogicalVolumes: 3, maxPhysicalVolumes: 2, maxExtentsPerVolume: 1016 } },
);
const TWO = hostWith().replace('maxLogicalVolumes: 3', 'maxLogicalVolumes: 3\n    maxPhysicalVolumes: 2');
const LARGE = hostWith().replace('maxLogicalVolumes: 3', 'maxLogicalVolumes: 3\n    maxExtentsPerVolume: 1016');
const longer = (used: number) => [
  (sim) => sim.resizeDisk('disk2', 20_000),
  limits({ maxExtentsPerVolume: 2000 }),
  `vgmodify -a -E vg01 ${R2}`,
  `lvextend -l ${used} /dev/vg01/logs ${D2}`,
];
const volumes = (count: number) => Array.from({ length: count }, () => 'lvcreate -l 1 vg01');
const NINE = limits({ maxLogicalVolumes: 9 });
table('a limit', inverses, [
  ['is set back', { host: TWO, since: [moreDisks] }, ['vgmodify -a -p 2 /dev/vg01']],
  ['is not set below the disks', { host: TWO, since: [moreDisks, LABEL, EXTEND] }, /now has 3 disks/],
  ['is set back to just the volumes', { since: [NINE, ...volumes(1)] }, ['vgmodify -a -l 3 /dev/vg01']],
  ['is not set below the volumes', { since: [NINE, ...volumes(2)] }, /has the number 4/],
  ['is set back to just the data', { host: LARGE, since: longer(1016) }, ['vgmodify -a -e 1016 /dev/vg01']],
  ['is not set below the data', { host: LARGE, since: longer(1017) }, /data beyond extent 1015/],
  ['that is back needs nothing', { since: [NINE, 'vgmodify -a -l 3 vg01'] }, []],
  ['that somebody has changed stays', { since: [NINE, 'vgmodify -a -l 8 vg01'] }, /changed the limits since/],
  [
    'is set back twice',
    { since: [NINE, limits({ maxLogicalVolumes: 20 }, { from: NINE.to })] },
    ['vgmodify -a -l 9 /dev/vg01', 'vgmodify -a -l 3 /dev/vg01'],
  ],
]);

const [SIZE, SMALLER] = [maxSize(2048 * 1024), maxSize(512 * 1024)];
const ONE_T = 'vgmodify -a -S 1t /dev/vg01';
const sizes = async (told) => {
  const all = await inverses(told);
  return typeof all === 'string' ? all : all.map((line) => line.replace(/-C \w+/, '-C SIZE'));
};
const GROWN_2X = second.replace(`${D2}]`, `{ path: ${D2}, extents: 100 }]`);
const TRIMMED = `vgmodify -a -C SIZE /dev/vg01 ${R2}`;
table('a maximum size', sizes, [
  ['is set back', { host: second, since: [SIZE] }, [ONE_T]],
  ['that is back needs nothing', { host: second, since: [SIZE, ONE_T] }, []],
  [
    'that somebody has changed stays',
    { host: second, since: [SIZE, 'vgmodify -a -S 3t vg01'] },
    /changed the maximum size to 3t/,
  ],
  [
    'that the host rounded is set back',
    { host: second, since: [ineffective(SIZE), 'vgmodify -a -S 3t vg01'] },
    [ONE_T],
  ],
  [
    'that was killed and that somebody has changed stays',
    { host: second, since: [killed(SIZE, 1), 'vgmodify -a -S 3t vg01'] },
    /changed the maximum size/,
  ],
  [
    'is not taken for rounded because another step had no effect',
    { host: second, since: [ineffective(INIT), SIZE, 'vgmodify -a -S 3t vg01'] },
    /changed the maximum size/,
  ],
  [
    'that was lowered gives a disk that was grown since its extents back',
    { host: GROWN_2X, since: [SMALLER, GROW] },
    [TRIMMED, ONE_T, `${REGROW}?`, `${TRIMMED}?`],
  ],
  [
    'that was lowered regrows no other disk',
    { host: second, since: [SMALLER, { kind: 'set-allocatable', disk: D2, on: false }] },
    [`pvchange -x y ${D2}`, ONE_T],
  ],
  [
    'that is lowered again may give a disk extents',
    { host: GROWN_2X, since: [ineffective(GROW), SIZE] },
    [ONE_T, TRIMMED],
  ],
  ['that was raised takes none', { host: GROWN_2X, since: [SIZE, GROW] }, [TRIMMED, ONE_T]],
]);

const between = (from: string, to: string) => {
  const step = { ...MIGRATE, from, to };
  return [...outageFor(step), step, ACTIVATE];
};
const again = (version: string) => ['vgchange -a n vg01', `vgversion -V ${version} vg01`, 'vgchange -a y vg01'];
table(
  'the size that an inverse expects',
  async ({ reading, run }) =>
    (await planUndo(reading, run, await readGroup(reading, 'vg01'))).intentions.at(-1).action.from,
  [
    ['is the rounded one', { host: second, since: [ineffective(SIZE), 'vgmodify -a -S 3t vg01'] }, 3 * 1024 ** 2],
    ['is any after a migration', { host: second, since: [...between('2.1', '2.2'), 'vgmodify -a -S 3t vg01'] }, null],
  ],
);

table('a migration', sizes, [
  [
    'goes back twice',
    { host: hostWith({ version: '2.0' }), since: [...between('2.0', '2.1'), ...between('2.1', '2.2').slice(2)] },
    ['vgversion -V 2.1 /dev/vg01', 'vgversion -V 2.0 /dev/vg01'],
  ],
  [
    'that a rollback has undone needs nothing',
    { host: second, since: [...between('2.1', '2.2'), DEACTIVATE, { ...MIGRATE, from: '2.2', undoes: 7 }, ACTIVATE] },
    [],
  ],
  ['from 1.0 is one-way', { since: between('1.0', '2.1') }, ['one-way']],
  [
    'from 1.0 leaves a later size to chance',
    { since: [...between('1.0', '2.1'), { ...SIZE, from: null }] },
    ['vgmodify -a -S 254g /dev/vg01?', 'one-way'],
  ],
  ['between 2.x versions goes back', { host: second, since: between('2.1', '2.2') }, ['vgversion -V 2.1 /dev/vg01']],
  [
    'leaves a disk that somebody has shrunk',
    { host: second, since: [...between('2.1', '2.2'), shrunk(100)] },
    ['vgversion -V 2.1 /dev/vg01'],
  ],
  [
    'from 1.0 is not restored over a disk that somebody has shrunk',
    { since: [...between('1.0', '2.1'), shrunk(100)], run: { restoreVersion: true } },
    /disk2 has lost more extents/,
  ],
  ['that is back needs nothing', { host: second, since: [...between('2.1', '2.2'), ...again('2.1')] }, []],
  [
    'that has been overtaken stays',
    { host: second, since: [...between('2.1', '2.2'), ...again('2.0')] },
    /migrated to 2.0 since/,
  ],
  [
    'does not go back with a snapshot',
    {
      host: second,
      since: between('2.1', '2.2'),
      edited: { 'vgdisplay -v /dev/vg01': [/(LV Status +available\/syncd)/, '$1, snapshot'] },
    },
    /now has snapshots/,
  ],
]);

const REGROUP = { kind: 'set-disk-groups', from: {}, to: { a: [D1] }, text: pvg('PVG a', D1) };
const JOINED = writing('/etc/lvmpvg', pvg('PVG a', D1, D3));
const TEE = 'tee /etc/lvmpvg';
table('a PVG', inverses, [
  ['is set back', { since: [REGROUP], run: FINISHED }, [TEE]],
  [
    'that somebody has joined since the run stays',
    { host: three, since: [REGROUP, JOINED], run: FINISHED },
    /has put \/dev\/disk\/disk3 into/,
  ],
  ['that somebody has joined during the run is set back', { host: three, since: [REGROUP, JOINED] }, [TEE]],
  [
    "that the run's own disk has joined is set back",
    { since: [REGROUP, INIT, ADD, JOINED], run: FINISHED },
    [REDUCE, UNLABEL, TEE],
  ],
  [
    'is set back twice',
    { since: [REGROUP, { ...REGROUP, from: { a: [D1] }, to: { b: [D1] }, text: pvg('PVG b', D1) }], run: FINISHED },
    [TEE, TEE],
  ],
]);

test.run();
