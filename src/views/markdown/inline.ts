import type { Lines } from '../text/layout.js';

/** A word that means nothing to Markdown, and that neither GitHub nor GitLab turns into a link, mention or emoji. */
const PLAIN_WORD = /^["(]?(?!www\.|GH-\d)[\p{L}\p{N}][\p{L}\p{N}'.,-]*[").,;:]*$/iu;

function backticks(text: string, fewest: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return '`'.repeat(Math.max(fewest, longest + 1));
}

export function code(text: string): string {
  const line = text.replaceAll('\n', ' ') || ' ';
  const ticks = backticks(line, 1);
  return ticks.length > 1 ? `${ticks} ${line} ${ticks}` : `${ticks}${line}${ticks}`;
}

/**
 * Text as one line that stays text; it must not start a line. Any doubtful word becomes a code span, because a
 * backslash does not keep `@name` from notifying somebody.
 */
export function prose(text: string): string {
  const word = (each: string): string => {
    if (each === '' || PLAIN_WORD.test(each)) return each;
    return each.length > 1 && /[.,;:]$/.test(each) ? code(each.slice(0, -1)) + each.slice(-1) : code(each);
  };
  return text.trim().split(/\s+/).map(word).join(' ');
}

export function fenced(language: string, lines: Lines): string {
  const text = lines.join('\n');
  const fence = backticks(text, 3);
  return `${fence}${language}\n${text}\n${fence}`;
}

export function clipped(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most).replace(/\p{Cs}$/u, '')}…` : text;
}

/** A box in GitHub and GitLab, and a quotation elsewhere. */
export function alert(kind: 'CAUTION' | 'WARNING' | 'IMPORTANT', text: string): string {
  return `> [!${kind}]\n> ${text}`;
}

export const blocks = (...parts: readonly (string | false)[]): string => parts.filter(Boolean).join('\n\n');
