import { groupBy } from '../../model/lists.js';
import { blockPath } from './queries.js';

const DISK_PATH = /\/dev\/r?(?:disk|dsk|cdisk)\/\w+/g;
const PARTITION = /(?:_p|(?<=d\d+)s)(\d+)$/;

/** ioscan's two layouts. They are matched narrowly, or a pasted `ls` would make one disk of many. */
const RECORDS = [
  { first: /^\/dev\/rdisk\/\w+\s+\/dev\/rdsk\/\w+$/, further: /^\/dev\/rdsk\/\w+$/ },
  { first: /^disk\s+\d+\s+\d+\//, further: /^(\/dev\/r?(disk|dsk|cdisk)\/|\d+\/)/ },
];

const partitionOf = (path: string): string => PARTITION.exec(path)?.[1] ?? '';
const wholeDisk = (path: string): string => path.replace(PARTITION, '');

/** Which device files name the same disk. */
export class DeviceNames {
  private readonly sets = new Map<string, Set<string>>();

  /** Reads `ioscan -m dsf`, `ioscan -funNC disk` and `ioscan -m lun`, and passes over any other text. */
  constructor(...outputs: readonly string[]) {
    for (const output of outputs) {
      let record: string[] = [];
      let goesOn: RegExp | undefined;
      for (const line of output.split('\n').map((text) => text.trim())) {
        if (!goesOn?.test(line)) {
          this.join(record);
          record = [];
          goesOn = RECORDS.find(({ first }) => first.test(line))?.further;
        }
        if (goesOn) record.push(...(line.match(DISK_PATH) ?? []).map(blockPath));
      }
      this.join(record);
    }
  }

  private join(paths: readonly string[]): void {
    for (const [partition, members] of groupBy(paths, partitionOf)) {
      const joined = new Set(members.flatMap((path) => [...(this.sets.get(path) ?? [path])]));
      for (const path of joined) this.sets.set(path, joined);
      if (partition !== '') this.join(members.map(wholeDisk));
    }
  }

  /** Every name of the disk or partition at `path`, the persistent one first. */
  namesOf(path: string): string[] {
    const names = [...(this.sets.get(path) ?? [path])].sort();
    return names.sort((a, b) => Number(b.startsWith('/dev/disk/')) - Number(a.startsWith('/dev/disk/')));
  }

  /** The same for a whole disk and each of its partitions, under any name. */
  lunOf(path: string): string {
    return this.namesOf(wholeDisk(path))[0] ?? path;
  }

  /** Whether writing to one would touch the other. Two partitions of one LUN do not overlap. */
  overlap(a: string, b: string): boolean {
    const [first, second] = [partitionOf(a), partitionOf(b)];
    return this.lunOf(a) === this.lunOf(b) && (first === second || first === '' || second === '');
  }

  /** Whether ioscan has shown the disk, and so its other names. */
  knows(path: string): boolean {
    return this.sets.has(wholeDisk(path));
  }

  /** Whether two paths could be one disk, though nothing shows it. Names that differ in their last number alone cannot. */
  mayBeOne(a: string, b: string): boolean {
    const kind = (path: string): string => this.lunOf(path).replace(/\d+$/, '');
    return partitionOf(a) === partitionOf(b) && kind(a) !== kind(b);
  }

  /** Every device file that overlaps `path`. */
  overlapping(path: string): string[] {
    return [...new Set([path, ...this.sets.keys()])].filter((other) => this.overlap(path, other)).sort();
  }
}

export const isPartition = (path: string): boolean => partitionOf(path) !== '';

/** The size that `diskinfo` gives, in MiB. */
export function parseDiskinfo(text: string): number | null {
  const kib = Number(/^\s*size:\s*(\d+)\s*Kbytes/m.exec(text)?.[1]);
  return kib > 0 ? kib / 1024 : null;
}

export interface DeviceFile {
  readonly name: string;
  /** `b`, `c`, `d`, `l` or `-`. */
  readonly type: string;
  /** `user:group`. */
  readonly owner: string;
  /** In octal. */
  readonly mode: string;
  readonly major: number | null;
  readonly minor: number | null;
}

function octalMode(letters: string): string {
  const bits = (flags: readonly boolean[]): number => flags.reduce((value, flag) => value * 2 + Number(flag), 0);
  const triples = [0, 3, 6].map((at) => letters.slice(at, at + 3));
  const special = bits(triples.map((triple) => /[st]$/i.test(triple)));
  const digits = triples.map((triple) => bits([triple[0] === 'r', triple[1] === 'w', /[xst]$/.test(triple)]));
  return [...(special > 0 ? [special] : []), ...digits].join('');
}

/** Reads `ls -l`. */
export function parseDeviceFiles(text: string): DeviceFile[] {
  const row =
    /^([-bcdlps])([-rwxsStT]{9})\S*\s+\d+\s+(\S+)\s+(\S+)\s+(?:(\d+),?\s+(0x[\da-f]+)|\d+)\s+\S+\s+\d+\s+\S+\s+(\S+)/gm;
  return [...text.matchAll(row)].map(([, type = '', letters = '', user, group, major, minor, name = '']) => ({
    name,
    type,
    owner: `${user}:${group}`,
    mode: octalMode(letters),
    major: major === undefined ? null : Number(major),
    minor: minor === undefined ? null : Number(minor),
  }));
}

/** A minor number holds the group's number above the volume's: 8 and 8 bits on 1.0 (major 64), 12 and 12 on 2.x. */
export function deviceNumbers({ major, minor }: DeviceFile): { group: number; volume: number } | null {
  if (minor === null) return null;
  return major === 64 ? { group: minor >> 16, volume: minor & 0xff } : { group: minor >> 12, volume: minor & 0xfff };
}
