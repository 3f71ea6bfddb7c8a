import type { Command } from 'commander';
import { status } from '../../api/status.js';
import { echoProblems } from '../errors.js';
import { EXIT } from '../exit.js';
import { addFormatOption, show, STATUS_FORMATS } from '../formats.js';
import { PATH_OR_PLAN_HELP } from '../help.js';
import { addReadOptions, libraryOptions } from '../options.js';
import { readRunSource } from '../run-source.js';
import { addHostOptions } from '../source.js';
import type { Terminal } from '../terminal.js';

export const examples = ['vgform status vgform.yaml', 'vgform status --ssh root@db01 --format json'];
export const exits = '0 nothing needs you; 1 something could not be read; 3 needs recovery.';

export function define(command: Command): void {
  addHostOptions(command, { snapshot: false, path: PATH_OR_PLAN_HELP });
  addReadOptions(command);
  addFormatOption(command, STATUS_FORMATS);
}

export async function run(command: Command, terminal: Terminal): Promise<number> {
  const { config, words } = readRunSource(command);
  const report = await status(config, libraryOptions(command, terminal));
  await show(report, STATUS_FORMATS, command, terminal, words);
  echoProblems(report.hosts, terminal);
  return EXIT[report.result];
}
