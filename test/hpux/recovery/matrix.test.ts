import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { allCells, runCell } from './matrix.js';

// `npm run matrix` runs every cell.
const seed = Number(process.env.SEED ?? 1);

test('a seeded part of the fault matrix ends well, whichever way out is taken', async () => {
  const cells = await allCells();
  const sample = (from, numRuns) =>
    fc.sample(fc.noBias(fc.nat(from.length - 1)), { seed, numRuns }).map((at) => from[at]);
  const starts = cells.filter(({ request }) => request.startsWith('start '));
  const ends = new Set<string>();
  for (const cell of [...sample(starts, 150), ...sample(cells, 150)])
    for (const end of await runCell(cell)) ends.add(end);
  assert.equal([...ends].sort(), ['after a one-way step', 'desired', 'first']);
});

test.run();
