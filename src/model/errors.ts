/** A place in a user's file. Lines and columns count from 1. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The text of that line. */
  readonly source: string;
}

/** Something that stops the work. `code` is stable; the wording is not. */
export interface Problem {
  readonly code: string;
  readonly message: string;
  readonly remedy: string;
  readonly position?: Position;
  /** The field of the group's declaration that the problem is about, such as `maxSize`. */
  readonly field?: string;
}

/** Something worth knowing that stops nothing. */
export interface Warning {
  readonly code: string;
  readonly message: string;
}

/** An expected failure. It carries every problem found; `code` is the first one's. */
export class VgformError extends Error {
  override readonly name = 'VgformError';
  readonly code: string;
  readonly problems: readonly Problem[];

  constructor(first: Problem, ...others: readonly Problem[]) {
    super([first, ...others].map((problem) => problem.message).join('\n'));
    this.code = first.code;
    this.problems = [first, ...others];
  }
}

export function fail(code: string, message: string, remedy: string): never {
  throw new VgformError({ code, message, remedy });
}

export function failOnAny(problems: readonly Problem[]): void {
  const [first, ...others] = problems;
  if (first) throw new VgformError(first, ...others);
}

/** The problems of an expected failure. Any other error goes on up. */
export function problemsOf(error: unknown): readonly Problem[] {
  if (error instanceof VgformError) return error.problems;
  throw error;
}

export function hasCode(error: unknown, code: string): error is VgformError {
  return error instanceof VgformError && error.code === code;
}

type AddProblem = (when: unknown, code: string, message: string, remedy: string, field?: string) => void;

/** Collects problems from checks that do not depend on each other, so that all are reported together. `about` is their usual field. */
export function collect(check: (add: AddProblem) => void, about?: string): Problem[] {
  const problems: Problem[] = [];
  check((when, code, message, remedy, field = about) => {
    if (when) problems.push({ code, message, remedy, ...(field && { field }) });
  });
  return problems;
}
