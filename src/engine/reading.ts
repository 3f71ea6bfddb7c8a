import type { Reply, Request } from '../model/host.js';
import { commandLine } from '../model/shell.js';
import type { Argv, LineParser, Reading } from './manager.js';

export interface ReadingSource {
  readonly live: boolean;
  readonly pasted: string | undefined;
  isRead(argv: Argv): boolean;
  /** `build` is called again for each try, so that a stream starts afresh after a lost connection. */
  send(build: () => Request[]): Promise<Reply[]>;
}

interface Question {
  request(): Request;
  answer(reply: Reply): void;
  reject(error: unknown): void;
}

const keyOf = (argv: Argv): string => argv.join('\0');

function splitLines(line: (text: string) => void): { push(chunk: string): void; flush(): void } {
  let rest = '';
  return {
    push(chunk: string): void {
      const lines = (rest + chunk).split('\n');
      rest = lines.pop() ?? '';
      for (const text of lines) line(text);
    },
    flush(): void {
      if (rest !== '') line(rest);
    },
  };
}

export function createReading(source: ReadingSource, known: Iterable<readonly [Argv, Reply]> = []): Reading {
  const replies = new Map<string, Promise<Reply>>();
  const streams = new Map<string, Promise<unknown>>();
  for (const [argv, reply] of known) replies.set(keyOf(argv), Promise.resolve(reply));
  let waiting: Question[] = [];

  async function flush(): Promise<void> {
    const batch = waiting;
    waiting = [];
    try {
      const answers = await source.send(() => batch.map((question) => question.request()));
      answers.forEach((reply, index) => batch[index]?.answer(reply));
    } catch (error) {
      for (const question of batch) question.reject(error);
    }
  }

  function enqueue(argv: Argv, question: Question): void {
    if (!source.isRead(argv)) throw new Error(`A reading may not run ${commandLine(argv)}`);
    if (waiting.push(question) === 1) setImmediate(() => void flush());
  }

  function ask(argv: Argv): Promise<Reply> {
    const reply =
      replies.get(keyOf(argv)) ??
      new Promise<Reply>((answer, reject) => enqueue(argv, { request: () => ({ op: 'run', argv }), answer, reject }));
    replies.set(keyOf(argv), reply);
    return reply;
  }

  function parse<T>(argv: Argv, makeParser: () => LineParser<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      let finish: (reply: Reply) => T;
      const request = (): Request => {
        const parser = makeParser();
        const lines = splitLines((text) => parser.line(text));
        finish = (reply): T => {
          lines.flush();
          return parser.end(reply);
        };
        return { op: 'run', argv, sink: (chunk) => lines.push(chunk) };
      };
      enqueue(argv, { request, answer: (reply) => resolve(finish(reply)), reject });
    });
  }

  function stream<T>(argv: Argv, makeParser: () => LineParser<T>): Promise<T> {
    const result = (streams.get(keyOf(argv)) as Promise<T> | undefined) ?? parse(argv, makeParser);
    streams.set(keyOf(argv), result);
    return result;
  }

  return { live: source.live, pasted: source.pasted, ask, stream };
}

/** A new reading that takes the answers to the reads `kept` from an earlier one. */
export function keeping(fresh: Reading, earlier: Reading, kept: readonly Argv[]): Reading {
  const keys = new Set(kept.map(keyOf));
  return { ...fresh, ask: (argv) => (keys.has(keyOf(argv)) ? earlier : fresh).ask(argv) };
}

/** Parses once for each reading and key, however many ask. */
export function oncePerReading<T, Key extends [] | [string] = []>(
  read: (reading: Reading, ...key: Key) => Promise<T>,
): (reading: Reading, ...key: Key) => Promise<T> {
  const readings = new WeakMap<Reading, Map<string | undefined, Promise<T>>>();
  return (reading, ...key) => {
    const results = readings.get(reading) ?? new Map<string | undefined, Promise<T>>();
    const result = results.get(key[0]) ?? read(reading, ...key);
    readings.set(reading, results.set(key[0], result));
    return result;
  };
}
