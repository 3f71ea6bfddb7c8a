import {
  add,
  D1,
  D2,
  D3,
  D5,
  DATA,
  FULL,
  host,
  migrate,
  mount,
  MOUNTED,
  offline,
  on,
  R1,
  R2,
  R5,
  READ,
  V20,
  V21,
  VG,
  vg01,
  type Scenario,
} from './scenarios-support.js';

const ONE_WAY = ['outage', 'one-way'] as const;
const BETWEEN_2X = ['device-files-recreated', 'metadata-estimated'];
const FROM_FIRST = ['bad-block-policy', ...BETWEEN_2X];
const UNSIZED = ['max-size-unknown', ...FROM_FIRST];
const aroundData = (commands: string[]) => ['umount /data', ...commands, mount('data', '/data')];

const DIRECTIONS = ['1.0', '2.0', '2.1', '2.2'].flatMap((from) =>
  ['2.0', '2.1', '2.2']
    .filter((to) => to !== from)
    .map((to): Scenario => ({
      name: `migrates a mounted group from ${from} to ${to}`,
      host: host([D1], MOUNTED, { version: from }),
      desired: vg01({ version: to }),
      commands: aroundData(migrate(to)),
      needs: from === '1.0' ? ONE_WAY : ['outage'],
      warnings: from === '1.0' ? UNSIZED : BETWEEN_2X,
    })),
);

export const MIGRATIONS: readonly Scenario[] = [
  ...DIRECTIONS,
  {
    name: 'sets the maximum size and adds a disk after the outage',
    host: host([D1], MOUNTED),
    desired: vg01({ version: '2.1', maxSize: '64t', physicalVolumes: [D1, D2] }),
    commands: [...aroundData(migrate('2.1')), `vgmodify -a -S 64t ${VG}`, ...add(D2)],
    needs: ['outage', 'init-disk', 'one-way'],
    warnings: FROM_FIRST,
    says: /NONE on data[^]*major 128/,
  },
  {
    name: 'migrates to 2.2 with an unshare unit',
    host: host([D1], DATA, V21),
    desired: vg01({ version: '2.2', unshareUnit: '512k' }),
    commands: offline(`vgversion -U 512 -V 2.2 ${VG}`),
    needs: ['outage'],
    warnings: BETWEEN_2X,
  },
  {
    name: 'migrates a full disk into its LUN growth',
    host: host([{ path: D5, extents: 255 }, D2], { data: on(D5, '0-last') }),
    desired: vg01({ version: '2.1' }),
    commands: migrate('2.1'),
    needs: ONE_WAY,
    warnings: UNSIZED,
  },
  {
    name: 'moves the last extent to another disk before the outage',
    host: host([D1, D2], FULL),
    desired: vg01({ version: '2.1' }),
    commands: [`pvmove ${D1}:254-254 ${D2}:0`, ...migrate('2.1')],
    needs: ['outage', 'move-data', 'one-way'],
    warnings: UNSIZED,
  },
  {
    name: 'adds a new disk before the migration when a move needs it',
    host: host([D1], FULL),
    desired: vg01({ version: '2.1', physicalVolumes: [D1, D2, D3] }),
    commands: [...add(D2), `pvmove ${D1}:254-254 ${D2}:0`, ...migrate('2.1'), ...add(D3)],
    needs: ['outage', 'move-data', 'init-disk', 'one-way'],
    warnings: UNSIZED,
  },
  {
    name: 'believes a declared metadata reserve',
    host: host([D1], FULL),
    desired: vg01({ version: '2.1', metadataReserve: '8m' }),
    commands: migrate('2.1'),
    needs: ONE_WAY,
    warnings: ['max-size-unknown', 'bad-block-policy', 'device-files-recreated'],
  },
  {
    name: 'migrates a full disk from 2.0 to 2.1, which needs no more room',
    host: host([D1], FULL, V20),
    desired: vg01({ version: '2.1' }),
    commands: migrate('2.1'),
    needs: ['outage'],
    warnings: BETWEEN_2X,
  },
  {
    name: 'makes spares regular and takes boot areas off before a migration',
    host: host(
      [
        { path: D1, bootable: true },
        { path: D2, spare: true },
      ],
      DATA,
    ),
    desired: vg01({ version: '2.1', physicalVolumes: [{ path: D1, bootable: false }, D2] }),
    commands: [`vgmodify -B n -a ${VG} ${R1}`, `pvchange -z n ${D2}`, ...migrate('2.1')],
    needs: ONE_WAY,
    warnings: UNSIZED,
  },
  {
    name: 'replaces a disk with bad blocks before the migration',
    host: host([{ path: D1, badBlocks: true }], DATA),
    desired: vg01({ version: '2.1', physicalVolumes: [D2] }),
    commands: [...add(D2), `pvmove ${D1}:0-99 ${D2}:0`, `vgreduce ${VG} ${D1}`, ...migrate('2.1')],
    needs: ['outage', 'move-data', 'init-disk', 'remove-disk', 'one-way'],
    warnings: UNSIZED,
  },
  {
    name: 'unmounts the deepest first, and mounts it last',
    host: host([D1], { inner: on(D1, '100-109', { mount: '/data/inner' }), ...MOUNTED }, V20),
    desired: vg01({ version: '2.1' }),
    commands: ['umount /data/inner', ...aroundData(migrate('2.1')), mount('inner', '/data/inner')],
    needs: ['outage'],
    warnings: BETWEEN_2X,
  },
  {
    name: 'gives device files their owners and modes back, and the group its PVGs',
    host: host([{ path: D1, group: 'a' }], { db: on(D1, '0-9', { owner: 'oracle:dba', mode: '660' }) }, V20, {
      dialect: { pvgAfterMigration: 'lost' },
    }),
    desired: vg01({ version: '2.1' }),
    commands: [
      ...migrate('2.1'),
      `chown oracle:dba ${VG}/db ${VG}/rdb`,
      `chmod 660 ${VG}/db ${VG}/rdb`,
      'tee /etc/lvmpvg',
    ],
    needs: ['outage'],
    warnings: BETWEEN_2X,
  },
  {
    name: 'migrates an inactive group, and leaves it inactive',
    host: host([D1], DATA, { ...V20, activation: 'inactive' }),
    desired: vg01({ version: '2.1' }),
    options: READ,
    commands: [`vgchange -a y ${VG}`, ...migrate('2.1'), `vgchange -a n ${VG}`],
    needs: ['inactive'],
    warnings: BETWEEN_2X,
  },
  {
    name: 'shows that no other node has a cluster group, then migrates it without its mark',
    host: host([D1], DATA, { ...V20, activation: 'inactive', cluster: true }),
    desired: vg01({ version: '2.1', cluster: true }),
    options: READ,
    commands: ['-a e', '-a n', '-c n', null, '-c y', '-a e', '-a n'].map((flag) =>
      flag ? `vgchange ${flag} ${VG}` : `vgversion -V 2.1 ${VG}`,
    ),
    needs: ['cluster', 'inactive'],
    warnings: ['device-files-recreated', 'shareable-mark', 'metadata-estimated', 'other-nodes'],
  },

  {
    name: 'fills a grown LUN first when another disk has nowhere else to move to',
    host: host([D1, { path: D5, extents: 255 }], { ...FULL, b: on(D5, '0-last') }),
    desired: vg01({ version: '2.1', physicalVolumes: [D1, { path: D5, size: 'fill' }] }),
    commands: [`vgmodify -a -E ${VG} ${R5}`, `pvmove ${D1}:254-254 ${D5}:255`, ...migrate('2.1')],
    needs: ['outage', 'move-data', 'one-way'],
    warnings: UNSIZED,
  },
  {
    name: 'adds a boot disk only after the migration to 2.2',
    host: host([D1], FULL),
    desired: vg01({ version: '2.2', physicalVolumes: [D1, { path: D2, bootable: true }, D3] }),
    commands: [
      ...add(D3),
      `pvmove ${D1}:254-254 ${D3}:0`,
      ...migrate('2.2'),
      `pvcreate -B ${R2}`,
      `vgextend ${VG} ${D2}`,
    ],
    needs: ['outage', 'move-data', 'init-disk', 'one-way'],
    warnings: ['max-size-unknown', 'boot-incomplete', ...FROM_FIRST],
  },
  {
    name: 'clears a declared reserve for the maximum size after a migration that needs none itself',
    host: host([D1, D2], { data: on(D1, '250-last') }, V20),
    desired: vg01({ version: '2.1', maxSize: '64t', metadataReserve: '80m' }),
    commands: [`pvmove ${D1}:250-254 ${D2}:0`, ...migrate('2.1'), `vgmodify -a -S 64t ${VG}`],
    needs: ['outage', 'move-data'],
    warnings: ['device-files-recreated'],
  },
  {
    name: 'takes in LUN growth after a migration before it counts it towards a declared reserve',
    host: host([{ path: D5, extents: 255 }], { data: on(D5, '0-last') }),
    desired: vg01({ version: '2.1', maxSize: '8t', metadataReserve: '15m' }),
    commands: [...migrate('2.1'), `vgmodify -a -E ${VG} ${R5}`, `vgmodify -a -S 8t ${VG}`],
    needs: ONE_WAY,
    warnings: ['bad-block-policy', 'device-files-recreated'],
  },
];
