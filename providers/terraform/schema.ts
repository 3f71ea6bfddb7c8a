import desiredState from '../../schemas/desired-state.schema.json' with { type: 'json' };
import inspectReport from '../../schemas/inspect-report.schema.json' with { type: 'json' };
import { attributesOf, snakeCase, type Attribute, type Rule } from './attributes.js';

export const TYPE_NAME = 'vgform_volume_group';
/** Raise it when an attribute is renamed or changes its type. An added attribute needs no new version. */
export const STATE_VERSION = 1;
export const DEFAULT_LOCK_TIMEOUT_SECONDS = 1800;

const definitions: Readonly<Record<string, Rule>> = desiredState.definitions;
// A snapshot can never be applied to.
const { volumeGroups: _groups, snapshot: _snapshot, ...hostFields } = definitions.host?.properties ?? {};

export const HOST = attributesOf({ ...definitions, host: { properties: hostFields } }, 'host');
/** The host's attributes that say which host it is. The others say how to work with it. */
export const ADDRESS = HOST.filter(({ field }) => !['sudo', 'sshOptions', 'stateDir'].includes(field));
export const GROUP = attributesOf(definitions, 'volumeGroup');
export const REPORT = attributesOf(inspectReport.definitions, 'group', true).filter(({ name }) => name !== 'name');

const own = (name: string, use: Attribute['use'], type: Attribute['type'], description: string): Attribute => ({
  name,
  field: name,
  use,
  type,
  description,
});

const NAME = own('name', 'required', 'string', definitions.groupName?.description ?? '');

const PROVIDER = [
  ...HOST,
  own(
    'lock_timeout_seconds',
    'optional',
    'number',
    `How long an apply waits for another runner's lock on a host. The default is ${DEFAULT_LOCK_TIMEOUT_SECONDS}.`,
  ),
  own(
    'stop_timeout_seconds',
    'optional',
    'number',
    'How long volumes may stay in use after their services are stopped. The default is 60.',
  ),
];

export const RESOURCE: readonly Attribute[] = [
  NAME,
  // The state records the host even when the provider block gave it, so that a change there is seen.
  ...HOST.map((attribute): Attribute => (ADDRESS.includes(attribute) ? { ...attribute, use: 'defaulted' } : attribute)),
  ...GROUP,
  own(
    'activate_to_read',
    'optional',
    'bool',
    'Lets plan and apply activate an inactive group read-only, read it and deactivate it. Refresh never does.',
  ),
  own(
    'remove_on_destroy',
    'optional',
    'bool',
    'Makes destroy remove the group, which must be empty and have the consents in allow. Otherwise destroy only forgets it.',
  ),
  {
    ...own('steps', 'computed', 'string', 'The commands that apply runs, in order. Afterwards, those that it ran.'),
    isList: true,
  },
  own(
    'plan_digest',
    'computed',
    'string',
    'Stands for the steps and the facts that they rest on. Apply runs nothing unless it is still the same.',
  ),
];

export const DATA_SOURCE = [NAME, ...HOST, ...REPORT];

const fieldsOf = (attributes: readonly Attribute[]): string[] =>
  attributes.flatMap(({ field, type }) => [field, ...(typeof type === 'string' ? [] : fieldsOf(type))]);
const FIELD_NAMES = new RegExp(`\\b(${fieldsOf([...HOST, ...GROUP]).join('|')})\\b`, 'g');

/** What the schema and the library say about YAML and flags, and what that is in Terraform. */
const TERMS: readonly (readonly [RegExp, string])[] = [
  [/relative to this (file|one)/g, "relative to Terraform's working directory"],
  [/as a list, one string or a map/g, 'as a list'],
  [/(?<=[Pp]ass |with )--activate-to-read/g, 'activate_to_read = true'],
  [/(?<=pass )--lock-timeout/g, 'a higher lock_timeout_seconds'],
  [/--stop-timeout/g, 'stop_timeout_seconds'],
  [/Pass --allow (\S+), or list .*/g, 'Add to allow: $1.'],
];

export function inTerraformWords(text: string): string {
  return TERMS.reduce((words, [term, ours]) => words.replace(term, ours), text.replace(FIELD_NAMES, snakeCase));
}

function attributeMessage({ name, description, use, type, isList }: Attribute): object {
  return {
    name,
    description: inTerraformWords(description),
    required: use === 'required',
    optional: use === 'optional' || use === 'defaulted',
    computed: use === 'computed' || use === 'defaulted',
    ...(typeof type === 'string'
      ? { type: Buffer.from(JSON.stringify(isList ? ['list', type] : type)) }
      : { nested: { attributes: type.map(attributeMessage), nesting: 'list' } }),
  };
}

/** The answer to GetProviderSchema. */
export function schemas(): object {
  const schema = (attributes: readonly Attribute[], description: string, version = 0): object => ({
    version,
    block: { attributes: attributes.map(attributeMessage), description },
  });
  return {
    provider: schema(PROVIDER, 'Manages LVM volume groups. The host settings here are defaults for every group.'),
    resources: {
      [TYPE_NAME]: schema(RESOURCE, 'A volume group. Whatever is left out is left alone.', STATE_VERSION),
    },
    dataSources: { [TYPE_NAME]: schema(DATA_SOURCE, 'A volume group as it is. What is not known is null.') },
    capabilities: { planDestroy: true, schemaOptional: true },
  };
}
