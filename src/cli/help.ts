import type { Command } from 'commander';

export const PATH_HELP = 'a desired-state file, or a directory of them';
export const PATH_OR_PLAN_HELP = 'a desired-state file, a directory of them, or a saved plan';

/** Ends a command's help with examples and its exit codes. */
export function addExamples(command: Command, examples: readonly string[], exits: string): void {
  command.addHelpText('after', `\nExamples:\n${examples.map((line) => `  ${line}\n`).join('')}\nExit: ${exits}`);
}
