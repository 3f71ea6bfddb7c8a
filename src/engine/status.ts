import { failOnAny, hasCode, VgformError, type Problem } from '../model/errors.js';
import type { HostStatus, RunStatus } from '../model/run.js';
import { groupWithRunningStep, Journal, journaledGroups, newRunId, runDirectory } from './journal.js';
import { breakLock, holderOf, stepRunning, unsafeStateDir, whoAmI, withLock } from './lock.js';
import { GroupRun } from './run.js';
import type { Session } from './session.js';

async function describeRun(session: Session, journal: Journal): Promise<RunStatus> {
  const { run, who, at, desired } = journal.beginning;
  const steps: RunStatus['steps'][number][] = journal.attempts.map(({ command, direction, exit, confirmed }) => ({
    command,
    direction,
    state: confirmed ? 'done' : 'failed',
    exit,
  }));
  const { pending, ending } = journal;
  if (pending) {
    const job = await session.send({ op: 'poll', job: journal.job(pending.n) });
    const state = job.state === 'running' ? 'running' : 'unconfirmed';
    const exit = job.state === 'ended' ? job.exit : null;
    if (job.state !== 'unstarted' && job.state !== 'withheld')
      steps.push({ command: pending.command, direction: pending.direction, state, exit });
  }
  return {
    group: desired.name,
    run,
    who,
    started: at,
    ended: ending?.at ?? null,
    outcome: ending?.outcome ?? 'unfinished',
    steps,
  };
}

export async function hostStatus(session: Session): Promise<HostStatus> {
  const runs: RunStatus[] = [];
  const problems: Problem[] = await unsafeStateDir(session);
  for (const group of await journaledGroups(session)) {
    try {
      const journal = await Journal.load(session, group);
      if (journal) runs.push(await describeRun(session, journal));
    } catch (error) {
      if (!(error instanceof VgformError)) throw error;
      problems.push(...error.problems);
    }
  }
  const lock = holderOf(await session.send({ op: 'holder', path: session.lockPath }));
  return { name: session.declared.name, lock, runs, problems };
}

async function abandonRun(session: Session, group: string): Promise<void> {
  try {
    const journal = await Journal.load(session, group);
    if (journal && !journal.ending) await new GroupRun({ session, signal: undefined, emit() {} }, journal).abandon();
  } catch (error) {
    if (!hasCode(error, 'journal-damaged')) throw error;
    const run = newRunId();
    const desired = { name: group, state: 'present', allow: [] } as const;
    const empty = { consents: [], checkpoint: null, found: {}, commands: [] };
    await session.store({ op: 'mkdir', path: runDirectory(session, run, group) });
    await Journal.begin(
      session,
      { type: 'begin', format: 1, run, who: whoAmI(), system: session.manager.system, desired, ...empty },
      'abandoned',
    );
  }
}

/** Releases the lock that `seen` showed. Its holder, if it is still there, is refused its next command. */
export async function unlockHost(session: Session, seen: HostStatus, abandon: boolean): Promise<void> {
  failOnAny(await unsafeStateDir(session));
  const running = await groupWithRunningStep(session);
  if (running !== null) stepRunning(session, running);
  const reply = await session.send({ op: 'holder', path: session.lockPath });
  const holder = holderOf(reply);
  if (holder && holder.since === seen.lock?.since) await breakLock(session, reply);
  if (!abandon) return;
  await withLock(session, { recovering: [] }, async () => {
    for (const group of await journaledGroups(session)) await abandonRun(session, group);
  });
}
