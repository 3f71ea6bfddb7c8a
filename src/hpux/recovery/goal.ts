import { diffGroup, findDisk } from '../../engine/diff.js';
import { mayHaveWorked } from '../../engine/manager.js';
import type { DesiredDisk, DesiredGroup } from '../../model/desired.js';
import type { Warning } from '../../model/errors.js';
import type { VolumeGroup } from '../../model/observed.js';
import { formatSize } from '../../model/size.js';
import { LIMIT_FIELDS } from '../rules/vgra.js';
import type { HpuxAction } from '../steps/actions.js';
import type { Checkpoint, HpuxRun } from '../steps/evidence.js';

// A resumed run ends where its reviewed plan would have ended. What others have changed beside that plan, it leaves alone.

type Setting = (typeof LIMIT_FIELDS)[number] | 'maxSizeMiB';

export interface Goal {
  readonly desired: DesiredGroup;
  readonly warnings: readonly Warning[];
}

export const changedMeanwhile = (message: string): Warning => ({ code: 'changed-meanwhile', message });

/** The declaration, with what the run itself has established: its own labels, and limits that it raised only for a time. */
function declarationToFinish({ desired, attempts, first }: HpuxRun): DesiredGroup {
  const { group } = first as Checkpoint;
  const labelled = (path: string): boolean => {
    const last = attempts.findLast(
      ({ action }) => ['init-disk', 'wipe-label'].includes(action.kind) && 'disk' in action && action.disk === path,
    );
    return last !== undefined && (last.action.kind === 'init-disk' ? mayHaveWorked(last) : last.exit !== 0);
  };
  const ran = (kind: HpuxAction['kind']): boolean => attempts.some(({ action }) => action.kind === kind);
  const raisedDiskLimit = attempts.some(
    ({ action }) => action.kind === 'set-limits' && action.from.maxPhysicalVolumes !== action.to.maxPhysicalVolumes,
  );
  const kept =
    group?.version === '1.0'
      ? raisedDiskLimit &&
        (desired.version ?? '1.0') === '1.0' && { maxPhysicalVolumes: group.maxPhysicalVolumes ?? undefined }
      : (ran('set-max-size') || ran('migrate')) && { maxSizeMiB: group?.maxSizeMiB ?? undefined };
  const physicalVolumes = desired.physicalVolumes?.map((disk) =>
    labelled(disk.path) ? { ...disk, initialized: true } : disk,
  );
  return desired.state === 'absent' ? desired : { ...kept, ...desired, physicalVolumes };
}

/** The value that a step gives a setting; `null` where a migration chooses it. */
function valueAfter(action: HpuxAction, setting: Setting): number | null | undefined {
  if (action.kind === 'migrate' || action.kind === 'restore-version') return null;
  if (setting === 'maxSizeMiB') {
    if (action.kind === 'create' && 'maxSizeMiB' in action.settings) return action.settings.maxSizeMiB;
    return action.kind === 'set-max-size' ? action.to : undefined;
  }
  if (action.kind === 'create' && 'limits' in action.settings) return action.settings.limits[setting];
  return action.kind === 'set-limits' && action.from[setting] !== action.to[setting] ? action.to[setting] : undefined;
}

function leaveSettings(run: HpuxRun, desired: DesiredGroup, now: VolumeGroup, warnings: Warning[]): DesiredGroup {
  const left: Partial<Record<Setting, number>> = {};
  for (const setting of now.version === '1.0' ? LIMIT_FIELDS : (['maxSizeMiB'] as const)) {
    const [value, declared] = [now[setting], desired[setting]];
    // The last value that the run is sure of, and those of the steps that it has tried since.
    let own = [(run.first as Checkpoint).group?.[setting]];
    for (const { action, confirmed } of run.attempts) {
      const after = valueAfter(action, setting);
      if (after !== undefined) own = confirmed ? [after] : [...own, after];
    }
    if (value === null || declared === undefined || [null, declared, ...own].includes(value) || own.includes(null))
      continue;
    const [name, show] = setting === 'maxSizeMiB' ? ['maxSize', formatSize] : [setting, String];
    const stays = own.at(-1) === declared && own.length === 1;
    if (stays) left[setting] = value;
    const outcome = stays
      ? `It stays so, though ${show(declared)} is declared.`
      : `These steps set the declared ${show(declared)}.`;
    warnings.push(
      changedMeanwhile(`Somebody has changed ${name} to ${show(value)} while the run was open. ${outcome}`),
    );
  }
  return { ...desired, ...left };
}

function leaveDisks(run: HpuxRun, desired: DesiredGroup, now: VolumeGroup, warnings: Warning[]): DesiredGroup {
  const first = (run.first as Checkpoint).group;
  if (!desired.physicalVolumes) return desired;
  const planned = diffGroup(desired, first).changes;
  const touched = (path: string): boolean =>
    run.attempts.some(
      ({ action }) => 'disk' in action && (findDisk(now.physicalVolumes, path)?.names ?? [path]).includes(action.disk),
    );
  let disks: DesiredDisk[] = [...desired.physicalVolumes];
  for (const change of diffGroup(desired, now).changes) {
    if (!('path' in change) || touched(change.path)) continue;
    const { kind, path } = change;
    const isPlanned = planned.some(
      (other) => 'path' in other && other.path === path && (other.kind === kind || other.kind === 'add-disk'),
    );
    if (isPlanned || (kind === 'modify-disk' && change.field === 'size')) continue;
    if (kind === 'remove-disk') disks = [...disks, { path }];
    else if (kind === 'add-disk') disks = disks.filter((disk) => disk.path !== path);
    else disks = disks.map((disk) => (disk.path === path ? { ...disk, [change.field]: undefined } : disk));
    const what = { 'remove-disk': 'added', 'add-disk': 'removed', 'modify-disk': 'changed' }[kind];
    warnings.push(
      changedMeanwhile(
        `Somebody has ${what} ${path} while the run was open. It stays so, though the declaration differs.`,
      ),
    );
  }
  return { ...desired, physicalVolumes: disks };
}

/** What `resume` works towards. `observe` reads the group with all that a declaration needs. */
export async function goalOf(
  run: HpuxRun,
  observe: (desired: DesiredGroup) => Promise<VolumeGroup | null>,
): Promise<Goal> {
  const declared = declarationToFinish(run);
  const now = await observe(declared);
  const warnings: Warning[] = [];
  const desired = now ? leaveDisks(run, leaveSettings(run, declared, now, warnings), now, warnings) : declared;
  return { desired, warnings };
}
