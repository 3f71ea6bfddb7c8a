import { pathsOf, shortName } from './paths.js';
import type { Config, Group, Host } from './state.js';

const FILE = '/etc/lvmpvg';

interface Pvg {
  readonly group: string;
  readonly name: string;
  readonly paths: string[];
}

function readAll(host: Host): Pvg[] {
  const pvgs: Pvg[] = [];
  let group = '';
  let current: Pvg | undefined;
  for (const line of (host.files[FILE] ?? '').split('\n')) {
    const [word = '', name = ''] = line.trim().split(/\s+/);
    if (word === 'VG') [group, current] = [shortName(name), undefined];
    else if (word === 'PVG') pvgs.push((current = { group, name, paths: [] }));
    else if (word !== '') current?.paths.push(word);
  }
  return pvgs;
}

function writeAll(host: Host, pvgs: readonly Pvg[]): void {
  const filled = pvgs.filter((pvg) => pvg.paths.length > 0);
  const lines = [...new Set(filled.map((pvg) => pvg.group))].flatMap((group) => [
    `VG\t/dev/${group}`,
    ...filled.filter((pvg) => pvg.group === group).flatMap((pvg) => [`PVG\t${pvg.name}`, ...pvg.paths]),
  ]);
  host.files[FILE] = lines.map((line) => `${line}\n`).join('');
}

/** The text file is the only record of physical volume groups. */
export function pvgsOf(host: Host, group: string): Pvg[] {
  return readAll(host).filter((pvg) => pvg.group === group);
}

/** The PVG of each disk, in the group's order. */
export function pvgNames(host: Host, group: Group, config: Config): (string | undefined)[] {
  const pvgs = pvgsOf(host, group.name);
  return config.pvs.map(
    (pv) => pvgs.find((pvg) => pathsOf(group.links, pv).some((path) => pvg.paths.includes(path)))?.name,
  );
}

export function joinPvg(host: Host, group: string, name: string, path: string): void {
  const pvgs = readAll(host);
  const known = pvgs.find((pvg) => pvg.group === group && pvg.name === name);
  known?.paths.push(path);
  writeAll(host, known ? pvgs : [...pvgs, { group, name, paths: [path] }]);
}

/** Takes one path out of a group's PVGs, or all of them. */
export function leavePvgs(host: Host, group: string, path?: string): void {
  const pvgs = readAll(host);
  const leaves = (pvg: Pvg, each: string): boolean => pvg.group === group && (path ?? each) === each;
  if (!pvgs.some((pvg) => pvg.paths.some((each) => leaves(pvg, each)))) return;
  writeAll(
    host,
    pvgs.map((pvg) => ({ ...pvg, paths: pvg.paths.filter((each) => !leaves(pvg, each)) })),
  );
}
