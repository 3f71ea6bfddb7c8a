/** Plans that between them use every kind of step. `oneWay` ones may also end in the state after that step. */
export interface Scenario {
  readonly name: string;
  readonly host: string;
  readonly desired: string;
  readonly oneWay?: true;
  readonly activateToRead?: true;
  readonly keepsGrowth?: true;
}

const disks = `
disks:
  disk1: { size: 4g, legacyPaths: [c4t0d1, c6t0d1] }
  disk2: { size: 4g, legacyPaths: [c4t0d2] }
  disk3: { size: 4g }
  disk4: { size: 8g }`;

const host = (settings: string, members: string, volumes: string, more = '') => `${more}${disks}
volumeGroups:
  vg01: { ${settings}, physicalVolumes: [${members}], logicalVolumes: { ${volumes} } }`;

const [D1, D2, D3, D4] = [1, 2, 3, 4].map((number) => `/dev/disk/disk${number}`);
const data = (extents: string, more = '') => `data: { extents: { ${D1}: "${extents}" }${more} }`;
const mounted = (extents: string) => data(extents, ', mount: /data');
const inner = `inner: { extents: { ${D2}: "0-9" }, mount: /data/inner }, raw: { extents: { ${D2}: "10-19" }, owner: "oracle:dba", mode: "660" }`;

const SERVICES = 'services: { listener: {}, oracle: { uses: [vg01/data, vg01/raw], exit: 4 } }';

export const SCENARIOS: readonly Scenario[] = [
  {
    name: '1.0 to 2.1, with a move, a larger size and a new disk',
    host: host('extentSize: 16m', `{ path: ${D1}, group: a }, ${D2}`, `${mounted('0-49,240-last')}, ${inner}`),
    desired: `vg01: { version: 2.1, maxSize: 16t, physicalVolumes: [${D1}, ${D2}, ${D3}] }`,
    oneWay: true,
  },
  {
    name: '2.0 to 2.2, moving to a new disk first',
    host: host('version: 2.0, extentSize: 16m, maxSize: 16t', D1, mounted('0-last')),
    desired: `vg01: { version: 2.2, maxSize: 32t, physicalVolumes: [${D1}, ${D3}, { path: ${D4}, allocatable: false }] }`,
  },
  {
    name: '2.0 to 2.1, under two services',
    host: host('version: 2.0, extentSize: 16m, maxSize: 1t', `${D1}, ${D2}`, `${mounted('0-49')}, ${inner}`, SERVICES),
    desired: 'vg01: { version: 2.1, maxSize: 2t, services: [listener, oracle] }',
  },
  {
    name: '2.2 to 2.0, with a smaller size',
    host: host('version: 2.2, extentSize: 16m, maxSize: 16t, unshareUnit: 2m', D1, mounted('0-99')),
    desired: `vg01: { version: 2.0, maxSize: 1t }`,
  },
  {
    name: 'limits that need extent 0, and a new disk',
    host: host(
      'extentSize: 4m',
      `${D1}, ${D2}`,
      `${mounted('0-99')}, log: { extents: { ${D2}: "0-9" }, allocation: strict/contiguous }`,
    ),
    desired: `vg01: { maxPhysicalVolumes: 64, maxExtentsPerVolume: 4096, physicalVolumes: [${D1}, ${D2}, ${D4}] }`,
  },
  {
    name: 'replacing a mirrored disk at the disk limit',
    host: host(
      'extentSize: 16m, maxPhysicalVolumes: 2',
      `{ path: ${D1}, alternatePaths: [/dev/dsk/c4t0d1], group: a }, { path: ${D2}, group: b }`,
      data('0-99', `, mirror: { ${D2}: "0-99" }, allocation: PVG-strict, mount: /data`),
    ),
    desired: `vg01: { physicalVolumes: [{ path: ${D3}, group: a }, ${D2}] }`,
  },
  {
    name: 'growing one 1.0 disk and shrinking another',
    host: host(
      'extentSize: 16m, maxExtentsPerVolume: 256',
      `${D1}, { path: ${D4}, extents: 100 }`,
      `${mounted('0-9,200-last')}, full: { extents: { ${D4}: "0-last" } }`,
    ),
    desired: `vg01: { physicalVolumes: [{ path: ${D1}, size: 2g }, { path: ${D4}, size: fill }] }`,
  },
  {
    name: 'a larger 2.1 group, with LUN growth, a move and a shrink',
    host: host(
      'version: 2.1, extentSize: 8m, maxSize: 1t',
      `${D1}, ${D2}, { path: ${D4}, extents: 100 }`,
      `${mounted('400-last')}, full: { extents: { ${D4}: "0-last" } }`,
    ),
    desired: `vg01: { maxSize: 32t, physicalVolumes: [${D1}, { path: ${D2}, size: 3g }, ${D4}] }`,
  },
  {
    name: 'disk settings',
    host: host('extentSize: 16m', `${D1}, { path: ${D2}, spare: true }, ${D3}`, mounted('0-99')),
    desired: `vg01:
  physicalVolumes:
    - { path: ${D1}, group: a, alternatePaths: [/dev/dsk/c6t0d1], allocatable: false }
    - { path: ${D2}, spare: false }
    - { path: ${D3}, bootable: true }
    - { path: ${D4}, spare: true }`,
  },
  {
    name: 'taking the boot area off for larger limits',
    host: host('extentSize: 16m', `{ path: ${D1}, bootable: true }`, mounted('0-99')),
    desired: `vg01: { maxPhysicalVolumes: 200, physicalVolumes: [{ path: ${D1}, bootable: false }] }`,
    oneWay: true,
  },
  {
    name: 'creating a group',
    host: disks,
    desired: `vg01: { version: 2.1, extentSize: 16m, maxSize: 1t, physicalVolumes: [${D1}, ${D2}] }`,
  },
  {
    name: 'removing a group',
    host: host('extentSize: 16m', `${D1}, ${D2}`, ''),
    desired: 'vg01: { state: absent }',
    oneWay: true,
  },
  {
    name: 'an inactive cluster group, 2.0 to 2.1',
    host: host('version: 2.0, extentSize: 16m, maxSize: 1t, activation: inactive, cluster: true', D1, data('0-99')),
    desired: `vg01: { version: 2.1, cluster: true, physicalVolumes: [${D1}, ${D2}] }`,
    activateToRead: true,
  },
  {
    name: 'an offline vgmodify on an old update',
    host: host('extentSize: 16m', `${D1}, ${D2}`, mounted('0-99'), 'update: 2008-03'),
    desired: `vg01: { maxPhysicalVolumes: 32, physicalVolumes: [${D1}, ${D2}, ${D3}] }`,
  },
];

/** They have no new kind of step, but meet switches of the dialect that those above do not. */
export const DIALECT_SCENARIOS: readonly Scenario[] = [
  {
    name: 'a new disk beyond the extent limit',
    host: host('extentSize: 16m, maxExtentsPerVolume: 256', D1, mounted('0-99')),
    desired: `vg01: { maxExtentsPerVolume: 256, physicalVolumes: [${D1}, ${D4}] }`,
  },
  {
    name: 'raising the extent limit over a disk that it caps',
    host: host('extentSize: 16m, maxExtentsPerVolume: 256', `${D1}, ${D4}`, mounted('0-99')),
    desired: 'vg01: { maxExtentsPerVolume: 1024 }',
  },
  {
    name: 'LUN growth on an old update, which rollback cannot give back',
    host: host('extentSize: 16m', `${D1}, { path: ${D4}, extents: 100 }`, mounted('0-99'), 'update: 2008-03'),
    desired: `vg01: { physicalVolumes: [${D1}, { path: ${D4}, size: fill }] }`,
    keepsGrowth: true,
  },
];
