import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { commandLine } from '../../../src/model/shell.js';
import { commandsOf, World } from '../../support/world.js';
import { D1, D2, D5, DATA, disks, FULL, host, MOUNTED, noGroup, on, READ, V21, VG, vg01 } from './scenarios-support.js';
import { codesOf } from './support.js';

const sent = (world: World) => world.sim.calls.map(({ argv }) => commandLine(argv));
const reviews = (world: World) =>
  world.sim.calls.filter(({ kind }) => kind === 'review').map(({ argv }) => commandLine(argv));
const checks = (planned) =>
  planned.steps.filter(({ check }) => check !== 'rules').map(({ command, check }) => `${command[0]} ${check}`);
const MIGRATE = vg01({ version: '2.1', maxSize: '2t' });
const MORE_DISKS = vg01({ maxPhysicalVolumes: 64 });

test('the first change is reviewed now, and later ones just before they run', async () => {
  const world = new World(host([D1], MOUNTED));
  assert.equal(checks(await world.plan(MIGRATE)), ['vgversion reviewed', 'vgmodify before-run']);
  assert.equal(reviews(world), [`vgversion -r -V 2.1 ${VG}`]);
});

test('a migration that waits for a move is reviewed after it, and before the unmount', async () => {
  const world = new World(host([D1, D2], { data: on(D1, '0-last', { mount: '/data' }) }));
  const planned = await world.converges(vg01({ version: '2.1' }));
  assert.equal(checks(planned), ['pvmove reviewed', 'vgversion before-run']);
  const order = sent(world).filter((line) => /^(pvmove \/|vgversion|umount)/.test(line));
  assert.equal(order, [
    `pvmove ${D1}:254-254 ${D2}:0`,
    `vgversion -r -V 2.1 ${VG}`,
    'umount /data',
    `vgversion -V 2.1 ${VG}`,
  ]);
});

test('no review runs on an inactive group, or when reviews are turned off', async () => {
  for (const [group, options] of [
    [{ activation: 'inactive' }, READ],
    [{}, { review: false }],
  ] as const) {
    for (const desired of [MIGRATE, MORE_DISKS]) {
      const world = new World(host([D1], DATA, group));
      assert.match(checks(await world.plan(desired, options))[0], /before-run/);
      assert.equal(reviews(world), []);
    }
  }
});

test('an inactive group is read under a read-only activation', async () => {
  const world = new World(host([D1], DATA, { activation: 'inactive' }));
  await world.plan(MORE_DISKS, READ);
  assert.equal(world.changes(), [`vgchange -a r ${VG}`, `vgchange -a n ${VG}`]);
});

test("vgmodify's reviews run under the lock, after HP's backup files are copied aside", async () => {
  const world = new World(host([D1], DATA));
  world.run(`vgcfgbackup ${VG}`);
  const backup = world.sim.readFile('/etc/lvmconf/vg01.conf');
  const seen: unknown[] = [];
  const exec = world.sim.exec.bind(world.sim);
  world.sim.exec = (argv, options) => {
    if (argv[0] === 'vgmodify') {
      const copies = world.sim
        .listFiles('/var/opt/vgform/aside')
        .map((name) => world.sim.readFile(`/var/opt/vgform/aside/${name}`));
      seen.push([argv[1], world.sim.listFiles('/var/opt/vgform/lock').length > 0, copies.includes(backup)]);
    }
    return exec(argv, options);
  };
  await world.plan(MORE_DISKS);
  assert.equal(seen, [
    ['-t', true, true],
    ['-r', true, true],
  ]);
  assert.equal(world.sim.listFiles('/var/opt/vgform/lock'), []);
});

test('the host is asked for its VGRA room only when the VGRA grows and the group may be changed', async () => {
  for (const [group, desired, asked] of [
    [{}, MORE_DISKS, true],
    [{}, vg01({ maxPhysicalVolumes: 8 }), false],
    [{ quiesced: true }, MORE_DISKS, false],
  ] as const) {
    const world = new World(host([D1], DATA, group));
    await world.plan(desired);
    assert.is(reviews(world).includes(`vgmodify -t -v ${VG}`), asked);
  }
});

test('a review that refuses blocks the plan, and metadataReserve mends it', async () => {
  const world = new World(
    host([D1, D5], { data: on(D1, '0-253') }, {}, { dialect: { metadataFactor: 4, migratedMaxSize: 'largest' } }),
  );
  assert.equal(await world.blocks(vg01({ version: '2.1' })), ['review-refused']);
  await world.converges(vg01({ version: '2.1', metadataReserve: '2100m' }));
});

test('extent maps are read only when a step depends on them', async () => {
  const cases = [
    [host([D1], FULL), disks(D1, D2), false],
    [host([D1, D2], FULL), disks(D1), false],
    [host([D1], FULL), vg01({ maxPhysicalVolumes: 32 }), false],
    [host([{ path: D5, extents: 9 }], { data: on(D5, '0-8') }), disks({ path: D5, size: 'fill' }), false],
    [host([D1], FULL, { extentSize: '64m' }), MIGRATE, false],
    [host([D1], FULL, V21), vg01({ version: '2.0' }), false],
    [host([D1], FULL, V21), vg01({ maxSize: '512g' }), false],
    [host([D1, D2], FULL), disks(D2), true],
    [host([D1], DATA), MIGRATE, true],
    [host([D1], DATA), vg01({ maxPhysicalVolumes: 255 }), true],
  ] as const;
  for (const [given, desired, isRead] of cases) {
    const world = new World(given);
    assert.is((await world.plan(desired)).status, 'changes');
    assert.is(
      sent(world).some((line) => line.startsWith('pvdisplay -v')),
      isRead,
      JSON.stringify(desired),
    );
  }
});

test('a plan shows how much it moves', async () => {
  const { steps } = await new World(host([D1, D2], DATA)).plan(disks(D2));
  assert.equal(
    steps.map(({ movesMiB }) => movesMiB),
    [1600, 0],
  );
});

test("a plan foresees the new version's limits, and the extents that a boot area takes from a grown LUN", async () => {
  const { after } = await new World(host([D1], DATA)).plan(vg01({ version: '2.0' }));
  assert.equal(
    [after.maxLogicalVolumes, after.maxPhysicalVolumes, after.maxExtentsPerVolume, after.maxSizeMiB],
    [511, 511, 1_048_576, null],
  );
  const world = new World(host([{ path: D1, extents: 100 }], {}, { extentSize: '1m', maxExtentsPerVolume: 1016 }));
  const planned = await world.converges(disks({ path: D1, bootable: true }));
  assert.equal([planned.after.totalExtents, (await world.inspect()).volumeGroups[0].totalExtents], [98, 98]);
});

test('a cluster group that is live on another node keeps its mark and its version', async () => {
  const world = new World(host([D1], DATA, { activation: 'inactive', cluster: true, activeElsewhere: true }));
  const { result, groups } = await world.apply(vg01({ version: '2.1', cluster: true }), READ);
  assert.equal([result, groups[0].outcome], ['failed', 'rolled-back']);
  assert.equal(
    world.changes().filter((line) => !line.startsWith('vgchange -a')),
    [],
  );
  assert.equal(world.sim.lostData(), []);
});

test('a shared 2.1 group can be changed from the September 2009 update on', async () => {
  const at = (update: string) =>
    new World(host([D1], DATA, { version: '2.1', maxSize: '1t', activation: 'shared' }, { update }));
  assert.equal(await at('2009-03').blocks(disks(D1, D2)), ['host-too-old']);
  await at('2009-09').converges(disks(D1, D2));
});

test('a leftover group file is reused, replaced, or keeps its number from others', async () => {
  const leftBy = async (update: string) => {
    const world = new World(noGroup({ update }));
    await world.converges(disks(D1));
    await world.converges(vg01({ state: 'absent' }));
    return world;
  };
  const first = async (world: World, desired) => (await world.converges(desired)).commands.slice(0, 2);
  assert.match((await first(await leftBy('2007-02'), disks(D2)))[0], /^pvcreate/);
  assert.equal(await first(await leftBy('2010-03'), vg01({ ...V21, extentSize: 16, physicalVolumes: [D2] })), [
    `rm ${VG}/group`,
    `rmdir ${VG}`,
  ]);
  assert.equal(await first(await leftBy('2007-02'), { db1: { physicalVolumes: [D2] } }), [
    'mkdir /dev/db1',
    'mknod /dev/db1/group c 64 0x020000',
  ]);
});

test('files in the directory of the group are named before a migration loses them', async () => {
  const world = new World(host([D1], DATA));
  world.sim.writeFile(`${VG}/notes`, 'text');
  const planned = await world.plan(MIGRATE);
  assert.ok(codesOf(planned.warnings).includes('extra-files-lost'));
  assert.ok(commandsOf(planned).length > 0);
});

test('2.0 is blocked for more volumes or disks than it allows', async () => {
  const volumes = Object.fromEntries(Array.from({ length: 512 }, (_, number) => [`lv${number}`, {}]));
  const manyVolumes = await new World(host([D1], volumes, V21)).plan(vg01({ version: '2.0' }));
  assert.match(manyVolumes.blockers[0].message, /512 volumes, and version 2.0 allows 511/);
  const names = Array.from({ length: 512 }, (_, number) => `disk${number + 100}`);
  const luns = { disks: Object.fromEntries(names.map((name) => [name, { size: 64 }])) };
  const manyDisks = await new World(
    host(
      names.map((name) => `/dev/disk/${name}`),
      {},
      V21,
      luns,
    ),
  ).plan(vg01({ version: '2.0' }));
  assert.match(manyDisks.blockers[0].message, /512 disks, and version 2.0 allows 511/);
});

test.run();
