// Questions about all of a host's journals, also those that are damaged or too new to load.
import type { Reply, Request } from '../model/host.js';
import type { HostConnection } from './connection.js';
import { failToReadJournals, jobPath, JOURNAL_SUFFIX, readJournalText, runDirectory } from './journal.js';
import { isEndLine, isWholeLine, outline } from './journal-format.js';

export function journalEndsRequest({ declared }: HostConnection): Request {
  return { op: 'last-lines', dir: declared.stateDir, suffix: JOURNAL_SUFFIX };
}

/** For each group that has a journal, whether its last line says that the run is over. */
async function journalEnds(connection: HostConnection, lastLines?: Reply): Promise<Map<string, boolean>> {
  const reply = lastLines ?? (await connection.send(journalEndsRequest(connection)));
  if (reply.state === 'unknown') return new Map();
  if (reply.exit !== 0) failToReadJournals(connection, reply);
  const ends = new Map<string, boolean>();
  for (const line of reply.stdout.split('\n')) {
    const [file = ''] = line.split(' ', 1);
    if (file.endsWith(JOURNAL_SUFFIX)) {
      ends.set(file.slice(0, -JOURNAL_SUFFIX.length), isEndLine(line.slice(file.length)));
    }
  }
  return ends;
}

/** The groups in question that have a journal: those declared, or all when none is. */
export async function journaledGroups(connection: HostConnection): Promise<string[]> {
  const declared = connection.declared.volumeGroups.map((group) => group.name);
  const names = [...(await journalEnds(connection)).keys()];
  return declared.length === 0 ? names : declared.filter((name) => names.includes(name));
}

/** The groups whose latest run is not over. `lastLines` spares the round trip. */
export async function openRuns(connection: HostConnection, lastLines?: Reply): Promise<string[]> {
  const open: string[] = [];
  for (const [group, ended] of await journalEnds(connection, lastLines)) {
    // The last line may be a torn one after the end.
    const lines = ended ? [] : ((await readJournalText(connection, group)) ?? '').split('\n');
    if (!ended && !isEndLine(lines.findLast(isWholeLine) ?? '')) open.push(group);
  }
  return open;
}

/** The latest run of every group on the host, declared or not. */
export async function latestRuns(connection: HostConnection): Promise<{ group: string; run: string }[]> {
  const runs: { group: string; run: string }[] = [];
  for (const group of (await journalEnds(connection)).keys()) {
    const { run } = outline((await readJournalText(connection, group)) ?? '');
    if (run !== null) runs.push({ group, run });
  }
  return runs;
}

/** The group, declared or not, that has a step running on the host. */
export async function groupWithRunningStep(connection: HostConnection): Promise<string | null> {
  for (const group of await openRuns(connection)) {
    const { run, pending } = outline((await readJournalText(connection, group)) ?? '');
    if (run === null || pending === null) continue;
    const { state } = await connection.send({
      op: 'poll',
      job: jobPath(runDirectory(connection, run, group), pending),
    });
    if (state === 'running') return group;
  }
  return null;
}
