import type { Mount } from '../../lvm/mounts.js';
import type { Version } from '../../model/desired.js';
import type { Activation, ExtentRun } from '../../model/observed.js';
import type { DiskGroups } from '../read/tables.js';
import type { Limits } from '../rules/vgra.js';

// Actions are stored in journals and saved plans: add to them, but never rename a kind or a field.

export type ActiveMode = Exclude<Activation, 'inactive'>;

export type NewGroup =
  | { readonly version: '1.0'; readonly extentMiB: number; readonly limits: Limits }
  | {
      readonly version: Version;
      readonly extentMiB: number;
      readonly maxSizeMiB: number;
      readonly unshareKiB: number | null;
    };

export interface Membership {
  readonly diskGroup: string | null;
  readonly allocatable: boolean;
  readonly spare: boolean;
}

export interface Move {
  readonly kind: 'move';
  readonly from: string;
  readonly to: string;
  /** What moves, with the places where it is expected. A fresh reading finds it by its logical extents. */
  readonly pieces: readonly ExtentRun[];
  /** `disk`: everything on the source. `first`: extent 0 to wherever the same disk has room. */
  readonly form: 'disk' | 'first' | 'range';
  /** Where the first piece is expected to land; the others follow it. */
  readonly toStart: number;
  /** The extents of the destination that may be used: from `floor` up to, and without, `ceiling`. */
  readonly floor: number;
  readonly ceiling: number;
  /** The volumes among the pieces that must stay in one piece. */
  readonly contiguous: readonly string[];
  readonly extentMiB: number;
}

/** Changes to a group's configuration. */
export type ChangeAction =
  | Move
  | { readonly kind: 'init-disk'; readonly disk: string; readonly bootable: boolean; readonly unlessLabelled?: true }
  | { readonly kind: 'wipe-label'; readonly disk: string }
  | { readonly kind: 'make-node'; readonly directory: boolean; readonly number: number }
  | { readonly kind: 'remove-node'; readonly directory: boolean }
  | { readonly kind: 'create'; readonly disk: string; readonly settings: NewGroup; readonly membership: Membership }
  | { readonly kind: 'remove-group' }
  | { readonly kind: 'add-disk'; readonly disk: string; readonly membership: Membership }
  | {
      readonly kind: 'remove-disk';
      readonly disk: string;
      readonly membership: Membership;
      readonly bootable: boolean;
      readonly badBlocks?: true;
    }
  | { readonly kind: 'add-path' | 'remove-path'; readonly disk: string; readonly path: string }
  | { readonly kind: 'set-allocatable' | 'set-spare'; readonly disk: string; readonly on: boolean }
  | { readonly kind: 'set-bootable'; readonly disk: string; readonly on: boolean; readonly offline: boolean }
  | {
      readonly kind: 'set-disk-groups';
      readonly from: DiskGroups;
      readonly to: DiskGroups;
      readonly text: string;
      readonly ifLost?: true;
    }
  | {
      readonly kind: 'set-limits';
      readonly from: Limits;
      readonly to: Limits;
      readonly renumber: boolean;
      readonly offline: boolean;
    }
  /** `from` is `null` after a migration, whose maximum size is not predictable. */
  | { readonly kind: 'set-max-size'; readonly from: number | null; readonly to: number }
  /** Runs if the disk has fewer than `reach` extents. `metadataMiB` overrides the estimate in judging whether it can grow. */
  | {
      readonly kind: 'grow';
      readonly disk: string;
      readonly reach: number;
      readonly metadataMiB: number | null;
      readonly unsure?: true;
    }
  /** With `extents`, it runs only if the disk has more, and the size is worked out then. */
  | { readonly kind: 'shrink'; readonly disk: string; readonly sizeMiB: number; readonly extents?: number }
  | {
      readonly kind: 'migrate';
      readonly from: Version;
      readonly to: Version;
      readonly unshareKiB: number | null;
      readonly diskGroups: DiskGroups;
    }
  | {
      readonly kind: 'restore-version';
      readonly to: Version;
      readonly layout: string | null;
      readonly diskGroups: DiskGroups;
    }
  | {
      readonly kind: 'restore-config';
      readonly file: string;
      readonly disks: readonly string[];
      readonly offline: boolean;
    };

/** Taking a group out of service and back. These are never undone: the way back is worked out afresh. */
export type ServiceAction =
  /** `again`: it has been stopped already, unless somebody has started it since. */
  | { readonly kind: 'stop-service' | 'start-service'; readonly service: string; readonly again?: true }
  | { readonly kind: 'unmount'; readonly mount: Mount }
  /** `inside` are the group's own mounts that this one is nested in. */
  | { readonly kind: 'mount'; readonly mount: Mount; readonly inside: readonly string[] }
  /** `before` is the change that follows: this is the last moment at which the group can be read. */
  | { readonly kind: 'deactivate'; readonly before?: ChangeAction }
  /** `after` is a change made while the group was inactive, whose effect shows only now. */
  | { readonly kind: 'activate'; readonly mode: ActiveMode; readonly after?: ChangeAction }
  | { readonly kind: 'set-cluster'; readonly on: boolean }
  | { readonly kind: 'set-owner' | 'set-mode'; readonly value: string; readonly files: readonly string[] };

export interface Marks {
  /** The journal record of the interrupted step that this one puts right. */
  readonly repairs?: number;
  /** The journal record of the step that this one undoes. */
  readonly undoes?: number;
  /** Its failure stops nothing: a later reading decides. */
  readonly optional?: true;
  /** A later change whose review has to pass before this step, and whose outage has to be possible. */
  readonly gate?: ChangeAction;
  /** The services have just been stopped, and the review of `gate` has run before that. */
  readonly afterStop?: true;
}

export type AnyAction = ChangeAction | ServiceAction;
export type HpuxAction = AnyAction & Marks & { readonly group: string };
export type ActionOf<K extends HpuxAction['kind']> = HpuxAction & { readonly kind: K };

/** A change with the reason for it. */
export interface Intention {
  readonly action: ChangeAction & Marks;
  readonly reason: string;
}

const SERVICE_KINDS: Readonly<Record<ServiceAction['kind'], true>> = {
  'stop-service': true,
  'start-service': true,
  unmount: true,
  mount: true,
  deactivate: true,
  activate: true,
  'set-cluster': true,
  'set-owner': true,
  'set-mode': true,
};

export function writesConfiguration<A extends AnyAction>(action: A): action is A & ChangeAction {
  return !Object.hasOwn(SERVICE_KINDS, action.kind);
}

/** Putting back the PVGs that a migration lost is part of the way back into service, and no change of its own. */
export function isChange<A extends AnyAction>(action: A): action is A & ChangeAction {
  return writesConfiguration(action) && !(action.kind === 'set-disk-groups' && action.ifLost);
}

/** vgversion and its restore script. */
export function remakesDeviceFiles<A extends AnyAction>(
  action: A,
): action is A & { readonly kind: 'migrate' | 'restore-version' } {
  return action.kind === 'migrate' || action.kind === 'restore-version';
}

export function needsInactiveGroup(action: AnyAction): boolean {
  return remakesDeviceFiles(action) || ('offline' in action && action.offline);
}
