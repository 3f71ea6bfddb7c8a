import type { Command, CommanderError } from 'commander';
import { VgformError } from '../model/errors.js';

/** A mistake on the command line of `command`, or before any command. */
export function usageError({ code, message }: CommanderError, command: Command | undefined): VgformError {
  const help = `vgform ${command ? `${command.name()} ` : ''}--help`;
  const names = command?.registeredArguments.map((argument) => argument.name()) ?? [];
  const hints = [
    names[0] === 'PATH' && code === 'commander.excessArguments' && 'For several files, name their directory.',
    names.includes('COMMAND') && "The host's command goes after FILE and --.",
  ];
  return new VgformError({
    code: 'usage',
    message: message.replace(/^error: (.)/, (_, first: string) => first.toUpperCase()),
    remedy: [...hints.filter(Boolean), `See: ${help}`].join(' '),
  });
}

/** An unset shell variable leaves an empty word, or none, and the parser would then take the next option for the value. */
export function refuseMissingValues(command: Command, words: readonly string[]): void {
  const wantValues = new Set(command.options.filter(({ required }) => required).map(({ long }) => long));
  const remark = 'Is a shell variable not set?';
  for (const [index, word] of words.entries()) {
    const next = words[index + 1];
    const flag = word.replace(/=$/, '');
    if (wantValues.has(flag) && (flag !== word || next === '' || next?.startsWith('--')))
      command.error(`${flag} has no value. ${remark}`);
    if (word === '') command.error(`An argument is empty. ${remark}`);
  }
}
