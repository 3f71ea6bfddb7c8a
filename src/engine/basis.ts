import type { VolumeGroup } from '../model/observed.js';
import type { GroupPlan } from '../model/plan.js';
import { commandLine } from '../model/shell.js';

/** The facts about a group that any plan for it rests on. */
export function groupBasis(identity: string, group: VolumeGroup | null): Record<string, string> {
  if (!group) return { host: identity, group: 'absent' };
  const basis: Record<string, string> = { host: identity, group: 'present' };
  const settings = {
    version: group.version,
    activation: group.activation,
    health: group.health,
    'extent size (MiB)': group.extentSizeMiB,
    'maximum size (MiB)': group.maxSizeMiB,
    maxPhysicalVolumes: group.maxPhysicalVolumes,
    maxLogicalVolumes: group.maxLogicalVolumes,
    maxExtentsPerVolume: group.maxExtentsPerVolume,
  };
  for (const [name, value] of Object.entries(settings)) basis[name] = String(value);
  for (const disk of group.physicalVolumes) {
    basis[`disk ${disk.path}`] = `${disk.totalExtents} extents, ${disk.freeExtents} free, LUN of ${disk.sizeMiB} MiB`;
  }
  for (const volume of group.logicalVolumes) {
    basis[`volume ${volume.name}`] = `${volume.extents} extents, mounted on ${volume.mount ?? 'nothing'}`;
  }
  return basis;
}

/** How a fresh plan departs from the one that was reviewed; empty when it is the same. */
export function departures(reviewed: Pick<GroupPlan, 'basis' | 'steps'>, fresh: GroupPlan): string[] {
  const facts = [...new Set([...Object.keys(reviewed.basis), ...Object.keys(fresh.basis)])]
    .filter((name) => reviewed.basis[name] !== fresh.basis[name])
    .map((name) => `${name}: was ${reviewed.basis[name] ?? 'not there'}; now ${fresh.basis[name] ?? 'not there'}`);
  if (facts.length > 0) return facts;

  const shape = (step: GroupPlan['steps'][number] | undefined): string =>
    JSON.stringify([step?.action, step?.command, step?.input, step?.cwd]);
  const show = (step: GroupPlan['steps'][number] | undefined): string => (step ? commandLine(step.command) : 'no step');
  for (let index = 0; index < Math.max(reviewed.steps.length, fresh.steps.length); index++) {
    const [was, now] = [reviewed.steps[index], fresh.steps[index]];
    if (shape(was) !== shape(now)) return [`step ${index + 1}: was ${show(was)}; now ${show(now)}`];
  }
  return [];
}
