/** Control characters, and the marks that reorder or break a line of text. */
export const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Fields that may hold several lines. Views indent these, so that no line can pass for one of vgform's own. */
const MULTILINE_FIELDS = new Set(['message', 'remedy', 'problems', 'input']);

/** One line in which each unprintable character is spelled out. A tab becomes a space. */
function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    if (character === '\t') return ' ';
    const code = character.charCodeAt(0);
    return code > 0xff ? `\\u${code.toString(16).padStart(4, '0')}` : `\\x${code.toString(16).padStart(2, '0')}`;
  });
}

function clean(value: unknown, field: string): unknown {
  if (typeof value === 'string') {
    // A line of a user's file keeps its length, so that the caret under it still points at the right column.
    if (field === 'source') return value.replaceAll('\t', ' ').replace(UNPRINTABLE, '?');
    return MULTILINE_FIELDS.has(field) ? value.split(/\r?\n/).map(printable).join('\n') : printable(value);
  }
  if (Array.isArray(value)) return value.map((item) => clean(item, field));
  if (typeof value !== 'object' || value === null) return value;
  const copy: Record<string, unknown> = { ...value };
  for (const key of Object.keys(copy)) copy[key] = clean(copy[key], key);
  return copy;
}

/** A copy of plain data with every string made printable. Done to a whole value, so that no field is forgotten. */
export function printableCopy<T>(value: T): T {
  return clean(value, '') as T;
}
