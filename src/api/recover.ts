import { contextFor, lockOptions, refusing, resultOf } from '../engine/apply.js';
import { Journal, journaledGroups, openRuns } from '../engine/journal.js';
import { withLock } from '../engine/lock.js';
import { GroupRun } from '../engine/run.js';
import type { Session } from '../engine/session.js';
import type { Config, DesiredHost } from '../model/desired.js';
import { fail, type Problem } from '../model/errors.js';
import type { Direction, GroupResult, RunReport } from '../model/run.js';
import { reportOf } from './apply.js';
import { requireLive, withFleet, type Fleet } from './fleet.js';
import type { RecoverOptions, RollbackOptions } from './options.js';

interface Found {
  readonly host: DesiredHost;
  readonly journals: readonly Journal[];
  readonly problems: readonly Problem[];
}

async function loadJournals(session: Session): Promise<Journal[]> {
  requireLive(session);
  const journals: Journal[] = [];
  for (const group of await journaledGroups(session))
    journals.push(...[(await Journal.load(session, group)) ?? []].flat());
  return journals;
}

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
  if (other)
    fail(
      'unfinished-run',
      `${other} on ${place.host} has a run that did not finish.`,
      'Resume or roll back that one first.',
    );
  const declared = session.declared.volumeGroups.find(({ name }) => name === desired.name)?.allow ?? [];
  return new GroupRun(contextFor(session, desired.name, options), journal).recover({
    direction,
    allow: [...declared, ...(options.allow ?? [])],
    restoreVersion: options.restoreVersion ?? false,
    approve: options.approve,
  });
}

async function recoverFleet(fleet: Fleet, direction: Direction, options: RollbackOptions): Promise<RunReport> {
  const found = await fleet.read<Found>(
    async (session) => ({ host: session.declared, journals: await loadJournals(session), problems: [] }),
    (host, problems) => ({ host, journals: [], problems }),
    ({ journals }) => journals.length > 0,
  );
  const results = found.flatMap(({ host, problems }) =>
    problems.length > 0
      ? [resultOf({ host: host.name, name: host.volumeGroups[0]?.name ?? '*' }, 'refused', problems)]
      : [],
  );
  // With a host unread, the latest run is not known.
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
      stopped ||= reportOf(outcomes, succeeded).result !== 'done';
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
