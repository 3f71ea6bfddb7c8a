import { VERSIONS, type Version } from '../../model/desired.js';
import { blockPath } from './queries.js';
import { lastPart } from './records.js';

/** A group's physical volume groups (PVGs): each name with its disks. */
export type DiskGroups = Readonly<Record<string, readonly string[]>>;

/** Reads `strings` of either lvmtab file: each group with its paths, alternates unmarked among them. */
export function parseLvmtab(text: string): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  let paths: string[] = [];
  for (const line of text.split('\n')) {
    // A printable byte of the record before can stick to the front of a path.
    const [path] = /\/dev\/.+$/.exec(line.trim()) ?? [];
    if (!path) continue;
    if (/^\/dev\/[^/]+$/.test(path)) groups.set(lastPart(path), (paths = []));
    else paths.push(path);
  }
  return groups;
}

/** Splits /etc/lvmpvg before each `VG` line, keeping every character. */
function lvmpvgSections(text: string): { group: string; text: string }[] {
  return text
    .split(/^(?=[ \t]*VG[ \t])/m)
    .map((part) => ({ group: lastPart(/^\s*VG\s+(\S+)/.exec(part)?.[1] ?? ''), text: part }));
}

export function parseLvmpvg(text: string, group: string): DiskGroups {
  const groups = new Map<string, string[]>();
  let paths: string[] = [];
  for (const section of lvmpvgSections(text).filter((part) => part.group === group)) {
    for (const [first = '', name = ''] of section.text.split('\n').map((line) => line.trim().split(/\s+/))) {
      if (first === 'PVG') groups.set(name, (paths = groups.get(name) ?? []));
      else if (first.startsWith('/dev/')) paths.push(first);
    }
  }
  return Object.fromEntries([...groups].filter(([, members]) => members.length > 0));
}

/** The text of /etc/lvmpvg with one group's part replaced, and every other group's left as it is. */
export function withDiskGroups(text: string, group: string, groups: DiskGroups): string {
  const others = lvmpvgSections(text).filter((part) => part.group !== group && part.text !== '');
  const own = Object.entries(groups).flatMap(([name, paths]) => [`PVG\t${name}`, ...paths]);
  const lines = own.length > 0 ? [`VG\t/dev/${group}`, ...own] : [];
  return [...others.map((part) => part.text.replace(/\n$/, '')), ...lines].map((line) => `${line}\n`).join('');
}

export function sameDiskGroups(a: DiskGroups, b: DiskGroups): boolean {
  const canonical = (groups: DiskGroups): string =>
    Object.entries(groups)
      .flatMap(([name, paths]) => paths.map((path) => `${name} ${path}`))
      .sort()
      .join();
  return canonical(a) === canonical(b);
}

/** The versions that `lvmadm -t` has limits for. */
export function parseSupportedVersions(text: string): Version[] {
  const shown = [...text.matchAll(/VG Version\s+(\d\.\d)/g)].map((match) => match[1]);
  return VERSIONS.filter((version) => shown.includes(version));
}

export interface VgraRoom {
  readonly nowKiB: number;
  readonly renumberedKiB: number;
}

/** From `vgmodify -t -v`: each disk's room for the VGRA, as it is and with `-n`. */
export function parseVgraRooms(text: string): Map<string, VgraRoom> {
  const rows = [...text.matchAll(/^\s*(\/dev\/\S+)\s+(\d+)\s+(\d+)\s*$/gm)];
  return new Map(
    rows.map((row) => [blockPath(row[1] ?? ''), { nowKiB: Number(row[2]), renumberedKiB: Number(row[3]) }]),
  );
}

export interface ClusterLocks {
  readonly groups: readonly string[];
  /** Lock disks of those groups, and lock LUNs, which belong to no group. */
  readonly disks: readonly string[];
}

/** From `cmgetconf`. A disk named for another node counts too: nothing shows which name is whose LUN. */
export function parseClusterLocks(text: string): ClusterLocks {
  const values = (key: string): string[] =>
    [...text.matchAll(new RegExp(`^\\s*${key}\\s+"?([^\\s"]+)`, 'gim'))].map((match) => match[1] ?? '');
  return {
    groups: values('(?:FIRST|SECOND)_CLUSTER_LOCK_VG').map(lastPart),
    disks: values('(?:(?:FIRST|SECOND)_CLUSTER_LOCK_PV|CLUSTER_LOCK_LUN)').map(blockPath),
  };
}
