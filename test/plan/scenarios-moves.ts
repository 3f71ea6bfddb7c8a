import {
  add,
  CONTIGUOUS,
  D1,
  D2,
  D3,
  D5,
  DATA,
  disks,
  FULL,
  host,
  MOUNTED,
  on,
  R1,
  V21,
  VG,
  type Scenario,
} from './scenarios-support.js';

const REPLACES = ['move-data', 'init-disk', 'remove-disk'] as const;
const REMOVES = ['move-data', 'remove-disk'] as const;
const MIRRORED = { data: on(D1, '0-99', { mirror: { [D2]: '0-99' } }) };
const reduce = (disk: string) => `vgreduce ${VG} ${disk}`;

export const MOVES: readonly Scenario[] = [
  {
    name: 'replaces a disk that holds data: add, move, reduce',
    host: host([D1, D2], MOUNTED),
    desired: disks(D2, D3),
    commands: [...add(D3), `pvmove ${D1} ${D3}`, reduce(D1)],
    needs: REPLACES,
  },
  {
    name: 'spreads a leaving disk over the gaps of the others',
    host: host([D1, D2, D3], { ...DATA, b: on(D2, '0-199'), c: on(D3, '50-last') }),
    desired: disks(D2, D3),
    commands: [`pvmove ${D1}:0-54 ${D2}:200`, `pvmove ${D1}:55-99 ${D3}:0`, reduce(D1)],
    needs: REMOVES,
  },
  {
    name: 'raises the disk limit for a time to replace a disk',
    host: host([D1], FULL, { maxPhysicalVolumes: 1 }),
    desired: disks(D2),
    commands: [`vgmodify -a -p 2 ${VG}`, ...add(D2), `pvmove ${D1} ${D2}`, reduce(D1), `vgmodify -a -p 1 ${VG}`],
    needs: REPLACES,
  },
  {
    name: 'goes by the other disks at a limit that cannot be raised',
    host: host([D1, { path: D2, clusterLock: true }], DATA, { maxPhysicalVolumes: 2, activation: 'exclusive' }),
    desired: disks(D2, D3),
    commands: [`pvmove ${D1} ${D2}`, reduce(D1), ...add(D3)],
    needs: [...REPLACES, 'cluster'],
    warnings: ['other-nodes'],
  },
  {
    name: 'raises the maximum size for a time to replace a disk',
    host: host([D1], DATA, { ...V21, maxSize: '4g' }),
    desired: disks(D2),
    commands: [`vgmodify -a -S 8g ${VG}`, ...add(D2), `pvmove ${D1} ${D2}`, reduce(D1), `vgmodify -a -S 4g ${VG}`],
    needs: REPLACES,
    warnings: ['metadata-estimated'],
  },
  {
    name: 'keeps a strict mirror off the disk of its twin',
    host: host([D1, D2, D3], { ...MIRRORED, other: on(D3, '0-149') }),
    desired: disks(D2, D3),
    commands: [`pvmove ${D1} ${D3}`, reduce(D1)],
    needs: REMOVES,
  },
  {
    name: 'keeps a PVG-strict mirror out of the PVG of its twin',
    host: host(
      [
        { path: D1, group: 'a' },
        { path: D2, group: 'b' },
        { path: D5, group: 'b' },
        { path: D3, group: 'a' },
      ],
      { data: { ...MIRRORED.data, allocation: 'PVG-strict' } },
    ),
    desired: disks(D2, D3, D5),
    commands: [`pvmove ${D1} ${D3}`, reduce(D1)],
    needs: REMOVES,
  },
  {
    name: 'finds a contiguous volume one gap',
    host: host([D1, D2], { data: on(D1, '0-49', CONTIGUOUS), b: on(D2, '20-29,100-119') }),
    desired: disks(D2),
    commands: [`pvmove ${D1}:0-49 ${D2}:30`, reduce(D1)],
    needs: REMOVES,
  },
  {
    name: 'keeps stripes on disks of their own',
    host: host([D1, D5, D3], { data: { stripes: 2, extents: { [D1]: '0-49', [D5]: '0-49' } } }),
    desired: disks(D5, D3),
    commands: [`pvmove ${D1} ${D3}`, reduce(D1)],
    needs: REMOVES,
  },
  {
    name: 'moves only the end off a LUN that is to shrink',
    host: host([D1, D2], { data: on(D1, '0-9,120-139') }),
    desired: disks({ path: D1, size: '2g' }, D2),
    commands: [`pvmove ${D1}:127-139 ${D2}:0`, `vgmodify -a -C 2g ${VG} ${R1}`],
    needs: REMOVES,
  },
  {
    name: 'moves a contiguous volume whole when its end is in the way',
    host: host([D1, D2], { data: on(D1, '100-139', CONTIGUOUS) }),
    desired: disks({ path: D1, size: '2g' }, D2),
    commands: [`pvmove ${D1} ${D2}`, `vgmodify -a -C 2g ${VG} ${R1}`],
    needs: REMOVES,
  },
  {
    name: 'blocks the removal of a disk whose data fits nowhere',
    host: host([D1, D2], { ...FULL, b: on(D2, '0-9') }),
    desired: disks(D2),
    codes: ['no-room-for-data'],
  },
  {
    name: 'blocks a move that would put two mirror copies on one disk',
    host: host([D1, D2], MIRRORED),
    desired: disks(D2),
    codes: ['no-room-for-data'],
    says: /strictly mirrored/,
  },
  {
    name: 'blocks a move to a disk that takes no extents',
    host: host([D1, { path: D2, allocatable: false }], DATA),
    desired: disks(D2),
    codes: ['no-room-for-data'],
  },
  {
    name: 'blocks PVGs that break a PVG-strict mirror',
    host: host(
      [
        { path: D1, group: 'a' },
        { path: D2, group: 'b' },
      ],
      { data: { ...MIRRORED.data, allocation: 'PVG-strict' } },
    ),
    desired: disks(D1, { path: D2, group: 'a' }),
    codes: ['breaks-allocation-policy'],
  },
  {
    name: 'blocks a move of the dump volume',
    host: host([D1, D2], { dump: on(D1, '0-9', { use: 'dump' }) }),
    desired: disks(D2),
    codes: ['cannot-move'],
  },
];
