import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { applyPlan } from '../../../src/api/saved-plan.js';
import { beforeOutage } from '../../../src/hpux/plan/before-outage.js';
import { disksAdded } from '../../../src/hpux/steps/evidence.js';
import { directoryWith, vgformHere } from '../../support/cli.js';
import { randomCase } from '../../support/random-case.js';
import { commandsOf, World } from '../../support/world.js';
import { codesOf, D1, D2, D3, hostWith, JOURNAL, killAt, outcomeOf } from '../recovery/fixtures.js';
import { ADD, INIT, limits, maxSize, move } from '../steps/support.js';
import { brief, running, savedPlan, SERVICES, WITH_SERVICES } from './support.js';

const FIRST_PART = { beforeOutage: true };
/** The end of disk 1 has to be freed for the migration. */
const full = (more = {}) => running({ extents: '200-last', ...more });
const PLAIN = 'vg01: { version: 2.1, maxSize: 32t }';
const DESIRED = WITH_SERVICES.replace('{', '{ maxSize: 32t,');

test('the first part runs under a busy application, with only its own consents, and ends as a finished run', async () => {
  const world = full();
  const whole = await world.plan(PLAIN);
  const planned = await world.plan(PLAIN, FIRST_PART);
  assert.equal([brief(commandsOf(planned)), planned.needs, planned.outage], [['pvmove'], ['move-data'], null]);
  const report = await world.apply(PLAIN, { ...FIRST_PART, allow: ['move-data'] });
  assert.equal(
    [report.result, outcomeOf(report), report.groups[0].stepsLeft],
    ['done', 'applied', whole.steps.length - 1],
  );
  assert.equal(
    [(await world.status()).result, commandsOf(await world.plan(PLAIN))],
    ['done', commandsOf(whole).slice(1)],
  );
  assert.match(world.sim.readFile(JOURNAL), '"format":2');
});

test('with no step before the outage, nothing is asked or begun', async () => {
  const world = running();
  const report = await world.apply(PLAIN, { ...FIRST_PART, allow: [], approve: () => assert.unreachable('asked') });
  assert.equal([report.result, outcomeOf(report), report.groups[0].stepsLeft], ['done', 'unchanged', 8]);
  assert.is(world.sim.readFile(JOURNAL), null);
});

test('a plan without an outage is applied whole', async () => {
  assert.is((await running().converges('vg01: { maxPhysicalVolumes: 20 }', FIRST_PART)).stepsLeft, undefined);
});

test('resume ends where the first part would have ended', async () => {
  const world = full({ faults: '{ command: pvmove, effect: interrupt }' });
  await killAt(world, 'pvmove', PLAIN, FIRST_PART);
  const report = await world.resume();
  assert.equal([outcomeOf(report), [...new Set(brief(world.changes()))]], ['applied', ['pvmove']]);
  assert.equal((await world.plan(PLAIN, FIRST_PART)).steps, []);
});

test('the same saved plan, applied again, shows and runs the rest', async () => {
  const world = full();
  const saved = await savedPlan(world, DESIRED, { allow: [] });
  assert.is(outcomeOf(await applyPlan(saved, world.options({ ...FIRST_PART, allow: ['move-data'] }))), 'applied');
  assert.is(outcomeOf(await applyPlan(saved, world.options(FIRST_PART))), 'unchanged');
  // What does not change the steps does not matter.
  world.run(`lvextend -l 11 /dev/vg01/logs ${D2}`);
  let shown;
  const rest = world.options({ allow: ['outage', 'one-way'], onPlan: ({ groups }) => (shown = commandsOf(groups[0])) });
  assert.is(outcomeOf(await applyPlan(saved, rest)), 'applied');
  assert.equal([shown, (await world.plan(DESIRED)).status], [commandsOf(saved.plan.groups[0]).slice(1), 'in-sync']);
  assert.equal(codesOf(await applyPlan(saved, world.options())), ['already-applied']);
});

for (const [what, between] of [
  ['the remaining steps differ', (world) => world.run(`lvextend -l 251 /dev/vg01/logs ${D2}`)],
  ['the first part was rolled back', (world) => world.rollback()],
  ['the journal is of a later run', (world) => world.apply('vg01: { maxPhysicalVolumes: 17 }')],
  ['there is no journal', (world) => world.sim.removeTree(JOURNAL)],
] as const) {
  test(`it is stale if ${what}`, async () => {
    const world = full();
    const saved = await savedPlan(world, DESIRED);
    await applyPlan(saved, world.options(FIRST_PART));
    await between(world);
    const ran = world.changes().length;
    assert.equal([codesOf(await applyPlan(saved, world.options()))[0], world.changes().length], ['stale-plan', ran]);
  });
}

test("it is stale if the journal's first part is another plan's", async () => {
  const world = full();
  const saved = await savedPlan(world, DESIRED);
  world.run(`lvextend -l 11 /dev/vg01/logs ${D1}`);
  await world.apply(DESIRED, FIRST_PART);
  assert.equal(codesOf(await applyPlan(saved, world.options())), ['stale-plan']);
});

test('a plan that was saved with only its first part never runs more', async () => {
  const world = full();
  const saved = await savedPlan(world, PLAIN, FIRST_PART);
  assert.equal([saved.format, outcomeOf(await applyPlan(saved, world.options()))], [2, 'applied']);
  assert.equal(
    [codesOf(await applyPlan(saved, world.options())), brief(world.changes())],
    [['stale-plan'], ['pvmove']],
  );
});

for (const [what, disk] of [
  ['grown', 'size: 40g'],
  ['given its size', 'size: 4g'],
]) {
  test(`a disk that the first part has added is ${what} after the outage, as the whole plan would have`, async () => {
    const host = hostWith({ extents: '0-9' }).replace('disk3: { size: 4g', `disk3: { ${disk}`);
    const desired = `vg01: { version: 2.1, physicalVolumes: [{ path: ${D3}${what === 'grown' ? '' : ', size: 2g'} }] }`;
    const [whole, parted] = [new World(host), new World(host)];
    assert.match((await whole.converges(desired)).commands.at(-1), /^vgmodify -a -[CE] /);
    await parted.apply(desired, FIRST_PART);
    await parted.converges(desired);
    assert.equal(await parted.state(), await whole.state());
  });
}

test('a disk that a first part has only changed, or has given back, is not a new one', () => {
  const actions = [ADD, { ...ADD, disk: 'back', undoes: 1 }, { kind: 'set-spare', disk: 'old', on: true }];
  assert.equal(disksAdded(actions.map((action) => ({ action }))), [ADD.disk]);
});

test('a random saved plan that is applied in two parts ends as it would have in one', async () => {
  const [numRuns, seed] = [Number(process.env.CASES ?? 150), Number(process.env.SEED ?? 7)];
  let split = 0;
  for (const { host, desired } of fc.sample(randomCase, { numRuns, seed })) {
    const [whole, parted] = [new World(host), new World(host)];
    const first = await parted.plan(desired, FIRST_PART);
    if (!first.stepsLeft || first.steps.length === 0) continue;
    const saved = await savedPlan(parted, desired);
    await whole.apply(desired);
    const reports = [await applyPlan(saved, parted.options(FIRST_PART)), await applyPlan(saved, parted.options())];
    const story = `${commandsOf(saved.plan.groups[0]).join('; ')}\nran: ${parted.changes().join('; ')}`;
    assert.equal(
      reports.flatMap(({ groups }) => groups[0].problems),
      [],
      story,
    );
    assert.equal([await parted.state(), parted.sim.lostData()], [await whole.state(), []], story);
    split++;
  }
  assert.ok(split > numRuns / 50, `only ${split} plans had two parts`);
});

const allocatable = (on: boolean, disk = ADD.disk) => ({ kind: 'set-allocatable', disk, on });
const disks = (from: number, to: number) => ({
  ...limits({ maxPhysicalVolumes: to }),
  from: { ...limits({}).from, maxPhysicalVolumes: from },
});
const [GROW, SHRINK] = ['grow', 'shrink'].map((kind) => ({ kind, disk: D1 }));
for (const [name, before, after, kept] of [
  ['a flag that is set back afterwards', [move(), allocatable(true), move()], [allocatable(false)], 1],
  ["another disk's flag", [allocatable(true), move()], [allocatable(false, D1)], 2],
  ['a flag that is set back in time', [allocatable(true), move(), allocatable(false)], [], 3],
  [
    'a flag that only a step behind the cut sets back',
    [allocatable(true), disks(2, 3), allocatable(false)],
    [disks(3, 2)],
    0,
  ],
  ['a new disk that is closed afterwards', [move(), INIT, ADD, move()], [allocatable(false)], 1],
  ['a new disk that is made a spare afterwards', [INIT, ADD], [{ kind: 'set-spare', disk: ADD.disk, on: true }], 0],
  ['a limit that is raised further', [disks(2, 3)], [disks(3, 4)], 1],
  ['a size that a migration is to set anew', [maxSize(4096, 1024)], [maxSize(1024, null)], 0],
  ['a size that is raised further', [maxSize(4096, 1024)], [maxSize(8192, 4096)], 1],
  ['a disk that is grown only for a time', [GROW], [SHRINK], 0],
] as const) {
  test(`the first part has ${kept} steps with ${name}`, () => {
    const steps = [...before, { kind: 'deactivate' }, ...after].map((action) => ({
      action,
      outage: action.kind === 'deactivate',
    }));
    assert.is(beforeOutage(steps).length, kept);
  });
}

test('every view shows the three parts and the services, and the result says what is left and how long it took', async () => {
  const cwd = directoryWith({
    'db01.sim.yaml': `${hostWith({ extents: '200-last' })}\nservices: ${SERVICES}`,
    'v.yaml': `hosts: { db01: { simulator: db01.sim.yaml, volumeGroups: { ${DESIRED} } } }`,
  });
  const run = async (line) => {
    const { exit, stdout, stderr } = await vgformHere(line.split(' '), { cwd });
    assert.is(exit, 0, stdout + stderr);
    return stdout.replace(/\s*\n\|?\s*/g, ' ');
  };
  assert.match(
    await run('plan v.yaml --out p'),
    /BEFORE THE OUTAGE.*OUTAGE BEGINS.*OUTAGE ENDS.*AFTER THE OUTAGE.*will be running/,
  );
  for (const format of ['markdown', 'html', 'runbook']) {
    const text = await run(`show p --format ${format}`);
    for (const words of [
      '1 step before the outage, 11 during it, 1 after it',
      'stops listener, oracle',
      'oracle start',
    ])
      assert.match(text, words);
  }
  const [{ steps }] = JSON.parse(await run('show p --format json')).groups;
  assert.equal([...new Set(steps.map(({ part }) => part))], ['before', 'during', 'after']);
  assert.match(
    await run('apply p --before-outage --allow move-data --auto-approve'),
    '12 steps left for a later apply',
  );
  assert.match(await run('apply p --allow outage,one-way --auto-approve --stop-timeout 5s'), /out of service for \d/);
  assert.match(await run('status v.yaml'), /out of service for \d/);
  assert.type(JSON.parse(await run('status v.yaml --format json')).hosts[0].runs[0].outageMs, 'number');
});

test.run();
