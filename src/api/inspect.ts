import type { Config } from '../model/desired.js';
import type { Problem } from '../model/errors.js';
import { lastBy } from '../model/lists.js';
import type { HostInspection, Inspection } from '../model/reports.js';
import { withFleet } from './fleet.js';
import type { ReadOptions } from './options.js';

/** A group that is declared and absent is not mistyped: it is yet to be created, or was removed. */
function mistyped(config: Config, host: string, group: string, present: readonly string[]): Problem[] {
  const declared = config.hosts.find(({ name }) => name === host)?.volumeGroups ?? [];
  if (declared.some(({ name }) => name === group)) return [];
  const remedy = present.length > 0 ? `Choose from: ${present.join(', ')}.` : 'Check the host: it shows no group.';
  return [{ code: 'unknown-target', message: `The target ${host}/${group} matches no group.`, remedy }];
}

/** Shows every group on each host, declared or not. A `HOST/GROUP` target narrows it to that group. Writes nothing. */
export function inspect(config: Config, options: ReadOptions = {}): Promise<Inspection> {
  // Without its declarations, a host has just the groups that the targets name.
  const undeclared = { hosts: config.hosts.map((host) => ({ ...host, volumeGroups: [] })) };
  return withFleet(undeclared, options, async (fleet) => {
    const hosts = await fleet.read<HostInspection>(
      async ({ connection: { manager, declared } }, { reading }) => {
        const { name: host, volumeGroups: targeted } = declared;
        const inventory = await manager.inventory(reading);
        const names = targeted.length > 0 ? targeted.map(({ name }) => name) : inventory.names;
        const seen = await Promise.all(names.map((name) => manager.observe(reading, name)));
        const problems = [
          ...inventory.problems,
          ...seen.flatMap((one) => (one.found === 'unreadable' ? [one.problem] : [])),
          ...targeted.flatMap(({ name }, index) =>
            seen[index]?.found === 'absent' ? mistyped(config, host, name, inventory.names) : [],
          ),
        ];
        return {
          name: host,
          volumeGroups: seen.flatMap(({ group }) => group ?? []),
          problems: lastBy(problems, ({ message }) => message),
        };
      },
      ({ name }, problems) => ({ name, volumeGroups: [], problems }),
    );
    return { format: 1, hosts };
  });
}
