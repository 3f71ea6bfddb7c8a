import type { Change, GroupPlan, Plan, Step } from '../../model/plan.js';
import { jsonDocument, problemFields, warningFields } from './common.js';

export function changeFields(change: Change): object {
  return {
    kind: change.kind,
    ...('path' in change && { path: change.path }),
    ...('field' in change && { field: change.field, from: change.from, to: change.to }),
  };
}

export function stepFields(step: Step): object {
  const { command, input, cwd, reason, undo, check, oneWay, outage, needs, condition, movesMiB } = step;
  return { command, input, cwd, reason, undo, check, oneWay, outage, needs, condition, movesMiB };
}

export function groupPlanFields(group: GroupPlan): object {
  return {
    host: group.host,
    name: group.name,
    status: group.status,
    changes: group.changes.map(changeFields),
    needs: group.needs,
    missing: group.missing,
    outage: group.outage && { mounts: group.outage.mounts },
    steps: group.steps.map(stepFields),
    blockers: group.blockers.map(problemFields),
    warnings: group.warnings.map(warningFields),
  };
}

export function planJson(plan: Plan): string {
  return jsonDocument({ groups: plan.groups.map(groupPlanFields) });
}
