import { groupNode, groupNumber, makeDevices, numberOf, removeDevices } from '../host/devices.js';
import { absolute } from '../host/files.js';
import { configOf, groupNamed, inactiveGroup, isActive, sure } from '../host/lookup.js';
import { shortName } from '../host/paths.js';
import { leavePvgs } from '../host/pvg.js';
import type { Config, Host, Link } from '../host/state.js';
import { supportedVersions } from '../host/versions.js';
import { blockDisk, listedGroup, reachable } from './access.js';
import { loadFile, saveFile } from './backup.js';
import { refuse, type Arguments, type Call, type Command, type Kind } from './call.js';
import { dropFromLvmtab } from './restore-script.js';

export function mapfileText(config: Config): string {
  return config.lvs.map((lv) => `${lv.number} ${lv.name}\n`).join('');
}

function previewKind({ flags }: Arguments): Kind {
  return flags.has('p') ? 'review' : 'change';
}

export const vgexport: Command = {
  options: 'pvm:f:',
  kind: previewKind,
  run(call) {
    call.requireForm(['', 'pvmf', 1, 1]);
    const { host, flags, cwd } = call;
    const typed = sure(call.args[0]);
    const group = listedGroup(host, typed);
    const stillActive = `Volume group "${typed}" is still active.`;
    if (isActive(group) && flags.has('p')) call.warn(stillActive);
    else if (isActive(group)) refuse(stillActive);
    const paths = group.links.map((link) => link.path);
    const [map, list] = [flags.get('m'), flags.get('f')];
    if (map) saveFile(host, absolute(map, cwd), mapfileText(configOf(host, group)));
    if (list) saveFile(host, absolute(list, cwd), `${paths.join('\n')}\n`);
    if (flags.has('v')) call.print(paths);
    if (flags.has('p')) return call.warn(`Preview of vgexport on volume group "${typed}" succeeded.`);
    dropFromLvmtab(host, group.name);
    removeDevices(host, group.name);
    leavePvgs(host, group.name);
    call.warn(`Volume group "${typed}" has been successfully removed.`);
  },
};

function commonStamp(host: Host, paths: readonly string[]): number {
  const labels = paths.map((path) => reachable(blockDisk(host, path), path).label);
  const [stamp = 0, ...others] = new Set(labels.map((label) => (label?.kind === 'member' ? label.stamp : 0)));
  return others.length === 0 && host.metadata[stamp]
    ? stamp
    : refuse('The physical volumes do not hold one volume group configuration.');
}

function words(call: Call, letter: string): string[] {
  const file = call.flags.get(letter);
  return file ? (loadFile(call.host, absolute(file, call.cwd)).match(/\S+/g) ?? []) : [];
}

export const vgimport: Command = {
  options: 'pvm:f:',
  kind: previewKind,
  run(call) {
    call.requireForm(['', 'pvm', 2, Infinity], ['f', 'pvm', 1, 1]);
    const { host } = call;
    const name = shortName(sure(call.args[0]));
    if (groupNamed(host, name)) refuse(`Volume group "/dev/${name}" already exists in the "/etc/lvmtab" file.`);
    const paths = [...call.args.slice(1), ...words(call, 'f')];
    const stamp = commonStamp(host, paths);
    const config = { ...structuredClone(sure(host.metadata[stamp])), name };
    if (!supportedVersions(host).includes(config.version))
      refuse(`Version ${config.version} is not supported on this release.`);
    const twin = host.groups.find((group) => group.id === config.id);
    if (twin) refuse(`Volume Group Identifier on Imported Disks matches\n existing Volume Group "/dev/${twin.name}".`);
    const map = words(call, 'm');
    for (const lv of config.lvs) {
      lv.name = map.find((_, at) => at % 2 === 1 && map[at - 1] === String(lv.number)) ?? `lvol${lv.number}`;
    }
    const made = groupNode(host, name);
    const number =
      groupNumber(host, name, config.version, made && numberOf(made)) ?? refuse('No volume group number is free.');
    if (call.flags.has('p')) return;
    const links = paths.map((path): Link => ({ disk: blockDisk(host, path).name, path }));
    host.metadata[stamp] = config;
    host.groups.push(inactiveGroup(config, stamp, links));
    makeDevices(host, config, number);
    call.say(`Volume group "/dev/${name}" has been successfully created.`);
    call.warn('Warning: A backup of this volume group may not exist on this machine.');
  },
};
