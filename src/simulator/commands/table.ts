import type { Host } from '../host/state.js';
import { vgcfgbackup, vgcfgrestore } from './backup.js';
import type { Command } from './call.js';
import { chmod, chown, cp, mkdir, mknod, mv, rm, rmdir, tee } from './change-files.js';
import { cmgetconf, cmviewcl } from './cluster.js';
import { crashconf } from './crashconf.js';
import { diskinfo, diskowner, fstyp, ioscan } from './disks.js';
import { vgexport, vgimport } from './export.js';
import { lvcreate, lvextend } from './lvcreate.js';
import { lvdisplay } from './lvdisplay.js';
import { lvremove } from './lvremove.js';
import { fuser, mount, umount } from './mount.js';
import { pvchange, pvcreate, pvremove } from './pvcreate.js';
import { pvdisplay } from './pvdisplay.js';
import { pvmove } from './pvmove.js';
import { cat, cksum, ls, strings } from './read-files.js';
import { lvlnboot, lvmadm, swapinfo, uname } from './system.js';
import { vgchange } from './vgchange.js';
import { vgcreate } from './vgcreate.js';
import { vgdisplay } from './vgdisplay.js';
import { vgextend, vgreduce, vgremove } from './vgextend.js';
import { vgmodify } from './vgmodify.js';
import { vgversion } from './vgversion.js';

/** Only its presence is simulated; whether the daemon runs is a setting of the host. */
const lvmpud: Command = {
  options: '',
  kind: 'read',
  installed: ({ update }) => update >= '2009-09',
  run: () => undefined,
};

const USER_COMMANDS = { cat, chmod, chown, cksum, cp, ls, mkdir, mv, rm, rmdir, strings, tee, uname };
const DISK_COMMANDS = { diskinfo, diskowner, fstyp, ioscan, mknod };
const HOST_COMMANDS = { cmgetconf, cmviewcl, crashconf, fuser, mount, swapinfo, umount };
const LV_COMMANDS = { lvcreate, lvdisplay, lvextend, lvlnboot, lvmadm, lvmpud, lvremove };
const PV_COMMANDS = { pvchange, pvcreate, pvdisplay, pvmove, pvremove };
const BACKUP_COMMANDS = { vgcfgbackup, vgcfgrestore, vgexport, vgimport };
const GROUP_COMMANDS = { vgchange, vgcreate, vgdisplay, vgextend, vgmodify, vgreduce, vgremove, vgversion };
const LVM_COMMANDS = { ...LV_COMMANDS, ...PV_COMMANDS, ...BACKUP_COMMANDS, ...GROUP_COMMANDS };

export const PROGRAMS: ReadonlyMap<string, Command> = new Map(
  Object.entries({ ...USER_COMMANDS, ...DISK_COMMANDS, ...HOST_COMMANDS, ...LVM_COMMANDS }),
);

/** What a fault calls either restore script. */
export const RESTORE_SCRIPT = 'restore-script';

/** The messages of LVM's own commands follow the dialect. */
export const isLvmCommand = (name: string): boolean => name === RESTORE_SCRIPT || Object.hasOwn(LVM_COMMANDS, name);

export function isInstalled(host: Host, command: Command | undefined): boolean {
  return command !== undefined && (command.installed?.(host) ?? true);
}

/** The shell's `command -v`. */
export const lookUp: Command = {
  options: 'v',
  kind: 'read',
  run(call) {
    call.requireForm(['v', '', 1, Infinity]);
    for (const name of call.args) {
      if (isInstalled(call.host, PROGRAMS.get(name)))
        call.print([`/usr/${name in USER_COMMANDS ? 'bin' : 'sbin'}/${name}`]);
      else call.exit = 1;
    }
  },
};
