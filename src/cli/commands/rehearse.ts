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

export const examples = ['vgform rehearse vgform.yaml', 'vgform rehearse hosts/ --target db01/vg01 --format json'];
export const exits = '0 every outcome is consistent; 1 one is not, a plan is blocked, or error.';

export function define(command: Command): void {
  command.argument('<PATH>', PATH_HELP);
  addReadOptions(command);
  addFormatOption(command, FORMATS);
}

export async function run(command: Command, terminal: Terminal): Promise<number> {
  const rehearsal = await rehearse(readSource(command).config, {
    ...libraryOptions(command, terminal),
    onTrial: (place, done, total) => terminal.live(`Rehearsing ${place}: ${done} of ${total} runs`),
  });
  await show(rehearsal, FORMATS, command, terminal);
  echoProblems(rehearsal.groups, terminal);
  return rehearsal.consistent ? EXIT.done : EXIT.failed;
}
