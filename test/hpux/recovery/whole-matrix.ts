// Runs every cell of the fault matrix, or one part of them: I/N
import { allCells, runCell } from './matrix.js';

const [part = 1, parts = 1] = process.argv[2]?.split('/').map(Number) ?? [];
const all = await allCells();
// Neighbouring cells leave the same hosts behind, so a part is one stretch.
const cells = all.slice(Math.floor(((part - 1) * all.length) / parts), Math.floor((part * all.length) / parts));
const ends = {};
let failed = 0;
for (const [index, cell] of cells.entries()) {
  try {
    for (const end of await runCell(cell)) ends[end] = (ends[end] ?? 0) + 1;
  } catch (error) {
    failed += 2;
    console.log(`FAILED ${error.message}\n`);
  }
  if (index % 1000 === 999) console.error(`${2 * (index + 1)} of ${2 * cells.length} cells`);
}
console.log(ends);
console.log(`${2 * cells.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
