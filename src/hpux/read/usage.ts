import { lastPart } from './records.js';

export interface Mount {
  readonly device: string;
  readonly directory: string;
  readonly type: string | null;
  /** Without `dev=`, which the kernel adds and `mount` does not take. */
  readonly options: string;
}

const userOptions = (options: string): string =>
  options
    .split(',')
    .filter((option) => !option.startsWith('dev=') && option !== 'defaults')
    .join(',');

export function parseMountTable(text: string): Mount[] {
  return [...text.matchAll(/^(\S+)\s+(\/.*?)\s+(\S+)\s+(\S+)\s+\d+\s+\d+\s+\d+\s*$/gm)].map(
    ([, device = '', directory = '', type = '', options = '']) => ({
      device,
      directory,
      type,
      options: userOptions(options),
    }),
  );
}

/** Reads `mount`, which puts the directory first. Only /etc/mnttab has the file system's type. */
export function parseMounts(text: string, table: readonly Mount[] = []): Mount[] {
  return [...text.matchAll(/^\s*(\/.*?)\s+on\s+(\S+)\s+(\S+)\s+on\s+\w{3}\s/gm)].map(
    ([, directory = '', device = '', options = '']) => ({
      device,
      directory,
      type: table.find((mount) => mount.device === device)?.type ?? null,
      options: userOptions(options),
    }),
  );
}

export function isInside(path: string, directory: string): boolean {
  return path === directory || path.startsWith(directory === '/' ? '/' : `${directory}/`);
}

/** The swap devices in `swapinfo`. */
export function parseSwap(text: string): string[] {
  return [...text.matchAll(/^\s*dev\s.*\s(\/dev\/\S+)\s*$/gm)].map((match) => match[1] ?? '');
}

export interface SystemVolume {
  readonly group: string;
  readonly volume: string;
  readonly role: 'boot' | 'root' | 'swap' | 'dump';
}

export function parseBootDefinitions(text: string): SystemVolume[] {
  const volumes: SystemVolume[] = [];
  let group = '';
  for (const line of text.split('\n')) {
    group = lastPart(/Boot Definitions for Volume Group\s+([^\s:]+)/.exec(line)?.[1] ?? group);
    const [, role, volume] = /^\s*(Boot|Root|Swap|Dump):\s+(\S+)\s+on:/.exec(line) ?? [];
    if (role && volume) volumes.push({ group, volume, role: role.toLowerCase() as SystemVolume['role'] });
  }
  return volumes;
}

/** The process ids that `fuser` prints, with their users where they can be told. */
export function parseProcesses(stdout: string, stderr: string): string[] {
  const pids =
    stdout
      .replace(/^\s*\/\S*:/gm, '')
      .replace(/\([^)]*\)/g, '')
      .match(/\d+/g) ?? [];
  const users = [...`${stdout}${stderr}`.matchAll(/\(([^)\s]+)\)/g)].map((match) => match[1]);
  return pids.map((pid, index) => (users.length === pids.length ? `${pid} (${users[index]})` : pid));
}

/** The directories in /etc/dfs/sharetab. */
export function parseExports(text: string): string[] {
  return [...text.matchAll(/^\/\S*/gm)].map((match) => match[0]);
}
