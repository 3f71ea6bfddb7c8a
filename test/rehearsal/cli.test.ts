import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { copyOfExample, vgform } from '../support/cli.js';

test('a host is captured to a file or a pipe, and rehearsed from there', async () => {
  const cwd = copyOfExample('migrate');
  const saved = await vgform(['capture', 'vgform.yaml', '--out', 'db01.capture', '--format', 'json'], { cwd });
  const piped = await vgform(['capture', '--simulator', 'db01.sim.yaml'], { cwd });
  assert.equal([saved.exit, piped.exit, JSON.parse(saved.stdout).volumeGroups], [0, 0, ['vg01']]);
  assert.is(readFileSync(join(cwd, 'db01.capture'), 'utf8'), piped.stdout);
  assert.match(piped.stderr, /^Captured /);

  const desired = (settings) => `hosts: { db01: { snapshot: db01.capture, volumeGroups: { vg01: { ${settings} } } } }`;
  writeFileSync(join(cwd, 'good.yaml'), desired('maxPhysicalVolumes: 20'));
  writeFileSync(join(cwd, 'blocked.yaml'), desired('extentSize: 4m'));
  const good = await vgform(['rehearse', 'good.yaml', '--format', 'json'], { cwd });
  const { format, groups } = JSON.parse(good.stdout);
  assert.equal([good.exit, format, groups[0].trials.length], [0, 1, 3]);
  const blocked = await vgform(['rehearse', 'blocked.yaml'], { cwd });
  assert.is(blocked.exit, 1);
  assert.match(blocked.stdout, 'Blocker [extent-size-fixed]');
});

test('a capture that fails leaves the earlier file, and no other', async () => {
  const cwd = copyOfExample('migrate');
  writeFileSync(join(cwd, 'db01.capture'), 'earlier');
  const before = readdirSync(cwd);
  const failed = await vgform(['capture', '--simulator', 'missing.yaml', '--out', 'db01.capture'], { cwd });
  assert.equal(
    [failed.exit, readdirSync(cwd), readFileSync(join(cwd, 'db01.capture'), 'utf8')],
    [1, before, 'earlier'],
  );
});

test('limits answers for no arguments, for numbers and for a named group', async () => {
  const cwd = copyOfExample('migrate');
  assert.match((await vgform(['limits'])).stdout, '{ version: 2.1, extentSize: 16m, maxSize: 512t }');
  const live = await vgform(['limits', '--simulator', 'db01.sim.yaml', '/dev/vg01', '--max-physical-volumes', '32'], {
    cwd,
  });
  assert.match(live.stdout, /maxPhysicalVolumes: 32, maxExtentsPerVolume: \d+ }.*\n +From the host/);
  const none = await vgform(['limits', '--extent-size', '1m', '--disk-size', '1t', '--format', 'json']);
  assert.equal([none.exit, JSON.parse(none.stdout).groups[0].problems[0].code], [1, 'nothing-fits']);
});

test('mistakes on the command line are named', async () => {
  const cwd = copyOfExample('migrate');
  for (const [line, code] of [
    ['capture', 'usage'],
    ['capture --script vgform.yaml', 'usage'],
    ['capture vgform.yaml --format json', 'usage'],
    ['capture vgform.yaml --out no/such/file', 'file-not-writable'],
    ['limits vgform.yaml --extent-size 4m', 'usage'],
    ['limits --disk-size lots', 'usage'],
    ['limits --extent-size 3m', 'invalid-number'],
  ]) {
    const { exit, stderr } = await vgform(line.split(' '), { cwd });
    assert.equal([exit, /\[(.*?)\]/.exec(stderr)?.[1]], [1, code], line);
  }
});

test.run();
