import type { Argv, Awaitable, Reading } from '../../engine/manager.js';
import type { Verdict } from '../../lvm/findings.js';
import type { Consent } from '../../model/desired.js';
import type { Probe } from '../../model/plan.js';
import type { HostFacts } from '../read/host.js';
import type { Group } from '../read/report.js';
import type { ActionOf, LvmAction } from './actions.js';
import type { History } from './history.js';

/** All that follows from an action without asking the host. */
export interface Description {
  readonly command: Argv;
  /** The command that takes it back, or what does in words; `null` for a one-way step. A rollback is planned afresh. */
  readonly undo: Argv | string | null;
  readonly verify: Probe;
  readonly needs?: Consent;
  /** Whether `--test` cannot review it. */
  readonly unreviewed?: boolean;
  readonly movesMiB?: number;
}

export type Trait =
  /** It can run before the group exists. */
  | 'withoutGroup'
  /** The state of the group is nothing to it. */
  | 'ignoresGroup'
  | 'needsResizableGroup'
  | 'settlesMove';

/** The host and the run, as a step meets them. */
export interface Scene {
  readonly reading: Reading;
  readonly host: HostFacts;
  readonly group: Group | null;
  readonly history: History;
}

export interface StepKind<A> {
  readonly traits: readonly Trait[];
  describe(action: A): Description;
  /** Others have done its work. It is then left out, so that no rollback takes their work for the run's. */
  isDone(scene: Scene, action: A): boolean;
  precheck(scene: Scene, action: A): Awaitable<Verdict>;
  /**
   * What its job reads again. LVM checks no UUID and no earlier value: pvcreate writes over a label, vgchange over any
   * limit, and pvmove moves whatever lies in its range.
   */
  watch(host: HostFacts, action: A): Argv[];
  postcheck(host: HostFacts, group: Group | null, action: A): Verdict;
}

/** A definition for each of these kinds. */
export type StepKinds<Names extends LvmAction['kind']> = { readonly [Name in Names]: StepKind<ActionOf<Name>> };
