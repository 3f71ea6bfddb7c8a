import type { Consent } from '../../model/desired.js';
import { extentCount } from '../../model/observed.js';
import type { Step } from '../../model/plan.js';
import { commandLine } from '../../model/shell.js';
import { formatSize } from '../../model/size.js';
import { sameLimits } from '../rules/vgra.js';
import type { ChangeAction, HpuxAction } from './actions.js';
import { commandOf, reviewOf } from './commands.js';
import { byHand } from './verify.js';

export type HpuxStep = Step<HpuxAction>;

export function isOneWay(action: HpuxAction): boolean {
  if (action.undoes !== undefined) return false;
  if (action.kind === 'migrate') return action.from === '1.0';
  if (action.kind === 'remove-disk') return action.badBlocks === true;
  return action.kind === 'remove-group' || (action.kind === 'set-bootable' && !action.on);
}

/** The command that takes a change back, where one command with known arguments does. */
export function oppositeOf(action: ChangeAction): ChangeAction | null {
  switch (action.kind) {
    case 'init-disk':
      return { kind: 'wipe-label', disk: action.disk };
    case 'make-node':
      return { kind: 'remove-node', directory: action.directory };
    case 'create':
      return { kind: 'remove-group' };
    case 'add-disk':
      return { kind: 'remove-disk', disk: action.disk, membership: action.membership, bootable: false };
    case 'remove-disk':
      return { kind: 'add-disk', disk: action.disk, membership: action.membership };
    case 'add-path':
    case 'remove-path':
      return { kind: action.kind === 'add-path' ? 'remove-path' : 'add-path', disk: action.disk, path: action.path };
    case 'set-allocatable':
    case 'set-spare':
      return { kind: action.kind, disk: action.disk, on: !action.on };
    case 'set-bootable':
      return { kind: action.kind, disk: action.disk, on: !action.on, offline: action.offline };
    case 'set-limits':
      return {
        kind: action.kind,
        from: action.to,
        to: action.from,
        renumber: action.renumber,
        offline: action.offline,
      };
    case 'set-max-size':
      return action.from === null ? null : { kind: action.kind, from: action.to, to: action.from };
    case 'migrate':
      return { kind: action.kind, from: action.to, to: action.from, unshareKiB: null, diskGroups: action.diskGroups };
    default:
      return null;
  }
}

function undoOf(action: HpuxAction): string | null {
  if (isOneWay(action)) return null;
  const typed = (other: ChangeAction | null): string =>
    other ? commandLine(commandOf({ ...other, group: action.group }).argv) : '';
  if (action.repairs !== undefined) return 'nothing to undo: it completes an interrupted step';
  if (action.undoes !== undefined) return 'apply the declaration again';
  switch (action.kind) {
    case 'unmount':
      return commandLine(commandOf({ ...action, kind: 'mount', inside: [] }).argv);
    case 'deactivate':
      return 'activate the group in its earlier mode';
    case 'set-cluster':
      return commandLine(commandOf({ ...action, on: !action.on }).argv);
    case 'activate':
    case 'mount':
    case 'set-owner':
    case 'set-mode':
      return 'nothing to undo: a rollback also leaves the group in service as it was found';
    case 'remove-node':
      return 'nothing to undo: vgcreate makes it anew';
    case 'init-disk':
      return `${typed(oppositeOf(action))} (this removes only the label: what pvcreate overwrote does not come back)`;
    case 'remove-disk':
      return `${typed(oppositeOf(action))} (after pvcreate, if the label is gone)`;
    case 'set-limits': {
      const back = sameLimits(action.from, action.to) ? 'nothing' : typed(oppositeOf(action));
      return action.offline ? `${back} (LUN growth that it takes in stays: this update cannot give it back)` : back;
    }
    case 'set-disk-groups':
      return "write the group's earlier lines back";
    case 'set-max-size':
      return typed(oppositeOf(action)) || 'vgmodify -a -S with the size that the migration gave the group';
    case 'grow':
      return 'vgmodify -a -C with a size that gives the disk its earlier extents';
    case 'shrink':
      return typed({ kind: 'grow', disk: action.disk, reach: 0, metadataMiB: null });
    case 'move':
      return 'the extents stay where they are, and are moved back only if undoing another step needs it';
    case 'migrate':
      return `${typed(oppositeOf(action))}, with another outage`;
    default:
      return typed(oppositeOf(action));
  }
}

function consentsOf(action: HpuxAction): Consent[] {
  // An inverse was reviewed along with its step; only the data it moves is news.
  if (action.undoes !== undefined || action.repairs !== undefined) return action.kind === 'move' ? ['move-data'] : [];
  if (isOneWay(action) && action.kind !== 'remove-disk') return ['one-way'];
  if (action.kind === 'move') return ['move-data'];
  if (action.kind === 'init-disk') return ['init-disk'];
  return ['remove-disk', 'remove-path', 'shrink'].includes(action.kind) ? ['remove-disk'] : [];
}

function conditionOf(action: HpuxAction): string | null {
  if (action.repairs !== undefined) return null;
  switch (action.kind) {
    case 'set-owner':
    case 'set-mode':
      return 'if the new device files differ';
    case 'set-disk-groups':
      return action.ifLost ? "if the migration dropped the group's lines" : null;
    case 'set-max-size':
      return action.from === null ? `unless the migration itself gives the group ${formatSize(action.to)}` : null;
    case 'init-disk':
      return action.unlessLabelled ? 'if the disk has lost its label' : null;
    case 'grow':
      return action.unsure ? 'if the disk then has room that the group does not use' : null;
    case 'shrink':
      return action.extents === undefined
        ? null
        : `if the disk then has more than ${action.extents} extents; the exact size is worked out then`;
    default:
      return null;
  }
}

/** `around` is what the step's place in the plan adds. */
export function toStep(
  action: HpuxAction,
  reason: string,
  around: { outage?: boolean; needs?: readonly Consent[] } = {},
): HpuxStep {
  const { argv, ...io } = commandOf(action);
  const review = reviewOf(action);
  return {
    action,
    command: argv,
    ...io,
    reason,
    undo: undoOf(action),
    oneWay: isOneWay(action),
    needs: [...consentsOf(action), ...(around.needs ?? [])],
    check: review ? 'before-run' : 'rules',
    review,
    condition: conditionOf(action),
    outage: around.outage ?? false,
    movesMiB: action.kind === 'move' ? extentCount(action.pieces) * action.extentMiB : 0,
    ...byHand(action),
  };
}
