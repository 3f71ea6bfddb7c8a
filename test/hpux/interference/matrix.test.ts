import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ACTS } from './acts.js';
import { cellsOf } from './cells.js';
import { GAPS } from './gaps.js';
import { runCell } from './judge.js';
import { runsOf } from './runs.js';
import { SCENARIOS } from './scenarios.js';

// `npm run matrix` runs every cell.
const seed = Number(process.env.SEED ?? 1);
const pick = <T>(from: readonly T[], numRuns: number, salt: number): T[] =>
  from.length > 0 ? fc.sample(fc.noBias(fc.constantFrom(...from)), { seed: seed + salt, numRuns }) : [];

for (const [index, scenario] of SCENARIOS.entries()) {
  test(`a seeded part of the interference matrix ends well: ${scenario.name}`, async () => {
    const [run] = pick(await runsOf(scenario), 1, index);
    const cells = await cellsOf(run, pick(ACTS, 4, index));
    assert.ok(cells.length > 0);
    for (const cell of pick(cells, 8, index)) await runCell(cell);
  });
}

test('each gap that a cell may fall into is in the manual', () => {
  const manual = readFileSync('docs/recovery.md', 'utf8');
  for (const name of Object.keys(GAPS)) assert.match(manual, `| \`${name}\``);
});

test.run();
