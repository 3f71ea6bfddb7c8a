import { isDeepStrictEqual } from 'node:util';
import { groupNode, numberOf } from '../host/devices.js';
import { absolute, readFile, writeFile } from '../host/files.js';
import { configOf, groupHolding, groupNamed, isActive, isAvailable, sure } from '../host/lookup.js';
import { agreedStamp, stampOf, writeMetadata } from '../host/metadata.js';
import { primaryPath, rawPath, shortName } from '../host/paths.js';
import type { Config, Group, Host, Link, Pv } from '../host/state.js';
import { activeGroup, blockDisk, blockPathOf, notInLvmtab, rawDisk, unavailableDisks } from './access.js';
import { outOfSpace, refuse, type Call, type Command } from './call.js';

const HEADING = 'LVM configuration backup, format 1\n';

export interface Backup {
  readonly config: Config;
  readonly links: readonly Link[];
  /** The group's number, which a restore script imports it under. */
  readonly number: number;
}

export function defaultBackupPath(name: string): string {
  return `/etc/lvmconf/${shortName(name)}.conf`;
}

export function backupOf(host: Host, group: Group, config = configOf(host, group)): Backup {
  return { config, links: group.links, number: numberOf(sure(groupNode(host, group.name))) };
}

export function saveFile(host: Host, path: string, text: string): void {
  if (!writeFile(host, path, text)) outOfSpace(path);
}

export function saveBackup(host: Host, path: string, backup: Backup): void {
  saveFile(host, path, `${HEADING}${JSON.stringify(backup)}\n`);
}

export function loadFile(host: Host, path: string): string {
  return readFile(host, path) ?? refuse(`Cannot open "${path}": No such file or directory`);
}

function parseBackup(text: string): Backup | null {
  try {
    return JSON.parse(text.startsWith(HEADING) ? text.slice(HEADING.length) : '') as Backup;
  } catch {
    return null;
  }
}

export function loadBackup(host: Host, path: string): Backup {
  return parseBackup(loadFile(host, path)) ?? refuse(`"${path}" is not a volume group configuration file.`);
}

/** The cluster marks do not count: `vgchange -c` saves no backup, and they say nothing of where the data lies. */
export function staleBackups(host: Host): string[] {
  const unmarked = (config: Config): Config => ({ ...config, cluster: false, shareable: false });
  return host.groups.flatMap((group) => {
    const path = defaultBackupPath(group.name);
    const saved = parseBackup(readFile(host, path) ?? '')?.config;
    const onDisks = host.metadata[agreedStamp(host, group) ?? -1];
    if (!saved) return [`${path}: it is missing, or is no backup`];
    if (!onDisks) return [`${path}: the disks of /dev/${group.name} hold mixed metadata`];
    return isDeepStrictEqual(unmarked(saved), unmarked(onDisks)) ? [] : [`${path}: it differs from the disks`];
  });
}

export function backUp(call: Call, backup: Backup, path = defaultBackupPath(backup.config.name)): void {
  saveBackup(call.host, path, backup);
  call.say(`Volume Group configuration for /dev/${backup.config.name} has been saved in ${path}`);
}

/** Reads `-A` now, so that a bad value stops the command, and returns what follows its change. */
export function autoBackup(call: Call): (group: Group) => void {
  const wanted = call.yesNo('A') ?? true;
  return (group) => {
    if (!wanted) return;
    const { host } = call;
    if (!host.diskFull) return backUp(call, backupOf(host, group));
    call.warn(`Warning: the configuration of "/dev/${group.name}" could not be saved: No space left on device`);
    call.exit ||= host.dialect.failedBackupExit;
  };
}

/** The disk's record in a backup, by any of its raw paths. */
export function recordOf(host: Host, backup: Backup, raw: string): Pv {
  const { name } = blockDisk(host, blockPathOf(raw));
  return (
    backup.config.pvs.find((pv) => pv.disk === name) ??
    refuse(`Physical volume "${raw}" is not in the configuration file.`)
  );
}

/** Refuses disks that a restore cannot write to. Nothing checks that the backup still suits their data. */
export function requireRestorable(host: Host, backup: Backup, pvs: readonly Pv[]): void {
  for (const pv of pvs) {
    const raw = rawPath(primaryPath(backup.links, pv));
    if (rawDisk(host, raw).sizeKiB < pv.sizeKiB) refuse(`Physical volume "${raw}" is smaller than its record.`);
  }
}

export function restoreDisks(call: Call, backup: Backup, pvs: readonly Pv[]): void {
  writeMetadata(call.host, stampOf(call.host, backup.config), pvs);
  for (const pv of pvs) {
    call.say(`Volume Group configuration has been restored to ${rawPath(primaryPath(backup.links, pv))}`);
  }
}

export const vgcfgbackup: Command = {
  options: 'f:u',
  kind: 'change',
  run(call) {
    call.requireForm(['', 'fu', 1, 1]);
    const { host, flags, args } = call;
    const opened = activeGroup(host, sure(args[0]));
    const path = absolute(flags.get('f') ?? defaultBackupPath(opened.group.name), call.cwd);
    if (flags.has('u')) loadBackup(host, path);
    else if (unavailableDisks(host, opened).length > 0)
      refuse('All PVs must be present to backup Volume Group configuration.');
    backUp(call, backupOf(host, opened.group), path);
  },
};

function listBackup(call: Call, path: string, { config, links }: Backup): void {
  const verbose = call.flags.has('v');
  call.print([
    `Volume Group Configuration information in "${path}"`,
    `VG Name /dev/${config.name}`,
    ...(verbose ? [`max_pv ${config.maxPv} max_pe ${config.maxPe} max_lv ${config.maxLv}`] : []),
    ` ---- Physical volumes : ${config.pvs.length} ----`,
    ...config.pvs.map((pv) => {
      const details = verbose ? ` ${pv.sizeKiB} ${pv.dataStart} ${pv.key}` : '';
      return `   ${rawPath(primaryPath(links, pv))} (${pv.bootable ? 'Bootable' : 'Non-bootable'})${details}`;
    }),
  ]);
}

export const vgcfgrestore: Command = {
  options: 'n:f:lvRF',
  kind: ({ flags }) => (flags.has('l') ? 'read' : 'change'),
  run(call) {
    call.requireForm(['nl', 'v', 0, 0], ['fl', 'v', 0, 0], ['n', 'RF', 1, 1], ['f', 'RF', 1, 1]);
    const { host, flags, args } = call;
    const path = absolute(flags.get('f') ?? defaultBackupPath(flags.get('n') ?? ''), call.cwd);
    const backup = loadBackup(host, path);
    if (flags.has('l')) return listBackup(call, path, backup);
    const raw = sure(args[0]);
    const pv = recordOf(host, backup, raw);
    requireRestorable(host, backup, [pv]);
    const holder = groupHolding(host, rawDisk(host, raw));
    if (holder?.activation === 'shared') refuse('Cannot restore a volume group that is activated in shared mode.');
    if (holder && isActive(holder) && isAvailable(host, holder, pv) && !flags.has('R')) {
      refuse(`Cannot restore physical volume "${raw}":\n Detach it or deactivate the volume group first.`);
    }
    if (!groupNamed(host, backup.config.name)) call.warn(notInLvmtab(backup.config.name, '/etc/lvmtab'));
    restoreDisks(call, backup, [pv]);
  },
};
