import type { Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Result } from './execute.js';
import { withStoredSimulator } from './store.js';

export interface Streams {
  readonly stdin: Readable;
  readonly stdout: Writable;
  readonly stderr: Writable;
}

/** False once the stream has failed, as when its reader has gone. */
function write(stream: Writable, text: string): Promise<boolean> {
  return new Promise((resolve) => (text === '' ? resolve(true) : stream.write(text, (error) => resolve(!error))));
}

/** Standard input, which is touched only if the command asks for it: a terminal or an idle pipe never ends. */
class Input {
  text = '';
  ended = false;
  private chunks: AsyncIterator<string> | undefined;

  constructor(private readonly streams: Pick<Streams, 'stdin'>) {}

  async read(until: 'line' | 'end'): Promise<void> {
    this.chunks ??= this.streams.stdin.setEncoding('utf8')[Symbol.asyncIterator]();
    for (;;) {
      const next = await this.chunks.next();
      this.ended = next.done === true;
      if (next.done) return;
      this.text += next.value;
      if (until === 'line' && next.value.includes('\n')) return;
    }
  }

  async close(): Promise<void> {
    await this.chunks?.return?.();
  }
}

/**
 * The command is tried on a copy first. If it would wait, for input or because it is slow, the wait comes before it and
 * holds no lock, so that others go on and see the host unchanged. `shown` is what it has printed before a question.
 */
async function runToEnd(file: string, argv: readonly string[], streams: Streams): Promise<[Result, shown: string]> {
  const input = new Input(streams);
  let [shown, slept] = ['', false];
  const waits = ({ awaits, seconds }: Result): boolean => (awaits !== null && !input.ended) || (seconds > 0 && !slept);
  try {
    for (;;) {
      const result = withStoredSimulator(file, (sim) => {
        const trial = sim.clone().exec(argv, { input: input.text });
        return waits(trial) ? trial : sim.exec(argv, { input: input.text });
      });
      if (!waits(result)) return [result, shown];
      if (result.awaits && !input.ended) {
        await write(streams.stdout, unseen(result.awaits.after, shown));
        shown = result.awaits.after;
        await input.read(result.awaits.until);
      } else {
        await sleep(result.seconds * 1000);
        slept = true;
      }
    }
  } finally {
    await input.close();
  }
}

function unseen(text: string, shown: string): string {
  return text.startsWith(shown) ? text.slice(shown.length) : text;
}

/** Runs one command on the stored host of a file, as a process would, and returns its exit code. */
export async function runStored(file: string, argv: readonly string[], streams: Streams): Promise<number> {
  const [{ exit, stdout, stderr }, shown] = await runToEnd(file, argv, streams);
  await write(streams.stderr, stderr);
  // Only a command that asks has shown anything, and its output is one chunk.
  for (const chunk of stdout) if (!(await write(streams.stdout, unseen(chunk, shown)))) break;
  return exit;
}
