import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { applyPlan } from '../../../src/api/saved-plan.js';
import { directoryWith, root, vgformHere } from '../../support/cli.js';
import { codesOf, hostWith, outcomeOf } from '../recovery/fixtures.js';
import { running, savedPlan, SERVICES, warningsOf, WITH_SERVICES } from './support.js';

const PLAIN = 'vg01: { version: 2.1 }';

test('a volume in use is a warning that names it and its process, once', async () => {
  const { status, warnings } = await running().plan(PLAIN);
  const busy = warnings.filter(({ code }) => code === 'volume-busy');
  assert.equal([status, busy.length], ['changes', 1]);
  assert.match(busy[0].message, /^\/data, \/logs are in use by process 4721 \(oracle\).*Apply refuses/);
});

test('it is a blocker with requireIdle, also where services would be stopped', async () => {
  for (const desired of [PLAIN, WITH_SERVICES])
    assert.equal(await running().blocks(desired, { requireIdle: true }), ['volume-busy']);
});

test('it is named beside the blockers of a plan that is blocked', async () => {
  const planned = await running().plan('vg01: { version: 2.1, extentSize: 8m }');
  assert.equal([planned.status, warningsOf(planned)], ['blocked', ['volume-busy']]);
});

test('without services, apply refuses before its first write, even that of a move', async () => {
  const world = running({ extents: '200-last' });
  const saved = await savedPlan(world, PLAIN);
  for (const report of [await world.apply(PLAIN), await applyPlan(saved, world.options())])
    assert.equal([outcomeOf(report), codesOf(report), world.changes()], ['refused', ['volume-busy'], []]);
});

test('a plan saved under the application keeps format 1, and applies once that has stopped', async () => {
  const world = running();
  const saved = await savedPlan(world, PLAIN);
  world.run('/sbin/init.d/oracle stop');
  assert.equal([saved.format, outcomeOf(await applyPlan(saved, world.options()))], [1, 'applied']);
});

test('idle volumes cost one fuser for all mounts, and one for all device files', async () => {
  const world = running({ services: '{}' });
  await world.plan(PLAIN);
  assert.is(world.sim.calls.filter(({ argv }) => argv[0] === 'fuser').length, 2);
});

test('a capture of a busy host is planned and rehearsed, with its services', async () => {
  const declared = (source) => `hosts: { db01: { ${source}, volumeGroups: { ${WITH_SERVICES} } } }`;
  const cwd = directoryWith({
    'db01.sim.yaml': `${hostWith()}\nservices: ${SERVICES}`,
    'offline.yaml': declared('snapshot: db01.capture'),
  });
  const run = (line) => vgformHere(line.split(' '), { cwd });
  assert.is((await run('capture --simulator db01.sim.yaml --out db01.capture')).exit, 0);
  const [group] = JSON.parse((await run('plan offline.yaml --format json')).stdout).groups;
  assert.equal([group.status, warningsOf(group)[0], group.steps[0].check], ['changes', 'volume-busy', 'rules']);
  const [{ status, differences, trials }] = JSON.parse(
    (await run('rehearse offline.yaml --format json')).stdout,
  ).groups;
  assert.equal([status, differences], ['consistent', []]);
  const failedStart = trials.find(({ failure }) => failure?.command.join(' ') === '/sbin/init.d/oracle start');
  assert.equal([failedStart.ending.flaws[0], failedStart.resumed.flaws], ['oracle is not running', []]);
});

test('an older capture, which does not show the scripts, gives a warning and unchecked steps', async () => {
  const cwd = directoryWith();
  cpSync(join(root, 'test/stored/fixtures'), cwd, { recursive: true });
  const file = join(cwd, 'vgform.yaml');
  const text = readFileSync(file, 'utf8').replace(/simulator: .*/, 'snapshot: capture-1.txt');
  writeFileSync(file, text.replace('version:', 'services: [oracle], version:'));
  const [group] = JSON.parse((await vgformHere(['plan', file, '--format', 'json'], { cwd })).stdout).groups;
  assert.ok(warningsOf(group).includes('services-unchecked'));
  assert.is(group.steps.find(({ command }) => command[1] === 'stop').check, 'unchecked');
});

test.run();
