import { CONSENTS, type Consent } from '../model/desired.js';
import type { Problem } from '../model/errors.js';
import { sum } from '../model/lists.js';
import { partsOf, type GroupPlan, type Outage, type Step } from '../model/plan.js';
import type { Drift, GroupDrift } from '../model/reports.js';
import { describeSize } from '../model/size.js';
import { diffLines } from './text/diff.js';
import { count, tally, type Lines } from './text/layout.js';
import { PLAIN } from './view.js';

// What all views of a plan or of drift say alike, whatever their markup.

/** Worst first. A `degraded` group is as declared; with changes it would be blocked. */
export const FATES = ['unreadable', 'blocked', 'to remove', 'to change', 'to create', 'degraded', 'in sync'] as const;
export type Fate = (typeof FATES)[number];

export const DRIFT_STATES = ['unreadable', 'degraded', 'drifted', 'in sync'] as const;
export type DriftState = (typeof DRIFT_STATES)[number];

export function fateOf({ status, changes, before }: GroupPlan): Fate {
  if (status === 'in-sync') return before?.health === 'degraded' ? 'degraded' : 'in sync';
  if (status !== 'changes') return status;
  if (changes.some(({ kind }) => kind === 'create-group')) return 'to create';
  return changes.some(({ kind }) => kind === 'remove-group') ? 'to remove' : 'to change';
}

export function driftStateOf({ status, before }: GroupDrift): DriftState {
  if (status !== 'changes') return status === 'in-sync' ? 'in sync' : status;
  return before?.health === 'degraded' ? 'degraded' : 'drifted';
}

/** The headline of a plan's report. */
export function planVerdict(groups: readonly GroupPlan[]): string {
  const fates = groups.map(fateOf);
  if (groups.some(({ status }) => status !== 'in-sync')) return tally(FATES, fates);
  return fates.includes('degraded') ? `no changes, ${tally(['degraded'], fates)}` : 'no changes';
}

/** Such as `3 steps, moving 2 GiB`. */
export function workWords(steps: readonly Step[]): string {
  const movesMiB = sum(steps, (step) => step.movesMiB);
  return count(steps.length, 'step') + (movesMiB > 0 ? `, moving ${describeSize(movesMiB)}` : '');
}

export const isOneWay = ({ steps }: GroupPlan): boolean => steps.some((step) => step.oneWay);

/** Among groups that can go ahead, the one-way changes come first, then the outages. */
export function worstFirst(groups: readonly GroupPlan[]): GroupPlan[] {
  const rank = (group: GroupPlan): number =>
    FATES.indexOf(fateOf(group)) * 3 + (isOneWay(group) ? 0 : group.outage ? 1 : 2);
  return groups.toSorted((a, b) => rank(a) - rank(b));
}

export const stepsOf = (groups: readonly GroupPlan[]): Step[] => groups.flatMap((group) => group.steps);

export const missingConsents = (groups: readonly GroupPlan[]): Consent[] =>
  CONSENTS.filter((consent) => groups.some((group) => group.missing.includes(consent)));

export function outageWords({ mounts, services = [], groups }: Outage): string {
  const down = mounts.length > 0 ? `unmounts ${mounts.join(', ')}` : 'takes the volumes out of service';
  const stopped = services.length > 0 ? `, and stops ${services.join(', ')}, which will be running afterwards` : '';
  return `${down}${stopped}${groups ? ` (one outage for ${groups.join(', ')})` : ''}`;
}

/** Whether a shared outage goes on with a later group. */
export const outageGoesOn = ({ name, outage }: GroupPlan): boolean => (outage?.groups?.at(-1) ?? name) !== name;

/** Such as `2 steps before the outage, 5 during it, 1 after it`. */
export function partsWords(steps: readonly Step[]): string {
  if (!steps.some(({ outage }) => outage)) return count(steps.length, 'step');
  const parts = partsOf(steps);
  const [before = 0, during, after] = (['before', 'during', 'after'] as const).map(
    (part) => parts.filter((each) => each === part).length,
  );
  return `${count(before, 'step')} before the outage, ${during} during it, ${after} after it`;
}

/** The diff without colour: each line starts with `+`, `-` or a space. */
export function plainDiff(group: GroupDrift | GroupPlan): Lines {
  return diffLines(group, PLAIN);
}

const problemKey = (host: string, { code, message }: Problem): string => JSON.stringify([host, code, message]);

export interface SharedProblem {
  readonly host: string;
  readonly groups: readonly string[];
  readonly problem: Problem;
}

/** Each problem of a host once: an unreachable host gives the same one to all of its groups. */
export function sharedProblems(groups: readonly (GroupDrift | GroupPlan)[]): SharedProblem[] {
  const shared = new Map<string, SharedProblem>();
  for (const { host, name, blockers } of groups) {
    for (const problem of blockers) {
      const key = problemKey(host, problem);
      shared.set(key, { host, groups: [...(shared.get(key)?.groups ?? []), name], problem });
    }
  }
  return [...shared.values()];
}

/** The problems of hosts that none of their groups reports. */
export function hostProblems({ hosts, groups }: Drift): SharedProblem[] {
  const told = new Set(groups.flatMap(({ host, blockers }) => blockers.map((problem) => problemKey(host, problem))));
  return hosts.flatMap(({ name: host, problems }) =>
    problems
      .filter((problem) => !told.has(problemKey(host, problem)))
      .map((problem) => ({ host, groups: [], problem })),
  );
}
