/** A label for the text form, a key for `-F`, and the value. An empty label or key leaves the field out of that form. */
export type Field = readonly [label: string, key: string, value: string | number];

export const INDENT = '   ';

export function textLines(fields: readonly Field[], indent = ''): string[] {
  return fields
    .filter(([label]) => label)
    .map(([label, , value]) => `${indent}${label.padEnd(27)} ${String(value).padEnd(7)}`);
}

/** In `-F` form the slashes between words become commas; those of paths stay. */
function compact(value: Field[2]): Field[2] {
  return typeof value === 'number' || value.startsWith('/') ? value : value.replace(/\/|, /g, ',');
}

export function compactLine(fields: readonly Field[]): string {
  return fields
    .filter(([, key]) => key)
    .map(([, key, value]) => `${key}=${compact(value)}`)
    .join(':');
}

export function when(condition: boolean, ...fields: readonly Field[]): readonly Field[] {
  return condition ? fields : [];
}

export function padded(number: number, digits: number): string {
  return String(number).padStart(digits, '0');
}
