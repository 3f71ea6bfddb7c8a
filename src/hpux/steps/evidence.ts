import { createHash } from 'node:crypto';
import type { Attempt, Reading, RecoveryRequest, RunRecord } from '../../engine/manager.js';
import type { Version } from '../../model/desired.js';
import type { PhysicalVolume, VolumeGroup } from '../../model/observed.js';
import { readExtentMaps } from '../read/disks.js';
import type { ActiveGroup } from '../read/group.js';
import type { Permissions } from '../read/permissions.js';
import type { Service } from '../read/service.js';
import { metadataRoomMiB } from '../rules/versions.js';
import { BOOT_DATA_START_KIB } from '../rules/vgra.js';
import { needsInactiveGroup, type HpuxAction } from './actions.js';

export type HpuxRun = RecoveryRequest<HpuxAction>;
export type HpuxAttempt = Attempt<HpuxAction>;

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
  readonly disk?: Pick<PhysicalVolume, 'allocatable' | 'unusedMiB'> & { readonly usedExtents?: number };
  /** Where a configuration might have to be written back: the layout that it holds, and a private copy. */
  readonly layout: string | null;
  readonly backup: string | null;
  /** Noted before an outage: a digest of all that shows a change of `layout`, short of the extent maps. */
  readonly listing?: string;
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

/** All attempts; or, of a run that had finished, only those of the rollback that opened it again. */
export function sinceReopening({ attempts, reopenedAt }: RunRecord<HpuxAction>): HpuxAttempt[] {
  return attempts.filter(({ n }) => n >= (reopenedAt ?? 0));
}

/** What was noted at the last deactivation for a change, before the record `n`. */
export function notedAtDeactivation(attempts: readonly HpuxAttempt[], n = Infinity): Evidence | null {
  const deactivation = attempts.findLast(
    (each) => each.n < n && each.action.kind === 'deactivate' && each.action.before,
  );
  return (deactivation?.evidence ?? null) as Evidence | null;
}

/** An inactive group cannot be read, so a change to one may have its evidence at the deactivation before it. */
export function evidenceOf(attempts: readonly HpuxAttempt[], { action, evidence, n }: HpuxAttempt): Evidence | null {
  return (evidence as Evidence | null) ?? (needsInactiveGroup(action) ? notedAtDeactivation(attempts, n) : null);
}

/** The disks that somebody has shrunk since a step: they have lost more than metadata, a boot area or a limit can take. */
export function shrunkSince(
  { version, display }: ActiveGroup,
  { attempts, desired }: HpuxRun,
  since: HpuxAttempt,
): string[] {
  const noted = evidenceOf(attempts, since)?.extents;
  const own = attempts.flatMap(({ action, n }) => (action.kind === 'shrink' && n > since.n ? action.disk : []));
  const limit = version === '1.0' ? display.limits.maxExtentsPerVolume : Infinity;
  const takenMiB = metadataRoomMiB(display, display.extentMiB, desired.metadataReserveMiB) + BOOT_DATA_START_KIB / 1024;
  const fewest = (path: string): number =>
    Math.min(noted?.[path] ?? 0, limit) - Math.ceil(takenMiB / display.extentMiB);
  return display.disks.flatMap(({ path, totalExtents }) =>
    totalExtents < fewest(path) && !own.includes(path) ? path : [],
  );
}

/** A plan gives a new disk all the room that the limits allow, which no declaration shows. So its rest has to know them. */
export function disksAdded(attempts: readonly HpuxAttempt[]): string[] {
  return attempts.flatMap(({ action }) =>
    (action.kind === 'add-disk' || 'settings' in action) && action.undoes === undefined ? action.disk : [],
  );
}
