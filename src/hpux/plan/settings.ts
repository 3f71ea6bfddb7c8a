import type { DesiredDisk, Version } from '../../model/desired.js';
import { collect, type Problem } from '../../model/errors.js';
import { formatSize } from '../../model/size.js';
import { pathsOf } from '../read/group.js';
import {
  DEFAULT_UNSHARE_KIB,
  largestDiskMiB,
  largestMaxSizeMiB,
  smallestExtentMiB,
  VERSION_LIMITS,
} from '../rules/versions.js';
import { LIMIT_FIELDS, MOST_DISKS, MOST_EXTENTS_PER_DISK } from '../rules/vgra.js';
import type { PlanInput } from './input.js';

/** What keeps the host from having one more group of this version. */
function hostBlockers({ abilities, facts }: PlanInput, version: Version): Problem[] {
  const { versions, hasVgversion } = abilities;
  const lacksDriver = hasVgversion === true && versions?.includes('2.0') === false;
  const family = version === '1.0' ? '1.0' : '2.x';
  const others = [...(facts.host.table ?? [])].filter(
    ([name, entry]) => name !== facts.name && entry.family === family,
  );
  return collect((add) => {
    add(
      versions?.includes(version) === false,
      'host-too-old',
      `lvmadm -t does not list version ${version} on this host.`,
      lacksDriver
        ? 'Load the kernel driver for 2.x groups.'
        : `Install the ${VERSION_LIMITS[version].since} update or a later one.`,
    );
    add(
      others.length >= VERSION_LIMITS[version === '1.0' ? '1.0' : '2.1'].groups,
      'beyond-version-limit',
      `The host has ${others.length} groups of version ${family}, which is its limit.`,
      'Export or remove another group first.',
    );
  }, 'version');
}

function sizeBlockers({ request, group }: PlanInput, version: Version, extentMiB: number): Problem[] {
  const { desired } = request;
  const { maxSizeMiB, unshareUnitKiB } = desired;
  const largest = largestMaxSizeMiB(extentMiB);
  const larger = group ? '' : `, or extentSize: ${smallestExtentMiB(maxSizeMiB ?? 0) ?? 256}m`;
  const unshare = unshareUnitKiB ?? DEFAULT_UNSHARE_KIB;
  return collect((add) => {
    add(
      version === '1.0' && maxSizeMiB !== undefined,
      'setting-not-for-version',
      "maxSize is for 2.x; a 1.0 group's size follows from its limits.",
      'Declare version: 2.1 to migrate the group, or declare its limits instead.',
      'maxSize',
    );
    add(
      version !== '2.2' && unshareUnitKiB !== undefined,
      'setting-not-for-version',
      `unshareUnit is for version 2.2, not ${version}.`,
      'Declare version: 2.2, or leave it out.',
      'unshareUnit',
    );
    if (version === '1.0') return;
    for (const field of LIMIT_FIELDS) {
      add(
        desired[field] !== undefined,
        'setting-not-for-version',
        `${field} is for 1.0; version ${version} fixes it.`,
        'Leave it out, and declare maxSize.',
        field,
      );
    }
    add(
      (maxSizeMiB ?? 0) > largest,
      'size-beyond-extent-size',
      `maxSize ${formatSize(maxSizeMiB ?? 0)} is more than extents of ${extentMiB}m allow.`,
      `Declare maxSize: ${formatSize(largest)} or less${larger}.`,
      'maxSize',
    );
    add(
      (maxSizeMiB ?? Infinity) < extentMiB,
      'limit-below-use',
      `maxSize is less than one extent of ${extentMiB}m.`,
      'Declare a larger maxSize; a bare number is MiB.',
      'maxSize',
    );
    add(
      version === '2.2' && group?.version !== '2.2' && unshare > extentMiB * 1024,
      'size-beyond-extent-size',
      `unshareUnit ${unshare}k is larger than an extent.`,
      `Declare unshareUnit: ${extentMiB}m or less.`,
      'unshareUnit',
    );
  });
}

function countBlockers({ request, group }: PlanInput, version: Version): Problem[] {
  const { physicalVolumes, maxPhysicalVolumes, state } = request.desired;
  const count = state === 'absent' ? 0 : (physicalVolumes?.length ?? group?.display.diskCount ?? 0);
  const most = VERSION_LIMITS[version].disks;
  const limit = maxPhysicalVolumes ?? group?.display.limits.maxPhysicalVolumes ?? MOST_DISKS;
  const higher = `Declare maxPhysicalVolumes: ${count} or more.`;
  return collect((add) => {
    add(
      count > most,
      'beyond-version-limit',
      `The group would have ${count} disks, and version ${version} allows ${most}.`,
      'Use fewer disks, or a later version.',
      'version',
    );
    if (version !== '1.0' || count > most || count <= limit) return;
    add(
      maxPhysicalVolumes,
      'limit-below-use',
      `maxPhysicalVolumes ${limit} is below the group's ${count} disks.`,
      higher,
      'maxPhysicalVolumes',
    );
    add(
      !maxPhysicalVolumes,
      'disk-limit-reached',
      `${count} disks are declared, and the group's limit is ${limit}.`,
      higher,
      'physicalVolumes',
    );
  });
}

function diskBlockers(input: PlanInput, want: DesiredDisk, version: Version, extentMiB: number): Problem[] {
  const { members, candidates, facts, pasted, group } = input;
  const { path, size } = want;
  const member = members.find((other) => other.want === want);
  const lunMiB = member ? member.details.sizeMiB : (candidates.find((other) => other.want === want)?.sizeMiB ?? null);
  const wantedMiB = size === 'fill' ? (lunMiB ?? 0) : (size ?? 0);
  const mostMiB = Math.min(
    largestDiskMiB(version),
    version === '1.0' ? (MOST_EXTENTS_PER_DISK + 1) * extentMiB : Infinity,
  );
  const names = [...facts.host.names.namesOf(path), ...(member ? pathsOf(member.disk) : [])];
  const changesBootArea =
    member !== undefined && want.bootable === !member.details.bootable && member.details.bootable !== null;
  // A 1.0 disk loses its boot area before the migration.
  const isModifiable = version === '1.0' || (group?.version === '1.0' && !want.bootable);
  return collect((add) => {
    add(
      lunMiB !== null && wantedMiB > lunMiB,
      'disk-too-small',
      `${path} is declared with a size of ${formatSize(wantedMiB)}, and its LUN has ${formatSize(lunMiB ?? 0)}.`,
      'Grow the LUN on the array first, or declare size: fill.',
    );
    add(
      wantedMiB > mostMiB,
      mostMiB < largestDiskMiB(version) ? 'size-beyond-extent-size' : 'beyond-version-limit',
      `${path} is to give ${formatSize(wantedMiB)}, and version ${version} with extents of ${extentMiB}m uses at most ${formatSize(mostMiB)} of a disk.`,
      `Declare size: ${formatSize(mostMiB)} for it${version === '1.0' ? ', or version: 2.1' : ''}.`,
    );
    add(
      want.spare && version !== '1.0',
      'spare-unsupported',
      `${path} is to be a spare, and only version 1.0 has spares.`,
      'Leave spare out.',
    );
    add(
      !member && want.bootable && !VERSION_LIMITS[version].bootable,
      'bootable-unsupported',
      `${path} is to be bootable, and version ${version} has no boot disks.`,
      'Leave bootable out, or declare version: 2.2.',
    );
    add(
      changesBootArea && !isModifiable,
      'bootable-unsupported',
      `${path} is declared with bootable: ${want.bootable}, and vgmodify -B is for version 1.0 only.`,
      'Leave bootable out; or remove the disk in one apply, and add it anew in the next.',
    );
    for (const alternate of pasted ? [] : (want.alternatePaths ?? [])) {
      add(
        !names.includes(alternate),
        'not-an-alternate-path',
        `${alternate} is not a path to ${path}, as far as ioscan shows.`,
        'Check the paths with ioscan -m dsf.',
      );
    }
  }, 'physicalVolumes');
}

/** What is wrong with the declaration for this version and extent size, whatever the layout. */
export function settingBlockers(input: PlanInput, version: Version, extentMiB: number): Problem[] {
  return [
    ...(version === input.group?.version ? [] : hostBlockers(input, version)),
    ...sizeBlockers(input, version, extentMiB),
    ...countBlockers(input, version),
    ...(input.request.desired.physicalVolumes ?? []).flatMap((want) => diskBlockers(input, want, version, extentMiB)),
  ];
}
