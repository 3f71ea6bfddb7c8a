import { findDisk } from '../../engine/diff.js';
import type { Disk, Group } from '../read/report.js';
import type { LvmAction, LvmStep } from './actions.js';

/**
 * UUIDs that no stored action has a field for. Each is kept from the first reading that shows it, for as long as this
 * runner holds the action. An empty one means that there was no such label or group.
 */
class Sightings {
  private readonly uuids = new WeakMap<LvmAction, string>();

  get(action: LvmAction): string | undefined {
    return this.uuids.get(action);
  }

  /** Answers the UUID that is kept: this one, unless another was seen before. */
  note(action: LvmAction, uuid = ''): string {
    const kept = this.get(action) ?? uuid;
    this.uuids.set(action, kept);
    return kept;
  }
}

/** The label that a step was planned for. A disk that an earlier step is to label has none. */
export const plannedLabels = new Sightings();
/** What LVM chose for a pvcreate, and for a vgcreate. */
export const writtenLabels = new Sightings();
export const createdGroups = new Sightings();

export function notePlannedLabels(steps: readonly LvmStep[], labelled: readonly Disk[]): void {
  for (const { action } of steps) {
    const disk = 'disk' in action && findDisk(labelled, action.disk);
    if (disk) plannedLabels.note(action, disk.uuid);
  }
}

const removedGroups = new Sightings();

/** Whether the group has the disks and settings that its removal was planned for. */
export function isPlannedRemoval(action: LvmAction, group: Group): boolean {
  const { extentMiB, maxPhysicalVolumes, maxLogicalVolumes, disks } = group;
  const outline = [extentMiB, maxPhysicalVolumes, maxLogicalVolumes, ...disks.map(({ uuid }) => uuid)].join();
  return removedGroups.note(action, outline) === outline;
}
