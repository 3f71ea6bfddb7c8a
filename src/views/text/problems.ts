import type { Position, Problem, Warning } from '../../model/errors.js';
import type { Colors, View } from '../view.js';
import { WIDTH, count, indent, labelled, paragraphs, textView, wrap, type Lines } from './layout.js';

function positionLines({ file, line, column, source }: Position, colors: Colors): Lines {
  // Not "at", which log readers take for a line of a stack trace.
  const place = `in ${file}:${line}:${column}`;
  if (source.trim() === '') return [place];
  // Of a very long line, only the part around the caret is of use.
  const start = column > WIDTH ? column - WIDTH / 2 : 0;
  const end = start + WIDTH + 20;
  const before = start > 0 ? '...' : '';
  const shown = before + source.slice(start, end) + (source.length > end ? '...' : '');
  const gutter = ' '.repeat(String(line).length);
  return [
    place,
    `  ${colors.dim(`${line} |`)} ${shown}`,
    `  ${colors.dim(`${gutter} |`)} ${' '.repeat(Math.max(0, before.length + column - 1 - start))}${colors.red('^')}`,
  ];
}

/** A problem under a heading such as `Error` or `Blocker`: its code, cause, place and remedy. */
export function problemLines(heading: string, problem: Problem, colors: Colors): Lines {
  return [
    colors.red(`${colors.bold(heading)} [${problem.code}]`),
    ...wrap('  ', problem.message),
    ...indent(problem.position ? positionLines(problem.position, colors) : []),
    ...(problem.remedy === '' ? [] : labelled('  Remedy: ', problem.remedy, colors.bold)),
  ];
}

export function allProblemLines(heading: string, problems: readonly Problem[], colors: Colors): Lines {
  return paragraphs(problems.map((problem) => problemLines(heading, problem, colors)));
}

export function warningLines(warnings: readonly Warning[], colors: Colors): Lines {
  return warnings.flatMap(({ code, message }) => labelled('Warning: ', `${message} [${code}]`, colors.yellow));
}

export const errorsText: View<readonly Problem[]> = textView((problems, { colors }) =>
  paragraphs([
    ...problems.map((problem) => problemLines('Error', problem, colors)),
    problems.length > 1 ? [`${count(problems.length, 'error')}.`] : [],
  ]),
);

/** A problem and the host or group that has it. */
interface PlacedProblem {
  readonly place: string;
  readonly problem: Problem;
}

/** One line a problem, for standard error when the full result has gone to a file or a pipe. */
export const briefErrorsText: View<readonly PlacedProblem[]> = textView((problems, { colors }) =>
  problems.map(
    ({ place, problem }) =>
      `${colors.red(`Error [${problem.code}]`)} ${place}: ${problem.message.replaceAll('\n', ' ')}`,
  ),
);
