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

interface Target {
  readonly host: string;
  /** `null`: the whole host. */
  readonly group: string | null;
}

/** `HOST` or `HOST/GROUP`, where the group may be given as `/dev/vg01`. */
function parseTarget(target: string): Target {
  const [host = '', ...rest] = target.split('/');
  return { host, group: rest.join('/').replace(/^\/?dev\/(?=.)|\/+$/g, '') || null };
}

function refuseTarget(target: string, kind: 'host' | 'group', known: readonly { readonly name: string }[]): never {
  const names = known.map(({ name }) => name);
  const choices = names.length > 12 ? [...names.slice(0, 12), '...'] : names;
  const remedy = `Write HOST or HOST/GROUP.${names.length > 0 ? ` Choose a ${kind} from: ${choices.join(', ')}.` : ''}`;
  return fail('unknown-target', `The target ${target} matches no declared ${kind}.`, remedy);
}

/** For commands that compare a group with its declaration. */
export function requireDeclared(config: Config, targets: readonly string[] = []): void {
  for (const target of targets) {
    const { host, group } = parseTarget(target);
    const known = config.hosts.find(({ name }) => name === host)?.volumeGroups;
    if (group !== null && known?.length === 0) refuseTarget(target, 'group', known);
  }
}

/** The hosts and groups that `targets` name. Of a host that declares no group, they may name any. */
function targeted(config: Config, targets: readonly string[]): DesiredHost[] {
  if (targets.length === 0) return [...config.hosts];
  const declared = new Map(config.hosts.map(({ name, volumeGroups }) => [name, volumeGroups]));
  const wanted = new Map<string, Set<Target['group']>>();
  for (const target of targets) {
    const { host, group } = parseTarget(target);
    const known = declared.get(host) ?? refuseTarget(target, 'host', config.hosts);
    const matches = (name: string): boolean =>
      known.length > 0 ? known.some((each) => each.name === name) : /^\w[\w.+-]*$/.test(name);
    if (group !== null && !matches(group)) refuseTarget(target, 'group', known);
    wanted.set(host, (wanted.get(host) ?? new Set<Target['group']>()).add(group));
  }
  return config.hosts.flatMap((host) => {
    const groups = wanted.get(host.name);
    if (!groups) return [];
    if (groups.has(null)) return [host];
    const undeclared = [...groups].map((name) => ({ name: name ?? '', state: 'present', allow: [] }) as const);
    const volumeGroups =
      host.volumeGroups.length > 0 ? host.volumeGroups.filter(({ name }) => groups.has(name)) : undeclared;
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
