import { stripVTControlCharacters } from 'node:util';
import { fail } from '../model/errors.js';
import type { Reply } from '../model/host.js';

/*
 * A capture is printable ASCII in short lines, so that mail and terminals leave it alone:
 *
 *   vgform-capture format 1
 *   @vgdisplay -v vg01$       the command; a space parts its words
 *   |--- Volume groups ---$   standard output
 *   !a warning$               standard error
 *   =0 3$                     the exit code, and how many lines of the record came before
 *   vgform-capture end
 *
 * A line ends in `$` for a newline, or in `\` for none. Other bytes, and `%`, are written %XX. Every line of a host's
 * output gets a tag, so none can pass for a frame.
 */

const FORMAT = 1;
export const HEADER = `vgform-capture format ${FORMAT}`;
export const FOOTER = 'vgform-capture end';
export const WIDTH = 70;

export interface CaptureWriter {
  /** Begins a record, which must end before the next begins: stream one command a batch. */
  record(argv: readonly string[]): RecordWriter;
  end(): void;
}

interface RecordWriter {
  /** Suits a request's `sink`. */
  readonly stdout: (chunk: string) => void;
  /** The reply's own `stdout` follows whatever was streamed. */
  end(reply: Reply): void;
}

/** Writes the header at once. */
export function captureWriter(write: (text: string) => void): CaptureWriter {
  write(`\n${HEADER}\n`);
  return { record: (argv) => recordWriter(argv, write), end: () => write(`${FOOTER}\n`) };
}

function recordWriter(argv: readonly string[], write: (text: string) => void): RecordWriter {
  let count = 0;
  let partial = '';

  function folded(tag: string, escaped: string, close: '$' | '\\'): string {
    if (escaped === '' && close === '\\') return '';
    let text = '';
    let at = 0;
    for (; escaped.length - at > WIDTH; at += WIDTH, count++) text += `${tag}${escaped.slice(at, at + WIDTH)}\\\n`;
    count++;
    return `${text}${tag}${escaped.slice(at)}${close}\n`;
  }

  function stream(tag: string, chunk: string): void {
    const lines = (partial + chunk).split('\n');
    partial = lines.pop() ?? '';
    write(lines.map((line) => folded(tag, escape(line), '$')).join(''));
  }

  function finish(tag: string, chunk: string): void {
    stream(tag, chunk);
    write(folded(tag, escape(partial), '\\'));
    partial = '';
  }

  write(folded('@', argv.map((word) => escape(word).replaceAll(' ', '%20')).join(' '), '$'));
  return {
    stdout: (chunk) => stream('|', chunk),
    end({ exit, stdout, stderr }) {
      finish('|', stdout);
      finish('!', stderr);
      write(`=${exit} ${count}$\n`);
    },
  };
}

function escape(text: string): string {
  return text.replace(/[^ -$&-~]+/g, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

function unescape(text: string): string {
  return text.replace(/(?:%[0-9A-F]{2})+/g, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

/** Finds the answer to a command, if the capture holds one. */
export type Capture = (argv: readonly string[]) => Reply | undefined;

/** Gives `null` for text that is no capture. Lines that a terminal or a mail program added are passed over. */
export function parseCapture(text: string, file: string): Capture | null {
  if (!text.includes('vgform-capture')) return null;
  const lines = text.split('\n').map((line) =>
    stripVTControlCharacters(line)
      .replace(/^[>\s]+/, '')
      .trimEnd(),
  );
  const headers = lines.flatMap((line, index) => (/^vgform-capture format \d+$/.test(line) ? [index] : []));
  const [start] = headers;
  const end = lines.lastIndexOf(FOOTER);
  if (start === undefined && end < 0) return null;
  if (start !== undefined && lines[start] !== HEADER) {
    const message = `${file} is a capture in ${lines[start]?.replace('vgform-capture ', '')}; this vgform reads format ${FORMAT}.`;
    fail('capture-format-newer', message, 'Upgrade vgform, or capture the host again with this version.');
  }
  if (headers.length > 1) {
    fail('capture-ambiguous', `${file} holds ${headers.length} captures.`, 'Keep one capture in a file.');
  }
  if (start === undefined || end < start) {
    const missing = start === undefined ? `first line, "${HEADER}"` : `last line, "${FOOTER}"`;
    fail('capture-cut-off', `${file} is a capture that was cut off: its ${missing}, is missing.`, COPY_AGAIN);
  }
  const records = parseRecords(lines, start + 1, end, file);
  return (argv) => records.get(JSON.stringify(argv));
}

const COPY_AGAIN = 'Copy the whole capture again, as a file if you can, or capture the host again.';

function parseRecords(lines: readonly string[], from: number, to: number, file: string): Map<string, Reply> {
  const records = new Map<string, Reply>();
  const damaged = (index: number): never =>
    fail(
      'capture-damaged',
      `${file}: lines are missing or changed in the record that ends at line ${index + 1}.`,
      COPY_AGAIN,
    );
  let parts = { '@': '', '|': '', '!': '' };
  let count = 0;
  for (let index = from; index < to; index++) {
    const line = lines[index] ?? '';
    const [tag, close] = [line[0], line.at(-1)];
    if (close !== '$' && close !== '\\') continue;
    if (tag === '@' || tag === '|' || tag === '!') {
      parts[tag] += line.slice(1, -1) + (close === '$' ? '\n' : '');
      count++;
    } else if (tag === '=') {
      const [, exit, expected] = /^=(\d+) (\d+)\$$/.exec(line) ?? [];
      if (Number(expected) !== count || !/^.+\n$/.test(parts['@'])) damaged(index);
      const argv = parts['@'].slice(0, -1).split(' ').map(unescape);
      records.set(JSON.stringify(argv), {
        exit: Number(exit),
        stdout: unescape(parts['|']),
        stderr: unescape(parts['!']),
      });
      parts = { '@': '', '|': '', '!': '' };
      count = 0;
    }
  }
  if (count > 0) damaged(to);
  return records;
}
