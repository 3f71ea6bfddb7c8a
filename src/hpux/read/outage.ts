import type { Reading } from '../../engine/manager.js';
import { isInside } from '../../lvm/mounts.js';
import type { Problem } from '../../model/errors.js';
import { mountsOf, readGroupFiles, type ActiveGroup } from './group.js';
import { heldMounts } from './held-mounts.js';
import { readSystemVolumes } from './host.js';
import { groupPath, HOST_QUERIES, QUERIES } from './queries.js';
import { failureOf, notKnown, saysMissing, succeeded } from './replies.js';
import { parseExports, readUsers } from './usage.js';

/** Processes on the group's file systems and device files. Files are taken from `ls`, since they can be renamed. */
async function userObstacles(reading: Reading, group: ActiveGroup): Promise<Problem[]> {
  const own = mountsOf(group);
  const busy = async (what: string, argv: readonly string[]): Promise<Problem[]> => {
    const { processes, failure } = await readUsers(reading, argv);
    if (failure) return [notKnown(`whether ${what} is in use`, failure)];
    const message = `${what} is in use by process ${processes.join(', ')}, and ${group.name} has to be deactivated.`;
    const remedy = 'Stop the application first. vgform never kills a process or forces an unmount.';
    return processes.length > 0 ? [{ code: 'volume-busy', message, remedy }] : [];
  };
  const files = (await readGroupFiles(reading, group.name)) ?? [];
  if (!files.some(({ name }) => name === 'group')) {
    const argv = QUERIES.groupFiles(group.name);
    return [notKnown(`which device files ${group.name} has`, failureOf(argv, await reading.ask(argv)))];
  }
  const devices = files
    .filter(({ name, major }) => major !== null && name !== 'group')
    .map(({ name }) => `${groupPath(group.name)}/${name}`)
    .filter((path) => !own.some(({ device }) => device === path));
  const users = await Promise.all([
    ...own.map(({ directory }) => busy(directory, QUERIES.mountUsers(directory))),
    ...devices.map((path) => busy(path, QUERIES.openers(path))),
  ]);
  return users.flat();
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
