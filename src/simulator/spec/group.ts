import { backupOf, defaultBackupPath, saveBackup } from '../commands/backup.js';
import { MAX_PATHS } from '../commands/vgextend.js';
import { groupNumber, makeDevices } from '../host/devices.js';
import { allowedExtents, dataEnd, extentKiB, fittingExtents, freshPv, lowestFree, tailKiB } from '../host/geometry.js';
import { groupNamed, inactiveGroup, isRootGroup, newId } from '../host/lookup.js';
import { shortName } from '../host/paths.js';
import { joinPvg } from '../host/pvg.js';
import type { Config, Group, Host, Link, Pv } from '../host/state.js';
import { canBoot } from '../host/versions.js';
import { vgraKiB, vgraRoom } from '../host/vgra.js';
import { declaredDisk, findDisk, fullPath } from './disks.js';
import { forAll, reject, type Place } from './flaws.js';
import { limitedConfig, type Member } from './limits.js';
import type { GroupSpec, PhysicalVolumeSpec } from './shape.js';
import { addVolumes, putVolumesToUse } from './volumes.js';

function membersOf(host: Host, spec: GroupSpec, groupPlace: Place): Member[] {
  const members: Member[] = [];
  if (spec.physicalVolumes.length === 0)
    reject([...groupPlace, 'physicalVolumes'], 'a group needs a disk.', 'List at least one.');
  forAll(spec.physicalVolumes, (written, index) => {
    const pv: PhysicalVolumeSpec = typeof written === 'string' ? { path: written } : written;
    const place = [...groupPlace, 'physicalVolumes', index];
    const disk = declaredDisk(host.disks, pv.path, place);
    if (disk.label?.kind === 'member' || members.some((member) => member.disk === disk)) {
      reject(
        place,
        `${disk.name} is listed twice.`,
        'List each disk once, in one group; further paths go under alternatePaths.',
      );
    }
    if (disk.owner || disk.label)
      reject(place, `${disk.name} has another owner.`, 'Remove its "owner", or list another disk or a partition.');
    const alternates = pv.alternatePaths ?? [];
    const distinct = new Set([pv.path, ...alternates].map((path) => fullPath(path))).size;
    if (
      alternates.some((path) => findDisk(host.disks, path) !== disk) ||
      distinct <= alternates.length ||
      distinct > MAX_PATHS
    ) {
      reject(
        [...place, 'alternatePaths'],
        `these are not further paths to ${disk.name}.`,
        `List up to ${MAX_PATHS - 1} of its legacyPaths, once each.`,
      );
    }
    members.push({ spec: pv, disk, place });
  });
  return members;
}

/** Fewer extents than fit mean that the LUN has grown since. More are taken at the file's word, if the LUN holds them. */
function setExtents(host: Host, config: Config, pv: Pv, { spec, disk, place }: Member): void {
  const [fitting, allowed] = [fittingExtents(host, config, pv), allowedExtents(config, pv)];
  const natural = Math.min(fitting, allowed);
  pv.extents = spec.extents ?? natural;
  if (pv.extents < 1)
    reject(place, `${disk.name} would have no extents.`, "Make the disk or the group's limits larger.");
  if (pv.extents > allowed)
    reject(
      [...place, 'extents'],
      `the group's limits allow this disk ${allowed} extents.`,
      'Lower it, or raise the limit.',
    );
  if (pv.extents !== natural) pv.sizeKiB = Math.min(disk.sizeKiB, dataEnd(config, pv) + tailKiB(host, config));
  if (spec.dataStart === undefined)
    pv.dataStart = Math.min(pv.dataStart, disk.sizeKiB - pv.extents * extentKiB(config));
  const needed = config.version === '1.0' ? vgraKiB(config) : 1;
  if (dataEnd(config, pv) > disk.sizeKiB || vgraRoom(config, false, pv.dataStart) < needed) {
    reject(
      [...place, 'extents'],
      `${disk.name} holds ${fitting} extents beside its metadata.`,
      'Lower it, or make the disk larger.',
    );
  }
}

function addMember(host: Host, config: Config, member: Member, keys: Set<number | undefined>): void {
  const { spec, disk, place } = member;
  const { version } = config;
  if (spec.bootable && !canBoot(version))
    reject([...place, 'bootable'], `version ${version} has no bootable disks.`, 'Use 1.0 or 2.2.');
  if (spec.spare && version !== '1.0') reject([...place, 'spare'], `version ${version} has no spares.`, 'Use 1.0.');
  const key = spec.key ?? lowestFree(keys, 0);
  if (config.pvs.some((pv) => pv.key === key))
    reject([...place, 'key'], 'another disk has this key.', 'Choose a free one.');
  keys.add(key);
  const fresh = freshPv(host, config, disk, spec.bootable ?? false);
  const pv = {
    ...fresh,
    key,
    dataStart: spec.dataStart ?? fresh.dataStart,
    spare: spec.spare ?? false,
    allocatable: spec.allocatable ?? true,
  };
  setExtents(host, config, pv, member);
  config.pvs.push(pv);
  disk.badBlocks ||= spec.badBlocks ?? false;
  disk.lockDisk = spec.clusterLock ?? false;
  disk.unavailable = spec.unavailable ?? false;
  if (spec.group) joinPvg(host, config.name, spec.group, fullPath(spec.path));
}

/** As in a real lvmtab, alternate paths follow all the primary ones. */
function linksOf(members: readonly Member[]): Link[] {
  const link = ({ disk }: Member, path: string): Link => ({ disk: disk.name, path: fullPath(path) });
  return [
    ...members.map((member) => link(member, member.spec.path)),
    ...members.flatMap((member) => (member.spec.alternatePaths ?? []).map((path) => link(member, path))),
  ];
}

function setActivation(group: Group, config: Config, spec: GroupSpec, place: Place): void {
  const asked = spec.activation ?? 'standalone';
  config.shareable = asked === 'shared' || spec.sharedRole !== undefined;
  config.cluster = config.shareable || asked === 'exclusive' || (spec.cluster ?? false);
  group.activation = asked === 'standalone' && config.cluster ? 'exclusive' : asked;
  group.client = spec.sharedRole === 'client';
  group.quiesced = spec.quiesced && asked !== 'inactive' ? 'write-quiesced' : null;
  if (asked === 'inactive' && isRootGroup(config))
    reject([...place, 'activation'], 'the root group is always active.', 'Remove this line.');
}

/** By custom vg01 has number 1. */
function chooseNumber(
  host: Host,
  config: Config,
  spec: GroupSpec,
  reserved: ReadonlySet<number | undefined>,
): number | undefined {
  const isFree = (number: number): boolean => groupNumber(host, config.name, config.version, number) === number;
  if (spec.number !== undefined) return isFree(spec.number) ? spec.number : undefined;
  const customary = isRootGroup(config) ? 0 : Number(/\d+$/.exec(config.name)?.[0] ?? 1);
  const candidates = [
    customary,
    ...Array.from({ length: host.groups.length + reserved.size + 1 }, (_, at) => at + 1),
    0,
  ];
  return candidates.find((number) => !reserved.has(number) && isFree(number));
}

export function addGroup(host: Host, key: string, spec: GroupSpec, reserved: ReadonlySet<number | undefined>): void {
  const [name, place] = [shortName(key), ['volumeGroups', key]];
  if (groupNamed(host, name)) reject(place, `${name} is declared twice.`, 'Keep one of the two.');
  const members = membersOf(host, spec, place);
  const config = limitedConfig(host, name, spec, members, place);
  const keys = new Set(members.map((member) => member.spec.key));
  forAll(members, (member) => addMember(host, config, member, keys));
  addVolumes(host, config, spec, place);
  const group = inactiveGroup(config, newId(host), linksOf(members));
  setActivation(group, config, spec, place);
  const number =
    chooseNumber(host, config, spec, reserved) ??
    reject([...place, 'number'], `this number is taken, or beyond version ${config.version}.`, 'Choose another.');
  host.metadata[group.stamp] = config;
  host.groups.push(group);
  for (const { disk } of members) disk.label = { kind: 'member', id: config.id, stamp: group.stamp };
  if (spec.activeElsewhere) host.activeElsewhere.push(config.id);
  makeDevices(host, config, number);
  putVolumesToUse(host, group, spec, place);
  saveBackup(host, defaultBackupPath(name), backupOf(host, group));
}
