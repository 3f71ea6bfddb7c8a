import type { Connection, DesiredDisk, DesiredGroup, DesiredHost } from './desired.js';
import { DEFAULT_STATE_DIR } from './desired.js';
import type { Value } from './plan.js';
import { quote } from './shell.js';
import { formatSize } from './size.js';

/** Data in the shape of a desired-state file. */
export type Declaration = Readonly<Record<string, unknown>>;

const given = (fields: Declaration): Declaration =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
const size = (mib: number | null | undefined): string | null | undefined =>
  typeof mib === 'number' ? formatSize(mib) : mib;

/** Values by their names in a file, in the order in which they are written. */
export type Fields = Readonly<Record<string, Value | undefined>>;

/** A declared group has these, and so has one that was read, where `null` is a value that is not known. */
type Settings = {
  readonly [Key in Exclude<keyof DesiredGroup, 'name' | 'state' | 'physicalVolumes' | 'allow' | 'position'>]?:
    DesiredGroup[Key] | null;
};

export function declareSettings(group: Settings): Fields {
  return {
    version: group.version,
    extentSize: size(group.extentSizeMiB),
    maxSize: size(group.maxSizeMiB),
    maxPhysicalVolumes: group.maxPhysicalVolumes,
    maxLogicalVolumes: group.maxLogicalVolumes,
    maxExtentsPerVolume: group.maxExtentsPerVolume,
    unshareUnit: size(group.unshareUnitKiB && group.unshareUnitKiB / 1024),
    metadataReserve: size(group.metadataReserveMiB),
    cluster: group.cluster,
  };
}

export function declareDiskSettings({ path: _path, size: wanted, ...others }: DesiredDisk): Fields {
  return { size: wanted === 'fill' ? wanted : size(wanted), ...others };
}

export function declareGroup(group: DesiredGroup): Declaration {
  return given({
    state: group.state === 'absent' ? 'absent' : undefined,
    ...declareSettings(group),
    physicalVolumes: group.physicalVolumes?.map((disk) => {
      const settings = given(declareDiskSettings(disk));
      return Object.keys(settings).length === 0 ? disk.path : { path: disk.path, ...settings };
    }),
    allow: group.allow.length > 0 ? group.allow : undefined,
  });
}

function declareConnection(connection: Connection): Declaration {
  if (connection.kind === 'local') return { local: true, sudo: connection.sudo || undefined };
  if (connection.kind !== 'ssh') return { [connection.kind]: connection.file };
  const { destination, sudo, options } = connection;
  // `-o Key=Value` is written `Key=Value`.
  const sshOptions = options
    .filter((word, index) => word !== '-o' || !/^\w+=[^=\s]/.test(options[index + 1] ?? ''))
    // An item that begins with a dash is split at its spaces.
    .map((word) => word.replace(/^(-\w)(.*\s.*)$/, (_, flag: string, value: string) => flag + quote(value)));
  return { ssh: destination, sudo: sudo || undefined, sshOptions: sshOptions.length > 0 ? sshOptions : undefined };
}

/** What a file would say to declare this host. */
export function declareHost({ connection, stateDir, volumeGroups }: DesiredHost): Declaration {
  return given({
    ...declareConnection(connection),
    stateDir: stateDir === DEFAULT_STATE_DIR ? undefined : stateDir,
    volumeGroups: Object.fromEntries(volumeGroups.map((group) => [group.name, declareGroup(group)])),
  });
}
