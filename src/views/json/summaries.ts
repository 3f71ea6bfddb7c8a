// The results that hold no group of a plan.
import type { CaptureReport } from '../../model/capture.js';
import type { Config } from '../../model/desired.js';
import type { Imported } from '../../model/reports.js';
import { jsonDocument, problemFields, warningFields } from './common.js';

export function configJson({ hosts }: Config): string {
  return jsonDocument({
    hosts: hosts.map(({ name, volumeGroups }) => ({
      name,
      volumeGroups: volumeGroups.map((group) => ({ name: group.name })),
    })),
  });
}

export function importJson({ yaml, problems }: Imported): string {
  return jsonDocument({ yaml, problems: problems.map(problemFields) });
}

export function captureJson({ host, volumeGroups, records, bytes, warnings }: CaptureReport): string {
  return jsonDocument({ host, volumeGroups, records, bytes, warnings: warnings.map(warningFields) });
}
