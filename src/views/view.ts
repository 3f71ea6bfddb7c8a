import picocolors from 'picocolors';
import type { Colors } from 'picocolors/types.js';

export type { Colors };

export const PLAIN = picocolors.createColors(false);

export interface ViewContext {
  readonly colors: Colors;
  /** The words that name the hosts on the command line (`PATH`, or `--ssh DEST`), for the commands a view suggests. */
  readonly source: readonly string[];
}

/** For a file, and for a line that is cut to the terminal's width. */
export const PLAIN_CONTEXT: ViewContext = { colors: PLAIN, source: [] };

/** A pure function of one value. Its text ends with a newline. */
export type View<T> = (value: T, context: ViewContext) => string;
