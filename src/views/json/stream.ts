import type { Plan } from '../../model/plan.js';
import type { Course, GroupResult, RunEvent, RunReport } from '../../model/run.js';
import { jsonLine, problemFields, warningFields } from './common.js';
import { volumeGroupFields } from './inspection.js';
import { groupPlanFields, stepFields } from './plan.js';
import { holderFields } from './status.js';

export function planLine(plan: Plan): string {
  return jsonLine('plan', { groups: plan.groups.map(groupPlanFields) });
}

/** A course is the plan of a `resume` or `rollback`, so a reader finds its steps in the same place. */
export function courseLine({ host, name, run, direction, final, needs, steps, warnings }: Course): string {
  const group = {
    host,
    name,
    run,
    direction,
    final,
    needs,
    steps: steps.map(stepFields),
    warnings: warnings.map(warningFields),
  };
  return jsonLine('plan', { groups: [group] });
}

export function eventLine(event: RunEvent): string {
  return jsonLine(event.type, {
    host: event.host,
    group: event.group,
    ...('holder' in event && { holder: holderFields(event.holder) }),
    ...('run' in event && { run: event.run, direction: event.direction, steps: event.steps }),
    ...('number' in event && { number: event.number, of: event.of }),
    ...('command' in event && { command: event.command }),
    ...('outcome' in event && { outcome: event.outcome }),
    ...('elapsedMs' in event && { elapsedMs: Math.round(event.elapsedMs) }),
    ...('progress' in event && { progress: event.progress }),
    ...('problem' in event && { problem: problemFields(event.problem) }),
    ...('message' in event && { message: event.message }),
  });
}

function resultFields(result: GroupResult): object {
  const { host, name, run, outcome, outageMs, stepsLeft, problems, warnings, remaining, present } = result;
  return {
    host,
    name,
    run,
    outcome,
    outageMs,
    stepsLeft,
    problems: problems.map(problemFields),
    warnings: warnings.map(warningFields),
    remaining: remaining.map(stepFields),
    present: present && volumeGroupFields(present),
  };
}

export function resultLine({ result, groups }: RunReport): string {
  return jsonLine('result', { result, groups: groups.map(resultFields) });
}
