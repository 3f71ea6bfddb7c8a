import type { Drift } from '../../model/reports.js';
import { jsonDocument, problemFields, warningFields } from './common.js';
import { changeFields } from './plan.js';

export function driftJson({ groups, notes, hosts }: Drift): string {
  return jsonDocument({
    groups: groups.map(({ host, name, status, changes, blockers, warnings }) => ({
      host,
      name,
      status,
      changes: changes.map(changeFields),
      // A plan's group without its steps, and only steps need consents.
      needs: [],
      blockers: blockers.map(problemFields),
      warnings: warnings.map(warningFields),
    })),
    notes: notes.map(({ host, group, code, message }) => ({ host, group, code, message })),
    hosts: hosts.map(({ name, problems }) => ({ name, problems: problems.map(problemFields) })),
  });
}
