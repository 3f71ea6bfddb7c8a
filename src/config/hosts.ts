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
interface Draft {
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
  const drafts = new Map<string, Draft>();
  for (const source of sources) {
    const root: Place = { source, path: [], problems };
    const { hosts, isRefused } = checkShape(root);
    for (const [name, written] of Object.entries(hosts)) {
      const place = at(root, 'hosts', name);
      const draft = drafts.get(name) ?? { place, groups: [] };
      drafts.set(name, draft);
      draft.hasRefusedTarget ||= isRefused(place) || KINDS.some((kind) => isRefused(at(place, kind)));
      if (written) addHost(draft, written, place);
    }
  }

  const machines = new Map<string, Declaration[]>();
  const hosts = [...drafts].flatMap(([name, draft]): DesiredHost[] => {
    const connection = connectionOf(draft);
    const machine = JSON.stringify(draft.target ? [draft.target.value, optionsOf(connection)] : name);
    machines.set(machine, (machines.get(machine) ?? []).concat(draft.groups));
    if (!connection) {
      const remedy = 'Give it one of "ssh: USER@HOST", "local: true", "simulator: FILE" and "snapshot: FILE".';
      const message = 'The host has none of ssh, local, simulator and snapshot.';
      if (isComplete && !draft.hasRefusedTarget) report(keyAt(draft.place), 'no-connection', message, remedy);
      return [];
    }
    const stateDir = draft.stateDir?.value ?? DEFAULT_STATE_DIR;
    return [{ name, connection, stateDir, volumeGroups: draft.groups.map(({ group }) => group) }];
  });
  for (const groups of machines.values()) checkRepeats(groups);
  return hosts;
}

function addHost(draft: Draft, written: Host, place: Place): void {
  for (const kind of KINDS) {
    if (written[kind] === undefined) continue;
    const given = String(written[kind]);
    if (kind === 'ssh' && /^[^:]+:\d+$/.test(given)) {
      const remedy = `Write ssh://${given}, or put Port=N in sshOptions.`;
      report(at(place, kind), 'invalid-value', `ssh does not read a port from ${given}.`, remedy);
    }
    const name = kind === 'ssh' || kind === 'local' ? given : resolve(place.source.baseDir, given);
    draft.target = agree(draft.target, { kind, name }, keyAt(place, kind));
  }
  const { sudo, sshOptions, stateDir, volumeGroups } = written;
  const options = sshOptions === undefined ? undefined : readSshOptions(sshOptions, at(place, 'sshOptions'));
  draft.sudo = agree(draft.sudo, sudo, keyAt(place, 'sudo'));
  draft.options = agree(draft.options, options, keyAt(place, 'sshOptions'));
  draft.stateDir = agree(draft.stateDir, stateDir?.replace(/\/$/, ''), keyAt(place, 'stateDir'));
  for (const [name, group] of Object.entries(volumeGroups ?? {})) {
    draft.groups.push(readGroup(name, group ?? {}, at(place, 'volumeGroups', name)));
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

function connectionOf({ target, sudo, options }: Draft): Connection | undefined {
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
