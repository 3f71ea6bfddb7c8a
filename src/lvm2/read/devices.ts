import { posix } from 'node:path';
import { groupBy } from '../../model/lists.js';

/** One disk, partition or mapped device. The paths of a multipath device are part of it. */
export interface Device {
  /** The name that commands and reports use: one that lasts, where the host has any. */
  readonly path: string;
  /** Every name, `path` first. */
  readonly names: readonly string[];
  /** The kernel's name, such as `/dev/sdb` or `/dev/dm-3`. */
  readonly node: string;
  readonly sizeMiB: number;
  readonly readOnly: boolean;
  /** The partitions and mapped devices that lie on it. */
  readonly holders: readonly string[];
}

export type Devices = ReadonlyMap<string, Device>;

/** Gives the device that a name leads to. */
export type Naming = (name: string) => Pick<Device, 'path' | 'names'> | undefined;

export const MIB = 1024 ** 2;

/** Best first. A name made from the LVM label goes with the label, and LVM reads `:` and `@` as syntax. */
const LASTING = [
  /^\/dev\/disk\/by-id\/dm-uuid-[\w.+-]+$/,
  /^\/dev\/disk\/by-id\/(wwn-|nvme-eui\.)[\w.+-]+$/,
  /^\/dev\/disk\/by-id\/(?!lvm-pv-uuid-)[\w.+-]+$/,
  /^\/dev\/mapper\/[\w.+-]+$/,
];

const lastingName = (names: readonly string[]): string | undefined =>
  LASTING.flatMap((pattern) => names.filter((name) => pattern.test(name)))[0];

/** From symbolic links alone, which show neither a multipath device's paths nor a second node of one device. */
export function parseLinks(listing: string): Naming {
  const targets = new Map<string, string>();
  for (const [, link = '', target = ''] of listing.matchAll(/^(\/dev\/.+)\t(.+)$/gm))
    targets.set(link, posix.resolve(posix.dirname(link), target));
  const nodeOf = (name: string, detours = 8): string => {
    const target = targets.get(name);
    return target === undefined || detours === 0 ? name : nodeOf(target, detours - 1);
  };
  const links = groupBy([...targets.keys()].sort(), (link) => nodeOf(link));
  return (name) => {
    const node = nodeOf(name);
    const own = [node, ...(links.get(node) ?? [])];
    const path = lastingName(own) ?? node;
    return { path, names: [...new Set([path, ...own])] };
  };
}

function namesByNumber(listing: string): Map<string, string[]> {
  const names = new Map<string, string[]>();
  for (const [, major = '', minor = '', name = ''] of listing.matchAll(/^([\da-f]+):([\da-f]+) (\/dev\/.+)$/gm)) {
    const number = `${parseInt(major, 16)}:${parseInt(minor, 16)}`;
    names.set(number, [...(names.get(number) ?? []), name].sort());
  }
  return names;
}

/** Each device under each of its names, from lsblk's table and the device numbers of the files in /dev. */
export function parseDevices(table: string, listing: string): Devices {
  const files = namesByNumber(listing);
  const rows = table
    .split('\n')
    .filter((line) => line.startsWith('/dev/'))
    .map((line) => {
      const [node = '', number = '', type = '', size = '', readOnly = '', parent = ''] = line.split(' ');
      return { node, type, size, readOnly, parent, names: [node, ...(files.get(number) ?? [])] };
    });
  const byNode = new Map(rows.map((row) => [row.node, row]));
  const parents = new Map<string, string[]>();
  const children = new Map<string, string[]>();
  for (const { node, parent } of rows) {
    parents.set(node, [...(parents.get(node) ?? []), parent]);
    children.set(parent, [...(children.get(parent) ?? []), node]);
  }
  const devices = new Map<string, Device>();
  for (const { node, type, size, readOnly, names: own } of byNode.values()) {
    const holders = [...new Set(children.get(node))];
    if (holders.some((holder) => byNode.get(holder)?.type === 'mpath')) continue;
    const paths = type === 'mpath' ? (parents.get(node) ?? []) : [];
    const path = lastingName(own) ?? node;
    const names = [...new Set([path, ...own, ...paths.flatMap((each) => byNode.get(each)?.names ?? [])])];
    const device = { path, names, node, sizeMiB: Number(size) / MIB, readOnly: readOnly !== '0', holders };
    for (const name of names) devices.set(name, device);
  }
  return devices;
}
