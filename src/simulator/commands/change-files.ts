import { posix } from 'node:path';
import { deviceAt, deviceDirectory, FRESH_FILE, freshDirectory, removeDevices } from '../host/devices.js';
import {
  absolute,
  exists,
  isDirectory,
  isGenerated,
  listDirectory,
  readFile,
  removeTree,
  storedUnder,
} from '../host/files.js';
import { isInside } from '../host/mounts.js';
import { sure, type Host, type Permissions } from '../host/state.js';
import { saveFile } from './backup.js';
import { misuse, outOfSpace, refuse, requireForm, type Call, type Command } from './call.js';

function missing(path: string): never {
  return refuse(`${path}: No such file or directory`);
}

/** The host's own tables and its disks' device files are not simulated as files that can change. */
function storable(path: string): string {
  return isGenerated(path) || isInside(path, '/dev') ? refuse(`${path}: Permission denied`) : path;
}

/** A command that does one thing to each path, after `skipped` other arguments. */
function forEachPath(options: string, skipped: number, work: (call: Call, path: string) => void): Command {
  const run = (call: Call): void => {
    requireForm(call, ['', options, skipped + 1, Infinity]);
    for (const typed of call.args.slice(skipped)) call.attempt(() => work(call, absolute(typed, call.cwd)));
  };
  return { options, kind: 'change', run };
}

function transfer(options: string, work: (call: Call, from: string, to: string) => void): Command {
  const run = (call: Call): void => {
    requireForm(call, ['', options, 2, Infinity]);
    const paths = call.args.map((typed) => absolute(typed, call.cwd));
    const target = sure(paths.pop());
    const into = paths.length > 1 || sure(call.args.at(-1)).endsWith('/') || isDirectory(call.host, target);
    for (const from of paths) {
      call.attempt(() => {
        const to = storable(into ? posix.join(target, posix.basename(from)) : target);
        if (!exists(call.host, from)) missing(from);
        if (to === from || isInside(to, from)) refuse(`${from} and ${to} are identical or nested`);
        work(call, from, to);
      });
    }
  };
  return { options, kind: 'change', run };
}

function copyTree(host: Host, from: string, to: string): void {
  for (const file of storedUnder(host, from)) host.files[to + file.slice(from.length)] = sure(host.files[file]);
}

export const cp = transfer('pfrR', ({ host, flags }, from, to) => {
  const text = readFile(host, from);
  if (text !== null) return saveFile(host, to, text);
  if (!flags.has('r') && !flags.has('R')) refuse(`${from} is not a regular file`);
  if (host.diskFull) outOfSpace(to);
  copyTree(host, storable(from), to);
});

export const mv = transfer('f', ({ host }, from, to) => {
  if (isDirectory(host, to)) refuse(`${to}: File exists`);
  copyTree(host, storable(from), to);
  removeTree(host, from);
});

export const tee = forEachPath('a', 0, (call, path) => {
  const { host, input } = call;
  if (path === absolute(sure(call.args[0]), call.cwd)) call.write(input);
  saveFile(host, storable(path), (call.flags.has('a') ? (readFile(host, path) ?? '') : '') + input);
});

function remove(host: Host, path: string): void {
  const device = deviceAt(host, path);
  if (!device) removeTree(host, storable(path));
  else if ('nodes' in device) removeDevices(host, device.name);
  else for (const directory of host.devices) directory.nodes = directory.nodes.filter((node) => node !== device);
}

export const rm = forEachPath('frR', 0, ({ host, flags }, path) => {
  if (!exists(host, path)) return flags.has('f') ? undefined : missing(path);
  if (isDirectory(host, path) && !flags.has('r') && !flags.has('R')) refuse(`${path} is a directory`);
  remove(host, path);
});

export const rmdir = forEachPath('', 0, ({ host }, path) => {
  if (!isDirectory(host, path)) missing(path);
  if (listDirectory(host, path).length > 0) refuse(`${path}: Directory not empty`);
  remove(host, path);
});

export const mkdir = forEachPath('p', 0, ({ host, flags }, path) => {
  if (flags.has('p') && isDirectory(host, path)) return;
  if (exists(host, path)) refuse(`cannot create ${path}: File exists`);
  if (posix.dirname(path) === '/dev') host.devices.push(freshDirectory(posix.basename(path)));
  else saveFile(host, `${storable(path)}/`, '');
});

/** Only for a group file, which the oldest updates do not make by themselves. */
export const mknod: Command = {
  options: '',
  kind: 'change',
  run({ host, args }) {
    const [, name = '', major, minor] =
      /^\/dev\/([^/]+)\/group c (64|128) (0x[\da-f]{6})$/i.exec(args.join(' ')) ??
      misuse('Usage: mknod /dev/VG/group c 64|128 0xNNNNNN');
    const directory = deviceDirectory(host, name) ?? missing(`/dev/${name}`);
    if (directory.nodes.some((node) => node.name === 'group')) refuse('File exists');
    directory.nodes.push({ name: 'group', type: 'c', major: Number(major), minor: Number(minor), ...FRESH_FILE });
  },
};

/** Only the files under /dev/VG keep an owner and a mode. */
function permissionsAt(host: Host, path: string): Permissions {
  return exists(host, path) ? (deviceAt(host, path) ?? { ...FRESH_FILE }) : missing(path);
}

export const chown = forEachPath('', 1, ({ host, args }, path) => {
  const [, user, group] = /^([^:\s]+)(?::([^:\s]+))?$/.exec(sure(args[0])) ?? misuse(`unknown user id ${args[0]}`);
  const file = permissionsAt(host, path);
  file.owner = `${user}:${group ?? file.owner.split(':')[1]}`;
});

export const chmod = forEachPath('', 1, ({ host, args }, path) => {
  permissionsAt(host, path).mode = /^[0-7]{3,4}$/.exec(sure(args[0]))?.[0] ?? misuse('invalid mode');
});
