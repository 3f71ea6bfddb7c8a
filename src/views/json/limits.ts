import type { LimitsReport, LimitsTable } from '../../model/limits.js';
import { jsonDocument, problemFields, warningFields } from './common.js';

function tableFields({ kind, title, like, source, basis, roomKiB, choices }: LimitsTable): object {
  const rows = choices.map(({ declare, largestDiskMiB, cutsDisks }) => ({ declare, largestDiskMiB, cutsDisks }));
  return { kind, title, like, source, basis, roomKiB, choices: rows };
}

export function limitsJson({ groups }: LimitsReport): string {
  return jsonDocument({
    groups: groups.map(({ host, name, present, tables, problems, warnings }) => ({
      host,
      name,
      present,
      tables: tables.map(tableFields),
      problems: problems.map(problemFields),
      warnings: warnings.map(warningFields),
    })),
  });
}
