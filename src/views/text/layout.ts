import { printableCopy } from '../printable.js';
import type { View, ViewContext } from '../view.js';

export type Lines = readonly string[];
export type Paint = (text: string) => string;

/** Blocks are indented after they are wrapped, which brings them to 100 columns. */
export const WIDTH = 96;

/** Makes a view of a function that returns lines. The function only ever sees printable text. */
export function textView<T>(lines: (value: T, context: ViewContext) => Lines): View<T> {
  return (value, context) =>
    lines(printableCopy(value), { ...context, source: printableCopy(context.source) })
      .map((line) => `${line}\n`)
      .join('');
}

/** Wraps prose after `lead`, with later lines indented as far. Lines that fit keep their spacing; words stay whole. */
export function wrap(lead: string, text: string): string[] {
  const room = WIDTH - lead.length;
  const lines: string[] = [];
  for (let rest of text.trimEnd().split('\n')) {
    while (rest.length > room) {
      const within = rest.lastIndexOf(' ', room);
      const cut = within > 0 ? within : rest.indexOf(' ', room);
      if (cut < 0) break;
      lines.push(rest.slice(0, cut));
      rest = rest.slice(cut).trimStart();
    }
    lines.push(rest);
  }
  return lines.map((line, index) => ((index === 0 ? lead : ' '.repeat(lead.length)) + line).trimEnd());
}

/** Wraps prose after a label, and colours the label alone. */
export function labelled(label: string, text: string, paint: Paint): string[] {
  const [first = '', ...rest] = wrap(label, text);
  return [paint(label) + first.slice(label.length), ...rest];
}

export function indent(lines: Lines, by = 2): string[] {
  return lines.map((line) => (line === '' ? '' : ' '.repeat(by) + line));
}

/** Joins the blocks that have lines, with an empty line between them. */
export function paragraphs(blocks: readonly Lines[]): string[] {
  return blocks.filter((block) => block.length > 0).flatMap((block, index) => (index === 0 ? block : ['', ...block]));
}

/** Aligns rows of uncoloured cells; the first row is the heading. */
export function table(rows: readonly Lines[], paintHeading: Paint): string[] {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  return rows
    .map((row) => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  '))
    .map((line, index) => (index === 0 ? paintHeading(line.trimEnd()) : line.trimEnd()));
}

/** A group with its host, or a host alone. */
export interface Placed {
  readonly host?: string | null;
  readonly name: string | null;
}

export const placeOf = ({ host, name }: Placed): string => [host, name].filter(Boolean).join('/');

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

/** Such as `1 blocked, 3 to change`, in the order of `words`. */
export function tally(words: readonly string[], found: readonly string[]): string {
  const times = (word: string): number => found.filter((each) => each === word).length;
  return words.flatMap((word) => (times(word) > 0 ? `${times(word)} ${word}` : [])).join(', ');
}

/** `0.4s`, `42s`, `3m05s`, `1h02m`. */
export function elapsed(ms: number): string {
  if (ms < 9950) return `${(ms / 1000).toFixed(1)}s`;
  const seconds = Math.round(ms / 1000);
  const minutes = Math.floor(seconds / 60);
  if (minutes === 0) return `${seconds}s`;
  if (minutes < 60) return `${minutes}m${String(seconds % 60).padStart(2, '0')}s`;
  return `${Math.floor(minutes / 60)}h${String(minutes % 60).padStart(2, '0')}m`;
}
