import type { Argv, Reading } from '../../engine/manager.js';
import type { Mount } from '../../lvm/mounts.js';
import { blockPath } from './queries.js';
import { lastPart } from './records.js';
import { failureOf } from './replies.js';

const userOptions = (options: string): string =>
  options
    .split(',')
    .filter((option) => !option.startsWith('dev=') && option !== 'defaults')
    .join(',');

export function parseMountTable(text: string): Mount[] {
  return [...text.matchAll(/^(\S+)[ \t]+(\/.*?)[ \t]+(\S+)[ \t]+(\S+)(?:[ \t]+\d+){3}[ \t]*$/gm)].map(
    ([, device = '', directory = '', type = '', options = '']) => ({
      device,
      directory,
      type,
      options: userOptions(options),
    }),
  );
}

/** Reads `mount`, which puts the directory first. Only /etc/mnttab has the type; what it alone lists counts too. */
export function parseMounts(text: string, table: readonly Mount[] = []): Mount[] {
  const shown = [...text.matchAll(/^(\/.*?) +on +(\S+) +(\S+) +on +\w{3}\s/gm)].map(
    ([, directory = '', device = '', options = '']) => ({
      device,
      directory,
      type: table.find((mount) => mount.device === device)?.type ?? null,
      options: userOptions(options),
    }),
  );
  const directories = new Set(shown.map((mount) => mount.directory));
  return [...shown, ...table.filter((mount) => !directories.has(mount.directory))];
}

/** The swap devices in `swapinfo`. */
export function parseSwap(text: string): string[] {
  return [...text.matchAll(/^\s*dev\s.*\s(\/dev\/\S+)\s*$/gm)].map((match) => match[1] ?? '');
}

/**
 * The volumes and disks in `crashconf -v`. A row starts with a device number, and a remark such as "(offline)" can
 * follow its name. The text is `understood` if it is crashconf's, and every row and every name in it was read.
 */
export function parseDumpDevices(text: string): { devices: string[]; understood: boolean } {
  const rows = text.match(/^[ \t]*\d+:0x[\da-f]+\s.*/gim) ?? [];
  const devices = rows.flatMap((row) => /\s(\/dev\/\S+)/.exec(row)?.[1] ?? []).map(blockPath);
  const isCrashconf = rows.length > 0 || /^\s*(DEVICE\s+OFFSET|Total pages included in dump)/im.test(text);
  const names = text.split('/dev/').length - 1;
  return { devices, understood: isCrashconf && devices.length === rows.length && devices.length === names };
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

/** Who has a file open, by one of the `fuser` queries. With a `failure`, an empty list says nothing. */
export async function readUsers(
  reading: Reading,
  argv: Argv,
): Promise<{ processes: string[]; failure: string | null }> {
  const reply = await reading.ask(argv);
  const processes = parseProcesses(reply.stdout, reply.stderr);
  // The exit code of a fuser that finds nobody is not on record. It is known to print the file's name, and no more.
  const said = `${reply.stdout}${reply.stderr}`.trim();
  const idle = said === `${argv.at(-1)}:` ? reply.exit === 0 || reply.exit === 1 : said === '' && reply.exit === 0;
  return { processes, failure: processes.length > 0 || idle ? null : failureOf(argv, reply) };
}

/** The directories in /etc/dfs/sharetab. */
export function parseExports(text: string): string[] {
  return [...text.matchAll(/^\/\S*/gm)].map((match) => match[0]);
}
