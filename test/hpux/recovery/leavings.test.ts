// What a run leaves on the host beside the group itself.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { World } from '../../support/world.js';
import { ADD_DISK, codesOf, D1, D2, hostWith, killAt, outcomeOf } from './fixtures.js';

const TO_2_1 = 'vg01: { version: 2.1 }';
/** Half of its hundred extents have moved when pvmove is killed. */
const DROP_D1 = `vg01: { physicalVolumes: [${D2}] }`;
const MOVING = { faults: '{ command: pvmove, effect: interrupt }' };
const mountsOf = async (world: World) =>
  (await world.inspect()).volumeGroups[0].logicalVolumes.map(({ mount }) => mount);

const ENDINGS: Record<string, () => Promise<World>> = {
  async 'a killed pvmove is rolled back'() {
    const world = new World(hostWith(MOVING));
    assert.is(outcomeOf(await world.apply(DROP_D1)), 'rolled-back');
    return world;
  },
  async 'a run with a killed pvmove is abandoned'() {
    const world = new World(hostWith(MOVING));
    await killAt(world, 'pvmove', DROP_D1);
    await world.unlock({ abandon: true });
    return world;
  },
  async '--restore-version'() {
    const world = new World(hostWith());
    await world.apply(TO_2_1);
    assert.is(outcomeOf(await world.rollback({ restoreVersion: true })), 'rolled-back');
    return world;
  },
  async 'a run stays open, on a host whose vgversion saves nothing'() {
    const host = hostWith({ faults: '{ command: mount, effect: fail }' });
    const world = new World(`dialect: { migrationRefreshesBackup: false }${host}`);
    assert.is(outcomeOf(await world.apply(TO_2_1)), 'unfinished');
    return world;
  },
  async 'a killed pvmove is rolled back on a group that rests inactive'() {
    const world = new World(hostWith(MOVING));
    for (const command of ['umount /data', 'umount /logs', 'vgchange -a n vg01']) world.run(command);
    assert.is(outcomeOf(await world.apply(DROP_D1, { activateToRead: true })), 'rolled-back');
    return world;
  },
};

for (const [name, end] of Object.entries(ENDINGS))
  test(`/etc/lvmconf/vg01.conf fits the disks after ${name}`, async () =>
    assert.equal((await end()).sim.staleBackups(), []));

test('a backup that cannot be brought up to date is a warning with the command to run', async () => {
  const world = new World(hostWith({ faults: '{ command: vgcfgbackup, effect: fail, skip: 1 }' }));
  const [{ outcome, warnings }] = (await world.apply(ADD_DISK)).groups;
  assert.equal([outcome, warnings.map(({ code }) => code)], ['applied', ['backup-stale']]);
  assert.match(warnings[0].message, 'Run vgcfgbackup /dev/vg01');
});

test("HP's own backup is left alone while an interrupted vgmodify waits for its repair", async () => {
  const world = new World(hostWith({ faults: '{ command: vgmodify, effect: interrupt }' }));
  await killAt(world, 'vgmodify', 'vg01: { maxPhysicalVolumes: 20 }');
  await world.rollback({ approve: () => false });
  assert.not.ok(world.sim.calls.some(({ argv }) => argv.join(' ') === 'vgcfgbackup /dev/vg01'));
});

for (const activation of ['read-only', 'standalone']) {
  test(`a vgversion that dies with the group active ${activation} is cleared up after, and the mounts come back`, async () => {
    let leftActive = 0;
    for (const stage of [1, 2, 3, 4, 5, 6]) {
      const faults = `{ command: vgversion, effect: interrupt, stage: ${stage} }`;
      const world = new World(`dialect: { migrationActivation: ${activation} }${hostWith({ faults })}`);
      const isActive = () => world.sim.exec(['vgdisplay', 'vg01']).exit === 0;
      const report = await world.apply(TO_2_1, {
        onEvent: ({ type }) => type === 'step-failed' && isActive() && leftActive++,
      });
      assert.equal([report.result, codesOf(report)], ['failed', ['step-failed']]);
      assert.equal([await mountsOf(world), world.sim.lostData()], [['/data', '/logs'], []]);
    }
    assert.ok(leftActive > 0);
  });
}

for (const pvgAfterMigration of ['kept', 'lost']) {
  test(`a migration keeps the alternate links in /etc/lvmpvg, whose lines vgversion has ${pvgAfterMigration}`, async () => {
    const world = new World(`
dialect: { pvgAfterMigration: ${pvgAfterMigration} }
disks: { disk1: { size: 4g, legacyPaths: [c4t0d1, c6t0d1] }, disk2: { size: 4g } }
volumeGroups:
  vg01:
    physicalVolumes: [{ path: /dev/dsk/c4t0d1, alternatePaths: [/dev/dsk/c6t0d1] }, ${D2}]
    logicalVolumes: { data: { mount: /data, extents: { /dev/dsk/c4t0d1: 0-9 } } }`);
    const lines = ['VG /dev/vg01', 'PVG a', '/dev/dsk/c4t0d1', '/dev/dsk/c6t0d1', 'PVG b', D2, ''];
    world.sim.writeFile('/etc/lvmpvg', lines.join('\n'));
    assert.is(outcomeOf(await world.apply(TO_2_1)), 'applied');
    assert.equal(
      world.sim
        .readFile('/etc/lvmpvg')
        .replace(/[ \t]+/g, ' ')
        .split('\n'),
      lines,
    );
    assert.is(world.changes().includes('tee /etc/lvmpvg'), pvgAfterMigration === 'lost');
  });
}

for (const after of ['pvmove', 'umount', 'vgchange']) {
  test(`a device file keeps the owner and mode that it is given after the run's ${after}`, async () => {
    const world = new World(hostWith({ extents: '0-9,250-last' }));
    world.run('chown oracle:dba /dev/vg01/rdata');
    let commands = ['chown sybase:dba /dev/vg01/rdata', 'chmod 600 /dev/vg01/rlogs'];
    const onEvent = ({ type, command }) => {
      if (type !== 'step-done' || command[0] !== after) return;
      for (const line of commands) world.run(line);
      commands = [];
    };
    assert.is(
      outcomeOf(await world.apply(`vg01: { version: 2.1, physicalVolumes: [${D1}, ${D2}] }`, { onEvent })),
      'applied',
    );
    assert.match(world.run('ls -l /dev/vg01'), /sybase +dba .* rdata\n[^]*crw------- .* rlogs/);
  });
}

test('a failed reading of the group after a migration does not keep the owners from coming back', async () => {
  const world = new World(hostWith());
  world.run('chown oracle:dba /dev/vg01/rdata');
  let failing = false;
  const fails = (request) => failing && request.op === 'run' && request.argv.join(' ') === 'strings /etc/lvmtab_p';
  world.wrap = (host) => ({
    ...host,
    send: async (requests, fence) =>
      (await host.send(requests, fence)).map((reply, index) =>
        fails(requests[index]) ? { ...reply, exit: 2, stdout: '', stderr: 'I/O error\n' } : reply,
      ),
  });
  const onEvent = ({ type, command }) => {
    if (type === 'step-done' && command.join(' ').startsWith('vgchange -a y')) failing = true;
  };
  await world.apply(TO_2_1, { onEvent });
  assert.ok(failing);
  assert.match(world.run('ls -l /dev/vg01'), /oracle +dba .* rdata\n/);
});

test.run();
