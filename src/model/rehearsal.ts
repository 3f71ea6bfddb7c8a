import type { Version } from './desired.js';
import type { Problem } from './errors.js';
import type { GroupOnHost } from './plan.js';
import type { Outcome } from './run.js';

/** Where a group stands after a run on the copy. */
export interface Ending {
  readonly outcome: Outcome;
  /** `null` when there is no such group, or it cannot be read. */
  readonly version: Version | null;
  readonly mountsBack: boolean;
  readonly dataIntact: boolean;
  /** What is not as the outcome promises; none when the ending is consistent. */
  readonly flaws: readonly string[];
}

export interface Failure {
  /** Counts the commands of the run without a failure, from 1. */
  readonly number: number;
  readonly command: readonly string[];
  /** `fails`: exit 1, with nothing done. `dies`: killed part-way. */
  readonly effect: 'fails' | 'dies';
  /** Where it dies, for a command that has stages. */
  readonly stage: string | null;
  /** Set where it stands for commands that differ from it only in their operands: how many they are, with itself. */
  readonly standsFor?: number;
}

export interface Trial {
  /** `null` for the run in which nothing fails. */
  readonly failure: Failure | null;
  readonly ending: Ending;
  /** For a run that is left unfinished: where each way out leads from there. */
  readonly resumed: Ending | null;
  readonly rolledBack: Ending | null;
  readonly consistent: boolean;
}

export interface GroupRehearsal extends GroupOnHost {
  /** `blocked`: the plan is blocked, or the group could not be read or copied. */
  readonly status: 'in-sync' | 'consistent' | 'inconsistent' | 'blocked';
  readonly problems: readonly Problem[];
  /** Where the copy, or its plan, is not the original's. */
  readonly differences: readonly string[];
  readonly trials: readonly Trial[];
}

export interface Rehearsal {
  readonly format: 1;
  /** Exit 0: no group is blocked, and every outcome is consistent. */
  readonly consistent: boolean;
  readonly groups: readonly GroupRehearsal[];
}
