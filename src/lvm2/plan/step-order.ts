import type { DesiredDisk, DesiredGroup } from '../../model/desired.js';
import { describeSize, formatSize } from '../../model/size.js';
import { allocated, extentsAt, usedMiB } from '../read/group.js';
import type { Disk, Group } from '../read/report.js';
import type { Limit } from '../steps/actions.js';
import { PlanSoFar } from './plan-so-far.js';
import { clearBeyond } from './moves.js';

/** Where a recovery puts the data that must move. */
export interface Placing {
  /** Disks that take it first, even if they are not allocatable: a rollback returns data to them. */
  readonly homes?: readonly string[];
  /** Disks that take none: somebody else added them, for a purpose of their own. */
  readonly reserved?: readonly string[];
  /** How full a disk counts as; the emptiest is filled first. */
  readonly load?: (disk: Disk) => number;
}

interface Goal extends Placing {
  readonly desired: DesiredGroup;
  /** The declared disks that are not in the group yet, all shown to be free. */
  readonly joining: readonly Disk[];
}

const DEFAULT_EXTENT_MIB = 4;

const wantFor = ({ physicalVolumes }: DesiredGroup, disk: Disk): DesiredDisk | undefined =>
  physicalVolumes ? physicalVolumes.find(({ path }) => disk.names.includes(path)) : { path: disk.path };

const admits = (limit: number, count: number): boolean => limit === 0 || count <= limit;

function setLimit(plan: PlanSoFar, limit: Limit, to: number, reason = `Set ${limit} to ${to || 'no limit'}`): void {
  const from = plan.group[limit];
  if (from !== to) plan.add({ kind: 'set-limit', limit, from, to }, reason, { [limit]: to });
}

function checkLimit(plan: PlanSoFar, limit: Limit, value: number, count: number, things: string): void {
  if (admits(value, count)) return;
  const message = `${plan.group.name} would have ${count} ${things}, and ${limit} is ${value}.`;
  plan.block('limit-too-low', limit, message, `Declare ${limit}: ${count} or more, or 0 for no limit.`);
}

/** What keeps LVM from counting the group in extents of another size: it moves nothing to make them fit. */
function unevenPart({ disks, volumes, extentMiB }: Group, toMiB: number): string | undefined {
  const uneven = (extents: number): boolean => (extents * extentMiB) % toMiB !== 0;
  const segment = disks.flatMap(({ segments }) => segments).find(({ start, count }) => uneven(start) || uneven(count));
  const volume = segment?.volume ?? volumes.find(({ sizeMiB }) => sizeMiB % toMiB !== 0)?.name;
  if (volume) return `the place or size of the volume ${volume}`;
  const disk = disks.find(({ extents }) => uneven(extents));
  return disk && `the ${formatSize(disk.extents * extentMiB)} of ${disk.path}`;
}

function setExtentSize(plan: PlanSoFar, to: number): void {
  const from = plan.group.extentMiB;
  if (from === to || unevenPart(plan.group, to)) return;
  const scale = (extents: number): number => (extents * from) / to;
  const disks = plan.group.disks.map((disk) => ({
    ...disk,
    extents: scale(disk.extents),
    segments: disk.segments.map((segment) => ({
      ...segment,
      start: scale(segment.start),
      count: scale(segment.count),
    })),
  }));
  const reason = `Count in extents of ${formatSize(to)}`;
  plan.add({ kind: 'set-extent-size', from, to }, reason, { extentMiB: to, disks });
}

function join(plan: PlanSoFar, disk: Disk): void {
  const { name, extentMiB, disks, maxPhysicalVolumes, maxLogicalVolumes } = plan.group;
  const { path } = disk;
  const extents = extentsAt(disk, disk.labelMiB, extentMiB);
  if (extents === 0) {
    const message = `${path} has ${describeSize(disk.lunMiB)}, too little for an extent of ${formatSize(extentMiB)}.`;
    plan.block('disk-too-small', 'physicalVolumes', message, 'Choose a larger disk.');
  }
  if (disk.uuid === '') plan.add({ kind: 'init-disk', disk: path }, `Label ${path}, which is shown to be free`);
  const effect = { disks: [...disks, { ...disk, extents }] };
  const settings = { extentMiB, maxPhysicalVolumes, maxLogicalVolumes };
  if (disks.length > 0) plan.add({ kind: 'add-disk', disk: path }, `Add ${path} to ${name}`, effect);
  else plan.add({ kind: 'create-group', disk: path, ...settings }, `Create ${name}`, effect);
}

/** How many extents the disk should end up with. */
function endOf(plan: PlanSoFar, desired: DesiredGroup, disk: Disk): number {
  const want = wantFor(desired, disk);
  if (want?.size === undefined) return want ? disk.extents : 0;
  return extentsAt(disk, want.size === 'fill' ? disk.lunMiB : want.size, plan.group.extentMiB);
}

function checkSize(plan: PlanSoFar, desired: DesiredGroup, disk: Disk): void {
  const size = wantFor(desired, disk)?.size;
  if (typeof size !== 'number') return;
  const declared = `${disk.path} is to have size ${formatSize(size)}`;
  if (size > disk.lunMiB) {
    const remedy = 'Grow the LUN and rescan it first, or declare size: fill.';
    plan.block(
      'lun-too-small',
      'physicalVolumes',
      `${declared}, and its LUN has ${describeSize(disk.lunMiB)}.`,
      remedy,
    );
  } else if (size < 2 || endOf(plan, desired, disk) === 0) {
    plan.block('disk-too-small', 'physicalVolumes', `${declared}, too little for LVM.`, 'Declare a larger size.');
  }
}

function resize(plan: PlanSoFar, desired: DesiredGroup, way: 'grow' | 'both'): void {
  for (const disk of plan.group.disks) {
    const size = wantFor(desired, disk)?.size;
    const extents = endOf(plan, desired, disk);
    if (size === undefined || extents === disk.extents || (way === 'grow' && extents < disk.extents)) continue;
    const toMiB = size === 'fill' || size === disk.lunMiB ? null : size;
    const reason = `Use ${toMiB === null ? 'the whole LUN' : formatSize(toMiB)} of ${disk.path}`;
    const fromMiB = usedMiB(disk, plan.group.extentMiB);
    plan.add({ kind: 'resize-disk', disk: disk.path, fromMiB, toMiB, hasTail: disk.tailMiB > 0 }, reason);
    plan.alter(disk.path, { extents });
  }
}

function emptyGroup({ name, extentSizeMiB, maxPhysicalVolumes = 0, maxLogicalVolumes = 0 }: DesiredGroup): Group {
  const settings = { extentMiB: extentSizeMiB ?? DEFAULT_EXTENT_MIB, maxPhysicalVolumes, maxLogicalVolumes };
  return { name, uuid: '', attributes: 'wz--n-', systemId: '', ...settings, disks: [], volumes: [] };
}

/** Makes room, moves data, gives room up: in that order, so that every state on the way is a sound group. */
export function planSteps(found: Group | null, goal: Goal): PlanSoFar {
  const { desired, joining, homes = [], reserved = [], load = allocated } = goal;
  const plan = new PlanSoFar(found ?? emptyGroup(desired));
  const first = plan.group;
  const { maxPhysicalVolumes = first.maxPhysicalVolumes, maxLogicalVolumes = first.maxLogicalVolumes } = desired;
  const extentMiB = desired.extentSizeMiB ?? first.extentMiB;
  const all = [...first.disks, ...joining];
  const staying = all.filter((disk) => wantFor(desired, disk));
  const volumes = first.volumes.filter(({ hidden }) => !hidden);
  checkLimit(plan, 'maxPhysicalVolumes', maxPhysicalVolumes, staying.length, 'disks');
  checkLimit(plan, 'maxLogicalVolumes', maxLogicalVolumes, volumes.length, 'logical volumes');
  if (staying.length > 0 && !staying.some(({ holdsMetadata }) => holdsMetadata)) {
    const message = `None of the disks that ${first.name} would have holds a copy of its metadata.`;
    plan.block('no-metadata-disk', 'physicalVolumes', message, 'Keep a disk that has one, or declare a new disk.');
  }

  setExtentSize(plan, extentMiB);
  for (const disk of staying) checkSize(plan, desired, disk);
  if (!admits(first.maxPhysicalVolumes, all.length)) {
    if (admits(maxPhysicalVolumes, all.length)) setLimit(plan, 'maxPhysicalVolumes', maxPhysicalVolumes);
    else setLimit(plan, 'maxPhysicalVolumes', all.length, 'Raise the limit until the disks that leave have gone');
  }
  for (const disk of joining) join(plan, disk);
  resize(plan, desired, 'grow');

  const allocatable = (disk: Disk): boolean => wantFor(desired, disk)?.allocatable ?? disk.allocatable;
  const isHome = ({ path }: Disk): boolean => homes.includes(path);
  const others = staying.filter((disk) => !isHome(disk) && allocatable(disk) && !reserved.includes(disk.path));
  // Emptiest first, so that a replacement gets the data of the disk that it replaces.
  const takers = [...staying.filter(isHome), ...others.sort((a, b) => load(a) - load(b))];
  const ends = new Map(plan.group.disks.map((disk) => [disk.path, endOf(plan, desired, disk)]));
  const takerPaths = takers.map(({ path }) => path);
  clearBeyond(plan, ends, takerPaths);
  for (const { path } of all.filter((disk) => !staying.includes(disk))) {
    const disks = plan.group.disks.filter((disk) => disk.path !== path);
    plan.add({ kind: 'remove-disk', disk: path }, `Take ${path} out of ${first.name}; it keeps its label`, {
      disks,
    });
  }
  resize(plan, desired, 'both');

  // The extents may divide evenly only now, and a new extent size can leave room for one more on a disk.
  setExtentSize(plan, extentMiB);
  resize(plan, desired, 'grow');
  if (plan.group.extentMiB !== extentMiB) {
    const message = `LVM cannot change the extent size to ${formatSize(extentMiB)}, which does not divide ${unevenPart(plan.group, extentMiB)}.`;
    const remedy = `Keep ${formatSize(first.extentMiB)}, or choose a size that divides it. A disk can be trimmed with size.`;
    plan.block('extent-size-uneven', 'extentSize', message, remedy);
  }
  for (const disk of staying) {
    const on = allocatable(disk);
    plan.setAllocatable(disk.path, on, `${on ? 'Allow' : 'Forbid'} new extents on ${disk.path}`);
  }
  setLimit(plan, 'maxPhysicalVolumes', maxPhysicalVolumes);
  setLimit(plan, 'maxLogicalVolumes', maxLogicalVolumes);
  return plan;
}
