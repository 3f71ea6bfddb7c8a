import { sum } from '../../model/lists.js';
import { formatSize } from '../../model/size.js';
import { freshPv } from '../host/geometry.js';
import { newId, sure } from '../host/lookup.js';
import type { Config, Disk, Host } from '../host/state.js';
import * as versions from '../host/versions.js';
import { largestMaxPe, vgraKiB, vgraRoom } from '../host/vgra.js';
import { reject, type Place } from './flaws.js';
import { sizeInMiB, versionOf, type GroupSpec, type PhysicalVolumeSpec } from './shape.js';

export interface Member {
  readonly spec: PhysicalVolumeSpec;
  readonly disk: Disk;
  readonly place: Place;
}

const DEFAULT_MAX_SIZE_MIB = 1024 ** 2;

/** Limits that the file leaves out are vgcreate's, lowered until the metadata fits. */
function setLimits(host: Host, config: Config, spec: GroupSpec, members: readonly Member[], place: Place): void {
  const bootable = members.some((member) => member.spec.bootable);
  const room = Math.min(
    ...members.map((member) => vgraRoom(config, member.spec.bootable ?? false, member.spec.dataStart)),
  );
  const offered = members.map(
    (member) => member.spec.extents ?? freshPv(host, config, member.disk, member.spec.bootable ?? false).extents,
  );
  config.maxLv = spec.maxLogicalVolumes ?? config.maxLv;
  config.maxPv = spec.maxPhysicalVolumes ?? Math.min(255, Math.max(config.maxPv, members.length));
  config.maxPe = spec.maxExtentsPerVolume ?? Math.min(versions.MAX_1_0_EXTENTS, Math.max(config.maxPe, ...offered));
  while (!spec.maxPhysicalVolumes && config.maxPv > members.length && vgraKiB(config) > room) config.maxPv--;
  if (!spec.maxExtentsPerVolume) config.maxPe = Math.max(1, Math.min(config.maxPe, largestMaxPe(config, room)));
  if (vgraKiB(config) <= room) return;
  reject(
    [...place, 'maxExtentsPerVolume'],
    `these limits need ${vgraKiB(config)} KB of metadata, and there is room for ${room} KB.`,
    `Lower maxExtentsPerVolume or maxPhysicalVolumes${bootable ? '; a bootable disk has 768 KB' : ', or raise extentSize'}.`,
  );
}

function setMaxSize(config: Config, spec: GroupSpec, members: readonly Member[], place: Place): void {
  const largest = versions.largestMaxSize(config.extentMiB);
  const fitting = Math.min(largest, Math.max(DEFAULT_MAX_SIZE_MIB, sum(members, ({ disk }) => disk.sizeKiB) / 1024));
  const size = spec.maxSize === undefined ? fitting : sizeInMiB(spec.maxSize);
  if (size > largest) {
    reject(
      [...place, 'maxSize'],
      `${config.extentMiB} MiB extents allow at most ${formatSize(largest)}.`,
      'Lower it, or raise extentSize.',
    );
  }
  config.maxSizeMiB = Math.ceil(size / config.extentMiB) * config.extentMiB;
  if (spec.unshareUnit === undefined) return;
  const mib = sizeInMiB(spec.unshareUnit);
  config.unshareKiB = versions.UNSHARE_UNITS.includes(mib) ? mib : mib * 1024;
  if (!versions.UNSHARE_UNITS.includes(config.unshareKiB) || config.unshareKiB > config.extentMiB * 1024) {
    reject(
      [...place, 'unshareUnit'],
      'this is not an unshare unit.',
      'Write 512k, 1m, 2m or 4m, and no more than extentSize.',
    );
  }
}

/** A group's metadata, as yet without disks and volumes. */
export function limitedConfig(
  host: Host,
  name: string,
  spec: GroupSpec,
  members: readonly Member[],
  place: Place,
): Config {
  const version = sure(versionOf(spec.version ?? '1.0'));
  if (version !== '1.0' && !versions.supportedVersions(host).includes(version)) {
    reject(
      [...place, 'version'],
      `this host does not know version ${version}.`,
      `It needs update ${versions.LIMITS[version].since} and the 2.x driver.`,
    );
  }
  const extentMiB = sizeInMiB(spec.extentSize ?? 4);
  if (!versions.EXTENT_SIZES.includes(extentMiB))
    reject([...place, 'extentSize'], 'this is not an extent size.', 'Write a power of two from 1m to 256m.');
  const foreign = [
    ...(version === '1.0' ? ['maxSize'] : ['maxPhysicalVolumes', 'maxLogicalVolumes', 'maxExtentsPerVolume']),
    ...(version === '2.2' ? [] : ['unshareUnit']),
  ].find((key) => key in spec);
  if (foreign)
    reject([...place, foreign], `a version ${version} group has no such setting.`, 'Remove it, or change the version.');
  const config = versions.emptyConfig(newId(host), name, version, extentMiB);
  if (version === '1.0') setLimits(host, config, spec, members, place);
  else setMaxSize(config, spec, members, place);
  if (members.length > config.maxPv) {
    reject(
      [...place, 'physicalVolumes'],
      `the group's limit is ${config.maxPv} disks.`,
      'Raise maxPhysicalVolumes, or list fewer.',
    );
  }
  return config;
}
