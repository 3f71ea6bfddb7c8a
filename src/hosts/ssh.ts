import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { isatty } from 'node:tty';
import type { Connection } from '../model/desired.js';
import type { Host } from '../model/host.js';
import { shellHost } from './shell-host.js';
import { explainSsh, INPUT_EATEN } from './ssh-errors.js';

type SshConnection = Extract<Connection, { kind: 'ssh' }>;

export interface Timeouts {
  readonly connectTimeoutMs?: number;
  /** How long a host may stay silent while a batch waits for its answer. */
  readonly readTimeoutMs?: number;
}

export const DEFAULT_READ_TIMEOUT_MS = 300_000;
const OPENING = 'vgform';

export function sshHost(connection: SshConnection, timeouts: Timeouts): Host {
  const { connectTimeoutMs = 15_000, readTimeoutMs = DEFAULT_READ_TIMEOUT_MS } = timeouts;
  const terminal = isatty(0) || isatty(2);
  return shellHost({
    name: connection.destination,
    spawn: () => spawnSsh(sshArguments(connection, connectTimeoutMs, terminal)),
    // sudo's `runcwd` or the shell's own start-up file may have changed the directory again.
    opening: `${OPENING}\ncd /\n`,
    startTimeoutMs: terminal ? null : connectTimeoutMs + readTimeoutMs,
    readTimeoutMs,
    explain: (ending) => explainSsh(connection.destination, ending),
  });
}

function sshArguments(connection: SshConnection, connectTimeoutMs: number, terminal: boolean): string[] {
  const settings = [
    `ConnectTimeout=${Math.min(Math.max(1, Math.ceil(connectTimeoutMs / 1000)), 86_400)}`,
    'ServerAliveInterval=15',
    'ServerAliveCountMax=4',
    'RemoteCommand=none',
    ...(terminal ? [] : ['BatchMode=yes']),
  ];
  // ssh keeps the first value that it is given for an option, so the user's come first.
  const options = [...connection.options, ...settings.flatMap((setting) => ['-o', setting])];
  return [...options, '-T', '--', connection.destination, remoteCommand(connection)];
}

/**
 * Reads the same in sh and csh. A login script that asks a question eats the start of the input, and a shell must never
 * run what is left of that: hence the opening word. The login directory may lie in a group that is to be unmounted, so it
 * is left before sudo starts, which stays as the shell's parent.
 */
function remoteCommand({ sudo }: SshConnection): string {
  const shell = sudo ? 'sudo -n sh' : 'sh';
  return `exec sh -c 'cd /; read word; test "$word" = ${OPENING} && exec ${shell}; echo ${INPUT_EATEN} >&2; exit 1'`;
}

/**
 * Ctrl-C reaches ssh too, since it must stay on the terminal for its prompts. When this process is going to outlive the
 * signal, ssh starts with it ignored, which it respects.
 */
function spawnSsh(args: readonly string[]): ChildProcessWithoutNullStreams {
  if (process.listenerCount('SIGINT') === 0 || process.platform === 'win32') return spawn('ssh', args);
  return spawn('/bin/sh', ['-c', 'trap "" INT; exec ssh "$@"', 'sh', ...args]);
}
