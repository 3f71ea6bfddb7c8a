import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { planRunbook } from '../../src/views/runbook/plan.js';
import { migrationPlan } from '../views/report-values.js';
import { groupPlan, plain, planOf, step } from '../views/values.js';

const runbookOf = (line: string) => planRunbook(planOf(groupPlan({ steps: [step(line)] })), plain);

test('a command that a terminal may cut short is marked, and stays on one line', () => {
  const fitting = `chown oracle ${'x'.repeat(241)}`;
  assert.not.match(runbookOf(fitting), 'LONG');
  assert.match(runbookOf(`${fitting}x`), `$ ${fitting}x\n|     LONG    A terminal may cut`);
});

test("before an outage, the reader's own shell leaves the group", async () => {
  assert.match(planRunbook(await migrationPlan(), plain), /type cd \/[^]*OUTAGE BEGINS/);
  assert.not.match(runbookOf('vgextend vg01 /dev/disk/disk1'), 'cd /');
});

test.run();
