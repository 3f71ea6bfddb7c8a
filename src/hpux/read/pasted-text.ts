import { stripVTControlCharacters } from 'node:util';

const PAGER_PROMPT = /--More--(\s*\(\d+%\))?|^\s*(Standard input|stdin)(\s*\((\d+%|END|EOF)\))?/g;
const MAIL_QUOTING = /^[\s>]+/;
const COMPACT_START = /^(vg_name|lv_name|pv_name|pvg_name)=|^cluster:/;

function withoutBackspaces(line: string): string {
  if (!line.includes('\b')) return line;
  const kept: string[] = [];
  for (const character of line) {
    if (character === '\b') kept.pop();
    else kept.push(character);
  }
  return kept.join('');
}

/** The lines of a host's output, without what terminals, pagers and mail add. None is blank or indented. */
export function plainLines(text: string): string[] {
  return stripVTControlCharacters(text)
    .split('\n')
    .map((line) => withoutBackspaces(line).replace(MAIL_QUOTING, '').replace(PAGER_PROMPT, '').trim())
    .filter((line) => line !== '');
}

export const isCompact = (line: string): boolean => COMPACT_START.test(line);

/** Joins `-F` records that were split over lines. A group's own record is long enough to show the width. */
export function joinWrapped(pieces: readonly string[]): readonly string[] {
  if (!pieces.some(isCompact)) return pieces;
  const lines: string[] = [];
  let [width, previous] = [-1, 0];
  for (const piece of pieces) {
    const last = lines.at(-1) ?? '';
    const hasKeys = /^[\w=:,./ -]+$/.test(piece) && /^\S*=|\S:\w+=/.test(piece);
    const isTail = previous === width && /^[\w=:,./-]+$/.test(piece.replace(/ (?=\w+:\w)/, ''));
    const continues = isCompact(piece) ? /^pvg_name=[^:]*:$/.test(last) : isCompact(last) && (hasKeys || isTail);
    if (continues) {
      lines[lines.length - 1] = last + piece;
      width = Math.max(width, previous);
    } else lines.push(piece);
    previous = piece.length;
  }
  return lines;
}
