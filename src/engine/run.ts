import { isDeepStrictEqual } from 'node:util';
import type { Consent, DesiredGroup } from '../model/desired.js';
import { problemsOf, VgformError, type Problem, type Warning } from '../model/errors.js';
import type { VolumeGroup } from '../model/observed.js';
import type { Step } from '../model/plan.js';
import type { Course, Direction, GroupResult, Outcome } from '../model/run.js';
import { isOutOfTouch } from './connection.js';
import { diffGroup } from './diff.js';
import { changedFacts, stateFacts } from './fingerprint.js';
import type { Journal } from './journal.js';
import type { Ending } from './journal-format.js';
import { mayHaveWorked, type Recovery, type RecoveryRequest } from './manager.js';
import { consentsOf } from './plan.js';
import { StepRunner, type Halt, type RunContext } from './runner.js';

interface Recovering {
  readonly direction: Direction;
  readonly allow: readonly Consent[];
  readonly restoreVersion: boolean;
  readonly rebooted: boolean;
  approve(recovery: Course): boolean | Promise<boolean>;
}

/** Each of up to eight recovery plans is made before and after its question. More than this means going in circles. */
const MOST_ROUNDS = 24;
const MOST_REFUSALS = 2;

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
  /** Unset during an apply, and during the rollback that follows a failed step. */
  private asking: Recovering | undefined;
  private direction: Direction = 'forward';
  private foundInactive = false;

  constructor(
    private readonly context: RunContext,
    private readonly journal: Journal,
  ) {
    this.runner = new StepRunner(context, journal, () => this.soFar());
    this.since = journal.next;
    this.endedAs = journal.ending?.outcome;
  }

  apply(steps: readonly Step[]): Promise<GroupResult> {
    return this.guarded(async () => this.finishForward(await this.runner.run(steps, 'forward')));
  }

  recover(options: Recovering): Promise<GroupResult> {
    this.asking = options;
    return this.guarded(async () => {
      await this.runner.settle();
      this.foundInactive = ((await this.present())?.activation ?? 'inactive') === 'inactive';
      return this.runRecovery(options.direction);
    });
  }

  /** Closes the run as it stands. */
  async abandon(): Promise<void> {
    // This is the last resort, so a group that cannot be read does not stand in its way.
    await this.runner.settle().catch((error: unknown) => {
      if (!(error instanceof VgformError) || isOutOfTouch(error)) throw error;
    });
    await this.close('abandoned');
  }

  /** Makes and runs one recovery plan after another. A plan runs only if it comes out the same after its question. */
  private async runRecovery(direction: Direction): Promise<Outcome> {
    this.direction = direction;
    let approved: Course | null = null;
    let refusals = 0;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const recovery = await this.planRecovery();
      this.afterwards = recovery.afterwards ?? [];
      const obstacles = this.obstacles(recovery);
      if (obstacles.length > 0) return this.giveUp(recovery, obstacles);
      const shown = this.show(recovery);
      if (this.asking && !isDeepStrictEqual(shown, approved)) {
        if (!(await this.asking.approve(shown))) return this.giveUp(recovery, [DECLINED]);
        approved = shown;
        continue;
      }

      if (this.reopening && this.journal.ending) await this.journal.append({ type: 'reopen', ...this.reopening });
      const halt = await this.runner.run(recovery.steps, direction);
      if (direction === 'forward' && recovery.final) {
        this.warnings.push(...recovery.warnings.filter(({ code }) => code === 'changed-meanwhile'));
        return this.finishForward(halt, recovery.goal);
      }
      // The host has changed under the plan, and may call for another.
      if (halt?.why === 'refused' && refusals++ < MOST_REFUSALS) continue;
      approved = null;
      if (halt) return direction === 'back' && this.leftNoTrace(recovery) ? this.closeAsItWas(halt) : this.halted(halt);
      if (!recovery.final) continue;
      this.warnings.push(
        ...recovery.warnings,
        ...(recovery.oneWay ? [asWarning(recovery.oneWay)] : await this.unrestored()),
      );
      return this.close(recovery.oneWay ? 'kept-one-way' : 'rolled-back');
    }
    this.problems.push({
      code: 'recovery-stuck',
      message: 'The group did not become readable, or it had changed again each time that it was read.',
      remedy: 'See docs/recovery.md, and the output of each step in the run directory on the host.',
    });
    return this.journal.ending ? 'refused' : 'unfinished';
  }

  private async planRecovery(): Promise<Recovery> {
    const { connection } = this.context;
    const reading = connection.read();
    if (this.journal.ending) {
      const prefix = this.journal.job(this.journal.next);
      const saved = await connection.manager.checkpoint(reading, this.journal.beginning.desired, prefix);
      this.reopening = { checkpoint: saved.data };
    }
    return connection.manager.recover(reading, this.soFar());
  }

  private soFar(): RecoveryRequest {
    const { desired, checkpoint } = this.journal.beginning;
    const reopening = this.reopening ? { n: this.since, ...this.reopening } : this.journal.reopening;
    return {
      desired,
      direction: this.direction,
      first: checkpoint,
      latest: reopening?.checkpoint ?? checkpoint,
      reopenedAt: reopening?.n ?? null,
      attempts: this.journal.attempts,
      since: this.since,
      rebooted: !this.reopening && (this.asking?.rebooted ?? false),
      foundInactive: this.foundInactive,
      restoreVersion: this.asking?.restoreVersion ?? false,
      stateDir: this.context.connection.declared.stateDir,
    };
  }

  /** The automatic rollback was reviewed along with its plan, and needs no consent of its own. */
  private obstacles(recovery: Recovery): readonly Problem[] {
    const { desired, consents } = this.journal.beginning;
    if (recovery.blockers.length > 0 || !this.asking) return recovery.blockers;
    if (this.journal.ending && recovery.oneWay && recovery.steps.length === 0) return [recovery.oneWay];
    const given = [...consents, ...this.asking.allow];
    const missing = consentsOf(recovery.steps).filter((consent) => !given.includes(consent));
    return missing.length > 0 ? [missingConsents(desired.name, missing)] : [];
  }

  private show({ steps, final, warnings, oneWay }: Recovery): Course {
    const { run, desired } = this.journal.beginning;
    const place = { host: this.context.connection.declared.name, name: desired.name, run, direction: this.direction };
    return {
      ...place,
      steps,
      needs: consentsOf(steps),
      warnings: [...warnings, ...(oneWay ? [asWarning(oneWay)] : [])],
      final,
    };
  }

  private async giveUp(recovery: Recovery, obstacles: readonly Problem[]): Promise<Outcome> {
    this.problems.push(...obstacles);
    if (this.journal.ending) return 'refused';
    this.runner.remaining = recovery.steps;
    const tried = this.journal.attempts.filter(({ n }) => n >= this.since);
    if (recovery.blockers.length === 0) return tried.length > 0 ? 'unfinished' : this.closeAsItWas(null, 'refused');
    if (this.asking && tried.length === 0) return this.closeAsItWas(null);
    // A blocked plan holds only the way back into service, which is owed once this runner has acted.
    const halt = await this.runner.run(recovery.steps, 'back');
    return !halt && (recovery.undoneNothing || !tried.some(mayHaveWorked))
      ? this.closeAsItWas(null)
      : this.halted(halt);
  }

  /** The host has refused all that this runner has tried: a review, or the activation that comes before any change. */
  private leftNoTrace(recovery: Recovery): boolean {
    const tried = this.journal.attempts.filter(({ n }) => n >= this.since);
    return tried.every((attempt) => !recovery.final && !mayHaveWorked(attempt));
  }

  /** A finished run whose rollback came to nothing is finished still, and must not block the next plan. */
  private async closeAsItWas(halt: Halt | null, otherwise: Outcome = 'unfinished'): Promise<Outcome> {
    this.problems.push(...(halt?.problems ?? []));
    if (!this.endedAs) return otherwise;
    await this.journal.end(this.endedAs);
    return 'refused';
  }

  private async finishForward(halt: Halt | null, goal = this.journal.beginning.desired): Promise<Outcome> {
    if (halt?.why === 'held' || halt?.why === 'stopped') return this.halted(halt);
    const problems = halt?.problems ?? (await this.stillDiffers(goal));
    if (problems.length === 0) return this.close('applied');
    this.problems.push(...problems);
    this.asking = undefined;
    return this.runRecovery('back');
  }

  private async stillDiffers(desired: DesiredGroup): Promise<Problem[]> {
    const seen = await this.context.connection.manager.observe(this.runner.reading, desired.name, desired);
    if (seen.found === 'unreadable') return [seen.problem];
    const { changes } = diffGroup(desired, seen.group);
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
    const { group } = await this.context.connection.manager.observe(this.runner.reading, desired.name, desired);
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

  private async close<E extends Ending>(outcome: E): Promise<E> {
    await this.runner.backUp();
    await this.journal.end(outcome);
    return outcome;
  }

  private async guarded(work: () => Promise<Outcome>): Promise<GroupResult> {
    let outcome: Outcome;
    let reachable = true;
    try {
      outcome = await work();
      // A run can stay open for days.
      if (outcome === 'unfinished') await this.runner.backUp();
    } catch (error) {
      this.problems.push(...problemsOf(error));
      reachable = !isOutOfTouch(error);
      outcome = this.journal.ending ? 'refused' : 'unfinished';
    }
    this.context.emit({ type: 'run-ended', outcome, elapsedMs: Date.now() - this.began });
    const open = outcome === 'unfinished';
    return {
      host: this.context.connection.declared.name,
      name: this.journal.beginning.desired.name,
      run: this.journal.beginning.run,
      outcome,
      problems: this.problems,
      warnings: [...this.warnings, ...(this.runner.staleBackup ? [this.runner.staleBackup] : [])],
      remaining: open ? [...this.runner.remaining, ...this.afterwards] : [],
      present: open && reachable ? await this.present() : null,
    };
  }

  private async present(): Promise<VolumeGroup | null> {
    const { connection } = this.context;
    try {
      return (await connection.manager.observe(connection.read(), this.journal.beginning.desired.name)).group;
    } catch (error) {
      if (!(error instanceof VgformError)) throw error;
      return null;
    }
  }
}

function asWarning({ code, message, remedy }: Problem): Warning {
  return { code, message: `${message} ${remedy}` };
}
