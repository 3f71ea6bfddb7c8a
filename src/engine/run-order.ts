import type { HostConnection } from './connection.js';
import type { Journal } from './journal.js';
import { latestRuns } from './open-runs.js';

// Runners' clocks disagree, so each host keeps the order of its own runs. The file lies beside the journals, which
// therefore stay as an older vgform reads them. A run that is not in it was begun by such a vgform, after the last entry.

interface Entry {
  readonly group: string;
  readonly run: string;
  /** Later runs have higher ranks. Runs whose order is not known share one. */
  readonly rank: number;
  /** The host's clock and boot when the run began. */
  readonly time?: string;
  readonly boot?: string;
}

/** When a run began, as far as its host knows. */
export interface Began {
  readonly run: string;
  readonly rank: number;
  /** The earliest and the latest moment, on this process's steady clock. They come from the run's age on its host. */
  readonly span: readonly [number, number];
  readonly rebootedSince: boolean;
}

const UNKNOWN_SPAN = [-Infinity, Infinity] as const;

const orderPath = (connection: HostConnection): string => `${connection.declared.stateDir}/run-order`;

const isEntry = (value: Partial<Entry> | null): boolean =>
  typeof value?.group === 'string' && typeof value.run === 'string' && Number.isInteger(value.rank);

/** A file that cannot be read says nothing of the order. */
async function readEntries(connection: HostConnection): Promise<Entry[]> {
  const { stdout } = await connection.send({ op: 'read', path: orderPath(connection) });
  try {
    const { format, runs } = JSON.parse(stdout) as { format: number; runs: Entry[] };
    return format === 1 && runs.every(isEntry) ? runs : [];
  } catch {
    return [];
  }
}

async function readClock(connection: HostConnection): Promise<Pick<Entry, 'time' | 'boot'>> {
  const { exit, stdout } = await connection.send({ op: 'clock' });
  const [, time, boot] = (exit === 0 && /^(\S+) (.*)/.exec(stdout)) || [];
  return { time, boot };
}

const entryOf = (entries: readonly Entry[], group: string, run: string): Entry | undefined =>
  entries.find((entry) => entry.group === group && entry.run === run);

/** Puts a run after all those on the host. Call it under the lock, before the run's journal is written. */
export async function noteRun(connection: HostConnection, group: string, run: string): Promise<void> {
  const entries = await readEntries(connection);
  const rank = Math.max(0, ...entries.map((entry) => entry.rank)) + 1;
  const earlier = (await latestRuns(connection)).map(
    (each) => entryOf(entries, each.group, each.run) ?? { ...each, rank },
  );
  const runs = [...earlier, { group, run, rank: rank + 1, ...(await readClock(connection)) }];
  await connection.store({
    op: 'write',
    path: orderPath(connection),
    text: `${JSON.stringify({ format: 1, runs })}\n`,
  });
}

/** Answers when the run of any of the host's journals began. */
export async function readRunOrder(connection: HostConnection): Promise<(journal: Journal) => Began> {
  const entries = await readEntries(connection);
  const asked = performance.now();
  const { time = '', boot } = await readClock(connection);
  const answered = performance.now();
  const tickMs = time.includes('.') ? 1 : 1000;
  return ({ beginning: { desired, run } }) => {
    const entry = entryOf(entries, desired.name, run);
    const age = Date.parse(time) - Date.parse(entry?.time ?? '');
    return {
      run,
      rank: entry?.rank ?? Number.MAX_SAFE_INTEGER,
      span: age >= 0 ? [asked - age - tickMs, answered - age + tickMs] : UNKNOWN_SPAN,
      rebootedSince: !boot || boot !== entry?.boot,
    };
  };
}

/** The runs that may be the latest of those on several hosts. One answer means that the order is known. */
export function possiblyLatest(hosts: readonly (readonly Began[])[]): string[] {
  const lastOnHost = hosts.flatMap((runs) => runs.filter(({ rank }) => runs.every((other) => other.rank <= rank)));
  const surelyAfter = Math.max(...lastOnHost.map(({ span }) => span[0]));
  return [...new Set(lastOnHost.filter(({ span }) => span[1] >= surelyAfter).map(({ run }) => run))];
}
