import type { Command } from 'commander';
import type { PlanOptions, ReadOptions } from '../api/options.js';
import { CONSENTS, type Consent } from '../model/desired.js';
import type { Terminal } from './terminal.js';
import { collect, collectConsents, parseCount, parseShard, parseTimeout } from './values.js';

interface Flags {
  readonly target?: readonly string[];
  readonly shard?: ReadOptions['shard'];
  readonly parallel?: number;
  readonly connectTimeout?: number;
  readonly readTimeout?: number;
  readonly allow?: readonly Consent[];
  readonly review?: boolean;
  readonly activateToRead?: boolean;
  readonly requireIdle?: boolean;
  readonly beforeOutage?: boolean;
}

export function addReadOptions(command: Command): void {
  command
    .option('--target <host[/group]>', 'only this host or group (repeatable)', collect)
    .option('--shard <i/n>', 'only one of n even parts of the hosts, such as 2/4', parseShard)
    .option('--parallel <n>', 'how many hosts are read at once (default: 20)', parseCount)
    .option('--connect-timeout <duration>', 'how long to wait for a connection (default: 15s)', parseTimeout)
    .option(
      '--read-timeout <duration>',
      'how long a host may stay silent during a read (default: 5m); a step is never timed out',
      parseTimeout,
    );
}

export function addAllowOption(command: Command): void {
  command.option('--allow <a,b>', `consents (repeatable): ${CONSENTS.join(', ')}`, collectConsents);
}

export function addPlanOptions(command: Command): void {
  addAllowOption(command);
  command.option('--no-review', "do not run the host's review modes while planning");
  command.option('--activate-to-read', 'activate an inactive group read-only, read it, and deactivate it');
  command.option('--require-idle', 'block an outage while a volume is in use, also where services would be stopped');
  command.option('--before-outage', "keep only the steps before each group's first outage");
}

/** The library's options, from those of the options above that the command has. */
export function libraryOptions(command: Command, terminal: Terminal): ReadOptions & PlanOptions {
  const flags = command.opts<Flags>();
  const { target, shard, parallel, connectTimeout, readTimeout, allow, review, activateToRead } = flags;
  return {
    targets: target,
    shard,
    parallel,
    connectTimeoutMs: connectTimeout,
    readTimeoutMs: readTimeout,
    allow,
    review,
    activateToRead,
    requireIdle: flags.requireIdle,
    beforeOutage: flags.beforeOutage,
    onHostRead: (done, total) => terminal.live(`Read ${done} of ${total} hosts`),
  };
}
