// Runs every cell of the matrices: npm run matrix [-- NAME... I/N]. I/N is one part of each on the simulator.
import { spawnSync } from 'node:child_process';
import { root } from './project.js';

const MATRICES = {
  interference: 'test/hpux/interference/whole.ts',
  linux: 'test/lvm2/whole-interference.ts',
  faults: 'test/hpux/recovery/whole-matrix.ts',
};
// The cells make many short-lived objects and caught errors.
const NODE = ['--stack-trace-limit=0', '--max-semi-space-size=64', '--import', 'tsx'];

const words = process.argv.slice(2);
const part = words.filter((word) => /^\d+\/\d+$/.test(word));
const names = words.filter((word) => !part.includes(word));
const unknown = names.find((name) => !Object.hasOwn(MATRICES, name));
if (unknown) {
  console.error(`There is no matrix "${unknown}". There are: ${Object.keys(MATRICES).join(', ')}.`);
  process.exit(1);
}
for (const name of names.length > 0 ? names : Object.keys(MATRICES)) {
  console.log(`== ${name}`);
  const argv = [...NODE, MATRICES[name], ...(name === 'linux' ? [] : part)];
  const { status } = spawnSync(process.execPath, argv, { cwd: root, stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
