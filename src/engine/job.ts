import { fail, type Problem } from '../model/errors.js';
import type { Precondition, Reply, Start } from '../model/host.js';
import { commandLine } from '../model/shell.js';
import { NO_REPLY, saying, type HostConnection } from './connection.js';
import type { Journal } from './journal.js';
import { wasKilled, type Argv, type Watch } from './manager.js';

const FIRST_POLL_MS = 15;
const SLOWEST_POLL_MS = 1000;

export interface Launch extends Pick<Start, 'job' | 'command' | 'batch' | 'waitMs'> {
  readonly watch: Watch | null;
  /** Set if nothing has happened since the reading that the step was checked on: what the watched reads gave there. */
  readonly seen: string | null;
  /** Checks the step again on a new reading. */
  stillFits(): Promise<boolean>;
}

/**
 * Starts a job whose intent the journal has noted, and answers how it stands; `null` if the step no longer fits.
 * The checksum is taken before the last check and again by the job, so what `watch` names is still as the check found it.
 */
export function startJob(connection: HostConnection, journal: Journal, launch: Launch): Promise<Reply | null> {
  const { job, command, batch, waitMs, watch, seen } = launch;
  const poll = { op: 'poll', job } as const;
  return connection.inOneConnection(async (again) => {
    let onlyIf: Precondition | undefined = watch && seen !== null ? { ...watch, output: seen } : undefined;
    if (again || seen === null) {
      await journal.append();
      const earlier = again ? await connection.send(poll) : null;
      if (earlier && earlier.state !== 'unstarted') return earlier;
      onlyIf = watch ? { ...watch, checksum: await checksumOf(connection, watch.reads) } : undefined;
      if (!(await launch.stillFits())) return null;
    }
    return journal.flush(async (record) => {
      const start = { op: 'start', job, command, batch, onlyIf, record, waitMs } as const;
      const [started = NO_REPLY, state = NO_REPLY] = await connection.sendAll([start, poll]);
      if (started.exit === 0) return state;
      const remedy = `Make room in ${connection.declared.stateDir} on the host, then run vgform resume or vgform rollback.`;
      const message = `${commandLine(command.argv)} could not be started. ${saying(started)}`;
      return fail('state-not-writable', message, remedy);
    });
  });
}

async function checksumOf(connection: HostConnection, reads: readonly Argv[]): Promise<string> {
  const stray = reads.find((argv) => !connection.manager.isRead(argv));
  if (stray) throw new Error(`A checksum may not run ${commandLine(stray)}`);
  const reply = await connection.send({ op: 'checksum', reads });
  if (reply.exit === 0) return reply.stdout.trim();
  const message = `The host's state could not be noted for the check just before a step. ${saying(reply)}`;
  return fail('checkpoint-failed', message, 'Check that cksum works on the host, then try again.');
}

/** Never gives up and never kills: a move of terabytes takes hours. */
export async function awaitJob(
  connection: HostConnection,
  job: string,
  first: Reply,
  onRunning: () => Promise<void>,
): Promise<Reply> {
  let reply = first;
  for (let pause = FIRST_POLL_MS; reply.state === 'running'; pause = Math.min(pause * 1.5, SLOWEST_POLL_MS)) {
    await onRunning();
    await connection.sleep(pause);
    reply = await connection.send({ op: 'poll', job });
  }
  return reply;
}

/** `instead` is what a reading showed in place of the effect of a command that ended with exit 0. */
export function jobFailure(command: Argv, reply: Reply, instead: string | null): Problem {
  const line = commandLine(command);
  const remedy = wasKilled(reply)
    ? 'An exit code above 128 usually means a signal. Find out what killed the command, then try again.'
    : 'Remove the cause that the host names, then try again.';
  if (reply.state !== 'ended') {
    return {
      code: 'step-interrupted',
      message: `${line} vanished without an exit code.`,
      remedy: 'Try again once the host is steady.',
    };
  }
  if (reply.exit !== 0)
    return { code: 'step-failed', message: `${line} ended with exit ${reply.exit}. ${saying(reply)}`, remedy };
  return { code: 'step-had-no-effect', message: `${line} ended with exit 0, but ${instead}. ${saying(reply)}`, remedy };
}
