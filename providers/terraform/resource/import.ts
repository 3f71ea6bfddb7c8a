import { importConfig, parseConfig } from '../../../src/index.js';
import { declareGroup } from '../../../src/model/declaration.js';
import { fail } from '../../../src/model/errors.js';
import { conform, toValues } from '../attributes.js';
import { inTurn, type Context, type Result } from '../context.js';
import { absence } from '../data-source.js';
import { errorsOf } from '../diagnostics.js';
import type { Value, Values } from '../plugin/values.js';
import { ADDRESS, GROUP, HOST, RESOURCE } from '../schema.js';
import { knownTarget } from '../target.js';
import { NO_STEPS } from './refresh.js';

const KEYS = ['name', ...HOST.map(({ name }) => name)];
/** A value may hold commas, as a list of ssh's algorithms does. */
const SEPARATOR = new RegExp(`,(?=(?:${KEYS.join('|')})=)`);

function refuse(id: string): never {
  return fail(
    'invalid-import-id',
    `The id ${JSON.stringify(id)} does not name a host and a group.`,
    `Write SSH_DESTINATION/GROUP, as in root@db01/vg01; or KEY=VALUE pairs, as in name=vg01,ssh=admin@db01,sudo=true. The keys are ${KEYS.join(', ')}.`,
  );
}

export function parseId(id: string): Values {
  const [, ssh, name] = /^([^=]+?)(?:\/dev)?\/([^/=]+)$/.exec(id) ?? [];
  if (ssh && name && ssh !== '/dev') return { ssh, name };
  const values: Record<string, Value> = {};
  for (const pair of id.split(SEPARATOR)) {
    const [, key = '', text = ''] = /^(\w+)=(.+)$/.exec(pair) ?? [];
    const attribute = HOST.find((known) => known.name === key);
    if (!KEYS.includes(key) || (key in values && !attribute?.isList)) refuse(id);
    const value = attribute?.type === 'bool' && /^(true|false)$/.test(text) ? text === 'true' : text;
    values[key] = attribute?.isList ? [values[key] ?? [], value].flat() : value;
  }
  return values.name && ADDRESS.some((attribute) => values[attribute.name]) ? values : refuse(id);
}

/** The state has what `vgform import` would write, so that Terraform can generate a configuration from it. */
export async function importGroup(id: string, context: Context): Promise<Result> {
  const place = parseId(id);
  const target = knownTarget(place, context.settings);
  const { yaml, problems } = await inTurn(target, context, () =>
    importConfig(target.config, { targets: [target.label] }),
  );
  const group = yaml === '' ? undefined : parseConfig(yaml, id).hosts[0]?.volumeGroups[0];
  if (!group) return { state: null, diagnostics: errorsOf(problems.length > 0 ? problems : [absence(target)], target) };
  const declared = toValues(GROUP, declareGroup(group));
  return { state: conform(RESOURCE, { ...place, ...declared, ...NO_STEPS }), memory: { declared }, diagnostics: [] };
}
