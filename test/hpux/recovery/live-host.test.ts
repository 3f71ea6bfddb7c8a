// Several runners, clocks and hosts, and a run that is taken up again.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { apply } from '../../../src/api/apply.js';
import { resume, rollback } from '../../../src/api/recover.js';
import { configFromData } from '../../../src/config/index.js';
import { simulatedHost } from '../../../src/hosts/simulated.js';
import { withClock } from '../../support/clock.js';
import { declare, World } from '../../support/world.js';
import { codesOf, killAt, outcomeOf, stopAt } from './fixtures.js';

const [D5, D6, D7] = [5, 6, 7].map((number) => `/dev/disk/disk${number}`);
const STATE = '/var/opt/vgform';
const APP = 'vgapp: { maxLogicalVolumes: 100 }';
const LOG = 'vglog: { maxLogicalVolumes: 50 }';

const app = (faults = '') =>
  new World(`
disks: { disk5: { size: 32g }, disk6: { size: 32g }, disk7: { size: 32g } }
volumeGroups:
  vgapp:
    extentSize: 32m
    physicalVolumes: [${D5}, ${D6}]
    logicalVolumes: { app: { mount: /app, extents: { ${D5}: 0-299 } } }
  vglog: { extentSize: 32m, physicalVolumes: [${D7}] }
faults: [${faults}]`);

const limitsOf = async (world: World) =>
  (await world.inspect()).volumeGroups.map(({ maxLogicalVolumes }) => maxLogicalVolumes);
const runsOf = async (world: World) => (await world.status()).hosts[0].runs.map(({ outcome }) => outcome);
const pause = () => new Promise((resolve) => setTimeout(resolve, 10));

/** Several hosts, each with the same declaration. */
function fleet(worlds: Record<string, World>, volumeGroups: object = {}) {
  const hosts = Object.fromEntries(Object.keys(worlds).map((name) => [name, { ssh: name, volumeGroups }]));
  const connect = ({ name }) => worlds[name].wrap(simulatedHost(worlds[name].sim));
  return (command, more = {}) =>
    command(configFromData({ hosts }, '/'), Object.values(worlds)[0].options({ connect, ...more }));
}

for (const moment of ['the question', 'the start of the restore']) {
  test(`rollback keeps extents that arrive at ${moment}`, async () => {
    const world = app('{ command: vgmodify, effect: interrupt }');
    await world.apply(APP, stopAt('vgmodify'));
    let extended = false;
    const extend = () => (extended ||= world.run('lvextend -l 350 /dev/vgapp/app') !== undefined);
    if (moment === 'the question') await world.rollback({ approve: extend });
    else {
      const send = (host) => (requests, fence) => {
        if (requests.some(({ op, command }) => op === 'start' && command.argv.includes('-R'))) extend();
        return host.send(requests, fence);
      };
      world.wrap = (host) => ({ ...host, send: send(host) });
      await world.rollback();
    }
    const [{ logicalVolumes }] = (await world.inspect()).volumeGroups;
    assert.equal([logicalVolumes[0].extents, world.sim.lostData()], [350, []]);
    assert.equal([await limitsOf(world), await runsOf(world)], [[255, 255], ['rolled-back']]);
    assert.not.match(world.changes().join('\n'), 'vgmodify -R');
  });
}

async function leftOverRunningStep(): Promise<World> {
  const world = app('{ command: vgmodify, effect: slow, seconds: 2 }');
  const onEvent = ({ type }) => assert.is.not(type, 'step-running');
  assert.instance(await world.apply(APP, { onEvent }).catch((error) => error), Error);
  return world;
}

test('a runner that leaves during a step keeps other runs out, and resume waits for the step', async () => {
  const world = await leftOverRunningStep();
  const [{ lock, runs }] = (await world.status()).hosts;
  assert.equal([lock?.connected, runs[0].steps[0].state], [false, 'running']);
  assert.equal(codesOf(await world.apply(LOG)), ['unfinished-run']);
  assert.equal((await world.unlock()).hosts[0].problems[0].code, 'step-running');
  assert.equal(outcomeOf(await world.resume({ sleep: pause })), 'applied');
  assert.equal([await limitsOf(world), (await world.status()).hosts[0].lock], [[100, 255], null]);
});

test('a running step keeps other runs out even if its lock is removed by hand', async () => {
  const world = await leftOverRunningStep();
  world.sim.removeTree(`${STATE}/lock`);
  assert.equal([codesOf(await world.apply(LOG)), await limitsOf(world)], [['step-running'], [100, 255]]);
  assert.equal(outcomeOf(await world.rollback({ sleep: pause })), 'rolled-back');
});

for (const [what, from, to] of [
  ['kind of step', '"set-limits"', '"set-quota"'],
  ['option', '"-l","100"', '"-l","100","-q"'],
]) {
  test(`a run with an unknown ${what} is neither undone nor finished`, async () => {
    for (const open of [false, true]) {
      const world = app();
      await (open ? killAt(world, 'vgmodify', APP) : world.apply(APP));
      const path = `${STATE}/vgapp.journal`;
      const journal = world.sim.readFile(path).replaceAll(from, to);
      world.sim.writeFile(path, journal);
      for (const way of open ? ['resume', 'rollback'] : ['rollback']) {
        const report = await world[way]();
        assert.equal([report.result, codesOf(report)], ['failed', ['format-too-new']]);
        assert.equal([world.sim.readFile(path), await limitsOf(world)], [journal, [100, 255]]);
      }
    }
  });
}

test("rollback undoes the host's latest run, whatever the runners' clocks say", async () => {
  const world = app();
  await withClock(10, () => world.apply(LOG));
  await world.apply(APP);
  const report = await rollback(declare(`${APP}\n${LOG}`), world.options());
  assert.equal([report.result, await limitsOf(world)], ['done', [255, 50]]);
});

test("the latest run on several hosts is told by each host's own clock", async () => {
  const [app01, app02] = [app(), app()];
  await withClock(10, () => app01.apply(APP));
  await new Promise((resolve) => setTimeout(resolve, 300));
  await app02.apply(APP);
  const report = await fleet({ app01, app02 })(rollback);
  // A runner that stalls between two requests cannot tell, and must then say so.
  const expected = report.result === 'done' ? [100, 255] : [100, 100];
  assert.equal([(await limitsOf(app01))[0], (await limitsOf(app02))[0]], expected);
  assert.ok(codesOf(report).every((code) => code === 'run-order-unknown'));
});

for (const text of [null, 'torn', '{"format":1,"runs":[{"group":"vgapp"}]}', '{"format":2,"runs":[]}']) {
  test(`rollback asks for --target where the order of the runs is not on record (${text})`, async () => {
    const world = app();
    for (const desired of [LOG, APP]) await world.apply(desired);
    if (text === null) world.sim.removeTree(`${STATE}/run-order`);
    else world.sim.writeFile(`${STATE}/run-order`, text);
    const report = await world.rollback();
    assert.equal([report.result, codesOf(report)], ['failed', ['run-order-unknown', 'run-order-unknown']]);
    assert.match(report.groups[0].problems[0].remedy, '--target db01/vg');
    await rollback(declare(`${APP}\n${LOG}`), world.options({ targets: ['db01/vglog'] }));
    assert.equal(await limitsOf(world), [100, 255]);
  });
}

test('a run that kept no order is later than those that did, and earlier than the next that does', async () => {
  const world = app();
  await world.apply(APP);
  const order = world.sim.readFile(`${STATE}/run-order`);
  await world.apply(LOG);
  world.sim.writeFile(`${STATE}/run-order`, order);
  const later = new World(world.sim.clone());
  await world.rollback();
  await later.apply('vgapp: { maxLogicalVolumes: 90 }');
  await later.rollback();
  assert.equal([await limitsOf(world), await limitsOf(later)].flat(), [100, 255, 100, 50]);
});

for (const [flaw, mend] of [
  [`chmod 777 ${STATE}`, `chmod 700 ${STATE}`],
  [`chown oracle:dba ${STATE}`, `chown root:sys ${STATE}`],
  [`chmod 664 ${STATE}/vgapp.journal`, `chmod 600 ${STATE}/vgapp.journal`],
]) {
  test(`nothing is changed after ${flaw}, until that is put right`, async () => {
    const world = app();
    await world.apply(APP);
    world.run(flaw);
    const [reports, status] = [[await world.apply(LOG), await world.rollback()], await world.status()];
    assert.equal(reports.flatMap(codesOf), ['state-dir-unsafe', 'state-dir-unsafe']);
    assert.equal([status.result, status.hosts[0].problems[0].code], ['failed', 'state-dir-unsafe']);
    assert.match(reports[1].groups[0].problems[0].remedy, `chmod -R go-w ${STATE}`);
    assert.equal(await limitsOf(world), [100, 255]);
    world.run(mend);
    assert.equal(outcomeOf(await world.rollback()), 'rolled-back');
  });
}

test('a stateDir that is opened to others while the question is open is refused too', async () => {
  const world = app();
  await world.apply(APP);
  const report = await world.apply(LOG, { approve: () => world.run(`chmod 777 ${STATE}`) !== undefined });
  assert.equal([codesOf(report), await limitsOf(world)], [['state-dir-unsafe'], [100, 255]]);
});

for (const stuck of ['app01', 'app02']) {
  test(`resume finishes the other host while ${stuck} is stuck`, async () => {
    const fault = '{ command: mount, effect: fail }';
    const worlds = { app01: app(fault), app02: app(fault), [stuck]: app(`${fault}, ${fault}`) };
    const run = fleet(worlds, { vgapp: { version: '2.2' } });
    assert.is((await run(apply, { keepGoing: true })).result, 'needs-recovery');
    const { result, groups } = await run(resume);
    assert.is(result, 'needs-recovery');
    for (const { host, outcome } of groups) assert.is(outcome, host === stuck ? 'unfinished' : 'applied');
    assert.is(groups.length, 2);
  });
}

test('resume gives a disk that the run added all the room that the plan would have', async () => {
  const host = `
disks: { disk5: { size: 32g }, disk6: { size: 500g } }
volumeGroups:
  vgapp:
    extentSize: 32m
    maxExtentsPerVolume: 6000
    physicalVolumes: [${D5}]
    logicalVolumes: { app: { mount: /app, extents: { ${D5}: 0-last } } }`;
  const desired = `vgapp: { maxExtentsPerVolume: 20000, physicalVolumes: [${D5}, ${D6}] }`;
  const world = new World(host);
  assert.equal(outcomeOf(await world.apply(desired, stopAt('vgmodify'))), 'unfinished');
  assert.equal(outcomeOf(await world.resume()), 'applied');
  assert.is((await world.inspect()).volumeGroups[0].totalExtents, 17_020);
});

test.run();
