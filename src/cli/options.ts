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
}

/** The library's options, from those of the options above that the command has. */
export function libraryOptions(command: Command, terminal: Terminal): ReadOptions & PlanOptions {
  const { target, shard, parallel, connectTimeout, readTimeout, allow, review, activateToRead } = command.opts<Flags>();
  return {
    targets: target,
    shard,
    parallel,
    connectTimeoutMs: connectTimeout,
    readTimeoutMs: readTimeout,
    allow,
    review,
    activateToRead,
    onHostRead: (done, total) => terminal.live(`Read ${done} of ${total} hosts`),
  };
}
