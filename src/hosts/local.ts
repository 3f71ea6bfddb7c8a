import { spawn } from 'node:child_process';
import type { Connection } from '../model/desired.js';
import type { Host } from '../model/host.js';
import { shellHost } from './shell-host.js';
import { DEFAULT_READ_TIMEOUT_MS, type Timeouts } from './ssh.js';

/** The machine that vgform runs on. */
export function localHost({ sudo }: Extract<Connection, { kind: 'local' }>, timeouts: Timeouts): Host {
  const { readTimeoutMs = DEFAULT_READ_TIMEOUT_MS } = timeouts;
  // In a session of its own, so that neither Ctrl-C nor the end of vgform's process group reaches a step.
  const options = { detached: true, cwd: '/' };
  return shellHost({
    name: 'This machine',
    spawn: () => (sudo ? spawn('sudo', ['-n', 'sh'], options) : spawn('sh', [], options)),
    opening: '',
    startTimeoutMs: readTimeoutMs,
    readTimeoutMs,
    explain: ({ answered, exit, words }) => ({
      message: `The shell on this machine ${answered ? 'ended' : 'did not start'}. ${words.trim()}`.trim(),
      remedy: sudo && !answered ? 'Let this user run sudo without a password, or run vgform as root.' : 'Try again.',
      neverStarted: !answered && exit !== null,
    }),
  });
}
