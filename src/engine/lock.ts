import { randomBytes } from 'node:crypto';
import { hostname, userInfo } from 'node:os';
import { fail, failOnAny, VgformError, type Problem } from '../model/errors.js';
import type { Fence, Reply } from '../model/host.js';
import type { LockHolder } from '../model/run.js';
import { quote } from '../model/shell.js';
import { saying, type HostConnection } from './connection.js';
import { groupWithRunningStep, openRuns } from './open-runs.js';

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

function lockedBy(connection: HostConnection, holder: LockHolder): Problem {
  return {
    code: 'locked',
    message: `${connection.declared.name} is locked by ${holder.who} since ${holder.since}.`,
    remedy: 'Wait for that run to end, or pass --lock-timeout to wait here. If it is surely over: vgform unlock.',
  };
}

export function unfinishedRun(connection: HostConnection, group: string, holder: LockHolder | null): Problem {
  if (holder?.connected) return lockedBy(connection, holder);
  const { volumeGroups } = connection.declared;
  // The commands of recovery see only the groups that PATH and --target name.
  const isOutside = volumeGroups.length > 0 && !volumeGroups.some(({ name }) => name === group);
  const reach = isOutside ? ` Give a PATH and --target that cover ${group}, or --ssh DEST in place of PATH.` : '';
  return {
    code: 'unfinished-run',
    message: `${group} on ${connection.declared.name} has a run that did not finish.`,
    remedy: `Finish it with vgform resume PATH, or undo it with vgform rollback PATH. vgform status PATH shows where it stopped.${reach}`,
  };
}

export function stepRunning(connection: HostConnection, group: string): never {
  return fail(
    'step-running',
    `A step for ${group} is still running on ${connection.declared.name}, and the lock protects it.`,
    `vgform resume and vgform rollback wait for it, with --target ${connection.declared.name}/${group}.`,
  );
}

/** Whoever can write to `stateDir` decides which commands a recovery runs. */
export async function unsafeStateDir(connection: HostConnection): Promise<Problem[]> {
  const { name, stateDir } = connection.declared;
  const { stdout } = await connection.send({ op: 'exposed', dir: stateDir });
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

/** One host's lock, as this runner sees and holds it. */
export class HostLock {
  readonly path: string;
  /** A step may be running on the host, so the lock must outlast this runner. */
  stepMayRun = false;
  /** The lock that was left in place for that reason, which this runner may take again. */
  private kept: Fence | undefined;

  constructor(private readonly connection: HostConnection) {
    this.path = `${connection.declared.stateDir}/lock`;
  }

  read(): Promise<Reply> {
    return this.connection.send({ op: 'holder', path: this.path });
  }

  /** Waits until no connected runner holds the lock, and answers what is then there. */
  async awaitFree(options: LockOptions): Promise<Reply> {
    for (let waited = 0; ; waited += POLL_MS) {
      const reply = await this.read();
      const holder = holderOf(reply);
      if (!holder?.connected) return reply;
      if (waited >= (options.timeoutMs ?? 0) || options.signal?.aborted)
        throw new VgformError(lockedBy(this.connection, holder));
      if (waited === 0) options.onWait?.(holder);
      await this.connection.sleep(POLL_MS);
    }
  }

  async break(holder: Reply): Promise<void> {
    await this.connection.send({ op: 'unlock', path: this.path, owner: holder.stdout.trim() });
  }

  /** Runs `work` under the lock, which this runner may hold already. */
  async hold<T>(options: LockOptions, work: () => Promise<T>): Promise<T> {
    if (this.connection.fence) return work();
    await this.take(options);
    try {
      // The lock may have been a dead runner's, or somebody may have removed it by hand.
      const running = await groupWithRunningStep(this.connection);
      this.stepMayRun = running !== null;
      if (running !== null && !options.recovering?.includes(running)) stepRunning(this.connection, running);
      return await work();
    } finally {
      await this.release();
    }
  }

  private async take(options: LockOptions): Promise<void> {
    const { connection, path } = this;
    const token = randomBytes(8).toString('hex');
    // Made first, so that nobody else can make it between the check and the lock.
    await connection.patiently(async () => {
      await connection.send({ op: 'mkdir', path: connection.declared.stateDir });
      failOnAny(await unsafeStateDir(connection));
    }, true);
    for (let freeButRefused = 0; ; freeButRefused++) {
      const owner = this.kept?.owner ?? `1 ${whoAmI().replace(/\s/g, '_')} ${new Date().toISOString()} ${token}`;
      const reply = await connection.patiently(() => connection.send({ op: 'lock', path, owner }), true);
      if (reply.exit === 0) {
        connection.fence = { path, owner };
        return;
      }
      if (reply.exit !== 1 || freeButRefused > 100) {
        const message = `The lock ${path} could not be made on ${connection.declared.name}. ${saying(reply)}`;
        fail('state-not-writable', message, 'Connect as root or set sudo: true, and check that stateDir has room.');
      }
      const left = await this.awaitFree(options);
      if (left.state !== 'gone') continue;
      const [open] = options.recovering ? [] : await openRuns(connection);
      if (open) throw new VgformError(unfinishedRun(connection, open, null));
      // Safe even if the holder is only reconnecting: the host refuses its next batch.
      await this.break(left);
    }
  }

  /** Over a step that may be running the lock stays, as a dead runner's does. It is only tied to the present connection. */
  private async release(): Promise<void> {
    const { connection } = this;
    const { fence } = connection;
    connection.fence = undefined;
    if (!fence) return;
    this.kept = this.stepMayRun ? fence : undefined;
    for (let tries = 0; tries < 2; tries++) {
      try {
        await (this.stepMayRun ? connection.host.send([], fence) : connection.send({ op: 'unlock', ...fence }));
        return;
      } catch (error) {
        // A lock left behind is taken over by the next runner, so this must not hide the run's result.
        if (!(error instanceof VgformError)) throw error;
      }
    }
  }
}
