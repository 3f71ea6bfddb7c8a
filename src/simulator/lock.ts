import { closeSync, openSync, readFileSync, rmSync, statSync, writeSync } from 'node:fs';

/** Holders keep the lock for milliseconds, so one this old is left over, whoever has its process id now. */
const ABANDONED_MS = 15_000;
const RETRY_MS = 5;

export function errorCode(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}

function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

function take(path: string): boolean {
  try {
    const descriptor = openSync(path, 'wx');
    writeSync(descriptor, String(process.pid));
    closeSync(descriptor);
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw error;
  }
}

function isAbandoned(path: string): boolean {
  try {
    if (Date.now() - statSync(path).mtimeMs > ABANDONED_MS) return true;
    const pid = Number(readFileSync(path, 'utf8'));
    if (pid > 0) process.kill(pid, 0);
    return false;
  } catch (error) {
    return errorCode(error) === 'ESRCH';
  }
}

/** One waiter at a time clears a dead holder's lock; otherwise a second could clear the first one's new lock. */
function clearAbandoned(path: string): void {
  const guard = `${path}.clearing`;
  if (take(guard)) {
    if (isAbandoned(path)) rmSync(path, { force: true });
    rmSync(guard, { force: true });
  } else if (isAbandoned(guard)) rmSync(guard, { force: true });
}

export function withLock<T>(path: string, work: () => T): T {
  while (!take(path)) {
    if (isAbandoned(path)) clearAbandoned(path);
    sleep(RETRY_MS);
  }
  try {
    return work();
  } finally {
    rmSync(path, { force: true });
  }
}
