import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { labelledDisks } from '../../src/lvm2/read/group.js';
import { readHost } from '../../src/lvm2/read/host.js';
import { HOST_QUERIES, isRead } from '../../src/lvm2/read/queries.js';
import type { LvmAction } from '../../src/lvm2/steps/actions.js';
import { toStep } from '../../src/lvm2/steps/table.js';
import { postcheck, precheck, watch } from '../../src/lvm2/steps/checks.js';
import { notePlannedLabels } from '../../src/lvm2/steps/uuids.js';
import {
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

/** The step was planned on the host `first`, where the run began. The host is `now` after the commands `past`. */
async function verdict(action: LvmAction, now: object, past: readonly Past[] = [], first = {}) {
  const step = toStep({ ...action }, '');
  notePlannedLabels([step], labelledDisks(await readHost(readingOf(first))));
  const refined = await precheck(readingOf(now), step, await runOf(first, past));
  if (!('code' in refined)) return refined.length === 0 ? 'skipped' : refined[0] === step && 'runs';
  return refined.code === 'step-no-longer-fits'
    ? refined.message.replace(/.*fits the host: |\/dev\/|\.$/g, '')
    : refined.code;
}

type Row = [string, ...Parameters<typeof verdict>];

function table(name: string, rows: Row[]) {
  test(name, async () => {
    for (const [expected, ...given] of rows) assert.is(await verdict(...given), expected, JSON.stringify(given));
  });
}

const LABELLED = [on('init-disk', 'd')];
const DATA = { a: { holds: ['data 2 3'] } };
const MOVE = move('a', 2, 3, 'b', 5);
const MOVING = {
  vg1: { moves: { '[pvmove0]': '/dev/a' } },
  a: { holds: ['[pvmove0] 2 3'] },
  b: { holds: ['[pvmove0] 5 3'] },
};
const ANOTHER = { vg1: { uuid: 'H' } };

table('no step runs on a group that is unreadable, protected, moving data or another of its name', [
  ['output-inconsistent', limit(0, 9), { report: '' }],
  ['group-exported', limit(0, 9), { vg1: { attr: 'wzx-n-' } }],
  ['move-in-progress', limit(0, 9), MOVING],
  ['move-in-progress', limit(0, 9), MOVING, [[MOVE, KILLED]]],
  ['the group does not exist', limit(0, 9), NO_GROUP],
  ['the group does not exist', on('add-disk', 'c'), NO_GROUP],
  ...[limit(0, 9), limit(9, 0), on('init-disk', 'd'), on('add-disk', 'c'), on('remove-disk', 'c'), REMOVE].map(
    (action): Row => ['vg1 is another group of that name', action, ANOTHER],
  ),
  ['vg1 is another group of that name', on('add-disk', 'c'), {}, [], NO_GROUP],
  ['vg1 is another group of that name', on('add-disk', 'c'), {}, [[create('a'), REFUSED]], NO_GROUP],
  ['vg1 is another group of that name', on('add-disk', 'c'), {}, [create('d')], NO_GROUP],
  ['vg1 is another group of that name', on('add-disk', 'c'), {}, [create('a'), REMOVE], NO_GROUP],
  ['runs', on('add-disk', 'c'), {}, [create('a'), [REMOVE, KILLED]], NO_GROUP],
  ['runs', on('add-disk', 'c'), {}, [[create('a'), KILLED]], NO_GROUP],
]);

table('a disk is labelled only while it is blank, and joins only with the label that was meant', [
  ['runs', on('init-disk', 'd'), {}],
  ['runs', on('init-disk', 'd'), NO_GROUP, [], NO_GROUP],
  ["d has an LVM label, and may be meant for another host's group", on('init-disk', 'd'), { d: { label: 'X' } }],
  ['d has a signature or partition table: xfs', on('init-disk', 'd'), { d: { signature: 'xfs' } }],
  ['runs', on('add-disk', 'c'), {}],
  ['c has another label', on('add-disk', 'c'), { c: { label: 'X' } }],
  ['c has no LVM label', on('add-disk', 'c'), { c: BLANK }],
  ['c is in the group other', on('add-disk', 'c'), { c: { group: 'other' } }],
  ['skipped', on('add-disk', 'c'), { c: { group: 'vg1' } }],
  ['runs', on('add-disk', 'd'), { d: { label: 'D' } }, LABELLED],
  ['d has another label', on('add-disk', 'd'), { d: { label: 'X' } }, [...LABELLED, [on('add-disk', 'd'), REFUSED]]],
  ['d has another label', on('add-disk', 'd'), { c: { label: 'Y' }, d: { label: 'X' } }, [on('init-disk', 'c')]],
  ['runs', on('add-disk', 'd'), { d: { label: 'D' } }, [on('init-disk', 'c'), ...LABELLED]],
  ['runs', create('c'), NO_GROUP, [], NO_GROUP],
  ['c has another label', create('c'), { ...NO_GROUP, c: { label: 'X' } }, [], NO_GROUP],
  ['the group exists', create('a'), {}],
]);

table('only the label that was meant is removed, from a disk that is free', [
  ['runs', on('wipe-label', 'c'), {}],
  ['runs', on('wipe-label', 'c'), { vg1: { uuid: 'H', attr: 'wzx-n-' } }],
  ['skipped', on('wipe-label', 'c'), { c: { label: 'X' } }],
  ['skipped', on('wipe-label', 'c'), { c: BLANK }],
  ['skipped', on('wipe-label', 'c'), { c: { group: 'other' } }],
  ['c has a signature or partition table: xfs', on('wipe-label', 'c'), { c: { signature: 'xfs' } }],
]);

table('a disk or a group goes only while it is empty, and the one that was meant', [
  ['runs', on('remove-disk', 'a'), {}],
  ['the disk holds data', on('remove-disk', 'a'), DATA],
  ['a has another label', on('remove-disk', 'a'), { a: { label: 'X' } }],
  ['skipped', on('remove-disk', 'a'), { a: { group: 'other' } }],
  ['runs', REMOVE, {}],
  ['skipped', REMOVE, NO_GROUP],
  ['the group has logical volumes', REMOVE, DATA],
  ['c has joined vg1 since', REMOVE, { c: { group: 'vg1' } }],
  ['extentSize has been changed since', REMOVE, { vg1: { extent: 2 } }],
]);

table('a setting is changed only from the value that was reviewed', [
  ['runs', limit(0, 9), { vg1: { maxPv: 7 } }],
  ['somebody has changed maxLogicalVolumes', limit(0, 9), { vg1: { maxLv: 7 } }],
  ['skipped', limit(0, 9), { vg1: { maxLv: 9 } }],
  ['runs', extentSize(4, 2), {}],
  ['somebody has changed extentSize', extentSize(4, 2), { vg1: { extent: 1 } }],
  ['skipped', extentSize(4, 2), { vg1: { extent: 2 } }],
  ['runs', on('set-allocatable', 'a', { on: false }), DATA],
  ['skipped', on('set-allocatable', 'a', { on: false }), { a: { closed: true } }],
  ['a is not in the group', on('set-allocatable', 'a', { on: false }), { a: { group: 'other' } }],
]);

table('a disk is resized only from the size that was reviewed, and around its data', [
  ['runs', resize('a', 61, 21), DATA],
  ['data lies beyond the new end', resize('a', 61, 20), DATA],
  ['runs', resize('a', 61, null), { a: { lun: 128, holds: ['data 0 15'] } }],
  ['the LUN has shrunk', resize('a', 21, 40), { a: { used: 21, lun: 40 } }],
  ['somebody has resized the disk', resize('a', 61, 21), { a: { used: 41 } }],
  ['somebody has resized the disk', resize('a', 61, 21), { a: { used: 41 } }, [resize('a', 21, 61)]],
  ['somebody has resized the disk', resize('a', 62, 21, true), { a: { used: 41, tail: true } }],
  ['runs', resize('a', 62, 21, true), { a: { used: 41, tail: true } }, [resize('a', 21, 61, true)]],
  ['runs', resize('c', 61, 21), { c: { group: 'vg1', used: 57 } }, [on('add-disk', 'c')]],
  ['runs', resize('a', 61, 21), { a: { used: 57 } }, [create('a')], NO_GROUP],
  ['skipped', resize('a', 61, 21), { a: { used: 21 } }],
]);

table('extents move only while they are the planned ones, to a place that is still right', [
  ['runs', MOVE, { ...DATA, b: { holds: ['other 0 5', 'more 8 7'] } }],
  ['runs', MOVE, { ...DATA, active: ['data'] }, [], { ...DATA, active: ['data'] }],
  ['runs', MOVE, DATA, [], { a: { holds: ['data 2 3', 'other 0 1'] }, active: ['other'] }],
  ['volume-deactivated', MOVE, DATA, [], { ...DATA, active: ['data'] }],
  ['runs', move('a', 2, 3, 'b', 12), DATA],
  ['runs', move('a', 2, 3, 'a', 8), DATA],
  ['data is no longer on those extents', MOVE, { a: { holds: ['data 2 2', 'other 4 1', 'data 9 3'] } }],
  ['data is no longer on those extents', MOVE, { b: { holds: ['data 5 3'] } }],
  ['the extent size is 2m', MOVE, { ...DATA, vg1: { extent: 2 } }],
  ['those extents of b are not free', MOVE, { ...DATA, b: { holds: ['other 0 1', 'other 7 1'] } }],
  ['those extents of b are not free', move('a', 2, 3, 'b', 13), DATA],
  ['those extents of b are not free', MOVE, { ...DATA, b: { group: '' } }],
  ['b is not allocatable', MOVE, { ...DATA, b: { closed: true } }],
  [
    'b holds another stripe or copy of data',
    MOVE,
    { a: { holds: ['x 0 2', 'y 5 1', 'data 2 3'] }, b: { holds: ['z 9 1', 'data 0 3 0'] } },
  ],
]);

for (const kind of ['finish-move', 'abort-move'])
  table(`${kind} touches only the run's own move`, [
    ['runs', on(kind, 'a'), MOVING, [[MOVE, KILLED]]],
    ['skipped', on(kind, 'a'), {}, [[MOVE, KILLED]]],
    ['move-in-progress', on(kind, 'a'), MOVING, [[MOVE, REFUSED]]],
    ['move-in-progress', on(kind, 'a'), { ...MOVING, b: { holds: ['[pvmove0] 6 3'] } }, [[MOVE, KILLED]]],
  ]);

test('a step is confirmed by its effect, and by nothing less', async () => {
  const moved = { b: { holds: ['data 5 3'] } };
  for (const [action, done, ...undone] of [
    [on('init-disk', 'd'), { d: { label: 'D' } }, {}, { d: { label: 'D', group: 'other' } }],
    [on('wipe-label', 'c'), { c: BLANK }, {}, { report: '' }],
    [create('a'), {}, NO_GROUP, { a: { group: '' } }],
    [REMOVE, NO_GROUP, {}, { report: '' }],
    [on('add-disk', 'c'), { c: { group: 'vg1' } }, {}],
    [on('remove-disk', 'b'), { b: { group: '' } }, {}, { b: BLANK }],
    [limit(0, 9), { vg1: { maxLv: 9 } }, { vg1: { maxPv: 9 } }],
    [extentSize(4, 2), { vg1: { extent: 2 } }, {}],
    [on('set-allocatable', 'a', { on: false }), { a: { closed: true } }, {}, { a: { group: '' } }],
    [resize('a', 61, 21), { a: { used: 21 } }, { a: { used: 25 } }, { a: { used: 17 } }, { a: { group: '' } }],
    [resize('a', 21, null), {}, { a: { used: 57 } }],
    [MOVE, moved, {}, DATA, { ...DATA, ...moved }, { b: { holds: ['other 5 3'] } }, { b: { group: '' } }],
    [MOVE, moved, { ...MOVING, a: { holds: ['[pvmove0] 9 1'] }, ...moved }],
    [on('abort-move', 'a'), {}, MOVING],
  ] as [LvmAction, ...object[]][]) {
    assert.is(await postcheck(readingOf(done), { ...action }), null, action.kind);
    for (const host of undone)
      assert.type(await postcheck(readingOf(host), { ...action }), 'string', JSON.stringify([action, host]));
  }
});

test('a label or a group that is made anew after the run has seen its own is not taken for it', async () => {
  const labelling = await runOf({}, LABELLED);
  await postcheck(readingOf({ d: { label: 'D' } }), labelling.attempts[0].action);
  assert.match(
    (await precheck(readingOf({ d: { label: 'X' } }), toStep(on('add-disk', 'd'), ''), labelling))['message'],
    'another label',
  );
  const creating = await runOf(NO_GROUP, [create('a')]);
  await postcheck(readingOf(), creating.attempts[0].action);
  assert.match((await precheck(readingOf(ANOTHER), toStep(limit(0, 9), ''), creating))['message'], 'another group');
});

test("a job repeats the reading of the label, or of the group's revision, that its step rests on", async () => {
  for (const [action, ...expected] of [
    [on('init-disk', 'd'), 'wipefs /dev/d'],
    [on('wipe-label', 'c'), 'wipefs /dev/c'],
    [create('c'), 'wipefs /dev/c'],
    [on('add-disk', 'c'), 'wipefs /dev/c', 'lvm vg1'],
    [MOVE, 'lvm vg1', `lsblk ${HOST_QUERIES.devices.at(-1)}`],
    ...[REMOVE, limit(0, 9), resize('a', 61, 21), on('abort-move', 'a')].map((each) => [each, 'lvm vg1']),
  ] as [LvmAction, ...string[]][]) {
    const { reads } = await watch(readingOf(), action);
    assert.equal(
      reads.filter(isRead).map((argv) => `${argv[0]} ${argv.at(-1)}`),
      expected,
    );
  }
});

test.run();
