import fc from 'fast-check';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { hasLoops, WHY_NOT_LOOPS } from '../support/loops.js';
import { needs } from '../support/needs.js';
import { record, trialsOf } from './interference.js';
import { LocalLinux } from './local.js';

// whole-interference.ts runs every cell.
const test = needs(suite('LVM2 interference'), hasLoops, WHY_NOT_LOOPS);
const SEED = Number(process.env.SEED ?? 1);
const CELLS_EACH = 3;
let host: LocalLinux;
test.before(() => void (host = new LocalLinux()));

for (const [scenario, commands] of [
  ['replace', ['apply']],
  ['create', ['resume', 'rollback']],
] as const) {
  test(`${scenario}: a sample of the cells of ${commands.join(' and ')} ends well`, async () => {
    for (const recording of await record(host, scenario, commands)) {
      const size = { minLength: CELLS_EACH, maxLength: CELLS_EACH };
      const [cells] = fc.sample(fc.shuffledSubarray(trialsOf(host, recording), size), { seed: SEED, numRuns: 1 });
      for (const { name, run, gapOf } of cells)
        await run().catch((error) => assert.ok(gapOf(error), `${name}: ${error.message}`));
    }
  });
}

test.run();
