import { commandLine } from '../../model/shell.js';
import type { LvmAction, LvmStep } from './actions.js';
import type { StepKind, StepKinds, Trait } from './kind.js';
import { members } from './kinds/add-disk.js';
import { groups } from './kinds/create-group.js';
import { labels } from './kinds/init-disk.js';
import { moves } from './kinds/move.js';
import { resizes } from './kinds/resize-disk.js';
import { settings } from './kinds/settings.js';

/** A kind of action without a definition here does not compile. */
const KINDS: StepKinds<LvmAction['kind']> = { ...groups, ...labels, ...members, ...moves, ...resizes, ...settings };

export const kindOf = ({ kind }: LvmAction): StepKind<LvmAction> => KINDS[kind];

export const has = (action: LvmAction, trait: Trait): boolean => kindOf(action).traits.includes(trait);

export function toStep(action: LvmAction, reason: string): LvmStep {
  const { command, undo, verify, needs, unreviewed, movesMiB = 0 } = kindOf(action).describe(action);
  return {
    action,
    command,
    reason,
    undo: undo === null || typeof undo === 'string' ? undo : commandLine(undo),
    verify,
    oneWay: undo === null,
    needs: needs ? [needs] : [],
    check: unreviewed ? 'rules' : 'before-run',
    review: unreviewed ? null : command.toSpliced(1, 0, '--test'),
    condition: null,
    outage: false,
    movesMiB,
    ...(!has(action, 'withoutGroup') && { saveAtStart: [['vgdisplay', '-v', action.group]] }),
  };
}
