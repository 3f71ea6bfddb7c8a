import { hostDrift } from '../engine/drift.js';
import type { Config } from '../model/desired.js';
import type { Drift, GroupDrift } from '../model/reports.js';
import { withFleet } from './fleet.js';
import { requireDeclared } from './hosts.js';
import type { ReadOptions } from './options.js';

/** Compares the hosts with their declarations. It never runs a review and never writes. */
export async function drift(config: Config, options: ReadOptions = {}): Promise<Drift> {
  requireDeclared(config, options.targets);
  return withFleet(config, options, async (fleet) => {
    const results = await fleet.read(
      async (session, look) => {
        const known = fleet.declaredFor(session).map((group) => group.name);
        return { name: session.connection.declared.name, ...(await hostDrift(session.connection, look, known)) };
      },
      ({ name: host, volumeGroups }, problems) => {
        const unread = {
          host,
          status: 'unreadable',
          changes: [],
          blockers: problems,
          warnings: [],
          before: null,
        } as const;
        const groups = volumeGroups.map((desired): GroupDrift => ({ ...unread, name: desired.name, desired }));
        return { name: host, groups, notes: [], problems };
      },
    );
    return {
      format: 1,
      groups: results.flatMap(({ groups }) => groups),
      notes: results.flatMap(({ notes }) => notes),
      hosts: results.map(({ name, problems }) => ({ name, problems })),
    };
  });
}
