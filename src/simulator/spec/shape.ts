import { VERSIONS, type Version } from '../../model/desired.js';
import { parseSize } from '../../model/size.js';
import { PROGRAMS, RESTORE_SCRIPT } from '../commands/table.js';
import { DIALECTS } from '../dialect.js';
import { EFFECTS, USES, type Fault } from '../host/state.js';
import { checked, listOf, mapOf, matching, oneOf, record, scalar, textOr, whole, type Checked } from './checks.js';

/** `64g`, or a number of MiB. */
export type Size = string | number;

export function sizeInMiB(size: Size): number {
  return parseSize(String(size)) ?? 0;
}

export function versionOf(written: string | number): Version | undefined {
  return VERSIONS.find((version) => version === String(written) || version === `${written}.0`);
}

const NAME = /^(?:\/dev\/(?:disk\/|dsk\/)?)?\w[\w.+-]*$/;
const EXTENTS = 2 ** 25;
const isFlag = (text: string): boolean => text === 'true' || text === 'false';
const flag = scalar('true or false', isFlag, (text) => text === 'true');
const word = matching('one word', /^\S+$/);
const directory = matching('an absolute path without spaces', /^\/\S*$/);
const size = scalar<Size>('a size, such as 64g', (text) => sizeInMiB(text) > 0 && sizeInMiB(text) <= 2 ** 40, String);
const RANGE = String.raw`\s*(?:\d+|last)\s*(?:-\s*(?:\d+|last)\s*)?`;
/** Disk path to ranges. Logical extents follow the order in which they are written. */
const extentMap = mapOf(
  /./,
  matching('extent numbers, such as "0-99,4000-last"', new RegExp(`^${RANGE}(?:,${RANGE})*$`)),
);

const disk = record(
  {
    size,
    legacyPaths: listOf(word),
    clusterPath: word,
    // `lvm`: in another host's group. `pv`: initialised by pvcreate and in no group.
    owner: oneOf(['vxvm', 'vxfs', 'hfs', 'asm', 'swap', 'dump', 'partition', 'lvm', 'pv']),
    busy: flag,
    clusterLockLun: flag,
    badBlocks: flag,
  },
  ['size'],
);

const physicalVolume = record(
  {
    path: word,
    alternatePaths: listOf(word),
    extents: whole(1, EXTENTS),
    group: word,
    key: whole(0, 2047),
    // Where extent 0 begins, in KiB.
    dataStart: whole(129, 2 ** 20),
    allocatable: flag,
    bootable: flag,
    spare: flag,
    badBlocks: flag,
    clusterLock: flag,
    unavailable: flag,
  },
  ['path'],
);

/** Physical extents from `start` hold logical extents `first`, `first + stride`, ... */
const run = record(
  {
    disk: word,
    start: whole(0, EXTENTS),
    count: whole(1, EXTENTS),
    first: whole(0, EXTENTS),
    stride: whole(-EXTENTS, EXTENTS),
  },
  ['disk', 'start', 'count', 'first'],
);

const logicalVolume = record({
  number: whole(1, 2047),
  extents: extentMap,
  mirror: listOf(extentMap),
  // In place of `extents` and `mirror`. Copies of one logical extent are mirrors.
  runs: listOf(run),
  allocation: matching(
    'strict, non-strict or PVG-strict, each with /contiguous if wanted; or PVG-strict/distributed',
    /^(?:(?:strict|non-strict|PVG-strict)(?:\/contiguous)?|PVG-strict\/(?:partially-)?distributed)$/,
  ),
  stripes: whole(0, 511),
  stale: flag,
  snapshotOf: word,
  badBlock: oneOf(['on', 'off', 'NONE']),
  use: oneOf(USES),
  mount: directory,
  mountOptions: word,
  fileSystem: word,
  busy: flag,
  exported: flag,
  owner: matching('user:group', /^[^:\s]+(?::[^:\s]+)?$/),
  mode: matching('an octal mode, such as "660"', /^[0-7]{3,4}$/),
});

const group = record(
  {
    version: scalar(`one of: ${VERSIONS.join(', ')}`, (text) => versionOf(text) !== undefined, String),
    number: whole(0, 2047),
    extentSize: size,
    maxPhysicalVolumes: whole(1, 255),
    maxLogicalVolumes: whole(1, 255),
    maxExtentsPerVolume: whole(1, 65535),
    maxSize: size,
    unshareUnit: size,
    activation: oneOf(['standalone', 'exclusive', 'shared', 'read-only', 'inactive']),
    cluster: flag,
    activeElsewhere: flag,
    sharedRole: oneOf(['server', 'client']),
    quiesced: flag,
    physicalVolumes: listOf(textOr(word, physicalVolume)),
    logicalVolumes: mapOf(/^\w[\w.+-]*$/, logicalVolume),
  },
  ['physicalVolumes'],
);

const fault = (services: readonly string[]) =>
  record(
    {
      command: oneOf([
        ...[...PROGRAMS].flatMap(([name, { kind }]) => (kind === 'read' ? [] : [name])),
        RESTORE_SCRIPT,
        ...services,
      ]),
      effect: oneOf(EFFECTS),
      seconds: scalar('a number of seconds', (text) => /^\d+(?:\.\d+)?$/.test(text), Number),
      stage: whole(1, 6),
      skip: whole(0, 1e6),
    },
    ['command', 'effect'],
  );

/** By default from an NFS server. A directory as `device` makes a loopback. */
const otherMount = record({ mount: directory, device: word, fileSystem: word, mountOptions: word }, ['mount']);

const service = record({
  uses: listOf(word),
  running: flag,
  exit: scalar('0, 2 or 4', (text) => /^[024]$/.test(text), Number),
});

const host = (services: readonly string[]) =>
  record({
    name: word,
    update: matching('a year and month from 2007 on, such as 2010-03', /^20(?:0[7-9]|[1-9]\d)-(?:0[1-9]|1[0-2])$/),
    serviceguard: flag,
    lvmpud: flag,
    version2Driver: flag,
    dialect: record(Object.fromEntries(Object.entries(DIALECTS).map(([name, values]) => [name, oneOf(values)]))),
    disks: mapOf(NAME, disk),
    volumeGroups: mapOf(/^(?:\/dev\/)?\w[\w.+-]*$/, group),
    otherMounts: listOf(textOr(directory, otherMount)),
    services: mapOf(/^\w[\w.+-]*$/, service),
    faults: listOf(fault(services)),
  });

export type ExtentMap = Checked<typeof extentMap>;
export type DiskSpec = Checked<typeof disk>;
export type PhysicalVolumeSpec = Checked<typeof physicalVolume>;
export type RunSpec = Checked<typeof run>;
export type LogicalVolumeSpec = Checked<typeof logicalVolume>;
export type GroupSpec = Checked<typeof group>;
export type MountSpec = Checked<typeof otherMount>;
export type HostSpec = Checked<ReturnType<typeof host>>;

export function checkedSpec(value: unknown): HostSpec {
  const services = Object.keys((value as { readonly services?: object } | null)?.services ?? {});
  return checked(host(services), value, []);
}

export const checkedFault = (value: unknown, services: readonly string[]): Fault =>
  checked(fault(services), value, ['fault']);
