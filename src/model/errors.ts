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

export function hasCode(error: unknown, code: string): error is VgformError {
  return error instanceof VgformError && error.code === code;
}
