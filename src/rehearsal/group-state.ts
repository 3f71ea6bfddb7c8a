import type { Reading } from '../engine/manager.js';
import { observe } from '../hpux/observe.js';
import { readDiskDetails, readExtentMaps, readPolicies } from '../hpux/read/disks.js';
import { mountsOf, readGroup } from '../hpux/read/group.js';
import { readPermissions } from '../hpux/read/permissions.js';
import { DISK_FIELDS, GROUP_FIELDS } from '../model/fields.js';
import type { VolumeGroup } from '../model/observed.js';

/** Facts by name, so that two readings can be compared and the difference told. */
export type Facts = ReadonlyMap<string, unknown>;

export interface GroupState {
  /** `null` when it does not exist. */
  readonly group: VolumeGroup | null;
  /** What a rollback promises to bring back, with `service` and `mounts`. */
  readonly settings: Facts;
  /** What every ending must keep: activation, and the owners of the device files. */
  readonly service: Facts;
  readonly mounts: Facts;
}

function factsOf(of: string, thing: object, fields: readonly string[]): [string, unknown][] {
  return Object.entries(thing).flatMap(([field, value]) =>
    fields.includes(field) ? [[`${field} of ${of}`, value]] : [],
  );
}

const OF_GROUP = ['health', ...GROUP_FIELDS.map(({ property }) => property)];
const OF_DISK = ['totalExtents', ...DISK_FIELDS.map(({ property }) => property)];

export async function readState(reading: Reading, name: string): Promise<GroupState> {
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
      ...factsOf(name, group, OF_GROUP),
      ...group.physicalVolumes.flatMap((disk) => factsOf(disk.path, disk, OF_DISK)),
      ...group.logicalVolumes.flatMap((volume) => factsOf(volume.name, volume, ['extents', 'allocatedExtents'])),
    ]),
    service: new Map([
      ...factsOf(name, group, ['activation']),
      ...permissions.flatMap((file) => factsOf(file.path, file, ['owner', 'mode'])),
    ]),
    mounts: new Map(mountsOf(facts).flatMap((mount) => factsOf(mount.directory, mount, ['device', 'options']))),
  };
}

/** All that a copy must share with its original: its state, and where every extent lies. */
export async function fingerprint(reading: Reading, name: string): Promise<Facts> {
  const [{ group, settings, service, mounts }, facts] = await Promise.all([
    readState(reading, name),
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
