import picocolors from 'picocolors';
import type { Colors, View } from '../views/view.js';
import { EXIT } from './exit.js';

export type Streams = Pick<NodeJS.Process, 'stdin' | 'stdout' | 'stderr'>;

export interface Channel {
  readonly isTerminal: boolean;
  readonly colors: Colors;
  write(text: string): void;
  /** Writes a value as `view` shows it. `source` are the words that name the hosts. */
  print<T>(view: View<T>, value: T, source?: readonly string[]): void;
}

/** Results go to `out`; progress, questions and errors to `err`. */
export interface Terminal {
  readonly out: Channel;
  readonly err: Channel;
  /** Shows one line on `err` until the next write replaces it. Does nothing where a line cannot be redrawn. */
  live(line: string): void;
  readonly canRedraw: boolean;
  /** Where answers are typed; `null` when standard input is no terminal. */
  keyboard(): NodeJS.ReadStream | null;
  /** For a command that passes on another program's input and output as they are. */
  readonly streams: Streams;
}

/** Whatever its type says, `isTTY` is missing on a pipe, and picocolors takes `undefined` as leave to guess. */
function isTerminal(stream: { readonly isTTY?: boolean }): boolean {
  return stream.isTTY === true;
}

/** Picocolors' own guess would colour a pipe whenever CI is set. */
function wantsColor(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return isTerminal(stream) && TERM !== 'dumb';
}

export function openTerminal(streams: Streams, allowColor: boolean): Terminal {
  const { stdout, stderr } = streams;
  const canRedraw = isTerminal(stderr) && process.env.TERM !== 'dumb';
  let liveShown = false;
  const clearLive = (): void => {
    if (liveShown) stderr.write('\r\x1b[K');
    liveShown = false;
  };
  const channel = (stream: NodeJS.WriteStream): Channel => {
    const colors = picocolors.createColors(allowColor && wantsColor(stream));
    const write = (text: string): void => {
      clearLive();
      stream.write(text);
    };
    return {
      isTerminal: isTerminal(stream),
      colors,
      write,
      print: (view, value, source = []) => write(view(value, { colors, source })),
    };
  };

  // A reader that went away must not end a run. Any other loss of results must not pass for success.
  stderr.on('error', () => {});
  stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE' || process.exitCode === EXIT.failed || process.exitCode === EXIT['needs-recovery'])
      return;
    stderr.write(`Error [output-failed] The results could not be written: ${error.message}\n`);
    process.exitCode = EXIT.failed;
  });

  return {
    out: channel(stdout),
    err: channel(stderr),
    canRedraw,
    streams,
    keyboard: () => (isTerminal(streams.stdin) ? streams.stdin : null),
    live(line) {
      if (!canRedraw) return;
      clearLive();
      // A line that wraps could not be taken back.
      stderr.write(line.slice(0, (stderr.columns || 80) - 1));
      liveShown = true;
    },
  };
}
