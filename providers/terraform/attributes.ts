import { isList, type Value, type Values } from './plugin/values.js';

/** The parts of a JSON Schema that attributes are made from. */
export interface Rule {
  readonly $ref?: string;
  readonly description?: string;
  readonly type?: string | readonly string[];
  readonly enum?: readonly unknown[];
  readonly items?: Rule;
  readonly properties?: Readonly<Record<string, Rule>>;
  readonly required?: readonly string[];
}

type Scalar = 'string' | 'number' | 'bool';

export interface Attribute {
  /** In snake case. */
  readonly name: string;
  /** The name in a desired-state file or a report. */
  readonly field: string;
  readonly description: string;
  /** `defaulted`: optional, and filled in by the provider when it is left out. */
  readonly use: 'required' | 'optional' | 'defaulted' | 'computed';
  /** Of the value, or of each entry of a list. Only a list's entries can be objects. */
  readonly type: Scalar | readonly Attribute[];
  readonly isList?: boolean;
  readonly choices?: readonly string[];
  /** Terraform cannot tell `null` from left out, so `""` stands for a declaration's `null`. */
  readonly emptyIsNone?: boolean;
}

export const snakeCase = (field: string): string => field.replace(/[KM]iB$|[A-Z]/g, (part) => `_${part.toLowerCase()}`);

/** An attribute for each property of a schema's definition. `computed` makes them a report's, which nobody sets. */
export function attributesOf(
  definitions: Readonly<Record<string, Rule>>,
  definition: string,
  computed = false,
): Attribute[] {
  const resolve = ({ $ref, ...rule }: Rule): Rule =>
    $ref ? { ...resolve(definitions[$ref.replace('#/definitions/', '')] ?? {}), ...rule } : rule;

  const typeOf = (rule: Rule, field: string, inList: boolean): Attribute['type'] => {
    const types = [rule.type, ...(rule.enum ?? []).map((choice) => typeof choice)].flat();
    if (inList && rule.properties) return properties(rule);
    if (types.includes('string')) return 'string';
    if (types.includes('integer') || types.includes('number')) return 'number';
    if (types.includes('boolean')) return 'bool';
    throw new Error(`The schema's ${field} has a type that the Terraform provider cannot express.`);
  };

  const properties = (parent: Rule): Attribute[] =>
    Object.entries(parent.properties ?? {}).map(([field, written]) => {
      const rule = resolve(written);
      const entry = rule.items && resolve(rule.items);
      const type = typeOf(entry ?? rule, field, entry !== undefined);
      const emptyIsNone = !computed && type === 'string' && [rule.type].flat().includes('null');
      const notes = [rule.description, entry?.enum && entry.description, emptyIsNone && 'Write "" for null.'];
      return {
        name: snakeCase(field),
        field,
        description: notes.filter(Boolean).join(' '),
        use: computed ? 'computed' : parent.required?.includes(field) ? 'required' : 'optional',
        type,
        isList: entry !== undefined,
        choices: rule.enum?.filter((choice) => typeof choice === 'string'),
        emptyIsNone,
      };
    });

  return properties(definitions[definition] ?? {});
}

function declaredEntry({ type, choices, emptyIsNone }: Attribute, value: Value): unknown {
  if (value === null || (emptyIsNone && value === '')) return null;
  if (typeof type !== 'string') return toDeclaration(type, value as Values);
  // A number that is not exact in binary arrives as text.
  if (type === 'number') return Number(value);
  // Terraform turns an unquoted 2.0 into "2".
  return choices?.find((choice) => typeof value === 'string' && choice === `${value}.0`) ?? value;
}

/** Known values, as a desired-state file would have them. */
export function toDeclaration(attributes: readonly Attribute[], values: Values): Record<string, unknown> {
  return Object.fromEntries(
    attributes.flatMap((attribute) => {
      const value = values[attribute.name] ?? null;
      if (value === null) return [];
      const entry = (item: Value): unknown => declaredEntry(attribute, item);
      return [[attribute.field, isList(value) ? value.map(entry) : entry(value)]];
    }),
  );
}

function entryValue({ type }: Attribute, data: unknown): Value {
  if (typeof type === 'string') return data as Value;
  // A file may give an entry by its one required field alone.
  const key = type.find(({ use }) => use === 'required')?.field ?? '';
  return toValues(type, typeof data === 'string' ? { [key]: data } : (data as object));
}

/** A declaration or a report, as Terraform's values. */
export function toValues(attributes: readonly Attribute[], data: object): Values {
  const fields = new Map<string, unknown>(Object.entries(data));
  return Object.fromEntries(
    attributes.map((attribute) => {
      const given = fields.get(attribute.field);
      if (given === null && attribute.emptyIsNone) return [attribute.name, ''];
      if (given === null || given === undefined) return [attribute.name, null];
      const entry = (item: unknown): Value => entryValue(attribute, item);
      return [attribute.name, isList(given) ? given.map(entry) : entry(given)];
    }),
  );
}

/** Exactly these attributes, as Terraform demands: those that an older provider did not have are null. */
export function conform(attributes: readonly Attribute[], values: Values): Values {
  return Object.fromEntries(
    attributes.map(({ name, type }) => {
      const value = values[name] ?? null;
      const nested = typeof type !== 'string' && isList(value);
      return [name, nested ? value.map((entry) => conform(type, entry as Values)) : value];
    }),
  );
}
