import type { Command } from 'commander';
import { inspect } from '../../api/inspect.js';
import { echoProblems } from '../errors.js';
import { EXIT } from '../exit.js';
import { INSPECTION_FORMATS } from '../formats.js';
import { addReadOptions, libraryOptions } from '../options.js';
import { addReportOptions, checkDestinations, publish } from '../reports.js';
import { addHostOptions, readSource } from '../source.js';
import type { Terminal } from '../terminal.js';

export const examples = [
  'vgform inspect vgform.yaml --target db01/vg01',
  'vgform inspect --ssh admin@db01 --sudo',
  'vgform inspect hosts/ --report html=fleet.html',
  'vgform inspect --snapshot vgdisplay.txt --format json',
];
export const exits = '0 read; 1 a host or a group could not be read.';

export function define(command: Command): void {
  addHostOptions(command, { snapshot: true });
  addReadOptions(command);
  addReportOptions(command, INSPECTION_FORMATS);
}

export async function run(command: Command, terminal: Terminal): Promise<number> {
  const { config } = readSource(command);
  checkDestinations(command, config);
  const inspection = await inspect(config, libraryOptions(command, terminal));
  await publish(inspection, INSPECTION_FORMATS, command, terminal);
  echoProblems(inspection.hosts, terminal);
  return inspection.hosts.some(({ problems }) => problems.length > 0) ? EXIT.failed : EXIT.done;
}
