import { applyHost, isMet, lockOptions, notBegun, obstacles, resultOf, type Applying } from '../engine/apply.js';
import { newRunId } from '../engine/journal.js';
import { planHost } from '../engine/plan.js';
import { DECLINED } from '../engine/run.js';
import { openSession } from '../engine/session.js';
import type { Config } from '../model/desired.js';
import type { Problem } from '../model/errors.js';
import type { GroupPlan, Plan } from '../model/plan.js';
import type { GroupResult, RunReport } from '../model/run.js';
import { requireLive, withFleet, type Fleet } from './fleet.js';
import { requireDeclared } from './hosts.js';
import type { ApplyOptions } from './options.js';
import { planningToApply, unreadablePlans } from './plan.js';

const hasSteps = (group: GroupPlan): boolean => group.steps.length > 0;

export function reportOf(groups: readonly GroupResult[], succeeded: readonly GroupResult['outcome'][]): RunReport {
  const done = groups.every(
    ({ outcome, problems }) => outcome === 'unchanged' || (succeeded.includes(outcome) && problems.length === 0),
  );
  const result = groups.some(({ outcome }) => outcome === 'unfinished') ? 'needs-recovery' : done ? 'done' : 'failed';
  return { format: 1, result, groups };
}

/** Refuses, asks, then applies host by host. Each host is planned again under its lock, and must give the same plan. */
export async function applyReviewed(
  fleet: Fleet,
  plan: Plan,
  options: ApplyOptions & Pick<Applying, 'saved'>,
  stale: ReadonlyMap<GroupPlan, readonly Problem[]> = new Map(),
): Promise<RunReport> {
  options.onPlan?.(plan);
  const results = new Map(plan.groups.map((group) => [group, notBegun(group)]));
  const report = (): RunReport => reportOf([...results.values()], ['applied']);
  const problemsOf = (group: GroupPlan): readonly Problem[] =>
    stale.get(group)?.length ? (stale.get(group) ?? []) : obstacles(group);
  const refused = plan.groups.filter((group) => problemsOf(group).length > 0);
  for (const group of refused) results.set(group, resultOf(group, 'refused', problemsOf(group)));
  const ready = plan.groups.filter((group) => hasSteps(group) && !refused.includes(group));
  const [first] = ready;
  if (!first || (refused.length > 0 && !options.keepGoing)) return report();
  if (!(await options.approve(plan))) {
    results.set(first, resultOf(first, 'refused', [DECLINED]));
    return report();
  }

  const run = newRunId();
  for (const host of fleet.hosts) {
    const groups = ready.filter((group) => group.host === host.name);
    if (groups.length === 0 || options.signal?.aborted) continue;
    const session = fleet.session(host);
    const outcomes = await applyHost(session, groups, {
      ...options,
      ...planningToApply(fleet, session, options, 'planner'),
      run,
    });
    await fleet.hangUp(host);
    for (const group of groups) results.set(group, outcomes.find(({ name }) => name === group.name) ?? notBegun(group));
    if (!options.keepGoing && outcomes.some(({ outcome }) => !isMet(outcome))) break;
  }
  return report();
}

/** Plans, asks, and applies. A failed step is rolled back. */
export async function apply(config: Config, options: ApplyOptions): Promise<RunReport> {
  requireDeclared(config, options.targets);
  return withFleet(config, options, async (fleet) => {
    const groups = await fleet.read(
      async (session, look) => {
        requireLive(session);
        // What another runner is changing is not worth planning.
        const waits = look.holder.state === 'alive';
        if (waits) await session.lock.awaitFree(lockOptions(session, options));
        return planHost(
          session,
          waits ? await openSession(session) : look,
          planningToApply(fleet, session, options, 'all'),
        );
      },
      unreadablePlans,
      (plans) => plans.some(hasSteps),
    );
    return applyReviewed(fleet, { format: 1, groups: groups.flat() }, options);
  });
}
