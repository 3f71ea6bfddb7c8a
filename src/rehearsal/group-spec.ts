import type { Reading } from '../engine/manager.js';
import { deviceNumbers, type DeviceFile } from '../hpux/read/devices.js';
import { readDiskDetails, readExtentMaps, readPolicies, type ExtentMaps } from '../hpux/read/disks.js';
import type { Policy } from '../hpux/read/displays.js';
import { NO_LOGICAL_EXTENT } from '../hpux/read/extent-map.js';
import { pathsOf, identify, mountsOf, readGroupFiles, type ActiveGroup } from '../hpux/read/group.js';
import { readAbilities, type HostAbilities } from '../hpux/read/host.js';
import { groupPath, QUERIES } from '../hpux/read/queries.js';
import { lastPart } from '../hpux/read/records.js';
import type { ShownDisk } from '../hpux/read/vgdisplay.js';
import type { GroupSpec, LogicalVolumeSpec, PhysicalVolumeSpec } from '../simulator/index.js';

const STRICTNESS = { disk: 'strict', group: 'PVG-strict', no: 'non-strict' } as const;

type Runs = NonNullable<LogicalVolumeSpec['runs']>[number][];

/** The simulator knows no extents that are only set aside for snapshots. */
function runsByVolume(maps: ExtentMaps): Map<string, Runs> {
  const volumes = new Map<string, Runs>();
  for (const [disk, runs] of maps) {
    for (const { volume, ...run } of runs.filter(({ first }) => first !== NO_LOGICAL_EXTENT)) {
      const own = volumes.get(volume) ?? [];
      volumes.set(volume, own);
      own.push({ disk, ...run });
    }
  }
  return volumes;
}

function policySpec(policy: Policy | null | undefined): LogicalVolumeSpec {
  if (!policy) return {};
  const { strict, contiguous, distributed, stripes, relocatesBadBlocks } = policy;
  return {
    allocation: `${STRICTNESS[strict]}${distributed ? '/distributed' : contiguous ? '/contiguous' : ''}`,
    stripes,
    badBlock: relocatesBadBlocks ? 'on' : 'NONE',
  };
}

function numbersOf(files: readonly DeviceFile[], name: string): ReturnType<typeof deviceNumbers> {
  const file = files.find((each) => each.name === name);
  return file ? deviceNumbers(file) : null;
}

async function diskSpec(
  reading: Reading,
  group: ActiveGroup,
  { locks }: HostAbilities,
  disk: ShownDisk,
): Promise<PhysicalVolumeSpec> {
  const { path, alternatePaths, totalExtents, spare } = disk;
  const { dataStartKiB, allocatable, bootable, relocatedBlocks } = await readDiskDetails(reading, path);
  const { names } = group.host;
  const isThis = (other: string): boolean => alternatePaths.includes(other) || names.namesOf(path).includes(other);
  return {
    path,
    alternatePaths,
    extents: totalExtents,
    group: identify(group, pathsOf(disk)).group ?? undefined,
    dataStart: dataStartKiB ?? undefined,
    allocatable: allocatable ?? undefined,
    bootable: bootable ?? undefined,
    spare,
    badBlocks: Boolean(relocatedBlocks),
    clusterLock: locks?.disks.some(isThis),
  };
}

/** An active group in the simulator's words. */
export async function groupSpec(reading: Reading, group: ActiveGroup): Promise<GroupSpec> {
  const { name, display, version } = group;
  const abilities = await readAbilities(reading);
  const [maps, policies, files, physicalVolumes] = await Promise.all([
    readExtentMaps(reading, group),
    readPolicies(reading, group),
    readGroupFiles(reading, name),
    Promise.all(display.disks.map((disk) => diskSpec(reading, group, abilities, disk))),
  ]);
  const runs = runsByVolume(maps ?? new Map());
  const volumes = display.volumes.map(async (volume): Promise<[string, LogicalVolumeSpec]> => {
    const path = `${groupPath(name)}/${volume.name}`;
    const mount = mountsOf(group).find(({ device }) => device === path);
    const origin = /Original LV\s+(\S+)/.exec((await reading.ask(QUERIES.volume(path))).stdout)?.[1];
    const uses = abilities.systemVolumes.filter((each) => each.group === name && each.volume === volume.name);
    const spec = {
      number: numbersOf(files ?? [], volume.name)?.volume,
      runs: runs.get(volume.name) ?? [],
      ...policySpec(policies.get(volume.name)),
      snapshotOf: volume.snapshot && origin ? lastPart(origin) : undefined,
      // The simulator gives a volume one use, and swap is the one that forbids least.
      use: (uses.find(({ role }) => role !== 'swap') ?? uses[0])?.role,
      mount: mount?.directory,
      mountOptions: mount && (mount.options || 'defaults'),
      fileSystem: mount?.type ?? undefined,
    };
    return [volume.name, spec];
  });
  return {
    version,
    number: numbersOf(files ?? [], 'group')?.group,
    extentSize: display.extentMiB,
    ...(version === '1.0' ? display.limits : { maxSize: display.maxSizeMiB ?? undefined }),
    unshareUnit: version === '2.2' && display.unshareUnitKiB ? `${display.unshareUnitKiB}k` : undefined,
    activation: display.activation,
    physicalVolumes,
    logicalVolumes: Object.fromEntries(await Promise.all(volumes)),
  };
}
