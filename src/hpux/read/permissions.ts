import type { Reading } from '../../engine/manager.js';
import { parseDeviceFiles } from './devices.js';
import { readGroupFiles } from './group.js';
import { groupPath, QUERIES } from './queries.js';

export interface Permissions {
  readonly path: string;
  readonly owner: string;
  readonly mode: string;
}

export async function readPermissions(reading: Reading, group: string): Promise<Permissions[]> {
  const [files, directory] = await Promise.all([
    readGroupFiles(reading, group),
    reading.ask(QUERIES.groupDirectory(group)),
  ]);
  return [
    ...parseDeviceFiles(directory.stdout).map((file) => ({ ...file, path: groupPath(group) })),
    ...(files ?? [])
      .filter((file) => file.major !== null)
      .map((file) => ({ ...file, path: `${groupPath(group)}/${file.name}` })),
  ].map(({ path, owner, mode }) => ({ path, owner, mode }));
}
