import { isDeepStrictEqual } from 'node:util';
import { absolute } from '../host/files.js';
import { diskNamed, isActive, isRootGroup, sure } from '../host/lookup.js';
import { commitMetadata, stampOf, writeMetadataPartly } from '../host/metadata.js';
import type { Config } from '../host/state.js';
import { MAX_1_0_EXTENTS } from '../host/versions.js';
import * as access from './access.js';
import { backUp, backupOf, defaultBackupPath, loadBackup, recordOf, saveBackup, saveFile } from './backup.js';
import { refuse, refuseOnAny, requireUpdate, type Call, type Form } from './call.js';
import { contract, growingDisks, namedDisks, nothingToChange, REVIEWED } from './resize.js';
import { restoreLimits, restoreScriptText } from './restore-script.js';
import { changeBootable, layOut, optimize } from './vgra-layout.js';
import { printSettings, printTable } from './vgra-table.js';

const FORMS: readonly Form[] = [
  ['', 'aelnprv', 1, 1],
  ['B', 'aelnprv', 2, Infinity],
  ['Ea', 'elnprv', 1, Infinity],
  ['o', 'arv', 1, 1],
  ['oB', 'arv', 2, Infinity],
  ['oEa', 'rv', 1, Infinity],
  ['C', 'ar', 2, 2],
  ['t', 'nv', 1, 1],
  ['tB', 'nv', 2, Infinity],
  ['R', '', 2, Infinity],
];

/** Offline it activates the group itself. A kill can find the group active before the writing begins, or during it. */
const KILLED_READING = 2;
const KILLED_WRITING_ACTIVE = 3;

function changesSettings({ flags }: Call): boolean {
  return ['e', 'l', 'p', 'n', 'o', 'B'].some((letter) => flags.has(letter));
}

function requireSuitableActivation(call: Call, opened: access.Opened): void {
  const { host, flags } = call;
  const name = `Volume group "/dev/${opened.group.name}"`;
  if (!isActive(opened.group)) {
    if (flags.has('a')) refuse(`${name} is not activated: -a cannot be used.`);
    if (opened.config.cluster && host.update < '2008-09') refuse(`${name} is cluster aware. Use vgchange -c n.`);
    return;
  }
  access.requireWritable(host, opened);
  const excused = flags.has('r') && (!host.dialect.reviewNeedsActiveFlag || host.update < '2009-03');
  if (!flags.has('a') && !excused) refuse(`${name} is activated: use -a, or deactivate it.`);
  if (flags.has('a') && (changesSettings(call) || !flags.has('E'))) {
    requireUpdate(host, '2009-03', 'Changing the settings of an activated volume group');
  }
  if (isRootGroup(opened.config)) refuse(`${name} is the root volume group: boot into maintenance mode first.`);
}

/** The one exception is an online resize of other disks. */
function requireNoClusterLock(call: Call, opened: access.Opened): void {
  const { host, flags } = call;
  const locks = opened.config.pvs.filter((pv) => diskNamed(host, pv.disk).lockDisk);
  const resized = flags.has('C') ? namedDisks(call, opened) : growingDisks(call, opened);
  const onlyResize = flags.has('a') && resized.length > 0 && !changesSettings(call) && host.dialect.lockAllowsResize;
  if (locks.some((pv) => !onlyResize || resized.includes(pv)))
    refuse('The volume group has a cluster lock physical volume.');
}

function requireAllDisks(call: Call, opened: access.Opened): void {
  const { host } = call;
  // Offline, a LUN that has shrunk is a size change to handle, not a missing disk.
  const lost = isActive(opened.group) || opened.config.pvs.some((pv) => diskNamed(host, pv.disk).unavailable);
  if (lost) refuseOnAny(access.unavailableDisks(host, opened));
}

function modified(call: Call, { group, config: old }: access.Opened): Config {
  const opened = { group, config: structuredClone(old) };
  const { config } = opened;
  const bootable = call.yesNo('B');
  if (bootable !== undefined) changeBootable(call, namedDisks(call, opened), bootable);
  if (call.flags.has('t')) return config;
  if (call.flags.has('C')) {
    contract(call, opened);
    return config;
  }
  config.maxPe = call.number('e', 1, MAX_1_0_EXTENTS) ?? old.maxPe;
  config.maxLv = call.number('l', 1, 255) ?? old.maxLv;
  config.maxPv = call.number('p', 1, 255) ?? old.maxPv;
  if (config.maxPv < config.pvs.length)
    refuse(`max_pv cannot be below the ${config.pvs.length} physical volumes in use.`);
  const beyond = config.lvs.find((lv) => lv.number > config.maxLv);
  if (beyond) refuse(`max_lv cannot be below logical volume number ${beyond.number}, which is in use.`);
  if (call.flags.has('o')) optimize(config);
  layOut(call, opened, old, isActive(group) ? growingDisks(call, opened) : config.pvs);
  return config;
}

function commit(call: Call, { group, config }: access.Opened, next: Config): void {
  const { host } = call;
  const path = defaultBackupPath(group.name);
  saveBackup(host, `${path}.old`, backupOf(host, group, config));
  saveBackup(host, path, backupOf(host, group, next));
  saveFile(host, `/etc/lvmconf/${group.name}_restore`, restoreScriptText('vgmodify', group.name));
  access.noteRewriteUnderOtherHost(host, group);
  if (call.killed?.stage === KILLED_WRITING_ACTIVE && !isActive(group)) access.leaveActive(host, { group, config });
  if (call.killed) return writeMetadataPartly(host, stampOf(host, next), next.pvs);
  commitMetadata(host, group, next);
  saveBackup(host, `${path}.old`, backupOf(host, group));
  call.say(`Volume group "/dev/${group.name}" has been successfully changed.`);
}

function recover(call: Call, file: string): void {
  const { host, args } = call;
  const backup = loadBackup(host, absolute(file, call.cwd));
  if (backup.config.id !== access.listedGroup(host, sure(args[0])).id)
    refuse(`"${file}" is not a configuration of "${args[0]}".`);
  restoreLimits(
    call,
    backup,
    args.slice(1).map((raw) => recordOf(host, backup, raw)),
  );
}

export function modifyVersion1(call: Call): void {
  call.requireForm(...FORMS);
  const { host, flags } = call;
  const file = flags.get('R');
  if (file !== undefined) return recover(call, file);
  const opened = access.anyGroup(host, sure(call.args[0]));
  const { group, config } = opened;
  if (group.activation === 'shared') refuse(`Volume group "/dev/${group.name}" is activated in shared mode.`);
  if (!flags.has('t')) {
    requireSuitableActivation(call, opened);
    requireNoClusterLock(call, opened);
  }
  requireAllDisks(call, opened);
  // Every use saves the configuration first, a review too.
  const current = backupOf(host, group, config);
  backUp(call, current);
  if (host.dialect.reviewsOverwriteOld) saveBackup(host, `${defaultBackupPath(group.name)}.old`, current);
  if (call.killed?.stage === KILLED_READING && !isActive(group)) return access.leaveActive(host, opened);
  const next = modified(call, opened);
  if (flags.has('t')) return printTable(call, { group, config: next });
  if (isDeepStrictEqual(next, config)) return nothingToChange(call);
  if (flags.has('v')) printSettings(call, 'Current', config);
  printSettings(call, 'New', next);
  if (flags.has('r')) call.say(REVIEWED);
  else commit(call, opened, next);
}
