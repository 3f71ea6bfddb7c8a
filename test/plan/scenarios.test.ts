import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { World } from '../support/world.js';
import { SCENARIOS } from './scenarios.js';

const codesOf = (found) => [...new Set(found.map(({ code }) => code))];
const wordsOf = (found) => found.map(({ message, remedy }) => `${message} ${remedy ?? ''}`).join('\n');

for (const { name, host, desired, options, commands, needs, warnings, codes, says } of SCENARIOS) {
  test(name, async () => {
    const world = new World(host);
    if (codes) {
      assert.equal(await world.blocks(desired, options), codes);
      if (says) assert.match(wordsOf((await world.plan(desired, options)).blockers), says);
      return;
    }
    const planned = await world.converges(desired, options);
    assert.equal(planned.commands, commands);
    assert.equal(planned.needs, needs ?? []);
    assert.equal(codesOf(planned.warnings), warnings ?? []);
    if (says) assert.match(wordsOf(planned.warnings), says);
  });
}

test.run();
