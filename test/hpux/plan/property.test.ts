import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { commandLine } from '../../../src/model/shell.js';
import { caseOf, randomNumbers } from '../../support/random-case.js';
import { commandsOf, World } from '../../support/world.js';
import { assertNothingForbidden, consentsFor, describeFailure, fromEnvironment, wordsOf } from './support.js';

const CASES = fromEnvironment('PLAN_CASES', 150);
const SEED = fromEnvironment('PLAN_SEED', 1);
const FIRST = fromEnvironment('PLAN_FIRST', 0);
const OPTIONS = { activateToRead: true };

const WORK = {
  'a move': /^pvmove/,
  renumbering: /^vgmodify .* -n /,
  'a migration': /^vgversion/,
  'a new maximum size': /^vgmodify -a -S/,
  'a shrink': /^vgmodify -a -C/,
  'LUN growth': /^vgmodify -a -E/,
  'a removed disk': /^vgreduce/,
  'a new group': /^vgcreate/,
};

/** What a run must leave as it was, unless it is declared. */
function kept(group, declared) {
  const { activation, version, logicalVolumes } = group;
  const isFirst = (declared.version ?? version) === '1.0';
  return {
    activation,
    logicalVolumes,
    maxPhysicalVolumes: isFirst && (declared.maxPhysicalVolumes ?? group.maxPhysicalVolumes),
    maxLogicalVolumes: isFirst && (declared.maxLogicalVolumes ?? group.maxLogicalVolumes),
  };
}

/** The plan's forecast holds, and its extents are a lower bound. */
function assertForecast(after, group) {
  // For 2.1, HP's papers give one disk fewer than the simulator allows.
  const limits = (of) => [
    of.version,
    of.maxLogicalVolumes,
    Math.min(of.maxPhysicalVolumes, 2047),
    of.maxExtentsPerVolume,
  ];
  assert.equal(limits(after), limits(group));
  if (after.maxSizeMiB && group.maxSizeMiB) assert.is(after.maxSizeMiB, group.maxSizeMiB);
  for (const { path, totalExtents } of after.physicalVolumes) {
    const disk = group.physicalVolumes.find(({ names }) => names.includes(path));
    assert.ok(disk.totalExtents >= totalExtents, `${path} has ${disk.totalExtents} extents, not ${totalExtents}`);
  }
}

/** Does what the administrator does next: cuts each LUN to its declared size, unless the plan warns of that. */
function assertLunsCanShrink(world: World, planned) {
  const warned = wordsOf(planned.warnings.filter(({ code }) => code === 'shrink-unconfirmed'));
  for (const { path, size } of planned.desired.physicalVolumes ?? []) {
    const { names } = (planned.after ?? planned.before).physicalVolumes.find((disk) => disk.names.includes(path));
    if (typeof size === 'number' && !names.some((name) => warned.includes(`${name} `)))
      world.sim.resizeDisk(path, size);
  }
  assert.equal(world.sim.lostData(), []);
  if (planned.before?.activation === 'inactive') world.run('vgchange -a r -p vg01');
  assert.not.match(world.run('vgdisplay -v vg01'), /unavailable/);
}

/** Applies one case and answers its plan. */
async function applyCase({ host, desired }) {
  const world = new World(host);
  const changes = () => world.changes().filter((line) => !/^vgchange -a [rn] /.test(line));
  let planned;
  const onPlan = ({ groups }) => {
    [planned] = groups;
    assert.equal(changes(), [], 'planning changed the host');
  };
  const report = await world.apply(desired, { ...OPTIONS, onPlan });
  assertNothingForbidden(world);
  if (planned.status !== 'changes') {
    assert.equal(changes(), []);
    assert.not.ok(
      planned.blockers.some(({ code }) => code === 'review-refused'),
      "the host's review found what the planner missed",
    );
    if (planned.status === 'in-sync' && planned.before) assertLunsCanShrink(world, planned);
    return planned;
  }
  assert.equal(report.groups[0].problems, []);
  assert.is(report.result, 'done');
  const refused = world.sim.calls.filter((call) => call.refused && call.kind !== 'read');
  assert.equal(
    refused.map(({ argv }) => commandLine(argv)),
    [],
  );
  assert.equal(world.sim.lostData(), []);
  assert.equal(planned.needs, consentsFor(planned, host.volumeGroups?.vg01));
  const second = await world.plan(desired, OPTIONS);
  assert.equal([second.status, second.changes], ['in-sync', []]);
  if (planned.before && second.before)
    assert.equal(kept(second.before, desired.vg01), kept(planned.before, desired.vg01));
  if (!planned.after) return planned;
  assertForecast(planned.after, second.before);
  assertLunsCanShrink(world, planned);
  return planned;
}

function table(title: string, counts: Map<string, number>) {
  const rows = [...counts].sort((a, b) => b[1] - a[1]);
  const lines = rows.map(
    ([name, count]) =>
      `  ${name.padEnd(26)}${String(count).padStart(6)}${((100 * count) / CASES).toFixed(2).padStart(7)}%`,
  );
  console.log([title, ...lines].join('\n'));
}

test(`${CASES} random plans apply with no refusal, converge and keep all data`, async () => {
  const [statuses, blocked, work] = [0, 1, 2].map(() => new Map<string, number>());
  const count = (counts, key) => counts.set(key, (counts.get(key) ?? 0) + 1);
  const failures: string[] = [];
  for (let number = FIRST; number < FIRST + CASES; number++) {
    const given = caseOf(fc.sample(randomNumbers, { numRuns: 1, seed: SEED * 1_000_003 + number })[0]);
    try {
      const planned = await applyCase(given);
      count(statuses, planned.status);
      if (planned.blockers.length > 0) count(blocked, planned.blockers[0].code);
      for (const [name, pattern] of Object.entries(WORK))
        if (commandsOf(planned).some((line) => pattern.test(line))) count(work, name);
    } catch (error) {
      failures.push(`PLAN_SEED=${SEED} PLAN_FIRST=${number} PLAN_CASES=1: ${describeFailure(error)}`);
      console.log(failures.at(-1));
      if (CASES === 1) console.log(JSON.stringify(given));
    }
  }
  table(`\n${CASES} cases, seed ${SEED}`, statuses);
  table('Blocked, by the first code', blocked);
  table('Plans with', work);
  assert.is(failures.length, 0);
  if (CASES < 100) return;
  assert.ok((statuses.get('changes') ?? 0) > 0.55 * CASES, 'the planner blocks too much');
  assert.equal(
    Object.keys(WORK).filter((name) => !work.has(name)),
    [],
  );
});

test.run();
