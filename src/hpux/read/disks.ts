import type { Reading } from '../../engine/manager.js';
import { fail, VgformError } from '../../model/errors.js';
import type { ExtentRun } from '../../model/observed.js';
import { parseDiskinfo } from './devices.js';
import { parseDiskLayout, parseLvdisplay, parsePvdisplay, type DiskLayout, type Policy } from './displays.js';
import { extentMapParser } from './extent-map.js';
import type { ActiveGroup } from './group.js';
import { readSystemVolumes } from './host.js';
import { groupPath, QUERIES } from './queries.js';
import { notKnown, succeeded } from './replies.js';
import type { ShownDisk } from './vgdisplay.js';

export interface DiskDetails extends DiskLayout {
  readonly sizeMiB: number | null;
  readonly allocatable: boolean | null;
}

export async function readSize(reading: Reading, disk: string): Promise<number | null> {
  return parseDiskinfo((await reading.ask(QUERIES.size(disk))).stdout);
}

/** Without `full`, only the size is read. */
export async function readDiskDetails(reading: Reading, disk: string, full = true): Promise<DiskDetails> {
  const text = async (argv: readonly string[]): Promise<string> => (full ? (await reading.ask(argv)).stdout : '');
  const [sizeMiB, plain, layout] = await Promise.all([
    readSize(reading, disk),
    text(QUERIES.disk(disk)),
    text(QUERIES.diskLayout(disk)),
  ]);
  return { sizeMiB, allocatable: parsePvdisplay(plain)?.allocatable ?? null, ...parseDiskLayout(layout) };
}

/** The extents in use on one disk; `null` when a snapshot lacks them. */
export async function readExtentMap(reading: Reading, disk: string): Promise<readonly ExtentRun[] | null> {
  if (reading.pasted !== undefined) return null;
  const map = await reading.stream(QUERIES.extentMap(disk), extentMapParser);
  if ('runs' in map) return map.runs;
  const message = `The extent map of ${disk} is cut off or inconsistent: ${map.flaw}.`;
  return fail(
    'output-inconsistent',
    message,
    `Run pvdisplay -v ${disk} on the host, and try again when no other LVM command is running.`,
  );
}

export type ExtentMaps = ReadonlyMap<string, readonly ExtentRun[]>;

export async function readExtentMaps(reading: Reading, group: ActiveGroup): Promise<ExtentMaps | null> {
  if (reading.pasted !== undefined) return null;
  const read = async (disk: ShownDisk): Promise<[string, readonly ExtentRun[]]> => [
    disk.path,
    disk.totalExtents === disk.freeExtents ? [] : ((await readExtentMap(reading, disk.path)) ?? []),
  ];
  return new Map(await Promise.all(group.display.disks.map(read)));
}

/** Asked before extents move or a group migrates, neither of which may happen to a dump volume. */
export async function readPolicies(reading: Reading, group: ActiveGroup): Promise<Map<string, Policy | null>> {
  const read = async ({ name }: { name: string }): Promise<[string, Policy | null]> => {
    const reply = await reading.ask(QUERIES.volume(`${groupPath(group.name)}/${name}`));
    return [name, succeeded(reply) ? parseLvdisplay(reply.stdout) : null];
  };
  const [{ bootFailure }, ...policies] = await Promise.all([
    readSystemVolumes(reading),
    ...group.display.volumes.map(read),
  ]);
  if (bootFailure) throw new VgformError(notKnown(`whether ${group.name} holds a dump volume`, bootFailure));
  return new Map(policies);
}

/** Whether the disk has an LVM label; `null` when the answer is not understood. Exit 1 means yes, so only the text counts. */
export async function readLabel(reading: Reading, disk: string): Promise<boolean | null> {
  const verdict = /LVM_Disk=(yes|no)/i.exec((await reading.ask(QUERIES.label(disk))).stdout)?.[1];
  return verdict === undefined ? null : verdict.toLowerCase() === 'yes';
}
