import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, statSync, writeFileSync, openSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { COMMANDS } from '../../src/cli/commands.js';
import { bin, copyOfExample, directoryWith, manifest, root, vgform, vgformHere } from '../support/cli.js';
import { needs } from '../support/needs.js';

const example = join(root, 'examples/ssh/vgform.yaml');

test('--version prints the version of the package', async () => {
  assert.equal(await vgform(['--version']), { exit: 0, stdout: `${manifest.version}\n`, stderr: '' });
});

test('each command has help with examples, and the manual has each command and option', async () => {
  const manual = readFileSync(join(root, 'docs/commands.md'), 'utf8');
  const overview = await vgform(['--help']);
  for (const name of Object.keys(COMMANDS)) {
    const { exit, stdout } = await vgformHere([name, '--help']);
    assert.is(exit, 0);
    assert.match(overview.stdout, `\n  ${name} `);
    assert.match(stdout, `Examples:\n  vgform ${name}`);
    assert.match(manual, `| \`${name}`);
    for (const [flag] of stdout.matchAll(/--[a-z-]+/g)) assert.match(manual, flag);
  }
});

test('without a command, the help is an error', async () => {
  const { exit, stdout, stderr } = await vgformHere([]);
  assert.equal([exit, stdout], [1, '']);
  assert.match(stderr, 'Usage: vgform');
});

test('mistakes on the command line are named, with exit 1 and no results', async () => {
  const cwd = directoryWith();
  const mistakes: [string, string][] = [
    ['plna', 'Did you mean plan?'],
    ['constructor', 'Unknown command'],
    ['plan', "argument 'PATH'"],
    ['plan a b', 'For several files, name their directory'],
    ['help plna', 'Did you mean plan?'],
    ['plan ', 'An argument is empty'],
    ['plan x --target ', '--target has no value'],
    ['plan x --target=', '--target has no value'],
    ['plan x --out --no-review', '--out has no value'],
    ['rollback --simulator a --simulator b', 'Give it once'],
    ['capture --script --out -', 'does not stand for standard output'],
    ['resume --simulator y --ssh-option Port=1', 'with --ssh only'],
    ['plan x --format xml', 'text, json'],
    ['apply x --allow everything', 'is no consent'],
    ['apply x --lock-timeout soon', 'such as 30s'],
    ['inspect', 'PATH, --ssh, --local, --simulator, --snapshot'],
    ['status x --simulator y', 'exactly one way'],
    ['resume --simulator y --sudo', 'with --ssh or --local only'],
    ['status x --state-dir /var/x', 'the file gives stateDir'],
    ['validate missing.yaml', 'missing.yaml'],
  ];
  for (const [words, said] of mistakes) {
    const { exit, stdout, stderr } = await vgformHere(words.split(' '), { cwd });
    assert.equal([exit, stdout], [1, ''], words);
    assert.match(stderr.replace(/\s+/g, ' '), said);
    assert.match(stderr, /^Error \[[a-z-]+\]\n[^]*Remedy: /);
  }
});

test('errors in a file come together, with their places, and as JSON when that is asked for', async () => {
  const text =
    'hosts:\n  db01:\n    simulator: s.yaml\n    volumeGroups:\n      vg01:\n        maxsize: 64t\n        version: 2.10\n';
  const { exit, stdout, stderr } = await vgformHere(['validate', 'a.yaml', '--format=json'], {
    cwd: directoryWith({ 'a.yaml': text }),
  });
  assert.is(exit, 1);
  assert.match(stderr, '  in a.yaml:6:9\n    6 |         maxsize: 64t\n      |         ^\n');
  assert.match(stderr, 'a.yaml:7:18');
  assert.equal(
    JSON.parse(stdout).errors.map(({ position }) => position.line),
    [6, 7],
  );
  assert.is(JSON.parse((await vgformHere(['plan', '--format', 'json'])).stdout).errors[0].code, 'usage');
});

test('every example is valid and names a schema that exists', async () => {
  for (const name of ['migrate', 'rollback', 'create', 'snapshot', 'ssh']) {
    const directory = join(root, 'examples', name);
    assert.is((await vgformHere(['validate', directory])).exit, 0, name);
    const schema = /^# yaml-language-server: \$schema=(.+)/.exec(readFileSync(join(directory, 'vgform.yaml'), 'utf8'));
    assert.ok(existsSync(join(directory, schema![1]!)), name);
  }
});

test('capture replaces no file that it reads, and keeps a private file private', async () => {
  const cwd = copyOfExample('migrate');
  const captureTo = (file: string) => vgformHere(['capture', 'vgform.yaml', '--out', file], { cwd });
  for (const file of ['vgform.yaml', './db01.sim.yaml'])
    assert.match((await captureTo(file)).stderr, 'would be overwritten');
  writeFileSync(join(cwd, 'private'), '', { mode: 0o600 });
  assert.is((await captureTo('private')).exit, 0);
  const { mode, size } = statSync(join(cwd, 'private'));
  assert.equal([mode & 0o777, size > 0], [0o600, true]);
});

test('no result lands among the declarations of a directory', async () => {
  const cwd = copyOfExample('migrate');
  const driftTo = (file: string) => vgformHere(['drift', '.', '--report', `json=${file}`], { cwd });
  assert.match((await driftTo('drift.yml')).stderr, 'among the declarations');
  assert.is((await driftTo('drift.json')).exit, 2);
});

test('a pipe has colour only when it is forced', async () => {
  const isColoured = async (env: NodeJS.ProcessEnv, ...flags: string[]) =>
    (await (env.CI ? vgform : vgformHere)(['validate', example, ...flags], { env })).stdout.includes('\x1b[');
  assert.is(await isColoured({ CI: 'true' }), false);
  assert.is(await isColoured({ FORCE_COLOR: '1' }), true);
  assert.is(await isColoured({ FORCE_COLOR: '0' }), false);
  assert.is(await isColoured({ FORCE_COLOR: '1', NO_COLOR: '1' }), false);
  assert.is(await isColoured({ FORCE_COLOR: '1' }, '--no-color'), false);
});

test('a large result arrives whole', async () => {
  const hosts = Array.from(
    { length: 3000 },
    (_, n) => `  h${n}: { simulator: h${n}.sim, volumeGroups: { vg01: {} } }\n`,
  );
  const cwd = directoryWith({ 'a.yaml': `hosts:\n${hosts.join('')}` });
  assert.is(JSON.parse((await vgform(['validate', 'a.yaml', '--format', 'json'], { cwd })).stdout).hosts.length, 3000);
});

needs(
  test,
  existsSync('/dev/full'),
  'there is no /dev/full',
)('results that cannot be written are an error', () => {
  const stdio = ['ignore', openSync('/dev/full', 'w'), 'pipe'] as const;
  const { status, stderr } = spawnSync(process.execPath, [bin, 'validate', example], {
    stdio: [...stdio],
    encoding: 'utf8',
  });
  assert.is(status, 1);
  assert.match(stderr, /^Error \[output-failed\].*\n$/);
});

test('the demo checks its outcomes and cleans up', async () => {
  const temporary = directoryWith();
  const { exit, stdout } = await vgform(['demo'], { cwd: temporary, env: { TMPDIR: temporary } });
  assert.is(exit, 0);
  assert.match(
    stdout,
    /vgversion[^]*vg01 applied[^]*No changes[^]*vg02 rolled back[^]*Checked: the group reads exactly/,
  );
  assert.equal(readdirSync(temporary), []);
});

test('the demo fails when an outcome is not as told', () => {
  const copy = directoryWith();
  for (const name of ['package.json', 'dist/cli', 'examples/migrate', 'examples/rollback'])
    cpSync(join(root, name), join(copy, name), { recursive: true });
  const host = join(copy, 'examples/rollback/db02.sim.yaml');
  writeFileSync(host, readFileSync(host, 'utf8').replace(/faults:[^]*/, ''));
  const { status, stderr } = spawnSync(process.execPath, [join(copy, manifest.bin.vgform), 'demo'], {
    encoding: 'utf8',
  });
  assert.is(status, 1);
  assert.match(stderr, 'Error [demo-failed]');
});

test.run();
