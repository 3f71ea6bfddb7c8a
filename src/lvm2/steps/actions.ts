import type { Argv } from '../../engine/manager.js';
import type { Consent } from '../../model/desired.js';
import type { Probe, Step } from '../../model/plan.js';
import { commandLine } from '../../model/shell.js';
import { formatSize } from '../../model/size.js';

const LIMITS = {
  maxPhysicalVolumes: { option: '--maxphysicalvolumes', column: 'max_pv' },
  maxLogicalVolumes: { option: '--logicalvolume', column: 'max_lv' },
} as const;
export type Limit = keyof typeof LIMITS;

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
export type Deed =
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

export type LvmAction = Deed & { readonly group: string };
export type LvmStep = Step<LvmAction>;

interface Description {
  readonly command: Argv;
  readonly undo: string | null;
  readonly verify: Probe;
  readonly needs?: Consent;
}

const range = (disk: string, start: number, count: number): string => `${disk}:${start}-${start + count - 1}`;

/** pvresize asks before it takes any size but the LUN's. The step is refused beforehand unless the size is smaller. */
function resize(disk: string, mib: number | null): Argv {
  return ['pvresize', ...(mib === null ? [] : ['--yes', '--setphysicalvolumesize', formatSize(mib)]), disk];
}

function pvmove({ disk, start, count, target, targetStart, anywhere }: Move): Argv {
  // The interval is also how long pvmove takes to notice that it is done.
  const options = ['--interval', '1', ...(anywhere || disk === target ? ['--alloc', 'anywhere'] : [])];
  return ['pvmove', ...options, range(disk, start, count), range(target, targetStart, count)];
}

function describe(action: LvmAction): Description {
  const { group } = action;
  const disk = 'disk' in action ? action.disk : '';
  const ofDisk = (columns: string, expect: string): Probe => ({ command: ['pvs', '-o', columns, disk], expect });
  const ofGroup = (columns: string, expect: string): Probe => ({ command: ['vgs', '-o', columns, group], expect });
  const joined = ofDisk('pv_name,vg_name', `The disk is in ${group}.`);
  const orphaned = ofDisk('pv_name,vg_name', 'The disk is listed, and in no group.');
  const settled = { command: ['lvs', '-a', '-o', 'lv_name,move_pv', group], expect: 'No pvmove volume is listed.' };
  switch (action.kind) {
    case 'init-disk': {
      const undo = `${commandLine(['pvremove', disk])}, which removes only the label`;
      return { command: ['pvcreate', disk], undo, verify: orphaned, needs: 'init-disk' };
    }
    case 'wipe-label': {
      const verify = ofDisk('pv_name', 'It finds no physical volume.');
      return { command: ['pvremove', disk], undo: commandLine(['pvcreate', disk]), verify };
    }
    case 'add-disk':
      return { command: ['vgextend', group, disk], undo: commandLine(['vgreduce', group, disk]), verify: joined };
    case 'remove-disk': {
      const undo = commandLine(['vgextend', group, disk]);
      return { command: ['vgreduce', group, disk], undo, verify: orphaned, needs: 'remove-disk' };
    }
    case 'create-group': {
      const settings = [
        ['--physicalextentsize', formatSize(action.extentMiB)],
        ['--maxphysicalvolumes', String(action.maxPhysicalVolumes)],
        ['--maxlogicalvolumes', String(action.maxLogicalVolumes)],
      ].flat();
      return { command: ['vgcreate', ...settings, group, disk], undo: `vgremove ${group}`, verify: joined };
    }
    case 'remove-group': {
      const verify = { command: ['vgs'], expect: `${group} is not listed.` };
      return { command: ['vgremove', group], undo: null, verify, needs: 'one-way' };
    }
    case 'set-limit': {
      const { option, column } = LIMITS[action.limit];
      const set = (value: number): Argv => ['vgchange', option, String(value), group];
      const verify = ofGroup(column, `It shows ${action.to}.`);
      return { command: set(action.to), undo: commandLine(set(action.from)), verify };
    }
    case 'set-extent-size': {
      const set = (mib: number): Argv => ['vgchange', '--physicalextentsize', formatSize(mib), group];
      const verify = ofGroup('vg_extent_size', `It shows ${formatSize(action.to)}.`);
      return { command: set(action.to), undo: commandLine(set(action.from)), verify };
    }
    case 'set-allocatable': {
      const set = (on: boolean): Argv => ['pvchange', '--allocatable', on ? 'y' : 'n', disk];
      const verify = ofDisk('pv_name,pv_attr', `The attributes ${action.on ? 'begin' : 'do not begin'} with a.`);
      return { command: set(action.on), undo: commandLine(set(!action.on)), verify };
    }
    case 'resize-disk': {
      const { fromMiB, toMiB } = action;
      const size = toMiB === null ? "the device's size" : formatSize(toMiB);
      return {
        command: resize(disk, toMiB),
        undo: commandLine(resize(disk, fromMiB)),
        verify: ofDisk('pv_name,pv_size,dev_size', `The size is ${size}, less metadata and part of an extent.`),
        ...(toMiB !== null && toMiB < fromMiB && { needs: 'remove-disk' }),
      };
    }
    case 'move': {
      const { volume, start, count, target, targetStart } = action;
      const back = pvmove({ ...action, disk: target, start: targetStart, target: disk, targetStart: start });
      const verify = {
        command: ['lvs', '-a', '-o', 'lv_name,seg_pe_ranges', group],
        expect: `${volume} has left ${range(disk, start, count)}, and no pvmove volume is listed. Exit 0 alone proves nothing.`,
      };
      const undo = `${commandLine(back)}, only if an earlier step's undo needs the room`;
      return { command: pvmove(action), undo, verify, needs: 'move-data' };
    }
    case 'finish-move': {
      const undo = commandLine(['pvmove', '--abort', disk]);
      return { command: ['pvmove', '--interval', '1', disk], undo, verify: settled, needs: 'move-data' };
    }
    case 'abort-move':
      return { command: ['pvmove', '--abort', disk], undo: 'move the extents again', verify: settled };
  }
}

export function toStep(action: LvmAction, reason: string): LvmStep {
  const { command, undo, verify, needs } = describe(action);
  const reviewed =
    action.kind === 'resize-disk' ? !action.hasTail : !['finish-move', 'abort-move'].includes(action.kind);
  const hasGroup = !['init-disk', 'wipe-label', 'create-group'].includes(action.kind);
  return {
    action,
    command,
    reason,
    undo,
    verify,
    oneWay: undo === null,
    needs: needs ? [needs] : [],
    check: reviewed ? 'before-run' : 'rules',
    review: reviewed ? command.toSpliced(1, 0, '--test') : null,
    condition: null,
    outage: false,
    movesMiB: action.kind === 'move' ? action.mib : 0,
    ...(hasGroup && { saveAtStart: [['vgdisplay', '-v', action.group]] }),
  };
}
