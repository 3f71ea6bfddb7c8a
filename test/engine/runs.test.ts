import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { unlock } from '../../src/api/status.js';
import { spoil } from '../hpux/read/support.js';
import { declare, World } from '../support/world.js';
import {
  ADD_DISK,
  codesOf,
  D1,
  D2,
  D3,
  hostWith,
  JOURNAL,
  killAt,
  MIGRATION,
  outcomeOf,
} from '../hpux/recovery/fixtures.js';

const sleep = () => new Promise((resolve) => setTimeout(resolve, 10));
const onStep = (name: string, act: () => unknown) => (event) =>
  event.type === 'step-done' && event.command[0] === name && act();

test('without a consent, or without a yes, nothing is written', async () => {
  const world = new World(hostWith());
  const missing = await world.apply(MIGRATION, { allow: ['outage'], approve: () => assert.unreachable('asked') });
  assert.match(missing.groups[0].problems[0].remedy, '--allow init-disk,one-way');
  assert.equal(codesOf(await world.apply(MIGRATION, { approve: () => false })), ['declined']);
  assert.equal([world.changes(), (await world.status()).hosts[0].runs], [[], []]);
});

test('a host that changes between the review and the yes is refused, saying what differs', async () => {
  const world = new World(hostWith());
  const report = await world.apply(ADD_DISK, {
    approve: () => world.run(`lvextend -l 110 /dev/vg01/data ${D1}`) !== undefined,
  });
  assert.equal([codesOf(report), world.changes().length], [['stale-plan'], 1]);
  assert.match(report.groups[0].problems[0].message, /volume data: was 100 extents.*now 110/);
});

test('a disk that is taken between two steps is not initialised', async () => {
  const world = new World(hostWith());
  const onEvent = onStep('vgchange', () => world.sim.exec(['pvcreate', '/dev/rdisk/disk3']));
  assert.equal(codesOf(await world.apply(MIGRATION, { onEvent })), ['disk-has-label']);
  assert.not.ok(world.changes().some((line) => /^(pvremove|vgextend)/.test(line)));
});

test('the checkpoint is saved before the first step, and its failure stops the run', async () => {
  const world = new World(hostWith({ faults: '{ command: vgcfgbackup, effect: fail }' }));
  assert.equal([codesOf(await world.apply(ADD_DISK)), world.changes()], [['checkpoint-failed'], []]);
  const { run } = (await world.apply(ADD_DISK)).groups[0];
  assert.ok(world.sim.readFile(`/var/opt/vgform/runs/${run}-vg01/checkpoint.conf`));
});

test('no step runs without its private backup because a reading failed after its review', async () => {
  let reviews = 0;
  const world = new World(hostWith());
  spoil(world, /^(vgmodify -r|vgdisplay -v)/, (reply) => {
    const isReview = !reply.stdout.includes('VG Name');
    if (isReview) reviews++;
    // The second review is the one just before the step; the reading after it is cut off.
    return !isReview && reviews === 2 && reviews++ ? { stdout: reply.stdout.slice(0, 200) } : {};
  });
  const report = await world.apply('vg01: { maxPhysicalVolumes: 20 }');
  assert.equal([codesOf(report), world.changes()], [['checkpoint-failed'], []]);
});

test('an inverse that may fail is still run again when it is killed', async () => {
  const faults = '{ command: vgextend, effect: fail }, { command: vgmodify, effect: interrupt, skip: 1 }';
  const world = new World(hostWith({ faults }));
  assert.is((await world.apply(MIGRATION)).result, 'needs-recovery');
  assert.equal([outcomeOf(await world.rollback()), world.sim.lostData()], ['kept-one-way', []]);
});

test('of two applies one wins, and the other is told who holds the lock and since when', async () => {
  const world = new World(hostWith({ faults: '{ command: pvcreate, effect: slow, seconds: 1 }' }));
  const reports = await Promise.all([world.apply(ADD_DISK, { sleep }), world.apply(ADD_DISK, { sleep })]);
  assert.equal(reports.map(outcomeOf).sort(), ['applied', 'refused']);
  const [problem] = reports.flatMap(({ groups }) => groups[0].problems);
  assert.match(`${problem.code}: ${problem.message}`, /^locked: db01 is locked by \S+@\S+ since \d{4}-/);
  assert.is(world.changes().length, 2);
});

test('--lock-timeout waits, and plans what the first run left', async () => {
  const world = new World(hostWith({ faults: '{ command: pvcreate, effect: slow, seconds: 1 }' }));
  let second;
  const begin = (event) => {
    if (event.type === 'step-started')
      second ??= world.apply('vg01: { maxPhysicalVolumes: 20 }', { sleep, lockTimeoutMs: 3_600_000 });
  };
  assert.equal(
    [outcomeOf(await world.apply(ADD_DISK, { sleep, onEvent: begin })), outcomeOf(await second)],
    ['applied', 'applied'],
  );
});

test('a declaration that another runner meets while this one asks is met, and no failure', async () => {
  const world = new World(hostWith());
  const report = await world.apply(ADD_DISK, { approve: async () => (await world.apply(ADD_DISK)).result === 'done' });
  assert.equal([report.result, outcomeOf(report), world.changes().length], ['done', 'unchanged', 2]);
});

test("one group's PVGs do not make the next group's plan stale, and are kept by it", async () => {
  const world = new World(hostWith());
  await world.converges(`vg02: { physicalVolumes: [${D3}] }`);
  const desired = `vg01: { physicalVolumes: [{ path: ${D1}, group: a }, ${D2}] }\nvg02: { physicalVolumes: [{ path: ${D3}, group: b }] }`;
  assert.equal(
    (await world.apply(desired)).groups.map(({ outcome }) => outcome),
    ['applied', 'applied'],
  );
  assert.match(world.run('cat /etc/lvmpvg'), /vg01\s+PVG\s+a[^]*vg02\s+PVG\s+b/);
});

test('a runner whose lock is taken away starts nothing more', async () => {
  const world = new World(hostWith());
  const report = await world.apply(ADD_DISK, {
    onEvent: onStep('pvcreate', () => world.sim.removeTree('/var/opt/vgform/lock')),
  });
  assert.equal([report.result, codesOf(report), world.changes().length], ['needs-recovery', ['lock-lost'], 1]);
});

test("a dead runner's open run keeps other groups' applies out, and unlock leaves the run open", async () => {
  const world = new World(hostWith());
  await killAt(world, 'pvcreate', ADD_DISK);
  const other = 'vg02: { physicalVolumes: [/dev/disk/disk4] }';
  const refused = await world.apply(other);
  assert.equal(codesOf(refused), ['unfinished-run']);
  assert.match(refused.groups[0].problems[0].remedy, 'a PATH and --target that cover vg01');
  assert.is((await world.unlock({ approve: () => false })).hosts[0].lock.connected, false);
  assert.is((await world.unlock()).hosts[0].lock, null);
  assert.is((await world.status()).result, 'needs-recovery');
  assert.equal(outcomeOf(await world.apply(other)), 'applied');
  assert.equal(outcomeOf(await world.resume()), 'applied');
});

test('a signal lets the running step finish, starts no other, and says how to go on', async () => {
  const world = new World(hostWith());
  const stopping = new AbortController();
  const onEvent = (event) => event.type === 'step-started' && event.command[0] === 'vgversion' && stopping.abort();
  const report = await world.apply(MIGRATION, { signal: stopping.signal, onEvent });
  assert.equal(
    [report.result, codesOf(report), world.changes().at(-1)],
    ['needs-recovery', ['interrupted'], 'vgversion -V 2.1 /dev/vg01'],
  );
  assert.equal(report.groups[0].remaining[0].command, ['vgchange', '-a', 'y', '/dev/vg01']);
  assert.equal(outcomeOf(await world.resume()), 'applied');
});

test('a full disk stops the run before its next step; with room again it goes on', async () => {
  const world = new World(hostWith());
  const report = await world.apply(MIGRATION, { onEvent: onStep('umount', () => world.sim.setDiskFull(true)) });
  assert.equal([report.result, codesOf(report), world.changes().length], ['needs-recovery', ['state-not-writable'], 2]);
  assert.equal(codesOf(await world.rollback()), ['state-not-writable']);
  world.sim.setDiskFull(false);
  assert.equal(outcomeOf(await world.resume()), 'applied');
});

test('a journal torn at any point of its last line is resumed', async () => {
  const killed = new World(hostWith());
  await killAt(killed, 'pvcreate', ADD_DISK);
  const torn = '\n{"n":2,"at":"2026-01-01T00:00:00.000Z","type":"result","started":true,"exit":0,"confirmed":true}';
  for (const length of [1, 2, 30, torn.length - 1, torn.length]) {
    const world = new World(killed.sim.clone());
    world.sim.writeFile(JOURNAL, world.sim.readFile(JOURNAL) + torn.slice(0, length));
    assert.equal([outcomeOf(await world.resume()), world.changes()], ['applied', [`vgextend /dev/vg01 ${D3}`]]);
    world.sim.writeFile(JOURNAL, `${world.sim.readFile(JOURNAL)}\n{"n":`);
    assert.is((await world.plan(ADD_DISK)).status, 'in-sync');
  }
});

test('a journal with a record missing, or from a newer vgform, is refused; --abandon closes the damaged one', async () => {
  const world = new World(hostWith());
  await killAt(world, 'vgextend', ADD_DISK);
  const text = world.sim.readFile(JOURNAL);
  world.sim.writeFile(JOURNAL, text.replace('"format":1', '"format":3'));
  assert.equal(codesOf(await world.resume()), ['format-too-new']);
  world.sim.writeFile(JOURNAL, text.replace(/\{"n":1,.*/, ''));
  assert.equal(codesOf(await world.rollback()), ['journal-damaged']);
  assert.is((await world.unlock({ abandon: true })).hosts[0].runs[0].outcome, 'abandoned');
  assert.is((await world.plan(ADD_DISK)).status, 'in-sync');
});

test("one group's damaged journal does not keep another group from being resumed", async () => {
  const world = new World(hostWith());
  await killAt(world, 'umount', MIGRATION);
  world.sim.writeFile('/var/opt/vgform/vg00.journal', 'rubbish');
  assert.equal(
    (await world.resume()).groups.map(({ name, outcome, problems }) => [name, outcome, problems[0]?.code]),
    [
      ['vg00', 'refused', 'journal-damaged'],
      ['vg01', 'applied', undefined],
    ],
  );
});

test('unlock keeps the lock over a running step of a group that it was not asked about', async () => {
  const world = new World(hostWith({ faults: '{ command: pvcreate, effect: slow, seconds: 600 }' }));
  await killAt(world, 'pvcreate', ADD_DISK);
  const [{ lock, problems }] = (await unlock(declare('vg02: {}'), world.options())).hosts;
  assert.equal([lock?.connected, problems.map(({ code }) => code)], [false, ['step-running']]);
});

test('apply stops at the first group that fails, unless told to keep going', async () => {
  const desired = `${ADD_DISK}\nvg02: { physicalVolumes: [/dev/disk/disk4] }`;
  for (const keepGoing of [false, true]) {
    const world = new World(hostWith({ faults: '{ command: vgextend, effect: fail }' }));
    const { groups } = await world.apply(desired, { keepGoing });
    assert.equal(
      groups.map(({ outcome }) => outcome),
      ['rolled-back', keepGoing ? 'applied' : 'skipped'],
    );
  }
});

test.run();
