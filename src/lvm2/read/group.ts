import { degradedWarnings } from '../../lvm/findings.js';
import type { Problem } from '../../model/errors.js';
import { extentCount, type Activation, type Custody } from '../../model/observed.js';
import type { LvmFacts } from './host.js';
import type { Disk, Group, Report } from './report.js';

/** The group; `null` when it surely does not exist; or why that is not known. */
export function findGroup(host: LvmFacts, name: string): Group | Problem | null {
  if (host.problem) return host.problem;
  const [group, twin] = host.groups.filter((each) => each.name === name);
  if (twin) {
    return {
      code: 'group-ambiguous',
      message: `The host sees more than one group named ${name}.`,
      remedy: 'Rename one by its UUID with vgrename, or hide its disks from LVM.',
    };
  }
  if (group || host.doubts.length === 0) return group ?? null;
  return {
    code: 'absence-unproven',
    message: `LVM does not list ${name}, but it warns, so the group may exist:\n${host.doubts.slice(0, 20).join('\n')}`,
    remedy: 'Mend what it warns of, until vgs runs without a warning.',
  };
}

export function activationOf(host: LvmFacts, { attributes, systemId }: Group): Activation | Custody {
  if (attributes[2] === 'x') return 'exported';
  if (systemId !== '' && systemId !== host.systemId) return 'foreign';
  if (attributes[5] !== '-') return 'clustered';
  return attributes[0] === 'w' ? 'standalone' : 'read-only';
}

export const labelledDisks = ({ groups, orphans }: Report): Disk[] => [
  ...groups.flatMap(({ disks }) => disks),
  ...orphans,
];

export const allocated = (disk: Disk): number => extentCount(disk.segments);

/** How much of its LUN a disk needs. */
export const usedMiB = (disk: Disk, extentMiB: number): number =>
  disk.headMiB + disk.extents * extentMiB + disk.tailMiB;

/** How many extents a disk has at that size. */
export const extentsAt = (disk: Disk, sizeMiB: number, extentMiB: number): number =>
  Math.max(0, Math.floor((sizeMiB - disk.headMiB - disk.tailMiB) / extentMiB));

/** Whether the disk uses that much of its LUN, but for less than an extent of `grainMiB`. */
export function hasSize(disk: Disk, sizeMiB: number, extentMiB: number, grainMiB = extentMiB): boolean {
  const spare = sizeMiB - usedMiB(disk, extentMiB);
  return spare >= 0 && spare < grainMiB;
}

/** Why the group is degraded. */
export function faultsOf(host: LvmFacts, group: Group): string[] {
  return group.disks.flatMap((disk) => {
    if (disk.missing) return [disk.names.length > 0 ? `${disk.path} is marked missing` : `it has a ${disk.path}`];
    if (disk.lunMiB < usedMiB(disk, group.extentMiB)) return [`the LUN of ${disk.path} ends before its last extent`];
    // LVM names a disk by its UUID when it has found the label on two devices.
    const warning = host.doubts.find((line) => line.includes(disk.uuid));
    return warning ? [`LVM warns of ${disk.path}: ${warning.replace(/^WARNING: |\.$/g, '')}`] : [];
  });
}

/** The disk that an unfinished pvmove is emptying. */
export function unfinishedMove(group: Group): string | null {
  return group.volumes.find(({ movesFrom }) => movesFrom !== null)?.movesFrom ?? null;
}

/** Why no step may run on the group, an unfinished move aside. */
export function stateBlockers(host: LvmFacts, group: Group): Problem[] {
  const { name } = group;
  const states: Partial<Record<Activation | Custody, Problem>> = {
    exported: {
      code: 'group-exported',
      message: `${name} is exported.`,
      remedy: `If it belongs on this host, run vgimport ${name}.`,
    },
    foreign: {
      code: 'group-foreign',
      message: `${name} belongs to the host with the system ID ${group.systemId}.`,
      remedy: 'Declare it for that host.',
    },
    clustered: {
      code: 'group-shared',
      message: `${name} is shared between hosts, and vgform takes no cluster locks.`,
      remedy: "Make the change by the cluster's own procedure, then declare it.",
    },
    'read-only': {
      code: 'group-read-only',
      message: `The metadata of ${name} is marked read-only.`,
      remedy: 'Find out why before you make it writable.',
    },
  };
  const faults = degradedWarnings(name, faultsOf(host, group)).map((warning) => ({
    ...warning,
    remedy: 'Bring the disk back whole, or hide its duplicate from LVM. vgform does not repair groups.',
  }));
  return [states[activationOf(host, group)] ?? [], faults].flat();
}
