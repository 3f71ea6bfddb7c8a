import type { Consent } from '../model/desired.js';
import { VgformError, type Problem, type Warning } from '../model/errors.js';
import type { VolumeGroup } from '../model/observed.js';
import type { Step } from '../model/plan.js';
import type { Course, Direction, GroupResult, Outcome } from '../model/run.js';
import { changedFacts, stateFacts } from './basis.js';
import { diffGroup } from './diff.js';
import type { Ending } from './journal-format.js';
import type { Journal } from './journal.js';
import { mayHaveWorked, type Recovery } from './manager.js';
import { consentsOf } from './plan.js';
import { StepRunner, type Halt, type RunContext } from './runner.js';
import { isOutOfTouch } from './session.js';

interface Recovering {
  readonly direction: Direction;
  readonly allow: readonly Consent[];
  readonly restoreVersion: boolean;
  approve(course: Course): boolean | Promise<boolean>;
}

/** Waiting, probing, repairing, activating and the course itself: more stages than this means going in circles. */
const MOST_STAGES = 8;

export const DECLINED: Problem = {
  code: 'declined',
  message: 'The steps were not approved.',
  remedy: 'Answer yes, or pass --auto-approve.',
};

export function missingConsents(group: string, missing: readonly Consent[]): Problem {
  return {
    code: 'consent-missing',
    message: `The steps for ${group} need consent to: ${missing.join(', ')}.`,
    remedy: `Pass --allow ${missing.join(',')}, or list ${missing.length > 1 ? 'them' : 'it'} under the group's allow.`,
    field: 'allow',
  };
}

/** One group's run, from its journal to an outcome. */
export class GroupRun {
  private readonly runner: StepRunner;
  private readonly problems: Problem[] = [];
  private readonly warnings: Warning[] = [];
  private afterwards: readonly Step[] = [];
  private readonly began = Date.now();
  private readonly since: number;
  /** How the run had ended before this runner took it up. */
  private readonly endedAs: Ending | undefined;
  /** Taken from a finished run's group as it is now, and journaled with the first step. */
  private reopening: { readonly checkpoint: unknown } | undefined;

  constructor(
    private readonly context: RunContext,
    private readonly journal: Journal,
  ) {
    this.runner = new StepRunner(context, journal);
    this.since = journal.next;
    this.endedAs = journal.ending?.outcome;
  }

  apply(steps: readonly Step[]): Promise<GroupResult> {
    return this.guarded(async () => this.finishForward(await this.runner.run(steps, 'forward')));
  }

  recover(options: Recovering): Promise<GroupResult> {
    return this.guarded(async () => {
      const { session } = this.context;
      await this.runner.settle();
      if (this.endedAs) {
        const prefix = this.journal.job(this.journal.next);
        const saved = await session.manager.checkpoint(this.runner.reading, this.journal.beginning.desired, prefix);
        this.reopening = { checkpoint: saved.data };
      }
      return this.steer(options.direction, options);
    });
  }

  /** Plans and runs one course after another. Without `asking`, this is the rollback that the reviewed plan promised. */
  private async steer(direction: Direction, asking?: Recovering): Promise<Outcome> {
    for (let stage = 0; stage < MOST_STAGES; stage++) {
      const course = await this.chart(direction, asking?.restoreVersion ?? false);
      this.afterwards = course.afterwards ?? [];
      const objections = asking ? await this.objections(course, asking) : course.blockers;
      this.problems.push(...objections);
      if (objections.length > 0) return this.giveUp(course, asking);

      if (this.reopening && this.journal.ending) await this.journal.append({ type: 'reopen', ...this.reopening });
      const halt = await this.runner.run(course.steps, direction);
      if (!halt && !course.final) continue;
      if (direction === 'forward') return course.final ? this.finishForward(halt) : this.halted(halt);
      if (halt) return this.leftNoTrace(course) ? this.closeAsItWas(halt) : this.halted(halt);
      this.warnings.push(...course.warnings, ...(course.oneWay ? [asWarning(course.oneWay)] : await this.unrestored()));
      return this.close(course.oneWay ? 'kept-one-way' : 'rolled-back');
    }
    this.problems.push({
      code: 'recovery-stuck',
      message: 'The group did not become readable after the steps that should have made it so.',
      remedy: 'See docs/recovery.md, and the output of each step in the run directory on the host.',
    });
    return 'unfinished';
  }

  private chart(direction: Direction, restoreVersion: boolean): Promise<Recovery> {
    const { session } = this.context;
    const { desired, checkpoint } = this.journal.beginning;
    const reopening = this.reopening ? { n: this.since, ...this.reopening } : this.journal.reopening;
    return session.manager.recover(session.read(), {
      desired,
      direction,
      first: checkpoint,
      latest: reopening?.checkpoint ?? checkpoint,
      reopenedAt: reopening?.n ?? null,
      attempts: this.journal.attempts,
      since: this.since,
      restoreVersion,
      stateDir: session.declared.stateDir,
    });
  }

  private async objections(course: Recovery, asking: Recovering): Promise<readonly Problem[]> {
    const { run, desired, consents } = this.journal.beginning;
    if (course.blockers.length > 0) return course.blockers;
    if (this.journal.ending && course.oneWay && course.steps.length === 0) return [course.oneWay];
    const needs = consentsOf(course.steps);
    const missing = needs.filter((consent) => !consents.includes(consent) && !asking.allow.includes(consent));
    if (missing.length > 0) return [missingConsents(desired.name, missing)];
    const { steps, final } = course;
    const warnings = [...course.warnings, ...(course.oneWay ? [asWarning(course.oneWay)] : [])];
    const host = this.context.session.declared.name;
    const shown = { host, name: desired.name, run, direction: asking.direction, steps, needs, warnings, final };
    return (await asking.approve(shown)) ? [] : [DECLINED];
  }

  private async giveUp(course: Recovery, asking: Recovering | undefined): Promise<Outcome> {
    if (this.journal.ending) return 'refused';
    this.runner.remaining = course.steps;
    // A blocked course holds only the way back into service, which is owed once this runner has acted.
    const acted = this.journal.attempts.some((attempt) => attempt.n >= this.since);
    if (course.blockers.length === 0) return acted ? 'unfinished' : 'refused';
    if (asking && !acted) return 'unfinished';
    const halt = await this.runner.run(course.steps, 'back');
    return halt ? this.halted(halt) : this.closeAsItWas(null);
  }

  /** The host has refused all that this runner has tried: a review, or the activation that comes before any change. */
  private leftNoTrace(course: Recovery): boolean {
    const tried = this.journal.attempts.filter(({ n }) => n >= this.since);
    return tried.every((attempt) => !course.final && !mayHaveWorked(attempt));
  }

  /** A finished run whose rollback came to nothing is finished still, and must not block the next plan. */
  private async closeAsItWas(halt: Halt | null): Promise<Outcome> {
    if (!this.endedAs) return this.halted(halt);
    await this.journal.end(this.endedAs);
    this.problems.push(...(halt?.problems ?? []));
    return 'refused';
  }

  private async finishForward(halt: Halt | null): Promise<Outcome> {
    if (halt && halt.why !== 'failed') return this.halted(halt);
    const problems = halt?.problems ?? (await this.stillDiffers());
    if (problems.length === 0) return this.close('applied');
    this.problems.push(...problems);
    return this.steer('back');
  }

  private async stillDiffers(): Promise<Problem[]> {
    const { desired } = this.journal.beginning;
    const seen = await this.context.session.manager.observe(this.runner.reading, desired.name, desired);
    if (seen.found === 'unreadable') return [seen.problem];
    const { changes } = diffGroup(desired, seen.found === 'group' ? seen.group : null);
    if (changes.length === 0) return [];
    const what = changes.map((change) =>
      ['field' in change ? change.field : change.kind, 'path' in change ? change.path : ''].join(' ').trim(),
    );
    const message = `Every step succeeded, but ${desired.name} still differs from its declaration: ${what.join(', ')}.`;
    return [{ code: 'not-converged', message, remedy: 'Plan again to see what the host makes of it.' }];
  }

  /** Each inverse has shown its effect, so what still differs is others' work, or a free extent that metadata took. */
  private async unrestored(): Promise<Warning[]> {
    const { desired, found } = this.journal.beginning;
    const seen = await this.context.session.manager.observe(this.runner.reading, desired.name, desired);
    const group = seen.found === 'absent' ? null : seen.group;
    const differences = group?.activation === 'inactive' ? [] : changedFacts(found, stateFacts(group));
    return differences.map((what) => ({
      code: 'differs-from-checkpoint',
      message: `Not as the run found it: ${what}.`,
    }));
  }

  private halted(halt: Halt | null): Outcome {
    this.problems.push(...(halt?.problems ?? []));
    return 'unfinished';
  }

  private async close(outcome: Ending & Outcome): Promise<Outcome> {
    await this.journal.end(outcome);
    return outcome;
  }

  private async guarded(work: () => Promise<Outcome>): Promise<GroupResult> {
    let outcome: Outcome;
    let reachable = true;
    try {
      outcome = await work();
    } catch (error) {
      if (!(error instanceof VgformError)) throw error;
      this.problems.push(...error.problems);
      reachable = !isOutOfTouch(error);
      outcome = this.journal.ending ? 'refused' : 'unfinished';
    }
    this.context.emit({ type: 'run-ended', outcome, elapsedMs: Date.now() - this.began });
    const open = outcome === 'unfinished';
    return {
      host: this.context.session.declared.name,
      name: this.journal.beginning.desired.name,
      run: this.journal.beginning.run,
      outcome,
      problems: this.problems,
      warnings: this.warnings,
      remaining: open ? [...this.runner.remaining, ...this.afterwards] : [],
      present: open && reachable ? await this.present() : null,
    };
  }

  private async present(): Promise<VolumeGroup | null> {
    const { session } = this.context;
    try {
      const seen = await session.manager.observe(session.read(), this.journal.beginning.desired.name);
      return seen.found === 'absent' ? null : seen.group;
    } catch (error) {
      if (!(error instanceof VgformError)) throw error;
      return null;
    }
  }
}

function asWarning({ code, message, remedy }: Problem): Warning {
  return { code, message: `${message} ${remedy}` };
}
