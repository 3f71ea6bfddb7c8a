import { posix } from 'node:path';
import { deviceDirectory, groupNumber, makeDevices } from '../host/devices.js';
import { absolute, readFile } from '../host/files.js';
import { configOf, groupNamed, inactiveGroup, isActive, sure } from '../host/lookup.js';
import { stampOf, writeMetadataPartly } from '../host/metadata.js';
import { leavePvgs } from '../host/pvg.js';
import type { Config, Group, Host, Pv } from '../host/state.js';
import { notInLvmtab } from './access.js';
import { loadBackup, loadFile, requireRestorable, restoreDisks, type Backup } from './backup.js';
import { misuse, refuse, type Call, type Command } from './call.js';

export function restoreScriptText(writer: 'vgversion' | 'vgmodify', group: string): string {
  return `#!/sbin/sh\n# Written by ${writer} for ${group}\n`;
}

export function migrationDirectory(group: string): string {
  return `/etc/lvmconf/vgversion_${group}`;
}

/** The command that a file stands for, if it is one of the two restore scripts. */
export function restoreScriptAt(host: Host, path: string): Command | undefined {
  const [, writer, group] = /^#!\/sbin\/sh\n# Written by (\w+) for (\S+)\n$/.exec(readFile(host, path) ?? '') ?? [];
  if (group === undefined) return undefined;
  const run = (call: Call): void => {
    call.requireForm(['', '', 1, 1]);
    const file = sure(call.args[0]);
    if (writer === 'vgmodify' && !file.startsWith('/')) misuse('Usage: give the full path of a configuration file.');
    const backup = loadBackup(host, absolute(file, call.cwd ?? posix.dirname(path)));
    if (backup.config.name !== group) refuse(`"${file}" is not a configuration of volume group "/dev/${group}".`);
    if (writer === 'vgmodify') restoreLimits(call, backup, backup.config.pvs);
    else restoreVersion(call, backup);
  };
  return { options: '', kind: 'change', run };
}

function geometryOf({ maxPv, maxPe, maxLv, pvs }: Config): string {
  return JSON.stringify([maxPv, maxPe, maxLv, pvs.map((pv) => [pv.disk, pv.dataStart, pv.extents, pv.bootable])]);
}

/** vgmodify's recovery, by its script or by -R. */
export function restoreLimits(call: Call, backup: Backup, pvs: readonly Pv[]): void {
  const { host } = call;
  const group = groupNamed(host, backup.config.name) ?? refuse(notInLvmtab(backup.config.name, '/etc/lvmtab'));
  if (backup.config.version !== '1.0' || configOf(host, group).version !== '1.0')
    refuse('Only version 1.0 can be restored this way.');
  if (group.activation === 'shared') refuse(`Volume group "/dev/${group.name}" is activated in shared mode.`);
  if (isActive(group) && geometryOf(backup.config) !== geometryOf(configOf(host, group))) {
    refuse('An activated volume group needs the configuration that it had before vgmodify was run.');
  }
  requireRestorable(host, backup, pvs);
  if (call.killed) writeMetadataPartly(host, stampOf(host, backup.config), pvs);
  else restoreDisks(call, backup, pvs);
}

export function dropFromLvmtab(host: Host, name: string): void {
  host.groups = host.groups.filter((group) => group.name !== name);
}

/** The end of a migration, or of its undoing: fresh device files, and an inactive group in its lvmtab file. */
export function importMigrated(host: Host, backup: Backup, earlier = deviceDirectory(host, backup.config.name)): Group {
  const { config, links, number } = backup;
  makeDevices(host, config, number, host.dialect.deviceOwners === 'kept' ? earlier : undefined);
  if (host.dialect.pvgAfterMigration === 'lost') leavePvgs(host, config.name);
  const group = inactiveGroup(config, stampOf(host, config), links);
  host.groups.push(group);
  return group;
}

function restoreVersion(call: Call, backup: Backup): void {
  const { host } = call;
  const { name, version, pvs } = backup.config;
  const listed = groupNamed(host, name);
  if (listed && isActive(listed)) refuse(`Volume group "/dev/${name}" must be deactivated.`);
  for (const file of [`${name}_disks`, `mapfile_${name}_${version}`])
    loadFile(host, `${migrationDirectory(name)}/${file}`);
  requireRestorable(host, backup, pvs);
  const number = groupNumber(host, name, version, backup.number) ?? refuse('No volume group number is free.');
  if (call.killed) return writeMetadataPartly(host, stampOf(host, backup.config), pvs.toReversed());
  if (!listed) call.warn(notInLvmtab(name, '/etc/lvmtab'));
  restoreDisks(call, backup, pvs.toReversed());
  if (listed) call.say('The Volume Group already exists in lvmtab/lvmtab_p\nExporting the Volume group');
  dropFromLvmtab(host, name);
  importMigrated(host, { ...backup, number });
  call.say(`Volume group "/dev/${name}" has been successfully created.`);
}
