import { createInterface } from 'node:readline';
import type { Command } from 'commander';
import type { Problem } from '../model/errors.js';
import type { Terminal } from './terminal.js';

export function addApproveOption(command: Command): void {
  command.option('--auto-approve', 'do not ask; needed where there is no terminal');
}

export function autoApproved(command: Command): boolean {
  return command.opts<{ autoApprove?: boolean }>().autoApprove === true;
}

const NO_TERMINAL: Problem = {
  code: 'approval-needed',
  message: 'There is no terminal to ask for approval on, and --auto-approve was not given.',
  remedy: 'Run the command on a terminal, or add --auto-approve.',
};

/** The library knows only that approval was not given, not that nobody could be asked. */
export function blameTerminal<T extends { readonly problems: readonly Problem[] }>(
  result: T,
  command: Command,
  terminal: Terminal,
): T {
  const explain = (problem: Problem): Problem =>
    problem.code === 'declined' && !autoApproved(command) && !terminal.keyboard() ? NO_TERMINAL : problem;
  return { ...result, problems: result.problems.map(explain) };
}

/** Asks for a typed "yes". Anything else declines, as do the end of input and `cancel`. */
export async function confirm(question: string, terminal: Terminal, cancel: AbortSignal): Promise<boolean> {
  const { err } = terminal;
  const input = terminal.keyboard();
  // Input that ended at an earlier question would never answer this one.
  if (!input || input.readableEnded) return false;
  err.write(`\n${err.colors.bold(question)}\n  Only "yes" goes on: `);
  // The terminal keeps its own line editing, and Ctrl-C stays a signal.
  const reader = createInterface({ input, terminal: false, signal: cancel });
  const answer = await new Promise<string | null>((resolve) => {
    reader.once('line', resolve).once('close', () => resolve(null));
  });
  reader.close();
  if (answer === null) err.write('\n');
  return answer?.trim() === 'yes';
}
