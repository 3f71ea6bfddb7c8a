import type { Consent } from '../model/desired.js';
import type { Plan } from '../model/plan.js';
import type { Course, HostStatus, RunEvent } from '../model/run.js';

export interface ReadOptions {
  /** `HOST` or `HOST/GROUP`; by default everything. A target that matches nothing is an error. */
  readonly targets?: readonly string[];
  /** One of `count` even parts of the hosts; `index` counts from 1. */
  readonly shard?: { readonly index: number; readonly count: number };
  /** How many hosts are read at once. */
  readonly parallel?: number;
  readonly connectTimeoutMs?: number;
  /** How long a host may stay silent during a read. A step is never timed out. */
  readonly readTimeoutMs?: number;
  /** Called as each host has been read. */
  readonly onHostRead?: (done: number, total: number) => void;
}

export interface PlanOptions extends ReadOptions {
  readonly allow?: readonly Consent[];
  /** `false` skips the host's review modes while planning. */
  readonly review?: boolean;
  /** Activates an inactive group read-only, reads it and deactivates it. */
  readonly activateToRead?: boolean;
  /** Makes a volume that is in use a blocker of an outage, and not a warning. */
  readonly requireIdle?: boolean;
  /** Keeps only the steps before each group's first outage. */
  readonly beforeOutage?: boolean;
}

export interface RunOptions extends ReadOptions {
  readonly allow?: readonly Consent[];
  /** How long to wait for another runner's lock; by default not at all. */
  readonly lockTimeoutMs?: number;
  /** How long volumes may stay in use after their services have been stopped; by default a minute. */
  readonly stopTimeoutMs?: number;
  /** Aborting lets the running step finish and starts no other. */
  readonly signal?: AbortSignal;
  readonly onEvent?: (event: RunEvent) => void;
}

export interface ApplyOptions extends PlanOptions, RunOptions {
  /** Called with the plan, whatever it holds. */
  readonly onPlan?: (plan: Plan) => void;
  /** Asked once, and only when the plan has steps and nothing stands in their way. `false` refuses. */
  readonly approve: (plan: Plan) => boolean | Promise<boolean>;
  /** Goes on with other groups and hosts after a failure. */
  readonly keepGoing?: boolean;
}

export interface RecoverOptions extends RunOptions {
  /** Asked before each course of steps. `false` refuses. */
  readonly approve: (course: Course) => boolean | Promise<boolean>;
}

export interface RollbackOptions extends RecoverOptions {
  /** Also takes a finished 1.0 to 2.x migration back, if the disks and extents are as they were just before it. */
  readonly restoreVersion?: boolean;
}

export interface UnlockOptions extends ReadOptions {
  /** Also closes unfinished runs as they stand, for a group that was put right by hand. */
  readonly abandon?: boolean;
  /** Asked for each host that has something to release. `false` refuses. */
  readonly approve: (status: HostStatus) => boolean | Promise<boolean>;
}
