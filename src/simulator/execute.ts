import { posix } from 'node:path';
import { parseArguments, Refusal, type Arguments, type Call, type Command, type Kind } from './commands/call.js';
import { restoreScriptAt } from './commands/restore-script.js';
import { isInstalled, lookUp, PROGRAMS, RESTORE_SCRIPT } from './commands/table.js';
import { absolute } from './host/files.js';
import { dropUnusedMetadata } from './host/metadata.js';
import type { Host } from './host/state.js';
import { chunked, reworded, type Part } from './output.js';
import type { Fault } from './spec/types.js';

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
  /** Whether the state must be saved. */
  readonly changed: boolean;
  /** How long the call should seem to take. */
  readonly seconds: number;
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

/** Gathers what a call prints, and how it said no. */
class Console {
  readonly parts: Part[] = [];
  stderr = '';
  readonly refusals: Refusal[] = [];

  constructor(
    private readonly host: Host,
    private readonly name: string,
    private readonly lvm: boolean,
  ) {}

  private worded(message: string): string {
    return this.lvm && this.host.dialect.wording === 'reworded' ? reworded(message) : message;
  }

  say(message: string): void {
    this.parts.push(`${this.worded(message)}\n`);
  }

  warn(message: string): void {
    const text = `${this.name}: ${this.worded(message)}\n`;
    if (this.lvm && this.host.dialect.messageStream === 'stdout') this.parts.push(text);
    else this.stderr += text;
  }

  attempt(work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      // An indented line continues the message above it.
      for (const message of error.message.split(/\n(?=\S)/)) this.warn(message);
      this.refusals.push(error);
      return false;
    }
  }
}

function callOf(host: Host, given: Arguments, options: ExecOptions, fault: Fault | undefined, output: Console): Call {
  return {
    ...given,
    host,
    input: options.input ?? '',
    cwd: options.cwd,
    killed: fault?.effect === 'interrupt' ? { stage: fault.stage } : undefined,
    exit: 0,
    print: (lines) => output.parts.push(typeof lines === 'function' ? lines : () => lines),
    write: (text) => output.parts.push(text),
    writeError: (text) => (output.stderr += text),
    say: (message) => output.say(message),
    warn: (message) => output.warn(message),
    attempt: (work) => output.attempt(work),
  };
}

function perform(name: string, command: Command, call: Call, fault: Fault | undefined): number {
  if (fault?.effect === 'noop') return 0;
  if (fault?.effect === 'fail') {
    call.warn('I/O error');
    return 1;
  }
  // vgversion has stages of its own; for the rest, stage 1 is before anything is done.
  if (call.killed?.stage !== 1 || name === 'vgversion') call.attempt(() => command.run(call));
  return call.killed ? KILLED : call.exit;
}

export function execute(host: Host, argv: readonly string[], options: ExecOptions): [Result, CallRecord] {
  const { name, command, words } = resolve(host, argv, options.cwd);
  const output = new Console(host, name, command?.lvm ?? false);
  let given: Arguments = { flags: new Map(), args: words };
  const parsed = command !== undefined && output.attempt(() => (given = parseArguments(words, command.options)));
  const kind = typeof command?.kind === 'function' ? command.kind(given) : (command?.kind ?? 'read');
  if (!command || !isInstalled(host, command)) {
    const result = { exit: NOT_FOUND, stdout: [], stderr: `sh: ${name}:  not found.\n`, changed: false, seconds: 0 };
    return [result, { argv: [...argv], kind, exit: NOT_FOUND, refused: kind !== 'read' }];
  }
  const before = kind === 'read' ? '' : JSON.stringify(host);
  const fault = parsed && kind === 'change' ? takeFault(host, name) : undefined;
  const ended = parsed ? perform(name, command, callOf(host, given, options, fault, output), fault) : 0;
  if (kind !== 'read') dropUnusedMetadata(host);
  const exits = output.refusals.map((refusal) =>
    kind === 'review' && refusal.ground === 'rule' ? host.dialect.refusingReviewExit : refusal.exit,
  );
  const exit = Math.max(ended, ...exits);
  const refused = output.refusals.some(({ ground }) => ground === 'usage' || (ground === 'rule' && kind !== 'read'));
  const changed = kind !== 'read' && JSON.stringify(host) !== before;
  const seconds = fault?.effect === 'slow' ? (fault.seconds ?? 1) : 0;
  return [
    { exit, stdout: chunked(output.parts), stderr: output.stderr, changed, seconds },
    { argv: [...argv], kind, exit, refused },
  ];
}
