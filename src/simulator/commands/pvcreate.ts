import { overwrite } from '../host/data.js';
import { groupHolding, isAvailable, sure } from '../host/lookup.js';
import { primaryPath } from '../host/paths.js';
import type { Disk, Host } from '../host/state.js';
import { BOOT_DATA_START } from '../host/vgra.js';
import { groupOfPv, rawDisk, requireWritable } from './access.js';
import { autoBackup } from './backup.js';
import { refuse, type Command } from './call.js';

const LABEL_KIB = 128;

function unlistedDisk(host: Host, raw: string): Disk {
  const disk = rawDisk(host, raw);
  if (groupHolding(host, disk)) refuse(`The physical volume "${raw}" is already recorded in the "/etc/lvmtab" file.`);
  return disk;
}

/** Nothing says that pvcreate notices these, so it destroys them. */
function overwriteHead(host: Host, disk: Disk, kib: number): void {
  const victim =
    (disk.label?.kind === 'foreign' && "another host's volume group") ||
    (disk.lockLun && 'the cluster lock') ||
    (disk.busy && "a running process's data") ||
    (disk.owner && `${disk.owner} data`);
  if (victim) host.damage.push(`${disk.name}: ${victim} was overwritten`);
  disk.owner = null;
  overwrite(disk, 0, kib);
  for (const partition of host.disks.filter(({ parent }) => parent === disk.name)) {
    partition.label = null;
    overwrite(partition, 0, Infinity);
  }
}

const FILE_SYSTEM_QUESTION = 'The physical volume has a file system on it.\nWould you like to proceed (y/n) : ';

export const pvcreate: Command = {
  options: 'fB',
  kind: 'change',
  run(call) {
    call.requireForm(['', 'fB', 1, 1]);
    const { host, flags } = call;
    const raw = sure(call.args[0]);
    const disk = unlistedDisk(host, raw);
    if (flags.has('f')) disk.badBlocks = false;
    else if (disk.label && disk.label.kind !== 'free') refuse('The physical volume already belongs to a volume group');
    else if ((disk.owner === 'vxfs' || disk.owner === 'hfs') && !call.confirm(FILE_SYSTEM_QUESTION)) {
      refuse('The physical volume has a file system on it.');
    }
    overwriteHead(host, disk, flags.has('B') ? BOOT_DATA_START : LABEL_KIB);
    disk.label = { kind: 'free', bootable: flags.has('B') };
    call.say(`Physical volume "${raw}" has been successfully created.`);
  },
};

export const pvremove: Command = {
  options: '',
  kind: 'change',
  run(call) {
    call.requireForm(['', '', 1, 1]);
    const raw = sure(call.args[0]);
    const disk = unlistedDisk(call.host, raw);
    if (!disk.label) refuse(`"${raw}" is not a physical volume.`);
    overwriteHead(call.host, disk, LABEL_KIB);
    disk.label = null;
    call.say(`The physical volume associated with "${raw}" has been removed.`);
  },
};

export const pvchange: Command = {
  options: 'A:x:z:',
  kind: 'change',
  run(call) {
    call.requireForm(['x', 'A', 1, 1], ['z', 'A', 1, 1]);
    const { host } = call;
    const path = sure(call.args[0]);
    const [allocatable, spare, backUp] = [call.yesNo('x'), call.yesNo('z'), autoBackup(call)];
    const { group, config, pv } = groupOfPv(host, path);
    requireWritable(host, { group, config });
    if (!isAvailable(host, group, pv)) refuse(`Physical volume "${path}" is not available.`);
    if (spare !== undefined && config.version !== '1.0') refuse('Spares are for volume group version 1.0 only.');
    if (spare && pv.runs.length > 0) refuse(`Physical volume "${path}" has extents in use and cannot be a spare.`);
    const primary = primaryPath(group.links, pv);
    if (path !== primary)
      call.say(
        `Device file path "${path}" is an alternate path\nto the Physical Volume. Using Primary Link "${primary}".`,
      );
    Object.assign(pv, { allocatable: allocatable ?? pv.allocatable, spare: spare ?? pv.spare });
    call.say(`Physical volume "${primary}" has been successfully changed.`);
    backUp(group);
  },
};
