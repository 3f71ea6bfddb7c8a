import type { Progress } from '../model/run.js';
import type { HostConnection } from './connection.js';
import type { Gauge } from './manager.js';

/** A read may compete with the move, so after the first few it is made seldom. */
const pauseAfter = (samples: number): number => (samples < 10 ? 1000 : 10_000);

/** Answers how far a job has come, whenever it is asked. The read runs detached, since it may hang until the job ends. */
export function followProgress(
  connection: HostConnection,
  job: string,
  { read, totalMiB, ...gauge }: Gauge,
): () => Promise<Progress | undefined> {
  let [samples, askedAt] = [0, -Infinity];
  let first: { readonly doneMiB: number; readonly at: number } | undefined;
  let progress: Progress | undefined;
  return async () => {
    const now = performance.now();
    if (now - askedAt < pauseAfter(samples) || !connection.manager.isRead(read)) return progress;
    const shown = gauge.doneMiB((await connection.send({ op: 'sample', job, argv: read })).stdout);
    // The answer is that of the read which the last request began.
    const at = samples++ === 0 ? now - pauseAfter(0) : askedAt;
    askedAt = now;
    if (shown === null) return progress;
    const doneMiB = Math.min(Math.max(shown, 0), totalMiB);
    first ??= { doneMiB, at };
    const mibPerSecond = doneMiB > first.doneMiB ? ((doneMiB - first.doneMiB) * 1000) / (at - first.at) : null;
    progress = {
      doneMiB,
      totalMiB,
      mibPerSecond,
      leftMs: mibPerSecond && Math.round(((totalMiB - doneMiB) / mibPerSecond) * 1000),
    };
    return progress;
  };
}
