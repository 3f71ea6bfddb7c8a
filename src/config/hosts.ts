import { resolve } from 'node:path';
import type { Host } from '../generated/desired-state.js';
import { DEFAULT_STATE_DIR, type Connection, type DesiredHost } from '../model/desired.js';
import type { Problem } from '../model/errors.js';
import { readGroup, type Declaration } from './group.js';
import { at, describePlace, keyAt, report, type Place, type Source } from './place.js';
import { checkRepeats } from './repeats.js';
import { checkShape } from './shape.js';
import { readSshOptions } from './ssh-options.js';

const KINDS = ['ssh', 'local', 'simulator', 'snapshot'] as const;

interface Setting<T> {
  readonly value: T;
  readonly place: Place;
}

/** What the documents so far say of one host. */
interface MergedHost {
  readonly place: Place;
  readonly groups: Declaration[];
  target?: Setting<{ readonly kind: Connection['kind']; readonly name: string }>;
  hasRefusedTarget?: boolean;
  sudo?: Setting<boolean>;
  options?: Setting<readonly string[]>;
  stateDir?: Setting<string>;
}

/** Merges the hosts of all sources. The result is whole only if nothing was added to `problems`. */
export function readHosts(sources: readonly Source[], problems: Problem[]): DesiredHost[] {
  // A host's connection may be in a file that could not be read.
  const isComplete = problems.length === 0;
  const byName = new Map<string, MergedHost>();
  for (const source of sources) {
    const root: Place = { source, path: [], problems };
    const { hosts, isRefused } = checkShape(root);
    for (const [name, written] of Object.entries(hosts)) {
      const place = at(root, 'hosts', name);
      const merged = byName.get(name) ?? { place, groups: [] };
      byName.set(name, merged);
      merged.hasRefusedTarget ||= isRefused(place) || KINDS.some((kind) => isRefused(at(place, kind)));
      if (written) addHost(merged, written, place);
    }
  }

  const machines = new Map<string, Declaration[]>();
  const hosts = [...byName].flatMap(([name, merged]): DesiredHost[] => {
    const connection = connectionOf(merged);
    const machine = JSON.stringify(merged.target ? [merged.target.value, optionsOf(connection)] : name);
    machines.set(machine, (machines.get(machine) ?? []).concat(merged.groups));
    if (!connection) {
      const remedy = 'Give it one of "ssh: USER@HOST", "local: true", "simulator: FILE" and "snapshot: FILE".';
      const message = 'The host has none of ssh, local, simulator and snapshot.';
      if (isComplete && !merged.hasRefusedTarget) report(keyAt(merged.place), 'no-connection', message, remedy);
      return [];
    }
    const stateDir = merged.stateDir?.value ?? DEFAULT_STATE_DIR;
    return [{ name, connection, stateDir, volumeGroups: merged.groups.map(({ group }) => group) }];
  });
  for (const groups of machines.values()) checkRepeats(groups);
  return hosts;
}

function addHost(merged: MergedHost, written: Host, place: Place): void {
  for (const kind of KINDS) {
    if (written[kind] === undefined) continue;
    const given = String(written[kind]);
    if (kind === 'ssh' && /^[^:]+:\d+$/.test(given)) {
      const remedy = `Write ssh://${given}, or put Port=N in sshOptions.`;
      report(at(place, kind), 'invalid-value', `ssh does not read a port from ${given}.`, remedy);
    }
    const name = kind === 'ssh' || kind === 'local' ? given : resolve(place.source.baseDir, given);
    merged.target = agree(merged.target, { kind, name }, keyAt(place, kind));
  }
  const { sudo, sshOptions, stateDir, volumeGroups } = written;
  const options = sshOptions === undefined ? undefined : readSshOptions(sshOptions, at(place, 'sshOptions'));
  merged.sudo = agree(merged.sudo, sudo, keyAt(place, 'sudo'));
  merged.options = agree(merged.options, options, keyAt(place, 'sshOptions'));
  merged.stateDir = agree(merged.stateDir, stateDir?.replace(/\/$/, ''), keyAt(place, 'stateDir'));
  for (const [name, group] of Object.entries(volumeGroups ?? {})) {
    merged.groups.push(readGroup(name, group ?? {}, at(place, 'volumeGroups', name)));
  }
}

/** A setting may be given once, or several times alike. */
function agree<T>(earlier: Setting<T> | undefined, value: T | undefined, place: Place): Setting<T> | undefined {
  if (value === undefined) return earlier;
  if (!earlier) return { value, place };
  if (JSON.stringify(earlier.value) !== JSON.stringify(value)) {
    const [key, earlierKey] = [place.path.at(-1), earlier.place.path.at(-1)];
    const remedy =
      key === earlierKey
        ? 'Make them the same, or give the setting once.'
        : 'Keep one: a host has only one of ssh, local, simulator and snapshot.';
    report(
      place,
      'conflicting-host',
      `${key} disagrees with ${earlierKey} at ${describePlace(earlier.place)}.`,
      remedy,
    );
  }
  return earlier;
}

function connectionOf({ target, sudo, options }: MergedHost): Connection | undefined {
  if (!target) return undefined;
  const { kind, name } = target.value;
  if (kind === 'local') return { kind, sudo: sudo?.value ?? false };
  if (kind !== 'ssh') return { kind, file: name };
  return { kind, destination: name, sudo: sudo?.value ?? false, options: options?.value ?? [] };
}

/** Options tell machines apart: one destination with two ports is two hosts. */
function optionsOf(connection: Connection | undefined): readonly string[] {
  return connection?.kind === 'ssh' ? connection.options : [];
}
