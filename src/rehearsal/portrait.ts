import type { Reading } from '../engine/manager.js';
import { observe } from '../hpux/observe.js';
import { readDiskDetails, readExtentMaps, readPolicies } from '../hpux/read/disks.js';
import { mountsOf, readGroup } from '../hpux/read/group.js';
import { readPermissions } from '../hpux/steps/service.js';
import type { VolumeGroup } from '../model/observed.js';

/** Facts by name, so that two readings can be compared and the difference told. */
export type Facts = ReadonlyMap<string, unknown>;

export interface Portrait {
  /** `null` when it does not exist. */
  readonly group: VolumeGroup | null;
  /** What a rollback promises to bring back, with `service` and `mounts`. */
  readonly settings: Facts;
  /** What every ending must keep: activation, and the owners of the device files. */
  readonly service: Facts;
  readonly mounts: Facts;
}

function factsOf<T extends object>(of: string, thing: T, fields: readonly (keyof T & string)[]): [string, unknown][] {
  return fields.map((field) => [`${field} of ${of}`, thing[field]]);
}

const GROUP_FIELDS = [
  'version',
  'health',
  'extentSizeMiB',
  'maxLogicalVolumes',
  'maxPhysicalVolumes',
  'maxExtentsPerVolume',
  'maxSizeMiB',
  'unshareUnitKiB',
] as const;
const DISK_FIELDS = ['alternatePaths', 'totalExtents', 'group', 'allocatable', 'bootable', 'spare'] as const;

export async function portray(reading: Reading, name: string): Promise<Portrait> {
  const [seen, facts, permissions] = await Promise.all([
    observe(reading, name),
    readGroup(reading, name),
    readPermissions(reading, name),
  ]);
  if (seen.found === 'absent') return { group: null, settings: new Map(), service: new Map(), mounts: new Map() };
  const { group } = seen;
  return {
    group,
    settings: new Map([
      ...factsOf(name, group, GROUP_FIELDS),
      ...group.physicalVolumes.flatMap((disk) => factsOf(disk.path, disk, DISK_FIELDS)),
      ...group.logicalVolumes.flatMap((volume) => factsOf(volume.name, volume, ['extents', 'allocatedExtents'])),
    ]),
    service: new Map([
      ...factsOf(name, group, ['activation']),
      ...permissions.flatMap((file) => factsOf(file.path, file, ['owner', 'mode'])),
    ]),
    mounts: new Map(mountsOf(facts).flatMap((mount) => factsOf(mount.directory, mount, ['device', 'options']))),
  };
}

/** All that a copy must share with its original: the portrait, and where every extent lies. */
export async function likeness(reading: Reading, name: string): Promise<Facts> {
  const [{ group, settings, service, mounts }, facts] = await Promise.all([
    portray(reading, name),
    readGroup(reading, name),
  ]);
  if (facts.state !== 'active' || !group) return settings;
  const [maps, policies, layouts] = await Promise.all([
    readExtentMaps(reading, facts),
    readPolicies(reading, facts),
    Promise.all(
      group.physicalVolumes.map(async ({ path, names }) =>
        factsOf(path, { names, ...(await readDiskDetails(reading, path)) }, ['names', 'sizeMiB', 'dataStartKiB']),
      ),
    ),
  ]);
  return new Map([
    ...settings,
    ...service,
    ...mounts,
    ...layouts.flat(),
    ...[...(maps ?? [])].map(([path, runs]) => [`extent map of ${path}`, runs] as const),
    ...[...policies].map(([volume, policy]) => [`allocation policy of ${volume}`, policy] as const),
  ]);
}

const LONGEST_SHOWN = 60;

/** One sentence for each fact that `found` does not share with `expected`. */
export function differences(expected: Facts, found: Facts): string[] {
  const text = (value: unknown): string =>
    value === undefined ? 'missing' : typeof value === 'string' ? value : JSON.stringify(value);
  return [...new Set([...expected.keys(), ...found.keys()])].flatMap((name) => {
    const [wanted, got] = [text(expected.get(name)), text(found.get(name))];
    if (wanted === got) return [];
    return Math.max(wanted.length, got.length) > LONGEST_SHOWN ? `${name} differs` : `${name} is ${got}, not ${wanted}`;
  });
}
