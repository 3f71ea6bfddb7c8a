import type { Argv, Reading } from '../../engine/manager.js';
import { VgformError, type Problem } from '../../model/errors.js';
import type { Reply } from '../../model/host.js';
import { commandLine } from '../../model/shell.js';

export const succeeded = (reply: Reply): boolean => reply.state !== 'unknown' && reply.exit === 0;

/** Whether the command ran to its own end: the shell gives 126 and more for one that did not start, or was killed. */
export const ranToEnd = ({ exit }: Reply): boolean => exit >= 0 && exit < 126;

/** `ls` or `cat` says that its file does not exist. Any other failure leaves that open. */
export const saysMissing = (reply: Reply): boolean =>
  reply.exit !== 0 && ranToEnd(reply) && /not found|No such file/.test(reply.stderr);

/** What went wrong with a read, as a clause. */
export function failureOf(argv: Argv, reply: Reply): string {
  const command = commandLine(argv);
  if (reply.state === 'unknown') return `the snapshot lacks the output of ${command}`;
  const said = (reply.stderr.trim() || reply.stdout.trim()).split('\n', 1)[0];
  const ending = reply.exit === 0 ? 'gave no whole answer' : `ended with exit ${reply.exit}`;
  return `${command} ${ending} (${said ? `it said: ${said}` : 'it printed nothing'})`;
}

/** `question` goes on from "It is not known", and `failure` is from `failureOf`. */
export function notKnown(question: string, failure: string): Problem {
  return {
    code: 'read-failed',
    message: `It is not known ${question}: ${failure}.`,
    remedy: 'Run that command on the host as the user that vgform connects as, mend the cause, and try again.',
  };
}

/** What `ls` shows; `null` if the directory does not exist, or a snapshot lacks it. A failure is never taken for either. */
export async function readListing(reading: Reading, argv: Argv): Promise<string | null> {
  const reply = await reading.ask(argv);
  if (succeeded(reply)) return reply.stdout;
  if (reply.state === 'unknown' || saysMissing(reply)) return null;
  throw new VgformError(notKnown(`what ${argv.at(-1)} holds`, failureOf(argv, reply)));
}

/** Gives a failed read as its problem, for callers that have more to report. */
export function asProblem(error: unknown): Problem {
  const problem = error instanceof VgformError && error.code === 'read-failed' ? error.problems[0] : undefined;
  if (!problem) throw error;
  return problem;
}
