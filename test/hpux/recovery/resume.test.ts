import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { World } from '../../support/world.js';
import { codesOf, D1, D2, D3, hostWith, killAt, MIGRATION, outcomeOf } from './fixtures.js';

const dying = (command: string, stage?: number) =>
  `{ command: ${command}, effect: interrupt${stage ? `, stage: ${stage}` : ''} }`;
const restores = (world: World) => world.changes().filter((line) => /restore|vgmodify -R/.test(line));
const isSettled = async (world: World, desired: string) =>
  assert.equal([(await world.plan(desired)).status, world.sim.lostData()], ['in-sync', []]);

for (const version of ['1.0', '2.0']) {
  for (const stage of [1, 2, 3, 4, 5, 6]) {
    test(`vgversion from ${version}, killed at stage ${stage} after the run's pvmove, recovers in each direction`, async () => {
      const host = hostWith({ version, extents: '0-9,250-last', faults: dying('vgversion', stage) });
      const script = (to: string) =>
        stage < 3 ? [] : [`/etc/lvmconf/vgversion_vg01/vgversion_vg01_restore vg01_${to}.conf`];
      const first = await new World(host).state();

      const automatic = new World(host);
      assert.equal(outcomeOf(await automatic.apply(MIGRATION)), 'rolled-back');
      assert.equal(
        [await automatic.state(), automatic.sim.lostData(), restores(automatic)],
        [first, [], script(version)],
      );
      await automatic.converges(MIGRATION);

      const killed = new World(host);
      await killAt(killed, 'vgversion', MIGRATION);
      assert.ok(killed.changes()[0].startsWith('pvmove'));
      const back = new World(killed.sim.clone());
      assert.equal(outcomeOf(await back.rollback({ allow: [] })), 'rolled-back');
      assert.equal([await back.state(), back.sim.lostData()], [first, []]);
      assert.equal(outcomeOf(await killed.resume({ allow: [] })), 'applied');
      assert.equal(restores(killed), script('2.1'));
      await isSettled(killed, MIGRATION);
    });
  }
}

test("an earlier migration's files are never used for this one", async () => {
  const world = new World(hostWith({ version: '2.0' }));
  await world.converges('vg01: { version: 2.1 }');
  await world.converges('vg01: { version: 2.0 }');
  world.run(`lvextend -l 120 /dev/vg01/data ${D1}`);
  world.sim.addFault({ command: 'vgversion', effect: 'interrupt', stage: 1 });
  await killAt(world, 'vgversion', 'vg01: { version: 2.1 }');
  assert.not.ok(world.sim.listFiles('/etc/lvmconf/vgversion_vg01').includes('vg01_2.1.conf'));
  assert.equal([outcomeOf(await world.resume()), restores(world), world.sim.lostData()], ['applied', [], []]);
});

test('a migration that somebody else interrupted is reported, and the group is not made anew', async () => {
  const world = new World(hostWith({ faults: dying('vgversion') }));
  for (const command of ['umount /data', 'umount /logs', 'vgchange -a n vg01']) world.run(command);
  world.sim.exec(['vgversion', '-V', '2.1', 'vg01']);
  const before = world.changes().length;
  const planned = await world.plan(MIGRATION);
  assert.equal([planned.status, planned.blockers[0].code], ['unreadable', 'migration-interrupted']);
  assert.equal(
    (await world.inspect()).problems.map(({ code }) => code),
    ['migration-interrupted'],
  );
  assert.is((await world.apply(MIGRATION)).result, 'failed');
  assert.equal(world.changes().slice(before), []);
});

const LIMITS = 'vg01: { maxPhysicalVolumes: 200 }';

test("a 1.0 vgmodify that dies after the run's pvmove gets the configuration from just before it", async () => {
  const host = hostWith({ extent: '4m', faults: dying('vgmodify') });
  for (const wayOut of ['resume', 'rollback'] as const) {
    const world = new World(host);
    const first = await world.state();
    await killAt(world, 'vgmodify', LIMITS);
    assert.ok(world.changes()[0].startsWith('pvmove'));
    assert.not.equal(world.sim.lostData(), [], 'the disks disagree');
    assert.is((await world[wayOut]()).result, 'done');
    assert.match(
      restores(world)[0],
      /^vgmodify -R \S+\/step-\d+\.conf \/dev\/vg01 \/dev\/rdisk\/disk1 \/dev\/rdisk\/disk2$/,
    );
    if (wayOut === 'resume') await isSettled(world, LIMITS);
    else assert.equal([await world.state(), world.sim.lostData()], [first, []]);
  }
});

test('a vgmodify that merely refuses has nothing written back', async () => {
  const world = new World(hostWith({ faults: '{ command: vgmodify, effect: fail }' }));
  assert.equal([outcomeOf(await world.apply(LIMITS)), restores(world)], ['rolled-back', []]);
});

for (const wayOut of ['resume', 'rollback'] as const) {
  test(`${wayOut} after somebody's lvextend restores nothing stale over an interrupted vgmodify`, async () => {
    const world = new World(hostWith({ faults: dying('vgmodify') }));
    await killAt(world, 'vgmodify', 'vg01: { maxPhysicalVolumes: 20 }');
    world.run(`lvextend -l 120 /dev/vg01/data ${D1}`);
    assert.is((await world[wayOut]()).result, 'done');
    const [group] = (await world.inspect()).volumeGroups;
    assert.equal([restores(world), world.sim.lostData()], [[], []]);
    assert.equal([group.logicalVolumes[0].extents, group.maxPhysicalVolumes], [120, wayOut === 'resume' ? 20 : 16]);
  });

  test(`${wayOut} restores nothing stale when somebody has mended a killed vgversion, used the group and deactivated it`, async () => {
    const world = new World(hostWith({ faults: dying('vgversion') }));
    await killAt(world, 'vgversion', MIGRATION);
    const cwd = '/etc/lvmconf/vgversion_vg01';
    world.sim.exec([`${cwd}/vgversion_vg01_restore`, 'vg01_1.0.conf'], { cwd });
    for (const command of ['vgchange -a y vg01', `lvextend -l 120 /dev/vg01/data ${D1}`, 'vgchange -a n vg01'])
      world.run(command);
    assert.is((await world[wayOut]()).result, 'done');
    assert.equal([restores(world).length, world.sim.lostData()], [1, []]);
    assert.is((await world.inspect()).volumeGroups[0].logicalVolumes[0].extents, 120);
  });
}

test('a 2.x vgmodify that shows its new size when it dies is run again', async () => {
  const world = new World(hostWith({ version: '2.1', faults: dying('vgmodify') }));
  await killAt(world, 'vgmodify', 'vg01: { maxSize: 8t }');
  assert.is((await world.inspect()).volumeGroups[0].maxSizeMiB, 8 * 1024 ** 2);
  assert.equal(outcomeOf(await world.resume()), 'applied');
  assert.equal([world.changes(), world.sim.lostData()], [Array(2).fill('vgmodify -a -S 8t /dev/vg01'), []]);
});

test('a pvmove that dies is read again, and only the rest is moved', async () => {
  const world = new World(hostWith({ faults: dying('pvmove') }));
  const desired = `vg01: { physicalVolumes: [${D2}, ${D3}] }`;
  await killAt(world, 'pvmove', desired);
  const courses = [];
  assert.equal(outcomeOf(await world.resume({ approve: (course) => courses.push(course) > 0 })), 'applied');
  assert.equal(
    courses[0].steps.map(({ command, movesMiB }) => [command[0], movesMiB]),
    [
      ['pvmove', 800],
      ['vgreduce', 0],
    ],
  );
  await isSettled(world, desired);
});

test("a pvmove that dies inside a contiguous volume stops with HP's remedy, and the volume stays mounted", async () => {
  const host = hostWith({ faults: dying('pvmove', 2) }).replace(
    'mount: /data',
    'mount: /data, allocation: strict/contiguous',
  );
  const report = await new World(host).apply(`vg01: { physicalVolumes: [${D2}, ${D3}] }`);
  assert.equal([report.result, codesOf(report)], ['needs-recovery', ['step-failed', 'contiguous-volume-split']]);
  assert.is(report.groups[0].present.logicalVolumes[0].mount, '/data');
});

test("resume knows the run's own label, and lowers a limit that the run raised for a time", async () => {
  const world = new World(hostWith().replace('maxLogicalVolumes: 3', 'maxPhysicalVolumes: 2'));
  await killAt(world, 'pvcreate', `vg01: { physicalVolumes: [${D2}, ${D3}] }`);
  assert.equal(outcomeOf(await world.resume({ allow: [] })), 'applied');
  assert.is(world.changes().filter((line) => line.startsWith('pvcreate')).length, 1);
  assert.is((await world.inspect()).volumeGroups[0].maxPhysicalVolumes, 2);
});

test('resume asks for consent to what the run did not have', async () => {
  const world = new World(hostWith());
  const desired = 'vg01: { version: 2.1, allow: [outage, one-way] }';
  await killAt(world, 'umount', desired, { allow: [] });
  world.run(`lvextend -l 255 /dev/vg01/data ${D1}`);
  const refused = await world.resume({ allow: [] });
  assert.equal([refused.result, codesOf(refused)], ['failed', ['consent-missing']]);
  assert.equal(outcomeOf(await world.resume({ allow: ['move-data'] })), 'applied');
});

test('after a reboot the group is activated and mounted again, either way', async () => {
  for (const wayOut of ['resume', 'rollback'] as const) {
    const world = new World(hostWith());
    const { mounts } = await world.state();
    await killAt(world, 'pvcreate', `vg01: { physicalVolumes: [${D1}, ${D2}, ${D3}] }`);
    world.sim.reboot();
    assert.is((await world[wayOut]()).result, 'done');
    const state = await world.state();
    assert.equal(
      [state.mounts, state.groups[0].disks.length, state.labelled],
      [mounts, wayOut === 'resume' ? 3 : 2, []],
    );
  }
});

test("after a reboot a package's group is left inactive and unmounted, for the cluster to start", async () => {
  const world = new World(hostWith().replace('maxLogicalVolumes: 3', 'activation: exclusive'));
  await killAt(world, 'pvcreate', `vg01: { physicalVolumes: [${D1}, ${D2}, ${D3}] }`);
  world.sim.reboot();
  assert.equal(outcomeOf(await world.resume()), 'applied');
  const [group] = (await world.state()).groups;
  assert.equal(
    [group.activation, group.disks.length, world.changes().filter((line) => line.startsWith('mount'))],
    ['inactive', 3, []],
  );
});

test('a step that is still running is waited for, and never started twice', async () => {
  const world = new World(hostWith({ faults: '{ command: vgversion, effect: slow, seconds: 1 }' }));
  await killAt(world, 'vgversion', MIGRATION);
  const states = (await world.status()).hosts[0].runs[0].steps.map(({ state }) => state);
  assert.equal(states, ['done', 'done', 'done', 'running']);
  assert.equal(
    (await world.unlock()).hosts[0].problems.map(({ code }) => code),
    ['step-running'],
  );
  const events = [];
  const sleep = () => new Promise((resolve) => setTimeout(resolve, 50));
  assert.equal(outcomeOf(await world.resume({ sleep, onEvent: ({ type }) => events.push(type) })), 'applied');
  assert.ok(events.includes('step-running'));
  assert.is(world.changes().filter((line) => line.startsWith('vgversion')).length, 1);
});

test.run();
