import { deviceAt } from './devices.js';
import { configOf, isRootGroup, type Host, type Mount } from './state.js';

export const DEFAULT_MOUNT_OPTIONS = 'ioerror=mwdisable,largefiles,delaylog';

export function isInside(path: string, dir: string): boolean {
  return path !== dir && (dir === '/' || path[dir.length] === '/') && path.startsWith(dir);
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
  const gone = host.mounts.filter((mount) => isStopped(mount.device));
  for (const group of stopped) Object.assign(group, { activation: 'inactive', quiesced: null });
  host.mounts = host.mounts.filter((mount) => !gone.some((lost) => lost === mount || isInside(mount.dir, lost.dir)));
  host.exported = host.exported.filter((dir) => host.mounts.some((mount) => mount.dir === dir));
  host.busy = host.busy.filter((device) => !isStopped(device));
  host.bootCount++;
}
