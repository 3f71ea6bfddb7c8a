import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { copyOfExample, hasScript, startOnTerminal, startVgform, vgformHere } from '../support/cli.js';
import { needs } from '../support/needs.js';

const onTerminal = needs(test, hasScript, "util-linux's script is not installed");
const APPLY = ['apply', 'vgform.yaml'];
const planExit = async (cwd: string) =>
  (await vgformHere(['plan', 'vgform.yaml', '--detailed-exitcode'], { cwd })).exit;

async function answer(keys: string, ...flags: string[]) {
  const cwd = copyOfExample('migrate');
  const { child, shows, ended } = startOnTerminal([...APPLY, ...flags], { cwd });
  await shows('Only "yes" goes on');
  child.stdin.write(keys);
  return { ...(await ended), planAfter: await planExit(cwd) };
}

function slowMigration(seconds: number) {
  const cwd = copyOfExample('migrate');
  appendFileSync(join(cwd, 'db01.sim.yaml'), `faults: [{ command: vgversion, effect: slow, seconds: ${seconds} }]\n`);
  return cwd;
}

/** Starts a migration and returns once vgversion is running on the host. */
async function duringVgversion(cwd: string) {
  const running = startVgform([...APPLY, '--auto-approve', '--format', 'json'], { cwd });
  await running.shows(/"step-running".*vgversion/);
  return running;
}

onTerminal('a typed yes applies, in colour and with a live line', async () => {
  const { exit, stdout, planAfter } = await answer('yes\n');
  assert.equal([exit, planAfter], [0, 0]);
  assert.match(stdout, '\x1b[32m+   version: 2.1');
  assert.match(stdout, '\r\x1b[K');
});

onTerminal('another answer, Ctrl-C and Ctrl-D each decline', async () => {
  for (const keys of ['y\n', '\x03', '\x04']) {
    const { exit, stdout, planAfter } = await answer(keys);
    assert.equal([exit, planAfter], [1, 2], JSON.stringify(keys));
    assert.match(stdout, 'nothing was changed');
    assert.not.match(stdout, 'Stopping');
  }
});

onTerminal('with JSON results, the question still comes after the review', async () => {
  assert.match((await answer('no\n', '--format', 'json')).stdout, /OUTAGE BEGINS[^]*Apply this plan\?/);
});

onTerminal('unlock shows the run that it would abandon, and asks', async () => {
  const cwd = copyOfExample('rollback');
  appendFileSync(join(cwd, 'db02.sim.yaml'), '  - { command: vgreduce, effect: fail }\n');
  await vgformHere([...APPLY, '--auto-approve'], { cwd });
  for (const [keys, exit, statusAfter] of [
    ['\x03', 1, 3],
    ['yes\n', 0, 0],
  ] as const) {
    const { child, shows, ended } = startOnTerminal(['unlock', 'vgform.yaml', '--abandon'], { cwd });
    await shows(/UNFINISHED[^]*Abandon the unfinished runs\?[^]*goes on/);
    child.stdin.write(keys);
    assert.equal(
      [(await ended).exit, (await vgformHere(['status', 'vgform.yaml'], { cwd })).exit],
      [exit, statusAfter],
    );
  }
});

onTerminal('Ctrl-C lets the running step finish, starts no other, and says how to go on', async () => {
  const cwd = slowMigration(3);
  const { child, shows, ended } = startOnTerminal([...APPLY, '--auto-approve', '--no-color'], { cwd });
  await shows(/running +\S+ +\S*vgversion/);
  child.stdin.write('\x03');
  const { exit, stdout } = await ended;
  assert.is(exit, 3);
  assert.match(stdout, /finishing the running step, starting no other[^]*done +\S+ +\S*vgversion/);
  assert.not.match(stdout, /done +\S+ +\S*vgchange -a y/);
  assert.match(stdout, 'vgform resume vgform.yaml --target db01/vg01');
});

test('a second signal leaves at once, and resume completes the plan', async () => {
  const cwd = slowMigration(4);
  const { child, shows, ended } = await duringVgversion(cwd);
  child.kill('SIGTERM');
  await shows('Stopping');
  child.kill('SIGINT');
  const { exit, stdout, stderr } = await ended;
  assert.is(exit, 3);
  assert.not.match(stdout, /"step-done".*vgversion/);
  assert.match(stderr, 'goes on on the host');
  const words = /vgform (resume .+)/.exec(stderr)![1]!.split(' ');
  const resumed = await vgformHere([...words, '--auto-approve', '--format', 'json'], { cwd });
  assert.match(resumed.stdout, /^\{"format":1,"type":"plan"[^]*"type":"result","result":"done".*\n$/);
  assert.equal([resumed.exit, await planExit(cwd)], [0, 0]);
});

test.run();
