import { hasCode, type Problem } from '../model/errors.js';
import type { Reply } from '../model/host.js';
import { commandLine } from '../model/shell.js';
import { withLock } from './lock.js';
import type { Argv, Reading } from './manager.js';
import { saying, type Session } from './session.js';

/** Runs one of the host's review modes. One that overwrites files runs under the lock, after they are copied aside. */
export async function runReview(session: Session, reading: Reading, group: string, argv: Argv): Promise<Reply> {
  const aside = `${session.declared.stateDir}/aside`;
  const protect = async (now: Reading): Promise<Argv[] | null> =>
    (await session.manager.protect?.(now, group, argv, aside)) ?? null;
  if ((await protect(reading)) === null) return session.send({ op: 'run', argv });

  return withLock(session, {}, async () => {
    await session.store({ op: 'mkdir', path: aside });
    await session.saveCopies(session.read(), async (now) => ({ commands: (await protect(now)) ?? [] }));
    return session.send({ op: 'run', argv });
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
export function veto({ manager }: Session, argv: Argv, reply: Reply): Problem | null {
  if (reply.exit === 0) return null;
  return {
    code: 'review-refused',
    message: `The host's review refused: ${commandLine(argv)} ended with exit ${reply.exit}. ${saying(reply)}`,
    remedy: manager.reviewRemedy,
  };
}
