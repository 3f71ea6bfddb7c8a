import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { readText } from '../config/text.js';
import { lockOptions, verifyPlans } from '../engine/apply.js';
import { awaitLock } from '../engine/lock.js';
import { withConsents } from '../engine/plan.js';
import type { Config } from '../model/desired.js';
import { fail, type Problem } from '../model/errors.js';
import type { GroupPlan, Plan } from '../model/plan.js';
import type { RunReport } from '../model/run.js';
import { applyReviewed } from './apply.js';
import { requireLive, withFleet } from './fleet.js';
import { narrow } from './hosts.js';
import type { ApplyOptions, PlanOptions } from './options.js';
import { formatPlanFile, parsePlanFile, type SavedPlan } from './plan-file.js';
import { planningFor } from './plan.js';

const LARGEST_PLAN_BYTES = 256 * 1024 ** 2;

/** Saves what `plan(config, options)` answered. */
export function savePlan(file: string, config: Config, plan: Plan, options: PlanOptions = {}): void {
  const text = formatPlanFile(config, plan, options, resolve(file));
  const partial = `${file}.${process.pid}.part`;
  try {
    writeFileSync(partial, text);
    renameSync(partial, file);
  } catch (error) {
    rmSync(partial, { force: true });
    const cause = (error as NodeJS.ErrnoException).code ?? String(error);
    fail(
      'file-not-writable',
      `${file} could not be written (${cause}).`,
      'Name a file in a directory that exists and is writable.',
    );
  }
}

export function loadPlan(file: string): SavedPlan {
  return parsePlanFile(readText(file, { maxBytes: LARGEST_PLAN_BYTES }), resolve(file));
}

/** Applies exactly what was reviewed, or nothing: every host is checked against the plan before any is changed. */
export async function applyPlan(
  saved: SavedPlan,
  given: Omit<ApplyOptions, 'review' | 'activateToRead'>,
): Promise<RunReport> {
  const options = { ...given, ...saved.options, allow: [...saved.options.allow, ...(given.allow ?? [])], saved: true };
  const chosen = new Set(narrow(saved.config, options).flatMap((host) => host.volumeGroups));
  const groups = saved.plan.groups
    .filter(({ desired }) => chosen.has(desired))
    .map((group) => withConsents(group, options.allow));
  const changing = (host: string): GroupPlan[] =>
    groups.filter((group) => group.host === host && group.status === 'changes');
  const hosts = saved.config.hosts.filter(({ name }) => changing(name).length > 0);

  return withFleet({ hosts }, { ...options, targets: [], shard: undefined }, async (fleet) => {
    const refusals = await fleet.read<(readonly [GroupPlan, readonly Problem[]])[]>(
      async (session, look) => {
        requireLive(session);
        if (look.holder.state === 'alive') await awaitLock(session, lockOptions(session, options));
        const plans = changing(session.declared.name);
        const { refusals: found } = await verifyPlans(session, plans, {
          ...options,
          ...planningFor(fleet, session, options, 'planner'),
        });
        return plans.map((plan) => [plan, found.find(({ name }) => name === plan.name)?.problems ?? []]);
      },
      (host, problems) => changing(host.name).map((plan) => [plan, problems]),
      () => true,
    );
    return applyReviewed(fleet, { format: 1, groups }, options, new Map(refusals.flat()));
  });
}
