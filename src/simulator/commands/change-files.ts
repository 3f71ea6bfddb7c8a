import { posix } from 'node:path';
import { deviceAt, deviceDirectory, FRESH_FILE, freshDirectory, removeDevices } from '../host/devices.js';
import * as files from '../host/files.js';
import { sure } from '../host/lookup.js';
import { isInside } from '../host/mounts.js';
import { permissionsOf, setPermissions } from '../host/permissions.js';
import type { Host } from '../host/state.js';
import { saveFile } from './backup.js';
import { misuse, outOfSpace, refuse, type Call, type Command } from './call.js';

function missing(path: string): never {
  return refuse(`${path}: No such file or directory`);
}

/** The host's own tables and its disks' device files are not simulated as files that can change. */
function storable(path: string): string {
  return files.isGenerated(path) || isInside(path, '/dev') ? refuse(`${path}: Permission denied`) : path;
}

/** A command that does one thing to each path, after `skipped` other arguments. */
function forEachPath(options: string, skipped: number, work: (call: Call, path: string) => void): Command {
  const run = (call: Call): void => {
    call.requireForm(['', options, skipped + 1, Infinity]);
    for (const typed of call.args.slice(skipped)) call.attempt(() => work(call, files.absolute(typed, call.cwd)));
  };
  return { options, kind: 'change', run };
}

function transfer(options: string, work: (call: Call, from: string, to: string) => void): Command {
  const run = (call: Call): void => {
    call.requireForm(['', options, 2, Infinity]);
    const paths = call.args.map((typed) => files.absolute(typed, call.cwd));
    const target = sure(paths.pop());
    const into = paths.length > 1 || sure(call.args.at(-1)).endsWith('/') || files.isDirectory(call.host, target);
    for (const from of paths) {
      call.attempt(() => {
        const to = storable(into ? posix.join(target, posix.basename(from)) : target);
        if (!files.exists(call.host, from)) missing(from);
        if (to === from || isInside(to, from)) refuse(`${from} and ${to} are identical or nested`);
        work(call, from, to);
      });
    }
  };
  return { options, kind: 'change', run };
}

function copyTree(host: Host, from: string, to: string): void {
  for (const file of files.storedUnder(host, from)) host.files[to + file.slice(from.length)] = sure(host.files[file]);
}

export const cp = transfer('pfrR', ({ host, flags }, from, to) => {
  const text = files.readFile(host, from);
  if (text !== null) return saveFile(host, to, text);
  if (!flags.has('r') && !flags.has('R')) refuse(`${from} is not a regular file`);
  if (host.diskFull) outOfSpace(to);
  copyTree(host, storable(from), to);
});

export const mv = transfer('f', ({ host }, from, to) => {
  if (files.isDirectory(host, to)) refuse(`${to}: File exists`);
  storable(from);
  files.removeTree(host, to);
  copyTree(host, from, to);
  for (const [file, permissions] of Object.entries(host.permissions))
    if (file === from || isInside(file, from)) host.permissions[to + file.slice(from.length)] = permissions;
  files.removeTree(host, from);
});

export const tee = forEachPath('a', 0, (call, path) => {
  const [host, input] = [call.host, call.read()];
  if (path === files.absolute(sure(call.args[0]), call.cwd)) call.write(input);
  saveFile(host, storable(path), (call.flags.has('a') ? (files.readFile(host, path) ?? '') : '') + input);
});

function remove(host: Host, path: string): void {
  const device = deviceAt(host, path);
  if (!device) files.removeTree(host, storable(path));
  else if ('nodes' in device) removeDevices(host, device.name);
  else for (const directory of host.devices) directory.nodes = directory.nodes.filter((node) => node !== device);
}

export const rm = forEachPath('frR', 0, ({ host, flags }, path) => {
  if (!files.exists(host, path)) return flags.has('f') ? undefined : missing(path);
  if (files.isDirectory(host, path) && !flags.has('r') && !flags.has('R')) refuse(`${path} is a directory`);
  remove(host, path);
});

export const rmdir = forEachPath('', 0, ({ host }, path) => {
  if (!files.isDirectory(host, path)) missing(path);
  if (files.listDirectory(host, path).length > 0) refuse(`${path}: Directory not empty`);
  remove(host, path);
});

/** An octal mode, or changes such as `go-w` and `u=rwx,go=`. */
function changedMode(mode: string, change: string): string {
  const octal = (bits: number): string => bits.toString(8).padStart(3, '0');
  if (/^[0-7]{3,4}$/.test(change)) return octal(Number.parseInt(change, 8));
  const maskOf = (letters: string, masks: Readonly<Record<string, number>>): number =>
    letters.split('').reduce((mask, letter) => mask | sure(masks[letter]), 0);
  let bits = Number.parseInt(mode, 8);
  for (const clause of change.split(',')) {
    const [, who = '', sign, what = ''] = /^([ugoa]*)([-+=])([rwx]*)$/.exec(clause) ?? misuse('invalid mode');
    const whose = maskOf(who || 'a', { u: 0o700, g: 0o070, o: 0o007, a: 0o777 });
    const named = whose & maskOf(what, { r: 0o444, w: 0o222, x: 0o111 });
    bits = sign === '-' ? bits & ~named : (sign === '=' ? bits & ~whose : bits) | named;
  }
  return octal(bits);
}

export const mkdir = forEachPath('pm:', 0, ({ host, flags }, path) => {
  const mode = changedMode('755', flags.get('m') ?? '755');
  if (flags.has('p') && files.isDirectory(host, path)) return;
  if (files.exists(host, path)) refuse(`cannot create ${path}: File exists`);
  if (posix.dirname(path) === '/dev') host.devices.push(freshDirectory(posix.basename(path)));
  else saveFile(host, `${storable(path)}/`, '');
  if (flags.has('m')) setPermissions(host, path, { owner: 'root:sys', mode });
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

export const chown = forEachPath('', 1, ({ host, args }, path) => {
  const [, user, group] = /^([^:\s]+)(?::([^:\s]+))?$/.exec(sure(args[0])) ?? misuse(`unknown user id ${args[0]}`);
  const { owner, mode } = permissionsOf(host, path) ?? missing(path);
  setPermissions(host, path, { owner: `${user}:${group ?? owner.split(':')[1]}`, mode });
});

export const chmod = forEachPath('', 1, ({ host, args }, path) => {
  const { owner, mode } = permissionsOf(host, path) ?? missing(path);
  setPermissions(host, path, { owner, mode: changedMode(mode, sure(args[0])) });
});
