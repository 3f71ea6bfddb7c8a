import { rollback } from '../../../src/api/recover.js';
import { withClock } from '../../support/clock.js';
import { declare, World } from '../../support/world.js';
import { groupOf, hostOf } from './facts.js';

/** What a second person does. An act that the host refuses, or that finds nothing to act on, does nothing. */
export interface Act {
  readonly name: string;
  /** `disks` are those that the undisturbed run takes in or gives up. */
  perform(world: World, disks: readonly string[]): unknown;
  /** What they do when asked to step aside. */
  leave?(world: World): void;
  /** It is another vgform, to which the lock and the journals matter too. */
  readonly isRunner?: true;
}

/** Runs commands until one is refused. */
const type = (world: World, ...lines: string[]) => lines.every((line) => world.sim.exec(line.split(' ')).exit === 0);

const raw = (disk: string) => `/dev/rdisk/${disk}`;
const block = (disk: string) => `/dev/disk/${disk}`;
const pathOf = (volume) => `/dev/vg01/${volume.name}`;
const freeOn = ({ extents, runs }) => extents - runs.reduce((total, { count }) => total + count, 0);
/** The deepest first. */
const mountsOf = (world: World) =>
  hostOf(world)
    .mounts.filter(({ device }) => device.startsWith('/dev/vg01/'))
    .sort((a, b) => b.dir.length - a.dir.length);

/** An act on the group, which needs it to be there. */
const onGroup = (name: string, act): Act => ({
  name,
  perform: (world, disks) => groupOf(world) && act(world, groupOf(world), disks),
});

const closeFiles = (world: World) => {
  for (const path of [...hostOf(world).busy, ...hostOf(world).disks.map(({ name }) => name)])
    world.sim.setBusy(path, false);
};

const runner = (name: string, hours: number, run): Act => ({
  name,
  isRunner: true,
  perform: (world) => withClock(hours * 60, () => run(new World(world.sim))),
});

export const ACTS: readonly Act[] = [
  onGroup('extend a volume', (world, { lvs: [first] }) => {
    if (first) type(world, `lvextend -l ${first.extents + 5} ${pathOf(first)}`);
  }),
  {
    ...onGroup('create a volume that fills the last disk', (world, { pvs }) => {
      const last = pvs.findLast((disk) => freeOn(disk) > 0 && disk.allocatable && !disk.spare);
      if (last) type(world, 'lvcreate -n late vg01', `lvextend -l ${freeOn(last)} /dev/vg01/late ${block(last.disk)}`);
    }),
    leave: (world) => type(world, 'lvremove -f /dev/vg01/late'),
  },
  onGroup('remove a volume', (world, { lvs }) => {
    const last = lvs.at(-1);
    const mount = last && mountsOf(world).find(({ device }) => device === pathOf(last));
    if (last) type(world, ...(mount ? [`umount ${mount.dir}`] : []), `lvremove -f ${pathOf(last)}`);
  }),
  {
    ...onGroup('open a file', (world, { lvs: [first] }) => first && world.sim.setBusy(pathOf(first), true)),
    leave: closeFiles,
  },
  { name: 'open a disk', perform: (world, [disk]) => disk && world.sim.setBusy(disk, true), leave: closeFiles },
  {
    ...onGroup('unmount', (world) => mountsOf(world)[0] && type(world, `umount ${mountsOf(world)[0].dir}`)),
    leave: (world) => type(world, 'mount /dev/vg01/data /data'),
  },
  onGroup('mount a volume elsewhere', (world, { lvs }) => {
    const idle = lvs.find((each) => each.fileSystem && !mountsOf(world).some(({ device }) => device === pathOf(each)));
    if (idle) type(world, `mount ${pathOf(idle)} /elsewhere`);
  }),
  {
    name: "mount another group's volume in the way",
    perform: (world) => type(world, 'mount /dev/vg02/other /data') || type(world, 'mount /dev/vg02/other /data/other'),
    leave: (world) => type(world, 'umount /dev/vg02/other'),
  },
  onGroup('add a disk', (world) => type(world, `pvcreate ${raw('disk9')}`, `vgextend vg01 ${block('disk9')}`)),
  { name: 'label a disk', perform: (world, [disk]) => disk && type(world, `pvcreate ${raw(disk)}`) },
  {
    name: 'take a disk',
    perform(world, disks) {
      for (const disk of disks) {
        type(world, `pvcreate ${raw(disk)}`);
        if (type(world, `vgextend vg02 ${block(disk)}`))
          return type(world, `lvextend -l 20 /dev/vg02/other ${block(disk)}`);
      }
      return false;
    },
  },
  onGroup('move extents', (world, { pvs }) => {
    const from = pvs.find(({ runs }) => runs.length > 0);
    const to = pvs.findLast((disk) => disk !== from && freeOn(disk) >= 3);
    const start = from?.runs[0].start;
    if (from && to) type(world, `pvmove ${block(from.disk)}:${start}-${start + 2} ${block(to.disk)}`);
  }),
  onGroup('change a limit', (world, { version, maxPv, maxSizeMiB }) =>
    type(world, version === '1.0' ? `vgmodify -a -p ${maxPv + 1} vg01` : `vgmodify -a -S ${maxSizeMiB / 2}m vg01`),
  ),
  onGroup('grow a disk', (world, { pvs: [first], version, maxPe, extentMiB }) => {
    if (version === '1.0' && first.extents >= maxPe) return;
    const lunMiB = hostOf(world).disks.find(({ name }) => name === first.disk).sizeKiB / 1024;
    world.sim.resizeDisk(first.disk, lunMiB + 40 * extentMiB);
    if (!type(world, `vgmodify -a -E vg01 ${raw(first.disk)}`)) world.sim.resizeDisk(first.disk, lunMiB);
  }),
  onGroup('shrink a disk', (world, { pvs: [first], extentMiB }) =>
    type(world, `vgmodify -a -C ${Math.floor(first.extents * 0.75) * extentMiB}m vg01 ${raw(first.disk)}`),
  ),
  { name: 'start the service', perform: (world) => type(world, '/sbin/init.d/oracle start') },
  onGroup('change an owner', (world, { lvs: [first] }) => first && type(world, `chown sybase:dba ${pathOf(first)}`)),
  onGroup('deactivate', (world) =>
    type(world, ...mountsOf(world).map(({ dir }) => `umount ${dir}`), 'vgchange -a n vg01'),
  ),
  runner('a second vgform, an hour behind, applies', -1, (second) => second.apply('vg02: { maxLogicalVolumes: 50 }')),
  runner('a second vgform, an hour ahead, rolls back', 1, (second) => rollback(declare('vg01: {}'), second.options())),
];
