import type { Argv, Reading } from '../../engine/manager.js';
import { oncePerReading } from '../../engine/reading.js';
import type { Mount } from '../../lvm/mounts.js';
import type { Version } from '../../model/desired.js';
import type { Problem } from '../../model/errors.js';
import type { Reply } from '../../model/host.js';
import { lastBy } from '../../model/lists.js';
import { DeviceNames } from './devices.js';
import { plainLines } from './pasted-text.js';
import { CLUSTER_CONFIG, HOST_QUERIES as ASK, LVMPVG, LVMTAB, LVMTAB_P } from './queries.js';
import { lastPart } from './records.js';
import { failureOf, ranToEnd, succeeded } from './replies.js';
import { parseClusterLocks, parseLvmtab, parseSupportedVersions, type ClusterLocks } from './tables.js';
import * as usage from './usage.js';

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
  /** Why `names` may lack some of a disk's names. A paste is not asked for them, and has `null`. */
  readonly namesFailure: string | null;
  readonly mounts: readonly Mount[] | null;
  readonly lvmpvg: string | null;
  readonly hasCluster: boolean;
  /** Why the host's groups cannot be trusted to be read rightly. */
  readonly problem: string | null;
}

/** The mounted file systems. With a `failure` the list may be short; a paste that shows none has `null`. */
export interface Mounts {
  readonly mounts: readonly Mount[] | null;
  readonly failure: string | null;
}

/** What the kernel itself has open. */
export interface SystemVolumes {
  readonly systemVolumes: readonly usage.SystemVolume[];
  /** False for a paste that does not show which group is the root group. */
  readonly knowsRoot: boolean;
  /** Volumes and whole disks. */
  readonly swapDevices: readonly string[];
  readonly dumpDevices: readonly string[];
  /** Why `swapDevices` may be short. */
  readonly swapFailure: string | null;
  /** Why `dumpDevices` may be short. */
  readonly dumpFailure: string | null;
  /** Why `systemVolumes` may lack a volume that must not move: lvlnboot or crashconf failed. */
  readonly bootFailure: string | null;
  /** Why dump outside the root group cannot be asked about, which is no failure. */
  readonly dumpUnseen: 'absent' | 'uncaptured' | null;
}

/** What only planning needs. */
export interface HostAbilities extends SystemVolumes {
  readonly versions: readonly Version[] | null;
  /** The March 2009 update: vgversion, online vgmodify, `-C`, and vgmodify for 2.x. */
  readonly hasVgversion: boolean | null;
  /** The September 2009 update: changes to shared groups. */
  readonly hasLvmpud: boolean | null;
  /** `null`: there is a cluster, and its locks could not be read. */
  readonly locks: ClusterLocks | null;
}

const HOST_FACTS = ['system', 'files', 'lvmtab', 'lvmtabP', 'lvmpvg', 'legacyNames', 'deviceFiles'] as const;
const MOUNTS = ['mounts', 'mountTable'] as const;
export const HOST_SURVEY: readonly Argv[] = [...HOST_FACTS, ...MOUNTS].map((name) => ASK[name]);

export function hostUnreadable(failure: string): Problem {
  return {
    code: 'host-unreadable',
    message: `The host could not be read: ${failure}.`,
    remedy:
      'Connect as root, or set sudo: true. If that is so already, run the command on the host and mend the cause.',
  };
}

async function askAll<K extends keyof typeof ASK>(reading: Reading, names: readonly K[]): Promise<Record<K, Reply>> {
  const pairs = await Promise.all(names.map(async (name) => [name, await reading.ask(ASK[name])] as const));
  return Object.fromEntries(pairs) as Record<K, Reply>;
}

/** The failure of the first read that is not sound. */
function firstFailure<K extends keyof typeof ASK>(
  replies: Record<K, Reply>,
  sound: readonly (readonly [NoInfer<K>, boolean])[],
): string | null {
  const [name] = sound.find(([, isSound]) => !isSound) ?? [];
  return name === undefined ? null : failureOf(ASK[name], replies[name]);
}

const plainText = (pasted: string): string => plainLines(pasted).join('\n');

/** Runs only `mount` and `cat /etc/mnttab`. */
export const readMounts = oncePerReading(async (reading): Promise<Mounts> => {
  if (reading.pasted !== undefined) {
    const text = plainText(reading.pasted);
    const mounts = usage.parseMounts(text, usage.parseMountTable(text));
    return { mounts: mounts.length > 0 ? mounts : null, failure: null };
  }
  const replies = await askAll(reading, MOUNTS);
  const mounts = usage.parseMounts(replies.mounts.stdout, usage.parseMountTable(replies.mountTable.stdout));
  const whole = succeeded(replies.mounts) && mounts.length >= Math.max(1, plainLines(replies.mounts.stdout).length);
  return { mounts, failure: firstFailure(replies, [['mounts', whole]]) };
});

export const readHost = oncePerReading(async (reading): Promise<HostFacts> => {
  if (reading.pasted !== undefined) {
    const { mounts } = await readMounts(reading);
    const unknown = { table: null, lvmpvg: null, hasCluster: false, namesFailure: null, problem: null };
    return { identity: 'a snapshot', names: new DeviceNames(plainText(reading.pasted)), mounts, ...unknown };
  }
  const [replies, { mounts, failure }] = await Promise.all([askAll(reading, HOST_FACTS), readMounts(reading)]);
  const files = replies.files.stdout.split(/\s+/);
  // A file that could not be read is empty only if it surely does not exist.
  const isRead = (name: 'lvmtab' | 'lvmtabP' | 'lvmpvg', path: string): [typeof name, boolean] => [
    name,
    succeeded(replies[name]) || !files.includes(path),
  ];
  const lists = (name: 'legacyNames' | 'deviceFiles'): [typeof name, boolean] => [
    name,
    succeeded(replies[name]) && replies[name].stdout.includes('/dev/'),
  ];
  const problem =
    firstFailure(replies, [
      ['files', files.includes('/etc') && ranToEnd(replies.files)],
      isRead('lvmtab', LVMTAB),
      isRead('lvmtabP', LVMTAB_P),
      isRead('lvmpvg', LVMPVG),
    ]) ?? failure;
  const entries = (name: 'lvmtab' | 'lvmtabP', family: TableEntry['family']): [string, TableEntry][] =>
    [...parseLvmtab(succeeded(replies[name]) ? replies[name].stdout : '')].map(([group, paths]) => [
      group,
      { family, paths },
    ]);
  const [, node, , , , machine] = replies.system.stdout.trim().split(/\s+/);
  return {
    identity: [node, machine].filter(Boolean).join(' '),
    table: problem ? null : new Map([...entries('lvmtab', '1.0'), ...entries('lvmtabP', '2.x')]),
    names: new DeviceNames(replies.legacyNames.stdout, replies.deviceFiles.stdout),
    namesFailure: firstFailure(replies, [lists('legacyNames'), lists('deviceFiles')]),
    mounts,
    lvmpvg: succeeded(replies.lvmpvg) ? replies.lvmpvg.stdout : '',
    hasCluster: files.includes(CLUSTER_CONFIG),
    problem,
  };
});

function volumeAt(device: string, role: usage.SystemVolume['role']): usage.SystemVolume {
  return { group: device.split('/')[2] ?? '', volume: lastPart(device), role };
}

function systemVolumes(
  boot: string,
  swap: readonly string[],
  dump: readonly string[],
  mounts: readonly Mount[] | null,
): usage.SystemVolume[] {
  const mounted = (directory: string, role: usage.SystemVolume['role']): usage.SystemVolume[] =>
    (mounts ?? []).filter((mount) => mount.directory === directory).map((mount) => volumeAt(mount.device, role));
  const all = [
    ...usage.parseBootDefinitions(boot),
    ...swap.map((device) => volumeAt(device, 'swap')),
    ...dump.map((device) => volumeAt(device, 'dump')),
    ...mounted('/', 'root'),
    ...mounted('/stand', 'boot'),
  ];
  return lastBy(all, (volume) => JSON.stringify(volume));
}

export const readSystemVolumes = oncePerReading(async (reading): Promise<SystemVolumes> => {
  if (reading.pasted !== undefined) {
    const text = plainText(reading.pasted);
    const [swapDevices, dumpDevices] = [usage.parseSwap(text), usage.parseDumpDevices(text).devices];
    const found = systemVolumes(text, swapDevices, dumpDevices, (await readMounts(reading)).mounts);
    const knowsRoot = found.some((volume) => volume.role === 'root');
    const unasked = { swapFailure: null, dumpFailure: null, bootFailure: null, dumpUnseen: null };
    return { systemVolumes: found, knowsRoot, swapDevices, dumpDevices, ...unasked };
  }
  const [host, replies] = await Promise.all([readHost(reading), askAll(reading, ['swap', 'boot', 'dump'])]);
  const swapDevices = usage.parseSwap(replies.swap.stdout);
  const { devices: dumpDevices, understood } = usage.parseDumpDevices(replies.dump.stdout);
  const dumpUnseen = replies.dump.state === 'unknown' ? 'uncaptured' : replies.dump.exit === 127 ? 'absent' : null;
  const dumpFailure = firstFailure(replies, [['dump', dumpUnseen !== null || (succeeded(replies.dump) && understood)]]);
  const root = host.mounts?.find(({ directory }) => directory === '/');
  const bootsFromLvm = root !== undefined && host.table?.has(volumeAt(root.device, 'root').group) === true;
  // lvlnboot ends with an error on any 2.0 or 2.1 group, so it has failed only if it does not show the root group.
  const showsBoot =
    succeeded(replies.boot) || !bootsFromLvm || usage.parseBootDefinitions(replies.boot.stdout).length > 0;
  return {
    systemVolumes: systemVolumes(replies.boot.stdout, swapDevices, dumpDevices, host.mounts),
    knowsRoot: true,
    swapDevices,
    dumpDevices,
    swapFailure: firstFailure(replies, [
      ['swap', succeeded(replies.swap) && /^\s*(TYPE|dev)\s/m.test(replies.swap.stdout)],
    ]),
    dumpFailure,
    bootFailure: firstFailure(replies, [['boot', showsBoot]]) ?? dumpFailure,
    dumpUnseen,
  };
});

export const readAbilities = oncePerReading(async (reading): Promise<HostAbilities> => {
  if (reading.pasted !== undefined) {
    const unknown = { versions: null, hasVgversion: null, hasLvmpud: null };
    return { ...(await readSystemVolumes(reading)), locks: parseClusterLocks(plainText(reading.pasted)), ...unknown };
  }
  const [host, system, replies] = await Promise.all([
    readHost(reading),
    readSystemVolumes(reading),
    askAll(reading, ['versions', 'hasVgversion', 'hasLvmpud', 'cluster']),
  ]);
  const versions = parseSupportedVersions(replies.versions.stdout);
  const has = (reply: Reply): boolean | null => (reply.state === 'unknown' ? null : reply.exit === 0);
  const noLvmadm = replies.versions.exit === 127 && has(replies.hasVgversion) === false;
  const showsCluster = succeeded(replies.cluster) && /CLUSTER_NAME/i.test(replies.cluster.stdout);
  return {
    ...system,
    versions: noLvmadm ? ['1.0'] : versions.length > 0 ? versions : null,
    hasVgversion: has(replies.hasVgversion),
    hasLvmpud: has(replies.hasLvmpud),
    locks: host.hasCluster && !showsCluster ? null : parseClusterLocks(replies.cluster.stdout),
  };
});
