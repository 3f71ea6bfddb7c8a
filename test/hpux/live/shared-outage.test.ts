import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { plan } from '../../../src/api/plan.js';
import { resume } from '../../../src/api/recover.js';
import { applyPlan } from '../../../src/api/saved-plan.js';
import { planText } from '../../../src/views/text/plan.js';
import { PLAIN_CONTEXT } from '../../../src/views/view.js';
import { Killed } from '../recovery/faults.js';
import { spoil } from '../read/support.js';
import { commandsOf, declare, World } from '../../support/world.js';
import { codesOf } from '../recovery/fixtures.js';
import { brief, savedPlan, scriptRuns } from './support.js';

const group = (number: number) => ({
  version: '2.0',
  extentSize: '16m',
  maxSize: '1t',
  physicalVolumes: [`/dev/disk/disk${number}`],
  logicalVolumes: { data: { mount: `/u${number}`, extents: { [`/dev/disk/disk${number}`]: '0-9' } } },
});
const hostWith = (...faults) =>
  new World({
    disks: Object.fromEntries([1, 2, 3, 4, 5].map((number) => [`disk${number}`, { size: '4g' }])),
    volumeGroups: { vg01: group(1), vg02: group(2), vg03: group(3) },
    services: { listener: {}, oracle: { uses: ['vg01/data', 'vg02/data'] }, web: { uses: ['vg03/data'] } },
    faults,
  });
const ALL = ['listener', 'oracle', 'web'];
const DESIRED = {
  vg01: { version: '2.1', services: ['oracle'], maxSize: '2t' },
  vg02: { version: '2.1', services: ['listener', 'oracle'], maxSize: '2t' },
};
const outageOf = (number: number) => [
  `umount /u${number}`,
  `n vg0${number}`,
  'vgversion',
  `y vg0${number}`,
  `mount /u${number}`,
];
const [STOPS, STARTS] = [
  ['stop listener', 'stop oracle'],
  ['start oracle', 'start listener'],
];
const outcomes = (report) => report.groups.map(({ outcome }) => outcome);
const versions = async (world: World) =>
  (await world.inspect()).volumeGroups
    .toSorted((a, b) => a.name.localeCompare(b.name))
    .map(({ version }) => version)
    .slice(0, 2);

test('the plan stops a database on two groups once, in an order that suits both lists', async () => {
  const { groups } = await plan(declare(DESIRED), hostWith().options());
  assert.equal(
    groups.map((each) => brief(commandsOf(each))),
    [
      [...STOPS, ...outageOf(1), 'vgmodify'],
      [...outageOf(2), ...STARTS, 'vgmodify'],
    ],
  );
  assert.equal(groups[1].outage, { mounts: ['/u2'], services: ['listener', 'oracle'], groups: ['vg01', 'vg02'] });
});

test('all that needs no outage runs outside it, reviews too', async () => {
  const world = hostWith();
  const desired = { ...DESIRED, vg02: { ...DESIRED.vg02, physicalVolumes: ['/dev/disk/disk4'] } };
  assert.equal(outcomes(await applyPlan(await savedPlan(world, desired), world.options())), ['applied', 'applied']);
  const ran = brief(world.changes());
  assert.equal(ran.slice(ran.indexOf(STOPS[0]), ran.indexOf(STARTS[1]) + 1), [
    ...STOPS,
    ...outageOf(1),
    ...outageOf(2),
    ...STARTS,
  ]);
  const calls = world.sim.calls.map(({ argv }) => argv.join(' '));
  assert.ok(
    calls.findLastIndex((line) => line.startsWith('vgversion -r')) < calls.indexOf('/sbin/init.d/listener stop'),
  );
  assert.equal([ran.slice(0, 4), world.sim.runningServices], [['pvcreate', 'vgextend', 'pvmove', 'vgreduce'], ALL]);
});

test('a saved plan is applied in two parts, where only one group has a first part', async () => {
  const world = hostWith();
  const desired = { ...DESIRED, vg01: { ...DESIRED.vg01, physicalVolumes: ['/dev/disk/disk4'] } };
  const saved = await savedPlan(world, desired);
  assert.match(planText(saved.plan, PLAIN_CONTEXT), /OUTAGE GOES ON[^]*OUTAGE ENDS/);
  assert.equal(outcomes(await applyPlan(saved, world.options({ beforeOutage: true }))), ['applied', 'unchanged']);
  assert.equal(
    [outcomes(await applyPlan(saved, world.options())), scriptRuns(world)],
    [
      ['applied', 'applied'],
      [...STOPS, ...STARTS],
    ],
  );
});

test('a group with other services has an outage of its own, and one that joins two sets makes them one', async () => {
  const apart = hostWith();
  await apart.apply({ vg01: DESIRED.vg01, vg03: { version: '2.1', services: ['web'] }, vg02: DESIRED.vg02 });
  assert.equal(scriptRuns(apart), [...STOPS, ...STARTS, 'stop web', 'start web']);
  const joined = hostWith();
  await joined.apply({
    vg01: DESIRED.vg01,
    vg03: { version: '2.1', services: ['web'] },
    vg02: { version: '2.1', services: ['web', 'oracle'] },
  });
  assert.equal(scriptRuns(joined), ['stop web', 'stop oracle', 'start oracle', 'start web']);
});

test('lists that contradict each other are a blocker', async () => {
  const desired = { ...DESIRED, vg01: { version: '2.1', services: ['oracle', 'listener'] } };
  assert.equal(codesOf(await hostWith().apply(desired)), ['services-order', 'services-order']);
});

test('a saved plan is not applied to a part of a shared outage', async () => {
  const world = hostWith();
  const report = await applyPlan(await savedPlan(world, DESIRED), world.options({ targets: ['db01/vg02'] }));
  assert.equal([codesOf(report), world.changes()], [['outage-shared'], []]);
});

test("nothing is stopped if the second group's review refuses", async () => {
  const world = hostWith();
  let reviews = 0;
  spoil(world, /^vgversion -r .*vg02/, () => (++reviews > 1 ? { exit: 1 } : {}));
  const report = await world.apply(DESIRED);
  assert.equal([codesOf(report), world.changes()], [['outage-shared', 'review-refused'], []]);
  assert.match(Object.values(report.groups[0].problems[0]).join(' '), /vg02, .* has failed\. Mend/);
});

for (const [failing, skip, ends, reached] of [
  ['oracle', 0, ['rolled-back', 'rolled-back'], ['2.0', '2.0']],
  ['vgversion', 0, ['rolled-back', 'rolled-back'], ['2.0', '2.0']],
  ['vgversion', 1, ['applied', 'rolled-back'], ['2.1', '2.0']],
  ['umount', 1, ['applied', 'rolled-back'], ['2.1', '2.0']],
  ['vgmodify', 0, ['rolled-back', 'applied'], ['2.0', '2.1']],
] as const) {
  test(`when ${failing} number ${skip + 1} fails, the services are running at the end`, async () => {
    const world = hostWith({ command: failing, effect: 'fail', skip });
    assert.equal(
      [outcomes(await world.apply(DESIRED)), await versions(world), world.sim.runningServices],
      [ends, reached, ALL],
    );
  });
}

test('an unfinished run leaves the other open and untouched, for one recovery', async () => {
  const world = hostWith({ command: 'mount', effect: 'fail' });
  const report = await world.apply(DESIRED);
  assert.equal(
    [outcomes(report), brief(world.changes())],
    [
      ['unfinished', 'unfinished'],
      [...STOPS, ...outageOf(1)],
    ],
  );
  assert.match(Object.values(report.groups[1].problems[0]).join(' '), /vg01, .* is unfinished\. Run vgform resume/);
  assert.equal(
    [outcomes(await world.resume()), scriptRuns(world)],
    [
      ['applied', 'applied'],
      [...STOPS, ...STARTS],
    ],
  );
});

test('the service is not started while the other group is down, also with --target', async () => {
  const world = hostWith({ command: 'mount', effect: 'fail', skip: 1 });
  const report = await world.apply(DESIRED);
  assert.equal(
    [outcomes(report), codesOf(report)],
    [
      ['unfinished', 'unfinished'],
      ['outage-shared', 'step-failed'],
    ],
  );
  const alone = await resume(declare(DESIRED), world.options({ targets: ['db01/vg01'] }));
  assert.match(alone.groups[0].problems[0].message, '/u2 of vg02 is not mounted');
  assert.equal([outcomes(await world.resume()), world.sim.runningServices], [['applied', 'applied'], ALL]);
  assert.equal(
    scriptRuns(world).filter((line) => line.endsWith('oracle')),
    ['stop oracle', 'start oracle'],
  );
});

for (const wayOut of ['resume', 'rollback']) {
  test(`${wayOut} after a runner was killed at any job brings both groups and the services back`, async () => {
    for (let last = 1; ; last++) {
      const world = hostWith();
      const { mounts } = await world.state();
      let jobs = 0;
      const send = (host) => (requests, fence) => {
        if (jobs === last) throw new Killed();
        jobs += requests.filter(({ op }) => op === 'start').length;
        return host.send(requests, fence);
      };
      world.wrap = (host) => ({ ...host, send: send(host) });
      if (!((await world.apply(DESIRED).catch((error) => error)) instanceof Killed)) return assert.is(last, 17);
      world.wrap = (host) => host;
      const report = await world[wayOut]();
      assert.equal(
        [report.result, world.sim.runningServices, (await world.state()).mounts],
        ['done', ALL, mounts],
        `job ${last}`,
      );
      if (wayOut === 'resume') assert.equal(await versions(world), ['2.1', '2.1']);
      const stops = scriptRuns(world).filter((line) => line === 'stop oracle').length;
      if (last >= 2 && last <= 12) assert.is(stops, 1, `job ${last}`);
    }
  });
}

test.run();
