import type { ErrorObject } from 'ajv';
import { VERSIONS } from '../model/desired.js';
import { quote } from './place.js';
import { typoIn } from './typos.js';
import { simplify, suggest } from './suggest.js';

interface Explanation {
  readonly code: string;
  readonly message: string;
  readonly remedy: string;
  /** For an unknown key, the key that was probably meant. */
  readonly meant?: string;
}

/** The parts of a schema that messages are made from. */
interface Rule {
  readonly title?: string;
  readonly description?: string;
  readonly examples?: readonly unknown[];
  readonly type?: string | readonly string[];
  readonly enum?: readonly unknown[];
  readonly properties?: object;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly maxItems?: number;
}

/** What HP's commands and other tools call vgform's keys. */
const OTHER_NAMES = new Map(
  Object.entries({
    vgs: 'volumeGroups',
    groups: 'volumeGroups',
    pvs: 'physicalVolumes',
    disks: 'physicalVolumes',
    vgversion: 'version',
    pesize: 'extentSize',
    vgsize: 'maxSize',
    maxpv: 'maxPhysicalVolumes',
    maxlv: 'maxLogicalVolumes',
    maxpe: 'maxExtentsPerVolume',
    maxpeperpv: 'maxExtentsPerVolume',
    pvg: 'group',
    device: 'path',
    become: 'sudo',
  }),
);

/** Words a schema error about the value under the key `name`. */
export function explain(error: ErrorObject, name: string): Explanation {
  const explanation = fromSchema(error, name);
  const typo = typoIn(error.params.additionalProperty ?? error.data);
  return typo ? { ...explanation, remedy: typo } : explanation;
}

function fromSchema(error: ErrorObject, name: string): Explanation {
  const rule = error.parentSchema as Rule;
  const { keyword, data } = error;
  const invalid = (message: string, remedy: string): Explanation => ({ code: 'invalid-value', message, remedy });
  if (keyword === 'additionalProperties') return unknownKey(String(error.params.additionalProperty), rule);
  if (keyword === 'required') {
    const key = String(error.params.missingProperty);
    return { code: 'missing-key', message: `${key} is missing.`, remedy: `Add "${key}:". ${rule.description ?? ''}` };
  }
  if (error.propertyName !== undefined) {
    return { code: 'invalid-name', message: `${show(data)} is not a valid ${rule.title}.`, remedy: advice(rule) };
  }
  if (keyword === 'minItems') {
    return invalid(
      `${name} is empty.`,
      'List every disk, or leave the key out. To remove the group, use state: absent.',
    );
  }
  if (keyword === 'maxItems') return invalid(`${name} has more than ${rule.maxItems} entries.`, 'Remove some.');
  if (data === null) return invalid(`${name} has no value.`, `Give it one, or leave it out. ${advice(rule)}`);
  if (name === 'version') return notAVersion(data);
  if (name === 'local') return invalid(`local is ${show(data)}.`, 'Write "local: true", or leave it out.');
  if (rule.enum) {
    const remedy = `${didYouMean(data, rule.enum)}Use one of: ${rule.enum.map(String).join(', ')}.`;
    return invalid(`${show(data)} is not a valid ${rule.title ?? name}.`, remedy);
  }
  if (rule.type === 'boolean') return invalid(`${name} is ${show(data)}.`, 'Write true or false, without quotes.');
  if (rule.type === 'integer') {
    const message = `${name} is ${show(data)}; it must be a whole number from ${rule.minimum} to ${rule.maximum}.`;
    const remedy = typeof data === 'number' ? 'Choose one in that range.' : 'Write plain digits, without quotes.';
    return invalid(message, remedy);
  }
  const types = [rule.type].flat();
  if (types.includes('array')) return invalid(`${name} must be a list, not ${show(data)}.`, advice(rule));
  if (types.includes('string')) {
    return invalid(`${show(data)} is not a valid ${rule.title}.`, didYouMean(data, rule.examples) + advice(rule));
  }
  return invalid(
    `${name} must be a map of "key: value" lines, not ${show(data)}.`,
    spaceAfter(data, rule) ?? advice(rule),
  );
}

/** YAML reads `maxSize:64t` as one word. */
function spaceAfter(text: unknown, rule: Rule): string | undefined {
  const key = Object.keys(rule.properties ?? {}).find(
    (known) => typeof text === 'string' && text.startsWith(`${known}:`),
  );
  return key && `Put a space after "${key}:".`;
}

export function notAVersion(value: unknown): Explanation {
  const text = typeof value === 'string' || typeof value === 'number' ? String(value) : '';
  const padded = VERSIONS.find((version) => text.startsWith(version) && /^0+$/.test(text.slice(version.length)));
  let why = '';
  if (padded) why = `: versions are names, not decimals, so it is not the same as ${padded}`;
  else if (/^[12]$/.test(text)) why = ': it lacks the digit after the point';
  return {
    code: 'invalid-version',
    message: `${show(value)} is not a volume group version${why}.`,
    remedy: `Write one of ${VERSIONS.map((version) => `"${version}"`).join(', ')}.`,
  };
}

function unknownKey(key: string, rule: Rule): Explanation {
  const keys = Object.keys(rule.properties ?? {});
  const meant = keys.find((known) => known === OTHER_NAMES.get(simplify(key))) ?? suggest(key, keys);
  const unknown = { code: 'unknown-key', message: `${quote(key)} is not a key that vgform knows here.` };
  if (/^(logicalvolumes|lvs)$/.test(simplify(key))) {
    return { ...unknown, remedy: 'Remove it: logical volumes are read and preserved, not managed.' };
  }
  if (key === 'size' && keys.includes('maxSize')) {
    return { ...unknown, remedy: 'For one disk, line it up under that disk\'s "path:". For the group, write maxSize.' };
  }
  if (key.startsWith('/dev/') && keys.includes('path')) {
    return {
      ...unknown,
      remedy: 'Write "- path: DISK", and line the disk\'s settings up under "path:".',
      meant: 'path',
    };
  }
  const space = spaceAfter(key, rule);
  if (space) return { ...unknown, remedy: space };
  if (meant) return { ...unknown, remedy: `Did you mean ${meant}?`, meant };
  const anchors = keys.includes('hosts') ? ' A key that starts with x- may hold anchors.' : '';
  return { ...unknown, remedy: `Check its indentation. The keys at this level are ${keys.join(', ')}.${anchors}` };
}

/** Only words are suggested: a name or number that is near another is no likelier to be it. */
function didYouMean(value: unknown, choices: readonly unknown[] = []): string {
  const words = choices.map(String).filter((choice) => /^[a-z-]+$/.test(choice));
  const meant = typeof value === 'string' ? suggest(value, words) : undefined;
  return meant ? `Did you mean ${meant}? ` : '';
}

function advice({ description = '', examples = [] }: Rule): string {
  const [example] = examples;
  const text = Array.isArray(example) ? `[${example.join(', ')}]` : example;
  return typeof text === 'string' && !description.includes(text) ? `${description} Example: ${text}` : description;
}

function show(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' ? 'a map' : `a value of type ${typeof value}`;
}
