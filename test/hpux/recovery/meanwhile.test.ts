// What other people, and other nodes, do to a group while its run is open or before it is rolled back.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Simulator } from '../../../src/simulator/index.js';
import { World } from '../../support/world.js';
import { ADD_DISK, codesOf, D1, D3, hostWith, killAt, killed, MIGRATION, outcomeOf, stopAt } from './fixtures.js';

const LIMITS = 'vg01: { maxPhysicalVolumes: 20 }';
const MOUNT_LOGS = 'mount -F vxfs -o delaylog /dev/vg01/logs /logs';
const DEACTIVATE = ['umount /data', 'umount /logs', 'vgchange -a n vg01'];

const clustered = (faults = '') => hostWith({ faults }).replace('maxLogicalVolumes: 3', 'activation: exclusive');
const groupOf = async (world: World) => (await world.inspect()).volumeGroups[0];
const mountsOf = async (world: World) => (await groupOf(world)).logicalVolumes.map(({ mount }) => mount);

/** This node goes down, and its package starts on another. */
function failedOver(world: World): World {
  world.sim.reboot();
  const state = JSON.parse(world.sim.toState());
  const activeElsewhere = Object.values<{ id: number }>(state.groups).map(({ id }) => id);
  return new World(Simulator.fromState(JSON.stringify({ ...state, activeElsewhere })));
}

for (const wayOut of ['resume', 'rollback'] as const) {
  test(`${wayOut} writes no saved configuration to a group that has failed over to another node`, async () => {
    const world = new World(clustered('{ command: vgmodify, effect: interrupt }'));
    await killAt(world, 'vgmodify', LIMITS);
    world.run(`lvextend -l 120 /dev/vg01/data ${D1}`);
    const rebooted = failedOver(world);
    const report = await rebooted[wayOut]();
    assert.equal(
      [report.result, codesOf(report), rebooted.changes()],
      ['needs-recovery', ['recovery-unsafe'], ['vgchange -a e /dev/vg01']],
    );
    assert.match(report.groups[0].problems[0].remedy, /: vgmodify -R \S+\/step-1\.conf \/dev\/vg01 /);
  });

  test(`${wayOut} refuses a group that somebody has activated read-only, and says how to go on`, async () => {
    const world = new World(hostWith());
    await killAt(world, 'pvcreate', ADD_DISK);
    for (const command of [...DEACTIVATE, 'vgchange -a r vg01']) world.run(command);
    assert.equal(codesOf(await world[wayOut]()), ['group-read-only']);
    world.run('vgchange -a n vg01');
    assert.equal([(await world[wayOut]()).result, await mountsOf(world)], ['done', ['/data', '/logs']]);
  });

  for (const cluster of [false, true]) {
    test(`${wayOut} leaves in service a ${cluster ? 'cluster' : 'plain'} group that the run had found inactive`, async () => {
      const world = new World(cluster ? clustered() : hostWith());
      for (const command of DEACTIVATE) world.run(command);
      await killAt(world, 'pvcreate', ADD_DISK.replace('{', `{ cluster: ${cluster},`), { activateToRead: true });
      world.run(MOUNT_LOGS);
      assert.equal([(await world[wayOut]()).result, await mountsOf(world)], ['done', [null, '/logs']]);
    });
  }
}

test('a command that was refused is not undone, although somebody has since done its work', async () => {
  const world = new World(hostWith({ faults: '{ command: vgextend, effect: fail }' }));
  await killAt(world, 'vgextend', ADD_DISK);
  world.run(`vgextend vg01 ${D3}`);
  assert.equal([outcomeOf(await world.rollback()), world.changes().at(-1)], ['rolled-back', `vgextend vg01 ${D3}`]);
});

test("a disk that joins between the last plan and the checkpoint is not taken for the run's to remove", async () => {
  const world = new World(hostWith());
  let joins = ['pvcreate /dev/rdisk/disk4', 'vgextend vg01 /dev/disk/disk4'];
  const send = (host) => (requests, fence) => {
    if (requests.some(({ op, path }) => op === 'mkdir' && path.includes('/runs/'))) {
      for (const command of joins) world.run(command);
      joins = [];
    }
    return host.send(requests, fence);
  };
  world.wrap = (host) => ({ ...host, send: send(host) });
  await world.apply(ADD_DISK, stopAt('pvcreate'));
  assert.equal([outcomeOf(await world.resume()), (await groupOf(world)).physicalVolumes.length], ['applied', 4]);
});

test('a restore that cannot be compared with the disks is shown with a warning', async () => {
  const world = new World(hostWith({ faults: '{ command: vgversion, effect: interrupt }' }));
  await killAt(world, 'vgversion', MIGRATION);
  const shown = [];
  await world.resume({
    approve: ({ warnings }) => shown.push(warnings.some(({ code }) => code === 'restore-unverified')) > 0,
  });
  assert.equal(shown, [true, false, false]);
});

test('a mount and an owner that came while the run was open outlast its outage, even a second interruption', async () => {
  for (const killedAgain of [false, true]) {
    const world = new World(hostWith({ extents: '0-9,250-last' }));
    world.run('umount /logs');
    await killAt(world, 'pvmove', MIGRATION);
    for (const command of [MOUNT_LOGS, 'chown oracle:dba /dev/vg01/rdata']) world.run(command);
    if (killedAgain) await killed(world, 'vgversion', () => world.resume());
    assert.equal([outcomeOf(await world.resume()), await mountsOf(world)], ['applied', ['/data', '/logs']]);
    assert.match(world.run('ls -l /dev/vg01'), /oracle +dba .* rdata/);
  }
});

test('a file system whose volume has been removed is no longer owed', async () => {
  const world = new World(hostWith());
  await killAt(world, 'pvcreate', ADD_DISK);
  for (const command of ['umount /logs', 'lvremove -f /dev/vg01/logs']) world.run(command);
  world.sim.reboot();
  assert.equal([outcomeOf(await world.resume()), await mountsOf(world)], ['applied', ['/data']]);
});

test('resume keeps a limit that somebody has raised, and that is not declared', async () => {
  for (const [version, command] of [
    ['1.0', 'vgmodify -a -p 30 /dev/vg01'],
    ['2.1', 'vgmodify -a -S 2t /dev/vg01'],
  ]) {
    const world = new World(hostWith({ version }));
    await killAt(world, 'pvcreate', ADD_DISK);
    world.run(command);
    assert.equal(outcomeOf(await world.resume()), 'applied');
    assert.equal(
      world.changes().filter((line) => line.startsWith('vgmodify')),
      [command],
    );
  }
});

test("a finished run on a package's group is undone once the package is halted, and refused while another node has it", async () => {
  const world = new World(clustered());
  await world.converges(LIMITS);
  const moved = failedOver(world);
  assert.equal([outcomeOf(await moved.rollback()), (await moved.status()).result], ['refused', 'done']);
  assert.equal([outcomeOf(await world.rollback()), (await groupOf(world)).activation], ['rolled-back', 'inactive']);
});

test.run();
