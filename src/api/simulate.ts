import { fail } from '../model/errors.js';
import { runStored, withStoredSimulator, type Streams } from '../simulator/index.js';

export interface SimulateOptions {
  readonly streams: Streams;
  readonly node?: string;
}

/** Runs one HP-UX command on the simulated host of `file`, and returns that command's exit code. */
export function simulate(file: string, argv: readonly string[], { streams, node }: SimulateOptions): Promise<number> {
  const name = node === undefined ? node : withStoredSimulator(file, (sim) => sim.name);
  if (node !== name)
    fail('unknown-node', `${file} has no node ${node}: it holds one host, ${name}.`, 'Leave --node out.');
  return runStored(file, argv, streams);
}
