import { posix } from 'node:path';
import { configOf } from './lookup.js';
import { isInside, listedOptions } from './mounts.js';
import { rawPath } from './paths.js';
import type { Host } from './state.js';

/** The simulated clock stands still. */
export const NOW = { epoch: 1393840800, long: 'Mon Mar  3 10:00:00 2014', short: 'Mar  3 10:00' } as const;

const STANDING_DIRECTORIES = ['/dev/', '/etc/lvmconf/', '/sbin/init.d/', '/tmp/', '/var/tmp/', '/var/adm/'];

function lines(texts: readonly string[]): string {
  return texts.map((text) => `${text}\n`).join('');
}

/** The lvmtab files are binary, and `strings` picks up more than paths from them. */
function lvmtab(host: Host, old: boolean): string | null {
  const groups = host.groups.filter((group) => (configOf(host, group).version === '1.0') === old);
  const records = groups.flatMap(({ id, name, links }) => [
    `/dev/${name}`,
    old ? `Kq?${String.fromCharCode(65 + (id % 26))}` : `A${String(id).padStart(16, '0')}${NOW.long}`,
    ...links.map((link) => link.path),
  ]);
  return records.length > 0 ? records.join('\0\x01') : null;
}

/** Files that show the host's state. */
const GENERATED: Readonly<Record<string, (host: Host) => string | null>> = {
  '/etc/lvmtab': (host) => lvmtab(host, true),
  '/etc/lvmtab_p': (host) => lvmtab(host, false),
  '/etc/mnttab': (host) =>
    lines(
      host.mounts.map(
        (each) => `${each.device} ${each.dir} ${each.type} ${listedOptions(host, each)} 0 0 ${NOW.epoch}`,
      ),
    ),
  '/etc/dfs/sharetab': (host) => lines(host.exported.map((dir) => `${dir}\t-\tnfs\trw\t`)),
  '/etc/cmcluster/cmclconfig': (host) => (host.clusterGroups ? `\0\x01${host.name}_cluster\0` : null),
};

const NORMAL_PATH = /^(?:\/[^/.][^/]*)+$/;

export function absolute(path: string, cwd = '/'): string {
  return NORMAL_PATH.test(path) ? path : posix.resolve('/', cwd, path);
}

export function readFile(host: Host, path: string): string | null {
  return GENERATED[path]?.(host) ?? host.files[path] ?? null;
}

export function isGenerated(path: string): boolean {
  return path in GENERATED;
}

/** False when the disk is full. */
export function writeFile(host: Host, path: string, text: string): boolean {
  if (!host.diskFull) host.files[path] = text;
  return !host.diskFull;
}

/** The stored file at `path`, or those below it. */
export function storedUnder(host: Host, path: string): string[] {
  return Object.keys(host.files).filter((file) => file === path || isInside(file, path));
}

export function removeTree(host: Host, path: string): void {
  for (const file of storedUnder(host, path)) delete host.files[file];
  for (const file of Object.keys(host.permissions))
    if (file === path || isInside(file, path)) delete host.permissions[file];
}

/** The paths under /dev. The disks' are many, so they are left out where `near` cannot be among them. */
function devicePaths(host: Host, near: string): string[] {
  const paths = ['/dev/null'];
  for (const disk of /^\/dev(?:\/r?(?:c?disk|dsk)(?:\/|$)|$)/.test(near) ? host.disks : [])
    for (const path of disk.paths) paths.push(path, rawPath(path));
  for (const { name, nodes } of host.devices) {
    if (near === '/dev' || near.startsWith(`/dev/${name}`))
      paths.push(`/dev/${name}/`, ...nodes.map((node) => `/dev/${name}/${node.name}`));
  }
  return paths;
}

/** Every file at or below `near`, among others, and with a closing slash each directory that may be empty. */
function pathsNear(host: Host, near: string): string[] {
  return Object.keys(host.files).concat(
    STANDING_DIRECTORIES,
    host.mountPoints.map((dir) => `${dir}/`),
    Object.keys(GENERATED).filter((path) => path.startsWith(near) && readFile(host, path) !== null),
    near.startsWith('/dev') ? devicePaths(host, near) : [],
  );
}

export function isDirectory(host: Host, path: string): boolean {
  return path === '/' || pathsNear(host, path).some((other) => isInside(other, path));
}

export function exists(host: Host, path: string): boolean {
  return path === '/' || pathsNear(host, path).some((other) => other === path || isInside(other, path));
}

/** The names directly in a directory, sorted. */
export function listDirectory(host: Host, dir: string): string[] {
  const below = pathsNear(host, dir).filter((path) => isInside(path, dir));
  const names = below.map((path) => path.slice(dir === '/' ? 1 : dir.length + 1).replace(/\/.*/s, ''));
  return [...new Set(names)].filter((name) => name !== '').sort();
}
