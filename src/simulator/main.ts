// The program behind the scripts of `installExecutables`: main FILE NAME ARGS...
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { VgformError } from '../model/errors.js';
import type { Result } from './execute.js';
import { sleep } from './lock.js';
import { withStoredSimulator } from './store.js';

/** Neither a command's own failure nor "not found". */
const BROKEN = 126;

/** A slow call waits first, holding no lock, so that the host can be seen unchanged while it runs. */
function run(file: string, argv: readonly string[], input: string): Result {
  const prompt = withStoredSimulator(file, (sim) => {
    const { seconds } = sim.clone().exec(argv, { input });
    return seconds > 0 ? seconds : sim.exec(argv, { input });
  });
  if (typeof prompt !== 'number') return prompt;
  sleep(prompt * 1000);
  return withStoredSimulator(file, (sim) => sim.exec(argv, { input }));
}

async function main([file = '', ...argv]: readonly string[]): Promise<void> {
  const { exit, stdout, stderr } = run(file, argv, argv[0] === 'tee' ? await text(process.stdin) : '');
  process.exitCode = exit;
  if (stderr !== '') process.stderr.write(stderr);
  process.stdout.on('error', () => process.exit(1));
  for (const chunk of stdout) if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}

main(process.argv.slice(2)).catch((error: unknown) => {
  if (!(error instanceof VgformError)) throw error;
  process.stderr.write(`simulator: ${error.message}\n`);
  process.exitCode = BROKEN;
});
