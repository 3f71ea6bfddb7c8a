import type { DesiredDisk, DesiredGroup, Version } from '../../model/desired.js';
import type { Problem, Warning } from '../../model/errors.js';
import type { ExtentRun } from '../../model/observed.js';
import type { Policy } from '../read/displays.js';
import type { DiskGroups, VgraRoom } from '../read/tables.js';
import type { Limits } from '../rules/vgra.js';
import type { ChangeAction, Intention } from '../steps/actions.js';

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

/** A group as the steps planned so far would leave it. */
export interface Draft {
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
  objection(action: ChangeAction, draft: Draft): Problem | null;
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

type AddProblem = (when: unknown, code: string, message: string, remedy: string, field?: string) => void;

/** Collects problems from checks that do not depend on each other, so that all are reported together. */
export function collect(check: (add: AddProblem) => void): Problem[] {
  const problems: Problem[] = [];
  check((when, code, message, remedy, field) => {
    if (when) problems.push({ code, message, remedy, ...(field && { field }) });
  });
  return problems;
}

export function intend(draft: Draft, goal: Goal, action: ChangeAction, reason: string): void {
  const objection = goal.objection(action, draft);
  if (objection) throw new Blocked(objection);
  draft.intentions = [...draft.intentions, { action, reason }];
}

export function warn(draft: Draft, code: string, message: string): void {
  if (!draft.warnings.some((warning) => warning.message === message))
    draft.warnings = [...draft.warnings, { code, message }];
}

/** Runs `work`; if it is blocked, puts the draft back as it was and answers why. */
export function attempt(draft: Draft, work: () => void): Blocked | null {
  const saved = { ...draft };
  const disks = draft.disks.map((disk) => [disk, { ...disk }] as const);
  try {
    work();
    return null;
  } catch (error) {
    if (!(error instanceof Blocked)) throw error;
    Object.assign(draft, saved);
    for (const [disk, fields] of disks) Object.assign(disk, fields);
    return error;
  }
}

/** The disk's extents in use; `null` only for a paste. */
export function runsOf(goal: Goal, disk: Disk): readonly ExtentRun[] | null {
  if (disk.used === 0) return [];
  if (disk.runs === null && goal.canReadMore) throw new NeedsFacts('maps');
  return disk.runs;
}

export function diskGroupsIn(draft: Draft): DiskGroups {
  const groups = new Map<string, string[]>();
  for (const { group, path } of draft.disks)
    if (group !== null) groups.set(group, [...(groups.get(group) ?? []), path]);
  return Object.fromEntries(groups);
}
