import { problemsOf, type Problem } from '../model/errors.js';
import type { GroupOnHost, GroupPlan } from '../model/plan.js';
import type { GroupResult, Outcome, RunEvent } from '../model/run.js';
import { isOutOfTouch } from './connection.js';
import { departures, stateFacts } from './fingerprint.js';
import { Journal, runDirectory } from './journal.js';
import type { Beginning } from './journal-format.js';
import { unfinishedRun, whoAmI, type LockOptions } from './lock.js';
import type { Reading } from './manager.js';
import { openRuns } from './open-runs.js';
import { planOne, type Planning } from './plan.js';
import { GroupRun, missingConsents } from './run.js';
import { noteRun } from './run-order.js';
import type { RunContext } from './runner.js';
import type { Session } from './session.js';

export interface Running {
  readonly lockTimeoutMs?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly onEvent?: ((event: RunEvent) => void) | undefined;
}

export interface Applying extends Running, Planning {
  readonly run: string;
  readonly keepGoing?: boolean | undefined;
  /** A saved plan is good for one apply; a declaration that another runner has just met is simply met. */
  readonly saved?: boolean;
}

/** A fresh plan with its reading. The checkpoint is taken from the same one, so that no later work of others is in it. */
type Verified = GroupPlan & { readonly reading: Reading };

type Verifying = Planning & Pick<Applying, 'saved'>;

export function resultOf(
  { host, name }: GroupOnHost,
  outcome: Outcome,
  problems: readonly Problem[] = [],
): GroupResult {
  return { host, name, run: null, outcome, problems, warnings: [], remaining: [], present: null };
}

export function contextFor(session: Session, group: string, options: Running): RunContext {
  const host = session.connection.declared.name;
  return { ...session, signal: options.signal, emit: (event) => options.onEvent?.({ host, group, ...event }) };
}

export function lockOptions(session: Session, options: Running): LockOptions {
  const host = session.connection.declared.name;
  return {
    timeoutMs: options.lockTimeoutMs,
    signal: options.signal,
    onWait: (holder) => options.onEvent?.({ host, group: null, type: 'waiting-for-lock', holder }),
  };
}

export const isMet = (outcome: Outcome): boolean => outcome === 'applied' || outcome === 'unchanged';

/** Everything that stands between a plan and its first write. */
export function obstacles(plan: GroupPlan): Problem[] {
  return [...plan.blockers, ...(plan.missing.length > 0 ? [missingConsents(plan.name, plan.missing)] : [])];
}

/** Plans again under the lock. What runs is this fresh plan, and only if it is the reviewed one. */
async function replan(session: Session, reviewed: GroupPlan, options: Verifying): Promise<Verified | Problem[]> {
  const { connection } = session;
  if ((await openRuns(connection)).includes(reviewed.name)) return [unfinishedRun(connection, reviewed.name, null)];
  const reading = connection.read();
  const fresh = await planOne(session, reading, reviewed.desired, options);
  if (fresh.status === 'unreadable') return obstacles(fresh);
  const where = `${reviewed.name} on ${reviewed.host}`;
  if (reviewed.basis.host !== fresh.basis.host) {
    const message = `The plan for ${where} was made for the host "${reviewed.basis.host}", and this is "${fresh.basis.host}".`;
    return [{ code: 'wrong-host', message, remedy: "Check the host's address, and plan again." }];
  }
  if (fresh.status === 'in-sync' && reviewed.status === 'changes') {
    if (!options.saved) return { ...fresh, reading };
    const message = `${where} is as declared already: the plan has been applied, or the change was made by other means.`;
    return [{ code: 'already-applied', message, remedy: 'There is nothing to do. Plan again for later changes.' }];
  }
  const differences = departures(
    fresh.status === 'blocked' ? { steps: [], basis: pick(reviewed.basis, fresh.basis) } : reviewed,
    fresh,
  );
  const message = `${where} has changed since the plan was made:\n${differences.join('\n')}`;
  const stale =
    differences.length > 0 ? [{ code: 'stale-plan', message, remedy: 'Plan again, and review the new plan.' }] : [];
  const problems = [...stale, ...obstacles(fresh)];
  return problems.length > 0 ? problems : { ...fresh, reading };
}

/** A blocked plan has only the group's own facts to compare. */
function pick(basis: GroupPlan['basis'], like: GroupPlan['basis']): GroupPlan['basis'] {
  return Object.fromEntries(Object.entries(basis).filter(([name]) => name in like));
}

async function applyGroup(session: Session, plan: Verified, options: Applying): Promise<GroupResult> {
  if (plan.status === 'in-sync') return resultOf(plan, 'unchanged');
  const { connection } = session;
  const { manager } = connection;
  const { position: _position, ...desired } = plan.desired;
  const directory = runDirectory(connection, options.run, plan.name);
  await connection.store({ op: 'mkdir', path: directory });
  const saved = await connection.saveCopies(plan.reading, (now) =>
    manager.checkpoint(now, desired, `${directory}/checkpoint`),
  );
  await noteRun(connection, plan.name, options.run);
  const beginning: Beginning = {
    type: 'begin',
    format: 1,
    run: options.run,
    who: whoAmI(),
    system: manager.system,
    desired,
    consents: [...new Set([...desired.allow, ...(options.allow ?? [])])],
    checkpoint: saved.data,
    found: stateFacts(plan.before),
    commands: plan.steps.map((step) => step.command),
  };
  try {
    return await new GroupRun(
      contextFor(session, plan.name, options),
      await Journal.begin(connection, beginning),
    ).apply(plan.steps);
  } catch (error) {
    // The journal may have reached the host, and then the run is open.
    if (!isOutOfTouch(error)) throw error;
    return { ...resultOf(plan, 'unfinished', error.problems), run: options.run, remaining: plan.steps };
  }
}

/** Runs `work`, and turns an expected failure before the run's first step into a refusal. */
export async function refusing(
  groups: readonly GroupOnHost[],
  work: () => Promise<GroupResult[]>,
): Promise<GroupResult[]> {
  try {
    return await work();
  } catch (error) {
    const problems = problemsOf(error);
    return groups.map((group, index) =>
      index === 0 ? resultOf(group, 'refused', problems) : resultOf(group, 'skipped'),
    );
  }
}

/** The refusals of those plans that no longer hold, or the fresh plans if all do. */
export async function verifyPlans(
  session: Session,
  plans: readonly GroupPlan[],
  options: Verifying,
): Promise<{ fresh: Verified[]; refusals: GroupResult[] }> {
  const fresh: Verified[] = [];
  const refusals: GroupResult[] = [];
  for (const plan of plans) {
    const verdict = await replan(session, plan, options);
    if (Array.isArray(verdict)) refusals.push(resultOf(plan, 'refused', verdict));
    else fresh.push(verdict);
  }
  return { fresh, refusals };
}

/** Applies reviewed plans for one host's groups, one run for each. */
export function applyHost(session: Session, plans: readonly GroupPlan[], options: Applying): Promise<GroupResult[]> {
  return refusing(plans, () =>
    session.lock.hold(lockOptions(session, options), async () => {
      const { fresh, refusals } = await verifyPlans(session, plans, options);
      if (refusals.length > 0) return [...refusals, ...fresh.map((plan) => resultOf(plan, 'skipped'))];

      const results: GroupResult[] = [];
      for (const [index, plan] of fresh.entries()) {
        const stops = results.some(
          ({ outcome }) => outcome === 'unfinished' || (!isMet(outcome) && !options.keepGoing),
        );
        if (stops || options.signal?.aborted) {
          results.push(resultOf(plan, 'skipped'));
          continue;
        }
        const applied = await refusing([plan], async () => {
          // The groups before it may have taken hours.
          const verdict = index === 0 ? plan : await replan(session, plan, options);
          return [
            Array.isArray(verdict) ? resultOf(plan, 'refused', verdict) : await applyGroup(session, verdict, options),
          ];
        });
        results.push(...applied);
      }
      return results;
    }),
  );
}
