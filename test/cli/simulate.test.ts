import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withStoredSimulator } from '../../src/simulator/index.js';
import { A, spec } from '../simulator/support.js';
import { copyOfExample, directoryWith, root, startVgform, vgform, vgformHere } from '../support/cli.js';

const DATA = '/dev/vg01/data';
const ON = ['simulate', 'host.yaml', '--'];
const hostWith = (group = {}, more = {}) => directoryWith({ 'host.yaml': JSON.stringify(spec(group, more)) });
const run = (cwd, line, typed?) => vgformHere([...ON, ...line.split(' ')], { cwd, typed });

test("the output and the exit code are the command's, and only a change is stored", async () => {
  const cwd = hostWith();
  assert.equal(await run(cwd, 'uname -s'), { exit: 0, stdout: 'HP-UX\n', stderr: '' });
  assert.equal(await run(cwd, 'ls -d /none /etc'), { exit: 2, stdout: '/etc\n', stderr: '/none not found\n' });
  assert.equal(await run(cwd, 'reboot --help'), { exit: 127, stdout: '', stderr: 'sh: reboot:  not found.\n' });
  assert.not(existsSync(join(cwd, '.vgform')));
  assert.is((await run(cwd, `lvextend -l 150 ${DATA}`)).exit, 0);
  assert.match((await run(cwd, `lvdisplay ${DATA}`)).stdout, /Current LE +150/);
});

test('a fault fires once', async () => {
  const cwd = hostWith({}, { faults: [{ command: 'lvextend', effect: 'interrupt', stage: 1 }] });
  assert.is((await run(cwd, `lvextend -l 150 ${DATA}`)).exit, 137);
  assert.is((await run(cwd, `lvextend -l 150 ${DATA}`)).exit, 0);
});

test('a slow command takes effect last, on the host as others have left it', async () => {
  const cwd = hostWith({}, { faults: [{ command: 'lvextend', effect: 'slow', seconds: 0.05 }] });
  const { simulate } = await import('../../src/api/simulate.js');
  const file = join(cwd, 'host.yaml');
  const quiet = { write: (_, done) => done() };
  const slow = simulate(file, ['lvextend', '-l', '150', DATA], { streams: { stdout: quiet, stderr: quiet } as never });
  withStoredSimulator(file, (sim) => sim.exec(['vgchange', '-a', 'n', 'vg01']));
  assert.is(await slow, 1);
  assert.equal(
    withStoredSimulator(file, (sim) => JSON.parse(sim.toState()).faults),
    [],
  );
});

test('standard input goes to a command that reads it', async () => {
  const cwd = hostWith();
  assert.is((await run(cwd, 'tee /tmp/note', 'a\nb')).stdout, 'a\nb');
  assert.is((await run(cwd, 'cat /tmp/note')).stdout, 'a\nb');
  for (const typed of [undefined, 'n\n']) assert.is((await run(cwd, `lvremove ${DATA}`, typed)).exit, 1);
  assert.is((await run(cwd, `lvremove ${DATA}`, 'y')).exit, 0);
});

test('a question is shown once and before its answer, and open input keeps no command waiting', async () => {
  const cwd = hostWith();
  assert.is((await startVgform([...ON, 'lvcreate', '-l', '1', '-n', 'more', 'vg01'], { cwd }).ended).exit, 0);
  const { child, shows, ended } = startVgform([...ON, 'lvremove', DATA, '/dev/vg01/more'], { cwd });
  await shows('(y/n) : ');
  child.stdin.write('y\n');
  await shows(/more" is not empty/);
  child.stdin.write('n\n');
  const { exit, stdout, stderr } = await ended;
  assert.equal(
    [exit, stdout.match(/\w+" (is not empty|has been)/g)],
    [1, ['data" is not empty', 'data" has been', 'more" is not empty']],
  );
  assert.match(stderr, 'more" is not removed');
});

test('large output arrives whole, and a reader may leave early', async () => {
  const group = { version: '2.1', extentSize: '1m', physicalVolumes: [A], logicalVolumes: {} };
  const map = [...ON, 'pvdisplay', '-v', A];
  const { stdout } = await vgform(map, { cwd: hostWith(group, { disks: { disk1: { size: '64g' } } }) });
  assert.is(stdout.match(/ free /g).length, Number(/Total PE +(\d+)/.exec(stdout)[1]));
  const { child, shows, ended } = startVgform(map, { cwd: hostWith(group, { disks: { disk1: { size: '8t' } } }) });
  await shows('free');
  child.stdout.destroy();
  const { exit, stderr } = await ended;
  assert.equal([exit, stderr], [0, '']);
});

test('beside a running apply, nobody loses a change', async () => {
  const cwd = directoryWith({
    'host.yaml': JSON.stringify(spec({}, { faults: [{ command: 'vgmodify', effect: 'slow', seconds: 1 }] })),
    'vgform.yaml': 'hosts: { db01: { simulator: host.yaml, volumeGroups: { vg01: { maxLogicalVolumes: 100 } } } }',
  });
  const apply = startVgform(['apply', 'vgform.yaml', '--auto-approve', '--format', 'json'], { cwd });
  await apply.shows('step-started');
  const names = ['a', 'b', 'c'];
  const ends = await Promise.all([
    apply.ended,
    ...names.map((name) => vgform([...ON, 'mkdir', `/srv/${name}`], { cwd })),
  ]);
  assert.equal(
    ends.map(({ exit }) => exit),
    [0, 0, 0, 0],
  );
  assert.is((await run(cwd, 'ls /srv')).stdout, 'a\nb\nc\n');
  assert.match((await run(cwd, 'vgdisplay vg01')).stdout, /Max LV +100/);
});

test('bad use is explained, and changes nothing', async () => {
  const cwd = directoryWith({
    'host.yaml': JSON.stringify(spec({}, { name: 'db01' })),
    'vgform.yaml': 'hosts: { db01: { simulator: host.yaml } }',
    'bad.yaml': 'disks: { disk1: { size: big } }',
  });
  for (const [line, says] of [
    ['', /Missing required argument 'FILE'/],
    ['host.yaml --', /Missing required argument 'COMMAND'/],
    ['host.yaml vgchange -a n vg01', /Unknown option '-a'[^]*goes after FILE and --/],
    ['none.yaml -- mkdir /srv --format json', /none\.yaml/],
    ['bad.yaml -- mkdir /srv', /simulator-invalid[^]*bad\.yaml:1/],
    ['vgform.yaml -- mkdir /srv', /is a desired-state file/],
    ['host.yaml --node db02 -- mkdir /srv', /no node db02: it holds one host, db01/],
    ['host.yaml --node -- mkdir /srv', /--node has no value/],
  ] as const) {
    const { exit, stdout, stderr } = await vgformHere(`simulate ${line}`.trim().split(' '), { cwd });
    assert.equal([exit, stdout], [1, ''], line);
    assert.match(stderr, says);
  }
  assert.not(existsSync(join(cwd, '.vgform')));
  assert.is((await vgformHere('simulate host.yaml --node db01 -- uname -n'.split(' '), { cwd })).stdout, 'db01\n');
});

test("the manual's second administrator makes a saved plan stale", async () => {
  const cwd = copyOfExample('migrate');
  const [, example] = /^cd examples\/migrate\n([^`]+)/m.exec(readFileSync(join(root, 'docs/simulator.md'), 'utf8'));
  const ends = [];
  for (const line of example.trim().split('\n'))
    ends.push(await vgformHere(line.replace(/ +#.*/, '').split(' ').slice(1), { cwd }));
  assert.equal(
    ends.map(({ exit }) => exit),
    [0, 0, 1],
  );
  assert.match(ends[2].stdout + ends[2].stderr, /volume data: was 5120 extents/);
});

test.run();
