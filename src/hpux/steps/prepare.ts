import { createHash } from 'node:crypto';
import { findDisk } from '../../engine/diff.js';
import type { Argv, Reading, Saved } from '../../engine/manager.js';
import type { DesiredGroup, Version } from '../../model/desired.js';
import { fail } from '../../model/errors.js';
import type { PhysicalVolume, VolumeGroup } from '../../model/observed.js';
import { observe } from '../observe.js';
import { readExtentMaps } from '../read/disks.js';
import { readGroup, readNames, type ActiveGroup, type GroupFacts } from '../read/group.js';
import { groupPath, HOST_QUERIES, LVMCONF, migrationDirectory, QUERIES } from '../read/queries.js';
import { lastPart } from '../read/records.js';
import { isChange, needsInactiveGroup, remakesDeviceFiles, usesVgmodify, type HpuxAction } from './actions.js';
import { reviewOf, vgmodifyScript } from './commands.js';
import { isSilent, stateOf } from './confirm.js';
import { readPermissions, readService, type Permissions, type Service } from './service.js';

/** A group as a run found it. Stored in the journal; the extent layout is in the backup file beside it. */
export interface Checkpoint {
  readonly group: VolumeGroup | null;
  readonly service: Service;
  readonly lvmpvg: string | null;
}

/** What is noted just before a change. Stored in the journal. */
export interface Evidence {
  readonly version: Version;
  readonly maxSizeMiB: number | null;
  readonly unshareKiB: number | null;
  /** Each disk's extents, in the group's order. */
  readonly extents: Readonly<Record<string, number>>;
  /** Of the disk that is being emptied or removed. */
  readonly disk?: Pick<PhysicalVolume, 'allocatable' | 'unusedMiB'>;
  /** Where a configuration might have to be written back: the layout that it holds, and a private copy. */
  readonly layout: string | null;
  readonly backup: string | null;
  /** Of the device files that a migration is about to make anew. */
  readonly permissions?: readonly Permissions[];
}

/** A digest of which extent of which disk holds what. A saved configuration is safe only while this is unchanged. */
export async function layoutOf(reading: Reading, group: ActiveGroup): Promise<string> {
  const maps = await readExtentMaps(reading, group);
  const hash = createHash('sha256');
  for (const { path } of group.display.disks) hash.update(JSON.stringify([path, maps?.get(path)]));
  for (const { name, extents } of group.display.volumes) hash.update(JSON.stringify([name, extents]));
  return hash.digest('hex');
}

const backUp = (group: string, file: string): Argv => ['vgcfgbackup', '-f', file, groupPath(group)];

function unsaved(facts: GroupFacts): never {
  const message = `Nothing could be noted of ${facts.name} before changing it: ${stateOf(facts)}.`;
  return fail('checkpoint-failed', message, 'Look at the group with vgform inspect, then try again.');
}

export async function checkpoint(reading: Reading, desired: DesiredGroup, prefix: string): Promise<Saved> {
  const [facts, seen] = await Promise.all([readGroup(reading, desired.name), observe(reading, desired.name)]);
  if (facts.state === 'unreadable') unsaved(facts);
  const data: Checkpoint = {
    group: seen.found === 'absent' ? null : seen.group,
    service: await readService(reading, facts, desired.cluster ?? false),
    lvmpvg: facts.host.lvmpvg,
  };
  return { data, commands: facts.state === 'active' ? [backUp(desired.name, `${prefix}.conf`)] : [] };
}

/** The file that a command writes before its first change. An older one is renamed, so that its presence proves something. */
function witnessOf(action: HpuxAction, version: Version | null): string | null {
  if (action.kind === 'migrate' || action.kind === 'remove-group') return migrationDirectory(action.group);
  return usesVgmodify(action) && version === '1.0' && action.repairs === undefined
    ? vgmodifyScript(action.group)
    : null;
}

async function setAside(reading: Reading, witness: string | null, prefix: string): Promise<Argv[]> {
  if (witness === null || !(await readNames(reading, HOST_QUERIES.backups)).includes(lastPart(witness))) return [];
  return [['mv', witness, `${witness}@${prefix.split('/').slice(-2).join('-')}`]];
}

/** HP does not say what vgversion makes of an earlier migration's directory, so its review does not meet one either. */
export async function gate(
  reading: Reading,
  { gate: later, group }: HpuxAction,
  prefix: string,
): Promise<{ review: Argv | null; commands: Argv[] }> {
  if (!later) return { review: null, commands: [] };
  const witness = later.kind === 'migrate' ? migrationDirectory(group) : null;
  return { review: reviewOf({ ...later, group }), commands: await setAside(reading, witness, prefix) };
}

async function noteDisk(reading: Reading, name: string, path: string): Promise<Evidence['disk']> {
  // A declared size has this disk alone read in full.
  const seen = await observe(reading, name, {
    name,
    state: 'present',
    allow: [],
    physicalVolumes: [{ path, size: 'fill' }],
  });
  const disk = seen.found === 'group' ? findDisk(seen.group.physicalVolumes, path) : undefined;
  return disk && { allocatable: disk.allocatable, unusedMiB: disk.unusedMiB };
}

export async function prepare(reading: Reading, action: HpuxAction, prefix: string): Promise<Saved> {
  const change = action.kind === 'deactivate' ? action.before : isChange(action) ? action : undefined;
  if (!change) return { data: null, commands: [] };
  const facts = await readGroup(reading, action.group);
  // The reading is a new one since the step's review, and no change goes ahead on one that failed.
  const expectsSilence = needsInactiveGroup(action) || action.kind === 'restore-config';
  const vanished = expectsSilence && facts.entry === null && !facts.host.problem;
  if (isSilent(facts) ? !expectsSilence : facts.state === 'unreadable' && !vanished) unsaved(facts);
  const commands = await setAside(reading, witnessOf(action, facts.entry?.family === '1.0' ? '1.0' : null), prefix);
  if (facts.state !== 'active') return { data: null, commands };

  const { display, version } = facts;
  const restorable = version === '1.0' && usesVgmodify(change) && action.repairs === undefined;
  const source = change.kind === 'move' ? change.from : change.kind === 'remove-disk' && change.disk;
  const data: Evidence = {
    version,
    maxSizeMiB: display.maxSizeMiB,
    unshareKiB: display.unshareUnitKiB,
    extents: Object.fromEntries(display.disks.map((disk) => [disk.path, disk.totalExtents])),
    ...(source && { disk: await noteDisk(reading, action.group, source) }),
    layout: restorable || (version === '1.0' && needsInactiveGroup(change)) ? await layoutOf(reading, facts) : null,
    backup: restorable ? `${prefix}.conf` : null,
    ...(remakesDeviceFiles(change) && { permissions: await readPermissions(reading, action.group) }),
  };
  return { data, commands: [...commands, ...(data.backup ? [backUp(action.group, data.backup)] : [])] };
}

/** Every use of vgmodify rewrites HP's backup files. Copies are named by checksum, so each content is kept once. */
export async function protect(reading: Reading, group: string, review: Argv, dir: string): Promise<Argv[] | null> {
  if (review[0] !== 'vgmodify') return null;
  const present = await readNames(reading, HOST_QUERIES.backups);
  const copy = async (file: string): Promise<Argv> => {
    const sum = /^\d+/.exec((await reading.ask(QUERIES.checksum(`${LVMCONF}/${file}`))).stdout)?.[0] ?? Date.now();
    return ['cp', '-p', `${LVMCONF}/${file}`, `${dir}/${file}.${sum}`];
  };
  return Promise.all([`${group}.conf`, `${group}.conf.old`].filter((file) => present.includes(file)).map(copy));
}
