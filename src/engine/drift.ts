import type { DesiredGroup } from '../model/desired.js';
import type { Problem, Warning } from '../model/errors.js';
import type { VolumeGroup } from '../model/observed.js';
import type { Change } from '../model/plan.js';
import type { DriftNote, GroupDrift } from '../model/reports.js';
import { describeSize } from '../model/size.js';
import { diffGroup } from './diff.js';
import { openRuns } from './journal.js';
import { holderOf, unfinishedRun } from './lock.js';
import {
  degradedWarnings,
  type Glance,
  type Inventory,
  type Observation,
  type Reading,
  type VolumeManager,
} from './manager.js';
import { notKnown } from './plan.js';
import type { FirstLook, Session } from './session.js';

const DEGRADED: Change = { kind: 'modify-group', field: 'health', from: 'degraded', to: 'ok' };

function driftOf(
  host: string,
  desired: DesiredGroup,
  seen: Observation,
  misfits: readonly Problem[],
  warnings: readonly Warning[],
): GroupDrift {
  const before = seen.found === 'absent' ? null : seen.group;
  const base = { host, name: desired.name, desired, before, warnings };
  if (misfits.length > 0) return { ...base, status: 'unreadable', changes: [], blockers: misfits };
  if (seen.found === 'unreadable') return { ...base, status: 'unreadable', changes: [], blockers: [seen.problem] };
  const { changes, unknown } = diffGroup(desired, before);
  if (before?.health === 'degraded') {
    const faults = degradedWarnings(before.name, before.problems);
    return {
      ...base,
      status: 'changes',
      changes: [DEGRADED, ...changes],
      blockers: [],
      warnings: [...warnings, ...faults],
    };
  }
  if (!before || unknown.length === 0)
    return { ...base, status: changes.length > 0 ? 'changes' : 'in-sync', changes, blockers: [] };
  const problem = notKnown(before, unknown);
  const remedy =
    before.activation === 'inactive'
      ? 'Check it on the host that has it active: drift never activates a group.'
      : problem.remedy;
  return { ...base, status: 'unreadable', changes, blockers: [{ ...problem, remedy }] };
}

/** A disk with a declared size is judged by that instead. */
function grownLuns(host: string, desired: DesiredGroup, group: VolumeGroup | null): DriftNote[] {
  return (group?.physicalVolumes ?? []).flatMap(({ path, names, unusedMiB }) => {
    const sized = desired.physicalVolumes?.some((want) => want.size !== undefined && names.includes(want.path));
    if (sized || unusedMiB === null || unusedMiB < (group?.extentSizeMiB ?? Infinity)) return [];
    const message = `The LUN of ${path} has ${describeSize(unusedMiB)} that ${desired.name} does not use. Declare size: fill to take it in.`;
    return [{ host, group: desired.name, code: 'lun-grown', message }];
  });
}

async function look(manager: VolumeManager, reading: Reading, declared: readonly DesiredGroup[]): Promise<Glance> {
  const glance = await manager.glance?.(reading, declared);
  if (glance) return glance;
  const [inventory, ...groups] = await Promise.all([
    manager.inventory(reading),
    ...declared.map(async (desired) => {
      const [seen, misfits] = await Promise.all([
        manager.observe(reading, desired.name, desired),
        manager.misfits(reading, desired),
      ]);
      return { desired, seen, misfits };
    }),
  ]);
  return { inventory, groups };
}

/** Differences alone: nothing here reviews, locks or writes. `known` are all the groups declared for the host. */
export async function hostDrift(
  session: Session,
  { reading, journalEnds, holder }: FirstLook,
  known: readonly string[],
): Promise<{ groups: GroupDrift[]; notes: DriftNote[]; problems: Inventory['problems'] }> {
  const { manager } = session;
  const { name: host, volumeGroups } = session.declared;
  const [{ inventory, groups: observed }, open] = await Promise.all([
    look(manager, reading, volumeGroups),
    openRuns(session, journalEnds),
  ]);
  const groups = observed.map(({ desired, seen, misfits }) => {
    if (!open.includes(desired.name)) return driftOf(host, desired, seen, misfits, []);
    const { code, message } = unfinishedRun(session, desired.name, holderOf(holder));
    return driftOf(host, desired, seen, misfits, [{ code, message }]);
  });
  const undeclared = inventory.names
    .filter((group) => !known.includes(group))
    .map((group): DriftNote => ({
      host,
      group,
      code: 'undeclared-group',
      message: `${group} is on the host and is not declared.`,
    }));
  const notes = [...groups.flatMap(({ desired, before }) => grownLuns(host, desired, before)), ...undeclared];
  return { groups, notes, problems: inventory.problems };
}
