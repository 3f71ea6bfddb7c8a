import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { drift } from '../../../src/api/drift.js';
import { plan } from '../../../src/api/plan.js';
import { captureOf, onSnapshot, recordsOf } from '../../capture/support.js';
import { declare, World } from '../../support/world.js';
import { codesOf, disk, hostSpec, planPaste, spoil } from './support.js';

const MIGRATE = { vg01: { version: '2.1' } };
const MOVE = { vg01: { physicalVolumes: [disk(11)] } };
const ONLINE = { vg01: { maxLogicalVolumes: 100 } };
const adding = (more) => ({ vg01: { physicalVolumes: [disk(10), disk(11), more] } });
const ADD = adding(disk(12));
const VOUCHED = adding({ path: disk(12), initialized: true });
const CREATE = { vg02: { physicalVolumes: [disk(12)] } };

const withDump = () =>
  new World(hostSpec({ logicalVolumes: { dump: { use: 'dump', extents: { [disk(10)]: '0-9' } } } }));
const saying = (stdout, world = new World(hostSpec())) => spoil(world, /^crashconf/, () => ({ stdout }));
const planFrom = async (text, groups) => (await plan(onSnapshot(text, groups))).groups[0];

test('a dump volume outside the root group is neither moved nor deactivated', async () => {
  const world = withDump();
  const { text } = await captureOf(world);
  const pasted = world.run('vgdisplay -v vg01') + world.run('crashconf -v');
  for (const [desired, code, fromPaste] of [
    [MIGRATE, 'system-group', 'system-group'],
    [MOVE, 'cannot-move', 'facts-missing'],
  ] as const) {
    assert.equal(await world.blocks(desired), [code]);
    assert.equal(codesOf((await planFrom(text, desired)).blockers), [code]);
    assert.equal(codesOf((await planPaste(pasted, desired)).blockers), [fromPaste]);
  }
  await world.converges({ vg01: { physicalVolumes: [disk(10), disk(12)] } });
});

test('a row is read by its name, wherever its columns are', async () => {
  const world = saying('1:0x000002 2048 4194304 64:0x010003 /dev/vg01/redo\n');
  assert.match((await world.plan(MOVE)).blockers[0].message, /^redo has extents .* dump volume/);
  await saying('\t31:0x000002\t2048\t4194304\t64:0x020003\t/dev/vg011/redo\n').converges(MOVE);
});

for (const name of [disk(12), '/dev/dsk/c4t0d3', '/dev/rdisk/disk12', `${disk(12)}_p2`, `${disk(12)} (offline)`]) {
  test(`a disk is not free if crashconf shows ${name}`, async () => {
    const row = `  1:0x000000           0     1048576                ${name}\n`;
    const world = saying(row);
    for (const desired of [ADD, CREATE]) assert.equal(await world.blocks(desired), ['disk-in-use']);
    world.run('pvcreate /dev/rdisk/disk12');
    assert.equal(await world.blocks(VOUCHED), ['disk-in-use']);
    const pasted = world.run('vgdisplay -v vg01') + world.run('ioscan -m dsf') + row;
    assert.match((await planPaste(pasted, VOUCHED)).blockers[0].message, 'is a dump device');
  });
}

test('a crashconf that fails, or is not understood, does not mean that there is no dump', async () => {
  const whole = new World(hostSpec()).run('crashconf -v');
  for (const reply of [
    { exit: 1, stdout: '', stderr: 'Permission denied\n' },
    { exit: 137 },
    { stdout: '' },
    { stdout: 'Usage: crashconf\n' },
    { stdout: `${whole}1:0x000002 2048 4194304 64:0x010003 ?\n` },
    { stdout: `${whole}dump on /dev/vg01/redo\n` },
  ]) {
    const world = spoil(new World(hostSpec()), /^crashconf/, () => reply);
    for (const desired of [MIGRATE, MOVE, ADD, VOUCHED]) {
      const { blockers } = await world.plan(desired);
      assert.equal(codesOf(blockers), ['read-failed'], JSON.stringify([reply, desired]));
      assert.match(blockers[0].message, 'crashconf -v');
    }
    assert.equal((await world.plan(ONLINE)).blockers, []);
  }
});

test('a host without crashconf gets a warning where dump would matter', async () => {
  for (const desired of [MIGRATE, MOVE, ADD, CREATE, ONLINE]) {
    const world = new World(hostSpec({}, { dialect: { crashconf: false } }));
    const fromCapture = await planFrom((await captureOf(world)).text, desired);
    for (const { warnings, steps } of [fromCapture, await world.converges(desired)]) {
      assert.is(codesOf(warnings).includes('dump-unknown'), desired !== ONLINE);
      assert.not(steps.some(({ check }) => check === 'unchecked'));
    }
  }
});

test('a capture that has lost its record of crashconf is refused', async () => {
  const { text } = await captureOf(withDump());
  const record = recordsOf(text).find((each) => each.startsWith('@crashconf -v$'));
  assert.equal(codesOf((await planFrom(text.replace(record, ''), MOVE)).blockers), ['capture-incomplete']);
});

test('drift does not ask about dump', async () => {
  const world = withDump();
  const { groups } = await drift(declare({ vg01: { version: '2.1', ...ADD.vg01 } }), world.options());
  assert.equal([groups[0].status, world.sim.calls.filter(({ argv }) => argv.includes('crashconf'))], ['changes', []]);
});

test.run();
