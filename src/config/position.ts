import type { Position } from '../model/errors.js';

/** A file written on one line must not be quoted whole with each problem. */
const MAX_SOURCE_LENGTH = 500;

/** Returns a function from an offset in `text` to its position. */
export function positionsIn(text: string, file: string): (offset: number) => Position {
  const starts = [0];
  for (let at = text.indexOf('\n'); at >= 0 && at + 1 < text.length; at = text.indexOf('\n', at + 1)) {
    starts.push(at + 1);
  }
  return (offset) => {
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    const start = starts[low] ?? 0;
    const source = text.slice(start, start + MAX_SOURCE_LENGTH).split('\n', 1)[0] ?? '';
    return { file, line: low + 1, column: offset - start + 1, source };
  };
}

export function describePosition({ file, line, column }: Position): string {
  return `${file}:${line}:${column}`;
}
