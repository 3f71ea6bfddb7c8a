import type { Command } from 'commander';
import type { Plan } from '../model/plan.js';
import { echoProblems } from './errors.js';
import { EXIT } from './exit.js';
import { PLAN_FORMATS } from './formats.js';
import { addReportOptions, publish } from './reports.js';
import type { Terminal } from './terminal.js';

export const PLAN_EXITS =
  '0 planned; 1 error, or a group is blocked or unreadable; 2 changes, with\n      --detailed-exitcode.';

export function addPlanOutputOptions(command: Command): void {
  command.option('--detailed-exitcode', 'exit 2 when there are changes');
  addReportOptions(command, PLAN_FORMATS);
}

/** `plan` and `show` both end here, so that every view and the exit code come from one value. */
export async function publishPlan(plan: Plan, command: Command, terminal: Terminal): Promise<number> {
  await publish(plan, PLAN_FORMATS, command, terminal);
  const blocked = plan.groups.map((group) => ({ ...group, problems: group.blockers }));
  echoProblems(blocked, terminal);
  if (plan.groups.some(({ status }) => status === 'blocked' || status === 'unreadable')) return EXIT.failed;
  const { detailedExitcode } = command.opts<{ detailedExitcode?: boolean }>();
  return detailedExitcode && plan.groups.some(({ status }) => status === 'changes') ? EXIT.changes : EXIT.done;
}
