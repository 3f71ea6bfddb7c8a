import type { Command } from 'commander';
import { loadConfig } from '../../api/config.js';
import { EXIT } from '../exit.js';
import { addFormatOption, CONFIG_FORMATS, show } from '../formats.js';
import { PATH_HELP } from '../help.js';
import type { Terminal } from '../terminal.js';

export const examples = ['vgform validate vgform.yaml', 'vgform validate hosts/ --format json'];
export const exits = '0 valid; 1 not.';

export function define(command: Command): void {
  command.argument('<PATH>', PATH_HELP);
  addFormatOption(command, CONFIG_FORMATS);
}

export async function run(command: Command, terminal: Terminal): Promise<number> {
  await show(loadConfig(command.args[0] ?? ''), CONFIG_FORMATS, command, terminal);
  return EXIT.done;
}
