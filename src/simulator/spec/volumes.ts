import { writeData } from '../host/data.js';
import { deviceAt } from '../host/devices.js';
import { absolute } from '../host/files.js';
import { lowestFree } from '../host/geometry.js';
import { configOf, isActive, newId, sure } from '../host/lookup.js';
import { DEFAULT_MOUNT_OPTIONS } from '../host/mounts.js';
import { lvPath } from '../host/paths.js';
import { brokenRules } from '../host/policy.js';
import { pvgNames } from '../host/pvg.js';
import { allocatedExtents, tidyRuns } from '../host/runs.js';
import type { Config, Group, Host, Lv } from '../host/state.js';
import { canBoot } from '../host/versions.js';
import { claimsOf, requireNoOverlap, type Claim } from './extents.js';
import { forAll, reject, type Place } from './flaws.js';
import type { GroupSpec, LogicalVolumeSpec } from './shape.js';

function volumesOf(spec: GroupSpec, place: Place): { name: string; spec: LogicalVolumeSpec; place: Place }[] {
  return Object.entries(spec.logicalVolumes ?? {}).map(([name, lv]) => ({
    name,
    spec: lv,
    place: [...place, 'logicalVolumes', name],
  }));
}

function mountPointOf({ mount, use }: LogicalVolumeSpec): string | undefined {
  if (mount !== undefined) return absolute(mount);
  return use === 'root' ? '/' : undefined;
}

function volumeOf(
  host: Host,
  config: Config,
  name: string,
  number: number,
  spec: LogicalVolumeSpec,
  claims: readonly Claim[],
): Lv {
  const most = (measure: (run: Claim['run']) => number): number =>
    claims.reduce((high, { run }) => Math.max(high, measure(run)), 0);
  return {
    name,
    number,
    token: newId(host),
    extents: most(({ first, count, stride }) => Math.max(first, first + (count - 1) * stride) + 1),
    copies: most(({ copy }) => copy) + 1,
    allocation: spec.allocation ?? 'strict',
    stripes: spec.stripes === 1 ? 0 : (spec.stripes ?? 0),
    stale: spec.stale ?? false,
    snapshotOf: spec.snapshotOf ?? null,
    badBlock: spec.badBlock ?? (config.version === '1.0' ? 'on' : 'NONE'),
    use: spec.use ?? (mountPointOf(spec) === '/' ? 'root' : null),
    fileSystem: spec.fileSystem ?? (mountPointOf(spec) ? 'vxfs' : null),
  };
}

function requirePossible(config: Config, lv: Lv, names: readonly string[], place: Place): void {
  const { version } = config;
  if (lv.name === 'group' || (lv.name.startsWith('r') && names.includes(lv.name.slice(1)))) {
    reject(place, `/dev/${config.name}/${lv.name} is the name of another device file.`, 'Rename the volume.');
  }
  if (lv.number > config.maxLv || config.lvs.some((other) => other.number === lv.number)) {
    reject(
      [...place, 'number'],
      `number ${lv.number} is taken, or above the limit of ${config.maxLv}.`,
      'Choose another, or raise the limit.',
    );
  }
  if (lv.use && lv.use !== 'swap' && !canBoot(version))
    reject([...place, 'use'], `version ${version} has no ${lv.use} volumes.`, 'Use 1.0 or 2.2.');
  if (lv.snapshotOf && (version !== '2.2' || lv.snapshotOf === lv.name || !names.includes(lv.snapshotOf))) {
    reject(
      [...place, 'snapshotOf'],
      'a snapshot needs version 2.2, and another volume of its group.',
      'Correct the version or the name.',
    );
  }
}

/** Adds the volumes to the metadata, and their data to the disks. */
export function addVolumes(host: Host, config: Config, group: GroupSpec, groupPlace: Place): void {
  const volumes = volumesOf(group, groupPlace);
  const names = volumes.map(({ name }) => name);
  const numbers = new Set(volumes.map(({ spec }) => spec.number));
  const claimed = new Map(config.pvs.map((pv) => [pv, new Array<Claim & { lv: number }>()]));
  forAll(volumes, ({ name, spec, place }) => {
    const claims = claimsOf(host, config, spec, place);
    const lv = volumeOf(host, config, name, spec.number ?? lowestFree(numbers, 1), spec, claims);
    numbers.add(lv.number);
    requirePossible(config, lv, names, place);
    config.lvs.push(lv);
    for (const claim of claims) sure(claimed.get(claim.pv)).push({ ...claim, lv: lv.number });
  });
  forAll([...claimed], ([pv, claims]) => {
    requireNoOverlap(claims);
    pv.runs = tidyRuns(claims.map(({ run, lv }) => ({ ...run, lv })));
    writeData(host, config, pv, pv.runs);
  });
}

function setPermissions(host: Host, group: string, name: string, { owner, mode }: LogicalVolumeSpec): void {
  for (const file of [name, `r${name}`]) {
    const node = sure(deviceAt(host, `/dev/${group}/${file}`));
    if (owner !== undefined) node.owner = owner.includes(':') ? owner : `${owner}:sys`;
    if (mode !== undefined) node.mode = String(mode);
  }
}

/** Records what each volume must keep, and mounts and opens those of an active group. */
export function putVolumesToUse(host: Host, group: Group, groupSpec: GroupSpec, groupPlace: Place): void {
  const config = configOf(host, group);
  const pvgs = pvgNames(host, group, config);
  forAll(volumesOf(groupSpec, groupPlace), ({ name, spec, place }, index) => {
    const lv = sure(config.lvs[index]);
    const [path, dir] = [lvPath(config, lv), mountPointOf(spec)];
    const excused = brokenRules(config, lv, pvgs);
    host.expected.push({ token: lv.token, groupId: group.id, path, allocated: allocatedExtents(config, lv), excused });
    setPermissions(host, group.name, name, spec);
    if (!isActive(group)) return;
    if (spec.busy) host.busy.push(path);
    if (dir === undefined) return;
    if (host.mounts.some((mount) => mount.dir === dir))
      reject([...place, 'mount'], `${dir} is mounted twice.`, 'Choose another directory.');
    const usual = group.activation === 'read-only' ? `ro,${DEFAULT_MOUNT_OPTIONS}` : DEFAULT_MOUNT_OPTIONS;
    const options = spec.mountOptions?.replace(/,dev=\w+/, '') ?? usual;
    host.mounts.push({ dir, device: path, type: lv.fileSystem ?? 'vxfs', options });
    if (spec.exported) host.exported.push(dir);
  });
}
