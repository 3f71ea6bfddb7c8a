import type { Argv } from '../../../engine/manager.js';
import { usedUpTo } from '../../../lvm/extents.js';
import { unless } from '../../../lvm/findings.js';
import { commandLine } from '../../../model/shell.js';
import { deviceNumbers } from '../../read/devices.js';
import { readGroupFiles } from '../../read/group.js';
import { groupPath } from '../../read/queries.js';
import { LIMIT_FIELDS, sameLimits, type Limits } from '../../rules/vgra.js';
import type { ActionOf } from '../actions.js';
import type { StepKinds } from '../kind.js';
import { groupChange, none, shows, summary, when } from '../parts.js';
import { regain } from './resize.js';
import { repairVgmodify } from './vgmodify.js';

type SetLimits = ActionOf<'set-limits'>;

const FLAGS = [
  ['-e', 'maxExtentsPerVolume'],
  ['-l', 'maxLogicalVolumes'],
  ['-p', 'maxPhysicalVolumes'],
] as const;

export function limitFlags(limits: Partial<Limits>): string[] {
  return FLAGS.flatMap(([flag, field]) => when(field in limits, flag, limits[field] ?? 0));
}

/** In vgdisplay's words. */
export function limitLines({ maxLogicalVolumes, maxPhysicalVolumes, maxExtentsPerVolume }: Limits): string[] {
  return [`Max LV ${maxLogicalVolumes}`, `Max PV ${maxPhysicalVolumes}`, `Max PE per PV ${maxExtentsPerVolume}`];
}

/** vgmodify is given only the limits that change, so the others are anybody's to set. */
const changed = ({ from, to }: SetLimits): (keyof Limits)[] => LIMIT_FIELDS.filter((key) => from[key] !== to[key]);
const newLimits = (action: SetLimits): Partial<Limits> =>
  Object.fromEntries(changed(action).map((field) => [field, action.to[field]]));
const areAt = (limits: Limits, action: SetLimits, end: 'from' | 'to'): boolean =>
  changed(action).every((field) => limits[field] === action[end][field]);

function command(action: SetLimits): Argv {
  const flags = [...when(!action.offline, '-a'), ...limitFlags(newLimits(action)), ...when(action.renumber, '-n')];
  return ['vgmodify', ...flags, groupPath(action.group)];
}

function undoText(action: SetLimits): string {
  const { from, to, offline } = action;
  const back = sameLimits(from, to) ? 'nothing' : commandLine(command({ ...action, from: to, to: from }));
  return offline ? `${back} (LUN growth that it takes in stays: this update cannot give it back)` : back;
}

export const limits: StepKinds<'set-limits'> = {
  'set-limits': groupChange({
    traits: ['vgmodify', 'refusedOnLockDisk'],
    describe: (action) => ({
      command: command(action),
      undo: undoText(action),
      verify: shows(summary(action.group), ...limitLines(action.to)),
      reviewFlag: '-r',
      sets: newLimits(action),
    }),
    precheck: ({ display }, action) =>
      unless(areAt(display.limits, action, 'from'), 'somebody else has changed the limits'),
    watch: none,
    postcheck: ({ display }, action) =>
      unless(areAt(display.limits, action, 'to'), `the limits are ${limitLines(display.limits).join(', ')}`),
    undo: (undoing, { kind, from, to, renumber, offline }) => [
      { kind, from: to, to: from, renumber, offline },
      ...(offline ? [] : regain(undoing)),
    ],
    async predict(prediction, action) {
      const { reading, group, disks } = prediction;
      if (!group || !prediction.limits) return action;
      if (areAt(prediction.limits, action, 'to')) return null;
      if (!areAt(prediction.limits, action, 'from')) return 'somebody has changed the limits since';
      const to = { ...prediction.limits, ...newLimits(action) };
      const files = (await readGroupFiles(reading, group.name)) ?? [];
      const highest = Math.max(0, ...files.map((file) => deviceNumbers(file)?.volume ?? 0));
      const beyond = [...disks].find(([, disk]) => usedUpTo(disk.runs) > to.maxExtentsPerVolume);
      if (highest > to.maxLogicalVolumes) return `a volume now has the number ${highest}`;
      if (disks.size > to.maxPhysicalVolumes) return `the group now has ${disks.size} disks`;
      if (beyond) return `${beyond[0]} now has data beyond extent ${to.maxExtentsPerVolume - 1}`;
      prediction.limits = to;
      return action;
    },
    repair(interruption, action) {
      const { facts } = interruption;
      // Somebody's own vgmodify of the same limit has rewritten every disk since.
      return repairVgmodify(
        interruption,
        action,
        facts.state === 'active' && !areAt(facts.display.limits, action, 'from'),
      );
    },
  }),
};
