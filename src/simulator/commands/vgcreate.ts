import type { Version } from '../../model/desired.js';
import { sum } from '../../model/lists.js';
import { formatSize } from '../../model/size.js';
import { deviceDirectory, groupNode, groupNumber, majorOf, makeDevices, numberOf } from '../host/devices.js';
import { freshPv } from '../host/geometry.js';
import { diskAt, groupNamed, inactiveGroup, newId, sure } from '../host/lookup.js';
import { stampOf } from '../host/metadata.js';
import { shortName } from '../host/paths.js';
import type { Config, Disk, Host } from '../host/state.js';
import * as versions from '../host/versions.js';
import { vgraKiB, vgraRoom } from '../host/vgra.js';
import { autoBackup } from './backup.js';
import { misuse, refuse, type Call, type Command } from './call.js';
import { addPath, newMember } from './vgextend.js';
import { unshareUnit } from './vgversion.js';

function calculate(call: Call): void {
  const [extent, size] = [call.choice('s', versions.EXTENT_SIZES), call.size('S')];
  const least =
    extent ??
    versions.EXTENT_SIZES.find((each) => versions.largestMaxSize(each) >= sure(size)) ??
    misuse('vg_size cannot be above 2p.');
  call.print([`Max_VG_size=${formatSize(size ?? versions.largestMaxSize(least))}:extent_size=${least}m`]);
}

/** The extents that each listed disk could give. */
function offeredExtents(call: Call, config: Config): number[] {
  const { host } = call;
  const disks = new Set(call.args.slice(1).flatMap((path) => diskAt(host, path) ?? []));
  const bootable = ({ label }: Disk): boolean => label?.kind === 'free' && label.bootable;
  return [...disks].map((disk) => freshPv(host, config, disk, bootable(disk)).extents);
}

function setLimits(call: Call, config: Config): void {
  const asked = call.number('e', 1, versions.MAX_1_0_EXTENTS);
  config.maxLv = call.number('l', 1, 255) ?? config.maxLv;
  config.maxPv = call.number('p', 1, 255) ?? config.maxPv;
  config.maxPe = asked ?? config.maxPe;
  const need = Math.min(Math.max(...offeredExtents(call, config)), versions.MAX_1_0_EXTENTS);
  if (need > config.maxPe) {
    if (asked) refuse(`Not enough physical extents per physical volume.\n Need: ${need}, Have: ${asked}.`);
    config.maxPe = need;
    call.say(`Increased the number of physical extents per physical volume to ${need}.`);
  }
  if (vgraKiB(config) > vgraRoom(config, false)) refuse('Insufficient space on the volume for the VGRA.');
}

function setMaxSize(call: Call, config: Config): void {
  const { host } = call;
  const [size, largest] = [sure(call.size('S')), versions.largestMaxSize(config.extentMiB)];
  if (size > largest) refuse(`An extent size of ${config.extentMiB} MB allows at most ${formatSize(largest)}.`);
  config.unshareKiB = unshareUnit(call, config.version, config.extentMiB);
  config.maxSizeMiB = versions.roundedMaxSize(host, config.extentMiB, size);
  const offered = sum(offeredExtents(call, config), Number) * config.extentMiB;
  if (offered <= config.maxSizeMiB) return;
  config.maxSizeMiB = versions.roundedMaxSize(host, config.extentMiB, Math.min(offered, largest));
  call.say(`Increased the maximum size of the volume group to ${formatSize(config.maxSizeMiB)}.`);
}

/** /dev/VG may have been made by hand; before March 2008 it had to be. */
function chooseNumber(host: Host, name: string, version: Version): number {
  const made = groupNode(host, name);
  if (deviceDirectory(host, name)?.nodes.some((node) => node !== made))
    refuse(`"/dev/${name}" must hold nothing but "group".`);
  if (!made && host.update < '2008-03') refuse(`Cannot open the control file "/dev/${name}/group".`);
  if (made && made.major !== majorOf(version))
    refuse(`"/dev/${name}/group" has the wrong major number for version ${version}.`);
  const number = groupNumber(host, name, version, made && numberOf(made)) ?? refuse('No volume group number is free.');
  return made && number !== numberOf(made)
    ? refuse(`The minor number of "/dev/${name}/group" cannot be used.`)
    : number;
}

function run(call: Call): void {
  const { host } = call;
  const version = call.choice('V', versions.supportedVersions(host)) ?? '1.0';
  if (version === '1.0') call.requireForm(['', 'VfAxelpsg', 2, Infinity]);
  else call.requireForm(['VsS', 'AxgU', 2, Infinity], ['VEs', '', 0, 0], ['VES', '', 0, 0]);
  if (call.flags.has('E')) return calculate(call);
  const [typed = '', first = '', ...others] = call.args;
  const name = shortName(typed);
  if (!/^[^/\s]+$/.test(name) || /^(?:r?(?:disk|dsk|cdisk)|null|\.\.?)$/.test(name))
    misuse(`"${typed}" cannot name a volume group.`);
  if (groupNamed(host, name)) refuse(`Volume group "/dev/${name}" already exists in the "/etc/lvmtab" file.`);
  const backUp = autoBackup(call);
  call.yesNo('x');
  const draft = versions.emptyConfig(0, name, version, call.choice('s', versions.EXTENT_SIZES) ?? 4);
  if (version === '1.0') setLimits(call, draft);
  else setMaxSize(call, draft);
  const number = chooseNumber(host, name, version);
  // Without its first disk there is no group; later ones may fail alone.
  newMember(call, draft, first);
  const config = { ...draft, id: newId(host) };
  const group = inactiveGroup(config, stampOf(host, config), []);
  group.activation = 'standalone';
  host.groups.push(group);
  makeDevices(host, config, number, deviceDirectory(host, name));
  for (const path of [first, ...others]) call.attempt(() => addPath(call, group, path));
  call.say(`Volume group "/dev/${name}" has been successfully created.`);
  backUp(group);
}

export const vgcreate: Command = {
  options: 'V:fA:x:e:l:p:s:g:S:EU:',
  kind: ({ flags }) => (flags.has('E') ? 'read' : 'change'),
  run,
};
