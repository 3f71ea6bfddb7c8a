import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { hostOf } from '../../../bench/group.js';
import { rehearse } from '../../../src/api/rehearse.js';
import { eventText, progressBar } from '../../../src/views/text/event.js';
import { PLAIN_CONTEXT } from '../../../src/views/view.js';
import { declare, World } from '../../support/world.js';
import { codesOf, D1, D2, hostWith, JOURNAL, killAt, outcomeOf } from '../recovery/fixtures.js';
import { brief } from './support.js';

const TO_2_1 = 'vg01: { version: 2.1 }';
const nested = (faults = '') =>
  new World(
    hostWith({ faults }).replace(
      '      logs:',
      `      inner: { mount: /data/inner, owner: "oracle:dba", mode: "660", extents: { ${D2}: "20-29" } }\n      logs:`,
    ),
  );
const mountsIn = (world: World) => brief(world.changes()).filter((line) => line.includes('mount'));

/** The round trips from the one that starts the unmounts to the one that starts the mounts. */
async function outageTrips(world: World) {
  const trips = [];
  world.wrap = (host) => ({ ...host, send: (requests, fence) => (trips.push(requests), host.send(requests, fence)) });
  assert.is(outcomeOf(await world.apply(TO_2_1)), 'applied');
  const starts = (name) => (trip) => trip.some(({ batch }) => batch?.at(-1).argv[0] === name);
  return trips.slice(trips.findIndex(starts('umount')), trips.findLastIndex(starts('mount')) + 1);
}

test('an outage takes nine round trips and the same reads, whatever the size and the owners to give back', async () => {
  const sizes = [];
  for (const world of [nested(), new World(hostOf(10, 100, { full: false }))]) {
    const trips = await outageTrips(world);
    const reads = trips.flat().flatMap(({ op, argv }) => (op === 'run' ? argv[0] : []));
    assert.equal(
      reads.filter((name) => ['ioscan', 'pvdisplay', 'fuser'].includes(name)),
      [],
    );
    sizes.push([trips.length, reads.length]);
  }
  assert.equal(sizes, [
    [9, 21],
    [9, 21],
  ]);
});

test('the layout is read again inside the outage if extents have moved since it was noted', async () => {
  const world = new World(hostWith());
  const onEvent = ({ type, command }) =>
    type === 'step-done' && command[1] === '/data' && world.run(`pvmove ${D1}:0 ${D2}`);
  assert.is(outcomeOf(await world.apply(TO_2_1, { onEvent })), 'applied');
  assert.equal([outcomeOf(await world.rollback({ restoreVersion: true })), world.sim.lostData()], ['rolled-back', []]);
});

test('unmounts stop at the first failure, and only what was unmounted is mounted again', async () => {
  const world = nested('{ command: umount, effect: fail, skip: 1 }');
  const report = await world.apply(TO_2_1);
  assert.equal(
    [outcomeOf(report), mountsIn(world)],
    ['rolled-back', ['umount /data/inner', 'umount /data', 'mount /data/inner']],
  );
  assert.match(report.groups[0].problems[0].message, 'umount /data ended with exit 1. It said:\numount: I/O error');
});

test('mounts go on after a failure, except beneath the failed one, and each keeps its exit code', async () => {
  const world = nested('{ command: mount, effect: fail }');
  const report = await world.apply(TO_2_1);
  assert.equal(
    [codesOf(report), mountsIn(world).slice(3)],
    [
      ['step-failed', 'step-no-longer-fits'],
      ['mount /data', 'mount /logs'],
    ],
  );
  const [{ steps }] = (await world.status()).hosts[0].runs;
  assert.equal(
    steps.slice(-2).map(({ exit }) => exit),
    [1, 0],
  );
  assert.equal(
    [outcomeOf(await world.resume()), mountsIn(world).slice(5)],
    ['applied', ['mount /data', 'mount /data/inner']],
  );
});

test('status shows each command of a batch whose runner has gone', async () => {
  const world = nested('{ command: umount, effect: fail, skip: 1 }');
  await killAt(world, 'umount', TO_2_1);
  const [{ steps }] = (await world.status()).hosts[0].runs;
  assert.equal(
    steps.map(({ state, exit }) => [state, exit]),
    [
      ['unconfirmed', 0],
      ['unconfirmed', 1],
    ],
  );
});

test('all that a batch has unmounted comes back, wherever the writing of its results was cut off', async () => {
  const killed = nested();
  const { mounts } = await killed.state();
  await killAt(killed, 'umount', TO_2_1);
  const settled = new World(killed.sim.clone());
  await settled.rollback({ approve: () => false });
  const [pending, whole] = [killed, settled].map(({ sim }) => sim.readFile(JOURNAL));
  for (let length = pending.length; length <= whole.length; length += 97) {
    const world = new World(killed.sim.clone());
    world.sim.writeFile(JOURNAL, whole.slice(0, length));
    assert.equal([outcomeOf(await world.rollback()), (await world.state()).mounts], ['rolled-back', mounts]);
    assert.is((await world.status()).hosts[0].runs[0].steps.length, 6);
  }
});

test('ten times the disks and volumes take at most twelve times the commands to apply, resume and roll back', async () => {
  const counts = [];
  for (const [disks, volumes] of [
    [2, 6],
    [20, 60],
  ]) {
    const world = new World(hostOf(disks, volumes, { full: true }));
    await killAt(world, 'umount', TO_2_1);
    const [resumed, undone, applied] = [
      world.sim.clone(),
      world.sim.clone(),
      hostOf(disks, volumes, { full: true }),
    ].map((host) => new World(host));
    for (const { result } of [await resumed.resume(), await undone.rollback(), await applied.apply(TO_2_1)])
      assert.is(result, 'done');
    counts.push([resumed, undone, applied].map(({ sim }) => sim.calls.length));
  }
  assert.equal(
    counts[1].filter((count, at) => count > 12 * counts[0][at]),
    [],
  );
});

test('in a rehearsal, one of many like commands is made to fail for all of them', async () => {
  const world = new World(hostOf(2, 12, { full: false }));
  const [{ status, trials }] = (await rehearse(declare(TO_2_1), world.options())).groups;
  const failures = trials.filter(({ failure }) => failure?.effect === 'fails');
  assert.equal(
    [status, failures.map(({ failure, ending }) => [failure.command[0], failure.standsFor, ending.outcome])],
    [
      'consistent',
      [
        ['umount', 12, 'rolled-back'],
        ['vgchange', undefined, 'rolled-back'],
        ['vgversion', undefined, 'rolled-back'],
        ['vgchange', undefined, 'kept-one-way'],
        ['mount', 12, 'unfinished'],
      ],
    ],
  );
  assert.equal(failures.at(-1).ending.flaws.slice(0, 1), ['device of /data7 is missing, not /dev/vg01/lvol7']);
});

test('a slow move tells how far it has come, and then its rate and the time left', async () => {
  const world = new World(hostWith({ faults: '{ command: pvmove, effect: slow, seconds: 2.5 }' }));
  const seen = [];
  const onEvent = (event) => event.progress && seen.push(event.progress);
  const sleep = () => new Promise((resolve) => setTimeout(resolve, 50));
  await world.apply(`vg01: { physicalVolumes: [${D2}] }`, { onEvent, sleep });
  assert.equal([seen[0].totalMiB, seen[0].leftMs], [1600, null]);
  assert.ok(seen.at(-1).doneMiB > seen[0].doneMiB && seen.at(-1).mibPerSecond > 0);
});

test('progress is a bar on a terminal, and words in a log', () => {
  const progress = { doneMiB: 1024, totalMiB: 4096, mibPerSecond: 51.2, leftMs: 60_000 };
  const event = {
    type: 'step-running',
    host: 'db01',
    group: 'vg01',
    number: 1,
    of: 3,
    command: ['pvmove'],
    elapsedMs: 20_000,
    progress,
  };
  assert.is(progressBar(event, progress), '[1/3] [#####...............] 25% of 4 GiB, 51 MiB/s, 1m00s left  pvmove');
  assert.match(eventText(event, PLAIN_CONTEXT), 'pvmove  # 25% of 4 GiB, 51 MiB/s, 1m00s left\n');
});

test.run();
