import { VgformError, type Problem } from '../model/errors.js';
import { errorsJson } from '../views/json/common.js';
import { placeOf, type Placed } from '../views/text/layout.js';
import { briefErrorsText, errorsText } from '../views/text/problems.js';
import type { Terminal } from './terminal.js';

function problemsOf(error: unknown): readonly Problem[] {
  if (error instanceof VgformError) return error.problems;
  const detail = error instanceof Error ? (process.env.VGFORM_DEBUG ? error.stack : error.message) : error;
  return [
    {
      code: 'unexpected',
      message: `vgform met something that it did not expect: ${String(detail)}`,
      remedy:
        'If a run had begun, vgform status shows where it stands. Report this, with the output under VGFORM_DEBUG=1.',
    },
  ];
}

/** Shows what ended a command: always as text, and also as JSON where a program reads the results. */
export function reportError(error: unknown, { out, err }: Terminal, json: boolean): void {
  const problems = problemsOf(error);
  err.print(errorsText, problems);
  if (json) out.write(errorsJson(problems));
}

/** A host or a group, with its problems. */
type Troubled = Placed & { readonly problems: readonly Problem[] };

/** Results carry their own problems. When they go to a file or a pipe, standard error still says why the command failed. */
export function echoProblems(parts: readonly Troubled[], { out, err }: Terminal): void {
  const placed = parts.flatMap((part) => part.problems.map((problem) => ({ place: placeOf(part), problem })));
  if (!out.isTerminal && placed.length > 0) err.print(briefErrorsText, placed);
}
