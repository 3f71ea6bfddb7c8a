import { cpSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withStoredSimulator } from '../../src/simulator/index.js';
import { directoryWith, vgformHere } from '../support/cli.js';

// Users keep these across an upgrade. If a test here fails, mend the code: the files must never be made anew.

/** A host whose vgversion from 2.0 to 2.1 was killed, as its simulator state and the journal in it were saved. */
function unfinished() {
  const cwd = directoryWith();
  cpSync(join(import.meta.dirname, 'fixtures'), cwd, { recursive: true });
  mkdirSync(join(cwd, '.vgform'));
  const state = join(cwd, '.vgform/db01.sim.yaml.state');
  renameSync(join(cwd, 'unfinished-1.state'), state);
  return { state, run: (line: string) => vgformHere(line.split(' '), { cwd }) };
}

for (const [wayOut, version, disks] of [
  ['resume', '2.1', 2],
  ['rollback', '2.0', 1],
] as const) {
  test(`${wayOut} ends a run from a journal and a simulator state of format 1`, async () => {
    const { run } = unfinished();
    assert.is((await run('status vgform.yaml')).exit, 3);
    const { exit, stderr } = await run(`${wayOut} vgform.yaml --auto-approve`);
    assert.is(exit, 0, stderr);
    const [group] = JSON.parse((await run('inspect vgform.yaml --format json')).stdout).hosts[0].volumeGroups;
    assert.equal(
      [group.version, group.physicalVolumes.length, group.logicalVolumes[0].mount],
      [version, disks, '/data'],
    );
  });
}

test('a capture of format 1 gives the plan that the host does', async () => {
  const cwd = directoryWith();
  cpSync(join(import.meta.dirname, 'fixtures'), cwd, { recursive: true });
  const commands = async () => {
    const { stdout } = await vgformHere(['plan', 'vgform.yaml', '--format', 'json'], { cwd });
    return JSON.parse(stdout).groups[0].steps.map(({ command }) => command.join(' '));
  };
  const live = await commands();
  assert.ok(live.includes('vgversion -V 2.1 /dev/vg01'));
  const file = join(cwd, 'vgform.yaml');
  writeFileSync(file, readFileSync(file, 'utf8').replace(/simulator: .*/, 'snapshot: capture-1.txt'));
  assert.equal(await commands(), live);
});

test('reading a simulator state of format 1 leaves its file as it is', async () => {
  const { run, state } = unfinished();
  const before = readFileSync(state, 'utf8');
  assert.is((await run('simulate db01.sim.yaml -- crashconf -v')).exit, 0);
  assert.is(readFileSync(state, 'utf8'), before);
});

/** A group that is to get a new disk, move its data there and migrate, with a plan and a capture from before crashconf was read. */
function app01() {
  const cwd = directoryWith();
  cpSync(join(import.meta.dirname, 'fixtures/app01'), cwd, { recursive: true });
  const run = (line: string) => vgformHere(line.split(' '), { cwd });
  const json = async (line: string) => JSON.parse((await run(`${line} --format json`)).stdout);
  return { cwd, run, json };
}

test('a saved plan of format 1 with a new disk, a move and a migration applies', async () => {
  const { cwd, run } = app01();
  const { exit, stderr } = await run('apply migration-1.plan --auto-approve');
  assert.is(exit, 0, stderr);
  assert.is((await run('drift vgform.yaml')).exit, 0);
  assert.equal(
    withStoredSimulator(join(cwd, 'app01.sim.yaml'), (sim) => sim.lostData()),
    [],
  );
});

test('a capture without crashconf gives a warning and unchecked steps, and can be rehearsed', async () => {
  const { cwd, json } = app01();
  const [live] = (await json('plan vgform.yaml')).groups;
  const file = join(cwd, 'vgform.yaml');
  writeFileSync(file, readFileSync(file, 'utf8').replace(/simulator: .*/, 'snapshot: app01-1.capture'));
  const [{ steps, warnings }] = (await json('plan vgform.yaml')).groups;
  assert.equal(
    steps.map(({ command }) => command),
    live.steps.map(({ command }) => command),
  );
  assert.equal(
    steps.flatMap(({ check, command }) => (check === 'unchecked' ? command[0] : [])),
    ['pvcreate', 'vgextend', 'pvmove', 'vgchange', 'vgversion'],
  );
  assert.equal(
    warnings.map(({ code }) => code),
    [...live.warnings.map(({ code }) => code), 'dump-unknown'],
  );
  writeFileSync(file, readFileSync(file, 'utf8').replace(/ +(version|maxSize):.*\n/g, ''));
  const [rehearsed] = (await json('rehearse vgform.yaml')).groups;
  assert.equal([rehearsed.status, rehearsed.differences], ['consistent', []]);
});

for (const [command, state] of [
  ['apply services-2.plan', null],
  ['resume vgform.yaml', 'unfinished-2.state'],
  ['rollback vgform.yaml', 'unfinished-2.state'],
] as const) {
  test(`${command} of format 2 leaves the service running`, async () => {
    const cwd = directoryWith();
    cpSync(join(import.meta.dirname, 'fixtures/db02'), cwd, { recursive: true });
    // Its runner was killed with the service stopped, and a batch of unmounts pending.
    if (state) cpSync(join(cwd, state), join(cwd, '.vgform/db02.sim.yaml.state'));
    const { exit, stderr } = await vgformHere([...command.split(' '), '--auto-approve'], { cwd });
    assert.is(exit, 0, stderr);
    assert.equal(
      withStoredSimulator(join(cwd, 'db02.sim.yaml'), (sim) => sim.runningServices),
      ['oracle'],
    );
    assert.is((await vgformHere(['drift', 'vgform.yaml'], { cwd })).exit, command.startsWith('rollback') ? 2 : 0);
  });
}

test.run();
