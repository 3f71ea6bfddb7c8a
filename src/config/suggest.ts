/** The candidate that `word` is most likely a typo for, if any is near. Case, `-` and `_` do not count. */
export function suggest(word: string, candidates: readonly string[]): string | undefined {
  const typed = simplify(word);
  let best: string | undefined;
  let least = Math.min(3, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const plain = simplify(candidate);
    const edits = Math.abs(plain.length - typed.length) < least ? distance(typed, plain) : least;
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best ?? candidates.find((candidate) => typed.length >= 4 && simplify(candidate).startsWith(typed));
}

export function simplify(word: string): string {
  return word.toLowerCase().replace(/[-_ ]/g, '');
}

/** Edits from one word to the other, where swapping two neighbours is one edit. */
function distance(from: string, to: string): number {
  const table: number[][] = [];
  const cell = (row: number, column: number): number => table[row]?.[column] ?? Infinity;
  for (let row = 0; row <= from.length; row++) {
    const cells = [row];
    table.push(cells);
    for (let column = 1; column <= to.length; column++) {
      const swapped = from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      cells[column] = Math.min(
        cell(row - 1, column) + 1,
        cell(row, column - 1) + 1,
        cell(row - 1, column - 1) + (from[row - 1] === to[column - 1] ? 0 : 1),
        swapped ? cell(row - 2, column - 2) + 1 : Infinity,
      );
    }
  }
  return cell(from.length, to.length);
}
