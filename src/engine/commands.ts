// Runs the commands of checked steps on the host, under the journal.
import { isDeepStrictEqual } from 'node:util';
import { repliesInBatch } from '../model/batch.js';
import { VgformError, type Problem, type Warning } from '../model/errors.js';
import type { Reply } from '../model/host.js';
import { lastBy } from '../model/lists.js';
import type { Action, Step } from '../model/plan.js';
import type { Direction, RunEvent, StepPlace } from '../model/run.js';
import { commandLine } from '../model/shell.js';
import { isOutOfTouch, saying } from './connection.js';
import { awaitJob, jobFailure, startJob } from './job.js';
import type { Journal } from './journal.js';
import type { Intent, Result, Stamped } from './journal-format.js';
import { wasKilled, type Argv, type Handling, type Reading, type RecoveryRequest, type Watch } from './manager.js';
import { followProgress } from './progress.js';
import { keeping } from './reading.js';
import type { Session } from './session.js';

type Unplaced<E> = E extends unknown ? Omit<E, 'host' | 'group'> : never;

export interface RunContext extends Session {
  readonly signal: AbortSignal | undefined;
  readonly stopTimeoutMs?: number | undefined;
  emit(event: Unplaced<RunEvent>): void;
}

/** Steps that have passed their checks on the present reading, and run as one job. */
export interface Job {
  readonly steps: readonly [Step, ...Step[]];
  /** Of the first. */
  readonly place: StepPlace;
  readonly direction: Direction;
  readonly ahead: readonly Action[];
  /** Checks them again, on the reading as it then is. */
  stillFit(): Promise<boolean>;
}

/** What became of a command. `withheld`: it did not run, and has to be checked anew. */
export type Ended = 'done' | 'skipped' | 'withheld' | { readonly problem: Problem; readonly killed: boolean };

/** Inside an outage no time may be lost to polling. Outside, a long step has its progress to show. */
const WAIT_MS = { inOutage: 30_000, otherwise: 1000 };

const asStored = (value: unknown): unknown => JSON.parse(JSON.stringify(value));
export const same = (a: unknown, b: unknown): boolean => isDeepStrictEqual(asStored(a), asStored(b));

/** A job of several commands watches all that any of them does. */
function together(watches: readonly (Watch | null)[]): Watch | null {
  const all = watches.filter((watch) => watch !== null);
  return all[0]
    ? {
        ...all[0],
        reads: lastBy(
          all.flatMap(({ reads }) => reads),
          commandLine,
        ),
      }
    : null;
}

export class Commands {
  /** The host as it has been since the last command. */
  reading: Reading;
  /** Set while the platform's own backup could not be brought up to date. */
  staleBackup: Warning | null = null;
  /** Set for a reading inside an outage: the reads that it was made with, and the connection's events by then. */
  private outageReading: { readonly reads: readonly Argv[]; readonly events: number } | null = null;

  constructor(
    private readonly context: RunContext,
    private readonly journal: Journal,
    private readonly soFar: () => RecoveryRequest,
  ) {
    this.reading = context.connection.read();
  }

  /** Whether the reading holds answers from before the last command. */
  get isPartial(): boolean {
    return this.outageReading !== null;
  }

  readAgain(): void {
    this.reading = this.context.connection.read();
    this.outageReading = null;
  }

  handling(action: Action): Handling {
    return this.context.connection.manager.steps.handling?.(action) ?? {};
  }

  /** Answers what became of each step; `null` if a signal came before their intent. */
  async run({ steps, place, direction, ahead, ...job }: Job, onStart: () => void): Promise<readonly Ended[] | null> {
    const { connection, lock, signal } = this.context;
    const rules = connection.manager.steps;
    const [{ action, command, input, cwd, outage }, ...others] = steps;
    const n = this.journal.next;
    const path = this.journal.job(n);
    const prepare = async (reading: Reading) => ({
      ...(await rules.prepare({ reading, run: this.soFar(), ahead, behind: [] }, action, path)),
      watch: together(await Promise.all(steps.map((step) => rules.watch(reading, step.action)))),
    });
    await this.backUp(action);
    const { data, watch } = await connection.saveCopies(this.reading, prepare);
    const seen = await this.lastSeen(watch?.reads ?? []);
    if (signal?.aborted) return null;

    const batch = others.length > 0 ? others.map((step) => this.intentOf(step, direction, null)) : undefined;
    const intent = { ...this.intentOf(steps[0], direction, data), batch };
    if (seen === null) await this.journal.append(intent);
    else this.journal.note(intent);
    lock.stepMayRun = true;
    onStart();
    const began = Date.now();
    const reply = await startJob(connection, this.journal, {
      job: path,
      command: { argv: command, input, cwd },
      batch: batch && steps.map((step, at) => ({ argv: step.command, after: this.needed(step, steps.slice(0, at)) })),
      waitMs: outage ? WAIT_MS.inOutage : WAIT_MS.otherwise,
      watch,
      seen,
      // Reviews, copies and the journal have taken time, so all is checked once more.
      stillFits: async () => {
        this.readAgain();
        const now = (await job.stillFit()) && (await prepare(this.reading));
        return now && same([now.data, now.watch], [data, watch]);
      },
    }).catch(async (error: unknown) => {
      if (error instanceof VgformError && error.code === 'checkpoint-failed') await this.notStarted();
      throw error;
    });
    if (reply) return this.conclude({ ...intent, n }, reply, { place, began, next: outage ? ahead[0] : undefined });
    await this.notStarted();
    return steps.map(() => 'withheld');
  }

  /** Waits for the job that an earlier runner left behind, and puts its end on record. */
  async settle(): Promise<void> {
    const { pending } = this.journal;
    if (!pending) return;
    const { connection } = this.context;
    const place = { number: 1, of: 1, command: pending.command };
    const reply = await connection.send({ op: 'poll', job: this.journal.job(pending.n) });
    const [isLate, began] = [reply.state !== 'running', Date.now()];
    if (!isLate) this.context.emit({ type: 'step-started', ...place });
    const [ended = 'withheld'] = await this.conclude(pending, reply, { place, began, isLate });
    if (!isLate) this.tell(place, ended === 'withheld' ? 'skipped' : ended, began);
  }

  tell(place: StepPlace, ended: Exclude<Ended, 'withheld'>, began: number): void {
    const timed = { ...place, elapsedMs: Date.now() - began };
    if (ended === 'skipped') this.context.emit({ type: 'step-skipped', ...place });
    else if (ended === 'done') this.context.emit({ type: 'step-done', ...timed });
    else this.context.emit({ type: 'step-failed', ...timed, problem: ended.problem });
  }

  /** Brings the platform's own backup up to date, if that is due before `next` or as this runner leaves. */
  async backUp(next?: Action): Promise<void> {
    const { connection } = this.context;
    const stale = (why: string): Warning => ({
      code: 'backup-stale',
      message: `The group's backup file may be out of date, and restoring it could destroy data. ${why}`,
    });
    try {
      await connection.inOneConnection(async () => {
        const argv = await connection.manager.backUp?.(connection.read(), this.soFar(), next);
        if (!argv) return;
        const reply = await connection.send({ op: 'run', argv });
        const why = `Run ${commandLine(argv)} while the group is active: it ended with exit ${reply.exit}. ${saying(reply)}`;
        this.staleBackup = reply.exit === 0 ? null : stale(why);
      });
    } catch (error) {
      if (!(error instanceof VgformError)) throw error;
      this.staleBackup = stale(error.message);
      if (isOutOfTouch(error)) throw error;
    }
  }

  private intentOf({ action, command, outage }: Step, direction: Direction, evidence: unknown): Intent {
    const format = this.handling(action).service && 2;
    return { type: 'intent', direction, action, command, evidence, format, outage: outage || undefined };
  }

  /** The places of the earlier steps of a batch that a step needs. Needing one that needs another covers both. */
  private needed({ action }: Step, earlier: readonly Step[]): number[] {
    const { batch } = this.handling(action);
    const last = earlier.findLastIndex((step) => batch?.needs(step.action));
    return last < 0 ? [] : [last];
  }

  /** What the watched reads gave, if the present reading may stand as the last before a command. Otherwise `null`. */
  private async lastSeen(watched: readonly Argv[]): Promise<string | null> {
    const made = this.outageReading;
    if (made?.events !== this.context.connection.events) return null;
    if (!watched.every((argv) => made.reads.some((read) => isDeepStrictEqual(read, argv)))) return null;
    const replies = await Promise.all(watched.map((argv) => this.reading.ask(argv)));
    return replies.map(({ stdout, exit }) => `${stdout}${exit}\n`).join('');
  }

  private async notStarted(): Promise<void> {
    await this.journal.append({ type: 'result', started: false, exit: null, confirmed: false });
    this.context.lock.stepMayRun = false;
  }

  /** Inside an outage, one round trip reads all that this step's postcheck and the next one's checks ask. */
  private async readAfter(done: Action, next: Action | undefined): Promise<void> {
    const { connection } = this.context;
    const [earlier, reads] = [this.reading, next && connection.manager.steps.outageReads?.(done, next)];
    this.readAgain();
    if (!reads) return;
    const { events } = connection;
    await Promise.all(reads.fresh.map((argv) => this.reading.ask(argv)));
    this.reading = keeping(this.reading, earlier, reads.kept);
    this.outageReading = { reads: [...reads.fresh, ...reads.kept], events };
  }

  /** Waits for the job of a record, checks the effect of each command on a new reading, and journals the results. */
  private async conclude(
    { n, batch, ...own }: Intent & Pick<Stamped, 'n'>,
    first: Reply,
    { place, began, next, isLate }: { place: StepPlace; began: number; next?: Action | undefined; isLate?: boolean },
  ): Promise<Ended[]> {
    const { connection, lock } = this.context;
    const path = this.journal.job(n);
    const gauge = connection.manager.steps.gauge?.(own.action, own.evidence, path);
    const progress = gauge ? followProgress(connection, path, gauge) : undefined;
    const { events } = connection;
    const job = await awaitJob(connection, path, first, async () => {
      const now = await progress?.();
      this.context.emit({
        type: 'step-running',
        ...place,
        elapsedMs: Date.now() - began,
        ...(now && { progress: now }),
      });
    });
    const intents = [own, ...(batch ?? [])];
    const replies = batch ? repliesInBatch(job, intents.length) : [job];
    const isSmooth =
      events === connection.events && replies.every(({ state, exit }) => state === 'ended' && exit === 0);
    await this.readAfter((intents.at(-1) ?? own).action, isSmooth ? next : undefined);
    const judged = await Promise.all(intents.map((intent, at) => this.judge(intent, replies[at] ?? job, isLate)));
    const of = batch && n;
    const records = judged.flatMap(({ intent, result }, at) => [
      ...(at > 0 ? [{ ...intent, of }] : []),
      { ...result, of },
    ]);
    // In an outage a success goes on record along with the next intent.
    if (this.isPartial && judged.every(({ ended }) => ended === 'done')) this.journal.note(...records);
    else await this.journal.append(...records);
    lock.stepMayRun = false;
    return judged.map(({ ended, result }) => (batch && !result.started ? 'withheld' : ended));
  }

  private async judge(
    intent: Intent,
    reply: Reply,
    isLate = false,
  ): Promise<{ intent: Intent; result: Result; ended: Ended }> {
    const { action, command } = intent;
    const exit = reply.state === 'ended' ? reply.exit : null;
    const meaning = exit === 0 ? 'done' : this.handling(action).exits?.[exit ?? -1];
    // What a killed command shows proves nothing. A refusal is read too, but only at once can its effect be told from others' work.
    const provesNothing = wasKilled({ exit }) || (isLate && !meaning);
    const { steps } = this.context.connection.manager;
    const instead = provesNothing ? 'it was cut short' : await steps.postcheck(this.reading, action);
    const result: Result = {
      type: 'result',
      started: reply.state !== 'unstarted' && reply.state !== 'withheld',
      exit,
      confirmed: instead === null,
      succeeded: exit !== 0 && meaning ? true : undefined,
      late: isLate || undefined,
    };
    if (reply.state === 'withheld') return { intent, result, ended: 'withheld' };
    if (meaning && instead === null) return { intent, result, ended: meaning };
    return { intent, result, ended: { problem: jobFailure(command, reply, instead), killed: wasKilled({ exit }) } };
  }
}
