import { deviceAt } from './devices.js';
import { exists, isDirectory } from './files.js';
import { diskAt } from './lookup.js';
import { blockPath } from './paths.js';
import type { Host, Permissions } from './state.js';

function usualPermissions(host: Host, path: string): Permissions {
  if (diskAt(host, blockPath(path) ?? path)) return { owner: 'bin:sys', mode: '640' };
  return { owner: 'root:sys', mode: isDirectory(host, path) ? '755' : '600' };
}

/** `null` if there is no such file. */
export function permissionsOf(host: Host, path: string): Permissions | null {
  if (!exists(host, path)) return null;
  const { owner, mode } = deviceAt(host, path) ?? host.permissions[path] ?? usualPermissions(host, path);
  return { owner, mode };
}

export function setPermissions(host: Host, path: string, permissions: Permissions): void {
  Object.assign(deviceAt(host, path) ?? (host.permissions[path] = { ...permissions }), permissions);
}
