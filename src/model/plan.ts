import type { Consent, DesiredGroup } from './desired.js';
import type { Problem, Warning } from './errors.js';
import type { VolumeGroup } from './observed.js';

/** A value as it is written in a declaration, such as `"64t"`, `32` or `true`. */
export type Value = string | number | boolean | readonly string[] | null;

type Modified = { readonly field: string; readonly from: Value; readonly to: Value };

/** One difference between a host and its declaration. `field` is the declaration's name for it. */
export type Change =
  | { readonly kind: 'create-group' }
  | { readonly kind: 'remove-group' }
  | ({ readonly kind: 'modify-group' } & Modified)
  | { readonly kind: 'add-disk'; readonly path: string }
  | { readonly kind: 'remove-disk'; readonly path: string }
  | ({ readonly kind: 'modify-disk'; readonly path: string } & Modified);

export interface Command {
  readonly argv: readonly string[];
  /** Text for the command's standard input. */
  readonly input?: string;
  /** The directory to run it in. */
  readonly cwd?: string;
}

/** What a step does, as plain data. Only the volume manager that made it knows the other fields. */
export interface Action {
  readonly kind: string;
}

/**
 * How a step was checked.
 * - `reviewed`: the host's review mode accepted it while planning.
 * - `before-run`: the host will review it just before it runs.
 * - `rules`: the command has no review mode; it was checked against the host's state and the documented rules.
 * - `unchecked`: a snapshot lacks the facts.
 */
export type Check = 'reviewed' | 'before-run' | 'rules' | 'unchecked';

/** A command that changes no group, and what a person should see in its output. */
export interface Probe {
  readonly command: readonly string[];
  readonly expect: string;
}

/** What a person does around a step, where no runner does it. It never steers an apply. */
export interface ByHand {
  /** Commands that record the active group before the first step of all. */
  readonly saveAtStart?: readonly (readonly string[])[];
  /** Takes a private backup of the group's configuration just before this step. */
  readonly saveFirst?: readonly string[];
  /** What must hold just before this step. The review of a later step may be among these. */
  readonly checkFirst?: readonly Probe[];
  /** Shows that the step has worked. */
  readonly verify?: Probe;
}

export interface Step<A extends Action = Action> extends ByHand {
  readonly action: A;
  readonly command: readonly string[];
  readonly input?: string;
  readonly cwd?: string;
  readonly reason: string;
  /** How the step is undone, in words; `null` for a one-way step. */
  readonly undo: string | null;
  readonly oneWay: boolean;
  readonly needs: readonly Consent[];
  readonly check: Check;
  /** The command that has the host review this step, if there is one. */
  readonly review: readonly string[] | null;
  /** Set when a fresh reading decides whether the step runs: "if the maximum size differs". */
  readonly condition: string | null;
  /** Whether the group's volumes are out of service during this step. */
  readonly outage: boolean;
  readonly movesMiB: number;
}

export interface Outage {
  /** The mount points that go away for a time. */
  readonly mounts: readonly string[];
  /** The services that are stopped for it, in that order. They are running afterwards. */
  readonly services?: readonly string[];
  /** All the groups that go through it in turn, where there are several. */
  readonly groups?: readonly string[];
}

export type GroupOnHost = { readonly host: string; readonly name: string };

export interface GroupPlan extends GroupOnHost {
  readonly status: 'in-sync' | 'changes' | 'blocked' | 'unreadable';
  readonly changes: readonly Change[];
  /** Every consent that the steps need. */
  readonly needs: readonly Consent[];
  /** Those of `needs` that neither the declaration nor the caller has given. */
  readonly missing: readonly Consent[];
  readonly steps: readonly Step[];
  readonly blockers: readonly Problem[];
  readonly warnings: readonly Warning[];
  readonly outage: Outage | null;
  /** Set where only the steps before the outage were asked for: how many are left out. */
  readonly stepsLeft?: number;
  readonly desired: DesiredGroup;
  /** The group as it is; `null` when it does not exist or the host could not be read. */
  readonly before: VolumeGroup | null;
  /** The group as the steps should leave it (extent counts of 2.x disks are estimates); `null` without steps or group. */
  readonly after: VolumeGroup | null;
  /** The facts that the steps depend on, by name. Apply refuses when one has changed. */
  readonly basis: Readonly<Record<string, string>>;
}

export interface Plan {
  readonly format: 1;
  readonly groups: readonly GroupPlan[];
}

export type Part = 'before' | 'during' | 'after';

/** Where each step lies: from the first to the last step of any outage is `during`. Without one, all are `before`. */
export function partsOf(steps: readonly Pick<Step, 'outage'>[]): Part[] {
  const [first, last] = [steps.findIndex(({ outage }) => outage), steps.findLastIndex(({ outage }) => outage)];
  return steps.map((_, index) => (first < 0 || index < first ? 'before' : index <= last ? 'during' : 'after'));
}
