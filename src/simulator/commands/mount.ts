import { deviceAt } from '../host/devices.js';
import { absolute, exists, NOW } from '../host/files.js';
import { sure } from '../host/lookup.js';
import { busyVolumes, DEFAULT_MOUNT_OPTIONS, isInside, listedOptions, restsOn, typeOfSource } from '../host/mounts.js';
import type { Host, Mount } from '../host/state.js';
import { groupOfLv } from './access.js';
import { misuse, refuse, type Call, type Command } from './call.js';
import { diskByAnyPath } from './disks.js';

const BUSY_PID = 4721;

function mountAt(host: Host, dir: string): Mount | undefined {
  return host.mounts.find((mount) => mount.dir === dir);
}

/** A mount by its directory or else by its source, since one mount's directory can be a loopback's source. */
function mountNamed(host: Host, path: string): Mount | undefined {
  return mountAt(host, path) ?? host.mounts.find(({ device }) => device === path);
}

/** The type of the file system on a logical volume, if it may be mounted now. */
function mountableType(host: Host, device: string, options: string): string {
  const { group, lv } = groupOfLv(host, device);
  if (!deviceAt(host, device)) refuse(`${device}: No such file or directory`);
  if (group.activation === 'read-only' && !options.split(',').includes('ro')) refuse(`${device} is write protected`);
  return lv.fileSystem ?? refuse(`${device} holds no file system`);
}

function mountOne(call: Call): void {
  const { host, flags } = call;
  const [device, dir] = [sure(call.args[0]), absolute(sure(call.args[1]), call.cwd)];
  const options = flags.get('o') ?? (typeOfSource(device) === 'lofs' ? 'defaults' : DEFAULT_MOUNT_OPTIONS);
  const type = device.startsWith('/dev/')
    ? mountableType(host, device, options)
    : (flags.get('F') ?? typeOfSource(device));
  if ((flags.get('F') ?? type) !== type) refuse(`${device} is not a ${flags.get('F')} file system`);
  if (/(?:^|,)dev=/.test(options)) refuse('illegal -o suboption -- dev');
  if (host.mounts.some((each) => each.dir === dir || (each.device === device && device.startsWith('/dev/')))) {
    refuse(`${device} is already mounted, ${dir} is busy,\n\tor allowable number of mount points exceeded`);
  }
  for (const path of type === 'lofs' ? [device, dir] : [dir]) {
    if (host.mountPoints.some((outer) => isInside(path, outer) && !mountAt(host, outer)))
      refuse(`${path}: No such file or directory`);
  }
  host.mounts.push({ dir, device, type, options });
}

export const mount: Command = {
  options: 'F:o:',
  kind: ({ args }) => (args.length > 0 ? 'change' : 'read'),
  run(call) {
    call.requireForm(['', '', 0, 0], ['', 'Fo', 2, 2]);
    const { host } = call;
    if (call.args.length > 0) mountOne(call);
    else
      call.print(
        host.mounts.map((each) => `${each.dir} on ${each.device} ${listedOptions(host, each)} on ${NOW.long}`),
      );
  },
};

/** VxFS unmounts a file system with `mntlock=ID` only for whoever names that ID. */
function requireUnlocked({ flags }: Call, { dir, options }: Mount): void {
  const asked = flags.get('o');
  const key = asked === undefined ? asked : (/^mntunlock=([^,]+)$/.exec(asked)?.[1] ?? misuse('illegal -o suboption'));
  const lock = /(?:^|,)mntlock=([^,]*)/.exec(options)?.[1];
  if (lock !== key)
    refuse(`cannot unmount ${dir} : ${lock === undefined ? 'it is not locked' : `it is locked by ${lock}`}`);
}

export const umount: Command = {
  options: 'o:',
  kind: 'change',
  run(call) {
    call.requireForm(['', 'o', 1, 1]);
    const { host } = call;
    const path = absolute(sure(call.args[0]), call.cwd);
    const found = mountNamed(host, path) ?? refuse(`cannot find ${path} in /etc/mnttab`);
    requireUnlocked(call, found);
    const held = host.mounts.some((other) => restsOn(other, found));
    if (held || found.dir === '/' || busyVolumes(host).includes(found.device) || host.exported.includes(found.dir)) {
      refuse(`cannot unmount ${found.device} : Device busy`);
    }
    host.mounts = host.mounts.filter((each) => each !== found);
  },
};

/** A busy volume is held through its file system when it is mounted, and through its raw device when not. */
function isHeld(host: Host, path: string): boolean {
  const mounted = mountNamed(host, path);
  if (mounted) return mounted.dir === '/' || busyVolumes(host).includes(mounted.device);
  const openRaw = busyVolumes(host).filter((device) => !host.mounts.some((each) => each.device === device));
  return (
    openRaw.some((device) => device.replace(/[^/]+$/, 'r$&') === path) || (diskByAnyPath(host, path)?.busy ?? false)
  );
}

export const fuser: Command = {
  options: 'cfu',
  kind: 'read',
  run(call) {
    call.requireForm(['', 'cu', 1, Infinity], ['', 'fu', 1, Infinity]);
    const { host, flags } = call;
    let anyHeld = false;
    for (const path of call.args) {
      call.attempt(() => {
        if (!exists(host, path) && !mountAt(host, path)) refuse(`could not obtain file system ID for file ${path}`);
        if (flags.has('c') && !mountAt(host, path)) refuse(`${path} is not a mount point`);
        const held = isHeld(host, path);
        anyHeld ||= held;
        // Process ids go to standard output, and all else to standard error.
        if (held) call.write(String(BUSY_PID).padStart(9));
        call.writeError(`${path}: ${held ? `o${flags.has('u') ? '(oracle)' : ''}` : ''}\n`);
      });
    }
    if (!anyHeld) call.exit ||= host.dialect.idleFuserExit;
  },
};
