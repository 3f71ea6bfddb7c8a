import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { copyOfExample, jsonLines, startVgform, vgform, vgformHere } from '../support/cli.js';

const inExample = (name: string) => {
  const cwd = copyOfExample(name);
  return { cwd, run: (words: string) => vgformHere(words.split(' '), { cwd }) };
};

test('a migration: plan exits 2, apply does it, and the second plan is empty', async () => {
  const { cwd, run } = inExample('migrate');
  const planned = await vgform(['plan', 'vgform.yaml', '--detailed-exitcode'], { cwd });
  assert.equal([planned.exit, planned.stderr], [2, '']);
  assert.match(planned.stdout, /OUTAGE BEGINS === unmounted: \/data[^]*ONE-WAY STEP[^]*vgversion[^]*OUTAGE ENDS/);
  assert.is((await run('plan vgform.yaml')).exit, 0);

  const applied = await vgform(['apply', 'vgform.yaml', '--auto-approve'], { cwd });
  assert.is(applied.exit, 0);
  assert.ok(applied.stdout.startsWith(planned.stdout));
  assert.match(applied.stdout, 'Done: 1 applied.');
  assert.match(applied.stderr, /^db01\/vg01: \[ ?\d+\/\d+\] done +\S+s +\S*vgversion/m);
  assert.match(applied.stderr, /^[\n -~]+$/);

  assert.is((await run('plan vgform.yaml --detailed-exitcode')).exit, 0);
  assert.is((await run('apply vgform.yaml')).exit, 0, 'an empty plan needs no approval');
  const [group] = JSON.parse((await run('inspect --simulator db01.sim.yaml --format json')).stdout).hosts[0]
    .volumeGroups;
  assert.equal([group.version, group.maxSizeMiB, group.physicalVolumes.length], ['2.1', 64 * 1024 ** 2, 3]);
});

test('without a terminal, even a piped yes is refused and no run begins', async () => {
  const { cwd, run } = inExample('migrate');
  const { child, ended } = startVgform(['apply', 'vgform.yaml'], { cwd });
  child.stdin.end('yes\n');
  const { exit, stderr } = await ended;
  assert.is(exit, 1);
  assert.match(stderr, /approval-needed.*--auto-approve/);
  assert.match((await run('status vgform.yaml')).stdout, 'no run on record');
});

test('a missing consent refuses, and the flag that the plan gives is enough', async () => {
  const { run } = inExample('create');
  const refused = await run('apply vgform.yaml --auto-approve');
  assert.is(refused.exit, 1);
  assert.match(refused.stderr, 'consent-missing');
  const flag = /^ {2}(--allow .+)$/m.exec(refused.stdout)![1];
  assert.is((await run(`apply vgform.yaml --auto-approve ${flag} --allow outage`)).exit, 0);
  assert.match((await run('plan vgform.yaml')).stdout, '2 groups in sync');
});

test('--target narrows, and one that matches nothing is an error', async () => {
  const { run } = inExample('create');
  const { groups } = JSON.parse((await run('plan vgform.yaml --target app01/vglogs --format json')).stdout);
  assert.equal(
    groups.map(({ name }) => name),
    ['vglogs'],
  );
  assert.is((await run('plan vgform.yaml --target app02')).exit, 1);
});

test('a failed step: the stream runs from the plan to the result, and the group is as it was', async () => {
  const { run } = inExample('rollback');
  const before = await run('inspect vgform.yaml');
  const { exit, stdout } = await run('apply vgform.yaml --auto-approve --format json');
  const events = jsonLines(stdout);
  assert.is(exit, 1);
  assert.ok(events.every(({ format }) => format === 1));
  assert.match(
    events.map(({ type }) => type).join(' '),
    /^plan run-started .*step-failed run-started .*step-done run-ended result$/,
  );
  assert.equal([events.at(-1).result, events.at(-1).groups[0].outcome], ['failed', 'rolled-back']);
  assert.equal(await run('inspect vgform.yaml'), before);
});

test('a stream ends with a result after an error too', async () => {
  const { exit, stdout } = await inExample('rollback').run('apply missing.yaml --format json');
  assert.is(exit, 1);
  assert.equal(
    jsonLines(stdout).map(({ type, result }) => [type, result]),
    [
      ['error', undefined],
      ['result', 'failed'],
    ],
  );
});

test('a failed rollback exits 3, and the command that it prints ends the run', async () => {
  const { cwd, run } = inExample('rollback');
  appendFileSync(join(cwd, 'db02.sim.yaml'), '  - { command: vgreduce, effect: fail }\n');
  const failed = await run('apply vgform.yaml --auto-approve');
  assert.is(failed.exit, 3);
  assert.match(failed.stdout, /UNFINISHED[^]*Present state[^]*Commands left[^]*vgreduce/);
  assert.is((await run('status vgform.yaml')).exit, 3);

  // From the journal alone, without the desired-state file.
  const status = await run('status --simulator db02.sim.yaml');
  const words = /vgform (rollback .+)/.exec(status.stdout)![1]!;
  assert.is((await run(words)).exit, 1, 'it is not approved');
  assert.is((await run('status vgform.yaml')).exit, 3, 'so the run stays open');
  const undone = await run(`${words} --auto-approve`);
  assert.is(undone.exit, 0);
  assert.match(undone.stdout, /will be rolled back[^]*vgreduce[^]*Done: 1 rolled back/);
  assert.is((await run('status vgform.yaml')).exit, 0);
});

test('unlock --abandon closes an unfinished run, once approved', async () => {
  const { cwd, run } = inExample('rollback');
  appendFileSync(join(cwd, 'db02.sim.yaml'), '  - { command: vgreduce, effect: fail }\n');
  await run('apply vgform.yaml --auto-approve');
  assert.match((await run('unlock vgform.yaml --abandon')).stderr, 'approval-needed');
  const { exit, stdout } = await run('unlock vgform.yaml --abandon --auto-approve --format json');
  assert.equal([exit, JSON.parse(stdout).hosts[0].runs[0].outcome], [0, 'abandoned']);
});

test('input that has ended declines a later question too', async () => {
  const { cwd, run } = inExample('rollback');
  const [host, declaration] = ['db02.sim.yaml', 'vgform.yaml'].map((name) => readFileSync(join(cwd, name), 'utf8'));
  for (const name of ['db02', 'db03'])
    writeFileSync(join(cwd, `${name}.sim.yaml`), `${host}  - { command: vgreduce, effect: fail }\n`);
  appendFileSync(join(cwd, 'vgform.yaml'), declaration.split('hosts:\n')[1].replaceAll('db02', 'db03'));
  await run('apply vgform.yaml --auto-approve --keep-going');
  const { exit, stdout } = await vgformHere(['unlock', 'vgform.yaml', '--abandon'], { cwd, typed: '' });
  assert.equal([exit, stdout.match(/\[declined\]/g).length], [1, 2]);
});

test('a blocked or unreadable group makes plan exit 1, in every format', async () => {
  const { cwd, run } = inExample('migrate');
  const file = join(cwd, 'vgform.yaml');
  writeFileSync(file, readFileSync(file, 'utf8').replace('maxSize:', 'extentSize: 32m\n        maxSize:'));
  const text = await run('plan vgform.yaml --detailed-exitcode');
  const json = await run('plan vgform.yaml --format json');
  const [{ status, blockers }] = JSON.parse(json.stdout).groups;
  assert.equal([text.exit, json.exit, status], [1, 1, 'blocked']);
  assert.match(text.stdout, `Blocker [${blockers[0].code}]`);
  assert.match(json.stderr, blockers[0].code);

  writeFileSync(file, 'hosts: { db01: { simulator: gone.yaml, volumeGroups: { vg01: {} } } }');
  assert.equal([(await run('plan vgform.yaml')).exit, (await run('inspect vgform.yaml')).exit], [1, 1]);
});

test('a snapshot is inspected and planned against, and never applied to', async () => {
  const { run } = inExample('snapshot');
  assert.match((await run('inspect --snapshot vgdisplay.txt')).stdout, /vgerp: active \(standalone\), healthy/);
  assert.is((await run('plan vgform.yaml --detailed-exitcode')).exit, 2);
  assert.is((await run('apply vgform.yaml --auto-approve')).exit, 1);
});

test('a reader that goes away does not end the run', async () => {
  const { cwd, run } = inExample('migrate');
  const { child, ended } = startVgform(['apply', 'vgform.yaml', '--auto-approve'], { cwd });
  child.stdout.destroy();
  const { exit, stderr } = await ended;
  assert.is(exit, 0);
  assert.not.match(stderr, /Error|EPIPE/);
  assert.is((await run('plan vgform.yaml --detailed-exitcode')).exit, 0);
});

test.run();
