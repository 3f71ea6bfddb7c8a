import type { Command } from 'commander';
import { apply } from '../../api/apply.js';
import type { PlanOptions } from '../../api/options.js';
import type { SavedPlan } from '../../api/plan-file.js';
import { applyPlan } from '../../api/saved-plan.js';
import { PATH_OR_PLAN_HELP } from '../help.js';
import { addPlanOptions } from '../options.js';
import { addRunOptions, RUN_EXITS, superviseRun } from '../run.js';
import type { Terminal } from '../terminal.js';

export const examples = [
  'vgform apply vgform.yaml --allow outage,one-way',
  'vgform apply reviewed.plan --before-outage',
  'vgform apply reviewed.plan --auto-approve',
  'vgform apply hosts/ --auto-approve --lock-timeout 5m --format json',
];
export const exits = RUN_EXITS;

export function define(command: Command): void {
  command.argument('<PATH>', PATH_OR_PLAN_HELP);
  addPlanOptions(command);
  command.option('--keep-going', 'go on with other groups and hosts after a failure');
  addRunOptions(command);
}

function refusePlanningFlags(command: Command, given: PlanOptions, { options }: SavedPlan): void {
  const [flag] = [
    given.review === false && options.review && '--no-review',
    given.activateToRead && !options.activateToRead && '--activate-to-read',
  ].filter(Boolean);
  if (flag) command.error(`The plan was made without ${flag}, and is applied as it was made.`);
}

export function run(command: Command, terminal: Terminal): Promise<number> {
  const { keepGoing } = command.opts<{ keepGoing?: boolean }>();
  return superviseRun(command, terminal, ({ config, saved, options, showPlan, approvePlan }) => {
    const applying = { ...options, keepGoing, onPlan: showPlan, approve: approvePlan };
    if (!saved) return apply(config, applying);
    refusePlanningFlags(command, options, saved);
    return applyPlan(saved, applying);
  });
}
