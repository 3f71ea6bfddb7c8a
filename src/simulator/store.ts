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

function readSaved(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    return errorCode(error) === 'ENOENT' ? '' : failToRead(path, error);
  }
}

/**
 * Runs `use` on the simulator of a file, and keeps what it changes in `.vgform/` beside the file.
 * Reads take no lock. If `use` changes something and another process has saved meanwhile, it is run again, under the
 * lock, on the newer state; so it should act only on the simulator and return its result.
 */
export function withStoredSimulator<T>(file: string, use: (sim: Simulator) => T): T {
  const source = readText(file);
  const path = join(dirname(file), '.vgform', `${basename(file)}.state`);
  const heading = `${createHash('sha256').update(source).digest('hex')}\n`;
  const runOn = (saved: string): { result: T; state: string | null } => {
    const before = saved.startsWith(heading) ? saved.slice(heading.length) : firstState(file, source);
    const sim = Simulator.fromState(before);
    const result = use(sim);
    const state = sim.toState();
    // Defaults that fill out an earlier release's state are no change.
    const same = state === before || state === Simulator.fromState(before).toState();
    return { result, state: same ? null : state };
  };
  const seen = readSaved(path);
  const outcome = runOn(seen);
  if (outcome.state === null) return outcome.result;
  try {
    mkdirSync(dirname(path), { recursive: true });
    return withLock(`${path}.lock`, () => {
      const saved = readSaved(path);
      const { result, state } = saved === seen ? outcome : runOn(saved);
      if (state === null) return result;
      writeFileSync(`${path}.new`, heading + state);
      renameSync(`${path}.new`, path);
      return result;
    });
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    const message = `The simulator's state cannot be saved in ${dirname(path)} (${String(errorCode(error))}).`;
    return fail('simulator-state-unwritable', message, `Copy ${basename(file)} to a directory that you can write to.`);
  }
}
