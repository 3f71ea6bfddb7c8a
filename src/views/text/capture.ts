import type { CaptureReport } from '../../model/capture.js';
import { describeSize } from '../../model/size.js';
import type { View } from '../view.js';
import { count, textView, wrap } from './layout.js';
import { warningLines } from './problems.js';

export const captureText: View<CaptureReport> = textView(
  ({ host, volumeGroups, records, bytes, warnings }, { colors }) => {
    const size = bytes < 1024 ** 2 ? `${Math.ceil(bytes / 1024)} KiB` : describeSize(bytes / 1024 ** 2);
    return [
      ...warningLines(warnings, colors),
      ...wrap(
        '',
        `Captured ${host}: ${count(volumeGroups.length, 'volume group')}, ${count(records, 'record')}, ${size}.`,
      ),
    ];
  },
);
