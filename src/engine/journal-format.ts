import { validate } from '../generated/journal.js';
import type { Consent, DesiredGroup } from '../model/desired.js';
import { fail } from '../model/errors.js';
import type { Action } from '../model/plan.js';
import type { Direction, RunStatus } from '../model/run.js';
import type { Facts } from './fingerprint.js';
import type { Argv } from './manager.js';

export type Ending = Exclude<RunStatus['outcome'], 'unfinished'>;

/** A record that the first release could not act on has format 2, so that it refuses the journal. */
type Format = 1 | 2;

export interface Beginning {
  readonly type: 'begin';
  readonly format: Format;
  readonly run: string;
  readonly who: string;
  readonly system: string;
  readonly desired: DesiredGroup;
  readonly consents: readonly Consent[];
  readonly checkpoint: unknown;
  /** What a rollback is verified against. */
  readonly found: Facts;
  /** The reviewed plan, for people who read the journal. It is never run from here. */
  readonly commands: readonly Argv[];
  /** Set for a run that ends before the outage: how many steps of the plan it leaves. */
  readonly stepsLeft?: number | undefined;
}

export interface Intent {
  readonly type: 'intent';
  readonly direction: Direction;
  readonly action: Action;
  readonly command: Argv;
  readonly evidence: unknown;
  readonly format?: Format | undefined;
  readonly outage?: true | undefined;
  /** The other commands of its job. Once that has ended, each gets an intent and a result of its own. */
  readonly batch?: readonly Intent[] | undefined;
}

export interface Result {
  readonly type: 'result';
  readonly started: boolean;
  readonly exit: number | null;
  readonly confirmed: boolean;
  /** The exit code is not 0, and means success all the same. */
  readonly succeeded?: true | undefined;
  /** A later runner found the command ended. */
  readonly late?: true | undefined;
}

export type Entry =
  | Beginning
  | ((Intent | Result) & { /** The record that began its batch. */ readonly of?: number | undefined })
  | { readonly type: 'reopen'; readonly checkpoint: unknown }
  | { readonly type: 'end'; readonly format: 1; readonly outcome: Ending };

export type Stamped<E extends Entry = Entry> = E & { readonly n: number; readonly at: string };

/** The leading newline keeps a record apart from a torn line before it. */
export function formatRecord(record: Stamped): string {
  return `\n${JSON.stringify(record)}\n`;
}

function parseLine(line: string): Partial<Stamped> | null {
  try {
    const value: unknown = JSON.parse(line);
    return typeof value === 'object' ? value : null;
  } catch {
    return null;
  }
}

export function isWholeLine(line: string): boolean {
  return parseLine(line) !== null;
}

export function isEndLine(line: string): boolean {
  return parseLine(line)?.type === 'end';
}

/** The run's id, and the place of a last record that is an intent. Also of a damaged or a newer journal. */
export function outline(text: string): { readonly run: string | null; readonly pending: number | null } {
  const lines = text.split('\n');
  const [first, last] = [lines.find(isWholeLine), lines.findLast(isWholeLine)].map((line) => parseLine(line ?? ''));
  return {
    run: first?.type === 'begin' && typeof first.run === 'string' ? first.run : null,
    pending: last?.type === 'intent' && typeof last.n === 'number' ? last.n : null,
  };
}

/** The results of a batch count only if all were written. Otherwise it is pending still, and they are written again. */
function withoutTornBatch(records: readonly Stamped[]): readonly Stamped[] {
  const last = records.at(-1);
  const first = last && 'of' in last ? records[last.of ?? -1] : undefined;
  const isTorn = first?.type === 'intent' && records.length < first.n + 2 * (1 + (first.batch?.length ?? 0));
  return isTorn ? records.slice(0, first.n + 1) : records;
}

/** A torn line is passed over: nothing was done on the strength of a record that was not written whole. */
export function parseJournal(text: string, path: string): [Stamped<Beginning>, ...Stamped[]] {
  const damaged = (why: string): never =>
    fail(
      'journal-damaged',
      `The journal ${path} is damaged: ${why}.`,
      'Check the group by hand (docs/recovery.md), then close the run with: vgform unlock --abandon.',
    );
  const records: Stamped[] = [];
  for (const line of text.split('\n')) {
    const value = parseLine(line);
    if (!value) continue;
    if ('format' in value && Number(value.format) > 2) {
      fail('format-too-new', `The journal ${path} was written by a newer vgform.`, 'Upgrade vgform on this machine.');
    }
    if (!validate(value as unknown)) damaged(`record ${records.length} is not a journal record`);
    const record = value as Stamped;
    if (record.n > records.length) damaged(`record ${records.length} is missing`);
    // A record comes twice when the connection broke before the host's answer arrived.
    records[record.n] = record;
  }
  const [first, ...rest] = withoutTornBatch(records);
  return first?.type === 'begin' ? [first, ...rest] : damaged('its first record is missing');
}
