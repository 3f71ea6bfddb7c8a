import type { Imported } from '../../model/reports.js';
import { jsonDocument, problemFields } from './common.js';

export function importJson({ yaml, problems }: Imported): string {
  return jsonDocument({ yaml, problems: problems.map(problemFields) });
}
