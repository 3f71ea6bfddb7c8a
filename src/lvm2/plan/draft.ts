import type { Problem } from '../../model/errors.js';
import type { Disk, Group } from '../read/report.js';
import { toStep, type Deed, type LvmStep } from '../steps/actions.js';

/** A group as the steps so far would leave it. */
export class Draft {
  readonly steps: LvmStep[] = [];
  readonly blockers: Problem[] = [];

  constructor(public group: Group) {}

  add(deed: Deed, reason: string, effect: Partial<Group> = {}): void {
    this.steps.push(toStep({ ...deed, group: this.group.name }, reason));
    this.group = { ...this.group, ...effect };
  }

  block(code: string, field: string, message: string, remedy: string): void {
    this.blockers.push({ code, message, remedy, field });
  }

  disk(path: string): Disk {
    const disk = this.group.disks.find((each) => each.path === path);
    if (!disk) throw new Error(`${path} is not in the draft`);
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
