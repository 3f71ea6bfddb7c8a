import { test } from 'uvu';
import * as assert from 'uvu/assert';
import type { RecoveryRequest } from '../../src/engine/manager.js';
import { recover } from '../../src/lvm2/recovery.js';
import { backUp, checkpoint, prepare } from '../../src/lvm2/steps/prepare.js';
import type { LvmAction } from '../../src/lvm2/steps/actions.js';
import { precheck } from '../../src/lvm2/steps/checks.js';
import {
  BACK,
  BLANK,
  create,
  extentSize,
  KILLED,
  limit,
  move,
  NO_GROUP,
  on,
  readingOf,
  REFUSED,
  REMOVE,
  resize,
  runOf,
  type Past,
} from './memory.js';

const disks = (...wants) => ({
  physicalVolumes: wants.map((want) =>
    typeof want === 'string' ? { path: `/dev/${want}` } : { ...want, path: `/dev/${want.path}` },
  ),
});

async function requestOf(direction: string, declared: object, past: readonly Past[], first: object) {
  const desired = { name: 'vg1', state: 'present', allow: [], ...declared };
  return { ...(await runOf(first, past)), desired, direction } as unknown as RecoveryRequest<LvmAction>;
}

/** A course in brief: its commands, and the codes of all else. Its first step must pass its own guard. */
async function course(direction: string, declared: object, now: object, past: readonly Past[], first = {}) {
  const request = await requestOf(direction, declared, past, first);
  const { steps, blockers, warnings, oneWay, final } = await recover(readingOf(now), request);
  if (steps.length > 0) assert.equal(await precheck(readingOf(now), steps[0], request), [steps[0]]);
  return [
    ...steps.map(({ command }) => command.join(' ').replace(/\/dev\/| --(interval 1|yes --\w+)/g, '')),
    ...[...blockers, ...warnings, ...(oneWay ? [oneWay] : [])].map(({ code }) => code),
    ...(final ? [] : ['...']),
  ].join('; ');
}

type Undo = [expected: string, now: object, past: Past[], first?: object];
type Finish = [expected: string, declared: object, now: object, past: Past[], first?: object];

function undoing(name: string, rows: Undo[]) {
  test(`rollback: ${name}`, async () => {
    for (const [expected, ...given] of rows)
      assert.is(await course('back', {}, ...given), expected, JSON.stringify(given));
  });
}

function finishing(name: string, rows: Finish[]) {
  test(`resume: ${name}`, async () => {
    for (const [expected, ...given] of rows)
      assert.is(await course('forward', ...given), expected, JSON.stringify(given));
  });
}

const [OUTGROWN, MEANWHILE, OVERTAKEN] = ['undo-no-longer-fits', 'changed-meanwhile', 'step-no-longer-fits'];
const [INIT, ADD, DROP] = [on('init-disk', 'd'), on('add-disk', 'd'), on('remove-disk', 'b')];
const CLOSE = on('set-allocatable', 'a', { on: false });
const [LABELLED, JOINED, DROPPED] = [{ d: { label: 'D' } }, { d: { label: 'D', group: 'vg1' } }, { b: { group: '' } }];
const STRANGER = { c: { group: 'vg1' } };
const CREATED = { ...NO_GROUP, ...JOINED };
const MOVE = move('a', 2, 3, 'b', 5);
const MOVING = {
  vg1: { moves: { '[pvmove0]': '/dev/a' } },
  a: { holds: ['[pvmove0] 2 3', 'x 9 1'] },
  b: { holds: ['[pvmove0] 5 3'] },
};

test('rollback undoes a command that worked, or was killed, and never one that LVM refused', async () => {
  for (const [inverse, now, action, first] of [
    ['pvremove d', LABELLED, INIT],
    ['vgreduce vg1 d', JOINED, ADD],
    ['vgextend vg1 b', DROPPED, DROP],
    ['vgchange --logicalvolume 0 vg1', { vg1: { maxLv: 9 } }, limit(0, 9)],
    ['vgchange --maxphysicalvolumes 0 vg1', { vg1: { maxPv: 9 } }, limit(0, 9, 'maxPhysicalVolumes')],
    ['vgchange --physicalextentsize 4m vg1', { vg1: { extent: 2 } }, extentSize(4, 2)],
    ['pvchange --allocatable y a', { a: { closed: true } }, CLOSE],
    ['pvresize 61m a', { a: { used: 21 } }, resize('a', 61, 21)],
    ['vgremove vg1', CREATED, create('d'), NO_GROUP],
  ] as [string, object, LvmAction, object?][]) {
    for (const how of [{}, KILLED, { ...REFUSED, workedAnyway: true }])
      assert.is(await course('back', {}, now, [[action, how]], first), inverse);
    assert.is(await course('back', {}, now, [[action, REFUSED]], first), first ? MEANWHILE : '', inverse);
    assert.is(await course('back', {}, first ?? {}, [[action, KILLED]], first), '', inverse);
  }
});

undoing("only the run's own labels go, and only from disks that nobody uses", [
  ['vgreduce vg1 d; pvremove d', JOINED, [INIT, ADD]],
  ['', { d: { label: 'X' } }, [INIT, ADD]],
  ['', { d: { label: 'X' } }, [INIT, [INIT, REFUSED]]],
  ['pvremove d', LABELLED, [[INIT, REFUSED], INIT, limit(0, 9), [on('add-disk', 'c'), REFUSED]]],
  ['', LABELLED, [[INIT, { ...REFUSED, workedAnyway: true, n: 0 }]]],
  ['vgreduce vg1 d', JOINED, [[ADD, { ...REFUSED, workedAnyway: true, n: 0 }]]],
  ['pvremove c', { c: { label: 'D' } }, [INIT, ADD]],
  [MEANWHILE, JOINED, [INIT]],
  [MEANWHILE, JOINED, [INIT, ADD, [on('remove-disk', 'd'), BACK]]],
  [MEANWHILE, { d: { label: 'D', group: 'other' } }, [INIT, ADD]],
  [MEANWHILE, { d: { label: 'D', signature: 'xfs' } }, [INIT]],
  ['vgreduce vg1 c; pvremove d', { ...STRANGER, d: { label: 'D', unreadable: true } }, [on('add-disk', 'c'), INIT]],
]);

undoing('disks that others added, took or changed stay so', [
  ['vgreduce vg1 d', { ...JOINED, ...STRANGER, ...DROPPED }, [ADD]],
  [OUTGROWN, { b: { group: 'other' } }, [DROP]],
  [OUTGROWN, { b: { label: 'X', group: '' } }, [DROP]],
  ['', { b: { closed: true, used: 21 } }, [DROP]],
  ['', DROPPED, [DROP, [on('add-disk', 'b'), BACK]]],
  ['vgextend vg1 b; pvresize 21m b; pvchange --allocatable n b', DROPPED, [DROP], { b: { used: 21, closed: true } }],
  [
    'pvresize 21m b; pvchange --allocatable n b',
    {},
    [DROP, [on('add-disk', 'b'), BACK]],
    { b: { used: 21, closed: true } },
  ],
  ['', { a: { closed: true, used: 21 } }, [CLOSE, [on('set-allocatable', 'a', { on: true }), BACK]]],
  [OUTGROWN, { a: { used: 41 } }, [resize('a', 61, 21)]],
  [OUTGROWN, { a: { used: 41 } }, [resize('a', 21, null)], { a: { used: 21 } }],
  ['pvresize 21m a', { a: { lun: 128 } }, [resize('a', 21, null)], { a: { used: 21 } }],
  ['pvresize 21m a', { a: { lun: 128, used: 125 } }, [resize('a', 21, null)], { a: { used: 21 } }],
  ['', {}, [resize('a', 61, 21)]],
  ['pvresize 41m a', { a: { used: 21 } }, [resize('a', 41, 21)]],
]);

undoing('a setting goes back to what the run changed it from, unless somebody has changed it again', [
  [OUTGROWN, { vg1: { maxLv: 7 } }, [limit(0, 9)]],
  ['', {}, [limit(0, 9)]],
  ['', { vg1: { maxLv: 9 } }, [limit(0, 9), [limit(9, 0), BACK]]],
  ['vgchange --logicalvolume 0 vg1', { vg1: { maxLv: 9 } }, [limit(0, 9), [limit(9, 0), { ...BACK, ...KILLED }]]],
  ['vgchange --logicalvolume 7 vg1', { vg1: { maxLv: 9, maxPv: 5 } }, [limit(7, 9)]],
  [OUTGROWN, { vg1: { maxPv: 3 }, ...STRANGER }, [limit(2, 3, 'maxPhysicalVolumes')], { vg1: { maxPv: 2 } }],
  ['group-exported', { vg1: { maxLv: 9, attr: 'wzx-n-' } }, [limit(0, 9)]],
]);

undoing("a group goes only while it is wholly the run's", [
  ['vgremove vg1; pvremove d', CREATED, [INIT, create('d')], NO_GROUP],
  [OUTGROWN, { ...CREATED, ...STRANGER }, [create('d')], NO_GROUP],
  [OUTGROWN, { ...CREATED, vg1: { maxLv: 7 } }, [create('d')], NO_GROUP],
  [OUTGROWN, { ...NO_GROUP, d: { ...JOINED.d, holds: ['late 0 1'] } }, [create('d')], NO_GROUP],
  [`pvremove d; ${MEANWHILE}`, LABELLED, [INIT], NO_GROUP],
  ['one-way', NO_GROUP, [REMOVE]],
  [`${MEANWHILE}; one-way`, { vg1: { uuid: 'H' } }, [REMOVE]],
  ['group-unlisted', NO_GROUP, [[REMOVE, REFUSED]]],
  ['group-unlisted', { vg1: { uuid: 'H', maxLv: 9 } }, [limit(0, 9)]],
  ['output-inconsistent', { report: '' }, []],
]);

const TO_D = move('b', 0, 3, 'd', 0);
const onD = (...holds: string[]) => ({ d: { ...JOINED.d, holds } });
undoing("only the run's own data moves back, and not to somebody else's disk", [
  ['pvmove d:0-2 b:0-2; vgreduce vg1 d', onD('data 0 3'), [ADD, TO_D]],
  [
    'pvmove d:0-2 a:1-3; vgreduce vg1 d',
    { ...onD('data 0 3'), a: { holds: ['x 0 1'] }, ...DROPPED, ...STRANGER },
    [ADD, TO_D],
  ],
  [OUTGROWN, onD('data 0 4'), [ADD, TO_D]],
  [OUTGROWN, onD('data 0 3'), [ADD, [TO_D, REFUSED]]],
  [OUTGROWN, onD('data 0 3'), [ADD, TO_D, [move('d', 0, 1, 'b', 0), BACK]]],
  [
    'pvmove d:0-2 b:0-2; vgreduce vg1 d',
    onD('data 0 3'),
    [ADD, TO_D, [move('d', 0, 1, 'b', 0), { ...BACK, ...KILLED }]],
  ],
  ['pvmove --abort a; ...', MOVING, [[MOVE, KILLED]]],
  [
    'pvmove --abort a; ...',
    MOVING,
    [
      [MOVE, KILLED],
      [on('abort-move', 'a'), KILLED],
    ],
  ],
  ...[
    [],
    [MOVE],
    [[MOVE, REFUSED]],
    [[MOVE, KILLED], on('abort-move', 'a')],
    [[MOVE, KILLED], on('finish-move', 'a')],
  ].map((past): Undo => ['move-in-progress', MOVING, past as Past[]]),
  ...[
    move('a', 2, 3, 'b', 6),
    move('a', 2, 3, 'b', 4),
    move('a', 3, 3, 'b', 5),
    move('a', 2, 3, 'c', 5),
    move('b', 5, 3, 'a', 2),
  ].map((other): Undo => ['move-in-progress', MOVING, [[other, KILLED]]]),
  [
    'move-in-progress',
    {
      ...MOVING,
      vg1: { moves: { '[pvmove0]': '/dev/a', '[pvmove1]': '/dev/c' } },
      c: { group: 'vg1', holds: ['[pvmove1] 5 1'] },
    },
    [[MOVE, KILLED]],
  ],
]);

const ON_C = { ...MOVING, b: { label: 'X', group: '' }, c: { group: 'vg1', holds: ['[pvmove0] 5 3'] } };
undoing("a move that was cut short is known by its disks' labels, whatever their names are now", [
  ['pvmove --abort a; ...', { ...ON_C, c: { ...ON_C.c, label: 'B' } }, [[MOVE, KILLED]]],
  ['pvmove --abort a; ...', { ...ON_C, c: { ...ON_C.c, label: 'D' } }, [ADD, [move('a', 2, 3, 'd', 5), KILLED]]],
  ['pvmove --abort a; ...', ON_C, [[move('a', 2, 3, 'c', 5), KILLED]]],
  ['move-in-progress', ON_C, [[MOVE, KILLED]]],
  [
    'pvmove --abort b; ...',
    { ...MOVING, vg1: { moves: { '[pvmove0]': '/dev/b' } } },
    [[move('b', 5, 3, 'a', 2), KILLED]],
  ],
  ['move-in-progress', { ...MOVING, b: { holds: ['[pvmove0] 2 3'] } }, [[MOVE, KILLED]]],
]);

finishing("only the run's own label is vouched for", [
  ['vgextend vg1 d', disks('a', 'b', 'd'), LABELLED, [INIT]],
  ['disk-labelled', disks('a', 'b', 'd'), LABELLED, [[INIT, REFUSED]]],
  ['disk-labelled', disks('a', 'b', 'd'), { d: { label: 'X' } }, [INIT, [ADD, REFUSED]]],
  ['pvcreate d; vgextend vg1 d', disks('a', 'b', 'd'), {}, [[INIT, KILLED]]],
]);

finishing('disks that others added or took out stay so', [
  [`vgreduce vg1 b; ${MEANWHILE}`, disks('a'), STRANGER, []],
  [MEANWHILE, disks('a'), {}, [DROP]],
  ['vgreduce vg1 b', disks('a'), {}, [[DROP, KILLED]]],
  ['', disks('a', 'b', 'c'), STRANGER, []],
  [MEANWHILE, disks('a', 'b'), { b: BLANK }, []],
  [MEANWHILE, disks('a', 'b', 'd'), LABELLED, [INIT, ADD]],
  [
    `pvmove b:0-2 a:1-3; vgreduce vg1 b; ${MEANWHILE}`,
    disks('a'),
    { a: { holds: ['x 0 1'] }, b: { holds: ['data 0 3'] }, ...STRANGER },
    [],
  ],
]);

const RAISED = [[limit(2, 3, 'maxPhysicalVolumes')], { vg1: { maxPv: 2 } }] as [Past[], object];
const [SMALL, SHUT] = [disks({ path: 'a', size: 21 }, 'b'), disks({ path: 'a', allocatable: false }, 'b')];
finishing("somebody else's value stays, unless the run still owes a step for it", [
  ['vgchange --logicalvolume 9 vg1', { maxLogicalVolumes: 9 }, {}, [[limit(0, 9), KILLED]]],
  [`vgchange --logicalvolume 9 vg1; ${MEANWHILE}`, { maxLogicalVolumes: 9 }, { vg1: { maxLv: 7 } }, []],
  ['', { maxLogicalVolumes: 9 }, { vg1: { maxLv: 9 } }, []],
  [MEANWHILE, { maxLogicalVolumes: 9 }, { vg1: { maxLv: 7 } }, [limit(0, 9)]],
  [MEANWHILE, { maxLogicalVolumes: 0 }, { vg1: { maxLv: 7 } }, []],
  [MEANWHILE, { extentSizeMiB: 2 }, { vg1: { extent: 1 } }, [extentSize(4, 2)]],
  ['vgchange --maxphysicalvolumes 2 vg1', {}, { vg1: { maxPv: 3 } }, ...RAISED],
  ['vgchange --maxphysicalvolumes 2 vg1', { maxPhysicalVolumes: 2 }, { vg1: { maxPv: 3 } }, ...RAISED],
  ['', {}, { vg1: { maxPv: 8 } }, ...RAISED],
  ['', {}, { vg1: { maxPv: 3 }, ...STRANGER }, ...RAISED],
  ['limit-too-low', { maxPhysicalVolumes: 2 }, { vg1: { maxPv: 3 }, ...STRANGER }, ...RAISED],
  ['pvchange --allocatable n a', SHUT, {}, []],
  [MEANWHILE, SHUT, {}, [CLOSE]],
  ['pvchange --allocatable y a', disks('a', 'b'), { a: { closed: true } }, [CLOSE]],
  ['pvchange --allocatable n b', disks('a', 'b'), {}, [DROP, [on('add-disk', 'b'), BACK]], { b: { closed: true } }],
  [MEANWHILE, { maxLogicalVolumes: 9 }, {}, [[limit(0, 9), { ...REFUSED, workedAnyway: true }]]],
  [
    `vgchange --logicalvolume 9 vg1; ${MEANWHILE}`,
    { maxLogicalVolumes: 9 },
    { vg1: { maxLv: 7 } },
    [[limit(7, 9), KILLED]],
  ],
  [MEANWHILE, { maxPhysicalVolumes: 2 }, { vg1: { maxPv: 8 } }, ...RAISED],
  ['', disks('a', 'b'), { a: { used: 41 } }, []],
  ['pvresize 21m a', SMALL, {}, [[resize('a', 61, 21), KILLED]]],
  [`pvresize 21m a; ${MEANWHILE}`, SMALL, { a: { used: 41 } }, [[resize('a', 61, 21), KILLED]]],
  [`pvresize 21m a; ${MEANWHILE}`, SMALL, { a: { used: 41 } }, [resize('a', 61, 21), [resize('a', 21, 61), BACK]]],
  ['pvresize 21m d', disks('a', 'b', { path: 'd', size: 21 }), JOINED, [ADD]],
  ['pvresize 21m d', disks('a', 'b', { path: 'd', size: 21 }), JOINED, []],
  [MEANWHILE, disks('a', 'b', { path: 'd', size: 21 }), JOINED, [ADD, resize('d', 61, 21)]],
  ['pvresize 21m a', SMALL, {}, []],
  ['', SMALL, { a: { used: 21 } }, []],
  [`pvresize 21m a; ${MEANWHILE}`, SMALL, { a: { used: 41 } }, []],
  [MEANWHILE, SMALL, { a: { used: 41 } }, [resize('a', 61, 21)]],
  [MEANWHILE, SMALL, {}, [resize('a', 61, 21)]],
  [MEANWHILE, disks({ path: 'a', size: 'fill' }, 'b'), { a: { used: 41 } }, []],
]);

finishing('a group that somebody else made, or removed, stays so', [
  [OVERTAKEN, disks('a', 'b', 'c'), {}, [], NO_GROUP],
  [OVERTAKEN, disks('d'), { ...NO_GROUP, ...LABELLED }, [INIT, create('d')], NO_GROUP],
  ...[[[create('d'), KILLED]], [create('d'), [REMOVE, BACK]]].map((past): Finish => [
    'vgcreate --physicalextentsize 4m --maxphysicalvolumes 0 --maxlogicalvolumes 0 vg1 d',
    disks('d'),
    { ...NO_GROUP, ...LABELLED },
    [INIT, ...(past as Past[])],
    NO_GROUP,
  ]),
  ['', disks('d'), CREATED, [INIT, create('d')], NO_GROUP],
  ['vgremove vg1', { state: 'absent' }, {}, [[REMOVE, KILLED]]],
  ['', { state: 'absent' }, NO_GROUP, [REMOVE]],
  [OVERTAKEN, { state: 'absent' }, STRANGER, []],
  [MEANWHILE, { state: 'absent' }, { vg1: { uuid: 'H' } }, [REMOVE]],
]);

finishing('data goes where the reviewed plan would have put it', [
  ['pvmove a; ...', {}, MOVING, [[MOVE, KILLED]]],
  [
    'pvmove b:5-6 d:1-2; vgreduce vg1 b',
    disks('a', 'd'),
    { a: { holds: ['data 0 3'] }, b: { holds: ['more 5 2'] }, ...onD('x 0 1') },
    [ADD, [move('d', 1, 3, 'a', 0), BACK]],
  ],
  [
    'pvmove b:5-6 d:3-4; vgreduce vg1 b',
    disks('a', 'd'),
    { a: { holds: ['x 0 1'] }, b: { holds: ['more 5 2'] }, ...onD('data 0 3') },
    [ADD, TO_D],
  ],
  [
    'pvmove b:0-2 d:0-2; vgreduce vg1 b',
    disks('a', 'd', 'c'),
    { a: { holds: ['x 0 1'] }, b: { holds: ['data 0 3'] }, ...JOINED, ...STRANGER },
    [ADD, on('add-disk', 'c')],
  ],
]);

test("a resumed run is held to a goal that spares others' work", async () => {
  const goalOf = async (now: object, declared: object, past: Past[]) =>
    (await recover(readingOf(now), await requestOf('forward', declared, past, {}))).goal;
  assert.equal(
    (await goalOf(STRANGER, disks('a'), [])).physicalVolumes.map(({ path }) => path),
    ['/dev/a', '/dev/c'],
  );
  assert.is((await goalOf({ vg1: { maxLv: 7 } }, {}, [])).maxLogicalVolumes, undefined);
  assert.equal(await goalOf({ vg1: { uuid: 'H' } }, { state: 'absent' }, [REMOVE]), {
    name: 'vg1',
    state: 'present',
    allow: [],
  });
});

test("resume says whether somebody else's value stays", async () => {
  for (const [declared, now, step] of [
    [{ maxLogicalVolumes: 9 }, { vg1: { maxLv: 7 } }, limit(0, 9)],
    [SMALL, { a: { used: 41 } }, resize('a', 61, 21)],
  ] as const) {
    const warning = async (past: Past[]) =>
      (await recover(readingOf(now), await requestOf('forward', declared, past, {}))).warnings[0].message;
    assert.match(await warning([]), 'has yet to set it');
    assert.match(await warning([step]), 'left as it is');
  }
});

test('a group is not removed if it has changed between the plan and the checkpoint', async () => {
  const [step] = (await recover(readingOf(), await requestOf('forward', { state: 'absent' }, [], {}))).steps;
  for (const now of [STRANGER, { vg1: { maxLv: 7 } }])
    assert.match((await precheck(readingOf(now), step, await runOf(now, [])))['message'], 'has changed the group');
});

test('a volume that has been deactivated since is not moved, unless a reboot explains it', async () => {
  const [now, first] = [onD('data 0 3'), { b: { holds: ['data 0 3'] }, active: ['data'] }];
  assert.is(await course('back', {}, now, [ADD, TO_D], first), 'volume-deactivated');
  const request = { ...(await requestOf('back', {}, [ADD, TO_D], first)), rebooted: true };
  assert.is((await recover(readingOf(now), request)).steps[0].action.kind, 'move');
});

test('a rollback needs consent only to move data, and says when it cannot prove a label', async () => {
  const stepsOf = async (now: object, past: Past[]) =>
    (await recover(readingOf(now), await requestOf('back', {}, past, {}))).steps;
  const steps = await stepsOf(onD('data 0 3'), [INIT, ADD, TO_D]);
  assert.equal(
    steps.map(({ needs }) => needs),
    [['move-data'], [], []],
  );
  assert.is(steps[2].reason, 'Take the label off /dev/d');
  assert.match((await stepsOf(LABELLED, [INIT]))[0].reason, 'the journal lacks its UUID');
});

test("LVM's backup is renewed as a runner leaves, after a command that may not have written it", async () => {
  const due = async (how: object, now = {}, next?: LvmAction) =>
    backUp(readingOf(now), await requestOf('back', {}, [DROP, [limit(0, 9), how]], {}), next);
  for (const how of [KILLED, { ...REFUSED, workedAnyway: true }]) assert.equal(await due(how), ['vgcfgbackup', 'vg1']);
  assert.equal(
    [await due({}), await due(REFUSED), await due(KILLED, NO_GROUP), await due(KILLED, {}, DROP)],
    [null, null, null, null],
  );
});

test('a run keeps the group without its extent map or inactive volumes, and each step the label of its disk', async () => {
  const vg1 = { name: 'vg1', state: 'present', allow: [] } as const;
  const { data, commands } = await checkpoint(readingOf({ a: { holds: ['data 0 1'] } }), vg1, 'run/first');
  assert.equal([data['group'].volumes, data['group'].disks[0].segments], [[], []]);
  assert.equal(commands, [['vgcfgbackup', '--file', 'run/first.conf', 'vg1']]);
  assert.equal(await checkpoint(readingOf(NO_GROUP), vg1, ''), { data: { group: null }, commands: [] });
  assert.is(
    await checkpoint(readingOf({ report: '' }), vg1, '').catch(({ problems }) => problems[0].code),
    'output-inconsistent',
  );
  const evidence = await Promise.all(
    [DROP, on('add-disk', 'c'), INIT, REMOVE].map((action) => prepare(readingOf(), action)),
  );
  assert.equal(
    evidence.map((each) => each.data),
    ['B', 'C', null, null],
  );
});

test.run();
