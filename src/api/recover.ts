import { contextFor, lockOptions, refusing, resultOf } from '../engine/apply.js';
import { Journal } from '../engine/journal.js';
import { unfinishedRun, unsafeStateDir } from '../engine/lock.js';
import { journaledGroups, openRuns } from '../engine/open-runs.js';
import { DECLINED, GroupRun } from '../engine/run.js';
import { possiblyLatest, readRunOrder, type Began } from '../engine/run-order.js';
import type { Session } from '../engine/session.js';
import type { Config, DesiredHost } from '../model/desired.js';
import { fail, failOnAny, hasCode, VgformError, type Problem } from '../model/errors.js';
import type { GroupOnHost } from '../model/plan.js';
import type { Direction, GroupResult, RunReport } from '../model/run.js';
import { reportOf } from './apply.js';
import { requireLive, withFleet, type Fleet } from './fleet.js';
import type { RecoverOptions, RollbackOptions } from './options.js';

/** A group's latest run. */
interface Run extends Began {
  readonly host: DesiredHost;
  readonly journal: Journal;
}

interface Found {
  /** Oldest first. */
  readonly runs: readonly Run[];
  /** For the host that could not be read, or for each journal. */
  readonly refusals: readonly GroupResult[];
}

const SUCCEEDED = { forward: ['applied'], back: ['rolled-back', 'kept-one-way'] } as const;

const placeOf = ({ host, journal }: Run): GroupOnHost => ({ host: host.name, name: journal.beginning.desired.name });

/** One group's damaged journal must not keep another group out of service. */
async function loadJournals(
  { connection }: Session,
  groups: readonly string[],
): Promise<{ journals: Journal[]; refusals: GroupResult[] }> {
  const journals: Journal[] = [];
  const refusals: GroupResult[] = [];
  for (const name of groups) {
    try {
      const journal = await Journal.load(connection, name);
      if (journal) journals.push(journal);
    } catch (error) {
      if (!hasCode(error, 'journal-damaged') && !hasCode(error, 'format-too-new')) throw error;
      refusals.push(resultOf({ host: connection.declared.name, name }, 'refused', error.problems));
    }
  }
  return { journals, refusals };
}

async function loadRuns(session: Session): Promise<Found> {
  const { connection } = session;
  requireLive(session);
  failOnAny(await unsafeStateDir(connection));
  const { journals, refusals } = await loadJournals(session, await journaledGroups(connection));
  const began = await readRunOrder(connection);
  const runs = journals.map((journal) => ({ host: connection.declared, journal, ...began(journal) }));
  // The groups of one apply have one runner, whose clock can order them.
  runs.sort((a, b) => a.rank - b.rank || a.journal.beginning.at.localeCompare(b.journal.beginning.at));
  return { runs, refusals };
}

function unread(host: DesiredHost, problems: readonly Problem[]): Found {
  const place = { host: host.name, name: host.volumeGroups[0]?.name ?? '*' };
  return { runs: [], refusals: [resultOf(place, 'refused', problems)] };
}

function orderUnknown(run: Run): GroupResult {
  const { host, name } = placeOf(run);
  const { who, at } = run.journal.beginning;
  return resultOf({ host, name }, 'refused', [
    {
      code: 'run-order-unknown',
      message: `The hosts cannot tell which run is the latest. It may be this one, which ${who} began at ${at} by its own clock.`,
      remedy: `Name the groups to roll back, as in --target ${host}/${name}.`,
    },
  ]);
}

/** Unfinished runs come first. Without any, a rollback means the latest apply, on all the groups that it changed. */
function choose(found: readonly Found[], direction: Direction): Found {
  const all = found.flatMap(({ runs }) => runs);
  const refusals = found.flatMap((host) => host.refusals);
  const unfinished = all.filter(({ journal }) => !journal.ending);
  // With a host or a journal unread, the latest run is not known.
  if (unfinished.length > 0 || refusals.length > 0 || direction === 'forward') return { runs: unfinished, refusals };
  const latest = possiblyLatest(found.map(({ runs }) => runs));
  const runs = all.filter(
    ({ run, journal }) => latest.includes(run) && ['applied', 'kept-one-way'].includes(journal.ending?.outcome ?? ''),
  );
  return latest.length > 1 ? { runs: [], refusals: runs.map(orderUnknown) } : { runs, refusals };
}

async function recoverGroup(
  session: Session,
  seen: Run,
  direction: Direction,
  options: RollbackOptions,
): Promise<GroupResult> {
  const { connection } = session;
  const { host, name } = placeOf(seen);
  // The runner that held the lock may have finished the run meanwhile.
  const journal = await Journal.load(connection, name);
  if (journal?.beginning.run !== seen.run || (journal.ending && journal.next !== seen.journal.next)) {
    const ended = journal?.beginning.run === seen.run ? journal.ending?.outcome : undefined;
    if (SUCCEEDED[direction].some((outcome) => outcome === ended)) return resultOf({ host, name }, 'unchanged');
    const message = `Another runner has ${ended ? `ended the run as ${ended}` : 'begun a later run'} on ${name} meanwhile.`;
    fail('stale-plan', message, 'See where the group stands with vgform status.');
  }
  journal.requireKnownSteps();
  const open = (await openRuns(connection)).filter((group) => group !== name);
  if (journal.ending && open[0]) throw new VgformError(unfinishedRun(connection, open[0], null));
  const { journals: others } = await loadJournals(session, open);
  const declared = connection.declared.volumeGroups.find((group) => group.name === name);
  return new GroupRun(contextFor(session, name, options), journal, others).recover({
    direction,
    allow: [...(declared?.allow ?? []), ...(options.allow ?? [])],
    services: declared?.services,
    restoreVersion: options.restoreVersion ?? false,
    rebooted: seen.rebootedSince,
    approve: options.approve,
  });
}

/**
 * An unfinished run may have its group out of service, so only a "no" keeps it waiting for another. A finished apply is
 * undone no further than its first failure, where a group that stays behind a one-way step is none.
 */
function stopsTheRest({ journal }: Run, result: GroupResult): boolean {
  if (!journal.ending) return result.problems.includes(DECLINED);
  const onlyStays = result.outcome === 'refused' && result.problems[0]?.code === 'one-way';
  return !onlyStays && reportOf([result], SUCCEEDED.back).result !== 'done';
}

/** A step that is still running holds up its whole host. */
async function settle(session: Session, group: string, options: RollbackOptions): Promise<void> {
  const journal = await Journal.load(session.connection, group);
  journal?.requireKnownSteps();
  if (journal) await new GroupRun(contextFor(session, group, options), journal).settle();
}

async function recoverFleet(fleet: Fleet, direction: Direction, options: RollbackOptions): Promise<RunReport> {
  const { runs, refusals } = choose(await fleet.read(loadRuns, unread, (found) => found.runs.length > 0), direction);
  const results = [...refusals];
  let stopped = false;
  // Last first, so that the run which has stopped a shared service starts it when the others are back.
  for (const run of runs.toReversed()) {
    const place = placeOf(run);
    const session = fleet.session(run.host);
    const work = async (): Promise<GroupResult[]> => {
      run.journal.requireKnownSteps();
      const pending = runs.filter((other) => other !== run && other.host === run.host && other.journal.pending);
      const locking = {
        ...lockOptions(session, options),
        recovering: [run, ...pending].map((each) => placeOf(each).name),
      };
      return session.lock.hold(locking, async () => {
        for (const other of pending) await settle(session, placeOf(other).name, options);
        return [await recoverGroup(session, run, direction, options)];
      });
    };
    const outcomes: GroupResult[] =
      stopped || options.signal?.aborted ? [resultOf(place, 'skipped')] : await refusing([place], work);
    stopped ||= outcomes.some((outcome) => stopsTheRest(run, outcome));
    results.push(...outcomes);
  }
  return reportOf(results, SUCCEEDED[direction]);
}

/** Finishes the unfinished runs, from the journals on the hosts alone. */
export function resume(config: Config, options: RecoverOptions): Promise<RunReport> {
  return withFleet(config, options, (fleet) => recoverFleet(fleet, 'forward', options));
}

/** Undoes the unfinished runs, or without any, the latest one. */
export function rollback(config: Config, options: RollbackOptions): Promise<RunReport> {
  return withFleet(config, options, (fleet) => recoverFleet(fleet, 'back', options));
}
