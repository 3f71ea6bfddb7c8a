import { groupNode } from '../host/devices.js';
import { configOf, diskAt, groupNamed, isActive, isAvailable, sure } from '../host/lookup.js';
import { agreedStamp, stampOf } from '../host/metadata.js';
import { blockPath, lvPath, primaryPath, shortName } from '../host/paths.js';
import { busyVolumes } from '../host/mounts.js';
import type { Config, Disk, Group, Host, Lv, Pv } from '../host/state.js';
import { refuse } from './call.js';

export interface Opened {
  readonly group: Group;
  readonly config: Config;
}

export function notInLvmtab(name: string, file: string): string {
  return `Volume group "/dev/${shortName(name)}" does not exist in the "${file}" file.`;
}

export function listedGroup(host: Host, name: string): Group {
  const group =
    groupNamed(host, name) ?? refuse(`${notInLvmtab(name, '/etc/lvmtab')}\n${notInLvmtab(name, '/etc/lvmtab_p')}`);
  if (!groupNode(host, group.name)) refuse(`Cannot open the control file "/dev/${group.name}/group".`);
  return group;
}

export function activeGroup(host: Host, name: string): Opened {
  const group = listedGroup(host, name);
  if (!isActive(group)) refuse('Volume group not activated.');
  return { group, config: configOf(host, group) };
}

/** The metadata that activation would find on the disks. */
export function stampOnDisks(host: Host, group: Group): number {
  return (
    agreedStamp(host, group) ??
    refuse(
      `Couldn't activate volume group "/dev/${group.name}":\n The physical volumes disagree about its configuration.`,
    )
  );
}

/** For the commands that activate an inactive group by themselves. */
export function anyGroup(host: Host, name: string): Opened {
  const group = listedGroup(host, name);
  if (isActive(group)) return { group, config: configOf(host, group) };
  const config = sure(host.metadata[stampOnDisks(host, group)]);
  if (config.cluster) requireNotElsewhere(host, group);
  return { group, config };
}

/** What such a command leaves when it does not deactivate the group again. */
export function leaveActive(host: Host, { group, config }: Opened): void {
  const mode = host.dialect.migrationActivation;
  group.activation = mode === 'standalone' && config.cluster ? 'exclusive' : mode;
  group.stamp = stampOf(host, config);
}

/** A process, a mount or the kernel has the volume open. */
export function isOpen(host: Host, config: Config, lv: Lv): boolean {
  const path = lvPath(config, lv);
  return lv.use !== null || busyVolumes(host).includes(path) || host.mounts.some(({ device }) => device === path);
}

export function requireNotElsewhere(host: Host, group: Group): void {
  if (!host.activeElsewhere.includes(group.id)) return;
  refuse(
    `Couldn't activate volume group "/dev/${group.name}":\n Request on this system conflicts with Activation Mode on remote system.`,
  );
}

/** Without cluster software nothing stops this, and the other host goes on with its own idea of the disks. */
export function noteRewriteUnderOtherHost(host: Host, group: Group): void {
  if (isActive(group) || !host.activeElsewhere.includes(group.id)) return;
  host.damage.push(`/dev/${group.name}: its metadata was rewritten while another host had it active`);
}

/** Refuses a change that the group's activation does not allow. */
export function requireWritable(host: Host, { group, config }: Opened, sharedSince = '2.1'): void {
  const name = `Volume group "/dev/${group.name}"`;
  if (group.activation === 'read-only') refuse(`${name} is activated read-only.`);
  if (group.quiesced) refuse(`${name} is quiesced.`);
  if (group.activation !== 'shared') return;
  if (config.version < sharedSince || host.update < '2009-09') refuse(`${name} is activated in shared mode.`);
  if (group.client) refuse(`${name} is shared: the command must be issued on the server node.`);
  if (!host.lvmpud) refuse(`${name} is shared: lvmpud must be running on all nodes.`);
}

export function writableGroup(host: Host, name: string): Opened {
  const opened = activeGroup(host, name);
  requireWritable(host, opened);
  return opened;
}

export function unavailableDisks(host: Host, { group, config }: Opened): string[] {
  return config.pvs
    .filter((pv) => !isAvailable(host, group, pv))
    .map((pv) => `Physical volume "${primaryPath(group.links, pv)}" is not available.`);
}

export function blockDisk(host: Host, path: string): Disk {
  if (blockPath(path)) refuse(`Physical volume "${path}" is not a block special file.`);
  return diskAt(host, path) ?? refuse(`Couldn't open physical volume "${path}":\n No such file or directory`);
}

export function blockPathOf(raw: string): string {
  return blockPath(raw) ?? refuse(`"${raw}": not a character device.`);
}

export function reachable(disk: Disk, path: string): Disk {
  return disk.unavailable ? refuse(`Couldn't open physical volume "${path}":\n No such device or address`) : disk;
}

export function rawDisk(host: Host, raw: string): Disk {
  return reachable(blockDisk(host, blockPathOf(raw)), raw);
}

/** LVM knows a disk only by the paths that the group was given. */
export function memberAt({ group, config }: Opened, path: string): Pv {
  const link = group.links.find((each) => each.path === path);
  return (
    config.pvs.find((pv) => pv.disk === link?.disk) ??
    refuse(`Physical volume "${path}" does not belong to volume group "/dev/${group.name}".`)
  );
}

export function groupOfPv(host: Host, path: string): Opened & { pv: Pv } {
  const group =
    host.groups.find(({ links }) => links.some((link) => link.path === path)) ??
    refuse(`Couldn't find the volume group to which\n physical volume "${path}" belongs.`);
  const opened = activeGroup(host, group.name);
  return { ...opened, pv: memberAt(opened, path) };
}

export function groupOfLv(host: Host, path: string): Opened & { lv: Lv } {
  const [, group, name] = /^\/dev\/([^/]+)\/([^/]+)$/.exec(path) ?? refuse(`"${path}" is not a logical volume.`);
  const opened = activeGroup(host, sure(group));
  return {
    ...opened,
    lv: opened.config.lvs.find((lv) => lv.name === name) ?? refuse(`"${path}": No such file or directory`),
  };
}
