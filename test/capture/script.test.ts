import { execFile, spawnSync } from 'node:child_process';
import { appendFileSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { capture, captureScript } from '../../src/api/capture.js';
import { formatRecord } from '../../src/engine/journal-format.js';
import { D1, D2, host, MOUNTED, on, V21 } from '../hpux/plan/scenarios-support.js';
import { directoryWith } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { findProgram, hasSshd, startSshd } from '../support/sshd.js';
import { recordsOf } from './support.js';

const { volumeGroups } = host([{ path: '/dev/dsk/c4t0d1', alternatePaths: [D1], group: 'a' }], MOUNTED);
const HOST = {
  disks: { disk1: { size: '2g', legacyPaths: ['c4t0d1'] }, disk2: { size: '1g' } },
  volumeGroups: {
    ...volumeGroups,
    vg02: { ...V21, physicalVolumes: [D2], logicalVolumes: { raw: on(D2, '0-9', { busy: true }) } },
  },
};

/** vg01's run is open; vg02's is over, with a torn line after its end. */
function writeJournals(stateDir: string) {
  const at = new Date(0).toISOString();
  const result = formatRecord({ n: 2, at, type: 'result', started: true, exit: 0, confirmed: true });
  mkdirSync(stateDir);
  for (const name of ['vg01', 'vg02']) writeFileSync(join(stateDir, `${name}.journal`), result);
  const end = formatRecord({ n: 3, at, type: 'end', format: 1, outcome: 'applied' });
  appendFileSync(join(stateDir, 'vg02.journal'), `${end}\n{"n":4,"at`);
}

needs(
  test,
  hasSshd('ksh93', 'posh'),
  'sshd, ksh93 or posh is not installed',
)('under ksh93 and posh, the script prints the records of a capture over ssh', async () => {
  const directory = directoryWith({ 'host.yaml': JSON.stringify(HOST) });
  const sshd = await startSshd({ simulator: join(directory, 'host.yaml') });
  try {
    const { connection, stateDir } = sshd;
    writeJournals(stateDir);
    const work = directoryWith({ 'capture.sh': captureScript(stateDir) });
    const env = { PATH: `${join(sshd.dir, 'simulated')}:/usr/bin:/bin` };
    let live = '';
    const hosts = [{ name: 'db01', connection, stateDir, volumeGroups: [] }];
    const [, ...runs] = await Promise.all([
      capture({ hosts }, { write: (text) => (live += text) }),
      ...['ksh93', 'posh'].map((shell) => promisify(execFile)(findProgram(shell), ['capture.sh'], { cwd: work, env })),
    ]);
    assert.match(live, '@vgform_unfinished_runs$\n|vg01$\n=0');
    assert.match(live, '@lvdisplay -k -v /dev/vg02/raw$');
    // Shells differ in how they say that there is no such command.
    const comparable = (text) =>
      recordsOf(text)
        .map((record) => record.replace(/^(?:!.*\n)*=127 \d+|(?<=^@command -v .*\n)=1 1/m, 'not found'))
        .sort();
    for (const { stdout, stderr } of runs) {
      assert.is(stderr, '');
      const [printed, expected] = [comparable(stdout), comparable(live)];
      assert.equal(
        printed.filter((record) => !expected.includes(record)),
        expected.filter((record) => !printed.includes(record)),
      );
      assert.is(printed.length, expected.length);
      assert.ok(stdout.endsWith('vgform-capture end\n'));
    }
    assert.equal([readdirSync(work), readdirSync(stateDir).length], [['capture.sh'], 2]);
  } finally {
    await sshd.stop();
  }
});

test('on another system the script says so, and prints no capture', () => {
  const directory = directoryWith();
  writeFileSync(join(directory, 'uname'), '#!/bin/sh\necho AIX\n', { mode: 0o755 });
  const env = { PATH: directory };
  const { status, stdout, stderr } = spawnSync('/bin/sh', { input: captureScript(), env, encoding: 'utf8' });
  assert.equal([status, stdout], [1, '']);
  assert.match(stderr, /^This script is for HP-UX/);
});

test.run();
