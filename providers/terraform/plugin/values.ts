import { decode, encode, ExtData } from '@msgpack/msgpack';

/** A Terraform value. An extension stands for one that is not known until apply. */
export type Value = string | number | boolean | null | ExtData | readonly Value[] | Values;
export interface Values {
  readonly [attribute: string]: Value;
}

export interface DynamicValue {
  readonly msgpack: Uint8Array;
}

export const UNKNOWN = new ExtData(0, Uint8Array.of(0));

export const isList = (value: unknown): value is readonly Value[] => Array.isArray(value);

/** Whether nothing in the value waits for apply. Extensions of any type are unknowns: some carry refinements. */
export function isKnown(value: Value | undefined): boolean {
  if (value instanceof ExtData) return false;
  return typeof value !== 'object' || value === null || Object.values(value).every(isKnown);
}

/** `null` is an object that does not exist. */
export function unpack(value: DynamicValue | null): Values | null {
  return value?.msgpack.length ? (decode(value.msgpack) as Values | null) : null;
}

export function pack(values: Values | null): DynamicValue {
  return { msgpack: encode(values) };
}
