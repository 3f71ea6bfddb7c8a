import { setTimeout as wait } from 'node:timers/promises';
import type { DesiredHost } from '../model/desired.js';
import { fail, hasCode, VgformError } from '../model/errors.js';
import type { Fence, Host, Reply, Request } from '../model/host.js';
import { commandLine } from '../model/shell.js';
import type { Argv, Reading, VolumeManager } from './manager.js';
import { createReading } from './reading.js';

export interface ConnectionOptions {
  /** The first one also reads pasted snapshots. */
  readonly managers: readonly [VolumeManager, ...VolumeManager[]];
  readonly sleep?: (ms: number) => Promise<void>;
  readonly onReconnect?: (message: string) => void;
}

const RETRY_DELAYS_MS = [0, 1000, 2000, 4000, 8000, 15_000, 30_000];
export const SYSTEM: Argv = ['uname', '-s'];
export const NO_REPLY: Reply = { exit: 255, stdout: '', stderr: 'the host gave no reply' };

/** The last few lines that a command printed, for a message. */
export function saying(reply: Reply): string {
  const lines = `${reply.stdout}\n${reply.stderr}`.split('\n').filter((line) => line.trim() !== '');
  return lines.length === 0 ? 'It printed nothing.' : `It said:\n${lines.slice(-20).join('\n')}`;
}

/** The host cannot be asked any more, so what became of the last request is not known. */
export function isOutOfTouch(error: unknown): error is VgformError {
  return ['connection-failed', 'connection-lost', 'read-timeout', 'lock-lost'].some((code) => hasCode(error, code));
}

/** For a `catch` that can do without the answer, as long as the host is there. */
export function unlessOutOfTouch(error: unknown): null {
  if (!(error instanceof VgformError) || isOutOfTouch(error)) throw error;
  return null;
}

/** The way to one host. It knows the host's volume manager, and connects again where that is safe. */
export class HostConnection {
  readonly sleep: (ms: number) => Promise<void>;
  manager: VolumeManager;
  /** Set while this runner holds the host's lock; the host then checks it with every batch. */
  fence: Fence | undefined;
  /** Counts the commands run and the connections lost. A reading from before either is not the last one. */
  events = 0;
  private withoutWaiting = false;

  constructor(
    readonly declared: DesiredHost,
    readonly host: Host,
    private readonly options: ConnectionOptions,
  ) {
    this.sleep = options.sleep ?? ((ms): Promise<void> => wait(ms));
    this.manager = options.managers[0];
  }

  /** Finds out what the host is, and reads all that can be asked without knowing, in one round trip with `others`. */
  async open(...others: Request[]): Promise<{ reading: Reading; replies: Reply[] }> {
    const names = this.declared.volumeGroups.map((group) => group.name);
    // A snapshot has no round trips to save.
    const survey = (this.host.live ? this.options.managers : []).flatMap((manager) =>
      manager.survey(names).map((argv) => ({ op: 'run', argv, onlyOn: manager.system }) as const),
    );
    const [system = NO_REPLY, ...answers] = await this.host.send([{ op: 'run', argv: SYSTEM }, ...others, ...survey]);
    const replies = answers.splice(0, others.length);
    if (system.state !== 'unknown') this.manager = this.managerFor(system);
    const known = survey.flatMap(({ argv, onlyOn }, index) =>
      onlyOn === this.manager.system ? [[argv, answers[index] ?? NO_REPLY] as const] : [],
    );
    return { reading: this.read(known), replies };
  }

  private managerFor(system: Reply): VolumeManager {
    const name = system.stdout.trim();
    const { managers } = this.options;
    return (
      managers.find((manager) => manager.system === name) ??
      fail(
        'unsupported-host',
        `${this.declared.name} is not a host that vgform can manage: uname -s printed "${name || system.stderr.trim()}".`,
        `Check the host's address. vgform manages ${managers.map((manager) => manager.system).join(' and ')}.`,
      )
    );
  }

  /** A fresh reading. */
  read(known: Iterable<readonly [Argv, Reply]> = []): Reading {
    return createReading(
      {
        live: this.host.live,
        pasted: this.host.pasted,
        isRead: (argv) => this.manager.isRead(argv),
        send: (build) => this.patiently(() => this.host.send(build(), this.fence)),
      },
      known,
    );
  }

  async send(request: Request): Promise<Reply> {
    return (await this.sendAll([request]))[0] ?? NO_REPLY;
  }

  /** In one round trip. */
  async sendAll(requests: readonly Request[]): Promise<Reply[]> {
    if (requests.some(({ op }) => op === 'run')) this.events++;
    const replies = await this.patiently(() => this.host.send(requests, this.fence));
    return requests.map(({ op }, index) => {
      const reply = replies[index] ?? NO_REPLY;
      if (op === 'poll' || op === 'holder' ? !reply.state : op === 'exposed' && reply.exit !== 0) {
        const message = `${this.declared.stateDir} on ${this.declared.name} could not be read. ${saying(reply)}`;
        fail('state-not-readable', message, 'Connect as root or set sudo: true.');
      }
      return reply;
    });
  }

  /** Sends a request that keeps vgform's own records, and stops if the host cannot carry it out. */
  async store(request: Request & { readonly path: string }): Promise<void> {
    const reply = await this.send(request);
    if (reply.exit === 0) return;
    fail(
      'state-not-writable',
      `${request.path} could not be written on ${this.declared.name}. ${saying(reply)}`,
      `Make room in ${this.declared.stateDir} on the host, or check its permissions.`,
    );
  }

  /** Runs commands that save copies. They are asked for anew after a lost connection, as some may have run. */
  async saveCopies<T extends { readonly commands: readonly Argv[] }>(
    reading: Reading,
    decide: (reading: Reading) => Promise<T>,
  ): Promise<T> {
    return this.inOneConnection(async (again) => {
      const saved = await decide(again ? this.read() : reading);
      for (const argv of saved.commands) {
        const reply = await this.send({ op: 'run', argv });
        if (reply.exit === 0) continue;
        fail(
          'checkpoint-failed',
          `${commandLine(argv)} ended with exit ${reply.exit}, so there would be nothing to go back to. ${saying(reply)}`,
          `Check that all disks answer, and that ${this.declared.stateDir} on the host has room.`,
        );
      }
      return saved;
    });
  }

  /** After a lost connection `work` starts over, since what it had read is out of date. */
  inOneConnection<T>(work: (again: boolean) => Promise<T>): Promise<T> {
    let tries = 0;
    return this.patiently(async () => {
      this.withoutWaiting = true;
      try {
        return await work(tries++ > 0);
      } finally {
        this.withoutWaiting = false;
      }
    });
  }

  /** Under the lock a lost connection is worth waiting out; a mere read fails at once. */
  async patiently<T>(work: () => Promise<T>, always = false): Promise<T> {
    for (const delay of (this.fence || always) && !this.withoutWaiting ? RETRY_DELAYS_MS : []) {
      try {
        return await work();
      } catch (error) {
        if (!hasCode(error, 'connection-lost') && !hasCode(error, 'connection-failed')) throw error;
        this.events++;
        this.options.onReconnect?.(error.message);
        await this.sleep(delay);
      }
    }
    return work();
  }
}
