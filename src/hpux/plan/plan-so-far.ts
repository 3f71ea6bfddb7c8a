import type { DesiredDisk, DesiredGroup, Version } from '../../model/desired.js';
import type { Problem, Warning } from '../../model/errors.js';
import type { ExtentRun } from '../../model/observed.js';
import type { Policy } from '../read/displays.js';
import type { DiskGroups, VgraRoom } from '../read/tables.js';
import type { Limits } from '../rules/vgra.js';
import type { ChangeAction, Intention } from '../steps/actions.js';
import { toDiskGroups } from '../steps/disk-groups.js';

/** A disk as the steps planned so far would leave it. */
export interface Disk {
  readonly path: string;
  readonly want: DesiredDisk | null;
  /** It is in the group and not in the declared list. */
  readonly leaving: boolean;
  readonly isNew: boolean;
  readonly sizeMiB: number | null;
  readonly badBlocks: boolean;
  alternatePaths: readonly string[];
  dataStartKiB: number | null;
  /** What the host says of its room for the VGRA. */
  room: VgraRoom | null;
  /** It has at least `extents`, and at most `extents + slack`: 2.x metadata is only estimated. */
  extents: number;
  slack: number;
  used: number;
  /** LVM has at least this much of the LUN on record. Where a limit caps the extents, that is more than they cover. */
  recordedMiB: number;
  /** This plan has prepared it to shrink. */
  prepared: boolean;
  /** `null` until the extent maps are read. */
  runs: readonly ExtentRun[] | null;
  bootable: boolean | null;
  allocatable: boolean | null;
  spare: boolean;
  group: string | null;
}

/** A declared disk that is not in the group yet. */
export interface Newcomer {
  readonly want: DesiredDisk;
  readonly sizeMiB: number | null;
  readonly labelled: boolean;
}

/** The steps planned so far, and the group as they would leave it. */
export interface PlanSoFar {
  goal: Goal;
  readonly extentMiB: number;
  version: Version;
  limits: Limits;
  /** For 2.x. After a migration it is the expected size, and `migrated` says that it is only that. */
  maxSizeMiB: number;
  migrated: boolean;
  /** What the group's own disks show that header and metadata take at most; void once the metadata changes. */
  overheadMiB: number | null;
  disks: readonly Disk[];
  waiting: readonly Newcomer[];
  intentions: readonly Intention[];
  warnings: readonly Warning[];
}

/** Where the group has to get to, and what the host allows on the way. */
export interface Goal {
  readonly desired: DesiredGroup;
  readonly version: Version;
  /** `null`: as it is, or as a migration makes it. */
  readonly maxSizeMiB: number | null;
  readonly limits: Limits;
  /** `null` until the extent maps are read. */
  readonly policies: ReadonlyMap<string, Policy | null> | null;
  /** False for a paste: the plan goes on without the missing facts, and says so. */
  readonly canReadMore: boolean;
  /** Volumes whose extents stay where they are, with the reason. */
  readonly pinned: ReadonlyMap<string, string>;
  readonly onlineLimits: boolean;
  readonly onlineGrowth: boolean;
  /** Whether the host has been asked for each disk's VGRA room, or cannot be. */
  readonly roomsAsked: boolean;
  /** A limit may be raised for a time, so that an old disk and its replacement are both in the group. */
  readonly roomy: boolean;
  /** No plain way was found: data may move twice, and copies of a non-strict mirror may share a disk. */
  readonly lastResort: boolean;
  /** Why the host would refuse this change whatever the layout. */
  refusal(action: ChangeAction, version: Version): Problem | null;
}

/** This way leads nowhere. */
export class Blocked extends Error {
  readonly problems: readonly Problem[];

  constructor(...problems: readonly Problem[]) {
    super(problems[0]?.message);
    this.problems = problems;
  }
}

/** Planning is pure, so a costly fact is asked for by starting over with it. */
export class NeedsFacts extends Error {
  constructor(readonly facts: 'maps' | 'rooms') {
    super(facts);
  }
}

export function block(code: string, message: string, remedy: string, field?: string): never {
  throw new Blocked({ code, message, remedy, ...(field && { field }) });
}

export function intend(plan: PlanSoFar, action: ChangeAction, reason: string): void {
  const refusal = plan.goal.refusal(action, plan.version);
  if (refusal) throw new Blocked(refusal);
  plan.intentions = [...plan.intentions, { action, reason }];
}

export function warn(plan: PlanSoFar, code: string, message: string): void {
  if (!plan.warnings.some((warning) => warning.message === message))
    plan.warnings = [...plan.warnings, { code, message }];
}

/** Runs `work`; if it is blocked, puts the planned group back as it was and answers why. */
export function attempt(plan: PlanSoFar, work: () => void): Blocked | null {
  const saved = { ...plan };
  const disks = plan.disks.map((disk) => [disk, { ...disk }] as const);
  try {
    work();
    return null;
  } catch (error) {
    if (!(error instanceof Blocked)) throw error;
    Object.assign(plan, saved);
    for (const [disk, fields] of disks) Object.assign(disk, fields);
    return error;
  }
}

/** The disk's extents in use; `null` only for a paste. */
export function runsOf(plan: PlanSoFar, disk: Disk): readonly ExtentRun[] | null {
  if (disk.used === 0) return [];
  if (disk.runs === null && plan.goal.canReadMore) throw new NeedsFacts('maps');
  return disk.runs;
}

export function diskGroupsIn(plan: PlanSoFar): DiskGroups {
  return toDiskGroups(plan.disks.flatMap(({ group, path }) => (group === null ? [] : [[group, path] as const])));
}
