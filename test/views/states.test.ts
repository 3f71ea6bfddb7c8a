// The states of a group that every format must tell alike.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { driftHtml } from '../../src/views/html/drift.js';
import { inspectionHtml } from '../../src/views/html/inspection.js';
import { planHtml } from '../../src/views/html/plan.js';
import { inspectionJson } from '../../src/views/json/inspection.js';
import { planMarkdown } from '../../src/views/markdown/plan.js';
import { planRunbook } from '../../src/views/runbook/plan.js';
import { driftText } from '../../src/views/text/drift.js';
import { inspectionText } from '../../src/views/text/inspection.js';
import { planText } from '../../src/views/text/plan.js';
import { groupPlan, migration, plain, planOf, problem, volumeGroup } from './values.js';

const quiet = groupPlan({ status: 'in-sync', name: 'vg02' });
const degraded = groupPlan({
  status: 'in-sync',
  name: 'vg03',
  before: volumeGroup({ health: 'degraded' }),
  warnings: [{ code: 'group-degraded', message: 'disk10 is unavailable.' }],
});
const inspectionOf = (more) =>
  ({ format: 1, hosts: [{ name: 'db01', volumeGroups: [volumeGroup(more)], problems: [] }] }) as const;
const driftOf = (...groups) => ({ format: 1, groups, notes: [], hosts: [{ name: 'db01', problems: [] }] }) as const;

test('a degraded group that is as declared is counted and explained in every view of a plan', () => {
  for (const view of [planText, planMarkdown, planRunbook, planHtml]) {
    assert.match(view(planOf(quiet, degraded, migration), plain), '1 to change, 1 degraded, 1 in sync');
    const alone = view(planOf(quiet, degraded), plain);
    assert.match(alone, '1 degraded');
    assert.is(alone.split('disk10 is unavailable.').length, 2);
  }
  assert.match(
    planMarkdown(planOf(quiet, degraded), plain),
    /WARNING\]\n> \*\*1 degraded group[^]*### Degraded groups\n\n- `db01\/vg03`/,
  );
  assert.match(planHtml(planOf(quiet, degraded), plain), /data-labels="degraded" open>[^]*data-labels="in sync">/);
});

test('the text of drift tells a degraded group from one that has drifted', () => {
  const text = driftText(driftOf({ ...degraded, status: 'changes' }, migration), plain);
  assert.match(text, /vg03 is DEGRADED[^]*vg01 has drifted[^]*Drift: 1 degraded, 1 drifted on 1 host/);
});

test('a closed row shows that it holds a warning', () => {
  assert.match(planHtml(planOf({ ...quiet, warnings: degraded.warnings }), plain), 'data-labels="in sync|warning"');
});

test("a page's totals say how many groups could not be read", () => {
  const unread = groupPlan({ status: 'unreadable', before: null, blockers: [problem] });
  const toCreate = groupPlan({ changes: [{ kind: 'create-group' }], before: null });
  for (const html of [
    planHtml(planOf(quiet, unread, toCreate), plain),
    driftHtml(driftOf(quiet, unread, toCreate), plain),
  ])
    assert.match(html, '1.5 GiB free; 1 group not known');
});

test("a group that is not this host's is never called healthy, and may be degraded too", () => {
  for (const activation of ['exported', 'foreign']) {
    assert.match(inspectionHtml(inspectionOf({ activation }), plain), `<h1>1 ${activation}</h1>`);
    assert.match(inspectionText(inspectionOf({ activation, health: 'degraded' }), plain), `${activation}, DEGRADED`);
  }
});

test('a setting that does not apply is left out, where one that is not known says so', () => {
  const unknown = { version: null, maxSizeMiB: null, maxExtentsPerVolume: null, maxLogicalVolumes: 0 };
  const without = inspectionOf({ ...unknown, inapplicable: ['version', 'maxSize', 'maxExtentsPerVolume'] });
  assert.is(inspectionText(inspectionOf(unknown), plain).split('unknown').length, 4);
  assert.not.match(inspectionText(without, plain), /unknown|version|maxSize/);
  assert.match(inspectionHtml(inspectionOf(unknown), plain), /Extents a disk.*limit not known/);
  assert.not.match(inspectionHtml(without, plain), /Extents a disk|limit not known/);
  assert.match(inspectionHtml(without, plain), '1 · no limit<');
  assert.is(inspectionJson(without), inspectionJson(inspectionOf(unknown)));
});

test.run();
