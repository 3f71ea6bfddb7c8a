import type { Inventory, Observation, Reading } from '../engine/manager.js';
import type { DesiredGroup } from '../model/desired.js';
import type { Problem } from '../model/errors.js';
import { groupBy } from '../model/lists.js';
import type { PhysicalVolume, VolumeGroup } from '../model/observed.js';
import { readDiskDetails, type DiskDetails } from './read/disks.js';
import { identify, mountsOf, pathsOf, readGroup, readNames, readPaste, type GroupFacts } from './read/group.js';
import { hostUnreadable, readHost } from './read/host.js';
import { groupPath, HOST_QUERIES } from './read/queries.js';
import { asProblem, notKnown } from './read/replies.js';
import type { Display, ShownDisk } from './read/vgdisplay.js';
import { headerMiB } from './rules/space.js';
import { metadataRoomMiB } from './rules/versions.js';

const UNKNOWN_DISK = {
  available: null,
  totalExtents: null,
  freeExtents: null,
  sizeMiB: null,
  usedMiB: null,
  unusedMiB: null,
  allocatable: null,
  bootable: null,
  spare: null,
} as const;

export function shownDisk(
  facts: GroupFacts,
  display: Display,
  disk: ShownDisk,
  details: DiskDetails,
  desired?: DesiredGroup,
): PhysicalVolume {
  const metadata = metadataRoomMiB(display, display.extentMiB, desired?.metadataReserveMiB);
  const { sizeMiB, allocatable, bootable, dataStartKiB } = details;
  const extents = disk.totalExtents * display.extentMiB;
  const overhead = headerMiB({ extentMiB: display.extentMiB, dataStartKiB, metadataMiB: metadata }) + metadata;
  return {
    ...disk,
    ...identify(facts, pathsOf(disk)),
    sizeMiB,
    usedMiB: extents + (dataStartKiB ?? 1) / 1024,
    unusedMiB: sizeMiB === null ? null : Math.max(0, sizeMiB - overhead - extents),
    allocatable,
    bootable,
  };
}

/** The lvmtab files do not mark alternate paths, so paths are gathered by LUN; the first is the primary. */
function listedDisks(facts: GroupFacts): PhysicalVolume[] {
  const byLun = groupBy(facts.entry?.paths ?? [], (path) => facts.host.names.namesOf(path)[0] ?? path);
  return [...byLun.values()].map(([path = '', ...alternatePaths]) => ({
    path,
    alternatePaths,
    ...identify(facts, [path, ...alternatePaths]),
    ...UNKNOWN_DISK,
  }));
}

async function describeGroup(reading: Reading, facts: GroupFacts, desired?: DesiredGroup): Promise<VolumeGroup> {
  const display = 'display' in facts ? facts.display : null;
  const mounts = mountsOf(facts);
  const needsDetails = (disk: ShownDisk): boolean => {
    const { names } = identify(facts, pathsOf(disk));
    const want = desired?.physicalVolumes?.find(({ path }) => names.includes(path));
    return !desired || [want?.size, want?.bootable, want?.allocatable].some((value) => value !== undefined);
  };
  const describe = async (shown: Display, disk: ShownDisk): Promise<PhysicalVolume> =>
    shownDisk(facts, shown, disk, await readDiskDetails(reading, disk.path, needsDetails(disk)), desired);
  const disks = display ? await Promise.all(display.disks.map((disk) => describe(display, disk))) : listedDisks(facts);
  const faults = display?.faults ?? [];
  return {
    name: facts.name,
    version: display?.version ?? (facts.entry?.family === '1.0' ? '1.0' : null),
    health: facts.state !== 'active' ? 'unknown' : faults.length > 0 ? 'degraded' : 'ok',
    activation: facts.state === 'active' ? facts.display.activation : facts.state === 'inactive' ? 'inactive' : null,
    problems: [...(facts.state === 'unreadable' ? [facts.problem.message] : []), ...faults],
    extentSizeMiB: display?.extentMiB ?? null,
    maxLogicalVolumes: display?.limits.maxLogicalVolumes ?? null,
    maxPhysicalVolumes: display?.limits.maxPhysicalVolumes ?? null,
    maxExtentsPerVolume: display?.limits.maxExtentsPerVolume ?? null,
    maxSizeMiB: display?.maxSizeMiB ?? null,
    unshareUnitKiB: display?.unshareUnitKiB ?? null,
    totalExtents: display?.totalExtents ?? null,
    freeExtents: display?.freeExtents ?? null,
    physicalVolumeCount: display?.diskCount ?? null,
    logicalVolumeCount: display?.volumeCount ?? null,
    listed: facts.state === 'active' && facts.display.listed,
    physicalVolumes: disks,
    logicalVolumes: (display?.volumes ?? []).map((volume) => ({
      ...volume,
      mount: mounts.find(({ device }) => device === `${groupPath(facts.name)}/${volume.name}`)?.directory ?? null,
    })),
  };
}

/** Without ioscan's mapping, a member declared by another name would look like one disk to add and one to remove. */
function doubtfulName(reading: Reading, facts: GroupFacts, group: VolumeGroup, desired?: DesiredGroup): Problem | null {
  const { names, namesFailure } = facts.host;
  if (reading.pasted === undefined && !namesFailure) return null;
  const declared = (desired?.physicalVolumes ?? []).map(({ path }) => path);
  const leaving = group.physicalVolumes.filter((disk) => !declared.some((path) => disk.names.includes(path)));
  for (const path of declared.filter((each) => !group.physicalVolumes.some((disk) => disk.names.includes(each)))) {
    const twin = leaving.find((disk) => names.mayBeOne(path, disk.path));
    if (!twin) continue;
    const question = `whether ${path} is another name of ${twin.path}, which is in ${group.name}`;
    if (namesFailure) return notKnown(question, namesFailure);
    return {
      ...notKnown(question, 'the snapshot does not map one to the other'),
      remedy: `Declare the disk as ${twin.path}, or add the output of ioscan -m dsf and ioscan -funNC disk to the snapshot.`,
    };
  }
  return null;
}

export async function observe(reading: Reading, name: string, desired?: DesiredGroup): Promise<Observation> {
  const facts = await readGroup(reading, name);
  if (facts.state === 'absent') return { found: 'absent', group: null };
  const group = await describeGroup(reading, facts, desired);
  const problem = facts.state === 'unreadable' ? facts.problem : doubtfulName(reading, facts, group, desired);
  if (problem) return { found: 'unreadable', group, problem };
  // To compare it with a declaration, a pasted group without a version line is presumed to be 1.0.
  return { found: 'group', group: desired && facts.state === 'active' ? { ...group, version: facts.version } : group };
}

async function pastedInventory(reading: Reading): Promise<Omit<Inventory, 'identity'>> {
  const shown = [...(await readPaste(reading)).values()];
  const names = shown.filter(({ name, refusal }) => name !== '' && refusal !== 'unlisted').map(({ name }) => name);
  const remedy = 'Paste the whole output of vgdisplay -v, from its first line.';
  if (shown.length === 0) {
    const message = 'The snapshot has no volume group block: no "VG Name" or "vg_name=" line was found.';
    return { names, problems: [{ code: 'no-group-in-snapshot', message, remedy }] };
  }
  const message = 'The snapshot has a volume group block without its name: the "VG Name" line is missing or cut off.';
  const nameless = shown.some(({ name }) => name === '');
  return { names, problems: nameless ? [{ code: 'output-inconsistent', message, remedy }] : [] };
}

export async function inventory(reading: Reading): Promise<Inventory> {
  const { identity, table, mounts, namesFailure, problem } = await readHost(reading);
  if (reading.pasted !== undefined) return { identity, ...(await pastedInventory(reading)) };
  if (problem) return { identity, names: [], problems: [hostUnreadable(problem)] };
  const problems = namesFailure ? [notKnown('which paths lead to the same disk', namesFailure)] : [];
  const backups = await readNames(reading, HOST_QUERIES.backups).catch((error: unknown) => {
    problems.push(asProblem(error));
    return [];
  });
  // A group that a killed vgversion or a damaged file has taken out of the lvmtab files must not go unmentioned.
  const migrated = backups.flatMap((file) => /^vgversion_([^@]+)$/.exec(file)?.[1] ?? []);
  const mounted = (mounts ?? []).flatMap(
    ({ device }) => /^\/dev\/(?!c?disk\/|dsk\/)([^/]+)\/[^/]+$/.exec(device)?.[1] ?? [],
  );
  return { identity, names: [...new Set([...(table?.keys() ?? []), ...migrated, ...mounted])], problems };
}
