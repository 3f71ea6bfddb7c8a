import { posix } from 'node:path';
import { isInside, type Mount } from '../../lvm/mounts.js';
import type { Problem } from '../../model/errors.js';
import { commandLine } from '../../model/shell.js';

/** The directory that a `lofs` mount shows. `mount` prints no type, but only a loopback or an automount map has such a source. */
function loopbackSource({ device, type }: Mount): string | null {
  return device.startsWith('/') && !device.startsWith('/dev/') && type !== 'autofs' ? posix.normalize(device) : null;
}

function loopsInto(mount: Mount, directory: string): boolean {
  const source = loopbackSource(mount);
  return source !== null && isInside(source, directory);
}

/** `mounts` and all that keep them busy, in an order in which they can be unmounted. */
export function withHolders(mounts: readonly Mount[], all: readonly Mount[]): Mount[] {
  const seen = new Set<Mount>();
  const visit = (mount: Mount): Mount[] => {
    if (seen.has(mount)) return [];
    seen.add(mount);
    const holds = (other: Mount): boolean =>
      isInside(other.directory, mount.directory) || loopsInto(other, mount.directory);
    return [...all.filter(holds).flatMap(visit), mount];
  };
  return mounts.flatMap(visit);
}

/** The commands that unmount it, and first whatever keeps it busy. */
function unmounting(mount: Mount, all: readonly Mount[]): string {
  const command = (each: Mount): string => {
    const lock = lockOf(each);
    return commandLine(['umount', ...(lock === null ? [] : ['-o', `mntunlock=${lock}`]), each.directory]);
  };
  return withHolders([mount], all).map(command).join('; ');
}

function lockOf({ options }: Mount): string | null {
  return /(?:^|,)mntlock=([^,]*)/.exec(options)?.[1] ?? null;
}

/** What the mount table itself says against unmounting a group's `own` file systems. */
export function heldMounts(own: readonly Mount[], all: readonly Mount[]): Problem[] {
  const problems: Problem[] = [];
  for (const mount of own.filter((each) => lockOf(each) !== null)) {
    problems.push({
      code: 'locked-mount',
      message: `${mount.directory} is mounted with mntlock=${lockOf(mount)}, so umount refuses it.`,
      remedy: `Cluster software sets such a lock: take the file system out of its control first. Then run ${unmounting(mount, all)}, and restore the mounts afterwards.`,
    });
  }
  const deepestFirst = own.map(({ directory }) => directory).sort((a, b) => b.length - a.length);
  for (const other of all.filter((mount) => !own.includes(mount))) {
    const outer = deepestFirst.find((directory) => isInside(other.directory, directory));
    if (outer !== undefined) {
      problems.push({
        code: 'nested-mount',
        message: `${other.directory} (${other.device}) is mounted inside ${outer}, which has to be unmounted.`,
        remedy: `Unmount ${other.directory} first, and mount it again afterwards.`,
      });
    }
    const source = deepestFirst.find((directory) => loopsInto(other, directory));
    if (source !== undefined) {
      problems.push({
        code: 'loopback-mount',
        message: `${other.directory} is a loopback (lofs) mount of ${other.device}, which keeps ${source} busy.`,
        remedy: `First run ${unmounting(other, all)}, and restore the mounts afterwards.`,
      });
    }
  }
  return problems;
}
