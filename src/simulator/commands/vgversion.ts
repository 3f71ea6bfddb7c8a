import type { Version } from '../../model/desired.js';
import { deviceDirectory, groupNumber, removeDevices } from '../host/devices.js';
import { exists } from '../host/files.js';
import * as geometry from '../host/geometry.js';
import { diskNamed, isActive, sure } from '../host/lookup.js';
import { stampOf, writeMetadataPartly } from '../host/metadata.js';
import { lvPath, primaryPath } from '../host/paths.js';
import { usedFrom, usedUpTo } from '../host/runs.js';
import type { Config, Group, Host } from '../host/state.js';
import { largestMaxSize, LIMITS, supportedVersions, UNSHARE_UNITS, versionLimits } from '../host/versions.js';
import { anyGroup, leaveActive, noteRewriteUnderOtherHost, unavailableDisks, type Opened } from './access.js';
import { backUp, backupOf, restoreDisks, saveBackup, saveFile, type Backup } from './backup.js';
import { misuse, refuse, refuseOnAny, type Call, type Command } from './call.js';
import { mapfileText } from './export.js';
import { dropFromLvmtab, importMigrated, migrationDirectory, restoreScriptText } from './restore-script.js';

const DEFAULT_KILL_STAGE = 5;

/** Reads `-U`, which only version 2.2 takes. */
export function unshareUnit(call: Call, version: Version, extentMiB: number): number {
  const unit = call.choice('U', UNSHARE_UNITS);
  if (version !== '2.2') return unit === undefined ? 0 : misuse('-U is for volume group version 2.2 only.');
  if ((unit ?? 0) > extentMiB * 1024) misuse('The unshare unit cannot be larger than the extent size.');
  return unit ?? 1024;
}

function migratedMaxSize(host: Host, old: Config): number {
  if (old.version !== '1.0') return old.maxSizeMiB;
  const extents = { product: geometry.maxExtents(old), disks: geometry.totalExtents(old), largest: Infinity }[
    host.dialect.migratedMaxSize
  ];
  return Math.min(extents * old.extentMiB, largestMaxSize(old.extentMiB));
}

/** The new metadata takes the room beyond the last extent, LUN growth included, and then extents from the end. */
function migrated(host: Host, old: Config, version: Version, unshareKiB: number): Config {
  const maxSizeMiB = migratedMaxSize(host, old);
  const config = { ...structuredClone(old), ...versionLimits(version, old.extentMiB), version, unshareKiB, maxSizeMiB };
  for (const lv of config.lvs) lv.badBlock = 'NONE';
  for (const pv of config.pvs) {
    const grows = geometry.tailKiB(host, config) > geometry.tailKiB(host, old, pv.laidOutFor);
    pv.laidOutFor = maxSizeMiB;
    if (!grows) continue;
    const lun = geometry.addressableKiB(config, diskNamed(host, pv.disk).sizeKiB);
    pv.sizeKiB = Math.max(pv.sizeKiB, Math.min(lun, geometry.dataEnd(config, pv) + geometry.tailKiB(host, config)));
    pv.extents = Math.min(pv.extents, geometry.fittingExtents(host, config, pv));
  }
  return config;
}

function diskObstacles(host: Host, { links }: Group, next: Config): string[] {
  return next.pvs.flatMap((pv) => {
    const disk = diskNamed(host, pv.disk);
    const needed = Math.max(usedUpTo(pv), 1);
    const shortMiB = Math.ceil(
      (pv.dataStart + needed * geometry.extentKiB(next) + geometry.tailKiB(host, next) - pv.sizeKiB) / 1024,
    );
    return [
      disk.lockDisk && 'is a cluster lock disk. Remove the cluster lock.',
      disk.badBlocks && 'has entries in its bad block directory. Replace it.',
      pv.spare && 'is a spare. Use pvchange -z n.',
      pv.bootable && 'is bootable. Make it non-bootable, or remove it.',
      pv.key >= next.maxPv && `has key ${pv.key}, beyond the limit of version ${next.version}.`,
      pv.extents < needed &&
        `lacks space for the metadata.\n Free ${usedFrom(pv, pv.extents)} extents at its end, or increase its size by ${shortMiB} MB.`,
    ].flatMap((reason) => (reason ? [`Physical volume "${primaryPath(links, pv)}" ${reason}`] : []));
  });
}

function volumeObstacles(old: Config, next: Config): string[] {
  return next.lvs.flatMap((lv) =>
    [
      lv.use && (old.version === '1.0' || lv.use !== 'swap') && `is used for ${lv.use}, which cannot be migrated.`,
      lv.snapshotOf && `is a snapshot, which version ${next.version} does not support. Remove it.`,
      lv.number > next.maxLv && `has number ${lv.number}, beyond the limit of version ${next.version}.`,
    ].flatMap((reason) => (reason ? [`Logical volume "${lvPath(next, lv)}" ${reason}`] : [])),
  );
}

function groupObstacles(host: Host, old: Backup, next: Config, review: boolean): string[] {
  const directory = migrationDirectory(next.name);
  return [
    next.cluster && !(review && host.dialect.clusterReview === 'works') && 'is cluster aware. Use vgchange -c n.',
    next.pvs.length > next.maxPv && `has more physical volumes than version ${next.version} supports.`,
    old.number >= LIMITS[next.version].groups &&
      `has number ${old.number}, beyond the limit of version ${next.version}.`,
    host.dialect.migrationDirectory === 'refused' &&
      exists(host, directory) &&
      `has been migrated before: "${directory}" exists.`,
  ].flatMap((reason) => (reason ? [`Volume group "/dev/${next.name}" ${reason}`] : []));
}

function saveConfiguration(host: Host, backup: Backup): string {
  const { name, version } = backup.config;
  const path = `${migrationDirectory(name)}/${name}_${version}.conf`;
  saveBackup(host, path, backup);
  saveFile(host, `${migrationDirectory(name)}/mapfile_${name}_${version}`, mapfileText(backup.config));
  return path;
}

/** Yields after each of the six stages, so that a fault can stop it there. */
function* stages(call: Call, group: Group, old: Backup, next: Backup): Generator<number> {
  const { host } = call;
  const { name } = group;
  const [directory, devices] = [migrationDirectory(name), deviceDirectory(host, name)];
  saveConfiguration(host, old);
  leaveActive(host, { group, config: old.config });
  yield 1;
  group.activation = 'inactive';
  const path = saveConfiguration(host, next);
  saveFile(host, `${directory}/${name}_disks`, group.links.map((link) => `${link.path}\n`).join(''));
  saveFile(host, `${directory}/vgversion_${name}_restore`, restoreScriptText('vgversion', name));
  call.say(`New Volume Group configuration for "/dev/${name}" has been saved in\n"${path}"`);
  yield 2;
  dropFromLvmtab(host, name);
  call.say(`Removing the Volume Group /dev/${name} from /etc/lvmtab${old.config.version === '1.0' ? '' : '_p'}`);
  yield 3;
  removeDevices(host, name);
  yield 4;
  noteRewriteUnderOtherHost(host, group);
  call.say(`Applying the configuration to all Physical Volumes from\n"${path}"`);
  writeMetadataPartly(host, stampOf(host, next.config), next.config.pvs.toReversed());
  yield 5;
  restoreDisks(call, next, next.config.pvs.toReversed());
  yield 6;
  const imported = importMigrated(host, next, devices);
  if (host.dialect.activeAfterMigration) leaveActive(host, { group: imported, config: next.config });
  if (host.dialect.migrationRefreshesBackup) backUp(call, next);
  call.say(`Volume Group version has been successfully changed to ${next.config.version}`);
}

function describe(call: Call, { group, config }: Opened, next: Config): void {
  if (next.cluster) call.warn(`Warning: use vgchange -c n on "/dev/${group.name}" before the migration.`);
  for (const lv of config.lvs.filter(({ badBlock }) => badBlock !== 'NONE')) {
    call.warn(`Warning: the bad block relocation policy of "${lvPath(config, lv)}" becomes NONE.`);
  }
  for (const pv of call.flags.has('v') ? next.pvs : []) {
    call.say(`Physical volume "${primaryPath(group.links, pv)}" will have ${pv.extents} extents.`);
  }
}

function run(call: Call): void {
  call.requireForm(['V', 'rvU', 1, 1]);
  const { host } = call;
  const review = call.flags.has('r');
  const version = sure(call.choice('V', supportedVersions(host)));
  if (version === '1.0') misuse('A volume group cannot be migrated to version 1.0.');
  const opened = anyGroup(host, sure(call.args[0]));
  const { group, config } = opened;
  if (config.version === version) refuse(`Volume group "/dev/${group.name}" is already of version ${version}.`);
  if (isActive(group) && !review) refuse(`Volume group "/dev/${group.name}" must be deactivated for the migration.`);
  const old = backupOf(host, group, config);
  const next = migrated(host, config, version, unshareUnit(call, version, config.extentMiB));
  if (!isActive(group) && review && host.dialect.activeAfterReview) leaveActive(host, opened);
  refuseOnAny([
    ...groupObstacles(host, old, next, review),
    ...unavailableDisks(host, opened),
    ...diskObstacles(host, group, next),
    ...volumeObstacles(config, next),
  ]);
  const number = groupNumber(host, group.name, version, old.number) ?? refuse('No volume group number is free.');
  describe(call, opened, next);
  if (review)
    return call.say(
      `Volume group "/dev/${group.name}" can be migrated to version ${version}.\nReview complete. Volume group not modified`,
    );
  const lastStage = call.killed && (call.killed.stage ?? DEFAULT_KILL_STAGE);
  for (const stage of stages(call, group, old, { ...old, config: next, number })) if (stage === lastStage) break;
}

export const vgversion: Command = {
  options: 'rvU:V:',
  kind: ({ flags }) => (flags.has('r') ? 'review' : 'change'),
  installed: (host) => host.update >= '2009-03',
  run,
};
