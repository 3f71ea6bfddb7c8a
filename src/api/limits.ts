import { holderOf, unfinishedRun } from '../engine/lock.js';
import { openRuns } from '../engine/open-runs.js';
import { tryReview } from '../engine/reviews.js';
import type { FirstLook, Session } from '../engine/session.js';
import { hpux } from '../hpux/index.js';
import { checkNumbers } from '../hpux/limits/choices.js';
import { limitsOfNumbers } from '../hpux/limits/given.js';
import { limitsOfGroup } from '../hpux/limits/group.js';
import type { Config } from '../model/desired.js';
import { fail, failOnAny, problemsOf, VgformError, type Problem } from '../model/errors.js';
import type { GivenNumbers, GroupLimits, LimitsReport, Wishes } from '../model/limits.js';
import { withFleet } from './fleet.js';
import type { PlanOptions, ReadOptions } from './options.js';

export interface LimitsOptions extends ReadOptions, Pick<PlanOptions, 'review'> {
  readonly wishes?: Wishes;
}

function unanswered(host: string, name: string | null, problems: readonly Problem[]): GroupLimits {
  return { host, name, present: null, tables: [], problems, warnings: [] };
}

async function hostLimits(session: Session, look: FirstLook, options: LimitsOptions): Promise<GroupLimits[]> {
  const { declared, manager } = session.connection;
  const { reading } = look;
  if (manager.system !== hpux.system)
    fail(
      'unsupported-host',
      `${declared.name} runs ${manager.system}, which has no such limits.`,
      'Name an HP-UX host.',
    );
  const inventory = await manager.inventory(reading);
  failOnAny(inventory.problems);
  const open = await openRuns(session.connection, look.journalEnds);
  const names = declared.volumeGroups.length > 0 ? declared.volumeGroups.map(({ name }) => name) : inventory.names;
  const mayReview = reading.live && options.review !== false;
  const groups: GroupLimits[] = [];
  for (const name of names) {
    try {
      // A review would overwrite the backup that an unfinished run may need.
      if (open.includes(name)) throw new VgformError(unfinishedRun(session.connection, name, holderOf(look.holder)));
      const found = await limitsOfGroup(reading, name, options.wishes ?? {}, (argv) =>
        mayReview ? tryReview(session, reading, name, argv) : Promise.resolve(null),
      );
      groups.push({ host: declared.name, name, ...found });
    } catch (error) {
      groups.push(unanswered(declared.name, name, problemsOf(error)));
    }
  }
  return groups;
}

/** The limits that the declared groups could have; all of a host's groups where it declares none. It changes no group. */
export function limits(config: Config, options: LimitsOptions = {}): Promise<LimitsReport> {
  return withFleet(config, options, async (fleet) => {
    checkNumbers(options.wishes ?? {});
    const groups = await fleet.read(
      (session, look) => hostLimits(session, look, options),
      ({ name }, problems) => [unanswered(name, null, problems)],
    );
    return { format: 1, groups: groups.flat() };
  });
}

/** The limits that a new group could have. It needs no host. */
export function limitsFor(numbers: GivenNumbers): LimitsReport {
  return { format: 1, groups: [limitsOfNumbers(numbers)] };
}
