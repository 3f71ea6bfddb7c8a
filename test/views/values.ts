import picocolors from 'picocolors';
import type { Problem } from '../../src/model/errors.js';
import type { PhysicalVolume, VolumeGroup } from '../../src/model/observed.js';
import type { GroupPlan, Plan, Step } from '../../src/model/plan.js';
import type { GroupResult, HostStatus, RunStatus } from '../../src/model/run.js';

export const plain = { colors: picocolors.createColors(false), source: ['vgform.yaml'] };
export const coloured = { ...plain, colors: picocolors.createColors(true) };

export const problem: Problem = {
  code: 'disk-in-use',
  message: 'disk12 belongs to VxVM.',
  remedy: 'Pick another disk.',
};

export function disk(number: number, more: Partial<PhysicalVolume> = {}): PhysicalVolume {
  const path = `/dev/disk/disk${number}`;
  return {
    path,
    alternatePaths: [],
    names: [path, `/dev/dsk/c4t0d${number}`],
    available: true,
    totalExtents: 4095,
    freeExtents: 95,
    sizeMiB: 65536,
    usedMiB: 65536,
    unusedMiB: 0,
    group: null,
    allocatable: true,
    bootable: false,
    spare: false,
    ...more,
  };
}

export function volumeGroup(more: Partial<VolumeGroup> = {}): VolumeGroup {
  return {
    name: 'vg01',
    version: '1.0',
    health: 'ok',
    activation: 'standalone',
    problems: [],
    extentSizeMiB: 16,
    maxLogicalVolumes: 255,
    maxPhysicalVolumes: 16,
    maxExtentsPerVolume: 8192,
    maxSizeMiB: 2 * 1024 ** 2,
    unshareUnitKiB: null,
    totalExtents: 4095,
    freeExtents: 95,
    physicalVolumeCount: 1,
    logicalVolumeCount: 1,
    listed: true,
    physicalVolumes: [disk(10)],
    logicalVolumes: [{ name: 'data', extents: 4000, allocatedExtents: 4000, snapshot: false, mount: '/data' }],
    ...more,
  };
}

export function step(command: string, more: Partial<Step> = {}): Step {
  return {
    action: { kind: 'secret-action' },
    command: command.split(' '),
    reason: 'It is needed.',
    undo: 'its inverse',
    oneWay: false,
    needs: [],
    check: 'rules',
    review: null,
    condition: null,
    outage: false,
    movesMiB: 0,
    ...more,
  };
}

export function groupPlan(more: Partial<GroupPlan> = {}): GroupPlan {
  return {
    host: 'db01',
    name: 'vg01',
    status: 'changes',
    changes: [],
    needs: [],
    missing: [],
    steps: [],
    blockers: [],
    warnings: [],
    outage: null,
    desired: { name: 'vg01', state: 'present', allow: [] },
    before: volumeGroup(),
    after: null,
    basis: { secret: 'basis' },
    ...more,
  };
}

export const planOf = (...groups: GroupPlan[]): Plan => ({ format: 1, groups });

export const migration = groupPlan({
  changes: [
    { kind: 'modify-group', field: 'version', from: '1.0', to: '2.1' },
    { kind: 'add-disk', path: '/dev/disk/disk11' },
  ],
  needs: ['outage', 'one-way'],
  missing: ['one-way'],
  outage: { mounts: ['/data'] },
  desired: {
    name: 'vg01',
    state: 'present',
    version: '2.1',
    physicalVolumes: [{ path: '/dev/dsk/c4t0d10' }, { path: '/dev/disk/disk11' }],
    allow: ['outage'],
  },
  steps: [
    step('umount /data', { outage: true, needs: ['outage'] }),
    step('vgversion -V 2.1 vg01', {
      outage: true,
      oneWay: true,
      undo: null,
      needs: ['one-way'],
      check: 'reviewed',
      review: ['vgversion', '-r', '-V', '2.1', 'vg01'],
    }),
    step('vgmodify -a -S 64t vg01', { check: 'before-run', condition: 'if the maximum size differs' }),
  ],
});

export function groupResult(more: Partial<GroupResult> = {}): GroupResult {
  return {
    host: 'db01',
    name: 'vg01',
    run: 'r1',
    outcome: 'applied',
    problems: [],
    warnings: [],
    remaining: [],
    present: null,
    ...more,
  };
}

const unfinishedRun: RunStatus = {
  group: 'vg01',
  run: 'r1',
  who: 'ops@runner',
  started: '2025-01-01T03:00:00Z',
  ended: null,
  outcome: 'unfinished',
  steps: [
    { command: ['umount', '/data'], direction: 'forward', state: 'done', exit: 0 },
    { command: ['vgchange', '-a', 'n', 'vg01'], direction: 'forward', state: 'unconfirmed', exit: null },
  ],
};

export function hostStatus(more: Partial<HostStatus> = {}): HostStatus {
  return { name: 'db01', lock: null, runs: [unfinishedRun], problems: [], ...more };
}
