import { hasCode, type Problem } from '../model/errors.js';
import type { Reply } from '../model/host.js';
import { commandLine } from '../model/shell.js';
import { HostConnection, saying } from './connection.js';
import type { Argv, Reading } from './manager.js';
import type { Session } from './session.js';

/** Runs one of the host's review modes. One that overwrites files runs under the lock, after they are copied aside. */
export async function runReview(session: Session, reading: Reading, group: string, argv: Argv): Promise<Reply> {
  const { connection, lock } = session;
  const aside = `${connection.declared.stateDir}/aside`;
  const protect = async (now: Reading): Promise<Argv[] | null> =>
    (await connection.manager.protect?.(now, group, argv, aside)) ?? null;
  if ((await protect(reading)) === null) return connection.send({ op: 'run', argv });

  return lock.hold({}, async () => {
    await connection.store({ op: 'mkdir', path: aside });
    await connection.saveCopies(connection.read(), async (now) => ({ commands: (await protect(now)) ?? [] }));
    return connection.send({ op: 'run', argv });
  });
}

/** As `runReview`, but answers `null` where the lock cannot be had. */
export async function tryReview(session: Session, reading: Reading, group: string, argv: Argv): Promise<Reply | null> {
  try {
    return await runReview(session, reading, group, argv);
  } catch (error) {
    if (['locked', 'unfinished-run', 'step-running', 'state-dir-unsafe'].some((code) => hasCode(error, code)))
      return null;
    throw error;
  }
}

/** A review can veto a step but never approves one alone. */
export function veto({ manager }: HostConnection, argv: Argv, reply: Reply): Problem | null {
  if (reply.exit === 0) return null;
  return {
    code: 'review-refused',
    message: `The host's review refused: ${commandLine(argv)} ended with exit ${reply.exit}. ${saying(reply)}`,
    remedy: manager.reviewRemedy,
  };
}
