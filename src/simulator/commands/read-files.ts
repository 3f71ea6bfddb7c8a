import { deviceAt } from '../host/devices.js';
import { absolute, exists, isDirectory, listDirectory, NOW, readFile } from '../host/files.js';
import { sure } from '../host/lookup.js';
import { permissionsOf } from '../host/permissions.js';
import type { Host } from '../host/state.js';
import { refuse, type Call, type Command } from './call.js';
import { diskByAnyPath } from './disks.js';

/** Of a fourth octal digit, only the sticky bit is shown. */
function modeLetters(mode: string): string {
  const bits = Number.parseInt(mode, 8);
  const letters = 'rwxrwxrwx'.replace(/./g, (letter, at: number) => (bits & (0o400 >> at) ? letter : '-'));
  return bits & 0o1000 ? letters.slice(0, -1) + (bits & 1 ? 't' : 'T') : letters;
}

interface Listed {
  readonly type: string;
  readonly size: string | number;
}

function deviceNumbers(major: number, minor: number): string {
  return `${major} 0x${minor.toString(16).padStart(6, '0')}`;
}

function describe(host: Host, path: string): Listed {
  const [device, disk] = [deviceAt(host, path), diskByAnyPath(host, path)];
  if (device && 'major' in device) return { type: device.type, size: deviceNumbers(device.major, device.minor) };
  if (disk) {
    const block = disk.paths.includes(path);
    return { type: block ? 'b' : 'c', size: deviceNumbers(block ? 1 : 11, host.disks.indexOf(disk)) };
  }
  if (isDirectory(host, path)) return { type: 'd', size: 8192 };
  return { type: '-', size: Buffer.byteLength(readFile(host, path) ?? '') };
}

function entry(call: Call, path: string, name: string): string {
  if (!call.flags.has('l')) return name;
  const { type, size } = describe(call.host, path);
  const { owner, mode } = sure(permissionsOf(call.host, path) ?? undefined);
  const owners = owner.split(':').map((each) => each.padEnd(10));
  return `${type}${modeLetters(mode)}   ${type === 'd' ? 2 : 1} ${owners.join(' ')} ${String(size).padStart(12)} ${NOW.short} ${name}`;
}

export const ls: Command = {
  options: 'dl1',
  kind: 'read',
  run(call) {
    call.requireForm(['', 'dl1', 1, Infinity]);
    const { host, flags, args } = call;
    for (const typed of args.toSorted()) {
      const path = absolute(typed, call.cwd);
      if (!exists(host, path)) {
        call.writeError(`${typed} not found\n`);
        call.exit = 2;
      } else if (flags.has('d') || !isDirectory(host, path)) call.print([entry(call, path, typed)]);
      else {
        const entries = listDirectory(host, path).map((name) => entry(call, absolute(name, path), name));
        call.print([...(args.length > 1 ? ['', `${typed}:`] : []), ...(flags.has('l') ? ['total 0'] : []), ...entries]);
      }
    }
  },
};

function reader(show: (text: string, typed: string) => string): Command {
  const run = (call: Call): void => {
    call.requireForm(['', '', 1, Infinity]);
    for (const typed of call.args) {
      call.attempt(() => {
        const text =
          readFile(call.host, absolute(typed, call.cwd)) ??
          refuse(`Cannot open ${typed}: No such file or directory`, 2);
        call.write(show(text, typed));
      });
    }
  };
  return { options: '', kind: 'read', run };
}

/** The CRC that POSIX defines: the bytes, then their count, low byte first. */
function crc(bytes: Buffer): number {
  let value = 0;
  const feed = (byte: number): void => {
    value ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) value = (value << 1) ^ (value < 0 ? 0x04c11db7 : 0);
  };
  bytes.forEach(feed);
  for (let length = bytes.length; length > 0; length >>>= 8) feed(length & 0xff);
  return ~value >>> 0;
}

export const cat = reader((text) => text);
export const strings = reader((text) => (text.match(/[ -~\t]{4,}/g) ?? []).map((line) => `${line}\n`).join(''));
export const cksum = reader((text, typed) => `${crc(Buffer.from(text))} ${Buffer.byteLength(text)} ${typed}\n`);
