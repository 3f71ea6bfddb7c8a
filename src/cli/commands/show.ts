import type { Command } from 'commander';
import { loadPlan } from '../../api/saved-plan.js';
import { addExamples } from '../help.js';
import { PLAN_EXITS, addPlanOutputOptions, publishPlan } from '../plan-output.js';
import { checkDestinations } from '../reports.js';
import type { Terminal } from '../terminal.js';

export function define(command: Command): void {
  command.argument('<PLANFILE>', 'what vgform plan --out saved; no host is read');
  addPlanOutputOptions(command);
  addExamples(
    command,
    ['vgform show reviewed.plan --detailed-exitcode', 'vgform show reviewed.plan --format runbook'],
    PLAN_EXITS,
  );
}

export function run(command: Command, terminal: Terminal): Promise<number> {
  const { config, plan } = loadPlan(command.args[0] ?? '');
  checkDestinations(command, config);
  return publishPlan(plan, command, terminal);
}
