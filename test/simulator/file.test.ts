import { execFile, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { DIALECTS } from '../../src/simulator/dialect.js';
import { Simulator, withStoredSimulator } from '../../src/simulator/index.js';
import { installExecutables, loadSimulator } from '../support/simulator-executables.js';
import { A, B, group, host, intact, ok, spec, totals, V2 } from './support.js';

const root = mkdtempSync(join(tmpdir(), 'vgform simulator '));
const main = join(root, 'main.cjs');
const manual = readFileSync(new URL('../../docs/simulator.md', import.meta.url), 'utf8');

test.before(() => {
  const entry = fileURLToPath(new URL('../support/simulator-main.ts', import.meta.url));
  buildSync({ entryPoints: [entry], outfile: main, bundle: true, platform: 'node' });
});
test.after(() => rmSync(root, { recursive: true }));

function fileOf(content) {
  const file = join(mkdtempSync(join(root, 'host-')), 'host.yaml');
  writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content));
  return file;
}

function problemsOf(work) {
  try {
    work();
  } catch (error) {
    return error.problems;
  }
  return assert.unreachable('no problem was reported');
}

test('the example in the manual loads, and the manual names every switch', () => {
  const sim = loadSimulator(fileOf(/```yaml\n(.*?)```/s.exec(manual)[1]));
  assert.equal(totals(sim), [4095, 2047]);
  intact(sim);
  assert.equal(
    Object.keys(DIALECTS).filter((name) => !manual.includes(`\`${name}\``)),
    [],
  );
});

test('all mistakes of form are reported together, each at its place', () => {
  const file = fileOf(
    'disks:\n  disk1: { size: big }\nvolumeGroups:\n  vg01:\n    version: 2.10\n    physicalVolume: []\n',
  );
  const found = problemsOf(() => loadSimulator(file)).map(
    ({ code, position }) => `${code} ${position.line}:${position.column}`,
  );
  assert.equal(
    found,
    ['2:18', '5:14', '6:5', '4:3'].map((place) => `simulator-invalid ${place}`),
  );
  assert.match(problemsOf(() => loadSimulator(fileOf('')))[0].message, 'exactly one YAML document');
});

const volumes = (logicalVolumes) => ({ logicalVolumes });
for (const [settings, message] of [
  [{ physicalVolumes: ['disk9'] }, 'no disk /dev/disk/disk9'],
  [{ physicalVolumes: [A, 'c4t0d1'] }, 'listed twice'],
  [{ physicalVolumes: [{ path: A, alternatePaths: [B] }] }, 'not further paths'],
  [{ maxExtentsPerVolume: 2000, physicalVolumes: [{ path: A, extents: 1024 }] }, 'holds 1023 extents'],
  [{ maxPhysicalVolumes: 255, maxExtentsPerVolume: 65535 }, 'room for 4096 KB'],
  [{ maxPhysicalVolumes: 1 }, 'limit is 1 disks'],
  [{ maxSize: '1t' }, 'no such setting'],
  [{ ...V2, maxSize: '1p' }, 'at most 128t'],
  [{ extentSize: '3m' }, 'not an extent size'],
  [
    volumes({ one: { extents: { [A]: '0-9' } }, two: { extents: { [A]: 9 } } }),
    'extent 9 of disk1 is also used by one',
  ],
  [volumes({ one: { extents: { [A]: '0-1023' } } }), 'extents 0 to 1022'],
  [volumes({ one: { extents: { [A]: '0-9' }, mirror: { [B]: 0 } } }), 'the mirror has 1'],
  [volumes({ one: { stripes: 2, extents: { [A]: '0-9' } } }), 'sets of 2 disks'],
  [volumes({ one: { snapshotOf: 'two' }, two: null }), 'needs version 2.2'],
] as const) {
  test(`an impossible host: ${message}`, () => assert.match(problemsOf(() => host(settings))[0].message, message));
}

test('what a file leaves out is made to fit', () => {
  const disks = { disk1: { size: '64g' } };
  const sim = host({ version: 1, physicalVolumes: [{ path: A, bootable: true }], logicalVolumes: {} }, { disks });
  assert.equal([group(sim).max_pv, totals(sim)], ['5', [16383]]);
  assert.equal(totals(host({ maxExtentsPerVolume: 200 })), [200, 200]);
  assert.is(group(host({ version: 2.1 })).vg_max_size, '1t');
});

test('runs load a layout exactly, and a second copy of an extent is a mirror', () => {
  const runs = [
    { disk: A, start: 5, count: 2, first: 0, stride: 2 },
    { disk: A, start: 9, count: 1, first: 1 },
    { disk: B, start: 0, count: 3, first: 2, stride: -1 },
  ];
  const sim = host(volumes({ data: { runs } }));
  const rows = ok(sim, 'lvdisplay -k -v /dev/vg01/data')
    .match(/^ +\d{5} .*/gm)
    .map((row) => row.match(/\d+/g).map(Number));
  assert.equal(rows, [
    [0, 0, 5, 1, 2],
    [1, 0, 9, 1, 1],
    [2, 0, 6, 1, 0],
  ]);
  intact(sim);
});

test('a damaged or newer state is refused', () => {
  assert.is(problemsOf(() => Simulator.fromState('{"format":2}'))[0].code, 'simulator-state-newer');
  assert.is(problemsOf(() => Simulator.fromState('{"for'))[0].code, 'simulator-state-damaged');
});

const status = (file) => withStoredSimulator(file, (sim) => group(sim).vg_status);
const deactivate = (file) => withStoredSimulator(file, (sim) => ok(sim, 'vgchange -a n vg01'));

test('reads leave nothing behind; changes last until the file changes', () => {
  const file = fileOf(spec());
  assert.equal([status(file), readdirSync(dirname(file))], ['available', ['host.yaml']]);
  deactivate(file);
  assert.equal([status(file), readdirSync(join(dirname(file), '.vgform'))], ['deactivated', ['host.yaml.state']]);
  writeFileSync(file, JSON.stringify(spec(V2)));
  assert.is(status(file), 'available');
});

test('the lock of a dead process is cleared', () => {
  const file = fileOf(spec());
  mkdirSync(join(dirname(file), '.vgform'));
  writeFileSync(join(dirname(file), '.vgform/host.yaml.state.lock'), String(spawnSync('true').pid));
  deactivate(file);
  assert.is(status(file), 'deactivated');
});

test('a change keeps what another process saved while it ran', () => {
  const file = fileOf(spec());
  withStoredSimulator(file, (sim) => {
    if (sim.readFile('/theirs') === null) spawnSync(process.execPath, [main, file, 'tee', '/theirs'], { input: 'x' });
    sim.writeFile('/ours', 'y');
  });
  assert.equal(
    withStoredSimulator(file, (sim) => [sim.readFile('/theirs'), sim.readFile('/ours')]),
    ['x', 'y'],
  );
});

function installed(description) {
  const file = fileOf(description);
  const bin = join(dirname(file), 'bin');
  installExecutables(file, bin, [process.execPath, main]);
  const options = { cwd: dirname(file), env: { PATH: `${bin}:/usr/bin:/bin` } };
  return {
    file,
    bin,
    shell: async (script) => (await promisify(execFile)('/bin/sh', ['-ec', script], options)).stdout,
  };
}

test('the executables serve the simulated paths and leave the rest to the system', async () => {
  const { file, shell } = installed(spec({ activation: 'inactive' }));
  const script = [
    'mkdir job; echo real >job/a; mv job/a job/b; cat job/b /dev/null; env echo plain',
    'echo simulated | tee /etc/lvmpvg >/dev/null; cat /etc/lvmpvg; uname -s',
    'vgversion -V 2.1 vg01 >/dev/null; env /etc/lvmconf/vgversion_vg01/vgversion_vg01_restore vg01_1.0.conf >/dev/null',
    'vgdisplay none || echo $?; vgchange -a y vg01 >/dev/null; pvdisplay -v /dev/disk/disk1 | grep -c current',
  ];
  assert.is(await shell(script.join('\n')), 'real\nplain\nsimulated\nHP-UX\n1\n100\n');
  assert.is(
    withStoredSimulator(file, (sim) => group(sim).vg_version),
    '1.0',
  );
  assert.is(readFileSync(join(dirname(file), 'job/b'), 'utf8'), 'real\n');
});

test('a command that the host lacks has no executable', () => {
  const { bin } = installed(spec({}, { update: '2008-09' }));
  assert.equal(
    ['vgmodify', 'vgversion', 'cmviewcl'].map((name) => existsSync(join(bin, name))),
    [true, false, false],
  );
});

test('a slow command lets others through, and takes effect last', async () => {
  const { shell } = installed(spec({}, { faults: [{ command: 'vgchange', effect: 'slow', seconds: 600 }] }));
  const script = 'vgchange -a n vg01 & trap "kill $!" EXIT; sleep 1; pvchange -x n /dev/disk/disk1; vgdisplay -F vg01';
  assert.match(await shell(script), 'vg_status=available');
});

test.run();
