import { isMap } from '../../config/shape.js';
import { flaw, rejectAny, type Flaw, type Place } from './flaws.js';

/** Returns the value as the builder wants it, and adds what is wrong with it to `flaws`. After a flaw it is of no use. */
type Check<T> = (value: unknown, place: Place, flaws: Flaw[]) => T;

/** What a check lets through. */
export type Checked<C> = C extends Check<infer T> ? T : never;

type Fields = Readonly<Record<string, Check<unknown>>>;
type Given<F extends Fields> = { readonly [Key in keyof F]?: Checked<F[Key]> };

export function scalar<T>(
  expected: string,
  accepts: (text: string) => boolean,
  convert: (text: string) => T,
): Check<T> {
  return (value, place, flaws) => {
    const plain = typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
    if (plain && accepts(String(value))) return convert(String(value));
    flaws.push(flaw(place, `${plain ? JSON.stringify(value) : 'this'} is not allowed here.`, `Write ${expected}.`));
    return undefined as T;
  };
}

export function matching(expected: string, pattern: RegExp): Check<string> {
  return scalar(expected, (text) => pattern.test(text), String);
}

export function oneOf<const T>(values: readonly T[]): Check<T & string> {
  const isListed = (text: string): boolean => values.map(String).includes(text);
  return scalar(`one of: ${values.join(', ')}`, isListed, (text) => text as T & string);
}

export function whole(low: number, high: number): Check<number> {
  const isInRange = (text: string): boolean => /^-?\d+$/.test(text) && +text >= low && +text <= high;
  return scalar(`a whole number from ${low} to ${high}`, isInRange, Number);
}

function entriesOf(value: unknown, place: Place, flaws: Flaw[]): [string, unknown][] {
  if (value !== null && !isMap(value)) flaws.push(flaw(place, 'this is not a map.', 'Write "key: value" lines.'));
  return isMap(value) ? Object.entries(value).filter(([, each]) => each !== undefined) : [];
}

/** A key with an empty value counts as left out. */
export function record<F extends Fields, Needed extends keyof F & string = never>(
  fields: F,
  required: readonly Needed[] = [],
): Check<Given<F> & Required<Pick<Given<F>, Needed>>> {
  const checks = new Map(Object.entries(fields));
  const keys = `Use one of: ${[...checks.keys()].join(', ')}.`;
  return (value, place, flaws) => {
    const given = entriesOf(value, place, flaws).flatMap(([key, each]): [string, unknown][] => {
      const check = checks.get(key);
      if (!check) flaws.push(flaw([...place, key], 'there is no such key.', keys, 'key'));
      return check && each !== null ? [[key, check(each, [...place, key], flaws)]] : [];
    });
    const absent =
      isMap(value) || value === null ? required.filter((key) => !given.some(([each]) => each === key)) : [];
    flaws.push(...absent.map((key) => flaw(place, `"${key}" is missing.`, `Add "${key}".`)));
    return Object.fromEntries(given) as Required<Given<F>>;
  };
}

export function mapOf<T>(keys: RegExp, check: Check<T>): Check<Readonly<Record<string, T>>> {
  return (value, place, flaws) => {
    const entries = entriesOf(value, place, flaws).map(([key, each]): [string, T] => {
      if (!keys.test(key))
        flaws.push(flaw([...place, key], 'this is not a usable name.', 'Use letters, digits and _ . + -', 'key'));
      return [key, check(each, [...place, key], flaws)];
    });
    return Object.fromEntries(entries);
  };
}

/** One item may stand for a list of one. */
export function listOf<T>(check: Check<T>): Check<readonly T[]> {
  return (value, place, flaws) =>
    Array.isArray(value)
      ? value.map((each, index) => check(each, [...place, index], flaws))
      : [check(value, place, flaws)];
}

export function textOr<T>(text: Check<string>, map: Check<T>): Check<string | T> {
  return (value, place, flaws) => (isMap(value) ? map : text)(value, place, flaws);
}

export function checked<T>(check: Check<T>, value: unknown, place: Place): T {
  const flaws: Flaw[] = [];
  const result = check(value, place, flaws);
  rejectAny(flaws);
  return result;
}
