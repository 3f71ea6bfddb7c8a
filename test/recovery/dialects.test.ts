import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { DIALECTS } from '../../src/simulator/index.js';
import { World } from '../support/world.js';
import { endOf, optionsOf } from './matrix.js';
import { SCENARIOS } from './scenarios.js';

const inDialect = (scenario, name, value) => new World(`dialect: { ${name}: ${value} }\n${scenario.host}`);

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
          stopped.push(`${scenario.name}: ${report.groups[0].problems[0].code}`);
          continue;
        }
        await world.rollback();
        await judge();
      }
      if (process.env.SHOW) console.log(name, value, stopped);
    });
  }
}

test.run();
