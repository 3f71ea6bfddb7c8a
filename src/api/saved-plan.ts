import { isDeepStrictEqual } from 'node:util';
import { readText } from '../config/text.js';
import { lockOptions, verifyPlans } from '../engine/apply.js';
import { stateFacts } from '../engine/fingerprint.js';
import { cutAtOutage, finishedFirstPart, planOne, withConsents, type Planning } from '../engine/plan.js';
import type { FirstLook, Session } from '../engine/session.js';
import type { Config } from '../model/desired.js';
import type { Problem } from '../model/errors.js';
import type { GroupPlan, Plan } from '../model/plan.js';
import type { RunReport } from '../model/run.js';
import { applyReviewed } from './apply.js';
import { writeText } from './files.js';
import { requireLive, withFleet } from './fleet.js';
import { narrow } from './hosts.js';
import { LARGEST_PLAN } from './input.js';
import type { ApplyOptions, PlanOptions } from './options.js';
import { planningToApply } from './plan.js';
import { formatPlanFile, parsePlanFile, type SavedPlan } from './plan-file.js';

/** A saved plan, what is left of it to apply, and what stands in the way. */
type Verdict = readonly [GroupPlan, GroupPlan, readonly Problem[]];

/** Saves what `plan(config, options)` answered. */
export function savePlan(file: string, config: Config, plan: Plan, options: PlanOptions = {}): void {
  writeText(file, formatPlanFile(config, plan, options, file));
}

export function loadPlan(file: string): SavedPlan {
  return parsePlanFile(readText(file, LARGEST_PLAN), file);
}

function wrongHost({ host, basis }: GroupPlan, identity: string): Problem {
  return {
    code: 'wrong-host',
    message: `The plan was made for the host "${basis.host}", and ${host} is now "${identity}".`,
    remedy: "Check the host's address, and plan again.",
  };
}

/** The steps are the true ones, but a reviewer also went by what the plan said of them. */
function misdescribed(reviewed: GroupPlan, fresh: GroupPlan | undefined): Problem[] {
  const parts = (['changes', 'outage'] as const).filter(
    (part) => fresh && !isDeepStrictEqual(reviewed[part], fresh[part]),
  );
  const message = `The plan for ${reviewed.name} on ${reviewed.host} misstates its ${parts.join(' and ')}.`;
  return parts.length > 0 ? [{ code: 'plan-edited', message, remedy: 'Plan again, and review the new plan.' }] : [];
}

/**
 * A plan without the first part that the journal shows done. That part has changed the facts which the plan rested on,
 * so the present ones take their place, and only the remaining steps are compared.
 */
async function restOf(session: Session, plan: GroupPlan, planning: Planning): Promise<GroupPlan> {
  const { connection } = session;
  const done = connection.manager.beforeOutage?.(plan.steps) ?? plan.steps;
  const isWhole = plan.stepsLeft === undefined && done.length < plan.steps.length;
  const { commands, found } = (isWhole && (await finishedFirstPart(connection, plan.name))?.beginning) || {};
  if (!isDeepStrictEqual([commands, found], [done.map(({ command }) => command), stateFacts(plan.before)])) return plan;
  const { status, changes, before, basis } = await planOne(session, connection.read(), plan.desired, planning);
  if (status === 'unreadable') return plan;
  return withConsents({ ...plan, changes, before, basis, steps: plan.steps.slice(done.length) }, planning.allow ?? []);
}

async function judge(
  session: Session,
  look: FirstLook,
  plans: readonly GroupPlan[],
  planning: Planning,
): Promise<Verdict[]> {
  const { manager } = session.connection;
  // First, since planning again may run a review or activate a group, which a stranger must be spared.
  const { identity, problems } = await manager.inventory(look.reading);
  if (plans.some(({ basis }) => basis.host !== identity))
    return plans.map((plan) => [
      plan,
      plan,
      identity === '' && problems.length > 0 ? problems : [wrongHost(plan, identity)],
    ]);
  const left = new Map<GroupPlan, GroupPlan>();
  for (const plan of plans) {
    const rest = await restOf(session, plan, { ...planning, beforeOutage: false });
    left.set(plan, planning.beforeOutage ? cutAtOutage(manager, rest, planning.allow) : rest);
  }
  const { fresh, refusals } = await verifyPlans(session, [...left.values()], { ...planning, saved: true });
  return [...left].map(([plan, rest]) => {
    const isOwn = ({ name }: { readonly name: string }): boolean => name === plan.name;
    return [plan, rest, refusals.find(isOwn)?.problems ?? misdescribed(rest, fresh.find(isOwn))];
  });
}

/** Applies exactly what was reviewed, or nothing: every host is checked against the plan before any is changed. */
export async function applyPlan(
  saved: SavedPlan,
  given: Omit<ApplyOptions, 'review' | 'activateToRead' | 'shard'>,
): Promise<RunReport> {
  const allow = [...saved.options.allow, ...(given.allow ?? [])];
  const options = { ...given, ...saved.options, allow, saved: true, targets: [], shard: undefined };
  const targeted = narrow(plannedHosts(saved), { targets: given.targets });
  const chosen = new Set(targeted.flatMap((host) => host.volumeGroups.map(({ name }) => `${host.name}/${name}`)));
  const groups = saved.plan.groups
    .filter(({ host, name }) => chosen.has(`${host}/${name}`))
    .map((group) => withConsents(group, allow));
  const changing = (host: string): GroupPlan[] =>
    groups.filter((group) => group.host === host && group.status === 'changes');
  const hosts = saved.config.hosts.filter(({ name }) => changing(name).length > 0);

  return withFleet({ hosts }, options, async (fleet) => {
    const verdicts = await fleet.read<Verdict[]>(
      async (session, look) => {
        requireLive(session);
        if (look.holder.state === 'alive') await session.lock.awaitFree(lockOptions(session, options));
        return judge(
          session,
          look,
          changing(session.connection.declared.name),
          planningToApply(fleet, session, options, 'planner'),
        );
      },
      (host, problems) => changing(host.name).map((plan) => [plan, plan, problems]),
      () => true,
    );
    const rests = new Map(verdicts.flat().map(([plan, rest]) => [plan, rest]));
    const stale = new Map(verdicts.flat().map(([, rest, problems]) => [rest, problems]));
    return applyReviewed(fleet, { format: 1, groups: groups.map((plan) => rests.get(plan) ?? plan) }, options, stale);
  });
}

/** A plan's hosts with only the groups that it covers. The file also declares their neighbours. */
export function plannedHosts({ config, plan }: SavedPlan): Config {
  return { hosts: narrow(config, { targets: plan.groups.map(({ host, name }) => `${host}/${name}`) }) };
}
