import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { rollback } from '../../../src/api/recover.js';
import { applyPlan } from '../../../src/api/saved-plan.js';
import { spoil } from '../read/support.js';
import { commandsOf, declare } from '../../support/world.js';
import { codesOf, JOURNAL, killAt, outcomeOf, stopAt } from '../recovery/fixtures.js';
import { brief, running, savedPlan, scriptRuns, warningsOf, WITH_SERVICES } from './support.js';

const [STOPS, STARTS] = [
  ['stop listener', 'stop oracle'],
  ['start oracle', 'start listener'],
];
const BOTH = ['listener', 'oracle'];
const ORACLE = '/sbin/init.d/oracle';
const OUTAGE = ['umount /data', 'umount /logs', 'n vg01', 'vgversion', 'y vg01', 'mount /data', 'mount /logs'];

test('services stop after the review and before the unmounts, and start in reverse after the mounts', async () => {
  const world = running();
  const planned = await world.converges(WITH_SERVICES);
  assert.equal(brief(planned.commands), [...STOPS, ...OUTAGE, ...STARTS]);
  assert.equal([brief(world.changes()), world.sim.runningServices], [brief(planned.commands), BOTH]);
  assert.equal([planned.outage, planned.steps[0].needs], [{ mounts: ['/data', '/logs'], services: BOTH }, ['outage']]);
  assert.ok(planned.steps.every(({ outage }) => outage));
  const calls = world.sim.calls.map(({ argv }) => argv.join(' '));
  const inOutage = calls.slice(
    calls.indexOf('/sbin/init.d/listener stop'),
    calls.indexOf('/sbin/init.d/listener start'),
  );
  assert.equal(
    inOutage.filter((line) => /^(vgversion -r|pvdisplay|vgcfgbackup)/.test(line)),
    [],
  );
});

test('a change without an outage leaves the services alone, whatever their scripts are', async () => {
  const world = running();
  await world.converges('vg01: { maxPhysicalVolumes: 20, services: [nothing] }');
  assert.equal(scriptRuns(world), []);
});

test("nothing is stopped if the host's review refuses, or if the outage would leave a mount", async () => {
  const refusing = running();
  let reviews = 0;
  spoil(refusing, /^vgversion -r/, () => (++reviews > 1 ? { exit: 1 } : {}));
  assert.equal([codesOf(await refusing.apply(WITH_SERVICES)), refusing.changes()], [['review-refused'], []]);
  const world = running();
  const onEvent = ({ type }) => type === 'reviewing' && world.run('mount server:/export /data/nfs');
  assert.equal([codesOf(await world.apply(WITH_SERVICES, { onEvent })), scriptRuns(world)], [['nested-mount'], []]);
});

for (const [what, line, code] of [
  ['is missing', `rm ${ORACLE}`, 'service-missing'],
  ['cannot be run', `chmod 444 ${ORACLE}`, 'service-missing'],
  ["is another user's", `chown oracle:dba ${ORACLE}`, 'service-unsafe'],
  ['can be written by its group', `chmod 575 ${ORACLE}`, 'service-unsafe'],
  ['can be written by all', `chmod 557 ${ORACLE}`, 'service-unsafe'],
  ['lies in a directory that all can write', 'chmod 777 /sbin/init.d', 'service-unsafe'],
] as const) {
  test(`a script that ${what} is a blocker`, async () => {
    const world = running();
    world.run(line);
    assert.equal(await world.blocks(WITH_SERVICES), [code]);
  });
}

for (const [what, spoilt, code] of [
  ['is a link', ({ stdout }) => ({ stdout: stdout.replace(/^-(.*oracle)$/m, 'l$1 -> /home/x') }), 'service-unsafe'],
  [
    'has an access control list',
    ({ stdout }) => ({ stdout: stdout.replace(/^(.{10}) (.*oracle)$/m, '$1+$2') }),
    'service-unsafe',
  ],
  ['cannot be listed', () => ({ exit: 2, stderr: 'I/O error' }), 'read-failed'],
] as const) {
  test(`a script that ${what} is a blocker`, async () => {
    const world = running();
    spoil(world, /^ls -l \/sbin/, spoilt);
    assert.equal(
      (await world.plan(WITH_SERVICES)).blockers.map((blocker) => blocker.code),
      [code],
    );
  });
}

test("a script that belongs to bin, as HP's own do, is run", async () => {
  const world = running();
  world.run(`chown bin:bin ${ORACLE}`);
  await world.converges(WITH_SERVICES);
});

test('a script that has become unsafe during the outage is not run', async () => {
  const world = running();
  const onEvent = ({ type, command }) =>
    type === 'step-done' && command[0] === 'vgversion' && world.run(`chmod 777 ${ORACLE}`);
  const report = await world.apply(WITH_SERVICES, { onEvent });
  assert.equal(
    [report.result, codesOf(report), world.sim.runningServices],
    ['needs-recovery', ['service-unsafe'], ['listener']],
  );
});

for (const name of ['oracle start', '../oracle', '/sbin/init.d/oracle', '$(id)', '-x', '..', '']) {
  test(`"${name}" is no name of a service`, () => {
    assert.throws(() => declare({ vg01: { services: [name] } }), /not a valid service name/);
  });
}

test('exit 4 is success, and a service whose stop was skipped is not started', async () => {
  const world = running({ services: '{ listener: { exit: 2 }, oracle: { uses: [vg01/data], exit: 4 } }' });
  const report = await world.apply(WITH_SERVICES);
  assert.equal([outcomeOf(report), scriptRuns(world)], ['applied', [...STOPS, 'start oracle']]);
  const [{ steps }] = (await world.status()).hosts[0].runs;
  assert.equal([...new Set(steps.map(({ state }) => state))], ['done']);
});

test('a start that is skipped is a warning', async () => {
  const world = running();
  const onEvent = ({ command }) => command?.[0] === 'vgchange' && (world.sim['host'].services[0].exit = 2);
  const [result] = (await world.apply(WITH_SERVICES, { onEvent })).groups;
  assert.equal([result.outcome, warningsOf(result)], ['applied', ['service-not-started']]);
});

for (const effect of ['fail', 'interrupt']) {
  test(`a stop that meets "${effect}" ends the run, and every service whose stop was begun is started`, async () => {
    const world = running({ faults: `{ command: oracle, effect: ${effect} }` });
    assert.is(outcomeOf(await world.apply(WITH_SERVICES)), 'rolled-back');
    assert.equal([brief(world.changes()), world.sim.runningServices], [[...STOPS, ...STARTS], BOTH]);
  });
}

test('a service whose turn to stop never came is not started', async () => {
  const world = running({ faults: '{ command: listener, effect: fail }' });
  await world.apply(WITH_SERVICES);
  assert.equal(scriptRuns(world), ['stop listener', 'start listener']);
});

test('files that are closed some time after the stop are waited for, up to the stop timeout', async () => {
  for (const [stopTimeoutMs, outcome, codes] of [
    [undefined, 'applied', []],
    [5000, 'rolled-back', ['volume-busy']],
  ]) {
    const world = running();
    world.sim.setBusy('/dev/vg01/logs', true);
    let slept = 0;
    const sleep = async (ms) => world.sim.setBusy('/dev/vg01/logs', (slept += ms) < 50_000);
    const report = await world.apply(WITH_SERVICES, { sleep, stopTimeoutMs });
    assert.equal([outcomeOf(report), codesOf(report), world.sim.runningServices], [outcome, codes, BOTH]);
    assert.is(world.changes().includes('umount /data'), outcome === 'applied');
    if (stopTimeoutMs) assert.equal([slept, /5 s after/.test(report.groups[0].problems[0].remedy)], [5000, true]);
  }
});

test('a signal ends the wait for files to be closed', async () => {
  const world = running();
  world.sim.setBusy('/dev/vg01/logs', true);
  const stop = new AbortController();
  const report = await world.apply(WITH_SERVICES, { signal: stop.signal, sleep: async () => stop.abort() });
  assert.equal([outcomeOf(report), codesOf(report)], ['unfinished', ['interrupted']]);
});

test('a failed start undoes nothing and leaves the run open; resume starts only what is missing', async () => {
  const world = running({ version: '2.0', faults: '{ command: oracle, effect: fail, skip: 1 }' });
  const report = await world.apply(WITH_SERVICES);
  assert.equal([report.result, brief(world.changes())], ['needs-recovery', [...STOPS, ...OUTAGE, ...STARTS]]);
  assert.is(outcomeOf(await world.resume()), 'applied');
  assert.equal([scriptRuns(world).slice(4), world.sim.runningServices], [['start oracle'], BOTH]);
});

test('no service is started while a mount is missing', async () => {
  const world = running({ faults: '{ command: mount, effect: fail }' });
  const report = await world.apply(WITH_SERVICES);
  assert.equal([report.result, scriptRuns(world)], ['needs-recovery', STOPS]);
  assert.match(report.groups[0].problems[1].message, 'oracle start was not run: /data of vg01 is not mounted');
  assert.equal([outcomeOf(await world.resume()), world.sim.runningServices], ['applied', BOTH]);
});

test('a volume that somebody has removed during the outage keeps no service down', async () => {
  const world = running({ services: '{ listener: {}, oracle: { uses: [vg01/data] } }' });
  const remove = ({ type, command }) =>
    type === 'step-done' && command[2] === 'y' && world.run('lvremove -f /dev/vg01/logs');
  assert.equal(
    [outcomeOf(await world.apply(WITH_SERVICES, { onEvent: remove })), world.sim.runningServices],
    ['applied', BOTH],
  );
});

for (const command of ['/sbin/init.d/listener', ORACLE, 'umount', 'vgversion', 'mount']) {
  for (const wayOut of ['resume', 'rollback']) {
    test(`${wayOut} after a runner was killed at ${command} leaves the services running`, async () => {
      const world = running({ version: '2.0' });
      await killAt(world, command, WITH_SERVICES);
      assert.equal([(await world[wayOut]()).result, world.sim.runningServices], ['done', BOTH]);
      const runs = scriptRuns(world);
      assert.equal(runs, [...new Set(runs)], 'a script was run twice');
    });
  }
}

test('resume stops a service again that somebody has started, or that a reboot may have', async () => {
  for (const between of [(world) => world.run(`${ORACLE} start`), (world) => world.sim.reboot()]) {
    const world = running();
    await world.apply(WITH_SERVICES, stopAt(ORACLE));
    between(world);
    assert.equal([outcomeOf(await world.resume()), world.sim.runningServices], ['applied', BOTH]);
    assert.equal(scriptRuns(world).slice(-4), [...STOPS, ...STARTS]);
    assert.is(scriptRuns(world).filter((run) => run === 'stop oracle').length, 2);
  }
});

test('a rollback after a reboot between the stops starts every service', async () => {
  const world = running({ version: '2.0' });
  await killAt(world, '/sbin/init.d/listener', WITH_SERVICES);
  world.sim.reboot();
  assert.equal([outcomeOf(await world.rollback()), scriptRuns(world).slice(1)], ['rolled-back', STARTS]);
});

test('a service that a run had started is started again after a reboot, and only once', async () => {
  const world = running({ faults: '{ command: listener, effect: fail, skip: 1 }' });
  await world.apply(WITH_SERVICES);
  world.sim.reboot();
  world.sim.addFault({ command: 'listener', effect: 'fail' });
  assert.equal([(await world.resume()).result, scriptRuns(world).slice(4)], ['needs-recovery', STARTS]);
  assert.equal([outcomeOf(await world.resume()), scriptRuns(world).slice(6)], ['applied', ['start listener']]);
});

test('a reboot brings no start of a service whose stop was skipped, nor any before the first stop', async () => {
  const skipping = running({ version: '2.0' });
  skipping.sim['host'].services[0].exit = 2;
  await killAt(skipping, 'umount', WITH_SERVICES);
  skipping.sim.reboot();
  assert.equal(
    [outcomeOf(await skipping.rollback()), scriptRuns(skipping).slice(2)],
    ['rolled-back', ['start oracle']],
  );
  const early = running();
  await killAt(early, 'vgmodify', 'vg01: { maxPhysicalVolumes: 20, services: [listener, oracle] }');
  early.sim.reboot();
  assert.equal([outcomeOf(await early.rollback()), scriptRuns(early)], ['rolled-back', []]);
});

test('on raw volumes services are started, unless somebody has deactivated the group again', async () => {
  const [quiet, world] = [1, 2].map(() => running({ services: '{ listener: {}, oracle: {} }' }));
  for (const each of [quiet, world]) for (const line of ['umount /data', 'umount /logs']) each.run(line);
  assert.equal([outcomeOf(await quiet.apply(WITH_SERVICES)), scriptRuns(quiet)], ['applied', [...STOPS, ...STARTS]]);
  const onEvent = ({ type, command }) => type === 'step-done' && command[2] === 'y' && world.run('vgchange -a n vg01');
  const report = await world.apply(WITH_SERVICES, { onEvent });
  assert.equal([report.result, scriptRuns(world)], ['needs-recovery', STOPS]);
  assert.match(JSON.stringify(report.groups[0].problems), 'vg01 is not active');
});

test('nothing is run if the scripts cannot be listed, or their listing cannot be understood', async () => {
  for (const [query, reply, code] of [
    [/^ls -l \/sbin\/init.d/, { exit: 2, stdout: '', stderr: 'ls: I/O error' }, 'read-failed'],
    [/^ls -l\S*d \/sbin\/init.d/, { stdout: 'what?\n' }, 'service-unsafe'],
  ]) {
    const world = running();
    spoil(world, query, () => reply);
    assert.equal([(await world.plan(WITH_SERVICES)).blockers.map((each) => each.code), world.changes()], [[code], []]);
  }
});

test('the rollback of a finished run stops the services that are declared now, or else those of its journal', async () => {
  const world = running({ version: '2.0' });
  await world.converges(WITH_SERVICES);
  assert.equal([outcomeOf(await world.rollback()), scriptRuns(world).slice(4)], ['rolled-back', [...STOPS, ...STARTS]]);
  world.run(`${ORACLE} stop`);
  await world.converges('vg01: { version: 2.1 }');
  world.run(`${ORACLE} start`);
  assert.equal(codesOf(await world.rollback()), ['volume-busy']);
  assert.is(outcomeOf(await rollback(declare(WITH_SERVICES), world.options())), 'rolled-back');
  assert.match(world.sim.readFile(JOURNAL), '"format":2');
});

test('plans and journals have format 2 with services, and 1 without', async () => {
  for (const [desired, services, format] of [
    [WITH_SERVICES, undefined, 2],
    ['vg01: { version: 2.1, services: [] }', '{}', 1],
  ]) {
    const world = running({ services });
    const saved = await savedPlan(world, desired);
    assert.is(outcomeOf(await applyPlan(saved, world.options())), 'applied');
    assert.not.match(world.sim.readFile(JOURNAL), '"succeeded"');
    const formats = world.sim.readFile(JOURNAL).match(/(?<="format":)\d/g);
    assert.equal([saved.format, Number(formats[0]), formats.includes('2')], [format, format, format === 2]);
  }
});

test('a group that is found inactive has no service to stop', async () => {
  const world = running({ services: '{ oracle: {} }' });
  for (const line of ['umount /data', 'umount /logs', 'vgchange -a n vg01']) world.run(line);
  const planned = await world.plan('vg01: { version: 2.1, services: [oracle] }', { activateToRead: true });
  assert.equal([planned.status, commandsOf(planned).filter((line) => line.includes('init.d'))], ['changes', []]);
});

test.run();
