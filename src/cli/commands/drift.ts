import type { Command } from 'commander';
import { drift } from '../../api/drift.js';
import { unreadParts } from '../../views/text/drift.js';
import { echoProblems } from '../errors.js';
import { EXIT } from '../exit.js';
import { DRIFT_FORMATS } from '../formats.js';
import { PATH_HELP } from '../help.js';
import { addReadOptions, libraryOptions } from '../options.js';
import { addReportOptions, checkDestinations, publish } from '../reports.js';
import { readSource } from '../source.js';
import type { Terminal } from '../terminal.js';

export const examples = [
  'vgform drift hosts/',
  'vgform drift hosts/ --report junit=drift.xml --report html=drift.html',
  'vgform drift hosts/ --shard 2/4 --format json',
];
export const exits = '0 no drift; 2 drift; 1 error, or a host or a group could not be read.';

export function define(command: Command): void {
  command.argument('<PATH>', PATH_HELP);
  addReadOptions(command);
  addReportOptions(command, DRIFT_FORMATS);
}

export async function run(command: Command, terminal: Terminal): Promise<number> {
  const { config } = readSource(command);
  checkDestinations(command, config);
  const report = await drift(config, libraryOptions(command, terminal));
  await publish(report, DRIFT_FORMATS, command, terminal);
  echoProblems(unreadParts(report), terminal);
  const has = (wanted: string): boolean => report.groups.some(({ status }) => status === wanted);
  if (has('unreadable') || report.hosts.some(({ problems }) => problems.length > 0)) return EXIT.failed;
  return has('changes') ? EXIT.changes : EXIT.done;
}
