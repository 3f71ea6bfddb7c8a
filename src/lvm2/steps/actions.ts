import type { Step } from '../../model/plan.js';

export type Limit = 'maxPhysicalVolumes' | 'maxLogicalVolumes';

interface Move {
  readonly kind: 'move';
  readonly volume: string;
  readonly disk: string;
  readonly start: number;
  readonly count: number;
  readonly target: string;
  readonly targetStart: number;
  readonly mib: number;
  /** Sets LVM's own rules of placement aside, where they would refuse a sound move. */
  readonly anywhere?: boolean;
}

/** Journals and saved plans hold these, so no kind or field is ever renamed. */
export type Change =
  | { readonly kind: 'init-disk' | 'wipe-label' | 'add-disk' | 'remove-disk'; readonly disk: string }
  | ({ readonly kind: 'create-group'; readonly disk: string; readonly extentMiB: number } & Record<Limit, number>)
  | { readonly kind: 'remove-group' }
  | { readonly kind: 'set-limit'; readonly limit: Limit; readonly from: number; readonly to: number }
  | { readonly kind: 'set-extent-size'; readonly from: number; readonly to: number }
  | { readonly kind: 'set-allocatable'; readonly disk: string; readonly on: boolean }
  /** `toMiB` is `null` for the whole LUN. */
  | {
      readonly kind: 'resize-disk';
      readonly disk: string;
      readonly fromMiB: number;
      readonly toMiB: number | null;
      /** The disk has a second copy of the metadata at its end. --test fails on reading back what it has not moved. */
      readonly hasTail: boolean;
    }
  | Move
  | { readonly kind: 'finish-move' | 'abort-move'; readonly disk: string };

export type LvmAction = Change & { readonly group: string };
export type LvmStep = Step<LvmAction>;

export type ActionOf<Name extends LvmAction['kind']> = LvmAction & { readonly kind: Name };
