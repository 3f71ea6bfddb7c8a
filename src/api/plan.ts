import { emptyPlan, planHost, type Planning } from '../engine/plan.js';
import type { Session } from '../engine/session.js';
import type { Config, DesiredHost } from '../model/desired.js';
import type { Problem } from '../model/errors.js';
import type { GroupPlan, Plan } from '../model/plan.js';
import { withFleet, type Fleet } from './fleet.js';
import { requireDeclared } from './hosts.js';
import type { PlanOptions } from './options.js';

export function planningFor(
  fleet: Fleet,
  session: Session,
  options: PlanOptions,
  reviews: Planning['reviews'],
): Planning {
  const declared = fleet.declaredFor(session);
  return {
    allow: options.allow,
    activateToRead: options.activateToRead,
    reviews: options.review === false ? 'none' : reviews,
    mustBeIdle: options.requireIdle ? 'always' : undefined,
    beforeOutage: options.beforeOutage,
    declared,
  };
}

/** An outage that is about to begin needs idle volumes, or services to stop. */
export function planningToApply(...given: Parameters<typeof planningFor>): Planning {
  const planning = planningFor(...given);
  return planning.mustBeIdle || planning.beforeOutage ? planning : { ...planning, mustBeIdle: 'without-services' };
}

export function unreadablePlans(host: DesiredHost, blockers: readonly Problem[]): GroupPlan[] {
  const status = ['locked', 'snapshot-read-only'].includes(blockers[0]?.code ?? '') ? 'blocked' : 'unreadable';
  return host.volumeGroups.map((desired) => ({ ...emptyPlan(host.name, desired), status, blockers }));
}

/** Reads the hosts and works out the steps to the declared state. It changes no group. */
export async function plan(config: Config, options: PlanOptions = {}): Promise<Plan> {
  requireDeclared(config, options.targets);
  return withFleet(config, options, async (fleet) => {
    const groups = await fleet.read(
      (session, look) => planHost(session, look, planningFor(fleet, session, options, 'all')),
      unreadablePlans,
    );
    return { format: 1, groups: groups.flat() };
  });
}
