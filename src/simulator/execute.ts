import { posix } from 'node:path';
import { Call, type Awaited, type Command, type Kind } from './commands/call.js';
import { restoreScriptAt } from './commands/restore-script.js';
import { serviceAt } from './commands/service.js';
import { isInstalled, isLvmCommand, lookUp, PROGRAMS, RESTORE_SCRIPT } from './commands/table.js';
import { absolute } from './host/files.js';
import { dropUnusedMetadata } from './host/metadata.js';
import type { Fault, Host } from './host/state.js';
import { chunked } from './output.js';

const KILLED = 137;
const NOT_FOUND = 127;

export interface ExecOptions {
  readonly input?: string;
  readonly cwd?: string;
}

export interface Result {
  readonly exit: number;
  readonly stdout: Iterable<string>;
  readonly stderr: string;
  /** How long the call should seem to take. */
  readonly seconds: number;
  readonly awaits: Awaited | null;
}

export interface CallRecord {
  readonly argv: string[];
  readonly kind: Kind;
  readonly exit: number;
  /** It said no by a rule, not by a fault. A read counts only when it was called wrongly. */
  readonly refused: boolean;
}

interface Invocation {
  readonly name: string;
  readonly command: Command | undefined;
  readonly words: readonly string[];
}

function resolve(host: Host, argv: readonly string[], cwd: string | undefined): Invocation {
  const start = argv[0] === 'env' ? argv.findIndex((word, at) => at > 0 && !/^\w+=/.test(word)) : 0;
  const [program = '', ...words] = argv.slice(start);
  if (program === 'command') return { name: program, command: lookUp, words };
  const script = program.includes('/') && restoreScriptAt(host, absolute(program, cwd));
  if (script) return { name: RESTORE_SCRIPT, command: script, words };
  const service = serviceAt(host, program);
  if (service) return { ...service, words };
  const name = /^(?:\/usr)?\/s?bin\/[^/]+$/.test(program) ? posix.basename(program) : program;
  return { name, command: PROGRAMS.get(name), words };
}

/** Each matching fault lets `skip` calls pass; the first one that is due fires, once. */
function takeFault(host: Host, name: string): Fault | undefined {
  const due = host.faults.find((fault) => fault.command === name && !fault.skip);
  host.faults = host.faults
    .filter((fault) => fault !== due)
    .map((fault) => (fault.command === name && fault.skip ? { ...fault, skip: fault.skip - 1 } : fault));
  return due;
}

function perform(name: string, command: Command, call: Call, fault: Fault | undefined): number {
  if (fault?.effect === 'noop') return 0;
  if (fault?.effect === 'fail') {
    call.warn('I/O error');
    return 1;
  }
  if (fault?.effect === 'interrupt') call.killed = { stage: fault.stage };
  // vgversion has stages of its own; for the rest, stage 1 is before anything is done.
  if (call.killed?.stage !== 1 || name === 'vgversion') call.attempt(() => command.run(call));
  return call.killed ? KILLED : call.exit;
}

export function execute(host: Host, argv: readonly string[], options: ExecOptions): [Result, CallRecord] {
  const { name, command, words } = resolve(host, argv, options.cwd);
  const call = new Call(host, name, command !== undefined && isLvmCommand(name), options.input ?? '', options.cwd);
  const parsed = command !== undefined && call.parse(words, command.options);
  const kind = typeof command?.kind === 'function' ? command.kind(call) : (command?.kind ?? 'read');
  if (!command || !isInstalled(host, command)) {
    const result = { exit: NOT_FOUND, stdout: [], stderr: `sh: ${name}:  not found.\n`, seconds: 0, awaits: null };
    return [result, { argv: [...argv], kind, exit: NOT_FOUND, refused: kind !== 'read' }];
  }
  const fault = parsed && kind === 'change' ? takeFault(host, name) : undefined;
  const ended = parsed ? perform(name, command, call, fault) : 0;
  if (kind !== 'read') dropUnusedMetadata(host);
  const exits = call.refusals.map((refusal) =>
    kind === 'review' && refusal.ground === 'rule' ? host.dialect.refusingReviewExit : refusal.exit,
  );
  const exit = Math.max(ended, ...exits);
  const refused = call.refusals.some(({ ground }) => ground === 'usage' || (ground === 'rule' && kind !== 'read'));
  const seconds = fault?.effect === 'slow' ? (fault.seconds ?? 1) : 0;
  return [
    { exit, stdout: chunked(call.stdout), stderr: call.stderr, seconds, awaits: call.awaits },
    { argv: [...argv], kind, exit, refused },
  ];
}
