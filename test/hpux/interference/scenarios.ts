/** Between them these use every kind of step. Each is short, since a run is repeated for every moment in it. */
export interface Scenario {
  readonly name: string;
  readonly desired: string;
  /** vg01 as the simulator's file has it, or nothing if it is to be created. */
  readonly group?: string;
  readonly update?: string;
  readonly services?: string;
  /** Commands that are killed, each in a run of its own, for resume and rollback to take up. */
  readonly killed?: readonly string[];
  readonly activateToRead?: true;
}

const [D1, D2, D3] = [1, 2, 3].map((number) => `/dev/disk/disk${number}`);
const data = (extents = '0-19', more = ', mount: /data') => `data: { extents: { ${D1}: "${extents}" }${more} }`;
const idle = `idle: { extents: { ${D1}: "20-24" }, fileSystem: vxfs, owner: "oracle:dba", mode: "660" }`;
const group = (settings: string, disks: string, volumes = `${data()}, ${idle}`) =>
  `{ ${settings}, physicalVolumes: [${disks}], logicalVolumes: { ${volumes} } }`;
const [FIRST, SECOND] = ['extentSize: 16m', 'extentSize: 16m, maxSize: 1t, version: 2.0'];

export const SCENARIOS: readonly Scenario[] = [
  {
    name: 'a 1.0 limit',
    group: group(FIRST, `${D1}, ${D2}`),
    desired: '{ maxLogicalVolumes: 100 }',
    killed: ['vgmodify'],
  },
  {
    name: 'limits that need extent 0',
    group: group('extentSize: 4m', `${D1}, ${D2}`, data()),
    desired: '{ maxPhysicalVolumes: 64, maxExtentsPerVolume: 4096 }',
  },
  {
    name: 'a limit on an old update, in an outage',
    update: '2008-03',
    group: group(FIRST, `${D1}, ${D2}`),
    desired: '{ maxLogicalVolumes: 100 }',
    killed: ['vgmodify'],
  },
  {
    name: 'a larger maximum size, over data',
    group: group('extentSize: 8m, maxSize: 1t, version: 2.1', `${D1}, ${D2}`, data('400-last')),
    desired: '{ maxSize: 32t }',
    killed: ['vgmodify'],
  },
  {
    name: 'a new disk',
    group: group(FIRST, D1),
    desired: `{ physicalVolumes: [${D1}, ${D2}] }`,
    killed: ['pvcreate', 'vgextend'],
  },
  {
    name: 'replacing a disk',
    group: group(SECOND, D1, data()),
    desired: `{ physicalVolumes: [${D2}] }`,
    killed: ['pvmove', 'vgreduce'],
  },
  {
    name: 'growing one disk and shrinking another',
    group: group(FIRST, `${D1}, { path: ${D2}, extents: 100 }`, data()),
    desired: `{ physicalVolumes: [{ path: ${D1}, size: 2g }, { path: ${D2}, size: fill }] }`,
  },
  {
    name: 'a path and a PVG',
    group: group(FIRST, `${D1}, ${D2}`, data()),
    desired: `{ physicalVolumes: [{ path: ${D1}, group: a, alternatePaths: [/dev/dsk/c4t0d1] }, ${D2}] }`,
  },
  {
    name: 'disk flags',
    group: group(FIRST, `${D1}, ${D2}, ${D3}`, data()),
    desired: `{ physicalVolumes: [{ path: ${D1}, allocatable: false }, { path: ${D2}, bootable: true }, { path: ${D3}, spare: true }] }`,
  },
  {
    name: '1.0 to 2.1',
    group: group(FIRST, `{ path: ${D1}, group: a }, ${D2}`),
    desired: '{ version: 2.1 }',
    killed: ['vgversion'],
  },
  {
    name: '2.0 to 2.1',
    group: group(SECOND, `${D1}, ${D2}`, data()),
    desired: '{ version: 2.1 }',
  },
  {
    name: '2.0 to 2.1, under a service',
    group: group(SECOND, `${D1}, ${D2}`),
    services: '{ oracle: { uses: [vg01/data] } }',
    desired: '{ version: 2.1, services: [oracle] }',
    killed: ['vgversion'],
  },
  {
    name: 'an inactive cluster group, 2.0 to 2.1',
    group: group(`${SECOND}, activation: inactive, cluster: true`, `${D1}, ${D2}`, data('0-19', ', fileSystem: vxfs')),
    desired: '{ version: 2.1, cluster: true }',
    activateToRead: true,
  },
  {
    name: 'creating a group',
    desired: `{ version: 1.0, extentSize: 16m, physicalVolumes: [${D1}] }`,
    killed: ['vgcreate'],
  },
  {
    name: 'removing a group',
    group: group(FIRST, `${D1}, ${D2}`, ''),
    desired: '{ state: absent }',
    killed: ['vgremove'],
  },
];

/** The scenario's host, with a second group and a free disk for other people's use. */
export const hostOf = ({ group: vg01, update, services = '{}' }: Scenario) => `
services: ${services}
${update ? `update: ${update}` : ''}
disks:
  disk1: { size: 4g, legacyPaths: [c4t0d1] }
  disk2: { size: 4g }
  disk3: { size: 4g }
  disk8: { size: 4g }
  disk9: { size: 1g }
volumeGroups:
  ${vg01 ? `vg01: ${vg01}` : ''}
  vg02:
    extentSize: 16m
    physicalVolumes: [/dev/disk/disk8]
    logicalVolumes: { other: { extents: { /dev/disk/disk8: 0-9 }, fileSystem: vxfs } }`;
