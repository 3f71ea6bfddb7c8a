// Runs every cell of the interference matrix, or the scenarios of one part: I/N
import { cellsOf } from './cells.js';
import { runCell } from './judge.js';
import { runsOf } from './runs.js';
import { SCENARIOS } from './scenarios.js';

const [part = 1, parts = 1] = process.argv[2]?.split('/').map(Number) ?? [];
const ends: Record<string, number> = {};
let [passed, failed, inGaps, moments] = [0, 0, 0, 0];
for (const scenario of SCENARIOS.filter((_, index) => index % parts === part - 1)) {
  for (const run of await runsOf(scenario)) {
    for (const cell of await cellsOf(run)) {
      moments += cell.moments;
      try {
        const end = await runCell(cell);
        ends[end] = (ends[end] ?? 0) + 1;
        if (end.startsWith('gap ')) inGaps++;
        else passed++;
      } catch (error) {
        failed++;
        console.log(`FAILED ${error.message}\n`);
      }
    }
  }
  console.error(`${scenario.name}: ${passed + failed + inGaps} cells so far, ${failed} failed`);
}
console.log(ends);
console.log(`${passed + failed + inGaps} cells stand for ${moments} moments; ${inGaps} are in a gap`);
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
