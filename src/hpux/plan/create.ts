import type { DesiredGroup, Version } from '../../model/desired.js';
import { collect } from '../../model/errors.js';
import { sum } from '../../model/lists.js';
import { HPUX_EXTENT_SIZES_MIB } from '../../model/platforms.js';
import { describeSize, formatSize, wholeExtents } from '../../model/size.js';
import { wholeGiB } from '../rules/space.js';
import { DEFAULT_EXTENT_MIB, smallestExtentMiB, usableLunMiB } from '../rules/versions.js';
import * as vgra from '../rules/vgra.js';
import type { NewGroup } from '../steps/actions.js';
import { admit, asMember, membershipOf } from './membership.js';
import { block, Blocked, intend, type Newcomer, type PlanSoFar } from './plan-so-far.js';
import { planLastSteps } from './step-order.js';
import { checkVgra } from './vgra-bounds.js';

function versionToCreate(desired: DesiredGroup): Version {
  if (desired.version) return desired.version;
  if (desired.unshareUnitKiB !== undefined) return '2.2';
  return desired.maxSizeMiB === undefined ? '1.0' : '2.1';
}

/** The header is not taken off: the one refusal on record asks for a round 12,800 extents, so vgcreate may not do so. */
const extentsOf = ({ sizeMiB }: Newcomer, extentMiB: number): number =>
  Math.floor(usableLunMiB(sizeMiB, '1.0') / extentMiB);

/** Undeclared limits are sized for all the declared disks, where vgcreate would look at the first alone. */
function limitsFor(desired: DesiredGroup, disks: readonly Newcomer[], extentMiB: number): vgra.Limits {
  const largest = Math.max(vgra.DEFAULT_LIMITS.maxExtentsPerVolume, ...disks.map((disk) => extentsOf(disk, extentMiB)));
  return {
    maxPhysicalVolumes: desired.maxPhysicalVolumes ?? Math.max(vgra.DEFAULT_LIMITS.maxPhysicalVolumes, disks.length),
    maxLogicalVolumes: desired.maxLogicalVolumes ?? vgra.DEFAULT_LIMITS.maxLogicalVolumes,
    maxExtentsPerVolume: desired.maxExtentsPerVolume ?? Math.min(largest, vgra.MOST_EXTENTS_PER_DISK),
  };
}

function firstVersionSettings(desired: DesiredGroup, disks: readonly Newcomer[]): NewGroup {
  const bootDisk = disks.find(({ want }) => want.bootable)?.want.path;
  const roomKiB = (extentMiB: number): number => (bootDisk ? vgra.BOOT_ROOM_KIB : extentMiB * 1024);
  const serves = (extentMiB: number): boolean => {
    const limits = limitsFor(desired, disks, extentMiB);
    return (
      vgra.vgraKiB(limits) <= roomKiB(extentMiB) &&
      disks.every((disk) => extentsOf(disk, extentMiB) <= limits.maxExtentsPerVolume)
    );
  };
  const extentMiB =
    desired.extentSizeMiB ??
    HPUX_EXTENT_SIZES_MIB.find((size) => size >= DEFAULT_EXTENT_MIB && serves(size)) ??
    DEFAULT_EXTENT_MIB;
  let limits = limitsFor(desired, disks, extentMiB);
  if (desired.maxPhysicalVolumes === undefined && vgra.vgraKiB(limits) > roomKiB(extentMiB)) {
    limits = {
      ...limits,
      maxPhysicalVolumes: Math.max(disks.length, vgra.largestFitting('maxPhysicalVolumes', limits, roomKiB(extentMiB))),
    };
  }
  const least = { disks: disks.length, extents: Math.max(...disks.map((disk) => extentsOf(disk, extentMiB))) };
  checkVgra(limits, extentMiB, bootDisk, least);
  return { version: '1.0', extentMiB, limits };
}

export function settingsToCreate(desired: DesiredGroup, disks: readonly Newcomer[]): NewGroup {
  const version = versionToCreate(desired);
  if (disks.length === 0) {
    block(
      'setting-missing',
      `${desired.name} does not exist, and no disks are declared to create it from.`,
      "Declare physicalVolumes, or check the group's name.",
      'physicalVolumes',
    );
  }
  if (version === '1.0') return firstVersionSettings(desired, disks);
  const { extentSizeMiB: extentMiB, maxSizeMiB } = desired;
  if (maxSizeMiB === undefined || extentMiB === undefined) {
    const totalMiB = sum(disks, (disk) => disk.sizeMiB ?? 0);
    const needs = (field: string): string =>
      `Creating a version ${version} group needs ${field}, for which HP has no default.`;
    const problems = collect((add) => {
      add(
        !maxSizeMiB,
        'setting-missing',
        needs('maxSize'),
        `Declare maxSize: the disks come to ${describeSize(totalMiB)}, and it can be raised later.`,
        'maxSize',
      );
      add(
        !extentMiB,
        'setting-missing',
        needs('extentSize'),
        `Declare extentSize: ${smallestExtentMiB(maxSizeMiB ?? totalMiB) ?? 256}m or more. It can never be changed, and bounds the group's size (see vgform limits).`,
        'extentSize',
      );
    });
    throw new Blocked(...problems);
  }
  return {
    version,
    extentMiB,
    maxSizeMiB: wholeExtents(maxSizeMiB, extentMiB),
    unshareKiB: desired.unshareUnitKiB ?? null,
  };
}

/** vgcreate is not atomic over several disks, so it gets one, and the others join one by one. */
export function createGroup(plan: PlanSoFar, settings: NewGroup): void {
  // vgcreate refuses a first disk above -e, and silently raises -S for one above that.
  const fits = (disk: Newcomer): boolean => {
    if ('limits' in settings) return extentsOf(disk, plan.extentMiB) <= settings.limits.maxExtentsPerVolume;
    const { extents, slack } = asMember(plan, disk);
    return (extents + slack) * plan.extentMiB <= settings.maxSizeMiB;
  };
  const regular = plan.waiting.filter(({ want }) => !want.spare);
  const first = regular.find(fits);
  const smallest = regular.toSorted((a, b) => (a.sizeMiB ?? 0) - (b.sizeMiB ?? 0))[0];
  if (!smallest)
    block(
      'setting-missing',
      'A group cannot be made of spares alone.',
      'Declare a disk that is no spare.',
      'physicalVolumes',
    );
  if (!first) {
    const extents = extentsOf(smallest, plan.extentMiB);
    const [field, value] =
      'limits' in settings
        ? ['maxExtentsPerVolume', extents]
        : ['maxSize', formatSize(wholeGiB(smallest.sizeMiB ?? 0))];
    const remedy =
      'limits' in settings && extents > vgra.MOST_EXTENTS_PER_DISK
        ? 'Declare a larger extentSize, or version 2.1.'
        : `Declare ${field}: ${value} or more.`;
    block(
      'limit-below-size',
      `${field} is too small for any of the disks, and vgcreate needs the whole of its first one.`,
      remedy,
      field,
    );
  }
  admit(plan, first);
  const action = { kind: 'create', disk: first.want.path, settings, membership: membershipOf(first.want) } as const;
  intend(plan, action, `create the version ${settings.version} group on its first disk`);
  planLastSteps(plan, 0);
}
