import type { Argv, Reading } from '../../engine/manager.js';
import { isInside } from '../../lvm/mounts.js';
import type { Problem, Warning } from '../../model/errors.js';
import { groupBy } from '../../model/lists.js';
import { mountsOf, readGroupFiles, type ActiveGroup } from './group.js';
import { heldMounts } from './held-mounts.js';
import { readSystemVolumes } from './host.js';
import { groupPath, HOST_QUERIES, QUERIES } from './queries.js';
import { failureOf, notKnown, saysMissing, succeeded } from './replies.js';
import { parseExports, readUsers } from './usage.js';

export const BUSY = 'volume-busy';

/** One fuser shows that all are idle, as they are when it matters. Only otherwise is each asked about. */
async function usersOf(
  reading: Reading,
  paths: readonly string[],
  query: (path: string) => Argv,
): Promise<({ path: string } & Awaited<ReturnType<typeof readUsers>>)[]> {
  const [first, ...others] = paths;
  const all =
    first !== undefined && others.length > 0 && reading.live && (await reading.ask([...query(first), ...others]));
  const names = paths.map((path) => `${path}:`).join('');
  if (all && all.exit <= 1 && `${all.stdout}${all.stderr}`.replace(/\s/g, '') === names.replace(/\s/g, '')) return [];
  return Promise.all(paths.map(async (path) => ({ path, ...(await readUsers(reading, query(path))) })));
}

/** Processes on the group's file systems and device files. Files are taken from `ls`, since they can be renamed. */
async function userObstacles(reading: Reading, group: ActiveGroup): Promise<Problem[]> {
  const own = mountsOf(group);
  const files = (await readGroupFiles(reading, group.name)) ?? [];
  if (!files.some(({ name }) => name === 'group')) {
    const argv = QUERIES.groupFiles(group.name);
    return [notKnown(`which device files ${group.name} has`, failureOf(argv, await reading.ask(argv)))];
  }
  const devices = files
    .filter(({ name, major }) => major !== null && name !== 'group')
    .map(({ name }) => `${groupPath(group.name)}/${name}`)
    .filter((path) => !own.some(({ device }) => device === path));
  const asked = await Promise.all([
    usersOf(
      reading,
      own.map(({ directory }) => directory),
      QUERIES.mountUsers,
    ),
    usersOf(reading, devices, QUERIES.openers),
  ]);
  const users = asked.flat();
  const unknown = users.flatMap(({ path, failure }) => (failure ? notKnown(`whether ${path} is in use`, failure) : []));
  const held = groupBy(
    users.filter(({ processes }) => processes.length > 0),
    ({ processes }) => processes.join(', '),
  );
  const busy = [...held].map(([processes, paths]) => ({
    code: BUSY,
    message: `${paths.map(({ path }) => path).join(', ')} ${paths.length > 1 ? 'are' : 'is'} in use by process ${processes}, and ${group.name} has to be deactivated.`,
    remedy:
      'Stop the application first, or name its init script under services. vgform never kills a process or forces an unmount.',
  }));
  return [...unknown, ...busy];
}

/** Everything that would keep the group from being unmounted and deactivated. */
export async function outageObstacles(reading: Reading, group: ActiveGroup, stateDir: string): Promise<Problem[]> {
  const own = mountsOf(group);
  const [{ systemVolumes, swapFailure, bootFailure }, exports, users] = await Promise.all([
    readSystemVolumes(reading),
    reading.ask(HOST_QUERIES.exports),
    reading.pasted === undefined ? userObstacles(reading, group) : [],
  ]);

  const problems = [...users];
  if (swapFailure) problems.push(notKnown(`whether ${group.name} holds swap`, swapFailure));
  if (bootFailure) problems.push(notKnown(`whether ${group.name} holds a dump volume`, bootFailure));
  if (own.length > 0 && exports.state !== 'unknown' && !succeeded(exports) && !saysMissing(exports)) {
    problems.push(notKnown('what is exported over NFS', failureOf(HOST_QUERIES.exports, exports)));
  }
  for (const { volume, role } of systemVolumes.filter((each) => each.group === group.name)) {
    const message = `${groupPath(group.name)}/${volume} is the host's ${role} volume, so the group cannot be deactivated.`;
    problems.push({ code: 'system-group', message, remedy: `Move ${role} to another group first.` });
  }
  problems.push(...heldMounts(own, group.host.mounts ?? []));
  for (const { directory } of own) {
    for (const shared of parseExports(exports.stdout).filter((path) => isInside(path, directory))) {
      const message = `${shared} is exported over NFS, which keeps ${directory} busy.`;
      problems.push({
        code: 'nfs-export',
        message,
        remedy: `Run unshare ${shared} first, and share it again afterwards.`,
      });
    }
    if (isInside(stateDir, directory)) {
      const message = `The journal's directory ${stateDir} is on ${directory}, which has to be unmounted.`;
      problems.push({
        code: 'state-dir-in-group',
        message,
        remedy: "Set the host's stateDir to a directory outside this group.",
      });
    }
  }
  return problems;
}

/** The obstacles to an outage as blockers. Volumes in use are only warnings, unless they `mustBeIdle`. */
export function splitObstacles(
  obstacles: readonly Problem[],
  mustBeIdle: boolean,
  services: readonly string[] = [],
): { blockers: Problem[]; warnings: Warning[] } {
  const busy = mustBeIdle ? [] : obstacles.filter(({ code }) => code === BUSY);
  const then =
    services.length > 0
      ? `Stopping ${services.join(', ')} has to end that.`
      : 'Apply refuses the outage while that is so.';
  return {
    blockers: obstacles.filter((obstacle) => !busy.includes(obstacle)),
    warnings: busy.map(({ code, message }) => ({ code, message: `${message} ${then}` })),
  };
}

/** Swap, dump, boot and root volumes, which stay where they are and keep their group active. */
export async function systemVolumeAmong(
  reading: Reading,
  group: string,
  matters: (volume: string, role: string) => boolean,
): Promise<string | null> {
  const { systemVolumes, swapFailure, bootFailure } = await readSystemVolumes(reading);
  const found = systemVolumes.find((each) => each.group === group && matters(each.volume, each.role));
  if (found) return `${groupPath(group)}/${found.volume} is the host's ${found.role} volume`;
  const failure = bootFailure ?? (matters('', 'swap') ? swapFailure : null);
  return failure && `it is not known which volumes the host uses for swap or dump: ${failure}`;
}
