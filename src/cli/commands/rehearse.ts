import type { Command } from 'commander';
import { rehearse } from '../../api/rehearse.js';
import type { Rehearsal } from '../../model/rehearsal.js';
import { echoProblems } from '../errors.js';
import { EXIT } from '../exit.js';
import { addFormatOption, show, type Formats } from '../formats.js';
import { PATH_HELP } from '../help.js';
import { addReadOptions, libraryOptions } from '../options.js';
import { readSource } from '../source.js';
import type { Terminal } from '../terminal.js';

const FORMATS: Formats<Rehearsal> = {
  text: async () => (await import('../../views/text/rehearsal.js')).rehearsalText,
  json: async () => (await import('../../views/json/rehearsal.js')).rehearsalJson,
};

const LOG_INTERVAL_MS = 5000;

export const examples = ['vgform rehearse vgform.yaml', 'vgform rehearse hosts/ --target db01/vg01 --format json'];
export const exits = '0 every outcome is consistent; 1 one is not, a plan is blocked, or error.';

export function define(command: Command): void {
  command.argument('<PATH>', PATH_HELP);
  addReadOptions(command);
  addFormatOption(command, FORMATS);
}

export async function run(command: Command, terminal: Terminal): Promise<number> {
  let loggedAt = -Infinity;
  const onTrial = (place: string, done: number, total: number): void => {
    const line = `Rehearsing ${place}: ${done} of ${total} runs`;
    if (terminal.canRedraw) return terminal.live(line);
    if (performance.now() - loggedAt < LOG_INTERVAL_MS) return;
    loggedAt = performance.now();
    terminal.err.write(`${line}\n`);
  };
  const rehearsal = await rehearse(readSource(command).config, {
    ...libraryOptions(command, terminal),
    onTrial,
  });
  await show(rehearsal, FORMATS, command, terminal);
  echoProblems(rehearsal.groups, terminal);
  return rehearsal.consistent ? EXIT.done : EXIT.failed;
}
