import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { randomCase } from '../../support/random-case.js';
import { commandsOf, World } from '../../support/world.js';
import { outcomeOf, stopAt } from './fixtures.js';

const [numRuns, seed] = [Number(process.env.CASES ?? 40), Number(process.env.SEED ?? 7)];
const options = { activateToRead: true } as const;

test('a random plan that is stopped after any step and resumed ends as it would have undisturbed', async () => {
  let resumed = 0;
  for (const [index, { host, desired }] of fc.sample(randomCase, { numRuns, seed }).entries()) {
    const [calm, stopped] = [new World(host), new World(host)];
    const planned = await calm.plan(desired, options);
    if (planned.steps.length < 2) continue;
    await calm.apply(desired, options);
    const number = 1 + (index % (planned.steps.length - 1));
    if (outcomeOf(await stopped.apply(desired, { ...options, ...stopAt(number) })) !== 'unfinished') continue;
    const story = `case ${index}, step ${number} of ${commandsOf(planned).join('; ')}`;
    const report = await stopped.resume();
    assert.equal([report.groups[0].problems, stopped.sim.lostData()], [[], []], story);
    assert.equal(await stopped.state(), await calm.state(), `${story}\nran: ${stopped.changes().join('; ')}`);
    resumed++;
  }
  assert.ok(resumed > numRuns / 5, `only ${resumed} runs were resumed`);
});

test.run();
