import type { Connection, DesiredDisk, DesiredGroup, DesiredHost } from './desired.js';
import { DEFAULT_STATE_DIR } from './desired.js';
import type { Value } from './plan.js';
import { quote } from './shell.js';
import { formatAnySize } from './size.js';

/** Data in the shape of a desired-state file. */
export type Declaration = Readonly<Record<string, unknown>>;

/** Without the fields that are left out. */
export function defined<T extends object>(fields: T): T {
  const given: Partial<T> = {};
  for (const key in fields) if (fields[key] !== undefined) given[key] = fields[key];
  return given as T;
}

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
    extentSize: formatAnySize(group.extentSizeMiB),
    maxSize: formatAnySize(group.maxSizeMiB),
    maxPhysicalVolumes: group.maxPhysicalVolumes,
    maxLogicalVolumes: group.maxLogicalVolumes,
    maxExtentsPerVolume: group.maxExtentsPerVolume,
    unshareUnit: formatAnySize(group.unshareUnitKiB && group.unshareUnitKiB / 1024),
    metadataReserve: formatAnySize(group.metadataReserveMiB),
    cluster: group.cluster,
  };
}

export function declareDiskSettings({ path: _path, size: wanted, ...others }: DesiredDisk): Fields {
  return { size: wanted === 'fill' ? wanted : formatAnySize(wanted), ...others };
}

export function declareGroup(group: DesiredGroup): Declaration {
  return defined({
    state: group.state === 'absent' ? 'absent' : undefined,
    ...declareSettings(group),
    physicalVolumes: group.physicalVolumes?.map((disk) => {
      const settings = defined(declareDiskSettings(disk));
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
  return defined({
    ...declareConnection(connection),
    stateDir: stateDir === DEFAULT_STATE_DIR ? undefined : stateDir,
    volumeGroups: Object.fromEntries(volumeGroups.map((group) => [group.name, declareGroup(group)])),
  });
}
