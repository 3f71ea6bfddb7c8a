import type { Reading } from '../../engine/manager.js';
import type { Problem } from '../../model/errors.js';
import { parseDeviceFiles } from './devices.js';
import { HOST_QUERIES, INIT_DIRECTORY } from './queries.js';
import { failureOf, notKnown, saysMissing, succeeded } from './replies.js';

export const scriptOf = (service: string): string => `${INIT_DIRECTORY}/${service}`;

/** HP-UX's own scripts and commands belong to bin, so whoever is bin is root already. */
const SYSTEM_USER = /^(root|bin|0):/;

/** Why somebody other than root could change the file that this line of `ls -l` shows. */
function exposure(line: string): string | null {
  const [file] = parseDeviceFiles(line);
  if (!file) return 'is listed in a way that vgform cannot read';
  if (file.type === 'l') return 'is a symbolic link, whose target vgform cannot vouch for';
  if (!SYSTEM_USER.test(file.owner)) return `belongs to ${file.owner}`;
  if (Number.parseInt(file.mode, 8) & 0o022) return `has the mode ${file.mode}, which lets others write to it`;
  return line[10] === '+' ? 'has an access control list, which may let others write to it' : null;
}

/** What keeps vgform from running these services' scripts as root. `null`: a snapshot does not show them. */
export async function scriptProblems(reading: Reading, services: readonly string[]): Promise<Problem[] | null> {
  if (services.length === 0) return [];
  const { initScripts, initDirectory } = HOST_QUERIES;
  const [scripts, directory] = await Promise.all([reading.ask(initScripts), reading.ask(initDirectory)]);
  if (scripts.state === 'unknown') return null;
  for (const [argv, reply] of [
    [initScripts, scripts],
    [initDirectory, directory],
  ] as const)
    if (!succeeded(reply) && !saysMissing(reply))
      return [notKnown(`what ${INIT_DIRECTORY} holds`, failureOf(argv, reply))];

  const unsafe = (path: string, why: string): Problem => ({
    code: 'service-unsafe',
    message: `${path} ${why}, and vgform would run it as root.`,
    remedy: `Make it a plain ${path === INIT_DIRECTORY ? 'directory' : 'file'} that only root can write: chown root ${path}; chmod go-w ${path}.`,
    field: 'services',
  });
  const missing = (message: string, remedy: string): Problem => ({
    code: 'service-missing',
    message,
    remedy,
    field: 'services',
  });
  const open = succeeded(directory) && exposure(directory.stdout);
  if (open)
    return [
      {
        ...unsafe(INIT_DIRECTORY, open),
        message: `${INIT_DIRECTORY} ${open}, and vgform would run its scripts as root.`,
      },
    ];
  return services.flatMap((service) => {
    const path = scriptOf(service);
    const line = scripts.stdout.split('\n').find((each) => parseDeviceFiles(each)[0]?.name === service);
    if (line === undefined)
      return missing(`There is no ${path}.`, `Correct the name, or install a script that takes stop and start.`);
    const why = exposure(line);
    if (why) return unsafe(path, why);
    return /^-.*[xst]/.test(line.slice(0, 10))
      ? []
      : missing(`${path} is no executable file.`, `Run chmod u+x ${path}.`);
  });
}
