import { allowedExtents, freshPv } from '../host/geometry.js';
import { configOf, diskNamed, groupHolding, isAvailable, sure } from '../host/lookup.js';
import { writeMetadata } from '../host/metadata.js';
import { pathsOf } from '../host/paths.js';
import { joinPvg, leavePvgs } from '../host/pvg.js';
import type { Config, Group, Host, Pv } from '../host/state.js';
import { canBoot } from '../host/versions.js';
import { vgraKiB, vgraRoom } from '../host/vgra.js';
import { blockDisk, memberAt, reachable, writableGroup, type Opened } from './access.js';
import { autoBackup } from './backup.js';
import { misuse, refuse, type Call, type Command } from './call.js';
import { dropFromLvmtab } from './restore-script.js';

export const MAX_PATHS = 8;

/** The record that a disk would get in the group, with all the extents that fit it. Changes nothing. */
export function newMember(call: Call, config: Config, path: string): Pv {
  const { host } = call;
  const disk = reachable(blockDisk(host, path), path);
  const { label } = disk;
  const cannot = (why: string): never => refuse(`Couldn't install the physical volume "${path}".\n ${why}`);
  if (groupHolding(host, disk)) refuse(`The physical volume "${path}" is already recorded in the "/etc/lvmtab" file.`);
  if (!label) return cannot('It has not been initialised with pvcreate.');
  if (label.kind !== 'free') return cannot('The physical volume already belongs to a volume group.');
  if (disk.badBlocks && !(config.version === '1.0' && call.flags.has('f')))
    cannot('It has alternate blocks allocated.');
  if (label.bootable && !canBoot(config.version)) cannot(`Version ${config.version} takes no bootable disks.`);
  if (config.version === '1.0' && vgraKiB(config) > vgraRoom(config, label.bootable)) {
    cannot('Insufficient space on the volume for the VGRA.');
  }
  if (config.pvs.length >= config.maxPv) cannot('Too many links');
  const pv = freshPv(host, config, disk, label.bootable);
  if (pv.extents < 1) cannot('It is too small to hold an extent.');
  if (allowedExtents(config, pv) < 1) cannot('The volume group has reached its maximum size.');
  return pv;
}

function addDisk(call: Call, group: Group, path: string): void {
  const { host } = call;
  const config = configOf(host, group);
  const pv = newMember(call, config, path);
  const allowed = allowedExtents(config, pv);
  if (pv.extents > allowed) {
    const excess = `"${path}" has ${pv.extents} extents, of which the volume group allows ${allowed}.`;
    const extending = config.pvs.length > 0;
    if (extending && config.version === '1.0' && host.dialect.oversizedDisk === 'refused') refuse(excess);
    call.warn(`Warning: ${excess}`);
    pv.extents = allowed;
  }
  pv.allocatable = call.yesNo('x') ?? true;
  pv.spare = call.yesNo('z') ?? false;
  config.pvs.push(pv);
  writeMetadata(host, group.stamp, [pv]);
}

/** A further path to a member becomes an alternate link. */
export function addPath(call: Call, group: Group, path: string): void {
  const { host } = call;
  const disk = blockDisk(host, path);
  const links = group.links.filter((link) => link.disk === disk.name);
  if (links.some((link) => link.path === path))
    refuse(`The physical volume "${path}" is already recorded in the "/etc/lvmtab" file.`);
  if (links.length >= MAX_PATHS) refuse(`A physical volume can have at most ${MAX_PATHS} paths.`);
  if (links.length === 0) addDisk(call, group, path);
  else reachable(disk, path);
  group.links.push({ disk: disk.name, path });
  const pvg = call.flags.get('g');
  if (pvg) joinPvg(host, group.name, pvg, path);
}

export const vgextend: Command = {
  options: 'fA:g:x:z:',
  kind: 'change',
  run(call) {
    call.requireForm(['', 'fAgxz', 2, Infinity]);
    const [name = '', ...paths] = call.args;
    const backUp = autoBackup(call);
    const { group, config } = writableGroup(call.host, name);
    if (call.yesNo('z') && config.version !== '1.0') misuse('Spares are for volume group version 1.0 only.');
    const added = paths.filter((path) => call.attempt(() => addPath(call, group, path)));
    if (added.length === 0) return;
    call.say(`Volume group "${name}" has been successfully extended.`);
    backUp(group);
  },
};

function release(host: Host, pv: Pv): void {
  diskNamed(host, pv.disk).label = host.dialect.vgreduceClearsLabel ? null : { kind: 'free', bootable: pv.bootable };
}

function requireRemovable(host: Host, group: Group, pv: Pv, path: string): void {
  const cannot = (why: string): never => refuse(`Physical volume "${path}" could not be removed since ${why}.`);
  if (!isAvailable(host, group, pv)) cannot('it is\n either missing or not attached');
  if (pv.runs.length > 0) cannot('some of its\n physical extents are still in use');
  if (diskNamed(host, pv.disk).lockDisk) cannot('it holds the cluster lock');
}

/** A disk leaves with its last path. */
function removePath(host: Host, opened: Opened, path: string): void {
  const { group, config } = opened;
  const pv = memberAt(opened, path);
  if (pathsOf(group.links, pv).length === 1) {
    requireRemovable(host, group, pv, path);
    if (config.pvs.length === 1) refuse('The last physical volume can only be removed with vgremove.');
    config.pvs = config.pvs.filter((other) => other !== pv);
    release(host, pv);
  }
  group.links = group.links.filter((link) => link.path !== path);
  leavePvgs(host, group.name, path);
}

export const vgreduce: Command = {
  options: 'A:',
  kind: 'change',
  run(call) {
    call.requireForm(['', 'A', 2, Infinity]);
    const [name = '', ...paths] = call.args;
    const backUp = autoBackup(call);
    const opened = writableGroup(call.host, name);
    const removed = paths.filter((path) => call.attempt(() => removePath(call.host, opened, path)));
    if (removed.length === 0) return;
    call.say(`Volume group "${name}" has been successfully reduced.`);
    backUp(opened.group);
  },
};

/** It leaves /dev/VG and its group file behind. */
export const vgremove: Command = {
  options: '',
  kind: 'change',
  run(call) {
    call.requireForm(['', '', 1, 1]);
    const { host } = call;
    const name = sure(call.args[0]);
    const { group, config } = writableGroup(host, name);
    if (group.activation === 'shared') refuse(`Volume group "${name}" is activated in shared mode.`);
    if (config.lvs.length > 0) refuse(`Volume group "${name}" still contains some logical volume.`);
    if (config.pvs.length > 1) refuse(`Volume group "${name}" still contains more than one physical volume.`);
    const pv = sure(config.pvs[0]);
    requireRemovable(host, group, pv, sure(group.links[0]).path);
    release(host, pv);
    dropFromLvmtab(host, group.name);
    leavePvgs(host, group.name);
    call.say(`Volume group "${name}" has been successfully removed.`);
  },
};
