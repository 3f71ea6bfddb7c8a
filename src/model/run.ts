import type { Consent } from './desired.js';
import type { Problem, Warning } from './errors.js';
import type { VolumeGroup } from './observed.js';
import type { GroupOnHost, Step } from './plan.js';

export type Direction = 'forward' | 'back';

/**
 * Where a group ended up.
 * - `unchanged`: there was nothing to do.
 * - `applied`: it is as declared, or the steps before the outage are done, if only those were asked for.
 * - `rolled-back`: it is in its first state.
 * - `kept-one-way`: rollback stopped at a finished one-way step; the group is in service as it is.
 * - `refused`: nothing was written.
 * - `skipped`: not begun, because something before it failed or was stopped.
 * - `unfinished`: the run is still open and needs `resume` or `rollback`.
 */
export type Outcome = 'unchanged' | 'applied' | 'rolled-back' | 'kept-one-way' | 'refused' | 'skipped' | 'unfinished';

export interface GroupResult extends GroupOnHost {
  /** The run's id in the host's journal; `null` when none began. */
  readonly run: string | null;
  readonly outcome: Outcome;
  /** What failed or was refused; empty on success. */
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
  /** For an unfinished run: the steps left to run, as far as they can be known. */
  readonly remaining: readonly Step[];
  /** For an unfinished run: the group as it is now, if it could be read. */
  readonly present: VolumeGroup | null;
  /** How long the run has had the group out of service; left out if it has not. */
  readonly outageMs?: number;
  /** Set where only the steps before the outage were asked for: how many are left. */
  readonly stepsLeft?: number;
}

/** What `apply`, `resume` and `rollback` answer. */
export interface RunReport {
  readonly format: 1;
  /** `done` is exit 0; `failed` (refused, or failed and left consistent) is 1; `needs-recovery` is 3. */
  readonly result: 'done' | 'failed' | 'needs-recovery';
  readonly groups: readonly GroupResult[];
}

/** What `resume` or `rollback` is about to do to one group, shown before it asks. */
export interface Course extends GroupOnHost {
  readonly run: string;
  readonly direction: Direction;
  readonly steps: readonly Step[];
  readonly needs: readonly Consent[];
  readonly warnings: readonly Warning[];
  /** False when these steps only make the group whole and readable, and the rest is planned and shown after them. */
  readonly final: boolean;
}

export type RunEvent = { readonly host: string; readonly group: string | null } & (
  | { readonly type: 'waiting-for-lock'; readonly holder: LockHolder }
  | { readonly type: 'run-started'; readonly run: string; readonly direction: Direction; readonly steps: number }
  | { readonly type: 'reviewing'; readonly command: readonly string[] }
  | ({ readonly type: 'step-started' | 'step-skipped' } & StepPlace)
  | ({
      readonly type: 'step-running' | 'step-done';
      readonly elapsedMs: number;
      readonly progress?: Progress;
    } & StepPlace)
  | ({ readonly type: 'step-failed'; readonly elapsedMs: number; readonly problem: Problem } & StepPlace)
  | { readonly type: 'reconnecting'; readonly message: string }
  | { readonly type: 'run-ended'; readonly outcome: Outcome; readonly elapsedMs: number }
);

export interface StepPlace {
  /** Counts from 1. */
  readonly number: number;
  readonly of: number;
  readonly command: readonly string[];
}

/** How far a move has come. The last two are `null` until it has been seen to advance. */
export interface Progress {
  readonly doneMiB: number;
  readonly totalMiB: number;
  readonly mibPerSecond: number | null;
  readonly leftMs: number | null;
}

export interface LockHolder {
  /** `user@machine` of the runner. */
  readonly who: string;
  /** An ISO 8601 time. */
  readonly since: string;
  /** Whether the runner's connection is still there. */
  readonly connected: boolean;
}

export interface RunStatus {
  readonly group: string;
  readonly run: string;
  readonly who: string;
  readonly started: string;
  readonly ended: string | null;
  readonly outcome: 'applied' | 'rolled-back' | 'kept-one-way' | 'abandoned' | 'unfinished';
  /** How long it has had the group out of service, up to its last step; left out if it has not. */
  readonly outageMs?: number;
  /** Every command that the run began, in order. */
  readonly steps: readonly {
    readonly command: readonly string[];
    readonly direction: Direction;
    readonly state: 'done' | 'failed' | 'running' | 'unconfirmed';
    readonly exit: number | null;
  }[];
}

export interface HostStatus {
  readonly name: string;
  readonly lock: LockHolder | null;
  /** The latest run of each group. */
  readonly runs: readonly RunStatus[];
  /** Why the host or a journal could not be read. */
  readonly problems: readonly Problem[];
}

export interface StatusReport {
  readonly format: 1;
  /** `needs-recovery` when a run is unfinished and nobody is at work on it; `failed` when something is unreadable. */
  readonly result: RunReport['result'];
  readonly hosts: readonly HostStatus[];
}
