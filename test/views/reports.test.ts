import { execFileSync } from 'node:child_process';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import type { VolumeGroup } from '../../src/model/observed.js';
import { eventText } from '../../src/views/text/event.js';
import { inspectionText } from '../../src/views/text/inspection.js';
import { elapsed } from '../../src/views/text/layout.js';
import { courseText } from '../../src/views/text/recovery.js';
import { runText } from '../../src/views/text/run.js';
import { statusText } from '../../src/views/text/status.js';
import { shellLine } from '../../src/views/text/steps.js';
import { disk, groupResult, hostStatus, plain, problem, step, volumeGroup } from './values.js';

const inspected = (more: Partial<VolumeGroup>) =>
  inspectionText({ format: 1, hosts: [{ name: 'db01', volumeGroups: [volumeGroup(more)], problems: [] }] }, plain);

test('inspect shows attributes, disks and volumes', () => {
  const text = inspected({ physicalVolumes: [disk(10, { available: false, alternatePaths: ['/dev/dsk/c6t0d1'] })] });
  assert.match(text, /maxPhysicalVolumes +16 \(1 in use\)/);
  assert.match(text, /free +1.5 GiB \(95 extents\)/);
  assert.match(text, /disk10 +64 GiB +4095 +95 +UNAVAILABLE, also \/dev\/dsk\/c6t0d1/);
  assert.match(text, /data +62.5 GiB +4000 +\/data/);
});

test('healthy, degraded, inactive, unreadable and cut off are five answers', () => {
  const states: Partial<VolumeGroup>[] = [
    {},
    { health: 'degraded' },
    { health: 'unknown', activation: 'inactive' },
    { health: 'unknown', activation: null },
    { health: 'unknown' },
  ];
  assert.equal(
    states.map((state) => inspected(state).split('\n')[0]?.replace('db01/vg01: ', '')),
    [
      'active (standalone), healthy',
      'active (standalone), DEGRADED',
      'inactive',
      'UNREADABLE',
      'active (standalone), health unknown',
    ],
  );
});

test('what is not known is never shown as zero or as empty', () => {
  const text = inspected({ version: null, extentSizeMiB: null, freeExtents: null, listed: false, physicalVolumes: [] });
  assert.match(text, /version +unknown/);
  assert.match(text, /free +unknown\n/);
  assert.match(text, 'lists of its disks and logical volumes are unknown');
  assert.not.match(text, /null|NaN|undefined/);
});

test('an unreachable host is not a host without groups', () => {
  const hosts = [
    { name: 'a', volumeGroups: [], problems: [] },
    { name: 'b', volumeGroups: [], problems: [problem] },
  ];
  assert.match(
    inspectionText({ format: 1, hosts }, plain),
    'a: no volume groups\n\nb: UNREADABLE\n  Error [disk-in-use]',
  );
});

test('an unfinished run gives the present state, the commands left and the ways out', () => {
  const remaining = [step('vgchange -a y vg01'), step('mount /data', { condition: 'if it is not mounted' })];
  const group = groupResult({
    outcome: 'unfinished',
    problems: [problem],
    remaining,
    present: volumeGroup({ activation: 'inactive' }),
  });
  const source = ['--ssh', 'root@db01', '--ssh-option', 'IdentityFile=my key'];
  const text = runText({ format: 1, result: 'needs-recovery', groups: [group] }, { ...plain, source });
  assert.match(text, 'db01/vg01 UNFINISHED');
  assert.match(text, 'Present state: inactive');
  assert.match(text, '    vgchange -a y vg01\n    # the next one only if it is not mounted\n    mount /data\n');
  assert.match(text, "vgform resume --ssh root@db01 --ssh-option 'IdentityFile=my key' --target db01/vg01\n");
  assert.match(text, 'vgform rollback --ssh root@db01');
  assert.match(text, 'NEEDS RECOVERY: 1 unfinished.');
});

test('a command left to run works in a shell, with its directory and input', () => {
  const line = shellLine(step('', { command: ['sh', '-c', 'pwd; cat'], cwd: '/', input: "it's 100%\n$HOME\n" }));
  assert.is(execFileSync('sh', ['-c', line], { encoding: 'utf8' }), "/\nit's 100%\n$HOME\n");
});

test('unchanged groups are only counted', () => {
  const groups = [groupResult(), groupResult({ name: 'vg02', outcome: 'unchanged', run: null })];
  assert.is(
    runText({ format: 1, result: 'done', groups }, plain),
    'db01/vg01 applied: it is as declared (run r1)\n\nDone: 1 applied, 1 unchanged.\n',
  );
});

test('status names the ways out only when nobody is at work', () => {
  const withLock = (connected: boolean) =>
    statusText(
      { format: 1, result: 'done', hosts: [hostStatus({ lock: { who: 'ops@runner', since: 'noon', connected } })] },
      plain,
    );
  assert.match(withLock(false), 'LOCKED by ops@runner since noon (its connection is gone)');
  assert.match(withLock(false), /UNCONFIRMED +- +vgchange -a n vg01/);
  assert.match(withLock(false), 'vgform resume vgform.yaml --target db01/vg01');
  assert.not.match(withLock(true), 'vgform resume');
});

test('a course says which way it goes, and when more follows', () => {
  const course = {
    host: 'db01',
    name: 'vg01',
    run: 'r1',
    steps: [step('vgchange -a y vg01')],
    needs: [],
    warnings: [],
  };
  const back = courseText({ ...course, direction: 'back', final: false }, plain);
  assert.match(back, 'run r1 will be rolled back');
  assert.match(back, '1. vgchange -a y vg01');
  assert.match(back, 'The rest is planned');
  assert.not.match(courseText({ ...course, direction: 'forward', final: true }, plain), /rolled back|The rest/);
});

test('a step event is one line with its place, time and command', () => {
  const event = {
    host: 'db01',
    group: 'vg01',
    type: 'step-done',
    number: 2,
    of: 10,
    command: ['umount', '/data'],
    elapsedMs: 65_000,
  } as const;
  assert.is(eventText(event, plain), 'db01/vg01: [ 2/10] done     1m05s  umount /data\n');
});

test('elapsed time rounds into the next unit', () => {
  assert.equal([40, 9960, 59_600, 3_599_900, 3_720_000].map(elapsed), ['0.0s', '10s', '1m00s', '1h00m', '1h02m']);
});

test.run();
