import pLimit from 'p-limit';
import { HostConnection } from '../engine/connection.js';
import { HostLock } from '../engine/lock.js';
import { openSession, type FirstLook, type Session } from '../engine/session.js';
import { connect } from '../hosts/index.js';
import type { Config, DesiredGroup, DesiredHost } from '../model/desired.js';
import { fail, problemsOf, type Problem } from '../model/errors.js';
import type { Host } from '../model/host.js';
import { narrow } from './hosts.js';
import { MANAGERS } from './managers.js';
import type { ReadOptions, RunOptions } from './options.js';

/** How rehearsals and tests put their own hosts and clock under the library. Not part of the public API. */
export interface Wiring {
  readonly connect?: (host: DesiredHost) => Host;
  readonly sleep?: (ms: number) => Promise<void>;
}

export type FleetOptions = ReadOptions & Wiring & Pick<RunOptions, 'onEvent'>;

const DEFAULT_PARALLEL = 20;

/** The targeted hosts of a configuration, each with at most one connection. */
export class Fleet {
  readonly hosts: readonly DesiredHost[];
  private readonly declared: ReadonlyMap<string, readonly DesiredGroup[]>;
  private readonly sessions = new Map<DesiredHost, Session>();

  constructor(
    config: Config,
    private readonly options: FleetOptions,
  ) {
    this.hosts = narrow(config, options);
    this.declared = new Map(config.hosts.map((host) => [host.name, host.volumeGroups]));
  }

  /** Every group declared for the host, those outside the targets too. */
  declaredFor(session: Session): readonly DesiredGroup[] {
    return this.declared.get(session.connection.declared.name) ?? [];
  }

  session(declared: DesiredHost): Session {
    const session = this.sessions.get(declared) ?? this.newSession(declared);
    this.sessions.set(declared, session);
    return session;
  }

  private newSession(declared: DesiredHost): Session {
    const { options } = this;
    const host = options.connect?.(declared) ?? connect(declared.connection, options);
    const connection = new HostConnection(declared, host, {
      managers: MANAGERS,
      sleep: options.sleep,
      onReconnect: (message) => options.onEvent?.({ host: declared.name, group: null, type: 'reconnecting', message }),
    });
    return { connection, lock: new HostLock(connection) };
  }

  /** Reads the hosts side by side. One that fails does not stop the others. `keep` says whose connection stays open. */
  read<T>(
    work: (session: Session, look: FirstLook) => Promise<T>,
    failed: (host: DesiredHost, problems: readonly Problem[]) => T,
    keep: (result: T) => boolean = () => false,
  ): Promise<T[]> {
    const limit = pLimit(this.options.parallel ?? DEFAULT_PARALLEL);
    let done = 0;
    return limit.map(this.hosts, async (host) => {
      let result: T;
      try {
        const session = this.session(host);
        result = await work(session, await openSession(session));
      } catch (error) {
        result = failed(host, problemsOf(error));
      }
      if (!keep(result)) await this.hangUp(host);
      this.options.onHostRead?.(++done, this.hosts.length);
      return result;
    });
  }

  async hangUp(host: DesiredHost): Promise<void> {
    const session = this.sessions.get(host);
    this.sessions.delete(host);
    await session?.connection.host.close();
  }

  async close(): Promise<void> {
    await Promise.all([...this.sessions.keys()].map((host) => this.hangUp(host)));
  }
}

export async function withFleet<T>(
  config: Config,
  options: FleetOptions,
  work: (fleet: Fleet) => Promise<T>,
): Promise<T> {
  const fleet = new Fleet(config, options);
  try {
    return await work(fleet);
  } finally {
    await fleet.close();
  }
}

export function requireLive({ connection }: Session): void {
  if (connection.host.live) return;
  const message = `${connection.declared.name} is a snapshot, which can be inspected and planned against but never changed.`;
  fail('snapshot-read-only', message, 'Give the host an ssh: destination, or narrow the command with --target.');
}
