import { contextFor, lockOptions, refusing, resultOf } from '../engine/apply.js';
import { Journal, journaledGroups, openRuns } from '../engine/journal.js';
import { unfinishedRun, withLock } from '../engine/lock.js';
import { GroupRun } from '../engine/run.js';
import type { Session } from '../engine/session.js';
import type { Config, DesiredHost } from '../model/desired.js';
import { hasCode, VgformError, type Problem } from '../model/errors.js';
import type { Direction, GroupResult, RunReport } from '../model/run.js';
import { reportOf } from './apply.js';
import { requireLive, withFleet, type Fleet } from './fleet.js';
import type { RecoverOptions, RollbackOptions } from './options.js';

interface Found {
  readonly host: DesiredHost;
  readonly journals: readonly Journal[];
  /** For the host that could not be read, or for each journal. */
  readonly refusals: readonly GroupResult[];
}

/** One group's damaged journal must not keep another group out of service. */
async function loadJournals(session: Session): Promise<Found> {
  requireLive(session);
  const journals: Journal[] = [];
  const refusals: GroupResult[] = [];
  for (const name of await journaledGroups(session)) {
    try {
      const journal = await Journal.load(session, name);
      if (journal) journals.push(journal);
    } catch (error) {
      if (!hasCode(error, 'journal-damaged') && !hasCode(error, 'format-too-new')) throw error;
      refusals.push(resultOf({ host: session.declared.name, name }, 'refused', error.problems));
    }
  }
  return { host: session.declared, journals, refusals };
}

function unread(host: DesiredHost, problems: readonly Problem[]): Found {
  const place = { host: host.name, name: host.volumeGroups[0]?.name ?? '*' };
  return { host, journals: [], refusals: [resultOf(place, 'refused', problems)] };
}

/** A group that stays as it is behind a one-way step is no reason to leave the others as they are too. */
const onlyStays = ({ outcome, problems }: GroupResult): boolean =>
  outcome === 'refused' && problems[0]?.code === 'one-way';

/** Unfinished runs come first. Without any, a rollback means the latest apply, on all the groups that it changed. */
function choose(journals: readonly Journal[], direction: Direction): Journal[] {
  const unfinished = journals.filter((journal) => !journal.ending);
  if (unfinished.length > 0 || direction === 'forward') return unfinished;
  const latest = journals
    .map((journal) => journal.beginning.run)
    .sort()
    .at(-1);
  return journals.filter(
    ({ beginning, ending }) => beginning.run === latest && ['applied', 'kept-one-way'].includes(ending?.outcome ?? ''),
  );
}

async function recoverGroup(
  session: Session,
  seen: Journal,
  direction: Direction,
  options: RollbackOptions,
): Promise<GroupResult> {
  const { desired, run } = seen.beginning;
  const place = { host: session.declared.name, name: desired.name };
  // The runner that held the lock may have finished the run meanwhile.
  const journal = await Journal.load(session, desired.name);
  if (journal?.beginning.run !== run || (journal.ending && journal.next !== seen.next))
    return resultOf(place, 'unchanged');
  const other = journal.ending ? (await openRuns(session))[0] : undefined;
  if (other) throw new VgformError(unfinishedRun(session, other, null));
  const declared = session.declared.volumeGroups.find(({ name }) => name === desired.name)?.allow ?? [];
  return new GroupRun(contextFor(session, desired.name, options), journal).recover({
    direction,
    allow: [...declared, ...(options.allow ?? [])],
    restoreVersion: options.restoreVersion ?? false,
    approve: options.approve,
  });
}

async function recoverFleet(fleet: Fleet, direction: Direction, options: RollbackOptions): Promise<RunReport> {
  const found = await fleet.read(loadJournals, unread, ({ journals }) => journals.length > 0);
  const results = found.flatMap(({ refusals }) => refusals);
  // With a host or a journal unread, the latest run is not known.
  const chosen = choose(
    found.flatMap(({ journals }) => journals),
    results.length > 0 ? 'forward' : direction,
  );
  const succeeded = direction === 'forward' ? (['applied'] as const) : (['rolled-back', 'kept-one-way'] as const);
  let stopped = false;
  for (const { host, journals } of found.toReversed()) {
    const newestFirst = journals
      .filter((journal) => chosen.includes(journal))
      .sort((a, b) => b.beginning.at.localeCompare(a.beginning.at));
    for (const journal of newestFirst) {
      const place = { host: host.name, name: journal.beginning.desired.name };
      const session = fleet.session(host);
      const work = async (): Promise<GroupResult[]> => [
        await withLock(session, { ...lockOptions(session, options), recovering: true }, () =>
          recoverGroup(session, journal, direction, options),
        ),
      ];
      const outcomes: GroupResult[] =
        stopped || options.signal?.aborted ? [resultOf(place, 'skipped')] : await refusing([place], work);
      stopped ||= reportOf(outcomes, succeeded).result !== 'done' && !outcomes.every(onlyStays);
      results.push(...outcomes);
    }
  }
  return reportOf(results, succeeded);
}

/** Finishes the unfinished runs, from the journals on the hosts alone. */
export function resume(config: Config, options: RecoverOptions): Promise<RunReport> {
  return withFleet(config, options, (fleet) => recoverFleet(fleet, 'forward', options));
}

/** Undoes the unfinished runs, or without any, the latest one. */
export function rollback(config: Config, options: RollbackOptions): Promise<RunReport> {
  return withFleet(config, options, (fleet) => recoverFleet(fleet, 'back', options));
}
