import type { Reading } from '../../engine/manager.js';
import { readDiskDetails } from '../read/disks.js';
import type { ActiveGroup } from '../read/group.js';
import type { Geometry } from '../rules/space.js';
import { metadataEstimateMiB } from '../rules/versions.js';

/** How a member's LUN is taken up now. `metadataMiB` overrides the estimate. */
export async function geometryOf(
  reading: Reading,
  group: ActiveGroup,
  path: string,
  metadataMiB: number | null,
): Promise<Geometry & { sizeMiB: number }> {
  const { extentMiB, maxSizeMiB } = group.display;
  const { sizeMiB, dataStartKiB } = await readDiskDetails(reading, path);
  const metadata =
    group.version === '1.0' ? 0 : (metadataMiB ?? metadataEstimateMiB(group.version, maxSizeMiB ?? 0, extentMiB));
  return { extentMiB, dataStartKiB, metadataMiB: metadata, sizeMiB: sizeMiB ?? 0 };
}
