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
        const isWholeHost = (target: string): boolean => target.replace(/\/+$/, '') === declared.name;
        const narrowed = options.targets?.length && !options.targets.some(isWholeHost);
        const names = narrowed ? declared.volumeGroups.map((group) => group.name) : inventory.names;
        const seen = await Promise.all(names.map((name) => manager.observe(reading, name)));
        const problems = [
          ...inventory.problems,
          ...seen.flatMap((one) => (one.found === 'unreadable' ? [one.problem] : [])),
        ];
        return {
          name: declared.name,
          volumeGroups: seen.flatMap((one) => (one.found === 'absent' ? [] : [one.group])),
          problems: [...new Map(problems.map((problem) => [problem.message, problem])).values()],
        };
      },
      ({ name }, problems) => ({ name, volumeGroups: [], problems }),
    );
    return { format: 1, hosts };
  });
}
