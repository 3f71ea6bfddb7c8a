import { chmodSync, chownSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { hasLoops, WHY_NOT_LOOPS } from '../support/loops.js';
import { needs } from '../support/needs.js';
import { LocalLinux } from './local.js';
import { LV } from './support.js';

const test = needs(suite('LVM2 while others act'), hasLoops, WHY_NOT_LOOPS);
let host: LocalLinux;
test.before(() => void (host = new LocalLinux()));

const GROWN = { physicalVolumes: ['D0', 'D1'] };
const sh = (script: string) => host.loops.sh(script);
const labelOf = (disk: string) => sh(`pvs --noheadings -o pv_uuid $${disk}`);

/** Runs the script at the first event of that type for that command, and keeps what it prints. */
function at(type: string, program: string, script: string) {
  const actor = {
    printed: undefined,
    onEvent(event) {
      if (event.type === type && event.command[0] === program) actor.printed ??= sh(script);
    },
  };
  return actor;
}

/** Runs the script while the first prompt is open, and says yes to every one. */
function whileAsked(script: string) {
  const shown = [];
  return { shown, approve: (course) => (shown.push(course) > 1 || sh(script), true) };
}

test("a disk that somebody takes as pvcreate starts keeps its owner's label", async () => {
  host.reset('vgcreate vg1 $D0');
  const takes = at('step-started', 'pvcreate', 'vgcreate other $D1 >&2; pvs --noheadings -o pv_uuid $D1');
  const leaves = at('step-failed', 'pvcreate', 'vgremove other');
  const { outcome } = await host.run('apply', GROWN, {
    onEvent: (event) => [takes, leaves].map((each) => each.onEvent(event)),
  });
  assert.equal([outcome, labelOf('D1')], ['rolled-back', takes.printed]);
});

test('what somebody else brought about is not undone on the strength of a command that LVM refused', async () => {
  const vouched = { path: 'D1', initialized: true };
  for (const [program, start, vg1] of [
    ['pvcreate', 'vgcreate vg1 $D0', GROWN],
    ['vgextend', 'vgcreate vg1 $D0; pvcreate $D1', { physicalVolumes: ['D0', vouched] }],
    ['vgcreate', 'pvcreate $D1', { physicalVolumes: [vouched] }],
    ['vgreduce', 'vgcreate vg1 $D0 $D1', { physicalVolumes: ['D0'] }],
    ['vgchange', 'vgcreate vg1 $D0', { maxLogicalVolumes: 9 }],
    ['pvchange', 'vgcreate vg1 $D0', { physicalVolumes: [{ path: 'D0', allocatable: false }] }],
    ['pvresize', 'vgcreate vg1 $D0', { physicalVolumes: [{ path: 'D0', size: '33m' }] }],
  ] as const) {
    host.reset(start);
    host.once(program, 'exit 5');
    let theirs;
    const onEvent = ({ type, command }) => {
      if (type === 'step-failed') theirs = (sh(command.join(' ')), host.loops.metadata());
    };
    const { outcome, started } = await host.run('apply', vg1, { onEvent });
    assert.equal([outcome, started.length, host.loops.metadata() === theirs], ['rolled-back', 1, true], program);
  }
});

test('a label that appears after a refused pvcreate stays, though the runner died before it saw the refusal', async () => {
  host.reset('vgcreate vg1 $D0');
  const gate = join(host.loops.dir, 'runner-gone');
  host.once('pvcreate', `until [ -f ${gate} ]; do sleep 0.05; done; exit 5`);
  const die = ({ type }) => assert.is.not(type, 'step-running');
  assert.instance(await host.run('apply', GROWN, { onEvent: die }).catch((error) => error), Error);
  const theirs = sh(`touch ${gate}; lvm pvcreate $D1 >&2; pvs --noheadings -o pv_uuid $D1`);
  assert.equal([(await host.run('rollback', GROWN)).outcome, labelOf('D1')], ['rolled-back', theirs]);
});

test("a label that has replaced the run's own is neither used nor removed", async () => {
  const relabel = 'pvcreate $D1 >&2; pvs --noheadings -o pv_uuid $D1';
  host.reset('vgcreate vg1 $D0');
  const actor = at('step-done', 'pvcreate', relabel);
  const applied = await host.run('apply', GROWN, actor);
  assert.equal(
    [applied.outcome, applied.codes, labelOf('D1')],
    ['rolled-back', ['step-no-longer-fits'], actor.printed],
  );

  host.reset('vgcreate vg1 $D0');
  await host.run('apply', GROWN, { stopAt: 1 });
  assert.is((await host.run('rollback', GROWN, whileAsked(relabel))).outcome, 'rolled-back');
  assert.equal(host.loops.state(), ['D0 vg1 a-- 15 0 4.00m 0 0 0', 'D1 --- 0 0 0 0 0 0']);

  host.reset('vgcreate vg1 $D0');
  await host.run('apply', GROWN, { stopAt: 1 });
  const resumed = await host.run('resume', GROWN, whileAsked(relabel));
  assert.equal([resumed.codes, resumed.started], [['disk-labelled'], []]);
});

test('a limit that changes while the prompt is open is not overwritten', async () => {
  host.reset('vgcreate vg1 $D0');
  await host.run('apply', { maxLogicalVolumes: 40 });
  const { result, codes } = await host.run('rollback', {}, whileAsked('vgchange -l 7 vg1'));
  assert.equal(
    [result, codes, host.loops.state()],
    ['failed', ['undo-no-longer-fits'], ['D0 vg1 a-- 15 0 4.00m 0 7 0']],
  );
});

test('a group that somebody has made anew while the prompt is open is not removed', async () => {
  host.reset();
  await host.run('apply', { physicalVolumes: ['D0'] });
  const { started } = await host.run('rollback', {}, whileAsked('vgremove vg1; vgcreate vg1 $D0'));
  assert.equal([started, host.loops.state()], [[], ['D0 vg1 a-- 15 0 4.00m 0 0 0']]);
});

test('resume leaves a disk that somebody has added, and says so before it asks', async () => {
  const vg1 = { ...GROWN, maxLogicalVolumes: 9 };
  host.reset('vgcreate vg1 $D0');
  await host.run('apply', vg1, { stopAt: 2 });
  const asking = whileAsked('vgextend vg1 $D2');
  const { result, started } = await host.run('resume', vg1, asking);
  assert.equal([result, started], ['done', ['vgchange --logicalvolume 9 vg1']]);
  assert.equal(
    host.loops.state(),
    ['D0', 'D1', 'D2'].map((disk) => `${disk} vg1 a-- 15 0 4.00m 0 9 0`),
  );
  assert.equal(
    asking.shown.at(-1).warnings.map(({ code }) => code),
    ['changed-meanwhile'],
  );
});

test('a run that is stopped at each step, and resumed, ends as an undisturbed one', async () => {
  const start = `vgcreate -p 2 vg1 $D0 $D1; ${LV} -l 2 -n a vg1 $D0`;
  const vg1 = {
    extentSize: '8m',
    physicalVolumes: [
      { path: 'D0', size: '57m' },
      { path: 'D2', size: '33m', allocatable: false },
    ],
  };
  host.reset(start);
  const whole = await host.run('apply', vg1);
  const end = host.loops.state();
  assert.equal([whole.outcome, whole.started.length], ['applied', 9]);

  host.reset(start);
  const parts = [await host.run('apply', vg1, { stopAt: 1 })];
  while (parts.at(-1).outcome === 'unfinished' && parts.length < 20)
    parts.push(await host.run('resume', vg1, { stopAt: 1 }));
  assert.equal(
    parts.flatMap(({ started }) => started),
    whole.started,
  );
  assert.equal(
    [parts.at(-1).outcome, parts.flatMap(({ warnings }) => warnings), host.loops.state()],
    ['applied', [], end],
  );
});

test("LVM's own backup fits the disks after a command that was killed before it could write one", async () => {
  host.reset('vgcreate vg1 $D0');
  host.once(
    'vgchange',
    `cp ${host.loops.dir}/backup/vg1 "$0.kept"; real; mv "$0.kept" ${host.loops.dir}/backup/vg1; kill -9 $$`,
  );
  await host.run('apply', { maxLogicalVolumes: 9 }, { stopAt: 1 });
  assert.is((await host.run('resume', {})).outcome, 'applied');
  assert.match(readFileSync(join(host.loops.dir, 'backup/vg1'), 'utf8'), 'max_lv = 9');
});

for (const [flaw, spoil, remedy] of [
  ['another user owns', () => chownSync(host.stateDir, 65534, 0), /chown/],
  ['others can write to', () => chmodSync(host.stateDir, 0o1777), /chmod/],
] as const) {
  test(`a stateDir that ${flaw} is refused until it is mended`, async () => {
    host.reset('vgcreate vg1 $D0');
    mkdirSync(host.stateDir, { mode: 0o700 });
    const everything = () => [host.loops.metadata(), readdirSync(host.stateDir, { recursive: true })].join();
    for (const [command, outcome] of [
      ['apply', 'applied'],
      ['rollback', 'rolled-back'],
    ] as const) {
      spoil();
      const before = everything();
      const { result, problems } = await host.run(command, { maxLogicalVolumes: 40 });
      assert.equal([result, everything() === before], ['failed', true], command);
      assert.match(problems[0].remedy, remedy);
      chownSync(host.stateDir, 0, 0);
      chmodSync(host.stateDir, 0o700);
      assert.is((await host.run(command, { maxLogicalVolumes: 40 })).outcome, outcome);
    }
  });
}

test.run();
