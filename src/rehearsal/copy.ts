import type { Reading } from '../engine/manager.js';
import { readLabel, readSize } from '../hpux/read/disks.js';
import { pathsOf, mountsOf, readGroup, readGroupFiles, type ActiveGroup } from '../hpux/read/group.js';
import { withHolders } from '../hpux/read/held-mounts.js';
import { readAbilities, readHost, type HostAbilities } from '../hpux/read/host.js';
import { readPermissions } from '../hpux/read/permissions.js';
import { groupPath } from '../hpux/read/queries.js';
import type { Mount } from '../lvm/mounts.js';
import type { DesiredGroup } from '../model/desired.js';
import { fail, VgformError } from '../model/errors.js';
import { lastBy } from '../model/lists.js';
import { Simulator, type DiskSpec, type HostSpec } from '../simulator/index.js';
import { groupSpec } from './group-spec.js';

const FIRST_RELEASE = '2007-02';

/** The oldest update that has what the host is seen to have; with version 2.2, the newest. */
function updateOf({ versions, hasVgversion, hasLvmpud }: HostAbilities): string | undefined {
  if (versions?.includes('2.2')) return undefined;
  if (hasVgversion) return hasLvmpud ? '2009-09' : '2009-03';
  if (versions?.includes('2.1')) return '2008-09';
  return versions?.includes('2.0') ? '2008-03' : FIRST_RELEASE;
}

/** `paths` are the names of one disk that a group uses, or the one that it is declared by. */
async function diskSpec(reading: Reading, paths: readonly string[], joining: boolean): Promise<[string, DiskSpec]> {
  const [path = ''] = paths;
  const [{ names }, size, labelled] = await Promise.all([
    readHost(reading),
    readSize(reading, path),
    joining && readLabel(reading, path),
  ]);
  if (size === null) fail('facts-missing', `The size of ${path} could not be read.`, 'Check that it answers diskinfo.');
  const all = [...new Set(paths.flatMap((each) => names.namesOf(each)))];
  const [first = path, ...others] = all.filter((name) => !name.startsWith('/dev/cdisk/'));
  const clusterPath = all.find((name) => name.startsWith('/dev/cdisk/') && name !== first);
  return [first, { size, legacyPaths: others, clusterPath, owner: labelled ? 'pv' : undefined }];
}

/** The mounts from elsewhere that keep the groups' own busy. The simulator has one on a directory, and no spaces in it. */
function holdingMounts(groups: readonly ActiveGroup[], all: readonly Mount[]): HostSpec['otherMounts'] {
  const own = groups.flatMap(mountsOf);
  const others = withHolders(own, all).filter(
    ({ directory }) => !/\s/.test(directory) && !own.some((mount) => mount.directory === directory),
  );
  return lastBy(others, ({ directory }) => directory).map(({ directory, device, type, options }) => ({
    mount: directory,
    device,
    fileSystem: type ?? undefined,
    mountOptions: options || undefined,
  }));
}

/** What a service has open cannot be known. On the copy it needs the mounts of the groups that name it. */
function servicesOf(groups: readonly ActiveGroup[], declared: readonly DesiredGroup[]): HostSpec['services'] {
  const uses = (service: string): string[] =>
    groups
      .filter((group) => declared.some(({ name, services }) => name === group.name && services?.includes(service)))
      .flatMap((group) => mountsOf(group).map(({ device }) => device));
  return Object.fromEntries(
    declared.flatMap(({ services = [] }) => services).map((name) => [name, { uses: uses(name) }]),
  );
}

async function hostSpec(reading: Reading, declared: readonly DesiredGroup[]): Promise<HostSpec> {
  const [host, abilities, ...found] = await Promise.all([
    readHost(reading),
    readAbilities(reading),
    ...declared.map(({ name }) => readGroup(reading, name)),
  ]);
  const groups = found.filter((group): group is ActiveGroup => group.state === 'active');
  const members = groups.flatMap(({ display }) => display.disks.map(pathsOf));
  const taken = new Set(members.flat().flatMap((path) => host.names.namesOf(path)));
  const joining = declared
    .flatMap(({ physicalVolumes = [] }) => physicalVolumes)
    .filter(({ path }) => !taken.has(path));
  const [disks, volumeGroups] = await Promise.all([
    Promise.all([
      ...members.map((paths) => diskSpec(reading, paths, false)),
      ...joining.map(({ path }) => diskSpec(reading, [path], true)),
    ]),
    Promise.all(groups.map(async (group) => [group.name, await groupSpec(reading, group)] as const)),
  ]);
  return {
    update: updateOf(abilities),
    serviceguard: host.hasCluster,
    disks: Object.fromEntries(disks),
    volumeGroups: Object.fromEntries(volumeGroups),
    services: servicesOf(groups, declared),
    otherMounts: holdingMounts(groups, host.mounts ?? []),
  };
}

/** A simulator file cannot say these: an owner for each file, and what a removed group left in /dev. */
async function copyDeviceFiles(reading: Reading, copy: Simulator, name: string): Promise<void> {
  const directory = groupPath(name);
  const files = await readGroupFiles(reading, name);
  if (files && copy.listFiles(directory).length === 0) {
    copy.exec(['mkdir', directory]);
    for (const { name: file, type, major, minor } of files)
      copy.exec(['mknod', `${directory}/${file}`, type, String(major), `0x${minor?.toString(16).padStart(6, '0')}`]);
  }
  for (const { path, owner, mode } of await readPermissions(reading, name)) {
    copy.exec(['chown', owner, path]);
    copy.exec(['chmod', mode, path]);
  }
}

/** A simulated host with these groups as they are, and the disks that they are to get. */
export async function copyHost(reading: Reading, declared: readonly DesiredGroup[]): Promise<Simulator> {
  // The round trip through JSON drops the keys that have no value.
  const spec: unknown = JSON.parse(JSON.stringify(await hostSpec(reading, declared)));
  let copy: Simulator;
  try {
    copy = Simulator.fromSpec(spec);
  } catch (error) {
    if (!(error instanceof VgformError)) throw error;
    const remedy = 'This says nothing against the plan, only that it cannot be rehearsed. Report it, with a capture.';
    return fail('copy-failed', `The simulator cannot hold a copy of this host:\n${error.message}`, remedy);
  }
  // Before March 2008 a new group's number is chosen by hand, from those that the other groups leave.
  const choosesNumbers = updateOf(await readAbilities(reading)) === FIRST_RELEASE;
  const others = choosesNumbers ? [...((await readHost(reading)).table?.keys() ?? [])] : [];
  for (const name of new Set([...declared.map((group) => group.name), ...others]))
    await copyDeviceFiles(reading, copy, name);
  return copy;
}
