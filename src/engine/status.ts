import { repliesInBatch } from '../model/batch.js';
import { failOnAny, hasCode, problemsOf, type Problem } from '../model/errors.js';
import type { HostStatus, RunStatus } from '../model/run.js';
import type { HostConnection } from './connection.js';
import { Journal, newRunId, runDirectory } from './journal.js';
import { holderOf, stepRunning, unsafeStateDir, whoAmI } from './lock.js';
import { groupWithRunningStep, journaledGroups } from './open-runs.js';
import { GroupRun } from './run.js';
import type { Session } from './session.js';

async function describeRun(connection: HostConnection, journal: Journal): Promise<RunStatus> {
  const { run, who, at, desired } = journal.beginning;
  const steps: RunStatus['steps'][number][] = journal.attempts.map(({ command, direction, exit, confirmed }) => ({
    command,
    direction,
    state: confirmed ? 'done' : 'failed',
    exit,
  }));
  const { pending, ending, outageMs } = journal;
  if (pending) {
    const job = await connection.send({ op: 'poll', job: journal.job(pending.n) });
    const intents = [pending, ...(pending.batch ?? [])];
    const replies = pending.batch ? repliesInBatch(job, intents.length) : [job];
    for (const [at, { command, direction }] of intents.entries()) {
      const { state, exit } = replies[at] ?? job;
      if (state === 'unstarted' || state === 'withheld') continue;
      steps.push({
        command,
        direction,
        state: state === 'running' ? state : 'unconfirmed',
        exit: state === 'ended' ? exit : null,
      });
    }
  }
  return {
    group: desired.name,
    run,
    who,
    started: at,
    ended: ending?.at ?? null,
    outcome: ending?.outcome ?? 'unfinished',
    ...(outageMs !== undefined && { outageMs }),
    steps,
  };
}

export async function hostStatus({ connection, lock }: Session): Promise<HostStatus> {
  const runs: RunStatus[] = [];
  const problems: Problem[] = await unsafeStateDir(connection);
  for (const group of await journaledGroups(connection)) {
    try {
      const journal = await Journal.load(connection, group);
      if (journal) runs.push(await describeRun(connection, journal));
    } catch (error) {
      problems.push(...problemsOf(error));
    }
  }
  return { name: connection.declared.name, lock: holderOf(await lock.read()), runs, problems };
}

async function abandonRun({ connection, lock }: Session, group: string): Promise<void> {
  try {
    const journal = await Journal.load(connection, group);
    if (journal && !journal.ending)
      await new GroupRun({ connection, lock, signal: undefined, emit() {} }, journal).abandon();
  } catch (error) {
    if (!hasCode(error, 'journal-damaged')) throw error;
    const run = newRunId();
    const desired = { name: group, state: 'present', allow: [] } as const;
    const empty = { consents: [], checkpoint: null, found: {}, commands: [] };
    await connection.store({ op: 'mkdir', path: runDirectory(connection, run, group) });
    await Journal.begin(
      connection,
      { type: 'begin', format: 1, run, who: whoAmI(), system: connection.manager.system, desired, ...empty },
      'abandoned',
    );
  }
}

/** Releases the lock that `seen` showed. Its holder, if it is still there, is refused its next command. */
export async function unlockHost({ connection, lock }: Session, seen: HostStatus, abandon: boolean): Promise<void> {
  failOnAny(await unsafeStateDir(connection));
  const running = await groupWithRunningStep(connection);
  if (running !== null) stepRunning(connection, running);
  const reply = await lock.read();
  const holder = holderOf(reply);
  if (holder && holder.since === seen.lock?.since) await lock.break(reply);
  if (!abandon) return;
  await lock.hold({ recovering: [] }, async () => {
    for (const group of await journaledGroups(connection)) await abandonRun({ connection, lock }, group);
  });
}
