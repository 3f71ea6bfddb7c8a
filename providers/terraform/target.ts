import { configFromData } from '../../src/api/config.js';
import { singleHost } from '../../src/api/hosts.js';
import { declareHost } from '../../src/model/declaration.js';
import type { Config, DesiredHost } from '../../src/model/desired.js';
import { fail, VgformError, type Problem } from '../../src/model/errors.js';
import { commandLine } from '../../src/model/shell.js';
import { conform, snakeCase, toDeclaration } from './attributes.js';
import { isKnown, UNKNOWN, type Values } from './plugin/values.js';
import { ADDRESS, GROUP, HOST } from './schema.js';

/** One group on one host, as the library takes it. */
export interface Target {
  readonly config: Config;
  readonly host: DesiredHost;
  /** `HOST/GROUP`, as the command line names it. */
  readonly label: string;
}

const NO_HOST: Problem = {
  code: 'no-connection',
  message: 'No host is given.',
  remedy: `Set one of ${ADDRESS.map(({ name }) => name).join(', ')} here, or in the provider block.`,
};

/** Fills in the host from the provider block. A resource that names its host takes no second address from there. */
export function withDefaults(values: Values, defaults: Values): Values {
  const hasAddress = ADDRESS.some(({ name }) => (values[name] ?? null) !== null);
  const inherited = HOST.filter((attribute) => !hasAddress || !ADDRESS.includes(attribute));
  // An unknown address may still turn out to be null.
  const isOpen = ADDRESS.some(({ name }) => !isKnown(values[name]));
  const open = isOpen ? ADDRESS.map(({ name }) => [name, values[name] ?? UNKNOWN] as const) : [];
  const filled = inherited.map(({ name }) => [name, values[name] ?? defaults[name] ?? null] as const);
  return { ...values, ...Object.fromEntries([...filled, ...open]) };
}

/** The library names places as in a file, under a host's name that means nothing here. */
function reworded(problem: Problem): Problem {
  if (problem.code === NO_HOST.code) return NO_HOST;
  const message = problem.message.replace(
    /^terraform(\/\S+)?: |; see also hosts\.terraform\..*(?=\.$)| at hosts\.terraform\.\w+/g,
    '',
  );
  const isName = problem.code === 'invalid-name';
  return { ...problem, message, field: isName ? 'name' : problem.field };
}

/** Checks known values as a file's would be checked. It throws every problem. */
export function targetOf(values: Values): Target {
  const name = typeof values.name === 'string' ? values.name : 'vg';
  const host = { ...toDeclaration(HOST, values), volumeGroups: { [name]: toDeclaration(GROUP, values) } };
  try {
    const [checked] = configFromData({ hosts: { terraform: host } }, process.cwd()).hosts as [DesiredHost];
    const named = { ...checked, name: singleHost(checked.connection).hosts[0]?.name ?? checked.name };
    return { config: { hosts: [named] }, host: named, label: `${named.name}/${named.volumeGroups[0]?.name}` };
  } catch (error) {
    if (!(error instanceof VgformError)) throw error;
    throw new VgformError(...(error.problems.map(reworded) as [Problem]));
  }
}

/** For work that cannot wait until apply. */
export function knownTarget(values: Values, defaults: Values): Target {
  const filled = withDefaults(values, defaults);
  const remedy = 'First apply what it depends on, with -target.';
  if (!isKnown(filled)) fail('provider-unknown', 'The provider block is not known until apply.', remedy);
  return targetOf(filled);
}

/** What is wrong with the values that are known so far. The host may yet come from the provider block. */
export function problemsOf(values: Values): readonly Problem[] {
  try {
    targetOf(Object.fromEntries(Object.entries(values).filter(([, value]) => isKnown(value))));
    return [];
  } catch (error) {
    if (!(error instanceof VgformError)) throw error;
    return error.problems.filter(({ code }) => code !== NO_HOST.code);
  }
}

/** The values that say which group is meant and how to reach it, without any declaration. */
export function placeOf(values: Values): Values {
  return { ...conform(HOST, values), name: values.name ?? null };
}

/** A vgform command on the host, ready to be typed. */
export function commandFor(verb: string, host: DesiredHost, ...options: readonly string[]): string {
  const { volumeGroups: _groups, ...fields } = declareHost(host);
  const flags = Object.entries(fields).flatMap(([field, value]) => {
    // The flag for a list is given once for each entry, and is named in the singular.
    const flag = `--${snakeCase(Array.isArray(value) ? field.replace(/s$/, '') : field).replaceAll('_', '-')}`;
    return [value].flat().flatMap((entry) => (entry === true ? [flag] : [flag, String(entry)]));
  });
  return commandLine(['vgform', verb, ...flags, ...options]);
}
