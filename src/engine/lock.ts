import { randomBytes } from 'node:crypto';
import { hostname, userInfo } from 'node:os';
import { fail, failOnAny, VgformError, type Problem } from '../model/errors.js';
import type { Reply } from '../model/host.js';
import type { LockHolder } from '../model/run.js';
import { quote } from '../model/shell.js';
import { groupWithRunningStep, openRuns } from './journal.js';
import { saying, type Session } from './session.js';

export interface LockOptions {
  readonly timeoutMs?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly onWait?: (holder: LockHolder) => void;
  /** The groups whose open runs the caller is about to end. Only such a caller takes over from a dead runner's run. */
  readonly recovering?: readonly string[];
}

const POLL_MS = 500;

export function whoAmI(): string {
  try {
    return `${userInfo().username}@${hostname()}`;
  } catch {
    // Containers often run under a user id that has no name.
    return `uid-${process.getuid?.() ?? 0}@${hostname()}`;
  }
}

export function holderOf(reply: Reply): LockHolder | null {
  if (reply.state !== 'alive' && reply.state !== 'gone') return null;
  const [, who = 'an unknown runner', since = 'an unknown time'] = /^1 (\S+) (\S+) \w+/.exec(reply.stdout) ?? [];
  return { who, since, connected: reply.state === 'alive' };
}

function lockedBy(session: Session, holder: LockHolder): Problem {
  return {
    code: 'locked',
    message: `${session.declared.name} is locked by ${holder.who} since ${holder.since}.`,
    remedy: 'Wait for that run to end, or pass --lock-timeout to wait here. If it is surely over: vgform unlock.',
  };
}

export function unfinishedRun(session: Session, group: string, holder: LockHolder | null): Problem {
  if (holder?.connected) return lockedBy(session, holder);
  const { volumeGroups } = session.declared;
  // The commands of recovery see only the groups that PATH and --target name.
  const isOutside = volumeGroups.length > 0 && !volumeGroups.some(({ name }) => name === group);
  const reach = isOutside ? ` Give a PATH and --target that cover ${group}, or --ssh DEST in place of PATH.` : '';
  return {
    code: 'unfinished-run',
    message: `${group} on ${session.declared.name} has a run that did not finish.`,
    remedy: `Finish it with vgform resume PATH, or undo it with vgform rollback PATH. vgform status PATH shows where it stopped.${reach}`,
  };
}

export function stepRunning(session: Session, group: string): never {
  return fail(
    'step-running',
    `A step for ${group} is still running on ${session.declared.name}, and the lock protects it.`,
    `vgform resume and vgform rollback wait for it, with --target ${session.declared.name}/${group}.`,
  );
}

/** Whoever can write to `stateDir` decides which commands a recovery runs. */
export async function unsafeStateDir(session: Session): Promise<Problem[]> {
  const { name, stateDir } = session.declared;
  const { stdout } = await session.send({ op: 'exposed', dir: stateDir });
  const paths = stdout.split('\n').flatMap((line) => line.replace(/\/\.$/, '') || []);
  if (paths.length === 0) return [];
  const mend = [`chown -R USER ${quote(stateDir)}`, `chmod -R go-w ${quote(stateDir)}`];
  return [
    {
      code: 'state-dir-unsafe',
      message: `Another user owns or can write to ${paths.join(', ')} on ${name}, so the journals in stateDir cannot be trusted.`,
      remedy: `Check that nobody else has put a journal there. Then run ${mend.join(' and ')}, where USER is the one that vgform's commands run as (root under sudo). Or choose another stateDir.`,
    },
  ];
}

/** Waits until no connected runner holds the lock, and answers what is then there. */
export async function awaitLock(session: Session, options: LockOptions): Promise<Reply> {
  for (let waited = 0; ; waited += POLL_MS) {
    const reply = await session.send({ op: 'holder', path: session.lockPath });
    const holder = holderOf(reply);
    if (!holder?.connected) return reply;
    if (waited >= (options.timeoutMs ?? 0) || options.signal?.aborted) throw new VgformError(lockedBy(session, holder));
    if (waited === 0) options.onWait?.(holder);
    await session.sleep(POLL_MS);
  }
}

export async function breakLock(session: Session, holder: Reply): Promise<void> {
  await session.send({ op: 'unlock', path: session.lockPath, owner: holder.stdout.trim() });
}

async function take(session: Session, options: LockOptions): Promise<void> {
  const path = session.lockPath;
  const token = randomBytes(8).toString('hex');
  // Made first, so that nobody else can make it between the check and the lock.
  await session.patiently(async () => {
    await session.send({ op: 'mkdir', path: session.declared.stateDir });
    failOnAny(await unsafeStateDir(session));
  }, true);
  for (let freeButRefused = 0; ;) {
    const owner = session.keptLock?.owner ?? `1 ${whoAmI().replace(/\s/g, '_')} ${new Date().toISOString()} ${token}`;
    const reply = await session.patiently(() => session.send({ op: 'lock', path, owner }), true);
    if (reply.exit === 0) {
      session.fence = { path, owner };
      return;
    }
    if (reply.exit !== 1 || freeButRefused > 100) {
      throw new VgformError({
        code: 'state-not-writable',
        message: `The lock ${path} could not be made on ${session.declared.name}. ${saying(reply)}`,
        remedy: 'Connect as root or set sudo: true, and check that stateDir has room.',
      });
    }
    const left = await awaitLock(session, options);
    freeButRefused++;
    if (left.state !== 'gone') continue;
    const [open] = options.recovering ? [] : await openRuns(session);
    if (open) throw new VgformError(unfinishedRun(session, open, null));
    // Safe even if the holder is only reconnecting: the host refuses its next batch.
    await breakLock(session, left);
  }
}

/** Runs `work` under the host's lock, which this session may hold already. */
export async function withLock<T>(session: Session, options: LockOptions, work: () => Promise<T>): Promise<T> {
  if (session.fence) return work();
  await take(session, options);
  try {
    // The lock may have been a dead runner's, or somebody may have removed it by hand.
    const running = await groupWithRunningStep(session);
    session.stepMayRun = running !== null;
    if (running !== null && !options.recovering?.includes(running)) stepRunning(session, running);
    return await work();
  } finally {
    await release(session);
  }
}

/** Over a step that may be running the lock stays, as a dead runner's does. It is only tied to the present connection. */
async function release(session: Session): Promise<void> {
  const { fence } = session;
  session.fence = undefined;
  if (!fence) return;
  session.keptLock = session.stepMayRun ? fence : undefined;
  for (let tries = 0; tries < 2; tries++) {
    try {
      await (session.stepMayRun ? session.host.send([], fence) : session.send({ op: 'unlock', ...fence }));
      return;
    } catch (error) {
      // A lock left behind is taken over by the next runner, so this must not hide the run's result.
      if (!(error instanceof VgformError)) throw error;
    }
  }
}
