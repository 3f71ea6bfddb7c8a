import type { DesiredGroup } from '../../model/desired.js';
import type { Problem } from '../../model/errors.js';
import { HPUX_EXTENT_SIZES_MIB, HPUX_MOST_VOLUMES, isHpuxDisk } from '../../model/platforms.js';
import { formatSize } from '../../model/size.js';

/** What a file may declare for the sake of Linux, and HP-UX does not take. */
export function linuxOnlyValues(desired: DesiredGroup): Problem[] {
  const problems: Problem[] = [];
  const refuse = (field: string, what: string, remedy: string): void => {
    const message = `${what} is for Linux only, and ${desired.name} is on an HP-UX host.`;
    problems.push({ code: 'wrong-platform', message, remedy, field });
  };
  const { extentSizeMiB, physicalVolumes = [] } = desired;
  if (extentSizeMiB !== undefined && !HPUX_EXTENT_SIZES_MIB.includes(extentSizeMiB))
    refuse('extentSize', `extentSize ${formatSize(extentSizeMiB)}`, 'Use a power of two from 1m to 256m.');
  for (const field of ['maxPhysicalVolumes', 'maxLogicalVolumes'] as const) {
    const value = desired[field] ?? 1;
    if (value < 1 || value > HPUX_MOST_VOLUMES)
      refuse(field, `${field} ${value}`, `Use a number from 1 to ${HPUX_MOST_VOLUMES}.`);
  }
  for (const { path } of physicalVolumes.filter((disk) => !isHpuxDisk(disk.path)))
    refuse('physicalVolumes', `The disk name ${path}`, "Use /dev/disk/diskN, or check the host's address.");
  return problems;
}
