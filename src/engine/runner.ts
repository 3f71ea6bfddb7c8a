import { isDeepStrictEqual } from 'node:util';
import { hasCode, VgformError, type Problem, type Warning } from '../model/errors.js';
import type { Action, Step } from '../model/plan.js';
import type { Direction, RunEvent, StepPlace } from '../model/run.js';
import { commandLine } from '../model/shell.js';
import { isOutOfTouch, saying } from './connection.js';
import { awaitJob, jobFailure, startJob } from './job.js';
import type { Journal } from './journal.js';
import type { Entry } from './journal-format.js';
import { wasKilled, type Argv, type Reading, type RecoveryRequest, type Saved, type Watch } from './manager.js';
import { runReview, veto } from './reviews.js';
import type { Session } from './session.js';

type Unplaced<E> = E extends unknown ? Omit<E, 'host' | 'group'> : never;

export interface RunContext extends Session {
  readonly signal: AbortSignal | undefined;
  emit(event: Unplaced<RunEvent>): void;
}

export interface Halt {
  /**
   * `failed` may be rolled back, and so may `refused`, where a guard kept the command from starting.
   * `held` and `stopped` leave the run open.
   */
  readonly why: 'failed' | 'refused' | 'held' | 'stopped';
  readonly problems: readonly Problem[];
}

/** A step of the plan, or one that has taken its place. */
interface Task {
  readonly step: Step;
  readonly number: number;
  /** How often the host's state has replaced it. */
  readonly revisions: number;
}

/** One task's turn. */
interface Turn extends Task {
  readonly direction: Direction;
  readonly place: StepPlace;
  readonly ahead: readonly Action[];
}

/** `null`: the step has succeeded. A list: these run in its place. */
type Result = null | Halt | readonly Step[];

const MOST_REVISIONS = 8;
const NO_REVIEW = { review: null, commands: [] };

const STOPPED: Problem = {
  code: 'interrupted',
  message: 'The run was stopped between two steps, as asked.',
  remedy: 'Finish it with vgform resume, or undo it with vgform rollback.',
};

const halt = (why: Halt['why'], problem: Problem): Halt => ({ why, problems: [problem] });
const same = (a: unknown, b: unknown): boolean => isDeepStrictEqual(asStored(a), asStored(b));
const asStored = (value: unknown): unknown => JSON.parse(JSON.stringify(value));

function keepsChanging({ command }: Step): Halt {
  return halt('failed', {
    code: 'step-no-longer-fits',
    message: `${commandLine(command)} was not run: the host had changed again each time that it was about to start.`,
    remedy: 'Find out who else is working on the group, and try again when they have finished.',
  });
}

/** A read or a copy that fails keeps the step from beginning. */
function notBegun(error: unknown): Halt {
  if (!hasCode(error, 'checkpoint-failed')) throw error;
  return { why: 'failed', problems: error.problems };
}

/** Runs steps on the host under one journal. */
export class StepRunner {
  /** The steps of the present plan that have not succeeded. */
  remaining: readonly Step[] = [];
  /** The host as it has been since the last command. */
  reading: Reading;
  /** Set while the platform's own backup could not be brought up to date. */
  staleBackup: Warning | null = null;
  private announced: StepPlace | null = null;

  constructor(
    private readonly context: RunContext,
    private readonly journal: Journal,
    private readonly soFar: () => RecoveryRequest,
  ) {
    this.reading = context.connection.read();
  }

  async run(steps: readonly Step[], direction: Direction): Promise<Halt | null> {
    const { connection, signal } = this.context;
    const queue = steps.map((step, index): Task => ({ step, number: index + 1, revisions: 0 }));
    const held: { step: Step; problems: readonly Problem[] }[] = [];
    const heldProblems = (): Problem[] => held.flatMap(({ problems }) => problems);
    this.reading = connection.read();
    this.context.emit({ type: 'run-started', run: this.journal.beginning.run, direction, steps: steps.length });
    for (;;) {
      this.remaining = [...held, ...queue].map(({ step }) => step);
      const task = queue.shift();
      const handling = task && (connection.manager.steps.onFailure?.(task.step.action) ?? 'roll-back');
      if (!task || (held.length > 0 && handling !== 'hold')) break;
      const place = { number: task.number, of: steps.length, command: task.step.command };
      const turn = { ...task, direction, place, ahead: queue.map(({ step }) => step.action) };
      const [firstRecord, began] = [this.journal.next, Date.now()];
      const result = signal?.aborted ? halt('stopped', STOPPED) : await this.take(turn).catch(notBegun);
      if (result === null) continue;
      if (!('why' in result)) {
        if (result.length === 0) this.context.emit({ type: 'step-skipped', ...place });
        queue.unshift(...result.map((step) => ({ ...task, step, revisions: task.revisions + 1 })));
        continue;
      }
      if (result.why === 'stopped') return { why: 'stopped', problems: [...heldProblems(), STOPPED] };
      this.announced = null;
      for (const problem of result.problems)
        this.context.emit({ type: 'step-failed', ...place, elapsedMs: Date.now() - began, problem });
      // A step that may fail is still not to be left half done.
      const last = this.journal.attempts.at(-1);
      const cutShort = last !== undefined && last.n >= firstRecord && wasKilled(last);
      if (handling === 'hold') held.push({ step: task.step, problems: result.problems });
      else if (handling === 'roll-back' || cutShort) return result;
    }
    return held.length > 0 ? { why: 'held', problems: heldProblems() } : null;
  }

  /** Waits for the command that an earlier runner left behind, and puts its end on record. */
  async settle(): Promise<void> {
    const { pending } = this.journal;
    if (!pending) return;
    const place = { number: 1, of: 1, command: pending.command };
    const waits =
      (await this.context.connection.send({ op: 'poll', job: this.journal.job(pending.n) })).state === 'running';
    const began = Date.now();
    if (waits) this.context.emit({ type: 'step-started', ...place });
    const ended = await this.conclude(pending.n, pending.action, place, began, !waits);
    if (!waits) return;
    const timed = { ...place, elapsedMs: Date.now() - began };
    if (ended === 'withheld') this.context.emit({ type: 'step-skipped', ...place });
    else this.context.emit(ended ? { type: 'step-failed', ...timed, problem: ended } : { type: 'step-done', ...timed });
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

  /** From a step's intent until its result, its command may be running. */
  private async record(entry: Entry): Promise<void> {
    await this.journal.append(entry);
    this.context.lock.stepMayRun = entry.type === 'intent';
  }

  private async take(turn: Turn): Promise<Result> {
    const { connection } = this.context;
    if (turn.revisions > MOST_REVISIONS) return keepsChanging(turn.step);
    let guarded = await this.guard(turn);
    if (turn.revisions === 0 && !('why' in guarded)) {
      const job = this.journal.job(this.journal.next);
      const early = await connection.saveCopies(
        this.reading,
        async (now) => (await connection.manager.steps.earlyReview?.(now, turn.step.action, job)) ?? NO_REVIEW,
      );
      const refusal = await this.review(early.review);
      if (refusal) return refusal;
      if (early.review) guarded = await this.guard(turn);
    }
    if (!('action' in guarded)) return guarded;
    return (await this.review(guarded.review)) ?? this.execute({ ...turn, step: guarded });
  }

  /** The step itself, if the present reading still calls for just that. */
  private async guard({ step, ahead }: Turn): Promise<Step | Halt | readonly Step[]> {
    const refined = await this.context.connection.manager.steps.precheck(
      { reading: this.reading, run: this.soFar(), ahead },
      step,
    );
    if ('code' in refined) return halt('refused', refined);
    const [only] = refined;
    return only && refined.length === 1 && same(only.action, step.action) ? only : refined;
  }

  private async review(argv: Argv | null): Promise<Halt | null> {
    if (!argv) return null;
    const { connection } = this.context;
    this.context.emit({ type: 'reviewing', command: argv });
    const reply = await runReview(this.context, this.reading, this.journal.beginning.desired.name, argv);
    if (connection.manager.protect) this.reading = connection.read();
    const refusal = veto(connection, argv, reply);
    return refusal && halt('failed', refusal);
  }

  private async execute(turn: Turn): Promise<Result> {
    const { connection, signal } = this.context;
    const { step, direction, place, ahead } = turn;
    const { action, command } = step;
    const n = this.journal.next;
    const job = this.journal.job(n);
    const prepare = async (reading: Reading): Promise<Saved & { watch: Watch | null }> => ({
      ...(await connection.manager.steps.prepare({ reading, run: this.soFar(), ahead }, action, job)),
      watch: await connection.manager.steps.watch(reading, action),
    });
    await this.backUp(action);
    const { data, watch } = await connection.saveCopies(this.reading, prepare);
    if (signal?.aborted) return halt('stopped', STOPPED);
    await this.record({ type: 'intent', direction, action, command, evidence: data });

    const began = Date.now();
    if (!same(this.announced, place)) this.context.emit({ type: 'step-started', ...place });
    this.announced = place;
    // Reviews, copies and the journal have taken time, so all is checked once more.
    const obstacle = await startJob(connection, job, step, watch, async (): Promise<Result> => {
      this.reading = connection.read();
      const guarded = await this.guard(turn);
      if (!('action' in guarded)) return guarded;
      const now = await prepare(this.reading);
      return same([now.data, now.watch], [data, watch]) ? null : [step];
    }).catch(notBegun);
    if (obstacle) {
      await this.record({ type: 'result', started: false, exit: null, confirmed: false });
      return obstacle;
    }
    const ended = await this.conclude(n, action, place, began);
    if (ended === 'withheld') return [step];
    this.announced = null;
    if (ended) return halt('failed', ended);
    this.context.emit({ type: 'step-done', ...place, elapsedMs: Date.now() - began });
    return null;
  }

  /** Waits for the command of record `n`, checks its effect on a fresh reading, and journals the result. */
  private async conclude(
    n: number,
    action: Action,
    place: StepPlace,
    began: number,
    isLate = false,
  ): Promise<Problem | 'withheld' | null> {
    const { connection } = this.context;
    const reply = await awaitJob(connection, this.journal.job(n), () =>
      this.context.emit({ type: 'step-running', ...place, elapsedMs: Date.now() - began }),
    );
    const exit = reply.state === 'ended' ? reply.exit : null;
    this.reading = connection.read();
    // What a killed command shows proves nothing. A refusal is read too, but only at once can its effect be told from others' work.
    const provesNothing = wasKilled({ exit }) || (isLate && exit !== 0);
    const instead = provesNothing ? 'it was cut short' : await connection.manager.steps.postcheck(this.reading, action);
    const started = reply.state !== 'unstarted' && reply.state !== 'withheld';
    await this.record({ type: 'result', started, exit, confirmed: instead === null });
    if (reply.state === 'withheld') return 'withheld';
    return exit === 0 && instead === null ? null : jobFailure(place.command, reply, instead);
  }
}
