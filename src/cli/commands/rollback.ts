import type { Command } from 'commander';
import { rollback } from '../../api/recover.js';
import { PATH_OR_PLAN_HELP } from '../help.js';
import { addAllowOption } from '../options.js';
import { addRunOptions, RUN_EXITS, superviseRun } from '../run.js';
import { addHostOptions } from '../source.js';
import type { Terminal } from '../terminal.js';

export const examples = ['vgform rollback vgform.yaml --target db01/vg01', 'vgform rollback --ssh root@db01'];
export const exits = RUN_EXITS;

export function define(command: Command): void {
  addHostOptions(command, { snapshot: false, path: PATH_OR_PLAN_HELP });
  addAllowOption(command);
  command.option(
    '--restore-version',
    'also take a finished 1.0 to 2.x migration back, if disks and extents are as they were just before it',
  );
  addRunOptions(command);
}

export function run(command: Command, terminal: Terminal): Promise<number> {
  const { restoreVersion } = command.opts<{ restoreVersion?: boolean }>();
  return superviseRun(command, terminal, ({ config, options, approveCourse }) =>
    rollback(config, { ...options, restoreVersion, approve: approveCourse }),
  );
}
