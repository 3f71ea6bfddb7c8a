import type { Version } from '../../model/desired.js';
import { wholeExtents } from '../../model/size.js';
import type { ExtentMaps } from '../read/disks.js';
import type { Policy } from '../read/displays.js';
import { identify, pathsOf } from '../read/group.js';
import type { VgraRoom } from '../read/tables.js';
import { DEFAULT_LIMITS, LIMIT_FIELDS, MOST_EXTENTS_PER_DISK, newDataStartKiB, type Limits } from '../rules/vgra.js';
import type { NewGroup } from '../steps/actions.js';
import { declaredExtents } from './capacity.js';
import { predatesMarch2008, type Member, type PlanInput } from './input.js';
import { asMember } from './membership.js';
import type { Disk, Goal, PlanSoFar } from './plan-so-far.js';
import { refusalOf } from './refusals.js';

/** The facts that are read only when planning turns out to need them. */
export interface CostlyFacts {
  readonly maps?: ExtentMaps | null;
  readonly policies?: ReadonlyMap<string, Policy | null>;
  readonly rooms?: ReadonlyMap<string, VgraRoom>;
}

function diskOf({ disk, details, want }: Member, { facts, request, group }: PlanInput, costly: CostlyFacts): Disk {
  const used = disk.totalExtents - disk.freeExtents;
  return {
    path: disk.path,
    want,
    leaving: want === null && request.desired.physicalVolumes !== undefined,
    isNew: false,
    recordedMiB: disk.totalExtents * (group?.display.extentMiB ?? 0) + (details.dataStartKiB ?? 1) / 1024,
    prepared: false,
    badBlocks: Boolean(details.relocatedBlocks),
    sizeMiB: details.sizeMiB,
    alternatePaths: disk.alternatePaths,
    dataStartKiB: details.dataStartKiB,
    room: costly.rooms?.get(disk.path) ?? null,
    extents: disk.totalExtents,
    slack: 0,
    used,
    runs: used === 0 ? [] : (costly.maps?.get(disk.path) ?? null),
    bootable: details.bootable,
    allocatable: details.allocatable,
    spare: disk.spare,
    group: identify(facts, pathsOf(disk)).group,
  };
}

/** The group before any step: as it is, or with `settings` as vgcreate will make it. It is to end as `target`. */
export function startPlan(input: PlanInput, costly: CostlyFacts, target: Version, settings?: NewGroup): PlanSoFar {
  const { group, members, candidates } = input;
  const extentMiB = settings?.extentMiB ?? group?.display.extentMiB ?? 0;
  const disks = members.map((member) => diskOf(member, input, costly));
  const overheads = disks.flatMap(({ sizeMiB, dataStartKiB, extents }) =>
    sizeMiB === null || dataStartKiB === null ? [] : [sizeMiB - dataStartKiB / 1024 - extents * extentMiB],
  );
  const version = settings?.version ?? group?.version ?? '1.0';
  const limits = settings && 'limits' in settings ? settings.limits : (group?.display.limits ?? DEFAULT_LIMITS);
  const shownMiB = version === '1.0' ? 0 : (group?.display.maxSizeMiB ?? 0);
  const maxSizeMiB = settings && 'maxSizeMiB' in settings ? settings.maxSizeMiB : shownMiB;
  const start = { extentMiB, version, limits, maxSizeMiB };
  const plan: PlanSoFar = {
    ...start,
    goal: goalOf(input, costly, start, target),
    migrated: false,
    overheadMiB: version !== '1.0' && overheads.length > 0 ? Math.min(...overheads) : null,
    disks,
    waiting: candidates,
    intentions: [],
    warnings: [],
  };
  return { ...plan, goal: { ...plan.goal, limits: finalLimits(plan) } };
}

/** An undeclared maxExtentsPerVolume rises as far as a declared size needs. */
function finalLimits(plan: PlanSoFar): Limits {
  const { desired, version } = plan.goal;
  const limits = {
    ...plan.limits,
    ...Object.fromEntries(
      LIMIT_FIELDS.flatMap((field) => (desired[field] === undefined ? [] : [[field, desired[field]]])),
    ),
  };
  if (version !== '1.0' || desired.maxExtentsPerVolume !== undefined) return limits;
  for (const disk of [...plan.disks, ...plan.waiting.map((newcomer) => asMember(plan, newcomer))]) {
    const losesBootArea = disk.bootable === true && disk.want?.bootable === false;
    if ((declaredExtents(plan, disk) ?? 0) <= plan.limits.maxExtentsPerVolume && !losesBootArea) continue;
    // vgmodify may lay the disk out anew, with the smallest header that there is.
    const extents = declaredExtents(plan, { ...disk, dataStartKiB: newDataStartKiB(DEFAULT_LIMITS, false) }) ?? 0;
    limits.maxExtentsPerVolume = Math.max(limits.maxExtentsPerVolume, Math.min(extents, MOST_EXTENTS_PER_DISK));
  }
  return limits;
}

type Start = Pick<PlanSoFar, 'extentMiB' | 'version' | 'limits' | 'maxSizeMiB'>;

function goalOf(input: PlanInput, costly: CostlyFacts, start: Start, version: Version): Goal {
  const { abilities, group, request, pasted } = input;
  const { desired } = request;
  const keepsMaxSize = start.version !== '1.0' ? start.maxSizeMiB : null;
  const system = abilities.systemVolumes.filter((volume) => volume.group === desired.name && volume.role !== 'swap');
  const snapshots = (group?.display.volumes ?? []).filter((volume) => volume.snapshot);
  const striped = predatesMarch2008(input)
    ? [...(costly.policies ?? [])].filter(([, policy]) => (policy?.stripes ?? 0) > 1)
    : [];
  return {
    desired,
    version,
    maxSizeMiB:
      version === '1.0'
        ? null
        : desired.maxSizeMiB === undefined
          ? keepsMaxSize
          : wholeExtents(desired.maxSizeMiB, start.extentMiB),
    limits: start.limits,
    policies: costly.policies ?? null,
    canReadMore: !pasted && costly.maps === undefined,
    pinned: new Map([
      ...system.map(
        ({ volume, role }) =>
          [volume, `it is the host's ${role} volume, whose place on the disk the system has on record`] as const,
      ),
      ...striped.map(([name]) => [name, "it is striped, which this host's pvmove cannot move"] as const),
      ...snapshots.map(({ name }) => [name, 'it is a snapshot'] as const),
    ]),
    onlineLimits: abilities.hasVgversion !== false,
    onlineGrowth: abilities.hasVgversion !== false || abilities.versions?.includes('2.1') === true,
    roomsAsked: costly.rooms !== undefined || group === null,
    roomy: false,
    lastResort: false,
    refusal: (action, now) => refusalOf(input, action, now),
  };
}
