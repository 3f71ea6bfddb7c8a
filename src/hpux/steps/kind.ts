import type { Argv, Awaitable, Gauge, Handling, Reading, StepTurn, Watch } from '../../engine/manager.js';
import type { Verdict } from '../../lvm/findings.js';
import type { Consent, Version } from '../../model/desired.js';
import type { Problem } from '../../model/errors.js';
import type { ExtentRun } from '../../model/observed.js';
import type { Probe } from '../../model/plan.js';
import type { ActiveGroup, GroupFacts } from '../read/group.js';
import type { Limits } from '../rules/vgra.js';
import type { ActionOf, ChangeAction, HpuxAction, Intention, Marks } from './actions.js';
import type { Evidence, HpuxAttempt, HpuxRun } from './evidence.js';

export type Setting = keyof Limits | 'maxSizeMiB';

/** All that follows from an action without asking the host. */
export interface Description {
  readonly command: Argv;
  readonly input?: string;
  readonly cwd?: string;
  /** The command that takes it back, or what does in words; `null` for a one-way step. */
  readonly undo: Argv | string | null;
  /** How a person sees that it has worked, once the group is active. */
  readonly verify: Probe;
  readonly checkFirst?: readonly Probe[];
  readonly saveAtStart?: Argv;
  readonly needs?: Consent;
  /** The option that turns the command into the host's review of it. */
  readonly reviewFlag?: string;
  readonly condition?: string;
  readonly movesMiB?: number;
  /** The disk that it takes extents off, or takes out. */
  readonly empties?: string;
  /** The settings that it gives the group; `null` where the host chooses. */
  readonly sets?: Partial<Record<Setting, number | null>>;
  /** It only gives the group back to its users, so its failure is no reason to undo an LVM change. */
  readonly givesBack?: boolean;
  readonly handling?: Pick<Handling<HpuxAction>, 'batch' | 'exits' | 'service'>;
}

/** What the planner and recovery need to know of a kind as a whole. */
export type Trait =
  | 'vgmodify'
  /** It writes a saved configuration to the disks. */
  | 'restore'
  | 'resize'
  /** Its checks do not read the group, so that a failed reading of it cannot hold the step up. */
  | 'ignoresGroup'
  /** Later moves may rely on the room that it makes. */
  | 'makesRoom'
  /** As an inverse, it has work to do even when the group is gone. */
  | 'outlastsGroup'
  /** An earlier migration's directory is set aside first, so that it cannot pass for this step's. */
  | 'clearsMigrationFiles'
  | 'refusedOnLockDisk'
  | 'refusedWhenShared'
  | 'refusedOnDumpDevice'
  /** The other nodes of a cluster have to import the group again. */
  | 'needsReimport';

/** A step's turn. It is checked `early` if it needs an inactive group, at the last moment that the group can be read. */
export type Turn = StepTurn<HpuxAction> & { readonly early?: true };

/** The actions to run in a step's place, or why none may. */
export type Checked = readonly HpuxAction[] | string | Problem;

export type Inverse = ChangeAction & Marks;

/** What the inverses of one step rest on. */
export interface Undoing {
  readonly run: HpuxRun;
  readonly group: ActiveGroup | null;
  readonly attempt: HpuxAttempt;
  readonly evidence: Evidence | null;
  /** The later changes that are undone too. */
  readonly later: readonly HpuxAction[];
  /** For a move: it went into room that an earlier step made, or that such a move had left. */
  readonly isInTheWay: boolean;
  readonly followsOneWay: boolean;
}

export interface PredictedDisk {
  runs: readonly ExtentRun[];
  /** For a disk that grows or comes back, an upper bound. */
  extents: number;
  /** Extents that are to be moved back to it. */
  returned: number;
  paths: number;
}

/** A rollback while it is planned: the group as it is, and as the inverses so far would leave it. */
export interface Prediction {
  readonly reading: Reading;
  readonly run: HpuxRun;
  readonly group: ActiveGroup | null;
  exists: boolean;
  /** The metadata has changed, so the disks' extents are no longer known. */
  reshaped: boolean;
  /** /etc/lvmpvg has been written, so it is no longer as it was read. */
  regrouped: boolean;
  version: Version;
  limits: Limits | null;
  maxSizeMiB: number | null;
  readonly disks: Map<string, PredictedDisk>;
  readonly removed: Set<string>;
  readonly flags: Map<string, boolean>;
}

/** A step that did not end well. */
export interface Interruption {
  readonly reading: Reading;
  readonly run: HpuxRun;
  readonly facts: GroupFacts;
  readonly broken: HpuxAttempt;
  readonly evidence: Evidence | null;
  /** This runner has just tried to activate the group, in vain. */
  readonly probed: boolean;
  /** Whether the host shows its effect. */
  shows(): Promise<boolean>;
}

export type Repair =
  | { readonly needs: 'nothing' }
  /** The group has to be active to tell; an activation that fails is an answer too. */
  | { readonly needs: 'probe' }
  | { readonly needs: 'step'; readonly intention: Intention }
  | { readonly needs: 'hands'; readonly problem: Problem };

export interface StepKind<A> {
  readonly traits: readonly Trait[];
  describe(action: A): Description;
  /** What the step comes to on the host as it is now. It is asked again on the last reading before the command. */
  precheck(turn: Turn, action: A): Awaitable<Checked>;
  /** What its job reads again just before the command. */
  watch(reading: Reading, action: A): Awaitable<Watch | null>;
  postcheck(reading: Reading, action: A): Awaitable<Verdict>;
  gauge?(action: A, evidence: Evidence | null): Gauge | null;
}

/** A step that changes the group's configuration. Only these are undone and repaired. */
export interface ChangeKind<A> extends StepKind<A> {
  undo(undoing: Undoing, action: A): Inverse[];
  /** As an inverse: the action to run, `null` if there is nothing to undo, or why the group has outgrown it. */
  predict(prediction: Prediction, action: A): Awaitable<A | null | string>;
  repair(interruption: Interruption, action: A): Awaitable<Repair>;
  /** For a one-way step that may have finished although its postcheck fails. */
  hasFinished?(reading: Reading, group: ActiveGroup, action: A): Awaitable<boolean>;
}

/** A definition for each of these kinds. */
export type StepKinds<Names extends HpuxAction['kind']> = {
  readonly [Name in Names]: Name extends ChangeAction['kind'] ? ChangeKind<ActionOf<Name>> : StepKind<ActionOf<Name>>;
};
