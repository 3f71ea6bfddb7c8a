import { degradedWarnings } from '../lvm/findings.js';
import type { DesiredGroup } from '../model/desired.js';
import type { Problem, Warning } from '../model/errors.js';
import type { VolumeGroup } from '../model/observed.js';
import type { Change } from '../model/plan.js';
import type { DriftNote, GroupDrift } from '../model/reports.js';
import { describeSize } from '../model/size.js';
import { HostConnection } from './connection.js';
import { diffGroup } from './diff.js';
import { holderOf, unfinishedRun } from './lock.js';
import type { DriftFacts, Inventory, Observation, Reading, VolumeManager } from './manager.js';
import { openRuns } from './open-runs.js';
import { notKnown } from './plan.js';
import type { FirstLook } from './session.js';

const DEGRADED: Change = { kind: 'modify-group', field: 'health', from: 'degraded', to: 'ok' };

function driftOf(
  host: string,
  desired: DesiredGroup,
  seen: Observation,
  platformErrors: readonly Problem[],
  warnings: readonly Warning[],
): GroupDrift {
  const before = seen.group;
  const base = { host, name: desired.name, desired, before, warnings };
  if (platformErrors.length > 0) return { ...base, status: 'unreadable', changes: [], blockers: platformErrors };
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

async function look(manager: VolumeManager, reading: Reading, declared: readonly DesiredGroup[]): Promise<DriftFacts> {
  const quickRead = await manager.quickRead?.(reading, declared);
  if (quickRead) return quickRead;
  const [inventory, ...groups] = await Promise.all([
    manager.inventory(reading),
    ...declared.map(async (desired) => {
      const [seen, platformErrors] = await Promise.all([
        manager.observe(reading, desired.name, desired),
        manager.platformErrors(reading, desired),
      ]);
      return { desired, seen, platformErrors };
    }),
  ]);
  return { inventory, groups };
}

/** Differences alone: nothing here reviews, locks or writes. `known` are all the groups declared for the host. */
export async function hostDrift(
  connection: HostConnection,
  { reading, journalEnds, holder }: FirstLook,
  known: readonly string[],
): Promise<{ groups: GroupDrift[]; notes: DriftNote[]; problems: Inventory['problems'] }> {
  const { manager } = connection;
  const { name: host, volumeGroups } = connection.declared;
  const [{ inventory, groups: observed }, open] = await Promise.all([
    look(manager, reading, volumeGroups),
    openRuns(connection, journalEnds),
  ]);
  const groups = observed.map(({ desired, seen, platformErrors }) => {
    if (!open.includes(desired.name)) return driftOf(host, desired, seen, platformErrors, []);
    const { code, message } = unfinishedRun(connection, desired.name, holderOf(holder));
    return driftOf(host, desired, seen, platformErrors, [{ code, message }]);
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
