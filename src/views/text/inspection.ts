import { isOutOfService, type LogicalVolume, type PhysicalVolume, type VolumeGroup } from '../../model/observed.js';
import type { HostInspection, Inspection } from '../../model/reports.js';
import { describeSize, formatSize } from '../../model/size.js';
import type { Colors, View } from '../view.js';
import { indent, labelled, paragraphs, table, textView, wrap, type Lines } from './layout.js';
import { allProblemLines } from './problems.js';

function known<T>(value: T | null, show: (value: T) => string = String): string {
  return value === null ? 'unknown' : show(value);
}

function condition({ activation, health }: VolumeGroup, colors: Colors): string {
  if (activation === null) return colors.red('UNREADABLE');
  if (isOutOfService(activation))
    return colors.yellow(activation) + (health === 'degraded' ? `, ${colors.red('DEGRADED')}` : '');
  const active = `active (${activation})`;
  if (health === 'ok') return `${active}, ${colors.green('healthy')}`;
  return `${active}, ${health === 'degraded' ? colors.red('DEGRADED') : colors.yellow('health unknown')}`;
}

function amount(extents: number | null, group: VolumeGroup): string {
  return extents === null || group.extentSizeMiB === null ? 'unknown' : describeSize(extents * group.extentSizeMiB);
}

/** Limits go by their names in a declaration, so that they can be copied into one. */
function attributeLines(group: VolumeGroup, colors: Colors): Lines {
  const extents = (number: number | null): string =>
    known(number, () => `${amount(number, group)} (${number} extents)`);
  const limit = (most: number | null, used: number | null): string =>
    (most === 0 ? '0, no limit' : known(most)) + (used === null ? '' : ` (${used} in use)`);
  const rows: [string, string][] = [
    ['version', known(group.version)],
    ['extentSize', known(group.extentSizeMiB, formatSize)],
    ['maxSize', known(group.maxSizeMiB, formatSize)],
    ['maxPhysicalVolumes', limit(group.maxPhysicalVolumes, group.physicalVolumeCount)],
    ['maxLogicalVolumes', limit(group.maxLogicalVolumes, group.logicalVolumeCount)],
    ['maxExtentsPerVolume', known(group.maxExtentsPerVolume)],
    ['size', extents(group.totalExtents)],
    ['free', extents(group.freeExtents)],
  ];
  if (group.unshareUnitKiB !== null) rows.splice(2, 0, ['unshareUnit', `${group.unshareUnitKiB}k`]);
  return rows
    .filter(([name]) => !group.inapplicable?.includes(name))
    .map(([name, value]) => `${colors.dim(name.padEnd(20))} ${value}`);
}

function diskRow(disk: PhysicalVolume): Lines {
  const notes = [
    disk.available === false && 'UNAVAILABLE',
    disk.bootable && 'bootable',
    disk.spare && 'spare',
    disk.allocatable === false && 'not allocatable',
    disk.group !== null && `PVG ${disk.group}`,
    disk.alternatePaths.length > 0 && `also ${disk.alternatePaths.join(' ')}`,
  ];
  const sizes = [known(disk.sizeMiB, describeSize), known(disk.totalExtents), known(disk.freeExtents)];
  return [disk.path, ...sizes, notes.filter(Boolean).join(', ')];
}

function volumeRow({ name, snapshot, extents, mount }: LogicalVolume, group: VolumeGroup): Lines {
  return [snapshot ? `${name} (snapshot)` : name, amount(extents, group), known(extents), mount ?? 'none known'];
}

/** One group as it is, under `title`. */
export function groupStateLines(title: string, group: VolumeGroup, colors: Colors): Lines {
  const { activation, listed, physicalVolumes, logicalVolumes } = group;
  const disks = [['DISK', 'LUN SIZE', 'EXTENTS', 'FREE', 'NOTES'], ...physicalVolumes.map(diskRow)];
  const volumes = [
    ['LOGICAL VOLUME', 'SIZE', 'EXTENTS', 'MOUNT'],
    ...logicalVolumes.map((each) => volumeRow(each, group)),
  ];
  const unread = activation === 'inactive' && group.extentSizeMiB === null;
  const body = paragraphs([
    [
      ...group.problems.flatMap((problem) => labelled('Problem: ', problem, colors.red)),
      ...(unread
        ? wrap('', 'An inactive group does not show its attributes; vgform plan --activate-to-read reads them.')
        : []),
      ...attributeLines(group, colors),
    ],
    physicalVolumes.length > 0 ? table(disks, colors.dim) : [],
    logicalVolumes.length > 0 ? table(volumes, colors.dim) : [],
    listed ? [] : ['The full lists of its disks and logical volumes are unknown.'],
  ]);
  return [`${colors.bold(title)}: ${condition(group, colors)}`, ...indent(body)];
}

function hostLines({ name, volumeGroups, problems }: HostInspection, colors: Colors): Lines {
  if (volumeGroups.length === 0 && problems.length === 0) return [`${colors.bold(name)}: no volume groups`];
  const errors = allProblemLines('Error', problems, colors);
  const verdict = volumeGroups.length === 0 ? 'UNREADABLE' : 'not fully read';
  return paragraphs([
    ...volumeGroups.map((group) => groupStateLines(`${name}/${group.name}`, group, colors)),
    problems.length > 0 ? [`${colors.bold(name)}: ${colors.red(verdict)}`, ...indent(errors)] : [],
  ]);
}

export const inspectionText: View<Inspection> = textView(({ hosts }, { colors }) =>
  paragraphs(hosts.map((host) => hostLines(host, colors))),
);
