import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import pLimit from 'p-limit';
import { VgformError, type Problem } from '../model/errors.js';
import type { Fence, Host, Reply, Request } from '../model/host.js';
import { lockLost, writes } from './requests.js';
import { LIBRARY } from './shell-library.js';
import { batchReader, type BatchReader } from './shell-replies.js';
import { batchScript } from './shell-script.js';

/** How long a process gets to end by itself, and its last output to arrive. */
const GRACE_MS = 2000;

/** A way to get a POSIX shell that reads its standard input. */
export interface Shell {
  /** The host's name in messages. */
  readonly name: string;
  spawn(): ChildProcessWithoutNullStreams;
  /** Sent before anything else. */
  readonly opening: string;
  /** How long a new shell may take to answer; `null` when a person may be typing a passphrase. */
  readonly startTimeoutMs: number | null;
  readonly readTimeoutMs: number;
  /** Says why a shell ended or stayed silent, and whether that proves that it never ran anything. */
  explain(ending: Ending): Pick<Problem, 'message' | 'remedy'> & { readonly neverStarted: boolean };
}

export interface Ending {
  /** `null` after a signal or a timeout. */
  readonly exit: number | null;
  readonly words: string;
  /** Whether the shell had ever answered. */
  readonly answered: boolean;
  readonly timedOut: boolean;
}

interface Session {
  readonly child: ChildProcessWithoutNullStreams;
  /** Settles when the process has ended and its output has been read. */
  readonly ended: Promise<void>;
  answered: boolean;
  /** The batch in flight. Output between batches is noise. */
  listener?: { output(stream: 'stdout' | 'stderr', chunk: string): void; end(words: string): void };
}

/** One shell for many batches. It starts with the first, and again after it has been lost. */
export function shellHost(shell: Shell): Host {
  const queue = pLimit(1);
  let session: Session | undefined;

  async function send(requests: readonly Request[], fence?: Fence): Promise<Reply[]> {
    if (requests.length === 0 && !fence) return [];
    const marker = `vgform-${randomBytes(12).toString('hex')}`;
    const script = batchScript(requests, fence, marker);
    if (session && (session.child.exitCode ?? session.child.signalCode) !== null) await close();
    const current = (session ??= open(shell));
    const reader = batchReader(requests, marker);
    try {
      const waitMs = requests.find((request) => request.op === 'start')?.waitMs;
      const ending = await exchange(shell, current, script, reader, waitMs);
      if (ending) throw failure(shell, ending, fence !== undefined || requests.some(writes));
    } catch (error) {
      current.child.kill('SIGKILL');
      await close();
      throw error;
    }
    const result = reader.result();
    if (Array.isArray(result)) return result;
    throw lockLost();
  }

  async function close(): Promise<void> {
    const closing = session;
    session = undefined;
    if (!closing) return;
    closing.child.stdin.end();
    const timer = setTimeout(() => closing.child.kill('SIGKILL'), GRACE_MS);
    await closing.ended;
    clearTimeout(timer);
  }

  return { live: true, send: (requests, fence) => queue(send, requests, fence), close: () => queue(close) };
}

function open(shell: Shell): Session {
  const child = shell.spawn();
  const ended = new Promise<void>((resolve) => {
    let timer: NodeJS.Timeout | undefined;
    const end = (words: string): void => {
      clearTimeout(timer);
      for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
      session.listener?.end(words);
      resolve();
    };
    child.on('error', (error) => end(error.message));
    child.on('close', () => end(''));
    // A proxy command or a shared connection can keep the pipes open after the process has gone.
    child.on('exit', () => (timer = setTimeout(end, GRACE_MS, '')));
  });
  const session: Session = { child, ended, answered: false };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (chunk: string) => session.listener?.output(stream, chunk));
  }
  // A broken pipe shows itself as the end of the process.
  child.stdin.on('error', () => {});
  child.stdin.write(shell.opening + LIBRARY);
  return session;
}

/** Sends a batch and feeds `reader` until it has its answer, or gives the reason why it never will. */
async function exchange(
  shell: Shell,
  session: Session,
  script: string,
  reader: BatchReader,
  waitMs?: number,
): Promise<Ending | null> {
  let timer: NodeJS.Timeout | undefined;
  // An empty line ends a wait for a job, and means nothing to a shell that is not waiting.
  const reminder = waitMs === undefined ? undefined : setInterval(() => session.child.stdin.write('\n'), waitMs);
  try {
    return await new Promise((resolve, reject) => {
      const end = (words: string, timedOut = false): void =>
        resolve({
          exit: session.child.exitCode,
          words: reader.lastWords() + words,
          answered: session.answered,
          timedOut,
        });
      const watch = (): void => {
        clearTimeout(timer);
        const limit = session.answered ? shell.readTimeoutMs : shell.startTimeoutMs;
        timer =
          limit === null ? undefined : setTimeout(end, Math.min(limit + 2 * (waitMs ?? 0), 2 ** 31 - 1), '', true);
      };
      session.listener = {
        end,
        output(stream, chunk) {
          try {
            reader[stream](chunk);
          } catch (error) {
            reject(error);
          }
          if (!session.answered && reader.begun()) {
            session.answered = true;
            watch();
          }
          if (reader.result()) resolve(null);
          else timer?.refresh();
        },
      };
      watch();
      // The last wait's reader may be dying still, and can take no more than an empty line.
      session.child.stdin.write(`\n${script}`);
    });
  } finally {
    clearTimeout(timer);
    clearInterval(reminder);
    session.listener = undefined;
  }
}

function failure(shell: Shell, ending: Ending, writing: boolean): VgformError {
  if (ending.timedOut && ending.answered) {
    return new VgformError({
      code: 'read-timeout',
      message: `${shell.name} said nothing for ${shell.readTimeoutMs / 1000} s, so the connection was closed.`,
      remedy: 'Look on the host for a command that hangs, as on a dead disk path. If it is only slow, allow more time.',
    });
  }
  const { neverStarted, ...problem } = shell.explain(ending);
  // The first batch travels with the connection, so silence alone does not prove that it did not run.
  const harmless = !ending.answered && (neverStarted || !writing);
  return new VgformError({ code: harmless ? 'connection-failed' : 'connection-lost', ...problem });
}
