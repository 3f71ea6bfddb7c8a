import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { limits, limitsFor } from '../../../src/api/limits.js';
import { refusal } from '../../hosts/support.js';
import { onSnapshot } from '../../capture/support.js';
import { D1, D2, D3, DATA, host, noGroup, R1, V21, vg01 } from '../plan/scenarios-support.js';
import { declare, World } from '../../support/world.js';

const ask = async (world: World, more = {}) => (await limits(declare(vg01({})), world.options(more))).groups[0];
const tableOf = (group, kind) => group.tables.find((table) => table.kind === kind);
const pairs = (table) => table.choices.map(({ declare }) => [declare.maxPhysicalVolumes, declare.maxExtentsPerVolume]);
const printed = (world: World, line: string) =>
  [...world.run(line).matchAll(/^ +(\d+) +(\d+) +\d+$/gm)].map((row) => [Number(row[1]), Number(row[2])]);

const BOOT = host([{ path: D1, bootable: true }, D2], DATA);
const GROUPS = {
  plain: host([D1, D2], DATA),
  'small extents': host([D1, D2, D3], DATA, { extentSize: '4m', maxLogicalVolumes: 20 }),
  'wide limits': host([D1], DATA, { maxPhysicalVolumes: 64, maxExtentsPerVolume: 8000 }),
  empty: host([D1, D2]),
  bootable: BOOT,
};

for (const [name, spec] of Object.entries(GROUPS)) {
  for (const review of [true, false]) {
    test(`${name}, ${review ? 'with' : 'without'} the review: the tables are those of vgmodify -t and -o`, async () => {
      const world = new World(spec);
      const group = await ask(world, { review });
      assert.equal(world.changes(), []);
      assert.is(tableOf(group, 'as-is').source, review && name !== 'empty' ? 'host' : 'inferred');
      assert.is(
        world.sim.calls.some(({ kind }) => kind !== 'read'),
        review,
      );
      assert.equal(pairs(tableOf(group, 'as-is')), printed(world, 'vgmodify -t vg01'));
      const renumbered = tableOf(group, 'renumbered') ?? tableOf(group, 'as-is');
      assert.equal(pairs(renumbered), printed(world, 'vgmodify -t -n vg01'));
      world.run('vgmodify -a -o vg01');
      const [after] = (await world.inspect()).volumeGroups;
      assert.equal(pairs(tableOf(group, 'optimized')), [[after.maxPhysicalVolumes, after.maxExtentsPerVolume]]);
    });
  }

  test(`${name}: the first and the last whole choice of each table plan and apply`, async () => {
    for (const { kind, choices } of (await ask(new World(spec))).tables) {
      const whole = choices.filter(({ cutsDisks }) => !cutsDisks);
      const disks = kind === 'not-bootable' ? { physicalVolumes: [{ path: D1, bootable: false }, D2] } : {};
      // HP's 2.1 takes no bootable disk.
      if (kind === 'max-size' && spec === BOOT) continue;
      for (const choice of new Set([whole[0], whole.at(-1)])) {
        const { commands } = await new World(spec).converges(vg01({ ...choice.declare, ...disks }));
        if (kind === 'as-is') assert.not.match(commands.join('\n'), /pvmove| -n /);
      }
    }
  });
}

test('bootable disks: the tables are those of vgmodify -t -B', async () => {
  const [boots, plain] = [new World(BOOT), new World(host([D1, D2], { data: { extents: { [D2]: '0-9' } } }))];
  assert.equal(pairs(tableOf(await ask(boots), 'not-bootable')), printed(boots, `vgmodify -t -B n -n vg01 ${R1}`));
  const wished = await ask(plain, { wishes: { bootable: true } });
  assert.equal(pairs(tableOf(wished, 'bootable')), printed(plain, `vgmodify -t -B y vg01 ${R1}`));
});

test('one limit is wished for, and the other is the largest that the host accepts', async () => {
  const world = new World(GROUPS.plain);
  const [[disks, extents]] = pairs(tableOf(await ask(world, { wishes: { diskSizeMiB: 100 * 1024 } }), 'as-is'));
  assert.is(extents, 6400);
  const exitOf = (count) => world.sim.exec(`vgmodify -r -a -e 6400 -p ${count} vg01`.split(' ')).exit;
  assert.equal([exitOf(disks), exitOf(disks + 1)], [0, 1]);
  const tooMuch = await ask(world, { wishes: { maxPhysicalVolumes: 255, maxExtentsPerVolume: 65535 } });
  assert.is(tooMuch.problems[0].code, 'nothing-fits');
});

test('2.x numbers are those of vgcreate -E', () => {
  const world = new World(noGroup());
  const said = (numbers) =>
    limitsFor(numbers).groups[0].tables[0].choices.map(
      ({ declare }) => `Max_VG_size=${declare.maxSize}:extent_size=${declare.extentSize}\n`,
    );
  const extents = [1, 2, 4, 8, 16, 32, 64, 128, 256];
  assert.equal(
    said({}),
    extents.map((extent) => world.run(`vgcreate -V 2.1 -E -s ${extent}`)),
  );
  for (const tib of [1, 32, 33, 200, 2048])
    assert.equal(said({ maxSizeMiB: tib * 1024 ** 2 }), [world.run(`vgcreate -V 2.1 -E -S ${tib}t`)]);
});

test('the values for given numbers create a group', async () => {
  for (const numbers of [
    { maxSizeMiB: 40 * 1024 ** 2 },
    { diskSizeMiB: 500 * 1024 },
    { extentSizeMiB: 8, maxPhysicalVolumes: 40, maxLogicalVolumes: 10 },
    { maxExtentsPerVolume: 5000, bootable: true },
  ]) {
    const [{ declare: settings }] = limitsFor(numbers).groups[0].tables[0].choices;
    const physicalVolumes = [{ path: D1, bootable: 'bootable' in numbers }];
    await new World(noGroup()).converges(vg01({ ...settings, physicalVolumes }));
  }
});

test('pasted text gets only the room that is proven, marked as inferred', async () => {
  const world = new World(GROUPS.plain);
  const [group] = (await limits(onSnapshot(world.run('vgdisplay -v vg01'), {}))).groups;
  const [pasted, live] = [tableOf(group, 'as-is'), tableOf(await ask(world), 'as-is')];
  assert.equal([pasted.source, pasted.roomKiB, live.roomKiB], ['inferred', 176, 896]);
});

test('a group that has no such limits, or cannot be read, says so', async () => {
  const second = await ask(new World(host([D1], DATA, V21)), { wishes: { maxPhysicalVolumes: 3 } });
  assert.equal([second.tables[0].choices[0].declare, second.warnings.length], [{ maxSize: '512t' }, 1]);
  const codeOf = async (world) => (await ask(world)).problems[0].code;
  assert.is(await codeOf(new World(noGroup())), 'group-absent');
  assert.is(await codeOf(new World(host([D1], DATA, { activation: 'inactive' }))), 'group-inactive');
  const open = new World(GROUPS.plain);
  const stop = new AbortController();
  const onEvent = ({ type }) => type === 'step-done' && stop.abort();
  await open.apply(vg01({ physicalVolumes: [D1, D2, D3] }), { signal: stop.signal, onEvent });
  assert.is(await codeOf(open), 'unfinished-run');
});

test('impossible numbers are refused', async () => {
  for (const numbers of [
    { extentSizeMiB: 3 },
    { maxSizeMiB: 3 * 1024 ** 3 },
    { maxPhysicalVolumes: 256 },
    { maxLogicalVolumes: 0 },
    { diskSizeMiB: 3 * 1024 ** 2 },
    { diskSizeMiB: 100, maxExtentsPerVolume: 100 },
  ])
    await refusal(() => limitsFor(numbers), 'invalid-number');
  await refusal(() => limitsFor({ maxSizeMiB: 1024, bootable: true }), 'setting-not-for-version');
  assert.is(limitsFor({ extentSizeMiB: 1, maxSizeMiB: 33 * 1024 ** 2 }).groups[0].problems[0].code, 'nothing-fits');
});

test.run();
