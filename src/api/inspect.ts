import type { Config } from '../model/desired.js';
import type { HostInspection, Inspection } from '../model/reports.js';
import { withFleet } from './fleet.js';
import type { ReadOptions } from './options.js';

/** Shows every group on each host, declared or not. A `HOST/GROUP` target narrows it to that group. Writes nothing. */
export function inspect(config: Config, options: ReadOptions = {}): Promise<Inspection> {
  return withFleet(config, options, async (fleet) => {
    const hosts = await fleet.read<HostInspection>(
      async ({ manager, declared }, { reading }) => {
        const inventory = await manager.inventory(reading);
        const narrowed = options.targets?.length && !options.targets.includes(declared.name);
        const names = narrowed ? declared.volumeGroups.map((group) => group.name) : inventory.names;
        const seen = await Promise.all(names.map((name) => manager.observe(reading, name)));
        return {
          name: declared.name,
          volumeGroups: seen.flatMap((one) => (one.found === 'absent' ? [] : [one.group])),
          problems:
            inventory.problems.length > 0
              ? inventory.problems
              : seen.flatMap((one) => (one.found === 'unreadable' ? [one.problem] : [])),
        };
      },
      ({ name }, problems) => ({ name, volumeGroups: [], problems }),
    );
    return { format: 1, hosts };
  });
}
