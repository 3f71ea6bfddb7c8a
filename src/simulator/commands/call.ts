import type { Host } from '../host/state.js';

export type Kind = 'read' | 'review' | 'change';

export interface Arguments {
  /** Option letter to value; an option without a value has the empty string. */
  readonly flags: ReadonlyMap<string, string>;
  readonly args: readonly string[];
}

/** One running command. */
export interface Call extends Arguments {
  readonly host: Host;
  readonly input: string;
  readonly cwd: string | undefined;
  /** Set when a fault kills this call: a command that is not atomic then does only a part of its work. */
  readonly killed: { readonly stage: number | undefined } | undefined;
  exit: number;
  /** Standard output, a line each. A function is called only when the output is read. */
  readonly print: (lines: readonly string[] | (() => Iterable<string>)) => void;
  /** Standard output and standard error, exactly as given. */
  readonly write: (text: string) => void;
  readonly writeError: (text: string) => void;
  /** Messages, on standard output and on standard error; a dialect may reword or redirect them. */
  readonly say: (message: string) => void;
  readonly warn: (message: string) => void;
  /** Says no to one argument and lets the command go on with the next. */
  readonly attempt: (work: () => void) => boolean;
}

export interface Command {
  /** As for getopt: a letter that takes a value is followed by a colon. */
  readonly options: string;
  readonly kind: Kind | ((given: Arguments) => Kind);
  readonly run: (call: Call) => void;
  /** Whether it is one of LVM's, whose messages follow the dialect. */
  readonly lvm?: true;
  readonly installed?: (host: Host) => boolean;
}

/** A command saying no: because of how it was called, by a rule, or for want of disk space. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly ground: 'usage' | 'rule' | 'space',
    readonly exit = 1,
  ) {
    super(message);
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
export function parseArguments(words: readonly string[], options: string): Arguments {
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

export function requireForm({ flags, args }: Arguments, ...forms: readonly Form[]): void {
  const fits = ([needed, allowed, fewest, most]: Form): boolean =>
    needed.split('').every((letter) => flags.has(letter)) &&
    [...flags.keys()].every((letter) => (needed + allowed).includes(letter)) &&
    args.length >= fewest &&
    args.length <= most;
  if (!forms.some(fits)) misuse('Usage: these options and arguments do not go together.');
}

export function numberFlag({ flags }: Arguments, letter: string, low: number, high: number): number | undefined {
  const text = flags.get(letter);
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= low && Number(text) <= high) return Number(text);
  return misuse(`The value of -${letter} must be a number from ${low} to ${high}.`);
}

export function choiceFlag<T extends string | number>(
  given: Arguments,
  letter: string,
  choices: readonly T[],
): T | undefined {
  const text = given.flags.get(letter);
  if (text === undefined) return undefined;
  return (
    choices.find((choice) => String(choice) === text) ??
    misuse(`The value of -${letter} must be one of: ${choices.join(', ')}.`)
  );
}

export function yesNoFlag(given: Arguments, letter: string): boolean | undefined {
  const answer = choiceFlag(given, letter, ['y', 'n']);
  return answer === undefined ? undefined : answer === 'y';
}

/** A size in MiB. Stricter than a file's sizes: a whole number, and one small letter at most. */
export function sizeFlag({ flags }: Arguments, letter: string): number | undefined {
  const text = flags.get(letter);
  if (text === undefined) return undefined;
  const [, digits = '0', unit = 'm'] = /^(\d+)([mgtp])?$/.exec(text) ?? [];
  return (
    Number(digits) * 1024 ** 'mgtp'.indexOf(unit) ||
    misuse(`The value of -${letter} must be a whole number above 0, with m, g, t or p.`)
  );
}

export function requireUpdate(host: Host, update: string, feature: string): void {
  if (host.update < update) misuse(`${feature} is not supported on this release.`);
}
