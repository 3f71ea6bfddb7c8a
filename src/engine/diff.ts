import type { DesiredDisk, DesiredGroup } from '../model/desired.js';
import type { PhysicalVolume, VolumeGroup } from '../model/observed.js';
import type { Change, Value } from '../model/plan.js';
import { formatAnySize, formatSize } from '../model/size.js';

interface Difference {
  readonly changes: readonly Change[];
  /** Declared fields whose present value is not known. */
  readonly unknown: readonly string[];
}

export function findDisk<D extends { readonly names: readonly string[] }>(
  disks: readonly D[],
  path: string,
): D | undefined {
  return disks.find((disk) => disk.names.includes(path));
}

/** A group's maximum size is a whole number of extents. */
export function wholeExtents(mib: number, extentMiB: number | null): number {
  return extentMiB === null ? mib : Math.floor(mib / extentMiB) * extentMiB;
}

/** The paths that a disk should have beside the one in use. The declared path itself is never surplus. */
export function wantedAlternates(
  want: DesiredDisk,
  disk: Pick<PhysicalVolume, 'path' | 'alternatePaths'>,
): readonly string[] {
  if (!want.alternatePaths) return disk.alternatePaths;
  const primaryIsListed = want.alternatePaths.includes(disk.path);
  const own = primaryIsListed || disk.alternatePaths.includes(want.path) ? [want.path] : [];
  return [...own, ...want.alternatePaths].filter((path) => path !== disk.path);
}

/** Whether the disk's use of its LUN is other than `wanted`; `null` when that is not known. */
function sizeDiffers(wanted: 'fill' | number, disk: PhysicalVolume, extentMiB: number | null): boolean | null {
  const { sizeMiB, usedMiB, unusedMiB } = disk;
  if (wanted !== 'fill' && usedMiB !== null && usedMiB > wanted) return true;
  if (sizeMiB === null || unusedMiB === null || extentMiB === null) return null;
  const beyond = wanted === 'fill' ? 0 : sizeMiB - wanted;
  return beyond < 0 || unusedMiB - beyond >= extentMiB;
}

function diffDisk(want: DesiredDisk, disk: PhysicalVolume, group: VolumeGroup, unknown: string[]): Change[] {
  const changes: Change[] = [];
  const differs = (field: string, from: Value, to: Value): void =>
    void changes.push({ kind: 'modify-disk', path: want.path, field, from, to });

  if (want.size !== undefined) {
    const verdict = sizeDiffers(want.size, disk, group.extentSizeMiB);
    const inUse = disk.totalExtents === null ? null : formatSize(disk.totalExtents * (group.extentSizeMiB ?? 0));
    if (verdict === null) unknown.push(`size of ${want.path}`);
    else if (verdict) differs('size', inUse, want.size === 'fill' ? 'fill' : formatSize(want.size));
  }
  const alternates = wantedAlternates(want, disk);
  if (alternates.toSorted().join() !== disk.alternatePaths.toSorted().join()) {
    differs('alternatePaths', disk.alternatePaths, want.alternatePaths ?? []);
  }
  if (want.group !== undefined && want.group !== disk.group) differs('group', disk.group, want.group);
  for (const field of ['bootable', 'allocatable', 'spare'] as const) {
    const to = want[field];
    if (to === undefined || to === disk[field]) continue;
    if (disk[field] === null) unknown.push(`${field} of ${want.path}`);
    else differs(field, disk[field], to);
  }
  return changes;
}

function diffDisks(wanted: readonly DesiredDisk[], group: VolumeGroup, unknown: string[]): Change[] {
  const kept = new Set<PhysicalVolume>();
  const changes = wanted.flatMap((want): Change[] => {
    const disk = findDisk(group.physicalVolumes, want.path);
    // A second name for a disk that is already matched must not pass as "in sync".
    if (!disk || kept.has(disk)) return [{ kind: 'add-disk', path: want.path }];
    kept.add(disk);
    return diffDisk(want, disk, group, unknown);
  });
  const leaving = group.physicalVolumes.filter((disk) => !kept.has(disk));
  return [...changes, ...leaving.map((disk): Change => ({ kind: 'remove-disk', path: disk.path }))];
}

/** Compares what is declared with what is there; `group` is `null` when it surely does not exist. */
export function diffGroup(desired: DesiredGroup, group: VolumeGroup | null): Difference {
  if (desired.state === 'absent') return { changes: group ? [{ kind: 'remove-group' }] : [], unknown: [] };
  if (!group) {
    const disks = (desired.physicalVolumes ?? []).map((disk): Change => ({ kind: 'add-disk', path: disk.path }));
    return { changes: [{ kind: 'create-group' }, ...disks], unknown: [] };
  }

  const changes: Change[] = [];
  const unknown: string[] = [];
  const compare = (field: string, from: Value | undefined, to: Value | undefined, knownToDiffer = false): void => {
    if (to === undefined || to === from) return;
    if (from === null && !knownToDiffer) unknown.push(field);
    else changes.push({ kind: 'modify-group', field, from: from ?? null, to });
  };
  const active = group.activation !== null && group.activation !== 'inactive';
  const migrates = desired.version !== undefined && group.version !== null && desired.version !== group.version;
  // A 1.0 group's size only follows from its limits, so it is never the declared one.
  const hasNoMaxSize = group.version === '1.0';
  const maxSize = desired.maxSizeMiB && Math.max(1, wholeExtents(desired.maxSizeMiB, group.extentSizeMiB));
  const unshare = (kib: number | null | undefined): Value | undefined => (kib ? `${kib}k` : kib);

  compare('version', group.version, desired.version);
  compare('extentSize', formatAnySize(group.extentSizeMiB), formatAnySize(desired.extentSizeMiB));
  compare(
    'maxSize',
    hasNoMaxSize ? null : formatAnySize(group.maxSizeMiB),
    formatAnySize(maxSize),
    hasNoMaxSize || migrates,
  );
  compare('unshareUnit', unshare(group.unshareUnitKiB), unshare(desired.unshareUnitKiB), active);
  for (const field of ['maxPhysicalVolumes', 'maxLogicalVolumes', 'maxExtentsPerVolume'] as const) {
    compare(field, group[field], desired[field]);
  }
  if (active && group.activation !== 'read-only') {
    compare('cluster', group.activation !== 'standalone', desired.cluster);
  }
  if (desired.physicalVolumes) {
    const listed = group.listed || (!active && group.physicalVolumes.length > 0);
    if (listed) changes.push(...diffDisks(desired.physicalVolumes, group, unknown));
    else unknown.push('physicalVolumes');
  }
  return { changes, unknown };
}
