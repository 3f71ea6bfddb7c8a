import type { Connection } from '../model/desired.js';
import type { Host } from '../model/host.js';
import { localHost } from './local.js';
import { snapshotHost } from './snapshot.js';
import { sshHost, type Timeouts } from './ssh.js';

/** Nothing is started or read before the host's first use. */
export function connect(connection: Connection, options: Timeouts = {}): Host {
  if (connection.kind === 'ssh') return sshHost(connection, options);
  if (connection.kind === 'local') return localHost(connection, options);
  if (connection.kind === 'snapshot') return snapshotHost(connection.file);
  return deferred(async () => (await import('./simulated.js')).storedSimulatedHost(connection.file));
}

function deferred(load: () => Promise<Host>): Host {
  let host: Promise<Host> | undefined;
  return {
    live: true,
    send: async (requests, fence) => (await (host ??= load())).send(requests, fence),
    close: async () => (await host)?.close(),
  };
}
