import { posix } from 'node:path';
import { sure } from '../host/lookup.js';
import { blockPath } from '../host/paths.js';
import type { Disk, Label } from '../host/state.js';
import { forAll, reject, type Place } from './flaws.js';
import { sizeInMiB, type DiskSpec } from './shape.js';

const LEGACY = /^c\d+t\d+d\d+/;
const PARTITION = /(?:_p|(?<=c\d+t\d+d\d+)s)(\d+)$/;

/** The block path for a path of either kind, or for a bare name. */
export function fullPath(written: string, directory = LEGACY.test(written) ? 'dsk' : 'disk'): string {
  return written.startsWith('/') ? (blockPath(written) ?? written) : `/dev/${directory}/${written}`;
}

export function findDisk(disks: readonly Disk[], written: string): Disk | undefined {
  const path = fullPath(written);
  return disks.find((disk) => disk.paths.includes(path));
}

function blankDisk(paths: readonly string[], sizeKiB: number, parent: Disk | undefined): Disk {
  const flags = { busy: false, lockLun: false, lockDisk: false, badBlocks: false, unavailable: false };
  const name = posix.basename(sure(paths[0]));
  return {
    name,
    paths: [...new Set(paths)],
    parent: parent?.name ?? null,
    sizeKiB,
    owner: null,
    label: null,
    ...flags,
    data: [],
  };
}

/** A partition has a path for each path of its disk, which is made too if the file leaves it out. */
function addDisk(disks: Disk[], paths: readonly string[], sizeKiB: number): Disk {
  const first = sure(paths[0]);
  const number = PARTITION.exec(first)?.[1];
  let parent: Disk | undefined;
  if (number !== undefined) {
    const wholePaths = paths.filter((path) => PARTITION.test(path)).map((path) => path.replace(PARTITION, ''));
    parent = findDisk(disks, sure(wholePaths[0])) ?? addDisk(disks, wholePaths, sizeKiB);
    parent.owner = 'partition';
  }
  const inherited = parent?.paths.map((path) => `${path}${path.startsWith('/dev/dsk/') ? 's' : '_p'}${number}`) ?? [];
  const disk = blankDisk([...inherited, ...paths], sizeKiB, parent);
  disks.push(disk);
  return disk;
}

function labelOf({ owner }: DiskSpec): Label | null {
  if (owner === 'lvm') return { kind: 'foreign' };
  return owner === 'pv' ? { kind: 'free', bootable: false } : null;
}

export function buildDisks(specs: Readonly<Record<string, DiskSpec>>): Disk[] {
  const disks: Disk[] = [];
  const wholeFirst = Object.entries(specs).sort(([a], [b]) => Number(PARTITION.test(a)) - Number(PARTITION.test(b)));
  forAll(wholeFirst, ([name, spec]) => {
    const paths = [
      fullPath(name),
      ...(spec.legacyPaths ?? []).map((path) => fullPath(path, 'dsk')),
      ...(spec.clusterPath ? [fullPath(spec.clusterPath, 'cdisk')] : []),
    ];
    const odd = paths.find((path) => !/^\/dev\/(?:disk|dsk|cdisk)\/[^/:]+$/.test(path));
    if (odd)
      reject(['disks', name], `${odd} is not a disk's path.`, 'Use a path under /dev/disk, /dev/dsk or /dev/cdisk.');
    const taken = paths.find((path) => findDisk(disks, path));
    if (taken) reject(['disks', name], `${taken} already names another disk.`, 'Give each path to one disk.');
    const label = labelOf(spec);
    const flags = {
      busy: spec.busy ?? false,
      lockLun: spec.clusterLockLun ?? false,
      badBlocks: spec.badBlocks ?? false,
    };
    const disk = addDisk(disks, paths, Math.floor(sizeInMiB(spec.size) * 1024));
    Object.assign(disk, { label, owner: label ? null : (spec.owner ?? null), ...flags });
  });
  return disks;
}

/** The disk at a path. A partition of a declared disk need not be declared itself. */
export function declaredDisk(disks: Disk[], written: string, place: Place): Disk {
  const path = fullPath(written);
  const known = findDisk(disks, path);
  const whole = known ?? findDisk(disks, path.replace(PARTITION, ''));
  if (!whole) reject(place, `there is no disk ${path}.`, 'Add it under "disks", or correct the path.');
  return known ?? addDisk(disks, [path], whole.sizeKiB);
}
