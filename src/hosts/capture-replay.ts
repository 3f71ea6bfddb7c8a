import { posix } from 'node:path';
import { UNFINISHED_RUNS } from '../model/capture.js';
import { fail } from '../model/errors.js';
import type { Reply, Request } from '../model/host.js';
import { commandLine } from '../model/shell.js';
import type { Capture } from './capture-format.js';

/** Reads that the first captures did not make. Each set came together, so a capture that has only a part has been edited. */
const LATER_READS = [
  [
    ['crashconf', '-v'],
    ['command', '-v', 'crashconf'],
  ],
  [
    ['ls', '-l', '/sbin/init.d'],
    ['ls', '-ld', '/sbin/init.d'],
  ],
];

function predates(capture: Capture, argv: readonly string[]): boolean {
  return LATER_READS.some((set) => set.some((read) => commandLine(read) === commandLine(argv)) && !set.some(capture));
}

/** Whether the capture's listings show that the host had no such file under /dev. */
function wasAbsent(capture: Capture, path: string): boolean {
  if (!path.startsWith('/dev/')) return false;
  const { dir, base } = posix.parse(path);
  const listing = capture(['ls', '-l', dir]);
  return listing ? !listing.stdout.includes(` ${base}\n`) : wasAbsent(capture, dir);
}

/** A whole capture lacks only later reads, and answers about files that did not exist. Any other gap could pass for "all is well". */
function recorded(capture: Capture, argv: readonly string[], file: string): Reply | undefined {
  const reply = capture(argv);
  if (reply || !capture(UNFINISHED_RUNS) || predates(capture, argv)) return reply;
  if (argv.some((word) => wasAbsent(capture, word))) return undefined;
  const message = `${file} lacks the output of ${commandLine(argv)}: it was edited.`;
  return fail('capture-incomplete', message, 'Capture the host again, and leave the file as it is.');
}

/** What the captured host would have answered; `undefined` where that is not known. */
export function replay(capture: Capture, request: Request, file: string): Reply | undefined {
  if (request.op === 'run') return recorded(capture, request.argv, file);
  const unfinished = capture(UNFINISHED_RUNS);
  if (!unfinished) return undefined;
  // Of the journals it is known only which have no end, so those are shown, and as empty.
  if (request.op === 'read') return { ...unfinished, stdout: '' };
  if (request.op !== 'last-lines') return undefined;
  return { ...unfinished, stdout: unfinished.stdout.replaceAll('\n', `${request.suffix} \n`) };
}
