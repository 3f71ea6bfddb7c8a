import { failOnAny, type Problem } from '../model/errors.js';

/** A wrong file can have a problem on each of its lines. */
const MOST_PROBLEMS = 200;

/** Throws the problems, if there are any, in the order of their files and lines. */
export function failInOrder(problems: readonly Problem[]): void {
  const shown = problems.toSorted(byPosition).slice(0, MOST_PROBLEMS);
  if (problems.length > shown.length) {
    const message = `Only the first ${shown.length} of ${problems.length} problems are shown.`;
    shown.push({
      code: 'too-many-problems',
      message,
      remedy: 'Check that this is the right file, and mend those first.',
    });
  }
  failOnAny(shown);
}

function byPosition({ position: a }: Problem, { position: b }: Problem): number {
  if (!a || !b) return Number(Boolean(a)) - Number(Boolean(b));
  if (a.file !== b.file) return a.file < b.file ? -1 : 1;
  return a.line - b.line || a.column - b.column;
}
