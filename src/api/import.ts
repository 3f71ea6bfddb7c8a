import { isDeepStrictEqual } from 'node:util';
import { dump } from 'js-yaml';
import { configFromData } from '../config/index.js';
import { declareHost } from '../model/declaration.js';
import type { Config, DesiredDisk, DesiredGroup, DesiredHost } from '../model/desired.js';
import { VgformError, type Problem } from '../model/errors.js';
import { DISK_FIELDS, GROUP_FIELDS, type DiskSettings, type GroupSettings } from '../model/fields.js';
import type { PhysicalVolume, VolumeGroup } from '../model/observed.js';
import type { HostInspection, Imported } from '../model/reports.js';
import { inspect } from './inspect.js';
import type { ReadOptions } from './options.js';

/** Only what departs from a plain disk is written, so that the file stays short. */
function desiredDisk(disk: PhysicalVolume & DiskSettings): DesiredDisk {
  const unusual = DISK_FIELDS.filter(({ property, usual }) => !isDeepStrictEqual(disk[property], usual));
  return {
    path: disk.path,
    ...Object.fromEntries(unusual.map(({ property }) => [property, disk[property] ?? undefined])),
  };
}

/** What is not known is left out, and so left alone. */
function desiredGroup(group: VolumeGroup & GroupSettings): DesiredGroup {
  const settings = GROUP_FIELDS.map(({ property, imported }) => {
    const value = group[property] ?? undefined;
    return [property, imported ? imported(group, value) || undefined : value] as const;
  });
  const whole = group.listed || group.activation === 'inactive';
  return {
    name: group.name,
    state: 'present',
    ...Object.fromEntries(settings),
    physicalVolumes: whole && group.physicalVolumes.length > 0 ? group.physicalVolumes.map(desiredDisk) : undefined,
    allow: [],
  };
}

/** Why the file's own checks would refuse these groups, such as for one disk that two of them list. */
function refusalOf(host: DesiredHost, volumeGroups: readonly DesiredGroup[]): string | null {
  try {
    configFromData({ hosts: { [host.name]: declareHost({ ...host, volumeGroups }) } }, '/');
    return null;
  } catch (error) {
    if (!(error instanceof VgformError)) throw error;
    return error.message;
  }
}

function importHost(
  host: DesiredHost,
  seen: HostInspection,
): { host: DesiredHost; remarks: string[]; problems: Problem[] } {
  const volumeGroups: DesiredGroup[] = [];
  const remarks: string[] = [];
  const problems = [...seen.problems];
  // Why a group is unreadable is among the host's problems.
  const readable = seen.volumeGroups.filter(
    ({ health, activation }) => health !== 'unknown' || activation === 'inactive',
  );
  const allPass = refusalOf(host, readable.map(desiredGroup)) === null;
  for (const group of readable) {
    if (group.activation === 'exported' || group.activation === 'foreign') {
      remarks.push(`# ${host.name}/${group.name} is ${group.activation}, and is left out.\n`);
      continue;
    }
    const refusal = allPass ? null : refusalOf(host, [...volumeGroups, desiredGroup(group)]);
    if (refusal) {
      const remedy = 'Declare it by hand, without that part.';
      problems.push({ code: 'not-importable', message: `${group.name} is left out: ${refusal}`, remedy });
      continue;
    }
    volumeGroups.push(desiredGroup(group));
    const remark = remarkOn(group);
    if (remark) remarks.push(`# ${host.name}/${group.name} ${remark}.\n`);
  }
  return { host: { ...host, volumeGroups }, remarks, problems };
}

function remarkOn({ health, activation, listed }: VolumeGroup): string | null {
  if (activation === 'inactive') return 'is inactive, so its extent size and limits could not be read';
  if (health === 'degraded') return 'is degraded: check that its list of disks is whole';
  return listed ? null : 'has no list of disks: that takes vgdisplay -v';
}

/** Writes a desired-state file for what is on the hosts. Its plan is empty. */
export async function importConfig(config: Config, options: ReadOptions = {}): Promise<Imported> {
  const seen = new Map((await inspect(config, options)).hosts.map((host) => [host.name, host]));
  const results = config.hosts.flatMap((host) => {
    const found = seen.get(host.name);
    // A host that was named after its file may have a name that no file can declare.
    const name = host.name.replace(/[^\w.+@:-]/g, '-').replace(/^[\W_]+/, '') || 'host';
    return found ? [importHost({ ...host, name }, found)] : [];
  });
  const hosts = results
    .filter(({ host, problems }) => host.volumeGroups.length > 0 || problems.length === 0)
    .map(({ host }) => [host.name, declareHost(host)] as const);
  const body = hosts.length === 0 ? '' : dump({ hosts: Object.fromEntries(hosts) }, { lineWidth: -1, noRefs: true });
  return {
    format: 1,
    yaml: results.flatMap(({ remarks }) => remarks).join('') + body,
    problems: results.flatMap(({ host, problems }) =>
      problems.map((problem) => ({ ...problem, message: `${host.name}: ${problem.message}` })),
    ),
  };
}
