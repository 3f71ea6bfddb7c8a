import { DECLINED } from '../engine/run.js';
import type { Session } from '../engine/session.js';
import { hostStatus, unlockHost } from '../engine/status.js';
import type { Config, DesiredHost } from '../model/desired.js';
import { problemsOf, VgformError, type Problem } from '../model/errors.js';
import type { HostStatus, StatusReport } from '../model/run.js';
import { withFleet } from './fleet.js';
import type { ReadOptions, UnlockOptions } from './options.js';

const isUnfinished = (host: HostStatus): boolean => host.runs.some((run) => run.outcome === 'unfinished');
const unread = ({ name }: DesiredHost, problems: readonly Problem[]): HostStatus => ({
  name,
  lock: null,
  runs: [],
  problems,
});
const statusOf = (session: Session): Promise<HostStatus> =>
  session.connection.host.live ? hostStatus(session) : Promise.resolve(unread(session.connection.declared, []));

function reportOf(hosts: readonly HostStatus[]): StatusReport {
  const needsRecovery = hosts.some((host) => isUnfinished(host) && !host.lock?.connected);
  const result = needsRecovery ? 'needs-recovery' : hosts.some((host) => host.problems.length > 0) ? 'failed' : 'done';
  return { format: 1, result, hosts };
}

/** Each host's lock, and the latest run of each group. Writes nothing. */
export function status(config: Config, options: ReadOptions = {}): Promise<StatusReport> {
  return withFleet(config, options, async (fleet) => reportOf(await fleet.read(statusOf, unread)));
}

/** Releases locks that a runner left behind. An unfinished run stays open, unless it is abandoned. */
export function unlock(config: Config, options: UnlockOptions): Promise<StatusReport> {
  return withFleet(config, options, async (fleet) => {
    const abandon = options.abandon ?? false;
    const isDamaged = (host: HostStatus): boolean => host.problems.some(({ code }) => code === 'journal-damaged');
    const hasWork = (host: HostStatus): boolean =>
      host.lock !== null || (abandon && (isUnfinished(host) || isDamaged(host)));
    const hosts = await fleet.read(statusOf, unread, hasWork);
    for (const [index, declared] of fleet.hosts.entries()) {
      const seen = hosts[index];
      if (!seen || !hasWork(seen)) continue;
      try {
        if (!(await options.approve(seen))) throw new VgformError(DECLINED);
        await unlockHost(fleet.session(declared), seen, abandon);
        hosts[index] = await hostStatus(fleet.session(declared));
      } catch (error) {
        hosts[index] = { ...seen, problems: [...seen.problems, ...problemsOf(error)] };
      }
    }
    // Releasing the lock is all that was asked; `status` is the command that answers for unfinished runs.
    return { format: 1, result: hosts.some((host) => host.problems.length > 0) ? 'failed' : 'done', hosts };
  });
}
