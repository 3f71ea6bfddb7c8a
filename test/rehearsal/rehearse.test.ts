import { test } from 'uvu';
import * as assert from 'uvu/assert';
import picocolors from 'picocolors';
import { plan } from '../../src/api/plan.js';
import { rehearse } from '../../src/api/rehearse.js';
import type { Rehearsal } from '../../src/model/rehearsal.js';
import { LibraryStage } from '../../src/api/rehearsal-stage.js';
import { runTrials } from '../../src/rehearsal/trials.js';
import { rehearsalText } from '../../src/views/text/rehearsal.js';
import { captureOf, onSnapshot } from '../capture/support.js';
import { D1, D2, D3, D4, DATA, disks, host, MOUNTED, on, vg01 } from '../hpux/plan/scenarios-support.js';
import { declare, World } from '../support/world.js';

const MIGRATE = vg01({ version: '2.1' });
const text = (rehearsal: Rehearsal) => rehearsalText(rehearsal, { colors: picocolors.createColors(false), source: [] });
const rehearsed = (world: World, groups: object) => rehearse(declare(groups), world.options({ allow: [] }));
const trialsOn = (world: World, groups: object) =>
  runTrials(new LibraryStage(world.sim, declare(groups).hosts[0], 'vg01'));

test('each step of a migration fails in turn, and the host gets only reads', async () => {
  const world = new World(host([D1, D2], { data: on(D1, '0-99,250-last', { mount: '/data', owner: 'oracle:dba' }) }));
  const before = world.sim.toState();
  const rehearsal = await rehearsed(world, MIGRATE);
  assert.is(world.sim.toState(), before);
  assert.ok(world.sim.calls.every(({ kind }) => kind === 'read'));
  const [{ differences, trials }] = rehearsal.groups;
  assert.equal([rehearsal.consistent, differences], [true, []]);
  const endings = (name: string) =>
    trials
      .filter(({ failure }) => (failure?.command[0] ?? 'nothing') === name)
      .map(({ ending, resumed, rolledBack }) =>
        [ending.outcome, ending.version, resumed?.outcome, rolledBack?.outcome].join(' ').trim(),
      );
  assert.equal(endings('nothing'), ['applied 2.1']);
  assert.equal(endings('pvmove'), Array(2).fill('rolled-back 1.0'));
  assert.equal(endings('vgversion'), Array(7).fill('rolled-back 1.0'));
  assert.is(endings('mount')[0], 'unfinished 2.1 applied kept-one-way');
  assert.match(text(rehearsal), /fails +UNFINISHED +2.1 +not back +intact\n +then resume +applied +2.1 +back +intact/);
});

test('a capture rehearses as its host does, and pasted text is refused', async () => {
  const world = new World(host([D1], DATA));
  const fromCapture = await rehearse(onSnapshot((await captureOf(world)).text, disks(D2)));
  assert.equal(fromCapture, await rehearsed(world, disks(D2)));
  assert.is(fromCapture.groups[0].status, 'consistent');
  const pasted = await rehearse(onSnapshot(world.run('vgdisplay -v vg01'), disks(D1, D2)));
  assert.equal([pasted.consistent, pasted.groups[0].problems[0].code], [false, 'capture-needed']);
});

test('groups take turns; one in sync passes, and a blocked one does not', async () => {
  const volumeGroups = { vg02: { physicalVolumes: [D2] } };
  const world = new World(host([D1], DATA, {}, { volumeGroups }));
  const statuses = async (groups: object) => {
    const rehearsal = await rehearsed(world, groups);
    return [rehearsal.consistent, ...rehearsal.groups.map(({ status }) => status)];
  };
  const others = { vg02: { physicalVolumes: [D2, D3] }, vg03: { physicalVolumes: [D4] } };
  assert.equal(await statuses({ ...disks(D1), ...others }), [true, 'in-sync', 'consistent', 'consistent']);
  assert.equal(await statuses(vg01({ extentSize: '32m' })), [false, 'blocked']);
});

test('a Linux host is refused, whether or not it has changes', async () => {
  const world = new World(host([D1], DATA));
  const linux = (reply) => ({ ...reply, stdout: reply.stdout.replace(/^HP-UX\n$/, 'Linux\n') });
  world.wrap = (real) => ({ ...real, send: async (requests) => (await real.send(requests)).map(linux) });
  const [{ status, problems }] = (await rehearsed(world, vg01({}))).groups;
  assert.equal([status, problems[0].code], ['blocked', 'unsupported-host']);
  assert.match(problems[0].message, 'for HP-UX only, and db01 runs Linux');
});

test('neither a rehearsal nor a plan from a capture advises --activate-to-read for an inactive group', async () => {
  const world = new World(host([D1], DATA, { activation: 'inactive' }));
  const limits = vg01({ maxPhysicalVolumes: 20 });
  assert.match((await rehearsed(world, limits)).groups[0].problems[0].remedy, /^Rehearse it while it is active/);
  const planned = await plan(onSnapshot((await captureOf(world)).text, limits), { activateToRead: true });
  assert.match(planned.groups[0].blockers[0].remedy, /^Take the snapshot again/);
});

test('progress counts every run, the last one too', async () => {
  const world = new World(host([D1], DATA));
  const counts = [];
  const onTrial = (place, done, total) => counts.push(`${place} ${done}/${total}`);
  await rehearse(declare(vg01({ maxPhysicalVolumes: 20 })), world.options({ onTrial }));
  assert.equal(counts, ['db01/vg01 1/3', 'db01/vg01 2/3', 'db01/vg01 3/3']);
});

test('a copy that is not like its original says where', async () => {
  const world = new World(host([D1], DATA));
  // The original claims a mirror that its extent maps do not have.
  const disguise = (reply) => ({ ...reply, stdout: reply.stdout.replace(/(Mirror copies +)0/, '$11') });
  world.wrap = (real) => ({ ...real, send: async (requests) => (await real.send(requests)).map(disguise) });
  const rehearsal = await rehearsed(world, disks(D1, D2));
  assert.equal(rehearsal.groups[0].differences, ['allocation policy of data differs']);
  assert.match(text(rehearsal), 'the copy is not the same as the original');
});

test('a rollback that cannot finish is inconsistent', async () => {
  const world = new World(host([D1], MOUNTED));
  for (const _ of [1, 2, 3]) world.sim.addFault({ command: 'pvremove', effect: 'fail' });
  const trials = await trialsOn(world, disks(D1, D2));
  const bad = trials.find(({ failure }) => failure?.command[0] === 'vgextend');
  assert.equal(
    [trials[0].consistent, bad.consistent, bad.resumed.outcome, bad.rolledBack.outcome],
    [true, false, 'applied', 'unfinished'],
  );
  const group = { host: 'db01', name: 'vg01', status: 'inconsistent', problems: [], differences: [], trials } as const;
  assert.match(
    text({ format: 1, consistent: false, groups: [group] }),
    /INCONSISTENT: the run is still open: pvremove/,
  );
});

test('lost data is inconsistent, even where the run says that it succeeded', async () => {
  const world = new World(host([D1], DATA));
  world.sim.resizeDisk(D1, 100);
  world.sim.resizeDisk(D1, 4096);
  const [{ ending, consistent }] = await trialsOn(world, disks(D1, D2));
  assert.equal([ending.outcome, ending.dataIntact, consistent], ['applied', false, false]);
});

test('a plan that the simulator refuses is inconsistent, however well it rolls back', async () => {
  const world = new World(host([D1], DATA, {}, { faults: [{ command: 'vgextend', effect: 'noop' }] }));
  const trials = await trialsOn(world, disks(D1, D2));
  assert.equal([trials.length, trials[0].ending.outcome, trials[0].consistent], [1, 'rolled-back', false]);
});

test.run();
