import type { Command } from 'commander';
import { plan } from '../../api/plan.js';
import { echoProblems } from '../errors.js';
import { planExit } from '../exit.js';
import { PLAN_FORMATS, addFormatOption, show } from '../formats.js';
import { PATH_HELP, addExamples } from '../help.js';
import { uninterrupted } from '../interrupts.js';
import { addPlanOptions, addReadOptions, libraryOptions } from '../options.js';
import { readSource } from '../source.js';
import type { Terminal } from '../terminal.js';

export function define(command: Command): void {
  command.argument('<PATH>', PATH_HELP).option('--detailed-exitcode', 'exit 2 when there are changes');
  addPlanOptions(command);
  addReadOptions(command);
  addFormatOption(command, PLAN_FORMATS);
  addExamples(
    command,
    [
      'vgform plan vgform.yaml',
      'vgform plan hosts/ --target db01/vg01',
      'vgform plan hosts/ --detailed-exitcode --format json',
    ],
    '0 planned; 1 error, or a group is blocked or unreadable; 2 changes, with\n      --detailed-exitcode.',
  );
}

export async function run(command: Command, terminal: Terminal): Promise<number> {
  const { config } = readSource(command);
  const options = libraryOptions(command, terminal);
  const planned = await uninterrupted(options.activateToRead === true, terminal, () => plan(config, options));
  await show(planned, PLAN_FORMATS, command, terminal);
  echoProblems(
    planned.groups.map(({ host, name, blockers }) => [`${host}/${name}`, blockers]),
    terminal,
  );
  return planExit(planned, command.opts<{ detailedExitcode?: boolean }>().detailedExitcode === true);
}
