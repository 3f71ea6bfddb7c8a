import type { Host } from '../host/state.js';
import { chunked, reworded, type Part } from '../output.js';

export type Kind = 'read' | 'review' | 'change';

export interface Arguments {
  /** Option letter to value; an option without a value has the empty string. */
  readonly flags: ReadonlyMap<string, string>;
  readonly args: readonly string[];
}

/** A command has asked for more input than it was given. `after` is what it had printed by then. */
export interface Awaited {
  readonly until: 'line' | 'end';
  readonly after: string;
}

const NO_FLAGS: Arguments['flags'] = new Map();

/** One running command, with what it has printed and how it has said no. */
export class Call implements Arguments {
  flags: Arguments['flags'] = NO_FLAGS;
  args: Arguments['args'] = [];
  /** Set when a fault kills this call: a command that is not atomic then does only a part of its work. */
  killed: { readonly stage: number | undefined } | undefined;
  exit = 0;
  readonly stdout: Part[] = [];
  stderr = '';
  readonly refusals: Refusal[] = [];
  awaits: Awaited | null = null;
  private answered = 0;

  constructor(
    readonly host: Host,
    private readonly name: string,
    private readonly lvm: boolean,
    private readonly input: string,
    readonly cwd: string | undefined,
  ) {}

  /** False when an option is illegal or lacks its value. */
  parse(words: readonly string[], options: string): boolean {
    this.args = words;
    return this.attempt(() => ({ flags: this.flags, args: this.args } = parseArguments(words, options)));
  }

  requireForm(...forms: readonly Form[]): void {
    if (!forms.some((form) => fits(this, form))) misuse('Usage: these options and arguments do not go together.');
  }

  number(letter: string, low: number, high: number): number | undefined {
    const text = this.flags.get(letter);
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text) && Number(text) >= low && Number(text) <= high) return Number(text);
    return misuse(`The value of -${letter} must be a number from ${low} to ${high}.`);
  }

  choice<T extends string | number>(letter: string, choices: readonly T[]): T | undefined {
    const text = this.flags.get(letter);
    if (text === undefined) return undefined;
    return (
      choices.find((choice) => String(choice) === text) ??
      misuse(`The value of -${letter} must be one of: ${choices.join(', ')}.`)
    );
  }

  yesNo(letter: string): boolean | undefined {
    const answer = this.choice(letter, ['y', 'n']);
    return answer === undefined ? undefined : answer === 'y';
  }

  /** A size in MiB. Stricter than a file's sizes: a whole number, and one small letter at most. */
  size(letter: string): number | undefined {
    const text = this.flags.get(letter);
    if (text === undefined) return undefined;
    const [, digits = '0', unit = 'm'] = /^(\d+)([mgtp])?$/.exec(text) ?? [];
    return (
      Number(digits) * 1024 ** 'mgtp'.indexOf(unit) ||
      misuse(`The value of -${letter} must be a whole number above 0, with m, g, t or p.`)
    );
  }

  /** All of standard input. */
  read(): string {
    this.awaits ??= { until: 'end', after: '' };
    return this.input;
  }

  /** Prints a question, and takes the next line of input. Only `y` means yes. */
  confirm(question: string): boolean {
    this.write(question);
    const answer = this.input.match(/.*\n|.+/g)?.[this.answered++];
    if (!answer?.endsWith('\n')) this.awaits ??= { until: 'line', after: [...chunked(this.stdout)].join('') };
    return answer?.trim() === 'y';
  }

  /** Standard output, a line each. A function is called only when the output is read. */
  print(lines: readonly string[] | (() => Iterable<string>)): void {
    if (typeof lines === 'function') this.stdout.push(lines);
    else if (lines.length > 0) this.stdout.push(`${lines.join('\n')}\n`);
  }

  /** Standard output, exactly as given. */
  write(text: string): void {
    this.stdout.push(text);
  }

  writeError(text: string): void {
    this.stderr += text;
  }

  /** A message on standard output; a dialect may reword it. */
  say(message: string): void {
    this.write(`${this.worded(message)}\n`);
  }

  /** A message on standard error; a dialect may reword or redirect it. */
  warn(message: string): void {
    const text = `${this.name}: ${this.worded(message)}\n`;
    if (this.lvm && this.host.dialect.messageStream === 'stdout') this.write(text);
    else this.writeError(text);
  }

  /** Says no to one argument and lets the command go on with the next. */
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

  private worded(message: string): string {
    return this.lvm && this.host.dialect.wording === 'reworded' ? reworded(message) : message;
  }
}

export interface Command {
  /** As for getopt: a letter that takes a value is followed by a colon. */
  readonly options: string;
  readonly kind: Kind | ((given: Arguments) => Kind);
  readonly run: (call: Call) => void;
  readonly installed?: (host: Host) => boolean;
}

/** Why a command says no: because of how it was called, by a rule, or for want of disk space. */
type Ground = 'usage' | 'rule' | 'space';

class Refusal extends Error {
  readonly ground: Ground;
  readonly exit: number;

  constructor(message: string, ground: Ground, exit = 1) {
    // Nobody sees its stack, and taking one costs more than most commands do.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
    [this.ground, this.exit] = [ground, exit];
  }
}

export function refuse(message: string, exit?: number): never {
  throw new Refusal(message, 'rule', exit);
}

export function refuseOnAny(reasons: readonly string[]): void {
  if (reasons.length > 0) refuse(reasons.join('\n'));
}

export function misuse(message: string): never {
  throw new Refusal(message, 'usage');
}

export function outOfSpace(path: string): never {
  throw new Refusal(`Cannot write "${path}": No space left on device`, 'space');
}

/** Options come first, as on HP-UX: the first other word ends them. */
function parseArguments(words: readonly string[], options: string): Arguments {
  const flags = new Map<string, string>();
  const args = [...words];
  while (/^-./.test(args[0] ?? '')) {
    const word = args.shift() ?? '';
    if (word === '--') break;
    for (let at = 1; at < word.length; at++) {
      const letter = word.charAt(at);
      if (letter === ':' || !options.includes(letter)) misuse(`illegal option -- ${letter}`);
      if (options.includes(`${letter}:`)) {
        flags.set(letter, word.slice(at + 1) || (args.shift() ?? misuse(`option requires an argument -- ${letter}`)));
        break;
      }
      flags.set(letter, '');
    }
  }
  return { flags, args };
}

/** One line of a synopsis: the options that it needs, those that it allows, and how many arguments. */
export type Form = readonly [needed: string, allowed: string, fewest: number, most: number];

function fits({ flags, args }: Arguments, [needed, allowed, fewest, most]: Form): boolean {
  for (const letter of needed) if (!flags.has(letter)) return false;
  for (const letter of flags.keys()) if (!needed.includes(letter) && !allowed.includes(letter)) return false;
  return args.length >= fewest && args.length <= most;
}

export function requireUpdate(host: Host, update: string, feature: string): void {
  if (host.update < update) misuse(`${feature} is not supported on this release.`);
}
