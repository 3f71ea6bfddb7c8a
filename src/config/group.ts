import type { Disk, VolumeGroup } from '../generated/desired-state.js';
import { defined } from '../model/declaration.js';
import { VERSIONS, type DesiredDisk, type DesiredGroup, type Version } from '../model/desired.js';
import { DISK_FIELDS, GROUP_FIELDS, type Field } from '../model/fields.js';
import { HPUX_MOST_VOLUMES, hpuxOnlyFields, isHpuxDisk } from '../model/platforms.js';
import { notAVersion } from './explain.js';
import { at, keyAt, positionOf, report, type Place } from './place.js';
import { readExtentSize, readSize, readUnshareUnit, type Platform } from './sizes.js';

type Written = NonNullable<VolumeGroup>;
type WrittenDisk = Exclude<Disk, string>;

/** A group, and where it and each of its disk paths were written. */
export interface Declaration {
  readonly group: DesiredGroup;
  readonly place: Place;
  readonly paths: readonly { readonly path: string; readonly place: Place }[];
}

/** `readGroup` reads the other two itself: the version before all else, and the extent size by the platform. */
const PLAIN_FIELDS = GROUP_FIELDS.filter(({ key }) => key !== 'version' && key !== 'extentSize');
const SIZE_READERS = { MiB: readSize, KiB: readUnshareUnit };
const LIMITS = ['maxPhysicalVolumes', 'maxLogicalVolumes', 'maxExtentsPerVolume'] as const;

/** A group is a directory of /dev, so it cannot take the name of something that the system keeps there. */
const SYSTEM_DEVICES = new Set(
  `disk rdisk dsk rdsk cdisk rcdisk pt rscsi esctl rtape rmt rchgr rac ct rct floppy rfloppy diag vx
   pts pty ptym tty console fd null zero random urandom mem kmem root rroot`.split(/\s+/),
);

export function readGroup(key: string, written: Written, place: Place): Declaration {
  const name = key.replace(/^\/dev\//, '');
  if (SYSTEM_DEVICES.has(name)) {
    const message = `/dev/${name} belongs to the system and cannot be a volume group.`;
    report(keyAt(place), 'invalid-name', message, 'Choose another name, such as vg01.');
  }
  const keyPlace = keyAt(place);
  const [allow, position] = [[...new Set(written.allow)], positionOf(keyPlace)];
  if (written.state === 'absent') {
    checkAbsent(written, place);
    const group = defined<DesiredGroup>({ name, allow, position, state: 'absent', cluster: written.cluster });
    return { group, place: keyPlace, paths: [] };
  }

  const version = readVersion(written.version, at(place, 'version'));
  const disks = (written.physicalVolumes ?? []).flatMap((entry: Disk | undefined, index) =>
    entry === undefined ? [] : readDisk(entry, at(place, 'physicalVolumes', index)),
  );
  checkVersionFits(version, written, disks, place);
  const group = defined<DesiredGroup>({
    name,
    allow,
    position,
    state: 'present',
    version,
    ...readFields(PLAIN_FIELDS, written, place),
    services: written.services?.length ? [...new Set(written.services)] : undefined,
    physicalVolumes: written.physicalVolumes && disks.map(({ disk }) => disk),
  });
  const paths = disks.flatMap((disk) => disk.paths);
  const platform = platformOf(group, paths);
  if (platform === 'HP-UX') checkForHpux(group, paths, place);
  const extentSizeMiB = readExtentSize(written.extentSize, at(place, 'extentSize'), platform);
  if (extentSizeMiB !== undefined) Object.assign(group, { extentSizeMiB });
  return { group, place: keyPlace, paths };
}

function readFields<Property extends string>(
  fields: readonly Field<Property>[],
  written: NoInfer<Partial<Record<Field<Property>['key'], unknown>>>,
  place: Place,
): object {
  const read = ({ key, unit }: Field<Property>): unknown =>
    unit ? SIZE_READERS[unit](written[key] as Written['maxSize'], at(place, key)) : written[key];
  return Object.fromEntries(fields.map((field) => [field.property, read(field)]));
}

/** Where this cannot tell, the host's volume manager refuses what is not its own. */
function platformOf(group: DesiredGroup, paths: Declaration['paths']): Platform {
  if (paths.some(({ path }) => isHpuxDisk(path)) || hpuxOnlyFields(group).length > 0) return 'HP-UX';
  return paths.length > 0 ? 'Linux' : undefined;
}

function checkForHpux(group: DesiredGroup, paths: Declaration['paths'], place: Place): void {
  for (const key of ['maxPhysicalVolumes', 'maxLogicalVolumes'] as const) {
    const value = group[key] ?? 1;
    if (value >= 1 && value <= HPUX_MOST_VOLUMES) continue;
    const message = `${key} is ${value}; HP-UX takes a whole number from 1 to ${HPUX_MOST_VOLUMES}.`;
    report(at(place, key), 'invalid-value', message, 'Choose one in that range.');
  }
  for (const named of paths.filter(({ path }) => !isHpuxDisk(path))) {
    const sign = hpuxOnlyFields(group)[0] ?? paths.find(({ path }) => isHpuxDisk(path))?.path;
    const message = `${named.path} is not a valid HP-UX disk name, and ${sign} is for HP-UX only.`;
    const remedy = `Name it /dev/disk/diskN[_pN], /dev/dsk/cXtYdZ[sN] or /dev/cdisk/diskN. On Linux, remove ${sign}.`;
    report(named.place, 'invalid-value', message, remedy);
  }
}

/** `cluster` may stay: an inactive group does not show its mark, and has to be activated to be removed. */
function checkAbsent(written: Written, place: Place): void {
  for (const [key, value] of Object.entries(written)) {
    if (value === undefined || ['state', 'allow', 'cluster'].includes(key)) continue;
    const remedy = `Remove ${key} to remove the group, or "state: absent" to keep it.`;
    report(keyAt(place, key), 'conflicting-keys', `${key} cannot go with state: absent.`, remedy);
  }
}

/** The schema lets the numbers 1 and 2 pass, because an editor reads 1.0 and 2.0 as those. */
function readVersion(written: Written['version'], place: Place): Version | undefined {
  const version = VERSIONS.find((known) => known === String(written));
  if (written !== undefined && !version) {
    const { code, message, remedy } = notAVersion(written);
    report(place, code, message, remedy);
  }
  return version;
}

interface ReadDisk extends Pick<Declaration, 'paths'> {
  readonly disk: DesiredDisk;
  readonly place: Place;
}

function readDisk(entry: Disk, place: Place): ReadDisk {
  const written: Partial<WrittenDisk> = typeof entry === 'string' ? { path: entry } : entry;
  const named = (path: string | undefined, where: Place): ReadDisk['paths'] =>
    path === undefined ? [] : [{ path: isHpuxDisk(path) ? path.replace(/^\/dev\/r/, '/dev/') : path, place: where }];
  const primary = named(written.path, typeof entry === 'string' ? place : at(place, 'path'));
  const alternates = written.alternatePaths?.flatMap((path, index) => named(path, at(place, 'alternatePaths', index)));
  const disk = defined<DesiredDisk>({
    path: primary[0]?.path ?? '',
    size: written.size === 'fill' ? 'fill' : readSize(written.size, at(place, 'size')),
    ...readFields(DISK_FIELDS, written, place),
    alternatePaths: alternates?.map(({ path }) => path),
    group: typeof written.group === 'number' ? String(written.group) : written.group,
  });
  return { disk, place, paths: [...primary, ...(alternates ?? [])] };
}

/** Without a version, only keys that contradict each other are refused; the planner knows the host's version. */
function checkVersionFits(version: Version | undefined, written: Written, disks: ReadDisk[], place: Place): void {
  const limits = LIMITS.filter((key) => written[key] !== undefined);
  const [limit] = limits;
  const isFirst = version ? version === '1.0' : limit !== undefined;
  const isSecond = !isFirst && (version !== undefined || written.maxSize !== undefined);
  const because = version ? `this one is declared ${version}` : `${limit ?? 'maxSize'} says otherwise`;
  const refuse = (owner: Place, key: string, why: string, otherwise: string): void =>
    report(keyAt(owner, key), 'wrong-version', `${key} ${why}.`, `Remove ${key}, or ${otherwise}.`);
  const toSecond = version ? 'declare a 2.x version' : `remove ${limits.join(' and ')}`;

  if (isFirst && written.maxSize !== undefined) {
    const why = `is for 2.x; a 1.0 group's size follows from its limits${version ? '' : `, such as ${limit}`}`;
    refuse(place, 'maxSize', why, toSecond);
  }
  if (isFirst && written.metadataReserve !== undefined) {
    refuse(place, 'metadataReserve', `is for 2.x groups, and ${because}`, toSecond);
  }
  if ((version ? version !== '2.2' : isFirst) && written.unshareUnit !== undefined) {
    refuse(place, 'unshareUnit', `is for 2.2 groups, and ${because}`, 'declare version 2.2');
  }
  if (!isSecond) return;
  for (const key of limits) {
    refuse(place, key, `is for 1.0; a ${version} group's only limit to set is maxSize`, 'declare version 1.0');
  }
  for (const { disk, place: diskPlace } of disks) {
    if (disk.spare) refuse(diskPlace, 'spare', `is for 1.0 groups, and ${because}`, 'keep the group at 1.0');
    if (disk.bootable && (version === '2.0' || version === '2.1')) {
      refuse(diskPlace, 'bootable', `is for 1.0 and 2.2 groups, and ${because}`, 'declare one of those');
    }
  }
}
