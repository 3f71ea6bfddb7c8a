import { fail, hasCode, type Problem } from '../model/errors.js';
import type { Reply } from '../model/host.js';
import type { Action, Step } from '../model/plan.js';
import type { Direction, RunEvent, StepPlace } from '../model/run.js';
import { commandLine } from '../model/shell.js';
import type { Journal } from './journal.js';
import { wasKilled, type Argv, type Reading } from './manager.js';
import { runReview, veto } from './reviews.js';
import { saying, type Session } from './session.js';

type Unplaced<E> = E extends unknown ? Omit<E, 'host' | 'group'> : never;

export interface RunContext {
  readonly session: Session;
  readonly signal: AbortSignal | undefined;
  emit(event: Unplaced<RunEvent>): void;
}

export interface Halt {
  /** `failed` may be rolled back; `held` and `stopped` leave the run open. */
  readonly why: 'failed' | 'held' | 'stopped';
  readonly problems: readonly Problem[];
}

const FIRST_POLL_MS = 15;
const SLOWEST_POLL_MS = 1000;

const STOPPED: Problem = {
  code: 'interrupted',
  message: 'The run was stopped between two steps, as asked.',
  remedy: 'Finish it with vgform resume, or undo it with vgform rollback.',
};

/** Runs steps on the host under one journal. */
export class StepRunner {
  /** The steps of the present course that have not succeeded. */
  remaining: readonly Step[] = [];
  /** The host as it has been since the last command. */
  reading: Reading;

  constructor(
    private readonly context: RunContext,
    private readonly journal: Journal,
  ) {
    this.reading = context.session.read();
  }

  async run(steps: readonly Step[], direction: Direction): Promise<Halt | null> {
    const { session, signal } = this.context;
    const held: Problem[] = [];
    this.remaining = steps;
    this.reading = session.read();
    this.context.emit({ type: 'run-started', run: this.journal.beginning.run, direction, steps: steps.length });
    for (const [index, step] of steps.entries()) {
      const handling = session.manager.onFailure(step.action);
      if (held.length > 0 && handling !== 'hold') break;
      if (signal?.aborted) return { why: 'stopped', problems: [...held, STOPPED] };
      const firstRecord = this.journal.next;
      const problem = await this.runPlanned(step, direction, {
        number: index + 1,
        of: steps.length,
        command: step.command,
      });
      if (problem === STOPPED) return { why: 'stopped', problems: [...held, STOPPED] };
      // A step that may fail is still not to be left half done.
      const last = this.journal.attempts.at(-1);
      const cutShort = handling === 'ignore' && last !== undefined && last.n >= firstRecord && wasKilled(last);
      if (problem && (handling === 'roll-back' || cutShort)) return { why: 'failed', problems: [problem] };
      if (problem && handling === 'hold') held.push(problem);
      else this.remaining = this.remaining.filter((other) => other !== step);
    }
    return held.length > 0 ? { why: 'held', problems: held } : null;
  }

  /** Waits for the command that an earlier runner left behind, and puts its end on record. */
  async settle(): Promise<void> {
    const { pending } = this.journal;
    if (!pending) return;
    const place = { number: 1, of: 1, command: pending.command };
    const job = this.journal.job(pending.n);
    const waits = (await this.context.session.send({ op: 'poll', job })).state === 'running';
    const began = Date.now();
    if (waits) this.context.emit({ type: 'step-started', ...place });
    const problem = await this.conclude(job, pending.action, place, began);
    if (!waits) return;
    const ended = { ...place, elapsedMs: Date.now() - began };
    this.context.emit(problem ? { type: 'step-failed', ...ended, problem } : { type: 'step-done', ...ended });
  }

  private async runPlanned(step: Step, direction: Direction, place: StepPlace): Promise<Problem | null> {
    const began = Date.now();
    const problem = await this.refineAndRun(step, direction, place).catch((error: unknown) => {
      // A copy that cannot be made fails the step, which has then not begun.
      if (!hasCode(error, 'checkpoint-failed')) throw error;
      return error.problems[0] ?? null;
    });
    if (problem && problem !== STOPPED) {
      this.context.emit({ type: 'step-failed', ...place, elapsedMs: Date.now() - began, problem });
    }
    return problem;
  }

  private async refineAndRun(step: Step, direction: Direction, place: StepPlace): Promise<Problem | null> {
    const { session } = this.context;
    const job = this.journal.job(this.journal.next);
    const gate = await session.saveCopies(this.reading, (now) => session.manager.gate(now, step.action, job));
    const refusal = await this.review(gate.review);
    if (refusal) return refusal;
    const refined = await session.manager.refine(this.reading, step);
    if ('code' in refined) return refined;
    if (refined.length === 0) this.context.emit({ type: 'step-skipped', ...place });
    for (const part of refined) {
      const problem =
        (await this.review(part.review)) ?? (await this.execute(part, direction, { ...place, command: part.command }));
      if (problem) return problem;
    }
    return null;
  }

  private async review(argv: Argv | null): Promise<Problem | null> {
    if (!argv) return null;
    const { session } = this.context;
    this.context.emit({ type: 'reviewing', command: argv });
    const reply = await runReview(session, this.reading, this.journal.beginning.desired.name, argv);
    if (session.manager.protect) this.reading = session.read();
    return veto(session, argv, reply);
  }

  private async execute(step: Step, direction: Direction, place: StepPlace): Promise<Problem | null> {
    const { session, signal } = this.context;
    const { action, command } = step;
    const job = this.journal.job(this.journal.next);
    const saved = await session.saveCopies(this.reading, (now) => session.manager.prepare(now, action, job));
    if (signal?.aborted) return STOPPED;
    await this.journal.append({ type: 'intent', direction, action, command, evidence: saved.data });

    const began = Date.now();
    this.context.emit({ type: 'step-started', ...place });
    const start = await session.send({
      op: 'start',
      job,
      command: { argv: command, input: step.input, cwd: step.cwd },
    });
    if (start.exit !== 0) {
      const remedy = `Make room in ${session.declared.stateDir} on the host, then run vgform resume or vgform rollback.`;
      fail('state-not-writable', `${commandLine(command)} could not be started. ${saying(start)}`, remedy);
    }
    const problem = await this.conclude(job, action, place, began);
    if (!problem) this.context.emit({ type: 'step-done', ...place, elapsedMs: Date.now() - began });
    return problem;
  }

  /** Waits for a command, checks its effect on a fresh reading, and journals the result. */
  private async conclude(job: string, action: Action, place: StepPlace, began: number): Promise<Problem | null> {
    const { session } = this.context;
    const reply = await this.awaitJob(job, place, began);
    const exit = reply.state === 'ended' ? reply.exit : null;
    this.reading = session.read();
    const instead = exit === 0 ? await session.manager.confirm(this.reading, action) : null;
    const confirmed = exit === 0 && instead === null;
    await this.journal.append({ type: 'result', started: reply.state !== 'unstarted', exit, confirmed });
    return confirmed ? null : failure(place.command, reply, instead);
  }

  /** Never gives up and never kills: a move of terabytes takes hours. */
  private async awaitJob(job: string, place: StepPlace, began: number): Promise<Reply> {
    const { session } = this.context;
    for (let pause = FIRST_POLL_MS; ; pause = Math.min(pause * 1.5, SLOWEST_POLL_MS)) {
      const reply = await session.send({ op: 'poll', job });
      if (reply.state !== 'running') return reply;
      this.context.emit({ type: 'step-running', ...place, elapsedMs: Date.now() - began });
      await session.sleep(pause);
    }
  }
}

function failure(command: Argv, reply: Reply, instead: string | null): Problem {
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
  if (instead === null)
    return { code: 'step-failed', message: `${line} ended with exit ${reply.exit}. ${saying(reply)}`, remedy };
  return { code: 'step-had-no-effect', message: `${line} ended with exit 0, but ${instead}. ${saying(reply)}`, remedy };
}
