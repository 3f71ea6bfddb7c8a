import type { DesiredGroup } from '../../model/desired.js';
import { collect, type Problem } from '../../model/errors.js';
import { HPUX_EXTENT_SIZES_MIB, HPUX_MOST_VOLUMES, isHpuxDisk } from '../../model/platforms.js';
import { formatSize } from '../../model/size.js';

/** What a file may declare for the sake of Linux, and HP-UX does not take. */
export function linuxOnlyValues(desired: DesiredGroup): Problem[] {
  const { name, extentSizeMiB, physicalVolumes = [] } = desired;
  return collect((add) => {
    const refuse = (field: string, what: string, remedy: string): void =>
      add(true, 'wrong-platform', `${what} is for Linux only, and ${name} is on an HP-UX host.`, remedy, field);
    if (extentSizeMiB !== undefined && !HPUX_EXTENT_SIZES_MIB.includes(extentSizeMiB))
      refuse('extentSize', `extentSize ${formatSize(extentSizeMiB)}`, 'Use a power of two from 1m to 256m.');
    for (const field of ['maxPhysicalVolumes', 'maxLogicalVolumes'] as const) {
      const value = desired[field] ?? 1;
      if (value < 1 || value > HPUX_MOST_VOLUMES)
        refuse(field, `${field} ${value}`, `Use a number from 1 to ${HPUX_MOST_VOLUMES}.`);
    }
    for (const { path } of physicalVolumes.filter((disk) => !isHpuxDisk(disk.path)))
      refuse('physicalVolumes', `The disk name ${path}`, "Use /dev/disk/diskN, or check the host's address.");
  });
}
