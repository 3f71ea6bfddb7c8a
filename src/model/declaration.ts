import type { Connection, DesiredDisk, DesiredGroup, DesiredHost } from './desired.js';
import { DEFAULT_STATE_DIR } from './desired.js';
import { DISK_FIELDS, GROUP_FIELDS, writtenValue, type GroupSettings } from './fields.js';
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

export function declareSettings(group: GroupSettings): Fields {
  return Object.fromEntries(GROUP_FIELDS.map((field) => [field.key, writtenValue(field, group)]));
}

export function declareDiskSettings(disk: DesiredDisk): Fields {
  const plain = Object.fromEntries(DISK_FIELDS.map((field) => [field.key, writtenValue(field, disk)]));
  return { size: disk.size === 'fill' ? 'fill' : formatAnySize(disk.size), ...plain };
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
