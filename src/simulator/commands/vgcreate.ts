import type { Version } from '../../model/desired.js';
import { formatSize } from '../../model/size.js';
import { deviceDirectory, groupNode, groupNumber, majorOf, makeDevices, numberOf } from '../host/devices.js';
import {
  emptyConfig,
  EXTENT_SIZES,
  freshPv,
  largestMaxSize,
  MAX_1_0_EXTENTS,
  roundedMaxSize,
  supportedVersions,
  vgraKiB,
  vgraRoom,
} from '../host/geometry.js';
import { stampOf } from '../host/metadata.js';
import {
  diskAt,
  groupNamed,
  inactiveGroup,
  newId,
  shortName,
  sum,
  sure,
  type Config,
  type Disk,
  type Host,
} from '../host/state.js';
import { autoBackup } from './backup.js';
import {
  choiceFlag,
  misuse,
  numberFlag,
  refuse,
  requireForm,
  sizeFlag,
  yesNoFlag,
  type Call,
  type Command,
} from './call.js';
import { addPath, newMember } from './vgextend.js';
import { unshareUnit } from './vgversion.js';

function calculate(call: Call): void {
  const [extent, size] = [choiceFlag(call, 's', EXTENT_SIZES), sizeFlag(call, 'S')];
  const least =
    extent ?? EXTENT_SIZES.find((each) => largestMaxSize(each) >= sure(size)) ?? misuse('vg_size cannot be above 2p.');
  call.print([`Max_VG_size=${formatSize(size ?? largestMaxSize(least))}:extent_size=${least}m`]);
}

/** The extents that each listed disk could give. */
function offeredExtents(call: Call, config: Config): number[] {
  const { host } = call;
  const disks = new Set(call.args.slice(1).flatMap((path) => diskAt(host, path) ?? []));
  const bootable = ({ label }: Disk): boolean => label?.kind === 'free' && label.bootable;
  return [...disks].map((disk) => freshPv(host, config, disk, bootable(disk)).extents);
}

function setLimits(call: Call, config: Config): void {
  const asked = numberFlag(call, 'e', 1, MAX_1_0_EXTENTS);
  config.maxLv = numberFlag(call, 'l', 1, 255) ?? config.maxLv;
  config.maxPv = numberFlag(call, 'p', 1, 255) ?? config.maxPv;
  config.maxPe = asked ?? config.maxPe;
  const need = Math.min(Math.max(...offeredExtents(call, config)), MAX_1_0_EXTENTS);
  if (need > config.maxPe) {
    if (asked) refuse(`Not enough physical extents per physical volume.\n Need: ${need}, Have: ${asked}.`);
    config.maxPe = need;
    call.say(`Increased the number of physical extents per physical volume to ${need}.`);
  }
  if (vgraKiB(config) > vgraRoom(config, false)) refuse('Insufficient space on the volume for the VGRA.');
}

function setMaxSize(call: Call, config: Config): void {
  const { host } = call;
  const [size, largest] = [sure(sizeFlag(call, 'S')), largestMaxSize(config.extentMiB)];
  if (size > largest) refuse(`An extent size of ${config.extentMiB} MB allows at most ${formatSize(largest)}.`);
  config.unshareKiB = unshareUnit(call, config.version, config.extentMiB);
  config.maxSizeMiB = roundedMaxSize(host, config.extentMiB, size);
  const offered = sum(offeredExtents(call, config)) * config.extentMiB;
  if (offered <= config.maxSizeMiB) return;
  config.maxSizeMiB = roundedMaxSize(host, config.extentMiB, Math.min(offered, largest));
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
  const version = choiceFlag(call, 'V', supportedVersions(host)) ?? '1.0';
  if (version === '1.0') requireForm(call, ['', 'VfAxelpsg', 2, Infinity]);
  else requireForm(call, ['VsS', 'AxgU', 2, Infinity], ['VEs', '', 0, 0], ['VES', '', 0, 0]);
  if (call.flags.has('E')) return calculate(call);
  const [typed = '', first = '', ...others] = call.args;
  const name = shortName(typed);
  if (!/^[^/\s]+$/.test(name) || /^(?:r?(?:disk|dsk|cdisk)|null|\.\.?)$/.test(name))
    misuse(`"${typed}" cannot name a volume group.`);
  if (groupNamed(host, name)) refuse(`Volume group "/dev/${name}" already exists in the "/etc/lvmtab" file.`);
  const backUp = autoBackup(call);
  yesNoFlag(call, 'x');
  const draft = emptyConfig(0, name, version, choiceFlag(call, 's', EXTENT_SIZES) ?? 4);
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
  lvm: true,
  run,
};
