import { fail, type Problem } from '../model/errors.js';
import type { Reply } from '../model/host.js';
import type { Step } from '../model/plan.js';
import { commandLine } from '../model/shell.js';
import { wasKilled, type Argv, type Watch } from './manager.js';
import { saying, type HostConnection } from './connection.js';

const FIRST_POLL_MS = 15;
const SLOWEST_POLL_MS = 1000;

/**
 * Starts a step's command detached, unless `recheck` answers something on a fresh look at the host. The checksum is
 * taken before that look and again by the job, so what `watch` names is still as the look found it.
 */
export function startJob<T>(
  connection: HostConnection,
  job: string,
  { command: argv, input, cwd }: Step,
  watch: Watch | null,
  recheck: () => Promise<T | null>,
): Promise<T | null> {
  return connection.inOneConnection(async (again) => {
    if (again && (await connection.send({ op: 'poll', job })).state !== 'unstarted') return null;
    const onlyIf = watch ? { ...watch, checksum: await checksumOf(connection, watch.reads) } : undefined;
    const obstacle = await recheck();
    if (obstacle !== null) return obstacle;
    const start = await connection.send({ op: 'start', job, command: { argv, input, cwd }, onlyIf });
    if (start.exit === 0) return null;
    const remedy = `Make room in ${connection.declared.stateDir} on the host, then run vgform resume or vgform rollback.`;
    return fail('state-not-writable', `${commandLine(argv)} could not be started. ${saying(start)}`, remedy);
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
export async function awaitJob(connection: HostConnection, job: string, onRunning: () => void): Promise<Reply> {
  for (let pause = FIRST_POLL_MS; ; pause = Math.min(pause * 1.5, SLOWEST_POLL_MS)) {
    const reply = await connection.send({ op: 'poll', job });
    if (reply.state !== 'running') return reply;
    onRunning();
    await connection.sleep(pause);
  }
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
