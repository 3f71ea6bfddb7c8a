// Takes the steps of a plan in order: checks each on the host as it is, and decides what follows a failure.
import { hasCode, type Problem } from '../model/errors.js';
import type { Step } from '../model/plan.js';
import type { Direction, StepPlace } from '../model/run.js';
import { commandLine } from '../model/shell.js';
import { same, type Commands, type RunContext } from './commands.js';
import type { Journal } from './journal.js';
import type { Argv, RecoveryRequest } from './manager.js';
import { runReview, veto } from './reviews.js';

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
  /** How often the host's state has replaced it, or has changed just before its command. */
  readonly revisions: number;
  /** Its early review has run, or is not due. */
  readonly reviewed: boolean;
}

const MOST_REVISIONS = 8;
const NO_REVIEW = { review: null, commands: [] };
const STOP_TIMEOUT_MS = 60_000;
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [100, 2000];

const STOPPED: Problem = {
  code: 'interrupted',
  message: 'The run was stopped between two steps, as asked.',
  remedy: 'Finish it with vgform resume, or undo it with vgform rollback.',
};

const halt = (why: Halt['why'], problem: Problem): Halt => ({ why, problems: [problem] });
const isBusy = (guarded: object): guarded is Halt =>
  'why' in guarded && (guarded as Halt).problems[0]?.code === 'volume-busy';

function keepsChanging({ command }: Step): Halt {
  return halt('failed', {
    code: 'step-no-longer-fits',
    message: `${commandLine(command)} was not run: the host had changed again each time that it was about to start.`,
    remedy: 'Find out who else is working on the group, and try again when they have finished.',
  });
}

function stillBusy({ problems }: Halt, timeoutMs: number): Halt {
  const remedy = `It was still in use ${timeoutMs / 1000} s after the services were stopped. Add what uses it to services, or allow more time with --stop-timeout.`;
  return { why: 'failed', problems: problems.map((problem) => ({ ...problem, remedy })) };
}

/** A read or a copy that fails keeps the step from beginning. */
function notBegun(error: unknown): Halt {
  if (!hasCode(error, 'checkpoint-failed')) throw error;
  return { why: 'failed', problems: error.problems };
}

export class StepRunner {
  private readonly queue: Task[];
  private readonly held: { readonly step: Step; readonly problems: readonly Problem[] }[] = [];
  private announced: StepPlace | null = null;

  constructor(
    private readonly context: RunContext,
    private readonly journal: Journal,
    private readonly commands: Commands,
    private readonly soFar: () => RecoveryRequest,
    private readonly steps: readonly Step[],
    private readonly direction: Direction,
  ) {
    const isReviewed = ({ action }: Step): boolean => commands.handling(action).afterStop ?? false;
    this.queue = steps.map((step, index) => ({ step, number: index + 1, revisions: 0, reviewed: isReviewed(step) }));
    context.emit({ type: 'run-started', run: journal.beginning.run, direction, steps: steps.length });
  }

  /** The steps that have not succeeded. */
  get remaining(): Step[] {
    return [...this.held, ...this.queue].map(({ step }) => step);
  }

  /** Runs the steps up to the one with this number. */
  async run(last = Infinity): Promise<Halt | null> {
    this.commands.readAgain();
    let ended: Halt | null = null;
    while (!ended && this.mayRun(this.queue[0], last))
      ended = this.context.signal?.aborted ? halt('stopped', STOPPED) : await this.takeJob(last);
    await this.journal.append();
    const problems = this.held.flatMap((each) => each.problems);
    if (ended) return ended.why === 'stopped' ? { ...ended, problems: [...problems, STOPPED] } : ended;
    return problems.length > 0 ? { why: 'held', problems } : null;
  }

  /** Checks and reviews the next step ahead of its turn, before another group's steps stop the services. */
  async preview(): Promise<Halt | null> {
    const [task] = this.queue;
    if (!task) return null;
    this.commands.readAgain();
    const guarded = await this.guard(0);
    const refusal = 'why' in guarded && !isBusy(guarded) ? guarded : await this.earlyReview(task).catch(notBegun);
    return refusal && this.fail(task, refusal, Date.now());
  }

  private mayRun(task: Task | undefined, last: number): task is Task {
    if (!task || task.number > last) return false;
    return this.held.length === 0 || this.commands.handling(task.step.action).onFailure === 'hold';
  }

  private placeOf({ number, step }: Task): StepPlace {
    return { number, of: this.steps.length, command: step.command };
  }

  /** Checks the first step and those of its batch, and runs what is left of them. */
  private async takeJob(last: number): Promise<Halt | null> {
    const batchOf = ({ step }: Task): string | undefined => this.commands.handling(step.action).batch?.name;
    const began = Date.now();
    let count = 0;
    for (let task = this.queue[0]; this.mayRun(task, last); task = this.queue[count]) {
      const [first = task] = this.queue;
      if (count > 0 && (!batchOf(first) || batchOf(first) !== batchOf(task))) break;
      const checked = await this.check(task, count).catch(notBegun);
      if (checked === 'ready') count++;
      else if (checked !== 'replaced') {
        const ended = this.fail(task, checked, began);
        if (ended) return ended;
      }
      if (count === 0) return null;
    }
    const [first, ...others] = this.queue.slice(0, count);
    return first ? this.execute(first, others, began) : null;
  }

  /** Brings the task at this place in the queue into line with the host, or takes it out for what replaces it. */
  private async check(task: Task, at: number): Promise<'ready' | 'replaced' | Halt> {
    if (task.revisions > MOST_REVISIONS) return keepsChanging(task.step);
    let guarded = await this.guardPatiently(task, at);
    if (!task.reviewed && !('why' in guarded)) {
      const { reading } = this.commands;
      const refusal = await this.earlyReview(task);
      if (refusal) return refusal;
      if (this.commands.reading !== reading) guarded = await this.guard(at);
    }
    if ('why' in guarded) return guarded;
    if ('action' in guarded) {
      const refusal = await this.review(guarded.review);
      if (!refusal) this.queue[at] = { ...task, step: guarded, reviewed: true };
      return refusal ?? 'ready';
    }
    if (guarded.length === 0) this.context.emit({ type: 'step-skipped', ...this.placeOf(task) });
    this.queue.splice(
      at,
      1,
      ...guarded.map((step) => ({ ...task, step, revisions: task.revisions + 1, reviewed: true })),
    );
    return 'replaced';
  }

  /** Only a whole new reading may refuse a step or add one. A stopped service gets some time to close its files. */
  private async guardPatiently({ step }: Task, at: number): Promise<Step | Halt | readonly Step[]> {
    const { connection, signal, stopTimeoutMs = STOP_TIMEOUT_MS } = this.context;
    let guarded = await this.guard(at);
    if (this.commands.isPartial && ('why' in guarded || ('length' in guarded && guarded.length > 1))) {
      this.commands.readAgain();
      guarded = await this.guard(at);
    }
    const began = Date.now();
    let [paused, pause] = [0, FIRST_PAUSE_MS];
    while (isBusy(guarded) && this.commands.handling(step.action).afterStop) {
      const left = stopTimeoutMs - Math.max(paused, Date.now() - began);
      if (left <= 0) return stillBusy(guarded, stopTimeoutMs);
      if (signal?.aborted) return halt('stopped', STOPPED);
      await this.journal.append();
      await connection.sleep(Math.min(pause, left));
      [paused, pause] = [paused + pause, Math.min(2 * pause, LONGEST_PAUSE_MS)];
      this.commands.readAgain();
      guarded = await this.guard(at);
    }
    return guarded;
  }

  /** The step at this place in the queue, if the present reading still calls for just that. */
  private async guard(at: number): Promise<Step | Halt | readonly Step[]> {
    const actions = this.queue.map(({ step }) => step.action);
    const { step } = this.queue[at] as Task;
    const turn = {
      reading: this.commands.reading,
      run: this.soFar(),
      behind: actions.slice(0, at),
      ahead: actions.slice(at + 1),
    };
    const refined = await this.context.connection.manager.steps.precheck(turn, step);
    if ('code' in refined) return halt('refused', refined);
    const [only] = refined;
    return only && refined.length === 1 && same(only.action, step.action) ? only : refined;
  }

  private async earlyReview({ step }: Task): Promise<Halt | null> {
    const { connection } = this.context;
    const job = this.journal.job(this.journal.next);
    const { review } = await connection.saveCopies(
      this.commands.reading,
      async (now) => (await connection.manager.steps.earlyReview?.(now, step.action, job)) ?? NO_REVIEW,
    );
    return this.review(review);
  }

  private async review(argv: Argv | null): Promise<Halt | null> {
    if (!argv) return null;
    const { connection } = this.context;
    this.context.emit({ type: 'reviewing', command: argv });
    const reply = await runReview(this.context, this.commands.reading, this.journal.beginning.desired.name, argv);
    if (connection.manager.protect) this.commands.readAgain();
    const refusal = veto(connection, argv, reply);
    return refusal && halt('failed', refusal);
  }

  private async execute(first: Task, others: readonly Task[], began: number): Promise<Halt | null> {
    const tasks = [first, ...others];
    const stillFit = async (): Promise<boolean> =>
      (await Promise.all(tasks.map((_, at) => this.guard(at)))).every((guarded) => 'action' in guarded);
    const job = {
      steps: [first.step, ...others.map(({ step }) => step)] as const,
      place: this.placeOf(first),
      direction: this.direction,
      ahead: this.queue.slice(tasks.length).map(({ step }) => step.action),
      stillFit,
    };
    const results = await this.commands.run(job, () => this.announce(first)).catch(notBegun);
    if (results === null) return halt('stopped', STOPPED);
    if ('why' in results) return this.fail(first, results, began);
    let ended: Halt | null = null;
    for (const [at, task] of tasks.entries()) {
      const result = results[at] ?? 'withheld';
      if (result === 'withheld') {
        this.queue[this.queue.indexOf(task)] = { ...task, revisions: task.revisions + 1 };
        continue;
      }
      this.announce(task);
      if (typeof result === 'string') {
        this.announced = null;
        this.commands.tell(this.placeOf(task), result, began);
        this.queue.splice(this.queue.indexOf(task), 1);
      } else {
        const failure = this.fail(task, halt('failed', result.problem), began, result.killed);
        ended ??= failure;
      }
    }
    return ended;
  }

  private announce(task: Task): void {
    const place = this.placeOf(task);
    if (!same(this.announced, place)) this.context.emit({ type: 'step-started', ...place });
    this.announced = place;
  }

  /** Answers the halt if it ends the run. A step that may fail is still not to be left half done. */
  private fail(task: Task, failure: Halt, began: number, killed = false): Halt | null {
    if (failure.why === 'stopped') return failure;
    this.announced = null;
    for (const problem of failure.problems) this.commands.tell(this.placeOf(task), { problem, killed }, began);
    const { onFailure } = this.commands.handling(task.step.action);
    if (!onFailure || (onFailure === 'ignore' && killed)) return failure;
    this.queue.splice(this.queue.indexOf(task), 1);
    if (onFailure === 'hold') this.held.push({ step: task.step, problems: failure.problems });
    return null;
  }
}
