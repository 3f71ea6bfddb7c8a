import type { Command } from 'commander';
import { apply } from '../../api/apply.js';
import { PATH_HELP, addExamples } from '../help.js';
import { addPlanOptions } from '../options.js';
import { RUN_EXITS, addRunOptions, superviseRun } from '../run.js';
import type { Terminal } from '../terminal.js';

export function define(command: Command): void {
  command.argument('<PATH>', PATH_HELP);
  addPlanOptions(command);
  command.option('--keep-going', 'go on with other groups and hosts after a failure');
  addRunOptions(command);
  addExamples(
    command,
    [
      'vgform apply vgform.yaml --allow outage,one-way',
      'vgform apply hosts/ --auto-approve --lock-timeout 5m --format json',
    ],
    RUN_EXITS,
  );
}

export function run(command: Command, terminal: Terminal): Promise<number> {
  const { keepGoing } = command.opts<{ keepGoing?: boolean }>();
  return superviseRun(command, terminal, ({ config, options, showPlan, approvePlan }) =>
    apply(config, { ...options, keepGoing, onPlan: showPlan, approve: approvePlan }),
  );
}
