import type { Colors } from 'picocolors/types.js';

export type { Colors };

export interface ViewContext {
  readonly colors: Colors;
  /** The words that name the hosts on the command line (`PATH`, or `--ssh DEST`), for the commands a view suggests. */
  readonly source: readonly string[];
}

/** A pure function of one value. Its text ends with a newline. */
export type View<T> = (value: T, context: ViewContext) => string;
