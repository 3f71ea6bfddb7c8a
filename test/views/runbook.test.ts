import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { driftHtml } from '../../src/views/html/drift.js';
import { inspectionHtml } from '../../src/views/html/inspection.js';
import { planHtml } from '../../src/views/html/plan.js';
import { planRunbook } from '../../src/views/runbook/plan.js';
import { SCENARIOS } from '../hpux/plan/scenarios.js';
import { randomCase } from '../support/random-case.js';
import { World } from '../support/world.js';
import { groupPlan, plain, planOf, problem, step } from './values.js';
import { hasNoStrayValue, MIGRATION, migrationPlan } from './report-values.js';

/** The blocks of a runbook, each with its labelled lines as a reader sees them. */
function blocksOf(runbook: string) {
  return runbook
    .replace(/^\| ?/gm, '')
    .replace(/\n {12}/g, '\0')
    .split('\n\n')
    .map((block) =>
      [...block.matchAll(/^ {4}(WHEN|save|first|review|RUN|check) +(?:\$ )?([^\0\n]*)(.*)/gm)].map(
        ([, label, line, rest]) => ({
          label,
          line,
          expect: rest.replaceAll('\0', ' ').trim(),
        }),
      ),
    );
}

/** Scenarios repeat their quoted lines, and starting a shell costs more than simulating a command. */
const printed = new Map<string, string>();
function shell(script: string): string {
  if (!printed.has(script)) printed.set(script, execFileSync('sh', ['-c', script], { encoding: 'utf8' }));
  return printed.get(script);
}

/** Splits a line into words as a shell does. Only a quoted one needs the real shell. */
const wordsOf = (line: string): string[] =>
  line.includes("'") ? shell(`printf '%s\\0' ${line}`).split('\0').slice(0, -1) : line.split(' ');

function type(world: World, line: string) {
  const [command, feed] = line.split(' | ').reverse();
  const input = feed && shell(feed);
  const { exit, stdout, stderr } = world.sim.exec(wordsOf(command), { input });
  const { refused, kind } = world.sim.calls.at(-1);
  return { exit, refused, kind, stderr, text: ` ${[...stdout].join('').replace(/\s+/g, ' ')} ` };
}

/** Whether the output is what `expect` says; `null` for a sentence that only a person can judge. */
function holds(expect: string, { exit, text }): boolean | null {
  const [, verb, list] = /^It (shows|does not show) ((?:"[^"]*"(?:, )?)+)/.exec(expect) ?? [];
  const has = (words: string) => new RegExp(`[ :]${words.replace(/[.()]/g, '\\$&')}[ :]`).test(text);
  if (verb) return JSON.parse(`[${list}]`).every((words) => has(words) === (verb === 'shows'));
  if (expect.startsWith('It fails')) return exit !== 0;
  if (expect.startsWith('The review accepts')) return exit === 0;
  const field = (name: string) => Number(new RegExp(`${name} (\\d+)`).exec(text)?.[1]);
  const [, bound, side] = /^Total PE is (\d+) or (more|less)/.exec(expect) ?? [];
  if (bound) return side === 'more' ? field('Total PE') >= Number(bound) : field('Total PE') <= Number(bound);
  const [, size] = /^Total PE times PE Size is less than (\d+)/.exec(expect) ?? [];
  if (size) return field('Total PE') * field('PE Size \\(Mbytes\\)') < Number(size);
  const [, from, to = from, claim] = /^Extents? (\d+)(?: to (\d+))? (?:is|are|belong to) (.*?)\./.exec(expect) ?? [];
  if (!from) return null;
  const rows = [...text.matchAll(/ (\d+) (?:free|current \/dev\/\w+\/(\S+)) /g)].filter(
    ([, at]) => +at >= +from && +at <= +to,
  );
  return rows.length === +to - +from + 1 && rows.every(([, , volume = 'free']) => claim.split(', ').includes(volume));
}

/** Does what the runbook says. A step with a condition is skipped when its check holds already; `idle` are the other such checks. */
function follow(world: World, runbook: string) {
  const ran: string[] = [];
  const idle: string[] = [];
  for (const block of blocksOf(runbook)) {
    const check = block.find(({ label }) => label === 'check');
    const already = check && holds(check.expect, type(world, check.line));
    if (already && block[0].label === 'WHEN') continue;
    for (const { label, line, expect } of block.filter((each) => each.label !== 'WHEN')) {
      const result = type(world, line);
      assert.not(result.refused || result.exit === 127, `${line}: ${result.stderr}`);
      if (label === 'RUN' || label === 'save') assert.is(result.exit, 0, `${line}: ${result.stderr}`);
      else assert.is.not(result.kind, 'change', line);
      assert.is.not(holds(expect, result), false, `${line}: ${expect}\n${result.text.slice(0, 600)}`);
      if (label === 'RUN') ran.push(line);
    }
    if (block.some(({ label }) => label === 'RUN')) assert.ok(check, `${ran.at(-1)} has no check`);
    if (already) idle.push(check.expect);
  }
  return { ran, idle };
}

/** Planning is the costly part, so the pages of each scenario are checked here too. */
function drawsPages(planned) {
  const volumeGroups = [planned.before, planned.after].filter(Boolean);
  hasNoStrayValue(planHtml(planOf(planned), plain));
  const drifted = { ...planned, status: planned.status === 'blocked' ? 'changes' : planned.status };
  hasNoStrayValue(driftHtml({ format: 1, groups: [drifted], notes: [], hosts: [] }, plain));
  hasNoStrayValue(inspectionHtml({ format: 1, hosts: [{ name: 'db01', volumeGroups, problems: [] }] }, plain));
}

const PICTURED = { name: 'the pictured plan', options: {}, commands: ['some'], ...MIGRATION };
for (const { name, host, desired, options, commands } of [...SCENARIOS, PICTURED]) {
  test(`drawn, and followed by hand: ${name}`, async () => {
    const world = new World(host);
    const planned = await world.plan(desired, options);
    drawsPages(planned);
    if (!commands?.length) return;
    const { ran, idle } = follow(world, planRunbook(planOf(planned), plain));
    assert.ok(ran.length > 0);
    for (const expect of idle)
      assert.match(expect, /shows once the group is active|cannot be seen/, `held before its step: ${expect}`);
    const { status, changes } = await world.plan(desired, options);
    assert.equal([status, changes, world.sim.lostData()], ['in-sync', [], []]);
  });
}

test('by hand: random hosts and declarations', async () => {
  let followed = 0;
  for (const { host, desired } of fc.sample(randomCase, { seed: 1, numRuns: 50 })) {
    const world = new World(host);
    const planned = await world.plan(desired, { activateToRead: true });
    if (planned.status !== 'changes') continue;
    follow(world, planRunbook(planOf(planned), plain));
    assert.equal([(await world.plan(desired, { activateToRead: true })).status, world.sim.lostData()], ['in-sync', []]);
    followed++;
  }
  assert.ok(followed > 20);
});

test('reviews a migration before the unmount, and says where backing out ends', async () => {
  const runbook = planRunbook(await migrationPlan(), plain);
  const lines = blocksOf(runbook).flatMap((block) => block.map(({ line }) => line));
  assert.equal(lines.filter((line) => /^(vgversion|umount|vgchange|vgcfgbackup)/.test(line)).slice(0, 7), [
    'vgcfgbackup -f /etc/lvmconf/vgora.as-found /dev/vgora',
    'vgversion -r -V 2.1 /dev/vgora',
    'umount /oradata',
    'vgcfgbackup -f /etc/lvmconf/vgora.before-step /dev/vgora',
    'vgchange -a n /dev/vgora',
    'vgversion -V 2.1 /dev/vgora',
    'vgchange -a y /dev/vgora',
  ]);
  assert.match(runbook, /OUTAGE BEGINS[^]*Step 7 {2}OUTAGE {2}!!! ONE-WAY[^]*OUTAGE ENDS/);
  assert.match(runbook, /Once step 7 has finished, undo neither it nor any step before it\. If the outage is still on/);
  assert.match(runbook, 'the steps, up to 9,');
  assert.not.match(runbook, 'no longer fit');
});

test('backing out never leads into an outage, nor undoes an offline change on a group in service', () => {
  const down = ['umount /data', 'vgmodify -p 8 vg01', 'mount /data'].map((line) => step(line, { outage: true }));
  const steps = [step('vgreduce vg01 /dev/disk/disk1', { oneWay: true, undo: null }), ...down];
  const backOut = planRunbook(planOf(groupPlan({ steps })), plain)
    .split('To back out')[1]
    .replace(/\n\| +(?=\w)/g, ' ');
  assert.match(backOut, 'Once step 1 has finished, undo neither it nor any step before it.\n');
  assert.match(backOut, 'Once step 4 has ended the outage, the undo lines of steps 2 to 4 no longer fit.');
});

test('an undo command is never wrapped, and the check for a stale runbook needs no source', () => {
  const undo = `mount -o ${'option,'.repeat(12)}log /dev/vg01/data /data`;
  const runbook = planRunbook(planOf(groupPlan({ steps: [step('umount /data', { undo })] })), { ...plain, source: [] });
  assert.match(runbook, `undo    ${undo}\n`);
  assert.match(runbook, 'vgform plan PATH --target db01/vg01\n');
});

test('gives a command with its directory, its input and its quotes', () => {
  const steps = [step('x', { command: ['tee', "it's"], cwd: '/a b', input: 'one\ntwo\n' })];
  assert.match(
    planRunbook(planOf(groupPlan({ steps })), plain),
    `$ (cd '/a b' && printf '%s\\n' one two | tee 'it'\\''s')\n`,
  );
});

test('has no command for a blocked group, and nothing to do for one in sync', () => {
  const blocked = planRunbook(planOf(groupPlan({ status: 'blocked', blockers: [problem] })), plain);
  assert.match(blocked, /DO NOT CHANGE[^]*VxVM[^]*Pick another disk/);
  assert.equal(blocksOf(blocked).flat(), []);
  assert.match(planRunbook(planOf(groupPlan({ status: 'in-sync' })), plain), 'nothing to do');
});

test('a shell runs none of it, whole or line by line', () => {
  const directory = mkdtempSync(join(tmpdir(), 'vgform-runbook-'));
  try {
    const warnings = [{ code: 'note', message: 'first\ntouch second\r$(touch third); touch fourth' }];
    const runbook = planRunbook(
      planOf(groupPlan({ steps: [step('touch ran', { undo: 'touch undone' })], warnings })),
      plain,
    );
    const inputs = [runbook, ...new Set(runbook.trimEnd().split('\n'))];
    const feedEach = 'for input; do printf "%s\\n" "$input" | sh 2>/dev/null; echo $?; done';
    const exits = execFileSync('sh', ['-c', feedEach, 'sh', ...inputs], { cwd: directory, encoding: 'utf8' });
    assert.is(exits, '2\n'.repeat(inputs.length));
    assert.equal(readdirSync(directory), []);
    execFileSync('sh', { input: blocksOf(runbook).flat()[0].line, cwd: directory });
    assert.equal(readdirSync(directory), ['ran']);
  } finally {
    rmSync(directory, { recursive: true });
  }
});

test.run();
