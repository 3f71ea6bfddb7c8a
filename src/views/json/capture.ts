import type { CaptureReport } from '../../model/capture.js';
import { jsonDocument, warningFields } from './common.js';

export function captureJson({ host, volumeGroups, records, bytes, warnings }: CaptureReport): string {
  return jsonDocument({ host, volumeGroups, records, bytes, warnings: warnings.map(warningFields) });
}
