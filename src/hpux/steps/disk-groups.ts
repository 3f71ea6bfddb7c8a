import { groupBy } from '../../model/lists.js';
import type { DeviceNames } from '../read/devices.js';
import type { DiskGroups } from '../read/tables.js';

type Line = readonly [name: string, path: string];

const linesOf = (groups: DiskGroups): Line[] =>
  Object.entries(groups).flatMap(([name, paths]) => paths.map((path): Line => [name, path]));

export const toDiskGroups = (lines: readonly Line[]): DiskGroups =>
  Object.fromEntries([...groupBy(lines, ([name]) => name)].map(([name, own]) => [name, own.map(([, path]) => path)]));

/**
 * The `listed` lines of /etc/lvmpvg with the change from `from` to `to` made in them. A plan names each disk once, so
 * the lines of its alternate links go with it. A disk that does not change keeps its lines, whoever wrote them.
 */
export function regroup(listed: DiskGroups, from: DiskGroups, to: DiskGroups, names: DeviceNames): DiskGroups {
  const [before, after] = [linesOf(from), linesOf(to)];
  const groupOf = (lines: readonly Line[], path: string): string | undefined =>
    lines.find(([, other]) => names.namesOf(path).includes(other))?.[0];
  const kept = linesOf(listed).flatMap(([name, path]): Line[] => {
    const next = groupOf(before, path) === groupOf(after, path) ? name : groupOf(after, path);
    return next === undefined ? [] : [[next, path]];
  });
  const isNew = ([name, path]: Line): boolean =>
    !before.some((line) => line[0] === name && line[1] === path) && !kept.some(([, other]) => other === path);
  return toDiskGroups([...kept, ...after.filter(isNew)]);
}

/** Whether /etc/lvmpvg has none of the lines that it had. */
export function areLost(had: DiskGroups, listed: DiskGroups): boolean {
  const paths = new Set(Object.values(listed).flat());
  return linesOf(had).length > 0 && linesOf(had).every(([, path]) => !paths.has(path));
}
