import type { DesiredDisk, DesiredGroup } from '../model/desired.js';
import { DISK_FIELDS, GROUP_FIELDS, isActive, writtenValue } from '../model/fields.js';
import type { PhysicalVolume, VolumeGroup } from '../model/observed.js';
import type { Change, Value } from '../model/plan.js';
import { formatSize } from '../model/size.js';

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
  for (const field of DISK_FIELDS.filter(({ key }) => key !== 'alternatePaths')) {
    const [from, to] = [writtenValue(field, disk), writtenValue(field, want)];
    if (from === undefined || to === undefined || to === from) continue;
    if (from === null && field.usual !== null) unknown.push(`${field.key} of ${want.path}`);
    else differs(field.key, from, to);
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
  for (const field of GROUP_FIELDS) {
    const compared = field.compare?.(group, desired);
    const { from, to } = compared ?? { from: writtenValue(field, group), to: writtenValue(field, desired) };
    if (from === undefined || to === undefined || to === from) continue;
    if (from === null && !compared?.surelyDiffers) unknown.push(field.key);
    else changes.push({ kind: 'modify-group', field: field.key, from, to });
  }
  if (desired.physicalVolumes) {
    const listed = group.listed || (!isActive(group) && group.physicalVolumes.length > 0);
    if (listed) changes.push(...diffDisks(desired.physicalVolumes, group, unknown));
    else unknown.push('physicalVolumes');
  }
  return { changes, unknown };
}
