import type { Argv, Reading } from '../../engine/manager.js';
import type { Version } from '../../model/desired.js';
import type { Reply } from '../../model/host.js';
import { DeviceNames } from './devices.js';
import { CLUSTER_CONFIG, HOST_QUERIES as ASK, LVMPVG, LVMTAB, LVMTAB_P } from './queries.js';
import { lastPart } from './records.js';
import { parseClusterLocks, parseLvmtab, parseSupportedVersions, type ClusterLocks } from './tables.js';
import {
  parseBootDefinitions,
  parseMounts,
  parseMountTable,
  parseSwap,
  type Mount,
  type SystemVolume,
} from './usage.js';

export interface TableEntry {
  /** /etc/lvmtab holds the 1.0 groups, /etc/lvmtab_p the others. */
  readonly family: '1.0' | '2.x';
  readonly paths: readonly string[];
}

/** What any look at a host needs. `null` is "not known", which a live host never leaves without a `problem`. */
export interface HostFacts {
  readonly identity: string;
  readonly table: ReadonlyMap<string, TableEntry> | null;
  readonly names: DeviceNames;
  readonly mounts: readonly Mount[] | null;
  readonly lvmpvg: string | null;
  readonly hasCluster: boolean;
  /** Why the host's groups cannot be trusted to be read rightly. */
  readonly problem: string | null;
}

/** What only planning needs. */
export interface HostAbilities {
  readonly systemVolumes: readonly SystemVolume[] | null;
  readonly swapDevices: readonly string[];
  readonly versions: readonly Version[] | null;
  /** The March 2009 update: vgversion, online vgmodify, `-C`, and vgmodify for 2.x. */
  readonly hasVgversion: boolean | null;
  /** The September 2009 update: changes to shared groups. */
  readonly hasLvmpud: boolean | null;
  /** `null`: there is a cluster, and its locks could not be read. */
  readonly locks: ClusterLocks | null;
}

const HOST_FACTS = [
  'system',
  'files',
  'lvmtab',
  'lvmtabP',
  'lvmpvg',
  'legacyNames',
  'deviceFiles',
  'mounts',
  'mountTable',
] as const;
export const HOST_SURVEY: readonly Argv[] = HOST_FACTS.map((name) => ASK[name]);

export const succeeded = (reply: Reply): boolean => reply.state !== 'unknown' && reply.exit === 0;

/** Parses once for each reading, however many groups ask. */
export function oncePerReading<T>(read: (reading: Reading) => Promise<T>): (reading: Reading) => Promise<T> {
  const results = new WeakMap<Reading, Promise<T>>();
  return (reading) => {
    const result = results.get(reading) ?? read(reading);
    results.set(reading, result);
    return result;
  };
}

async function askAll<K extends keyof typeof ASK>(reading: Reading, names: readonly K[]): Promise<Record<K, Reply>> {
  const pairs = await Promise.all(names.map(async (name) => [name, await reading.ask(ASK[name])] as const));
  return Object.fromEntries(pairs) as Record<K, Reply>;
}

function fromPaste(text: string): HostFacts {
  const mounts = parseMounts(text, parseMountTable(text));
  const unknown = { table: null, lvmpvg: null, hasCluster: false, problem: null };
  return {
    identity: 'a snapshot',
    names: new DeviceNames(text),
    mounts: mounts.length > 0 ? mounts : null,
    ...unknown,
  };
}

export const readHost = oncePerReading(async (reading): Promise<HostFacts> => {
  if (reading.pasted !== undefined) return fromPaste(reading.pasted);
  const replies = await askAll(reading, HOST_FACTS);
  const files = replies.files.stdout.split(/\s+/);
  // A file that could not be read is empty only if it surely does not exist.
  const isMissing = (path: string): boolean => files.includes('/etc') && !files.includes(path);
  const needed = [
    ...(isMissing(LVMTAB) ? [] : (['lvmtab'] as const)),
    ...(isMissing(LVMTAB_P) ? [] : (['lvmtabP'] as const)),
    ...(files.includes(LVMPVG) ? (['lvmpvg'] as const) : []),
    'mounts' as const,
  ];
  const failed = needed.find((name) => !succeeded(replies[name]));
  const entries = (name: 'lvmtab' | 'lvmtabP', family: TableEntry['family']): [string, TableEntry][] =>
    [...parseLvmtab(succeeded(replies[name]) ? replies[name].stdout : '')].map(([group, paths]) => [
      group,
      { family, paths },
    ]);
  const [, node, , , , machine] = replies.system.stdout.trim().split(/\s+/);
  return {
    identity: [node, machine].filter(Boolean).join(' '),
    table: failed ? null : new Map([...entries('lvmtab', '1.0'), ...entries('lvmtabP', '2.x')]),
    names: new DeviceNames(replies.legacyNames.stdout, replies.deviceFiles.stdout),
    mounts: parseMounts(replies.mounts.stdout, parseMountTable(replies.mountTable.stdout)),
    lvmpvg: succeeded(replies.lvmpvg) ? replies.lvmpvg.stdout : '',
    hasCluster: files.includes(CLUSTER_CONFIG),
    problem: failed
      ? `${ASK[failed].join(' ')} failed: ${replies[failed].stderr.trim() || 'it printed nothing'}`
      : null,
  };
});

function volumeAt(device: string, role: SystemVolume['role']): SystemVolume {
  return { group: device.split('/')[2] ?? '', volume: lastPart(device), role };
}

function systemVolumes(boot: string, swap: readonly string[], mounts: readonly Mount[] | null): SystemVolume[] {
  const mounted = (directory: string, role: SystemVolume['role']): SystemVolume[] =>
    (mounts ?? []).filter((mount) => mount.directory === directory).map((mount) => volumeAt(mount.device, role));
  const all = [
    ...parseBootDefinitions(boot),
    ...swap.map((device) => volumeAt(device, 'swap')),
    ...mounted('/', 'root'),
    ...mounted('/stand', 'boot'),
  ];
  return [...new Map(all.map((volume) => [JSON.stringify(volume), volume])).values()];
}

export const readAbilities = oncePerReading(async (reading): Promise<HostAbilities> => {
  const host = await readHost(reading);
  if (reading.pasted !== undefined) {
    const swapDevices = parseSwap(reading.pasted);
    const found = systemVolumes(reading.pasted, swapDevices, host.mounts);
    const unknown = { versions: null, hasVgversion: null, hasLvmpud: null };
    const seesRoot = found.some((volume) => volume.role === 'root');
    return {
      systemVolumes: seesRoot ? found : null,
      swapDevices,
      locks: parseClusterLocks(reading.pasted),
      ...unknown,
    };
  }
  const replies = await askAll(reading, ['swap', 'boot', 'versions', 'hasVgversion', 'hasLvmpud', 'cluster']);
  const swapDevices = parseSwap(replies.swap.stdout);
  const versions = parseSupportedVersions(replies.versions.stdout);
  const has = (reply: Reply): boolean | null => (reply.state === 'unknown' ? null : reply.exit === 0);
  const noLvmadm = replies.versions.exit === 127 && has(replies.hasVgversion) === false;
  return {
    // lvlnboot ends with an error on any 2.0 or 2.1 group, so its exit code says nothing.
    systemVolumes: systemVolumes(replies.boot.stdout, swapDevices, host.mounts),
    swapDevices,
    versions: noLvmadm ? ['1.0'] : versions.length > 0 ? versions : null,
    hasVgversion: has(replies.hasVgversion),
    hasLvmpud: has(replies.hasLvmpud),
    locks: host.hasCluster && !succeeded(replies.cluster) ? null : parseClusterLocks(replies.cluster.stdout),
  };
});
