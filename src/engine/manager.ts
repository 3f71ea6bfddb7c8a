import type { DesiredGroup } from '../model/desired.js';
import type { Problem, Warning } from '../model/errors.js';
import type { Precondition, Reply } from '../model/host.js';
import type { VolumeGroup } from '../model/observed.js';
import type { Action, Change, Outage, Step } from '../model/plan.js';
import type { Direction } from '../model/run.js';

export type Argv = readonly string[];

export interface LineParser<T> {
  line(text: string): void;
  end(reply: Reply): T;
}

/** A host at one moment. It runs read-only commands, each at most once; questions asked together share a round trip. */
export interface Reading {
  /** False for a snapshot, whose answers may have the state `unknown`. */
  readonly live: boolean;
  readonly pasted: string | undefined;
  ask(argv: Argv): Promise<Reply>;
  /** For output too large to keep. */
  stream<T>(argv: Argv, parser: () => LineParser<T>): Promise<T>;
}

export interface Inventory {
  /** What tells this host from any other. */
  readonly identity: string;
  /** Every group that the host knows of. */
  readonly names: readonly string[];
  readonly problems: readonly Problem[];
}

export type Observation =
  | { readonly found: 'absent'; readonly group: null }
  | { readonly found: 'group'; readonly group: VolumeGroup }
  | { readonly found: 'unreadable'; readonly group: VolumeGroup; readonly problem: Problem };

/** What drift needs of a host. */
export interface DriftFacts {
  readonly inventory: Omit<Inventory, 'identity'>;
  readonly groups: readonly {
    readonly desired: DesiredGroup;
    readonly seen: Observation;
    readonly platformErrors: readonly Problem[];
  }[];
}

export interface PlanRequest {
  readonly desired: DesiredGroup;
  readonly changes: readonly Change[];
  /** The other groups declared for this host. */
  readonly neighbours: readonly DesiredGroup[];
  readonly stateDir: string;
  /** The group is active only so that it can be read. */
  readonly foundInactive: boolean;
  /** A volume that is in use blocks an outage. Otherwise it is a warning. */
  readonly mustBeIdle: boolean;
  /** The steps of the group's latest run, if that did only the part before an outage. */
  readonly firstPart: () => Promise<readonly Attempt[]>;
  /** Runs one of the host's review modes; answers `null` when reviews may not run. */
  readonly review: (argv: Argv) => Promise<Reply | null>;
}

export interface Proposal<A extends Action = Action> {
  readonly steps: readonly Step<A>[];
  readonly blockers: readonly Problem[];
  readonly warnings: readonly Warning[];
  readonly outage: Outage | null;
  readonly after: VolumeGroup | null;
  /** Facts beyond the group's own attributes that the steps depend on. */
  readonly basis: Readonly<Record<string, string>>;
  /** The steps whose input exists already, so that the host can review them now. */
  readonly reviewable: readonly number[];
}

export const EMPTY_PROPOSAL: Proposal<never> = {
  steps: [],
  blockers: [],
  warnings: [],
  outage: null,
  after: null,
  basis: {},
  reviewable: [],
};

/** A step that was begun. */
export interface Attempt<A extends Action = Action> {
  /** Its place in the journal. */
  readonly n: number;
  readonly action: A;
  readonly command: Argv;
  readonly direction: Direction;
  /** What was noted just before it. */
  readonly evidence: unknown;
  /** `null` when the command vanished without one. */
  readonly exit: number | null;
  /** Its exit code meant success, and a fresh reading showed its effect. */
  readonly confirmed: boolean;
  /** It ended with an error, and yet the reading straight after it showed its effect. */
  readonly workedAnyway: boolean;
}

/** A shell gives a command that died of a signal an exit code above 128. */
export const wasKilled = ({ exit }: Pick<Attempt, 'exit'>): boolean => exit === null || exit > 128;

/** A command that refuses has done nothing; one that is killed may have done all. */
export const mayHaveWorked = (attempt: Pick<Attempt, 'exit'>): boolean => attempt.exit === 0 || wasKilled(attempt);

/** What a run's journal says. */
export interface RunRecord<A extends Action = Action> {
  readonly desired: DesiredGroup;
  /** The run's first checkpoint. */
  readonly first: unknown;
  /** The checkpoint that says how the group is left in service: the first, or that of a later rollback. */
  readonly latest: unknown;
  readonly attempts: readonly Attempt<A>[];
  /** Where the run, having finished, was opened again to be rolled back. */
  readonly reopenedAt: number | null;
}

/** A run so far. */
export interface RecoveryRequest<A extends Action = Action> extends RunRecord<A> {
  readonly direction: Direction;
  /** Attempts from this place on were made by this runner, just now. */
  readonly since: number;
  /** The host may have rebooted since the run began, so a missing mount need not be anybody's wish. */
  readonly rebooted: boolean;
  /** The group was not active when this runner took the run up. */
  readonly foundInactive: boolean;
  readonly restoreVersion: boolean;
  readonly stateDir: string;
  /** The run ends before its first outage. */
  readonly beforeOutage: boolean;
  /** The host's other open runs, which may have stopped a service of this group. */
  readonly others: readonly RunRecord<A>[];
}

export interface Recovery<A extends Action = Action> {
  /** With blockers, these only bring the group back into service. */
  readonly steps: readonly Step<A>[];
  /** False when the steps only make the group whole and readable, and the question must be asked again. */
  readonly final: boolean;
  /** For someone who has to go on by hand: the way back into service, where `steps` do not get that far. */
  readonly afterwards?: readonly Step<A>[];
  readonly blockers: readonly Problem[];
  readonly warnings: readonly Warning[];
  /** Set when going back stops at a finished one-way step. */
  readonly oneWay: Problem | null;
  /** Going forward: the declaration, less what others have changed since and the steps leave alone. */
  readonly goal?: DesiredGroup;
  /** Since the run was opened again, steps have only taken the group out of service or back. */
  readonly undoneNothing?: boolean;
}

export const FINAL: Recovery<never> = { steps: [], final: true, blockers: [], warnings: [], oneWay: null };

export const blocked = (...blockers: Problem[]): Recovery<never> => ({ ...FINAL, blockers });

export interface ReadActivation {
  readonly open: Argv;
  readonly close: Argv;
}

/** Data for the journal, and the commands that put private copies beside it. */
export interface Saved {
  readonly data: unknown;
  readonly commands: readonly Argv[];
}

/** The reads that a job repeats just before its command, which it withholds if they print anything new. */
export type Watch = Pick<Precondition, 'reads' | 'first'>;

export type Awaitable<T> = T | Promise<T>;

/** A step's turn: the host as it is now, the run so far, and the actions that follow. */
export interface StepTurn<A extends Action = Action> {
  readonly reading: Reading;
  readonly run: RecoveryRequest<A>;
  readonly ahead: readonly A[];
  /** Those that run just before it in the same job, and so do not show in the reading. */
  readonly behind: readonly A[];
}

/** How a step is run, where that is not the usual way. */
export interface Handling<A extends Action = Action> {
  /** Without it, a failure is rolled back. `hold`: finish the neighbouring steps like it, then stop and undo nothing. */
  readonly onFailure?: 'hold' | 'ignore' | undefined;
  /** Neighbouring steps of the same batch are one job. In it, a step runs only if those that it `needs` have succeeded. */
  readonly batch?: { readonly name: string; needs(earlier: A): boolean } | undefined;
  /** Exit codes other than 0 that are no failure. */
  readonly exits?: Readonly<Record<number, 'done' | 'skipped'>> | undefined;
  readonly service?: 'stop' | 'start' | undefined;
  /** It follows the stop of a service, so it waits for the volumes to be closed, and its early review has run. */
  readonly afterStop?: boolean | undefined;
}

/** The reads between two steps of an outage, which go to the host in one round trip. */
export interface OutageReads {
  readonly fresh: readonly Argv[];
  /** Those whose last answers still hold. */
  readonly kept: readonly Argv[];
}

/** How to tell how far a long step has come. */
export interface Gauge {
  readonly read: Argv;
  readonly totalMiB: number;
  /** `null` if the output does not tell. */
  doneMiB(output: string): number | null;
}

/** How the engine takes one step. A manager answers from its table of kinds. */
interface StepRules<A extends Action = Action> {
  /** The command, review and undo that follow from an action. */
  describe(action: A, reason: string): Step<A>;
  /** The review of a later step that has to pass before this one, and the commands that set files aside for it. */
  earlyReview?(reading: Reading, action: A, prefix: string): Promise<{ review: Argv | null; commands: Argv[] }>;
  /**
   * What a step comes to on the host as it is now: no step, itself, others, or a refusal.
   * This and the next two are asked again on the last reading before the command, which starts only if they answer the same.
   */
  precheck(turn: StepTurn<A>, step: Step<A>): Promise<readonly Step<A>[] | Problem>;
  /** What must be kept just before a step, in files that begin with `prefix`. */
  prepare(turn: StepTurn<A>, action: A, prefix: string): Promise<Saved>;
  watch(reading: Reading, action: A): Promise<Watch | null>;
  /** `null` when the reading shows the action's effect, otherwise what it shows instead. */
  postcheck(reading: Reading, action: A): Promise<string | null>;
  handling?(action: A): Handling<A>;
  outageReads?(done: A, next: A): OutageReads | null;
  gauge?(action: A, evidence: unknown, job: string): Gauge | null;
}

/** All that the engine knows of a volume manager. Nothing here changes a host: the engine runs what it is handed. */
export interface VolumeManager<A extends Action = Action> {
  /** What `uname -s` prints on its hosts. */
  readonly system: string;
  /** Whether a command only reads. A reading refuses any other. */
  isRead(argv: Argv): boolean;
  /** The reads worth sending with the connection, before the system is known. */
  survey(groups: readonly string[]): Argv[];
  inventory(reading: Reading): Promise<Inventory>;
  /** With `desired`, costly facts are read only where it declares them. */
  observe(reading: Reading, name: string, desired?: DesiredGroup): Promise<Observation>;
  /** Why this host cannot be held to the declaration at all, as with a field that only another platform has. */
  platformErrors(reading: Reading, desired: DesiredGroup): Promise<readonly Problem[]>;
  /** The three above from fewer reads, without facts that only a plan uses; `null` where that would leave a doubt. */
  quickRead?(reading: Reading, declared: readonly DesiredGroup[]): Promise<DriftFacts | null>;
  /** Asked for a group in sync too, which may have warnings or blockers. */
  plan(reading: Reading, request: PlanRequest): Promise<Proposal<A>>;
  readonly steps: StepRules<A>;
  /** The steps that can run on their own before a plan's first outage. Without it, a plan has no outage. */
  beforeOutage?(steps: readonly Step<A>[]): readonly Step<A>[];
  /** The plans of groups that share services, which the first then stops and the last starts. */
  shareOutage?(plans: readonly (readonly Step<A>[])[], services: readonly string[]): Step<A>[][];
  /** What to do when a review refuses a step. */
  readonly reviewRemedy: string;
  /** Where an inactive group cannot be read: the commands that make it readable, and inactive again. */
  activateToRead?(group: string): ReadActivation;
  /**
   * For a review that overwrites files on the host, the commands that copy them into `dir`; otherwise `null`.
   * A manager without it vouches that its reviews leave no trace.
   */
  protect?(reading: Reading, group: string, review: Argv, dir: string): Promise<Argv[] | null>;

  checkpoint(reading: Reading, desired: DesiredGroup, prefix: string): Promise<Saved>;
  /** The command that brings the platform's own backup up to date, if it is due: before `next`, or as a runner leaves. */
  backUp?(reading: Reading, run: RecoveryRequest<A>, next?: A): Promise<Argv | null>;
  recover(reading: Reading, request: RecoveryRequest<A>): Promise<Recovery<A>>;
}
