import type { World } from '../../support/world.js';

/** What is true of a host, one named fact at a time. It is taken from inside the simulator, not through vgform's readers. */
export type Facts = Map<string, string>;

export const hostOf = (world: World) => world.sim['host'];

export function groupOf(world: World, name = 'vg01') {
  const host = hostOf(world);
  const group = host.groups.find((each) => each.name === name);
  return group && { ...group, ...host.metadata[group.stamp] };
}

export function factsOf(world: World): Facts {
  const host = hostOf(world);
  const facts = new Map();
  const note = (name, value) => facts.set(name, String(value));
  for (const { name, label, busy } of host.disks) {
    const owner = label?.kind === 'member' && host.groups.find(({ links }) => links.some(({ disk }) => disk === name));
    note(`disk ${name}`, owner ? `in ${owner.name}` : label ? 'labelled' : 'blank');
    if (busy) note(`open ${name}`, true);
  }
  for (const { name } of host.groups) {
    const group = groupOf(world, name);
    for (const key of ['activation', 'version', 'cluster']) note(`${key} ${name}`, group[key]);
    for (const key of group.version === '1.0' ? ['maxPv', 'maxLv', 'maxPe'] : ['maxSizeMiB', 'unshareKiB'])
      note(`limit ${key} ${name}`, group[key]);
    for (const { disk, extents, bootable, spare, allocatable } of group.pvs) {
      const paths = group.links.filter((link) => link.disk === disk).map(({ path }) => path);
      note(`extents ${disk}`, extents);
      note(`settings ${disk}`, JSON.stringify({ bootable, spare, allocatable, paths: paths.sort() }));
    }
    for (const volume of group.lvs) note(`volume /dev/${name}/${volume.name}`, volume.extents);
  }
  for (const { name, nodes } of host.devices)
    for (const node of nodes.filter((each) => each.name !== 'group'))
      note(`owner /dev/${name}/${node.name}`, `${node.owner} ${node.mode}`);
  for (const { dir, device, options } of host.mounts) note(`mount ${dir}`, `${device} ${options}`);
  for (const path of host.busy) note(`open ${path}`, true);
  for (const { name, running } of host.services) note(`running ${name}`, running);
  let diskGroup = '';
  for (const line of (world.sim.readFile('/etc/lvmpvg') ?? '').split('\n')) {
    if (line.startsWith('PVG')) diskGroup = line;
    else if (line.startsWith('/dev/')) note(`pvg ${line}`, diskGroup);
  }
  return facts;
}

/** The names of the facts on which two sets differ. */
export const differing = (a: Facts, b: Facts): string[] =>
  [...new Set([...a.keys(), ...b.keys()])].filter((name) => a.get(name) !== b.get(name));
