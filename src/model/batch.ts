// A job of several commands prints, after the output of each, a line with its place and its exit code.
import type { Reply } from './host.js';

export const EXIT_MARK = '@vgform-exit';

/** ksh reports a death by signal as 256 plus its number; other shells add 128. */
export function plainExit(exit: number): number {
  return exit > 255 ? 128 + (exit % 128) : exit;
}

/** What became of each command. A job that did not reach its end may have run any that it has no line for. */
export function repliesInBatch(job: Reply, count: number): Reply[] {
  const isCutShort = job.state === 'lost' || (job.state === 'ended' && job.exit !== 0);
  const state = isCutShort ? 'lost' : job.state === 'ended' ? 'unstarted' : job.state;
  const replies: Reply[] = Array.from({ length: count }, () => ({ exit: 0, stdout: '', stderr: '', state }));
  const parts = job.stdout.split(new RegExp(`${EXIT_MARK} (\\d+) (\\d+)\n`));
  for (let at = 0; at + 2 < parts.length; at += 3) {
    const [stdout = '', place, exit] = parts.slice(at, at + 3);
    if (Number(place) < count)
      replies[Number(place)] = { exit: plainExit(Number(exit)), stdout, stderr: '', state: 'ended' };
  }
  return replies;
}
