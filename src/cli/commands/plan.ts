import type { Command } from 'commander';
import { narrow } from '../../api/hosts.js';
import { plan } from '../../api/plan.js';
import { refuseLocalActions } from '../../api/plan-ssh-options.js';
import { PATH_HELP } from '../help.js';
import { uninterrupted } from '../interrupts.js';
import { addPlanOptions, addReadOptions, libraryOptions } from '../options.js';
import { addPlanOutputOptions, PLAN_EXITS, publishPlan } from '../plan-output.js';
import { checkDestinations } from '../reports.js';
import { readSource } from '../source.js';
import type { Terminal } from '../terminal.js';

export const examples = [
  'vgform plan vgform.yaml',
  'vgform plan hosts/ --target db01/vg01',
  'vgform plan hosts/ --detailed-exitcode --format json',
  'vgform plan hosts/ --out reviewed.plan --report markdown=plan.md',
];
export const exits = PLAN_EXITS;

export function define(command: Command): void {
  command.argument('<PATH>', PATH_HELP).option('--out <file>', 'save the plan, for show and apply');
  addPlanOptions(command);
  addReadOptions(command);
  addPlanOutputOptions(command);
}

export async function run(command: Command, terminal: Terminal): Promise<number> {
  const { out } = command.opts<{ out?: string }>();
  const { config } = readSource(command);
  const options = libraryOptions(command, terminal);
  checkDestinations(command, config);
  if (out !== undefined) refuseLocalActions(narrow(config, options));
  const planned = await uninterrupted(options.activateToRead === true, terminal, () => plan(config, options));
  if (out !== undefined) (await import('../../api/saved-plan.js')).savePlan(out, config, planned, options);
  return publishPlan(planned, command, terminal);
}
