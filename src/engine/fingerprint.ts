import { isDeepStrictEqual } from 'node:util';
import type { VolumeGroup } from '../model/observed.js';
import type { GroupPlan } from '../model/plan.js';
import { commandLine } from '../model/shell.js';

export type Facts = Readonly<Record<string, string>>;

/** What a rollback gives back: attributes, disks, activation, volumes and mounts, but not where extents lie. */
export function stateFacts(group: VolumeGroup | null): Facts {
  if (!group) return { group: 'absent' };
  const settings = {
    group: 'present',
    version: group.version,
    activation: group.activation,
    health: group.health,
    'extent size (MiB)': group.extentSizeMiB,
    'maximum size (MiB)': group.maxSizeMiB,
    maxPhysicalVolumes: group.maxPhysicalVolumes,
    maxLogicalVolumes: group.maxLogicalVolumes,
    maxExtentsPerVolume: group.maxExtentsPerVolume,
  };
  return Object.fromEntries([
    ...Object.entries(settings).map(([name, value]) => [name, String(value)] as const),
    ...group.physicalVolumes.map(({ path, totalExtents }) => [`disk ${path}`, `${totalExtents} extents`] as const),
    ...group.logicalVolumes.map(
      ({ name, extents, allocatedExtents, mount }) =>
        [
          `volume ${name}`,
          `${extents} extents (${allocatedExtents} with mirrors), mounted on ${mount ?? 'nothing'}`,
        ] as const,
    ),
  ]);
}

/** The facts about a group that any plan for it rests on. */
export function groupBasis(system: string, identity: string, group: VolumeGroup | null): Facts {
  const rooms = (group?.physicalVolumes ?? []).map(
    ({ path, freeExtents, sizeMiB }) =>
      [`room on ${path}`, `${freeExtents} free extents, LUN of ${sizeMiB} MiB`] as const,
  );
  return { system, host: identity, ...stateFacts(group), ...Object.fromEntries(rooms) };
}

export function changedFacts(was: Facts, now: Facts): string[] {
  return [...new Set([...Object.keys(was), ...Object.keys(now)])]
    .filter((name) => was[name] !== now[name])
    .map((name) => `${name}: was ${was[name] ?? 'not there'}; now ${now[name] ?? 'not there'}`);
}

/** How a fresh plan departs from the one that was reviewed; empty when it is the same. */
export function departures(reviewed: Pick<GroupPlan, 'basis' | 'steps'>, fresh: GroupPlan): string[] {
  const facts = changedFacts(reviewed.basis, fresh.basis);
  if (facts.length > 0) return facts;

  const shape = (step: GroupPlan['steps'][number] | undefined): string =>
    // A step's input may hold other groups' lines, and is built anew just before it runs.
    JSON.stringify([step?.action, step?.command, step?.cwd, step?.needs, step?.outage], (_, value: unknown) =>
      value === step?.input ? undefined : value,
    );
  const show = (step: GroupPlan['steps'][number] | undefined): string => (step ? commandLine(step.command) : 'no step');
  for (let index = 0; index < Math.max(reviewed.steps.length, fresh.steps.length); index++) {
    const [was, now] = [reviewed.steps[index], fresh.steps[index]];
    // A saved plan's keys may have been put in another order.
    if (isDeepStrictEqual(JSON.parse(shape(was)), JSON.parse(shape(now)))) continue;
    if (show(was) === show(now)) return [`step ${index + 1}: ${show(now)} has other details, consents or outage`];
    return [`step ${index + 1}: was ${show(was)}; now ${show(now)}`];
  }
  return [];
}
