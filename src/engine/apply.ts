import { problemsOf, type Problem } from '../model/errors.js';
import type { GroupOnHost, GroupPlan } from '../model/plan.js';
import type { GroupResult, Outcome, RunEvent } from '../model/run.js';
import type { RunContext } from './commands.js';
import { isOutOfTouch } from './connection.js';
import { departures, stateFacts } from './fingerprint.js';
import { Journal, runDirectory } from './journal.js';
import type { Beginning } from './journal-format.js';
import { unfinishedRun, whoAmI, type LockOptions } from './lock.js';
import type { Reading } from './manager.js';
import { openRuns } from './open-runs.js';
import { planOne, together, type Planning } from './plan.js';
import { GroupRun, missingConsents } from './run.js';
import { noteRun } from './run-order.js';
import type { Session } from './session.js';
import { applyTogether, joinedByServices, type Member } from './shared-outage.js';

export interface Running {
  readonly lockTimeoutMs?: number | undefined;
  readonly stopTimeoutMs?: number | undefined;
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

/** The result of a plan whose run has not begun. */
export function notBegun(plan: GroupPlan): GroupResult {
  const { status, steps, stepsLeft } = plan;
  if (status === 'in-sync') return resultOf(plan, 'unchanged');
  return stepsLeft && steps.length === 0 ? { ...resultOf(plan, 'unchanged'), stepsLeft } : resultOf(plan, 'skipped');
}

export function contextFor(session: Session, group: string, options: Running): RunContext {
  const host = session.connection.declared.name;
  const { signal, stopTimeoutMs } = options;
  return { ...session, signal, stopTimeoutMs, emit: (event) => options.onEvent?.({ host, group, ...event }) };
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

/** What keeps a reviewed plan from running, now that it has been made again. */
function objections(reviewed: GroupPlan, fresh: GroupPlan, options: Verifying): Problem[] {
  if (fresh.status === 'unreadable') return obstacles(fresh);
  const where = `${reviewed.name} on ${reviewed.host}`;
  if (reviewed.basis.host !== fresh.basis.host) {
    const message = `The plan for ${where} was made for the host "${reviewed.basis.host}", and this is "${fresh.basis.host}".`;
    return [{ code: 'wrong-host', message, remedy: "Check the host's address, and plan again." }];
  }
  if (fresh.status === 'in-sync' && reviewed.status === 'changes') {
    if (!options.saved) return [];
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
  return [...stale, ...obstacles(fresh)];
}

/** A blocked plan has only the group's own facts to compare. */
function pick(basis: GroupPlan['basis'], like: GroupPlan['basis']): GroupPlan['basis'] {
  return Object.fromEntries(Object.entries(basis).filter(([name]) => name in like));
}

/** Saves the checkpoint, and answers the first record of the run's journal. */
async function prepareRun({ connection }: Session, plan: Verified, options: Applying): Promise<Beginning> {
  const { manager } = connection;
  const { position: _position, ...desired } = plan.desired;
  const directory = runDirectory(connection, options.run, plan.name);
  await connection.store({ op: 'mkdir', path: directory });
  const saved = await connection.saveCopies(plan.reading, (now) =>
    manager.checkpoint(now, desired, `${directory}/checkpoint`),
  );
  return {
    type: 'begin',
    format: desired.services || plan.stepsLeft ? 2 : 1,
    run: options.run,
    who: whoAmI(),
    system: manager.system,
    desired,
    consents: [...new Set([...desired.allow, ...(options.allow ?? [])])],
    checkpoint: saved.data,
    found: stateFacts(plan.before),
    commands: plan.steps.map((step) => step.command),
    stepsLeft: plan.stepsLeft,
  };
}

/** Applies one plan, or those that share an outage. Each has a run of its own. */
async function applyJoined(session: Session, plans: readonly Verified[], options: Applying): Promise<GroupResult[]> {
  if (plans.every(({ steps }) => steps.length === 0)) return plans.map(notBegun);
  const { connection } = session;
  const prepared = new Map<Verified, Beginning>();
  for (const plan of plans) prepared.set(plan, await prepareRun(session, plan, options));
  const [journals, members]: [Journal[], (Member & { run: GroupRun })[]] = [[], []];
  let isWriting = false;
  try {
    for (const [plan, beginning] of prepared) {
      await noteRun(connection, plan.name, options.run);
      isWriting = true;
      const journal = await Journal.begin(connection, beginning);
      isWriting = false;
      journals.push(journal);
      members.push({ plan, run: new GroupRun(contextFor(session, plan.name, options), journal, journals) });
    }
  } catch (error) {
    // A journal may have reached the host although its answer was lost, and then that run is open too.
    const open = journals.length + Number(isWriting && isOutOfTouch(error));
    if (open === 0) throw error;
    const unfinished = (plan: Verified): GroupResult => ({
      ...resultOf(plan, 'unfinished', problemsOf(error)),
      run: options.run,
      remaining: plan.steps,
    });
    return plans.map((plan, at) => (at < open ? unfinished(plan) : resultOf(plan, 'skipped')));
  }
  const [only] = members;
  return only && members.length === 1
    ? [await only.run.finishApply(() => only.run.begin(only.plan.steps).run())]
    : applyTogether(connection.manager, members);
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

function missingPartners({ name, outage }: GroupPlan, plans: readonly GroupPlan[]): Problem[] {
  const missing = outage?.groups?.filter((group) => !plans.some((plan) => plan.name === group)) ?? [];
  const message = `${name} was planned to share its outage with ${missing.join(', ')}, which this apply leaves out.`;
  const remedy = 'Apply them together, or plan again with --target.';
  return missing.length > 0 ? [{ code: 'outage-shared', message, remedy }] : [];
}

/** Plans again. What runs are these fresh plans, and only if they are the reviewed ones. */
export async function verifyPlans(
  session: Session,
  plans: readonly GroupPlan[],
  options: Verifying,
): Promise<{ fresh: Verified[]; refusals: GroupResult[] }> {
  const { connection } = session;
  const open = await openRuns(connection);
  const reading = connection.read();
  const alone: GroupPlan[] = [];
  for (const { name, desired } of plans)
    if (!open.includes(name)) alone.push(await planOne(session, reading, desired, options));
  const made = together(connection.manager, alone, options);
  const [fresh, refusals]: [Verified[], GroupResult[]] = [[], []];
  for (const reviewed of plans) {
    const plan = made.find(({ name }) => name === reviewed.name);
    const partners = missingPartners(reviewed, plans);
    const problems = !plan
      ? [unfinishedRun(connection, reviewed.name, null)]
      : partners.length > 0
        ? partners
        : objections(reviewed, plan, options);
    // Without the groups that have nothing to do yet, a shared outage would count its steps otherwise.
    const { stepsLeft } = reviewed;
    if (plan && problems.length === 0) fresh.push({ ...plan, ...(plan.stepsLeft && { stepsLeft }), reading });
    else refusals.push(resultOf(reviewed, 'refused', problems));
  }
  return { fresh, refusals };
}

const refused = ({ fresh, refusals }: Awaited<ReturnType<typeof verifyPlans>>): GroupResult[] => [
  ...refusals,
  ...fresh.map((plan) => resultOf(plan, 'skipped')),
];

/** Applies reviewed plans for one host's groups, one run for each. */
export function applyHost(session: Session, plans: readonly GroupPlan[], options: Applying): Promise<GroupResult[]> {
  return refusing(plans, () =>
    session.lock.hold(lockOptions(session, options), async () => {
      const verified = await verifyPlans(session, plans, options);
      if (verified.refusals.length > 0) return refused(verified);

      const results: GroupResult[] = [];
      for (const [index, joined] of joinedByServices(verified.fresh).entries()) {
        const stops = results.some(
          ({ outcome }) => outcome === 'unfinished' || (!isMet(outcome) && !options.keepGoing),
        );
        const work = async (): Promise<GroupResult[]> => {
          // The groups before these may have taken hours.
          const again = index === 0 ? { fresh: joined, refusals: [] } : await verifyPlans(session, joined, options);
          return again.refusals.length > 0 ? refused(again) : applyJoined(session, again.fresh, options);
        };
        const skipped = joined.map((plan) => resultOf(plan, 'skipped'));
        results.push(...(stops || options.signal?.aborted ? skipped : await refusing(joined, work)));
      }
      return results;
    }),
  );
}
