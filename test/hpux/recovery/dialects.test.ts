import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { DIALECTS } from '../../../src/simulator/dialect.js';
import { World } from '../../support/world.js';
import { endOf, optionsOf } from './matrix.js';
import { DIALECT_SCENARIOS, SCENARIOS, type Scenario } from './scenarios.js';

/** In every other dialect, every scenario converges. */
const STOPS = {
  'migratedMaxSize: largest': ['review-refused'],
  'metadataFactor: 4': ['review-refused', 'step-had-no-effect'],
  'renumbering: refused': ['review-refused'],
  'pvmoveRanges: false': ['review-refused'],
  'pvmovePreview: false': ['review-refused'],
  'oversizedDisk: refused': ['step-failed'],
  'nothingToChangeExit: 1': ['review-refused'],
  'diskowner: false': ['disk-not-shown-free'],
};

/** Applies, and undoes what converged. Answers the code that the apply stopped with, if it did. */
async function stopOf(world: World, scenario: Scenario): Promise<string | null> {
  const first = await world.state();
  const judge = () =>
    endOf(world, scenario, first).catch((error) => assert.unreachable(`${scenario.name}: ${error.message}`));
  const report = await world.apply(scenario.desired, optionsOf(scenario));
  if ((await judge()) !== 'desired') {
    assert.is(report.result, 'failed');
    return report.groups[0].problems[0].code;
  }
  if (scenario.keepsGrowth) return null;
  await world.rollback();
  await judge();
  return null;
}

const apartFromDialect = (world: World) => JSON.stringify({ ...JSON.parse(world.sim.toState()), dialect: null });

/** Notes each switch that the simulator looks at from now on. */
function watchSwitches(world: World): Set<string | symbol> {
  const asked = new Set<string | symbol>();
  const host = world.sim['host'];
  const { dialect } = host;
  const get = (_, name) => (name === 'toJSON' ? () => dialect : asked.add(name) && dialect[name]);
  Object.assign(host, { dialect: new Proxy(dialect, { get }) });
  return asked;
}

const usual = new Map<Scenario, { start: string; asked: Set<string | symbol> }>();

test('in the default dialect every scenario converges, and is rolled back', async () => {
  for (const scenario of [...SCENARIOS, ...DIALECT_SCENARIOS]) {
    const world = new World(scenario.host);
    usual.set(scenario, { start: apartFromDialect(world), asked: watchSwitches(world) });
    assert.is(await stopOf(world, scenario), null, scenario.name);
  }
});

test('every switch is met, but those of a refusal, a full disk, and what these runs never ask for', () => {
  const unmet = Object.keys(DIALECTS).filter((name) => ![...usual.values()].some(({ asked }) => asked.has(name)));
  assert.equal(unmet, ['refusingReviewExit', 'clusterReview', 'reactivation', 'failedBackupExit']);
});

for (const [name, values] of Object.entries(DIALECTS)) {
  for (const value of values.slice(1)) {
    test(`${name}: ${String(value)} converges or stops safely, and so does its rollback`, async () => {
      const stops = new Set<string>();
      for (const [scenario, { start, asked }] of usual) {
        const world = new World(`dialect: { ${name}: ${String(value)} }\n${scenario.host}`);
        // From the same start, a run that never meets the switch is the very run of the default dialect.
        if (!asked.has(name) && apartFromDialect(world) === start) continue;
        const stop = await stopOf(world, scenario);
        if (stop) stops.add(stop);
      }
      assert.equal([...stops].sort(), STOPS[`${name}: ${String(value)}`] ?? []);
    });
  }
}

test('where a refusing review exits 0, the step itself is refused, and that stops as safely', async () => {
  const stops = new Set<string>();
  for (const scenario of SCENARIOS.filter(({ desired }) => desired.includes('maxSize')))
    stops.add(
      await stopOf(new World(`dialect: { refusingReviewExit: 0, metadataFactor: 4 }\n${scenario.host}`), scenario),
    );
  assert.ok(stops.has('step-failed') && !stops.has('review-refused'), [...stops].join());
});

test.run();
