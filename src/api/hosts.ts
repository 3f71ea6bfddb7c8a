import { basename } from 'node:path';
import { DEFAULT_STATE_DIR, type Config, type Connection, type DesiredHost } from '../model/desired.js';
import { fail } from '../model/errors.js';
import type { ReadOptions } from './options.js';

/** A configuration of one host that declares nothing, which stands for all of its groups. */
export function singleHost(connection: Connection, stateDir: string = DEFAULT_STATE_DIR): Config {
  return { hosts: [{ name: nameOf(connection), connection, stateDir, volumeGroups: [] }] };
}

function nameOf(connection: Connection): string {
  if (connection.kind === 'local') return 'localhost';
  if (connection.kind === 'ssh') return connection.destination.replace(/^.*[@/]/, '');
  return basename(connection.file).replace(/(\.sim)?\.[^.]*$/, '');
}

/** The hosts and groups that `targets` name, as `HOST` or `HOST/GROUP`. */
function targeted(config: Config, targets: readonly string[]): DesiredHost[] {
  if (targets.length === 0) return [...config.hosts];
  const wanted = targets.map((target) => {
    const [host = '', ...rest] = target.split('/');
    const group = rest.at(-1) || null;
    const declared = config.hosts.find(({ name }) => name === host);
    const names = declared ? declared.volumeGroups.map(({ name }) => name) : config.hosts.map(({ name }) => name);
    if (!declared || (group !== null && names.length > 0 && !names.includes(group))) {
      const known = names.length > 12 ? `${names.slice(0, 12).join(', ')}, ...` : names.join(', ');
      fail(
        'unknown-target',
        `The target ${target} matches no declared ${declared ? 'group' : 'host'}.`,
        `Choose from: ${known}.`,
      );
    }
    return { host, group };
  });
  return config.hosts.flatMap((host) => {
    const groups = wanted.filter((target) => target.host === host.name).map((target) => target.group);
    if (groups.length === 0) return [];
    if (groups.includes(null)) return [host];
    const undeclared = [...new Set(groups)].map((name) => ({ name: name ?? '', state: 'present', allow: [] }) as const);
    const volumeGroups =
      host.volumeGroups.length > 0 ? host.volumeGroups.filter(({ name }) => groups.includes(name)) : undeclared;
    return [{ ...host, volumeGroups }];
  });
}

/** The part of a configuration that a command works on. Hosts are dealt to shards in the order of their names. */
export function narrow(config: Config, { targets = [], shard }: Pick<ReadOptions, 'targets' | 'shard'>): DesiredHost[] {
  const hosts = targeted(config, targets);
  if (!shard) return hosts;
  const { index, count } = shard;
  if (!Number.isInteger(index) || !Number.isInteger(count) || index < 1 || index > count) {
    fail('invalid-shard', `There is no shard ${index} of ${count}.`, 'Shards count from 1, as in 1/4.');
  }
  const names = new Set(
    hosts
      .map(({ name }) => name)
      .sort()
      .filter((_, place) => place % count === index - 1),
  );
  return hosts.filter(({ name }) => names.has(name));
}
