import { plainExit } from '../model/batch.js';
import type { Reply, Request } from '../model/host.js';
import { lastLineEntry } from './requests.js';
import { fileSeparator } from './shell-script.js';

const STATES = ['free', 'alive', 'gone', 'unstarted', 'running', 'withheld', 'lost', 'ended'] as const;
const KEPT_NOISE = 4000;

/** Reads what a shell prints for one batch of `batchScript`. */
export interface BatchReader {
  stdout(chunk: string): void;
  stderr(chunk: string): void;
  /** Whether the host has begun the batch. */
  begun(): boolean;
  /** The end of what was printed since the last frames: after a failure, ssh's and the host's own words. */
  lastWords(): string;
  /** `undefined` until the answer is whole. */
  result(): Reply[] | 'fenced' | undefined;
}

interface Frames {
  push(chunk: string): void;
  /** For each frame so far, the text before it and the words in it. */
  readonly done: readonly { readonly text: string; readonly words: readonly string[] }[];
  rest(): string;
}

export function batchReader(requests: readonly Request[], marker: string): BatchReader {
  const out = frames(marker, (index) => {
    const request = requests[index - 1];
    return request?.op === 'run' ? request.sink : undefined;
  });
  const err = frames(marker, () => undefined);
  const begun = (): boolean => out.done.length > 0 || err.done.length > 0;

  function reply(request: Request, index: number): Reply {
    const { text = '', words = [] } = out.done[index + 1] ?? {};
    const [exit, word, jobExit] = words;
    const state = STATES.find((known) => known === word);
    return {
      exit: plainExit(Number(jobExit ?? exit)),
      stdout: request.op === 'last-lines' ? lastLines(text, marker) : text,
      stderr: err.done[index + 1]?.text ?? '',
      ...(state && { state }),
    };
  }

  return {
    stdout: out.push.bind(out),
    stderr: err.push.bind(err),
    begun,
    lastWords: () => `${begun() ? '' : out.rest()}\n${err.rest()}`,
    result() {
      const count = Math.min(out.done.length, err.done.length);
      if (count > 0 && out.done[0]?.words[0] !== '0') return 'fenced';
      return count > requests.length ? requests.map(reply) : undefined;
    },
  };
}

function lastLines(text: string, marker: string): string {
  const files = text.split(fileSeparator(marker)).slice(1);
  return files
    .map((file) => lastLineEntry(file.slice(0, file.indexOf('/')), file.slice(file.indexOf('/') + 1)))
    .join('');
}

/** Cuts a stream at each "MARKER words\n". Text before the first is a banner or other noise. */
function frames(marker: string, sinkFor: (index: number) => ((chunk: string) => void) | undefined): Frames {
  const done: { text: string; words: string[] }[] = [];
  let text = '';
  let held = '';

  function take(piece: string): void {
    if (piece === '') return;
    const sink = sinkFor(done.length);
    if (sink) sink(piece);
    else text = done.length === 0 ? (text + piece).slice(-KEPT_NOISE) : text + piece;
  }

  return {
    done,
    rest: () => (text + held).slice(-KEPT_NOISE),
    push(chunk) {
      held += chunk;
      for (;;) {
        const found = held.indexOf(marker);
        const start = found < 0 ? held.length - overlap(held, marker) : found;
        take(held.slice(0, start));
        held = held.slice(start);
        const end = held.indexOf('\n');
        if (end < 0) return;
        done.push({ text, words: held.slice(marker.length, end).trim().split(' ') });
        text = '';
        held = held.slice(end + 1);
      }
    },
  };
}

/** How much of the end of `text` could be the start of `marker`. */
function overlap(text: string, marker: string): number {
  const first = marker.charAt(0);
  let at = text.indexOf(first, text.length - marker.length + 1);
  while (at >= 0 && !marker.startsWith(text.slice(at))) at = text.indexOf(first, at + 1);
  return at < 0 ? 0 : text.length - at;
}
