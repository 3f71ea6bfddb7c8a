import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { inspectionJson } from '../../src/views/json/inspection.js';
import { planJson } from '../../src/views/json/plan.js';
import { statusJson } from '../../src/views/json/status.js';
import { courseLine, eventLine, planLine, resultLine } from '../../src/views/json/stream.js';
import { groupPlan, groupResult, hostStatus, migration, planOf, problem, step, volumeGroup } from './values.js';

const fields = (value: object) => Object.keys(value).join(' ');

test('a plan has the fields of the contract and no others', () => {
  const plan = JSON.parse(planJson(planOf({ ...migration, blockers: [problem] })));
  const [group] = plan.groups;
  assert.is(plan.format, 1);
  assert.is(fields(group), 'host name status changes needs missing outage steps blockers warnings');
  assert.equal(group.changes, migration.changes);
  assert.equal(group.blockers, [{ ...problem, field: null, position: null }]);
  assert.equal(group.steps[1], {
    command: ['vgversion', '-V', '2.1', 'vg01'],
    reason: 'It is needed.',
    undo: null,
    check: 'reviewed',
    oneWay: true,
    outage: true,
    needs: ['one-way'],
    condition: null,
    movesMiB: 0,
    part: 'during',
  });
});

test('a step has input and cwd when it needs them', () => {
  const [shown] = JSON.parse(planJson(planOf(groupPlan({ steps: [step('x', { input: 'y\n', cwd: '/etc' })] }))))
    .groups[0].steps;
  assert.equal([shown.input, shown.cwd], ['y\n', '/etc']);
});

test('an inspection is the model without its private fields, and unknown is null', () => {
  const group = volumeGroup({ maxSizeMiB: null });
  const { hosts } = JSON.parse(
    inspectionJson({ format: 1, hosts: [{ name: 'db01', volumeGroups: [group], problems: [] }] }),
  );
  const physicalVolumes = group.physicalVolumes.map(
    ({ names: _names, usedMiB: _used, unusedMiB: _unused, ...others }) => others,
  );
  assert.equal(hosts, [{ name: 'db01', volumeGroups: [{ ...group, physicalVolumes }], problems: [] }]);
});

test('status has the lock and the runs', () => {
  const report = {
    format: 1,
    result: 'needs-recovery',
    hosts: [hostStatus({ lock: { who: 'a', since: 'b', connected: false } })],
  } as const;
  assert.equal(JSON.parse(statusJson(report)), report);
});

test('each part of a stream is one line with a format and a type, and leaks nothing', () => {
  const steps = [step('umount /data')];
  const failed = {
    host: 'db01',
    group: 'vg01',
    type: 'step-failed',
    number: 1,
    of: 2,
    command: ['x'],
    elapsedMs: 4,
    problem,
  } as const;
  const lines = [
    planLine(planOf(migration)),
    courseLine({
      host: 'db01',
      name: 'vg01',
      run: 'r1',
      direction: 'back',
      steps,
      needs: [],
      warnings: [],
      final: true,
    }),
    eventLine(failed),
    resultLine({ format: 1, result: 'failed', groups: [groupResult({ remaining: steps, present: volumeGroup() })] }),
  ];
  for (const line of lines) assert.match(line, /^\{"format":1,"type":"[a-z-]+",.*\}\n$/);
  assert.equal(
    lines.map((line) => JSON.parse(line).type),
    ['plan', 'plan', 'step-failed', 'result'],
  );
  assert.equal(JSON.parse(lines[2]!), { format: 1, ...failed, problem: { ...problem, field: null, position: null } });
  assert.not.match(lines.join(''), /secret|"(desired|before|after|names|unusedMiB)":/);
});

test.run();
