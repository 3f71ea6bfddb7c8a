// The program behind the scripts of `installExecutables`: main FILE NAME ARGS...
import { VgformError } from '../../src/model/errors.js';
import { runStored } from '../../src/simulator/index.js';

/** Neither a command's own failure nor "not found". */
const BROKEN = 126;

const [file = '', ...argv] = process.argv.slice(2);
process.stdout.on('error', () => process.exit(1));
runStored(file, argv, process).then(
  (exit) => (process.exitCode = exit),
  (error: unknown) => {
    if (!(error instanceof VgformError)) throw error;
    process.stderr.write(`simulator: ${error.message}\n`);
    process.exitCode = BROKEN;
  },
);
