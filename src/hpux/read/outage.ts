import type { Reading } from '../../engine/manager.js';
import type { Problem } from '../../model/errors.js';
import { mountsOf, type ActiveGroup } from './group.js';
import { readAbilities } from './host.js';
import { groupPath, HOST_QUERIES, QUERIES } from './queries.js';
import { isInside, parseExports, parseProcesses } from './usage.js';

/** Everything that would keep the group from being unmounted and deactivated. */
export async function outageObstacles(reading: Reading, group: ActiveGroup, stateDir: string): Promise<Problem[]> {
  const own = mountsOf(group);
  const rawVolumes = group.display.volumes.flatMap(({ name }) => {
    const block = `${groupPath(group.name)}/${name}`;
    return [`${groupPath(group.name)}/r${name}`, ...(own.some((mount) => mount.device === block) ? [] : [block])];
  });
  const busy = async (what: string, argv: readonly string[]): Promise<Problem[]> => {
    const reply = await reading.ask(argv);
    const processes = parseProcesses(reply.stdout, reply.stderr);
    const message = `${what} is in use by process ${processes.join(', ')}, and ${group.name} has to be deactivated.`;
    const remedy = 'Stop the application first. vgform never kills a process or forces an unmount.';
    return processes.length > 0 ? [{ code: 'volume-busy', message, remedy }] : [];
  };
  const [{ systemVolumes }, exports, ...users] = await Promise.all([
    readAbilities(reading),
    reading.ask(HOST_QUERIES.exports),
    ...own.map(({ directory }) => busy(directory, QUERIES.mountUsers(directory))),
    ...rawVolumes.map((file) => busy(file, QUERIES.openers(file))),
  ]);

  const problems = users.flat();
  for (const { volume, role } of (systemVolumes ?? []).filter((system) => system.group === group.name)) {
    const message = `${groupPath(group.name)}/${volume} is the host's ${role} volume, so the group cannot be deactivated.`;
    problems.push({ code: 'system-group', message, remedy: `Move ${role} to another group first.` });
  }
  for (const { directory } of own) {
    for (const nested of (group.host.mounts ?? []).filter(
      (mount) => !own.includes(mount) && isInside(mount.directory, directory),
    )) {
      const message = `${nested.directory} (${nested.device}) is mounted inside ${directory}, which has to be unmounted.`;
      problems.push({
        code: 'nested-mount',
        message,
        remedy: `Unmount ${nested.directory} first, and mount it again afterwards.`,
      });
    }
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
