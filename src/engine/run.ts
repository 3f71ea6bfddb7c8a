import { isDeepStrictEqual } from 'node:util';
import type { Consent, DesiredGroup } from '../model/desired.js';
import { problemsOf, VgformError, type Problem, type Warning } from '../model/errors.js';
import type { VolumeGroup } from '../model/observed.js';
import type { Step } from '../model/plan.js';
import type { Course, Direction, GroupResult, Outcome } from '../model/run.js';
import { commandLine } from '../model/shell.js';
import { Commands, type RunContext } from './commands.js';
import { isOutOfTouch, unlessOutOfTouch } from './connection.js';
import { diffGroup } from './diff.js';
import { changedFacts, stateFacts } from './fingerprint.js';
import type { Journal } from './journal.js';
import type { Ending } from './journal-format.js';
import { mayHaveWorked, type Recovery, type RecoveryRequest } from './manager.js';
import { consentsOf } from './plan.js';
import { StepRunner, type Halt } from './runner.js';

interface Recovering {
  readonly direction: Direction;
  readonly allow: readonly Consent[];
  readonly restoreVersion: boolean;
  readonly rebooted: boolean;
  /** Those that are declared now, which count for more than the journal's. */
  readonly services: readonly string[] | undefined;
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
  private readonly commands: Commands;
  /** Of the steps that were last begun. */
  private runner: StepRunner | undefined;
  /** Stands for the runner's, once steps have been planned that it has not begun. */
  private remaining: readonly Step[] | undefined;
  private readonly problems: Problem[] = [];
  private readonly warnings: Warning[] = [];
  private afterwards: readonly Step[] = [];
  private readonly began = Date.now();
  private since: number;
  /** How the run had ended before this runner took it up. */
  private readonly endedAs: Ending | undefined;
  /** Taken from a finished run's group as it is now, and journaled with the first step. */
  private reopening: { readonly checkpoint: unknown } | undefined;
  /** Unset during an apply, and during the rollback that follows a failed step. */
  private asking: Recovering | undefined;
  private direction: Direction = 'forward';
  private foundInactive = false;
  private services: readonly string[] | undefined;

  /** `others` are the journals of the host's other groups that may be open meanwhile. */
  constructor(
    private readonly context: RunContext,
    private readonly journal: Journal,
    private readonly others: readonly Journal[] = [],
  ) {
    this.commands = new Commands(context, journal, () => this.soFar());
    this.since = journal.next;
    this.endedAs = journal.ending?.outcome;
  }

  /** Takes a plan's steps, and runs none yet. */
  begin(steps: readonly Step[], direction = this.direction): StepRunner {
    this.remaining = undefined;
    return (this.runner = new StepRunner(
      this.context,
      this.journal,
      this.commands,
      () => this.soFar(),
      steps,
      direction,
    ));
  }

  /** Does a part of an apply. Answers a result only if that has ended the run. */
  async applyPart(part: () => Promise<Halt | null>): Promise<GroupResult | null> {
    const ended = part();
    return (await ended.catch(() => true)) ? this.finishApply(() => ended) : null;
  }

  finishApply(rest: () => Promise<Halt | null>): Promise<GroupResult> {
    return this.guarded(async () => this.finishForward(await rest()));
  }

  recover(options: Recovering): Promise<GroupResult> {
    this.asking = options;
    this.services = options.services;
    return this.guarded(async () => {
      await this.settle();
      this.foundInactive = ((await this.present())?.activation ?? 'inactive') === 'inactive';
      return this.runRecovery(options.direction);
    });
  }

  /** Waits for the command that an earlier runner left behind. */
  async settle(): Promise<void> {
    await this.commands.settle();
    this.since = this.journal.next;
  }

  /** Closes the run as it stands. */
  async abandon(): Promise<void> {
    // This is the last resort, so a group that cannot be read does not stand in its way.
    await this.settle().catch(unlessOutOfTouch);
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
      const halt = await this.begin(recovery.steps).run();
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
    const { run } = this.journal;
    return {
      ...run,
      ...(this.reopening && { latest: this.reopening.checkpoint, reopenedAt: this.since }),
      ...(this.services && { desired: { ...run.desired, services: this.services } }),
      direction: this.direction,
      beforeOutage: this.journal.beginning.stepsLeft !== undefined,
      others: this.others.filter((other) => other !== this.journal && !other.ending).map((other) => other.run),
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
    this.remaining = recovery.steps;
    const tried = this.journal.attempts.filter(({ n }) => n >= this.since);
    if (recovery.blockers.length === 0) return tried.length > 0 ? 'unfinished' : this.closeAsItWas(null, 'refused');
    if (this.asking && tried.length === 0) return this.closeAsItWas(null);
    // A blocked plan holds only the way back into service, which is owed once this runner has acted.
    const halt = await this.begin(recovery.steps, 'back').run();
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
    const problems = halt?.problems ?? (this.journal.beginning.stepsLeft ? [] : await this.stillDiffers(goal));
    if (problems.length === 0) return this.close('applied');
    this.problems.push(...problems);
    this.asking = undefined;
    return this.runRecovery('back');
  }

  private async stillDiffers(desired: DesiredGroup): Promise<Problem[]> {
    const seen = await this.context.connection.manager.observe(this.commands.reading, desired.name, desired);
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
    const { group } = await this.context.connection.manager.observe(this.commands.reading, desired.name, desired);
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
    await this.commands.backUp();
    await this.journal.end(outcome);
    return outcome;
  }

  private async guarded(work: () => Promise<Outcome>): Promise<GroupResult> {
    let outcome: Outcome;
    let reachable = true;
    try {
      outcome = await work();
      // A run can stay open for days.
      if (outcome === 'unfinished') await this.commands.backUp();
    } catch (error) {
      this.problems.push(...problemsOf(error));
      reachable = !isOutOfTouch(error);
      outcome = this.journal.ending ? 'refused' : 'unfinished';
    }
    this.context.emit({ type: 'run-ended', outcome, elapsedMs: Date.now() - this.began });
    const open = outcome === 'unfinished';
    const [{ outageMs }, { stepsLeft }] = [this.journal, this.journal.beginning];
    return {
      host: this.context.connection.declared.name,
      name: this.journal.beginning.desired.name,
      run: this.journal.beginning.run,
      outcome,
      problems: this.problems,
      warnings: [
        ...this.warnings,
        ...this.skippedStarts(),
        ...(this.commands.staleBackup ? [this.commands.staleBackup] : []),
      ],
      remaining: open ? [...(this.remaining ?? this.runner?.remaining ?? []), ...this.afterwards] : [],
      present: open && reachable ? await this.present() : null,
      ...(outageMs !== undefined && outcome !== 'refused' && { outageMs }),
      ...(stepsLeft !== undefined && outcome === 'applied' && { stepsLeft }),
    };
  }

  private skippedStarts(): Warning[] {
    return this.journal.attempts.flatMap(({ n, action, command, exit }) => {
      const { service, exits } = this.commands.handling(action);
      if (n < this.since || service !== 'start' || exits?.[exit ?? -1] !== 'skipped') return [];
      const message = `${commandLine(command)} ended with exit ${exit}, "skipped", so the service may not be running.`;
      return { code: 'service-not-started', message };
    });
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
