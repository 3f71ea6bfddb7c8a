import { inspect, type Problem } from '../../src/index.js';
import { volumeGroupFields } from '../../src/views/json/inspection.js';
import { toValues } from './attributes.js';
import { inTurn, type Context, type Result } from './context.js';
import { errorsOf } from './diagnostics.js';
import type { Values } from './plugin/values.js';
import { REPORT } from './schema.js';
import { knownTarget, placeOf, type Target } from './target.js';

export function absence({ label }: Target): Problem {
  const remedy = 'Check the name and the host: vgform inspect lists the groups.';
  return { code: 'group-absent', message: `${label} does not exist.`, remedy, field: 'name' };
}

export async function readDataSource(config: Values, context: Context): Promise<Result> {
  const target = knownTarget(placeOf(config), context.settings);
  const { hosts } = await inTurn(target, context, () => inspect(target.config, { targets: [target.label] }));
  const [group] = hosts.flatMap(({ volumeGroups }) => volumeGroups);
  const problems = hosts.flatMap((host) => host.problems);
  if (!group || problems.length > 0)
    return { state: null, diagnostics: errorsOf(problems.length > 0 ? problems : [absence(target)], target) };
  return { state: { ...config, ...toValues(REPORT, volumeGroupFields(group)) }, diagnostics: [] };
}
