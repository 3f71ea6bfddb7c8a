import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { fail } from '../model/errors.js';
import type { Reply, Start } from '../model/host.js';
import { sum } from '../model/lists.js';
import { commandLine } from '../model/shell.js';
import { saying, type HostConnection } from './connection.js';
import {
  formatRecord,
  parseJournal,
  type Beginning,
  type Ending,
  type Entry,
  type Intent,
  type Result,
  type Stamped,
} from './journal-format.js';
import type { Attempt, RunRecord } from './manager.js';

export const JOURNAL_SUFFIX = '.journal';

/** The time in an id is the runner's, and orders nothing. All the groups of one apply share one. */
export function newRunId(): string {
  return `${new Date().toISOString().replace(/[-:.]/g, '')}-${randomBytes(3).toString('hex')}`;
}

export function runDirectory(connection: HostConnection, run: string, group: string): string {
  return `${connection.declared.stateDir}/runs/${run}-${group}`;
}

export const jobPath = (directory: string, n: number): string => `${directory}/step-${n}`;

const journalPath = (connection: HostConnection, group: string): string =>
  `${connection.declared.stateDir}/${group}${JOURNAL_SUFFIX}`;

export function failToReadJournals(connection: HostConnection, reply: Reply): never {
  return fail(
    'state-not-readable',
    `The journals in ${connection.declared.stateDir} on ${connection.declared.name} could not be read. ${saying(reply)}`,
    'Connect as root or set sudo: true.',
  );
}

export async function readJournalText(connection: HostConnection, group: string): Promise<string | null> {
  const reply = await connection.send({ op: 'read', path: journalPath(connection, group) });
  if (reply.exit === 1) return null;
  return reply.exit === 0 ? reply.stdout : failToReadJournals(connection, reply);
}

/** Keeps the group's present journal, whatever it holds, as `keepAs`, and puts `records` in its place. */
async function replace(
  connection: HostConnection,
  group: string,
  keepAs: string,
  records: readonly Stamped[],
): Promise<void> {
  const earlier = await readJournalText(connection, group);
  if (earlier !== null) await connection.store({ op: 'write', path: keepAs, text: earlier });
  await connection.store({
    op: 'write',
    path: journalPath(connection, group),
    text: records.map(formatRecord).join(''),
  });
}

/** The record of one group's latest run, on the host. */
export class Journal {
  readonly beginning: Stamped<Beginning>;
  readonly directory: string;
  private readonly path: string;
  /** How many records the host has. */
  private written: number;
  private known: { readonly records: number; readonly attempts: readonly Attempt[] } | undefined;

  private constructor(
    private readonly connection: HostConnection,
    private readonly records: [Stamped<Beginning>, ...Stamped[]],
  ) {
    this.beginning = records[0];
    this.directory = runDirectory(connection, this.beginning.run, this.beginning.desired.name);
    this.path = journalPath(connection, this.beginning.desired.name);
    this.written = records.length;
  }

  static async load(connection: HostConnection, group: string): Promise<Journal | null> {
    const text = await readJournalText(connection, group);
    return text === null ? null : new Journal(connection, parseJournal(text, journalPath(connection, group)));
  }

  /** With `outcome`, the run is over as soon as it begins: that replaces a journal too damaged to go on. */
  static async begin(connection: HostConnection, beginning: Beginning, outcome?: Ending): Promise<Journal> {
    const at = new Date().toISOString();
    const ending = outcome ? [{ n: 1, at, type: 'end', format: 1, outcome } as const] : [];
    const journal = new Journal(connection, [{ n: 0, at, ...beginning }, ...ending]);
    await replace(connection, beginning.desired.name, `${journal.directory}/previous-journal`, journal.records);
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

  get run(): RunRecord {
    const { desired, checkpoint } = this.beginning;
    const reopening = this.records.findLast((record) => record.type === 'reopen');
    const latest = reopening?.checkpoint ?? checkpoint;
    return { desired, first: checkpoint, latest, reopenedAt: reopening?.n ?? null, attempts: this.attempts };
  }

  /** A command whose end is not on record. */
  get pending(): Stamped<Intent> | null {
    const last = this.records.at(-1);
    return last?.type === 'intent' ? last : null;
  }

  /** Each command that was started, with its result. */
  private get started(): { intent: Stamped<Intent>; result: Stamped<Result> }[] {
    return this.records.flatMap((intent, n) => {
      const result = this.records[n + 1];
      return intent.type === 'intent' && result?.type === 'result' && result.started ? { intent, result } : [];
    });
  }

  get attempts(): readonly Attempt[] {
    if (this.known?.records === this.next) return this.known.attempts;
    const attempts = this.started.map(({ intent: { n, action, command, direction, evidence }, result }) => {
      const { exit, succeeded = exit === 0 } = result;
      const [confirmed, workedAnyway] = [result.confirmed && succeeded, result.confirmed && !succeeded];
      return { n, action, command, direction, evidence, exit, confirmed, workedAnyway };
    });
    this.known = { records: this.next, attempts };
    return attempts;
  }

  /** How long the run, or the rollback that opened it again, has had the group out of service, by the runners' clocks. */
  get outageMs(): number | undefined {
    const since = this.run.reopenedAt ?? 0;
    const spans: { from: string; to: string }[] = [];
    let open: (typeof spans)[number] | undefined;
    for (const { intent, result } of this.started.filter((each) => each.intent.n > since)) {
      if (!intent.outage) open = undefined;
      else if (!open) spans.push((open = { from: intent.at, to: intent.at }));
      // When a command ended that nobody waited for is not known.
      if (open && !result.late) open.to = result.at;
      else if (open && !('of' in intent)) open.to = intent.at;
    }
    return spans.length === 0
      ? undefined
      : sum(spans, ({ from, to }) => Math.max(0, Date.parse(to) - Date.parse(from)));
  }

  /** A step that this build would not have run in the same way cannot be finished or undone by it. */
  requireKnownSteps(): void {
    const isKnown = ({ action, command }: Intent): boolean => {
      try {
        return isDeepStrictEqual(this.connection.manager.steps.describe(action, '').command, command);
      } catch {
        return false;
      }
    };
    const unknown = this.records.find((record) => record.type === 'intent' && !isKnown(record));
    if (unknown?.type !== 'intent') return;
    fail(
      'format-too-new',
      `The journal ${this.path} has a step that this vgform does not know: ${unknown.action.kind} (${commandLine(unknown.command)}).`,
      'Upgrade vgform on this machine, or use the one that began the run.',
    );
  }

  /** Where the command of record `n` keeps its output and exit code. */
  job(n: number): string {
    return jobPath(this.directory, n);
  }

  /** Adds records that go to the host with the next write. Nothing may be done on their strength before that. */
  note(...entries: readonly Entry[]): void {
    for (const entry of entries) this.records.push({ n: this.next, at: new Date().toISOString(), ...entry });
  }

  /** Has `write` append what the host lacks. */
  async flush<T>(write: (record: Start['record']) => Promise<T>): Promise<T> {
    const text = this.records.slice(this.written).map(formatRecord).join('');
    const answer = await write(text === '' ? undefined : { path: this.path, text });
    this.written = this.next;
    return answer;
  }

  async append(...entries: readonly Entry[]): Promise<void> {
    const count = this.next;
    this.note(...entries);
    try {
      await this.flush(async (record) => record && this.connection.store({ op: 'append', ...record }));
    } catch (error) {
      this.records.length = count;
      throw error;
    }
  }

  end(outcome: Ending): Promise<void> {
    return this.append({ type: 'end', format: 1, outcome });
  }
}
