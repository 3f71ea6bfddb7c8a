// Groups that share a service share one outage: it is stopped once, the groups take turns, and it is started once.
import type { Problem } from '../model/errors.js';
import type { GroupPlan, Step } from '../model/plan.js';
import type { GroupResult } from '../model/run.js';
import type { VolumeManager } from './manager.js';
import type { Halt, StepRunner } from './runner.js';

const servicesOf = ({ outage }: GroupPlan): readonly string[] => outage?.services ?? [];

/** The plans in sets that are joined by services, directly or by way of another plan. Order is kept. */
export function joinedByServices<P extends GroupPlan>(plans: readonly P[]): P[][] {
  const sets: P[][] = [];
  for (const plan of plans) {
    if (sets.some((set) => set.includes(plan))) continue;
    const joined = new Set([plan]);
    for (const member of joined)
      for (const other of plans)
        if (servicesOf(other).some((name) => servicesOf(member).includes(name))) joined.add(other);
    sets.push(plans.filter((each) => joined.has(each)));
  }
  return sets;
}

/** One order of stopping that keeps the order of every list; `null` if they contradict each other. */
function inOneOrder(lists: readonly (readonly string[])[]): string[] | null {
  const next = lists.flat().find((name) => lists.every((list) => list.indexOf(name) <= 0));
  if (next === undefined) return lists.flat().length === 0 ? [] : null;
  const rest = inOneOrder(lists.map((list) => list.filter((name) => name !== next)));
  return rest && [next, ...rest];
}

function share(manager: VolumeManager, plans: readonly GroupPlan[]): readonly GroupPlan[] {
  if (plans.length === 1 || !manager.shareOutage) return plans;
  const groups = plans.map(({ name }) => name);
  const services = inOneOrder(plans.map(servicesOf));
  if (!services) {
    const message = `${groups.join(', ')} share an outage, and list their services in orders that contradict each other.`;
    const blockers = [{ code: 'services-order', message, remedy: 'List them in the same order.', field: 'services' }];
    const nothing = { steps: [], needs: [], missing: [], outage: null, after: null };
    return plans.map((plan) => ({ ...plan, ...nothing, status: 'blocked', blockers }));
  }
  const steps = manager.shareOutage(
    plans.map((plan) => plan.steps),
    services,
  );
  return plans.map((plan, at) => ({
    ...plan,
    steps: steps[at] ?? [],
    outage: { mounts: plan.outage?.mounts ?? [], services, groups },
  }));
}

export function shareOutages(manager: VolumeManager, plans: readonly GroupPlan[]): GroupPlan[] {
  const shared = joinedByServices(plans).flatMap((set) => share(manager, set));
  return plans.flatMap((plan) => shared.filter(({ name }) => name === plan.name));
}

/** A group's run that has begun. */
export interface Member {
  readonly plan: GroupPlan;
  readonly run: {
    begin(steps: readonly Step[]): StepRunner;
    applyPart(part: () => Promise<Halt | null>): Promise<GroupResult | null>;
    finishApply(rest: () => Promise<Halt | null>): Promise<GroupResult>;
  };
}

function becauseOf({ name, outcome }: GroupResult): Halt {
  const isOpen = outcome === 'unfinished';
  const problem: Problem = {
    code: 'outage-shared',
    message: `The run of ${name}, which shares this outage, ${isOpen ? 'is unfinished' : 'has failed'}.`,
    remedy: isOpen ? 'Run vgform resume or vgform rollback for all these groups.' : 'Mend that, and plan again.',
  };
  return { why: isOpen ? 'held' : 'failed', problems: [problem] };
}

/**
 * Runs all steps before the outage, then each group's steps in it, then the rest. The plan shows the services' start
 * in the last group, where a reader meets it in time. The first group runs it, since its journal has their stop.
 */
export async function applyTogether(manager: VolumeManager, members: readonly Member[]): Promise<GroupResult[]> {
  const isStart = ({ action }: Step): boolean => manager.steps.handling?.(action).service === 'start';
  const starts = members.flatMap(({ plan }) => plan.steps.filter(isStart));
  const turns = members.map(({ plan, run }, at) => {
    const steps = plan.steps.filter((step) => !isStart(step));
    const [before, during] = [steps.findIndex(({ outage }) => outage), steps.findLastIndex(({ outage }) => outage) + 1];
    const runner = run.begin(at === 0 ? steps.toSpliced(during, 0, ...starts) : steps);
    return { run, runner, before, during, result: null as GroupResult | null };
  });
  type Turn = (typeof turns)[number];

  /** A failure ends the runs that have not had their outage. An unfinished run leaves all open, for one recovery. */
  async function take(turn: Turn, part: () => Promise<Halt | null>, afterFailure = false): Promise<void> {
    const results = turns.flatMap(({ result }) => result ?? []);
    const cause = results.find(({ outcome }) => outcome === 'unfinished') ?? (afterFailure ? undefined : results[0]);
    turn.result ??= await turn.run.applyPart(cause ? async () => becauseOf(cause) : part);
  }

  const [first, ...others] = turns;
  if (!first) return [];
  for (const turn of turns) await take(turn, () => turn.runner.run(turn.before));
  for (const turn of others) await take(turn, () => turn.runner.preview());
  for (const turn of turns) await take(turn, () => turn.runner.run(turn.during));
  await take(first, () => first.runner.run(first.during + starts.length), true);
  for (const turn of turns) {
    await take(turn, () => turn.runner.run(), true);
    turn.result ??= await turn.run.finishApply(async () => null);
  }
  return turns.flatMap(({ result }) => result ?? []);
}
