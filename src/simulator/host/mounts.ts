import { deviceAt } from './devices.js';
import { configOf, isRootGroup } from './lookup.js';
import type { Host, Mount } from './state.js';

export const DEFAULT_MOUNT_OPTIONS = 'ioerror=mwdisable,largefiles,delaylog';

export function isInside(path: string, dir: string): boolean {
  return path !== dir && (dir === '/' || path[dir.length] === '/') && path.startsWith(dir);
}

/** Whether `mount` cannot outlast `other`: it lies inside it, or is a loopback of one of its directories. */
export function restsOn(mount: Mount, other: Mount): boolean {
  const loopsBack = mount.type === 'lofs' && (mount.device === other.dir || isInside(mount.device, other.dir));
  return mount !== other && (loopsBack || isInside(mount.dir, other.dir));
}

/** The block paths of the volumes that a process or a service has open. */
export function busyVolumes(host: Host): string[] {
  return [...host.busy, ...host.services.flatMap(({ running, uses }) => (running ? uses : []))];
}

/** The type of a mount whose source is no logical volume. */
export function typeOfSource(source: string): string {
  if (source.startsWith('/dev/')) return 'vxfs';
  return source.startsWith('/') ? 'lofs' : 'nfs';
}

/** A mount's options as the kernel lists them, with the device number last. */
export function listedOptions(host: Host, mount: Mount): string {
  const node = deviceAt(host, mount.device);
  const number = node && 'major' in node ? node.major * 2 ** 24 + node.minor : 0x4000001 + host.mounts.indexOf(mount);
  return `${mount.options},dev=${number.toString(16)}`;
}

/** Only the root group comes back by itself; processes and NFS shares elsewhere are gone. */
export function reboot(host: Host): void {
  const stopped = host.groups.filter((group) => !isRootGroup(configOf(host, group)));
  const isStopped = (device: string): boolean => stopped.some((group) => isInside(device, `/dev/${group.name}`));
  const gone = new Set(host.mounts.filter((mount) => isStopped(mount.device)));
  for (const lost of gone) for (const mount of host.mounts) if (restsOn(mount, lost)) gone.add(mount);
  for (const group of stopped) Object.assign(group, { activation: 'inactive', quiesced: null });
  host.mounts = host.mounts.filter((mount) => !gone.has(mount));
  host.exported = host.exported.filter((dir) => host.mounts.some((mount) => mount.dir === dir));
  host.busy = host.busy.filter((device) => !isStopped(device));
  for (const service of host.services) service.running &&= !service.uses.some(isStopped);
  host.bootCount++;
}
