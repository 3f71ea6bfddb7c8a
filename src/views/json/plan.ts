import { partsOf, type Change, type GroupPlan, type Plan, type Step } from '../../model/plan.js';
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
  const { outage, steps } = group;
  const parts = outage ? partsOf(steps) : [];
  return {
    host: group.host,
    name: group.name,
    status: group.status,
    changes: group.changes.map(changeFields),
    needs: group.needs,
    missing: group.missing,
    outage: outage && { mounts: outage.mounts, services: outage.services, groups: outage.groups },
    stepsLeft: group.stepsLeft,
    steps: steps.map((step, index) => ({ ...stepFields(step), part: parts[index] })),
    blockers: group.blockers.map(problemFields),
    warnings: group.warnings.map(warningFields),
  };
}

export function planJson(plan: Plan): string {
  return jsonDocument({ groups: plan.groups.map(groupPlanFields) });
}
