import type { Reply } from '../model/host.js';
import { NO_REPLY, SYSTEM, type HostConnection } from './connection.js';
import type { HostLock } from './lock.js';
import type { Reading } from './manager.js';
import { journalEndsRequest } from './open-runs.js';

/** What a runner holds on one host. */
export interface Session {
  readonly connection: HostConnection;
  readonly lock: HostLock;
}

/** What the first round trip brings. */
export interface FirstLook {
  readonly reading: Reading;
  readonly journalEnds: Reply;
  readonly holder: Reply;
}

export async function openSession({ connection, lock }: Session): Promise<FirstLook> {
  const { reading, replies } = await connection.open(
    journalEndsRequest(connection),
    connection.host.live ? { op: 'holder', path: lock.path } : { op: 'run', argv: SYSTEM },
  );
  const [journalEnds = NO_REPLY, holder = NO_REPLY] = replies;
  return { reading, journalEnds, holder };
}
