import { deviceAt } from '../host/devices.js';
import { readFile } from '../host/files.js';
import type { Host, Service } from '../host/state.js';
import { groupOfLv } from './access.js';
import { misuse, refuse, type Call, type Command } from './call.js';

export const scriptPath = (service: string): string => `/sbin/init.d/${service}`;

const SKIPPED = 2;

function start({ host }: Call, service: Service): void {
  for (const device of service.uses) {
    groupOfLv(host, device);
    const isMissing = service.mounts.includes(device) && !host.mounts.some((mount) => mount.device === device);
    if (isMissing || !deviceAt(host, device)) refuse(`cannot open its files on ${device}`);
  }
  service.running = true;
}

/** The service whose init script is at `path`, and that script as rc(1M) describes one. */
export function serviceAt(host: Host, path: string): { readonly name: string; readonly command: Command } | undefined {
  const service = host.services.find(({ name }) => scriptPath(name) === path);
  if (!service || readFile(host, path) === null) return undefined;
  const run = (call: Call): void => {
    call.requireForm(['', '', 1, 1]);
    const [word] = call.args;
    if (word !== 'start' && word !== 'stop') misuse(`usage: ${path} {start|stop}`);
    if (service.exit !== SKIPPED && word === 'start') start(call, service);
    else service.running = false;
    call.exit = service.exit;
  };
  return { name: service.name, command: { options: '', kind: 'change', run } };
}
