import type { Argv } from '../engine/manager.js';
import { createReading } from '../engine/reading.js';
import type { HostConnection } from '../engine/connection.js';
import { captureWriter } from '../hosts/capture-format.js';
import { UNFINISHED_RUNS } from '../model/capture.js';
import type { Reply, Request } from '../model/host.js';
import { commandLine } from '../model/shell.js';
import type { LongRead, Recorder } from './recorder.js';

/** About 5 MB of extent map. A batch's exit codes come at its end, so its output waits in memory until then. */
const LINES_IN_A_BATCH = 100_000;

function printing(lines: readonly string[]): Reply {
  return { exit: 0, stdout: lines.map((line) => `${line}\n`).join(''), stderr: '' };
}

function inBatches(reads: readonly LongRead[]): LongRead[][] {
  const batches: LongRead[][] = [];
  let lines = Infinity;
  for (const read of reads) {
    if (lines + read.lines > LINES_IN_A_BATCH) {
      batches.push([]);
      lines = 0;
    }
    batches.at(-1)?.push(read);
    lines += read.lines;
  }
  return batches;
}

/** Writes a host's capture, and answers how many records it has. */
export async function record(
  { host, manager }: HostConnection,
  recorder: Recorder,
  unfinished: readonly string[],
  write: (text: string) => void,
): Promise<number> {
  const writer = captureWriter(write);
  // The connection has brought these two already.
  let records = 2;
  writer.record(UNFINISHED_RUNS).end(printing(unfinished));
  writer.record(['uname', '-s']).end(printing([manager.system]));

  async function send(requests: readonly Request[]): Promise<Reply[]> {
    const replies = await host.send(requests);
    for (const [index, reply] of replies.entries()) {
      const request = requests[index];
      if (request?.op === 'run') writer.record(request.argv).end(reply);
    }
    records += replies.length;
    return replies;
  }

  async function stream({ argv }: LongRead): Promise<void> {
    const streamed = writer.record(argv);
    for (const reply of await host.send([{ op: 'run', argv, sink: streamed.stdout }])) streamed.end(reply);
    records++;
  }

  const isRead = (argv: Argv): boolean => manager.isRead(argv);
  const reading = createReading({ live: true, pasted: undefined, isRead, send: (build) => send(build()) });
  const longReads = await recorder.readAll(reading);
  const stray = longReads.find(({ argv }) => !isRead(argv));
  if (stray) throw new Error(`A capture may not run ${commandLine(stray.argv)}`);
  for (const batch of inBatches(longReads)) {
    const [first] = batch;
    if (first && batch.length === 1) await stream(first);
    else await send(batch.map(({ argv }) => ({ op: 'run', argv })));
  }
  writer.end();
  return records;
}
