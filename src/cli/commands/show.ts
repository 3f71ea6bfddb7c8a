import type { Command } from 'commander';
import { loadPlan } from '../../api/saved-plan.js';
import { addPlanOutputOptions, PLAN_EXITS, publishPlan } from '../plan-output.js';
import { checkDestinations } from '../reports.js';
import type { Terminal } from '../terminal.js';

export const examples = ['vgform show reviewed.plan --detailed-exitcode', 'vgform show reviewed.plan --format runbook'];
export const exits = PLAN_EXITS;

export function define(command: Command): void {
  command.argument('<PLANFILE>', 'what vgform plan --out saved; no host is read');
  addPlanOutputOptions(command);
}

export function run(command: Command, terminal: Terminal): Promise<number> {
  const { config, plan } = loadPlan(command.args[0] ?? '');
  checkDestinations(command, config);
  return publishPlan(plan, command, terminal);
}
