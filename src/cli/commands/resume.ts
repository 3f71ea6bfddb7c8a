import type { Command } from 'commander';
import { resume } from '../../api/recover.js';
import { PATH_OR_PLAN_HELP } from '../help.js';
import { addAllowOption } from '../options.js';
import { addRunOptions, RUN_EXITS, superviseRun } from '../run.js';
import { addHostOptions } from '../source.js';
import type { Terminal } from '../terminal.js';

export const examples = ['vgform resume vgform.yaml --target db01/vg01', 'vgform resume --ssh root@db01'];
export const exits = RUN_EXITS;

export function define(command: Command): void {
  addHostOptions(command, { snapshot: false, path: PATH_OR_PLAN_HELP });
  addAllowOption(command);
  addRunOptions(command);
}

export function run(command: Command, terminal: Terminal): Promise<number> {
  return superviseRun(command, terminal, ({ config, options, approveCourse }) =>
    resume(config, { ...options, approve: approveCourse }),
  );
}
