import type { Version } from '../../model/desired.js';
import { lowestFree } from './geometry.js';
import type { Config, DeviceDirectory, DeviceNode, Host, Lv } from './state.js';
import { LIMITS } from './versions.js';

export const FRESH_FILE = { owner: 'root:sys', mode: '640' } as const;

export function majorOf(version: Version): number {
  return version === '1.0' ? 64 : 128;
}

/** The group's number lies above 16 bits of the minor number in 1.0, and above 12 in 2.x. */
function shiftOf(major: number): number {
  return major === 64 ? 16 : 12;
}

export function numberOf(node: DeviceNode): number {
  return node.minor >> shiftOf(node.major);
}

export function deviceDirectory(host: Host, name: string): DeviceDirectory | undefined {
  return host.devices.find((directory) => directory.name === name);
}

export function groupNode(host: Host, name: string): DeviceNode | undefined {
  return deviceDirectory(host, name)?.nodes.find((node) => node.name === 'group');
}

/** The directory /dev/VG, or a device file in it. */
export function deviceAt(host: Host, path: string): DeviceDirectory | DeviceNode | undefined {
  const [, name = '', file] = /^\/dev\/([^/]+)(?:\/([^/]+))?$/.exec(path) ?? [];
  const directory = deviceDirectory(host, name);
  return file === undefined ? directory : directory?.nodes.find((node) => node.name === file);
}

/** The wanted number unless another group of that major number has it; else the first free one, if any. */
export function groupNumber(host: Host, name: string, version: Version, wanted?: number): number | undefined {
  const others = host.devices.flatMap((directory) => (directory.name === name ? [] : directory.nodes));
  const taken = new Set(others.filter((node) => node.major === majorOf(version)).map(numberOf));
  const fits = (number: number): boolean => number < LIMITS[version].groups && !taken.has(number);
  return [wanted ?? Infinity, lowestFree(taken, 0)].find(fits);
}

export function lvNodes(group: DeviceNode, lv: Lv): DeviceNode[] {
  const node = { major: group.major, minor: group.minor + lv.number, ...FRESH_FILE };
  return [
    { name: lv.name, type: 'b', ...node },
    { name: `r${lv.name}`, type: 'c', ...node },
  ];
}

export function freshDirectory(name: string): DeviceDirectory {
  return { name, owner: 'root:sys', mode: '755', nodes: [] };
}

export function removeDevices(host: Host, name: string): void {
  host.devices = host.devices.filter((directory) => directory.name !== name);
}

/** Makes /dev/VG anew. Owners and modes are those of `earlier`, where it has them. */
export function makeDevices(host: Host, config: Config, number: number, earlier?: DeviceDirectory): void {
  const major = majorOf(config.version);
  const group: DeviceNode = { name: 'group', type: 'c', major, minor: number << shiftOf(major), ...FRESH_FILE };
  const nodes = [group, ...config.lvs.flatMap((lv) => lvNodes(group, lv))].map((node) => {
    const { owner, mode } = earlier?.nodes.find((old) => old.name === node.name) ?? node;
    return { ...node, owner, mode };
  });
  removeDevices(host, config.name);
  host.devices.push({ ...(earlier ?? freshDirectory(config.name)), nodes });
}
