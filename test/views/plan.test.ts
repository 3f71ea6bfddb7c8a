import { stripVTControlCharacters } from 'node:util';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { planText } from '../../src/views/text/plan.js';
import { courseText } from '../../src/views/text/recovery.js';
import { undoParts } from '../../src/views/text/steps.js';
import { coloured, groupPlan, migration, plain, planOf, problem, step } from './values.js';

test('the outage, the one-way step and the missing consent stand out without colour', () => {
  assert.fixture(
    planText(planOf(migration), plain),
    `db01/vg01 will be changed

    vg01:
  -   version: 1.0
  +   version: 2.1
      physicalVolumes:
        - /dev/disk/disk10
  +     - /dev/disk/disk11

  === OUTAGE BEGINS === unmounted: /data

  1. umount /data
       why:     It is needed.
       checked: against the host's state and the documented rules
       undo:    its inverse

  !!! ONE-WAY STEP !!!
  2. vgversion -V 2.1 vg01
       why:     It is needed.
       checked: accepted by the host's review
       review:  vgversion -r -V 2.1 vg01
       undo:    NONE. Once this step has finished, automatic rollback stops here.

  === OUTAGE ENDS ===

  --- AFTER THE OUTAGE ---

  3. vgmodify -a -S 64t vg01
       why:     It is needed.
       only:    if the maximum size differs
       checked: not yet; the host reviews it just before it runs
       undo:    its inverse

  Consents needed:
    outage   given    unmounting and deactivating
    one-way  MISSING  a step that rollback does not undo

Plan: 1 to change; 3 steps.
OUTAGE:  db01/vg01 unmounts /data
ONE-WAY: db01/vg01 step 2 (vgversion)

Apply refuses without the missing consents. List them under the group's allow:, or add
  --allow one-way
`,
  );
});

test('colour adds nothing but colour', () => {
  const plan = planOf(migration, groupPlan({ status: 'blocked', blockers: [problem] }));
  assert.is.not(planText(plan, coloured), planText(plan, plain));
  assert.is(stripVTControlCharacters(planText(plan, coloured)), planText(plan, plain));
});

test('groups in sync take one line each', () => {
  const plan = planOf(groupPlan({ status: 'in-sync' }), groupPlan({ status: 'in-sync', name: 'vg02' }));
  assert.is(planText(plan, plain), 'db01/vg01 is in sync\ndb01/vg02 is in sync\n\nNo changes. 2 groups in sync.\n');
});

test('blockers have their code and remedy, warnings are kept, and the summary counts every fate', () => {
  const text = planText(
    planOf(
      groupPlan({ status: 'blocked', blockers: [problem] }),
      groupPlan({ status: 'unreadable', name: 'vg02' }),
      groupPlan({ status: 'in-sync', warnings: [{ code: 'grown', message: 'A LUN has grown.' }] }),
      groupPlan({ changes: [{ kind: 'create-group' }] }),
      groupPlan({ changes: [{ kind: 'remove-group' }] }),
    ),
    plain,
  );
  assert.match(
    text,
    'is BLOCKED\n\n  Blocker [disk-in-use]\n    disk12 belongs to VxVM.\n    Remedy: Pick another disk.',
  );
  assert.match(text, 'db01/vg02 is UNREADABLE');
  assert.match(text, 'Warning: A LUN has grown. [grown]');
  assert.match(text, 'Plan: 1 unreadable, 1 blocked, 1 to remove, 1 to create, 1 in sync.');
});

test('prose wraps and commands do not', () => {
  const command = `vgcreate vg01 ${'/dev/disk/disk10 '.repeat(20).trim()}`;
  const lines = planText(planOf(groupPlan({ steps: [step(command, { reason: 'word '.repeat(80) })] })), plain).split(
    '\n',
  );
  assert.equal(
    lines.filter((line) => line.length > 100),
    [`  1. ${command}`],
  );
  assert.is(lines.join(' ').match(/word/g)?.length, 80);
});

test('an undo command stays on one line, and its remark follows', () => {
  const command = `mount -o ${'option,'.repeat(20)}log /dev/vg01/data /data`;
  const text = planText(
    planOf(groupPlan({ steps: [step('umount /data', { undo: `${command} (as before)` })] })),
    plain,
  );
  assert.match(text, `undo:    ${command}\n                (as before)\n`);
});

test('an undo is split into its command and its words, never inside quotes', () => {
  const mount = "mount -o 'a,b' /dev/vg01/data '/it'\\''s, (old)'";
  assert.equal(
    [mount, `${mount} (as before)`, 'pvremove /dev/sdb, which is the label', "write the group's lines back"].map(
      undoParts,
    ),
    [
      { command: mount, words: '' },
      { command: mount, words: '(as before)' },
      { command: 'pvremove /dev/sdb', words: 'which is the label' },
      { command: null, words: "write the group's lines back" },
    ],
  );
});

test('a step shows its quoting, directory, input, amount and that it is unchecked', () => {
  const more = {
    command: ['mount', '/my data'],
    cwd: '/etc/lvmconf',
    input: 'y\nn\n',
    movesMiB: 1536,
    check: 'unchecked',
  } as const;
  const text = planText(planOf(groupPlan({ steps: [step('', more)] })), plain);
  assert.match(text, "1. mount '/my data'\n       in:      /etc/lvmconf\n       input:   y\n       input:   n\n");
  assert.match(text, 'moves:   1.5 GiB');
  assert.match(text, 'NOT CHECKED');
  assert.match(text, '1 step, moving 1.5 GiB.');
});

test("an error that all of a host's groups share is told once for each host", () => {
  const unread = (host, name, message = 'No route.') =>
    groupPlan({ host, name, status: 'unreadable', changes: [], before: null, blockers: [{ ...problem, message }] });
  const groups = [unread('a', 'vg1'), unread('a', 'vg2'), unread('a', 'vg3', 'Cut off.'), unread('b', 'vg1')];
  const told = planText(planOf(...groups), plain).match(/\w\/vg\d|No route|Cut off/g);
  assert.is(told.join(), 'a/vg1,a/vg2,No route,a/vg3,Cut off,b/vg1,No route');
});

test('a repair that leaves the group down does not say that the outage ends', () => {
  const course = { host: 'a', name: 'vg1', run: 'r', direction: 'back', needs: [], warnings: [] } as const;
  const steps = migration.steps.filter(({ outage }) => outage);
  const banners = (final) => courseText({ ...course, steps, final }, plain).match(/OUTAGE [A-Z ]+ /g);
  assert.equal(banners(true), ['OUTAGE BEGINS ', 'OUTAGE ENDS ']);
  assert.equal(banners(false), ['OUTAGE BEGINS ', 'OUTAGE GOES ON ']);
});

test.run();
