import { dump } from 'js-yaml';
import { configFromData } from '../config/index.js';
import { declareHost } from '../model/declaration.js';
import type { Config, DesiredDisk, DesiredGroup, DesiredHost } from '../model/desired.js';
import { VgformError, type Problem } from '../model/errors.js';
import type { PhysicalVolume, VolumeGroup } from '../model/observed.js';
import type { Imported } from '../model/reports.js';
import { inspect } from './inspect.js';
import type { ReadOptions } from './options.js';

/** Only what departs from a plain disk is written, so that the file stays short. */
function desiredDisk({ path, alternatePaths, group, bootable, allocatable, spare }: PhysicalVolume): DesiredDisk {
  return {
    path,
    ...(alternatePaths.length > 0 && { alternatePaths }),
    ...(group !== null && { group }),
    ...(bootable && { bootable }),
    ...(allocatable === false && { allocatable }),
    ...(spare && { spare }),
  };
}

/** What is not known is left out, and so left alone. */
function desiredGroup(group: VolumeGroup): DesiredGroup {
  const sized = group.version?.startsWith('2') ?? false;
  const whole = group.listed || group.activation === 'inactive';
  return {
    name: group.name,
    state: 'present',
    version: group.version ?? undefined,
    extentSizeMiB: group.extentSizeMiB ?? undefined,
    maxSizeMiB: (sized && group.maxSizeMiB) || undefined,
    maxPhysicalVolumes: (!sized && group.maxPhysicalVolumes) || undefined,
    maxLogicalVolumes: (!sized && group.maxLogicalVolumes) || undefined,
    maxExtentsPerVolume: (!sized && group.maxExtentsPerVolume) || undefined,
    unshareUnitKiB: group.unshareUnitKiB ?? undefined,
    cluster: group.activation === 'exclusive' || group.activation === 'shared' || undefined,
    physicalVolumes: whole && group.physicalVolumes.length > 0 ? group.physicalVolumes.map(desiredDisk) : undefined,
    allow: [],
  };
}

/** Why the file's own checks would refuse this group, such as for a disk name that vgform does not accept. */
function refusalOf(host: DesiredHost, group: DesiredGroup): Problem | null {
  try {
    configFromData({ hosts: { host: declareHost({ ...host, volumeGroups: [group] }) } }, '/');
    return null;
  } catch (error) {
    if (!(error instanceof VgformError)) throw error;
    return {
      code: 'not-importable',
      message: `${group.name} is left out: ${error.message}`,
      remedy: 'Declare it by hand, without that part.',
    };
  }
}

/** Writes a desired-state file for what is on the hosts. Its plan is empty. */
export async function importConfig(config: Config, options: ReadOptions = {}): Promise<Imported> {
  const problems: Problem[] = [];
  const remarks: string[] = [];
  const hosts = (await inspect(config, options)).hosts.flatMap((seen) => {
    const host = config.hosts.find(({ name }) => name === seen.name);
    problems.push(...seen.problems);
    if (!host) return [];
    const readable = seen.volumeGroups.filter(
      ({ health, activation }) => health !== 'unknown' || activation === 'inactive',
    );
    const volumeGroups = readable.flatMap((group) => {
      const refusal = refusalOf(host, desiredGroup(group));
      if (refusal) problems.push(refusal);
      else if (group.health !== 'ok')
        remarks.push(
          `# ${group.name} is ${group.health === 'degraded' ? 'degraded' : 'inactive'}, so not all of it could be read.\n`,
        );
      return refusal ? [] : [desiredGroup(group)];
    });
    const name = seen.name.replace(/[^\w.+@:-]/g, '-').replace(/^[\W_]+/, '') || 'host';
    return volumeGroups.length === 0 && seen.problems.length > 0
      ? []
      : [[name, declareHost({ ...host, volumeGroups })] as const];
  });
  const yaml =
    hosts.length === 0
      ? ''
      : remarks.join('') + dump({ hosts: Object.fromEntries(hosts) }, { lineWidth: -1, noRefs: true });
  return { format: 1, yaml, problems };
}
