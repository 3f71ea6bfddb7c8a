import { accessSync, closeSync, constants, openSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { fail } from '../model/errors.js';

/** Turns the system's refusal to write `path` into a problem. */
export function writing<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Error) || !('syscall' in error) || !('code' in error)) throw error;
    const remedy = 'Name a file in a directory that exists, has room, and that this user may write to.';
    return fail('file-not-writable', `${path} cannot be written (${String(error.code)}).`, remedy);
  }
}

/** Finds out before slow work whether its result can be written. It leaves the place as it was. */
export function requireWritable(path: string): void {
  writing(path, () => {
    const found = statSync(path, { throwIfNoEntry: false });
    // The reader of a pipe would take a trial for the end of its input.
    if (found?.isFIFO()) return accessSync(path, constants.W_OK);
    closeSync(openSync(path, 'a'));
    if (!found) rmSync(realpathSync(path));
  });
}

export function writeText(path: string, text: string): void {
  writing(path, () => writeFileSync(path, text));
}
