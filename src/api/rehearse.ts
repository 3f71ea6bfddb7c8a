import { planHost } from '../engine/plan.js';
import type { Config } from '../model/desired.js';
import type { Rehearsal } from '../model/rehearsal.js';
import type { Original } from '../rehearsal/index.js';
import { withFleet } from './fleet.js';
import { requireDeclared } from './hosts.js';
import type { ReadOptions } from './options.js';
import { planningFor, unreadablePlans } from './plan.js';

export interface RehearseOptions extends ReadOptions {
  /** Called as each run on the copy of a group (`HOST/GROUP`) has ended. */
  readonly onTrial?: (place: string, done: number, total: number) => void;
}

/** Applies the plan to a simulated copy of each host, then fails each step in turn. The hosts are only read. */
export async function rehearse(config: Config, options: RehearseOptions = {}): Promise<Rehearsal> {
  const { rehearseHost, requireHpux, unrehearsed } = await import('../rehearsal/index.js');
  const { LibraryStage } = await import('./rehearsal-stage.js');
  requireDeclared(config, options.targets);
  return withFleet(config, options, async (fleet) => {
    const hosts = await fleet.read(
      async (session, look) => {
        requireHpux(session.connection.declared.name, session.connection.manager.system);
        const planning = planningFor(fleet, session, {}, 'none');
        const plans = await planHost(session, look, planning);
        // The copy's plans need every group that is declared for the host, those outside the targets too.
        const host = { ...session.connection.declared, volumeGroups: planning.declared };
        const stageOn: Original['stageOn'] = (copy, group) => new LibraryStage(copy, host, group);
        return rehearseHost({ host: host.name, reading: look.reading, plans, stageOn }, options.onTrial);
      },
      (host, problems) => unreadablePlans(host, problems).map((plan) => unrehearsed(plan)),
    );
    const groups = hosts.flat();
    return {
      format: 1,
      consistent: groups.every(({ status }) => status === 'consistent' || status === 'in-sync'),
      groups,
    };
  });
}
