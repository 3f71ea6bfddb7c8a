import { createHash } from 'node:crypto';
import type { Argv, Reading, Saved } from '../../engine/manager.js';
import type { DesiredGroup, Version } from '../../model/desired.js';
import { fail } from '../../model/errors.js';
import { observe, shownDisk } from '../observe.js';
import { readDiskDetails } from '../read/disks.js';
import { isSilent, memberAt, readGroup, readNames, stateOf, type ActiveGroup, type GroupFacts } from '../read/group.js';
import { readPermissions } from '../read/permissions.js';
import { groupPath, HOST_QUERIES, LVMCONF, migrationDirectory, QUERIES, vgmodifyScript } from '../read/queries.js';
import { lastPart } from '../read/records.js';
import { readService } from '../read/service.js';
import { isChange, needsInactiveGroup, remakesDeviceFiles, type HpuxAction } from './actions.js';
import { describe, reviewOf } from './describe.js';
import { layoutOf, notedAtDeactivation, type Checkpoint, type Evidence } from './evidence.js';
import type { Turn } from './kind.js';
import { has } from './table.js';

const backUp = (group: string, file: string): Argv => ['vgcfgbackup', '-f', file, groupPath(group)];

function unsaved(facts: GroupFacts): never {
  const message = `Nothing could be noted of ${facts.name} before changing it: ${stateOf(facts)}.`;
  return fail('checkpoint-failed', message, 'Look at the group with vgform inspect, then try again.');
}

export async function checkpoint(reading: Reading, desired: DesiredGroup, prefix: string): Promise<Saved> {
  const [facts, seen] = await Promise.all([readGroup(reading, desired.name), observe(reading, desired.name)]);
  if (facts.state === 'unreadable') unsaved(facts);
  const data: Checkpoint = {
    group: seen.group,
    service: await readService(reading, facts, desired.cluster ?? false),
    lvmpvg: facts.host.lvmpvg,
  };
  return { data, commands: facts.state === 'active' ? [backUp(desired.name, `${prefix}.conf`)] : [] };
}

/** The file that a command writes before its first change. An older one is renamed, so that its presence proves something. */
function witnessOf(action: HpuxAction, version: Version | null): string | null {
  if (has(action, 'clearsMigrationFiles')) return migrationDirectory(action.group);
  const leavesScript = has(action, 'vgmodify') && version === '1.0' && action.repairs === undefined;
  return leavesScript ? vgmodifyScript(action.group) : null;
}

async function setAside(reading: Reading, witness: string | null, prefix: string): Promise<Argv[]> {
  if (witness === null || !(await readNames(reading, HOST_QUERIES.backups)).includes(lastPart(witness))) return [];
  return [['mv', witness, `${witness}@${prefix.split('/').slice(-2).join('-')}`]];
}

/** HP does not say what vgversion makes of an earlier migration's directory, so its review does not meet one either. */
export async function earlyReview(
  reading: Reading,
  { gate: later, group }: HpuxAction,
  prefix: string,
): Promise<{ review: Argv | null; commands: Argv[] }> {
  if (!later) return { review: null, commands: [] };
  const witness = has(later, 'clearsMigrationFiles') ? migrationDirectory(group) : null;
  return { review: reviewOf({ ...later, group }), commands: await setAside(reading, witness, prefix) };
}

async function noteDisk(reading: Reading, group: ActiveGroup, path: string): Promise<Evidence['disk']> {
  const member = memberAt(group, path);
  if (!member) return undefined;
  const { allocatable, unusedMiB } = shownDisk(
    group,
    group.display,
    member,
    await readDiskDetails(reading, member.path),
  );
  return { allocatable, unusedMiB, usedExtents: member.totalExtents - member.freeExtents };
}

/** Nearly every LVM command rewrites the group's backup file. */
async function listingOf(reading: Reading, { name, display }: ActiveGroup): Promise<string> {
  const backup = await reading.ask(QUERIES.checksum(`${LVMCONF}/${name}.conf`));
  const volumes = display.volumes.map(({ name: volume, extents }) => [volume, extents]);
  return createHash('sha256')
    .update(JSON.stringify([backup.stdout, display.disks, volumes]))
    .digest('hex');
}

/** Extent maps take long to read. They are read before an outage, and in it only if the group has changed since. */
async function noteLayout(
  { reading, run }: Turn,
  group: ActiveGroup,
  action: HpuxAction,
): Promise<Pick<Evidence, 'layout' | 'listing'>> {
  if (isChange(action)) return { layout: await layoutOf(reading, group) };
  const listing = await listingOf(reading, group);
  const own = run.attempts.flatMap(({ n, evidence }) => (n >= run.since && evidence ? (evidence as Evidence) : []));
  const earlier = own.at(-1)?.listing === listing ? own.at(-1)?.layout : null;
  return { layout: earlier ?? (await layoutOf(reading, group)), listing };
}

export async function prepare(turn: Turn, action: HpuxAction, prefix: string): Promise<Saved> {
  const { reading, run } = turn;
  const isDue = 'before' in action || isChange(action);
  const change = 'before' in action ? action.before : isChange(action) ? action : action.gate;
  if (!change) return { data: null, commands: [] };
  const facts = await readGroup(reading, action.group);
  // The reading is a new one since the step's review, and no change goes ahead on one that failed.
  const expectsSilence = needsInactiveGroup(action) || has(action, 'restore');
  const vanished = expectsSilence && facts.entry === null && !facts.host.problem;
  if (isSilent(facts) ? !expectsSilence : facts.state === 'unreadable' && !vanished) unsaved(facts);
  const commands = await setAside(reading, witnessOf(action, facts.entry?.family === '1.0' ? '1.0' : null), prefix);
  const files = remakesDeviceFiles(change) && { permissions: await readPermissions(reading, action.group) };
  if (facts.state !== 'active') {
    // Device files can be read, and changed, while the group is inactive.
    const noted = action.repairs === undefined && notedAtDeactivation(run.attempts);
    return { data: noted && files ? { ...noted, ...files } : null, commands };
  }

  const { display, version } = facts;
  const restorable = version === '1.0' && has(change, 'vgmodify') && !('repairs' in change);
  const source = describe({ ...change, group: action.group }).empties;
  const data: Evidence = {
    version,
    maxSizeMiB: display.maxSizeMiB,
    unshareKiB: display.unshareUnitKiB,
    extents: Object.fromEntries(display.disks.map((disk) => [disk.path, disk.totalExtents])),
    ...(source && { disk: await noteDisk(reading, facts, source) }),
    ...(restorable || (version === '1.0' && needsInactiveGroup(change))
      ? await noteLayout(turn, facts, action)
      : { layout: null }),
    backup: restorable && isDue ? `${prefix}.conf` : null,
    ...files,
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
