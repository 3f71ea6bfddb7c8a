import * as assert from 'uvu/assert';
import { drift } from '../../src/api/drift.js';
import { inspect } from '../../src/api/inspect.js';
import { plan } from '../../src/api/plan.js';
import { configFromData } from '../../src/config/index.js';
import { simulatedHost } from '../../src/hosts/simulated.js';
import { fail } from '../../src/model/errors.js';
import type { Plan } from '../../src/model/plan.js';
import type { Drift } from '../../src/model/reports.js';
import { World } from '../support/world.js';

export const MIGRATION = {
  host: `
disks:
  disk10: { size: 512g }
  disk11: { size: 256g }
  disk12: { size: 128g }
  disk13: { size: 512g }
volumeGroups:
  vgora:
    extentSize: 32m
    maxPhysicalVolumes: 4
    maxExtentsPerVolume: 8192
    physicalVolumes: [{ path: /dev/disk/disk10, extents: 8192 }, /dev/disk/disk11, /dev/disk/disk12]
    logicalVolumes:
      data: { mount: /oradata, extents: { /dev/disk/disk10: 0-7499, /dev/disk/disk11: 0-4499, /dev/disk/disk12: 0-1499 } }
`,
  desired: `
vgora:
  version: 2.1
  maxSize: 16t
  physicalVolumes:
    - { path: /dev/disk/disk10, size: fill }
    - /dev/disk/disk11
    - /dev/disk/disk13
`,
};

export async function migrationPlan(): Promise<Plan> {
  return { format: 1, groups: [await new World(MIGRATION.host).plan(MIGRATION.desired)] };
}

const KINDS = ['quiet', 'migrating', 'growing', 'blocked', 'degraded', 'unreachable'] as const;
type Kind = (typeof KINDS)[number];

/** Ten groups, of which the third has what `kind` names, and an undeclared one on a growing host. */
function sample(kind: Kind) {
  const disks = { disk1: { size: '256g' }, disk2: { size: '256g', owner: 'vxvm' }, disk3: { size: '8g' } };
  const volumeGroups = {};
  const declared = {};
  for (let number = 1; number <= 10; number++) {
    const name = `vg${String(number).padStart(2, '0')}`;
    const names = [0, 1, 2].map((index) => `disk${number}${index}`);
    const paths = names.map((disk) => `/dev/disk/${disk}`);
    const odd = number === 3 ? kind : 'quiet';
    const grown = odd === 'growing' || odd === 'migrating';
    for (const disk of names) disks[disk] = { size: `${64 * (1 + (number % 3))}g` };
    if (grown) disks[names[0]] = { size: odd === 'growing' ? '320g' : '128g' };
    volumeGroups[name] = {
      extentSize: '32m',
      maxPhysicalVolumes: odd === 'migrating' ? 3 : 16,
      maxExtentsPerVolume: 16384,
      physicalVolumes: [
        { path: paths[0], ...(grown && { extents: 2047 }) },
        paths[1],
        { path: paths[2], unavailable: odd === 'degraded' },
      ],
      logicalVolumes: {
        data: { mount: `/u${number}`, extents: { [paths[0]]: '0-1999', [paths[1]]: `0-${number * 180}` } },
      },
    };
    const added = { growing: ['/dev/disk/disk1'], blocked: ['/dev/disk/disk2'] }[odd as string] ?? [];
    declared[name] = { version: odd === 'migrating' ? '2.1' : '1.0', physicalVolumes: [...paths, ...added] };
  }
  if (kind === 'growing') volumeGroups['vgtest'] = { physicalVolumes: ['/dev/disk/disk3'] };
  return { world: new World({ disks, volumeGroups }), declared };
}

/** One host of each kind, named after it. Each report is made when it is asked for. */
export function sampleFleet() {
  const samples = Object.fromEntries(KINDS.map((kind) => [kind, sample(kind)]));
  const hosts = Object.fromEntries(KINDS.map((kind) => [kind, { ssh: kind, volumeGroups: samples[kind].declared }]));
  const config = configFromData({ hosts }, '/');
  const connect = ({ name }) =>
    name === 'unreachable'
      ? fail('host-unreachable', 'ssh could not connect: Connection timed out.', 'Check the address and the network.')
      : simulatedHost(samples[name].world.sim);
  const options = samples.quiet.world.options({ connect, allow: ['outage', 'init-disk'] });
  return {
    plan: () => plan(config, options),
    drift: () => drift(config, options),
    inspection: () => inspect(config, options),
  };
}

const mostlyQuiet = (number: number): Kind =>
  (
    [
      [97, 'unreachable'],
      [61, 'degraded'],
      [43, 'blocked'],
      [17, 'migrating'],
      [11, 'growing'],
    ] as const
  ).find(([every]) => number % every === 0)?.[1] ?? 'quiet';

/** 200 hosts of 10 groups, each a renamed copy of one host of `small`. */
export function largeFleet(small: { plan: Plan; drift: Drift }, kindOf = mostlyQuiet) {
  const copies = <T>(items: readonly T[], key: string): T[] =>
    Array.from({ length: 200 }, (_, index) => index + 1).flatMap((number) =>
      items
        .filter((item) => item[key] === kindOf(number))
        .map((item) => ({ ...item, [key]: `db${String(number).padStart(3, '0')}` })),
    );
  const { groups, notes, hosts } = small.drift;
  return {
    plan: { ...small.plan, groups: copies(small.plan.groups, 'host') },
    drift: {
      ...small.drift,
      groups: copies(groups, 'host'),
      notes: copies(notes, 'host'),
      hosts: copies(hosts, 'name'),
    },
  };
}

/** No sum of a page went wrong. */
export function hasNoStrayValue(html: string): void {
  assert.not.match(/<main>[^]*<\/main>/.exec(html)[0], /NaN|Infinity|undefined|\[object|width="-/);
}

/** Fields whose values are vgform's own words. */
const OWN_FIELDS = new Set(['status', 'kind', 'check', 'needs', 'missing', 'allow', 'health', 'activation', 'state']);

/** A copy with `text` after every string that could have come from a host or a user. */
export function tainted<T>(value: T, text: string, field = ''): T {
  if (typeof value === 'string') return (OWN_FIELDS.has(field) ? value : value + text) as T;
  if (Array.isArray(value)) return value.map((item) => tainted(item, text, field)) as T;
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, tainted(item, text, key)])) as T;
}
