import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { failToRead, readText } from '../config/text.js';
import { fail } from '../model/errors.js';
import { simulatorFromText } from './load.js';
import { errorCode, withLock } from './lock.js';
import { Simulator } from './simulator.js';

/** Each file's first state, so that its YAML is parsed once however often it is read. */
const firstStates = new Map<string, { readonly source: string; readonly state: string }>();

function firstState(file: string, source: string): string {
  const known = firstStates.get(file);
  if (known?.source === source) return known.state;
  const state = simulatorFromText(source, file).toState();
  firstStates.set(file, { source, state });
  return state;
}

function readSaved(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    return errorCode(error) === 'ENOENT' ? Buffer.alloc(0) : failToRead(path, error);
  }
}

export type Use = <T>(use: (sim: Simulator) => T) => T;

/**
 * Answers a way to run `use` on the simulator of a file, which keeps what it changes in `.vgform/` beside the file.
 * Reads take no lock. If `use` changes something and another process has saved meanwhile, it is run again, under the
 * lock, on the newer state; so it should act only on the simulator and return its result.
 */
export function openStoredSimulator(file: string): Use {
  const path = join(dirname(file), '.vgform', `${basename(file)}.state`);
  /** The simulator as it was last read or saved, so that a large state is not parsed for every request. */
  let last: { readonly source: string; readonly saved: Buffer; readonly sim: Simulator } | undefined;

  return <T>(use: (sim: Simulator) => T): T => {
    const source = readText(file);
    const heading = `${createHash('sha256').update(source).digest('hex')}\n`;
    const stateIn = (saved: Buffer): string =>
      saved.toString('utf8', 0, heading.length) === heading
        ? saved.toString('utf8', heading.length)
        : firstState(file, source);
    const runOn = (saved: Buffer): { result: T; sim: Simulator; state: string | null } => {
      const sim = last?.source === source && last.saved.equals(saved) ? last.sim : Simulator.fromState(stateIn(saved));
      [last, sim.touched, sim.calls.length] = [undefined, false, 0];
      const result = use(sim);
      const state = sim.touched ? sim.toState() : null;
      if (state !== null && state !== stateIn(saved)) return { result, sim, state };
      last = { source, saved, sim };
      return { result, sim, state: null };
    };
    const seen = readSaved(path);
    const outcome = runOn(seen);
    if (outcome.state === null) return outcome.result;
    try {
      mkdirSync(dirname(path), { recursive: true });
      return withLock(`${path}.lock`, () => {
        const now = readSaved(path);
        const { result, sim, state } = now.equals(seen) ? outcome : runOn(now);
        if (state === null) return result;
        const saved = Buffer.from(heading + state);
        writeFileSync(`${path}.new`, saved);
        renameSync(`${path}.new`, path);
        last = { source, saved, sim };
        return result;
      });
    } catch (error) {
      if (!(error instanceof Error && 'syscall' in error)) throw error;
      const message = `The simulator's state cannot be saved in ${dirname(path)} (${String(errorCode(error))}).`;
      return fail(
        'simulator-state-unwritable',
        message,
        `Copy ${basename(file)} to a directory that you can write to.`,
      );
    }
  };
}

export function withStoredSimulator<T>(file: string, use: (sim: Simulator) => T): T {
  return openStoredSimulator(file)(use);
}
