import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { fail } from '../model/errors.js';
import type { Reply } from '../model/host.js';
import { commandLine } from '../model/shell.js';
import {
  formatRecord,
  isEndLine,
  isWholeLine,
  outline,
  parseJournal,
  type Beginning,
  type Ending,
  type Entry,
  type Intent,
  type Stamped,
} from './journal-format.js';
import type { Attempt } from './manager.js';
import { JOURNAL_SUFFIX, saying, type Session } from './session.js';

/** The time in an id is the runner's, and orders nothing. All the groups of one apply share one. */
export function newRunId(): string {
  return `${new Date().toISOString().replace(/[-:.]/g, '')}-${randomBytes(3).toString('hex')}`;
}

export function runDirectory(session: Session, run: string, group: string): string {
  return `${session.declared.stateDir}/runs/${run}-${group}`;
}

const jobPath = (directory: string, n: number): string => `${directory}/step-${n}`;

const journalPath = (session: Session, group: string): string =>
  `${session.declared.stateDir}/${group}${JOURNAL_SUFFIX}`;

function unreadable(session: Session, reply: Reply): never {
  return fail(
    'state-not-readable',
    `The journals in ${session.declared.stateDir} on ${session.declared.name} could not be read. ${saying(reply)}`,
    'Connect as root or set sudo: true.',
  );
}

/** For each group that has a journal, whether its last line says that the run is over. */
function journalEnds(session: Session, reply: Reply): Map<string, boolean> {
  if (reply.state === 'unknown') return new Map();
  if (reply.exit !== 0) unreadable(session, reply);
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
export async function journaledGroups(session: Session): Promise<string[]> {
  const declared = session.declared.volumeGroups.map((group) => group.name);
  const names = [...journalEnds(session, await session.send(session.journalEndsRequest())).keys()];
  return declared.length === 0 ? names : declared.filter((name) => names.includes(name));
}

/** The groups whose latest run is not over. `lastLines` spares the round trip. */
export async function openRuns(session: Session, lastLines?: Reply): Promise<string[]> {
  const open: string[] = [];
  for (const [group, ended] of journalEnds(session, lastLines ?? (await session.send(session.journalEndsRequest())))) {
    // The last line may be a torn one after the end.
    const lines = ended ? [] : ((await readText(session, group)) ?? '').split('\n');
    if (!ended && !isEndLine(lines.findLast(isWholeLine) ?? '')) open.push(group);
  }
  return open;
}

/** The latest run of every group on the host, declared or not. */
export async function latestRuns(session: Session): Promise<{ group: string; run: string }[]> {
  const runs: { group: string; run: string }[] = [];
  for (const group of journalEnds(session, await session.send(session.journalEndsRequest())).keys()) {
    const { run } = outline((await readText(session, group)) ?? '');
    if (run !== null) runs.push({ group, run });
  }
  return runs;
}

/** The group, declared or not, that has a step running on the host. */
export async function groupWithRunningStep(session: Session): Promise<string | null> {
  for (const group of await openRuns(session)) {
    const { run, pending } = outline((await readText(session, group)) ?? '');
    if (run === null || pending === null) continue;
    const { state } = await session.send({ op: 'poll', job: jobPath(runDirectory(session, run, group), pending) });
    if (state === 'running') return group;
  }
  return null;
}

async function readText(session: Session, group: string): Promise<string | null> {
  const reply = await session.send({ op: 'read', path: journalPath(session, group) });
  if (reply.exit === 1) return null;
  return reply.exit === 0 ? reply.stdout : unreadable(session, reply);
}

/** Keeps the group's present journal, whatever it holds, as `keepAs`, and puts `records` in its place. */
async function replace(session: Session, group: string, keepAs: string, records: readonly Stamped[]): Promise<void> {
  const earlier = await readText(session, group);
  if (earlier !== null) await session.store({ op: 'write', path: keepAs, text: earlier });
  await session.store({ op: 'write', path: journalPath(session, group), text: records.map(formatRecord).join('') });
}

/** The record of one group's latest run, on the host. */
export class Journal {
  readonly beginning: Stamped<Beginning>;
  readonly directory: string;

  private constructor(
    private readonly session: Session,
    private readonly records: [Stamped<Beginning>, ...Stamped[]],
  ) {
    this.beginning = records[0];
    this.directory = runDirectory(session, this.beginning.run, this.beginning.desired.name);
  }

  static async load(session: Session, group: string): Promise<Journal | null> {
    const text = await readText(session, group);
    return text === null ? null : new Journal(session, parseJournal(text, journalPath(session, group)));
  }

  /** With `outcome`, the run is over as soon as it begins: that replaces a journal too damaged to go on. */
  static async begin(session: Session, beginning: Beginning, outcome?: Ending): Promise<Journal> {
    const at = new Date().toISOString();
    const ending = outcome ? [{ n: 1, at, type: 'end', format: 1, outcome } as const] : [];
    const journal = new Journal(session, [{ n: 0, at, ...beginning }, ...ending]);
    await replace(session, beginning.desired.name, `${journal.directory}/previous-journal`, journal.records);
    return journal;
  }

  /** The place of the next record. */
  get next(): number {
    return this.records.length;
  }

  get ending(): { readonly outcome: Ending; readonly at: string } | null {
    const last = this.records.at(-1);
    return last?.type === 'end' ? last : null;
  }

  get reopening(): { readonly n: number; readonly checkpoint: unknown } | undefined {
    return this.records.findLast((record) => record.type === 'reopen');
  }

  /** A command whose end is not on record. */
  get pending(): Stamped<Intent> | null {
    const last = this.records.at(-1);
    return last?.type === 'intent' ? last : null;
  }

  get attempts(): Attempt[] {
    return this.records.flatMap((intent, n) => {
      const result = this.records[n + 1];
      if (intent.type !== 'intent' || result?.type !== 'result' || !result.started) return [];
      const { action, command, direction, evidence } = intent;
      const { exit } = result;
      const [confirmed, workedAnyway] = [result.confirmed && exit === 0, result.confirmed && exit !== 0];
      return [{ n, action, command, direction, evidence, exit, confirmed, workedAnyway }];
    });
  }

  /** A step that this build would not have run in the same way cannot be finished or undone by it. */
  requireKnownSteps(): void {
    const isKnown = ({ action, command }: Intent): boolean => {
      try {
        return isDeepStrictEqual(this.session.manager.step(action, '').command, command);
      } catch {
        return false;
      }
    };
    const unknown = this.records.find((record) => record.type === 'intent' && !isKnown(record));
    if (unknown?.type !== 'intent') return;
    fail(
      'format-too-new',
      `The journal ${journalPath(this.session, this.beginning.desired.name)} has a step that this vgform does not know: ${unknown.action.kind} (${commandLine(unknown.command)}).`,
      'Upgrade vgform on this machine, or use the one that began the run.',
    );
  }

  /** Where the command of record `n` keeps its output and exit code. */
  job(n: number): string {
    return jobPath(this.directory, n);
  }

  async append(entry: Entry): Promise<void> {
    const record = { n: this.next, at: new Date().toISOString(), ...entry };
    const path = journalPath(this.session, this.beginning.desired.name);
    await this.session.store({ op: 'append', path, text: formatRecord(record) });
    this.records.push(record);
    this.session.stepMayRun = entry.type === 'intent';
  }

  end(outcome: Ending): Promise<void> {
    return this.append({ type: 'end', format: 1, outcome });
  }
}
