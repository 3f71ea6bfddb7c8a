import { VERSIONS, type Version } from '../../model/desired.js';
import { parseSize } from '../../model/size.js';
import { PROGRAMS, RESTORE_SCRIPT } from '../commands/table.js';
import { DIALECTS } from '../dialect.js';
import { flaw, rejectAny, type Flaw, type Place } from './flaws.js';
import { ACTIVATIONS, DISK_OWNERS, EFFECTS, USES, type Fault, type HostSpec, type Size } from './types.js';

/** Returns the value as the builder wants it, and adds what is wrong with it to `flaws`. */
type Check = (value: unknown, place: Place, flaws: Flaw[]) => unknown;

export function sizeInMiB(size: Size): number {
  return parseSize(String(size)) ?? 0;
}

export function versionOf(written: string | number): Version | undefined {
  return VERSIONS.find((version) => version === String(written) || version === `${written}.0`);
}

function scalar(
  expected: string,
  accepts: (text: string) => boolean,
  convert: (value: unknown) => unknown = String,
): Check {
  return (value, place, flaws) => {
    const plain = typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
    if (plain && accepts(String(value))) return convert(value);
    flaws.push(flaw(place, `${plain ? JSON.stringify(value) : 'this'} is not allowed here.`, `Write ${expected}.`));
    return undefined;
  };
}

function matching(expected: string, pattern: RegExp): Check {
  return scalar(expected, (text) => pattern.test(text));
}

function oneOf(values: readonly unknown[]): Check {
  return scalar(`one of: ${values.join(', ')}`, (text) => values.map(String).includes(text));
}

function whole(low: number, high: number): Check {
  return scalar(
    `a whole number from ${low} to ${high}`,
    (text) => /^-?\d+$/.test(text) && +text >= low && +text <= high,
    Number,
  );
}

function isMap(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function entriesOf(value: unknown, place: Place, flaws: Flaw[]): [string, unknown][] {
  if (value !== null && !isMap(value)) flaws.push(flaw(place, 'this is not a map.', 'Write "key: value" lines.'));
  return isMap(value) ? Object.entries(value).filter(([, each]) => each !== undefined) : [];
}

/** A key with an empty value counts as left out. */
function record(fields: Readonly<Record<string, Check>>, required: readonly string[] = []): Check {
  const checks = new Map(Object.entries(fields));
  return (value, place, flaws) => {
    const given = entriesOf(value, place, flaws).flatMap(([key, each]): [string, unknown][] => {
      const check = checks.get(key);
      if (!check)
        flaws.push(
          flaw([...place, key], 'there is no such key.', `Use one of: ${[...checks.keys()].join(', ')}.`, 'key'),
        );
      return check && each !== null ? [[key, check(each, [...place, key], flaws)]] : [];
    });
    const absent =
      isMap(value) || value === null ? required.filter((key) => !given.some(([each]) => each === key)) : [];
    flaws.push(...absent.map((key) => flaw(place, `"${key}" is missing.`, `Add "${key}".`)));
    return Object.fromEntries(given);
  };
}

function mapOf(keys: RegExp, check: Check): Check {
  return (value, place, flaws) => {
    const entries = entriesOf(value, place, flaws).map(([key, each]) => {
      if (!keys.test(key))
        flaws.push(flaw([...place, key], 'this is not a usable name.', 'Use letters, digits and _ . + -', 'key'));
      return [key, check(each, [...place, key], flaws)];
    });
    return Object.fromEntries(entries) as unknown;
  };
}

/** One item may stand for a list of one. */
function listOf(check: Check): Check {
  return (value, place, flaws) =>
    Array.isArray(value)
      ? value.map((each, index) => check(each, [...place, index], flaws))
      : [check(value, place, flaws)];
}

function textOr(text: Check, map: Check): Check {
  return (value, place, flaws) => (isMap(value) ? map : text)(value, place, flaws);
}

const NAME = /^(?:\/dev\/(?:disk\/|dsk\/)?)?\w[\w.+-]*$/;
const EXTENTS = 2 ** 25;
const flag = scalar(
  'true or false',
  (text) => text === 'true' || text === 'false',
  (value) => String(value) === 'true',
);
const word = matching('one word', /^\S+$/);
const directory = matching('an absolute path without spaces', /^\/\S*$/);
const size = scalar('a size, such as 64g', (text) => sizeInMiB(text) > 0 && sizeInMiB(text) <= 2 ** 40);
const RANGE = String.raw`\s*(?:\d+|last)\s*(?:-\s*(?:\d+|last)\s*)?`;
const extentMap = mapOf(
  /./,
  matching('extent numbers, such as "0-99,4000-last"', new RegExp(`^${RANGE}(?:,${RANGE})*$`)),
);

const disk = record(
  {
    size,
    legacyPaths: listOf(word),
    clusterPath: word,
    owner: oneOf(DISK_OWNERS),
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
    version: scalar(`one of: ${VERSIONS.join(', ')}`, (text) => versionOf(text) !== undefined),
    number: whole(0, 2047),
    extentSize: size,
    maxPhysicalVolumes: whole(1, 255),
    maxLogicalVolumes: whole(1, 255),
    maxExtentsPerVolume: whole(1, 65535),
    maxSize: size,
    unshareUnit: size,
    activation: oneOf(ACTIVATIONS),
    cluster: flag,
    activeElsewhere: flag,
    sharedRole: oneOf(['server', 'client']),
    quiesced: flag,
    physicalVolumes: listOf(textOr(word, physicalVolume)),
    logicalVolumes: mapOf(/^\w[\w.+-]*$/, logicalVolume),
  },
  ['physicalVolumes'],
);

const fault = record(
  {
    command: oneOf([...[...PROGRAMS].flatMap(([name, { kind }]) => (kind === 'read' ? [] : [name])), RESTORE_SCRIPT]),
    effect: oneOf(EFFECTS),
    seconds: scalar('a number of seconds', (text) => /^\d+(?:\.\d+)?$/.test(text), Number),
    stage: whole(1, 6),
    skip: whole(0, 1e6),
  },
  ['command', 'effect'],
);

const host = record({
  name: word,
  update: matching('a year and month from 2007 on, such as 2010-03', /^20(?:0[7-9]|[1-9]\d)-(?:0[1-9]|1[0-2])$/),
  serviceguard: flag,
  lvmpud: flag,
  version2Driver: flag,
  dialect: record(Object.fromEntries(Object.entries(DIALECTS).map(([name, values]) => [name, oneOf(values)]))),
  disks: mapOf(NAME, disk),
  volumeGroups: mapOf(/^(?:\/dev\/)?\w[\w.+-]*$/, group),
  otherMounts: listOf(
    textOr(directory, record({ mount: directory, device: word, fileSystem: word, mountOptions: word }, ['mount'])),
  ),
  faults: listOf(fault),
});

function checked(check: Check, value: unknown, place: Place): unknown {
  const flaws: Flaw[] = [];
  const result = check(value, place, flaws);
  rejectAny(flaws);
  return result;
}

export function checkedSpec(value: unknown): HostSpec {
  return checked(host, value, []) as HostSpec;
}

export function checkedFault(value: unknown): Fault {
  return checked(fault, value, ['fault']) as Fault;
}
