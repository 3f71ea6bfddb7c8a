import { VgformError } from '../model/errors.js';
import type { Reply, Request } from '../model/host.js';

const READS: readonly Request['op'][] = ['run', 'read', 'last-lines', 'exposed', 'clock', 'checksum', 'holder', 'poll'];

/** Whether a request changes vgform's own files or starts a job. */
export function writes(request: Request): boolean {
  return !READS.includes(request.op);
}

/** One line of the answer to `last-lines`. A torn line counts as the last. */
export function lastLineEntry(name: string, text: string): string {
  const body = text.endsWith('\n') ? text.slice(0, -1) : text;
  return `${name} ${body.slice(body.lastIndexOf('\n') + 1)}\n`;
}

export function lockLost(): VgformError {
  return new VgformError({
    code: 'lock-lost',
    message: "The host's lock is no longer this run's: somebody released it or took it over.",
    remedy: 'Run `vgform status` to see who holds it and where the run stands.',
  });
}

export const DONE: Reply = { exit: 0, stdout: '', stderr: '' };
export const DISK_FULL: Reply = { exit: 2, stdout: '', stderr: 'No space left on device\n' };
