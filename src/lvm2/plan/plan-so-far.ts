import type { Problem } from '../../model/errors.js';
import type { Disk, Group } from '../read/report.js';
import type { Change, LvmStep } from '../steps/actions.js';
import { toStep } from '../steps/table.js';

/** A group as the steps so far would leave it. */
export class PlanSoFar {
  readonly steps: LvmStep[] = [];
  readonly blockers: Problem[] = [];

  constructor(public group: Group) {}

  add(change: Change, reason: string, effect: Partial<Group> = {}): void {
    this.steps.push(toStep({ ...change, group: this.group.name }, reason));
    this.group = { ...this.group, ...effect };
  }

  block(code: string, field: string, message: string, remedy: string): void {
    this.blockers.push({ code, message, remedy, field });
  }

  disk(path: string): Disk {
    const disk = this.group.disks.find((each) => each.path === path);
    if (!disk) throw new Error(`${path} is not in the planned group`);
    return disk;
  }

  alter(path: string, change: Partial<Disk>): void {
    const disks = this.group.disks.map((disk) => (disk.path === path ? { ...disk, ...change } : disk));
    this.group = { ...this.group, disks };
  }

  setAllocatable(path: string, on: boolean, reason: string): void {
    if (this.disk(path).allocatable === on) return;
    this.add({ kind: 'set-allocatable', disk: path, on }, reason);
    this.alter(path, { allocatable: on });
  }
}
