import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { DIALECTS } from '../../src/simulator/index.js';
import { World } from '../support/world.js';
import { endOf, optionsOf } from './matrix.js';
import { SCENARIOS } from './scenarios.js';

const inDialect = (scenario, name, value) => new World(`dialect: { ${name}: ${value} }\n${scenario.host}`);

/** In every other dialect, every scenario converges. */
const STOPS = {
  'migratedMaxSize: largest': ['review-refused'],
  'metadataFactor: 4': ['review-refused', 'step-had-no-effect'],
  'renumbering: refused': ['review-refused'],
  'pvmoveRanges: false': ['review-refused'],
  'pvmovePreview: false': ['review-refused'],
  'diskowner: false': ['disk-not-shown-free'],
};

for (const [name, values] of Object.entries(DIALECTS)) {
  for (const value of values.slice(1)) {
    test(`${name}: ${String(value)} converges or stops safely, and so does its rollback`, async () => {
      const stopped = [];
      for (const scenario of SCENARIOS) {
        const world = inDialect(scenario, name, value);
        const first = await world.state();
        const judge = () =>
          endOf(world, scenario, first).catch((error) => assert.unreachable(`${scenario.name}: ${error.message}`));
        const report = await world.apply(scenario.desired, optionsOf(scenario));
        if ((await judge()) !== 'desired') {
          assert.is(report.result, 'failed');
          stopped.push(report.groups[0].problems[0].code);
          continue;
        }
        await world.rollback();
        await judge();
      }
      assert.equal([...new Set<string>(stopped)].sort(), STOPS[`${name}: ${String(value)}`] ?? []);
    });
  }
}

test.run();
