import { scriptPath } from '../commands/service.js';
import { resolveDialect } from '../dialect.js';
import { absolute } from '../host/files.js';
import { configOf, isActive, sure } from '../host/lookup.js';
import { DEFAULT_MOUNT_OPTIONS, restsOn, typeOfSource } from '../host/mounts.js';
import { lvPath } from '../host/paths.js';
import type { Host, Mount } from '../host/state.js';
import { buildDisks } from './disks.js';
import { forAll, reject } from './flaws.js';
import { addGroup } from './group.js';
import { checkedSpec, type HostSpec, type MountSpec } from './shape.js';

const NEWEST_UPDATE = '2014-03';
const PLAIN_ROOT: Mount = { dir: '/', device: '/dev/root', type: 'vxfs', options: DEFAULT_MOUNT_OPTIONS };

function emptyHost(spec: HostSpec): Host {
  return {
    format: 1,
    name: spec.name ?? 'hpux01',
    update: spec.update ?? NEWEST_UPDATE,
    dialect: resolveDialect(spec.dialect ?? {}),
    lvmpud: spec.lvmpud ?? true,
    version2Driver: spec.version2Driver ?? true,
    clusterGroups: null,
    disks: buildDisks(spec.disks ?? {}),
    groups: [],
    metadata: {},
    devices: [],
    mounts: [],
    mountPoints: [],
    exported: [],
    busy: [],
    services: [],
    activeElsewhere: [],
    files: {},
    permissions: {},
    diskFull: false,
    faults: [...(spec.faults ?? [])],
    bootCount: 0,
    lastId: 0,
    expected: [],
    damage: [],
  };
}

function addOtherMount(host: Host, written: string | MountSpec, index: number): void {
  const spec: MountSpec = typeof written === 'string' ? { mount: written } : written;
  const dir = absolute(spec.mount);
  if (host.mounts.some((mount) => mount.dir === dir))
    reject(['otherMounts', index], `${dir} is mounted twice.`, 'Choose another directory.');
  const device = spec.device ?? `nfs01:/export${dir}`;
  const type = spec.fileSystem ?? typeOfSource(device);
  host.mounts.push({ dir, device, type, options: spec.mountOptions ?? 'defaults' });
}

function addService(host: Host, name: string, spec: NonNullable<HostSpec['services']>[string]): void {
  const active = host.groups.filter(isActive).map((group) => configOf(host, group));
  const volumes = active.flatMap((config) => config.lvs.map((lv) => lvPath(config, lv)));
  const uses = (spec.uses ?? []).map((volume, index) => {
    const path = volume.startsWith('/dev/') ? volume : `/dev/${volume}`;
    if (!volumes.includes(path))
      reject(['services', name, 'uses', index], `${volume} is no volume of an active group.`, 'Write it as vg01/data.');
    return path;
  });
  const mounts = uses.filter((path) => host.mounts.some(({ device }) => device === path));
  const { exit = 0, running = true } = spec;
  host.services.push({ name, uses, mounts, exit, running: running && exit !== 2 });
  host.files[scriptPath(name)] = '#!/sbin/sh\n';
  host.permissions[scriptPath(name)] = { owner: 'root:sys', mode: '555' };
}

/** A mount comes after those that it rests on, as on a running host. */
function inMountOrder(mounts: readonly Mount[]): Mount[] {
  const depth = (mount: Mount): number => {
    const below = new Set([mount]);
    for (const each of below) for (const other of mounts) if (restsOn(each, other)) below.add(other);
    return below.size;
  };
  const depths = new Map(mounts.map((mount) => [mount, depth(mount)]));
  return mounts.toSorted((a, b) => sure(depths.get(a)) - sure(depths.get(b)));
}

export function buildHost(value: unknown): Host {
  const spec = checkedSpec(value);
  const host = emptyHost(spec);
  const groups = Object.entries(spec.volumeGroups ?? {});
  const reserved = new Set(groups.map(([, group]) => group.number));
  forAll(groups, ([name, group]) => addGroup(host, name, group, reserved));
  forAll(spec.otherMounts ?? [], (mount, index) => addOtherMount(host, mount, index));
  forAll(Object.entries(spec.services ?? {}), ([name, service]) => addService(host, name, service));
  const mounts = inMountOrder(host.mounts.some(({ dir }) => dir === '/') ? host.mounts : [PLAIN_ROOT, ...host.mounts]);
  const clusterGroups = host.groups.filter((group) => configOf(host, group).cluster).map((group) => group.name);
  const serviceguard =
    spec.serviceguard ?? (clusterGroups.length > 0 || host.disks.some((disk) => disk.lockDisk || disk.lockLun));
  return {
    ...host,
    mounts,
    mountPoints: mounts.map(({ dir }) => dir),
    clusterGroups: serviceguard ? clusterGroups : null,
  };
}
