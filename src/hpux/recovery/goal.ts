import { diffGroup, findDisk } from '../../engine/diff.js';
import type { Reading } from '../../engine/manager.js';
import { changedMeanwhile } from '../../lvm/findings.js';
import type { DesiredDisk, DesiredGroup } from '../../model/desired.js';
import type { Warning } from '../../model/errors.js';
import type { VolumeGroup } from '../../model/observed.js';
import { formatSize } from '../../model/size.js';
import { observe } from '../observe.js';
import { LIMIT_FIELDS } from '../rules/vgra.js';
import { describe } from '../steps/describe.js';
import type { Checkpoint, HpuxRun } from '../steps/evidence.js';
import type { Setting } from '../steps/kind.js';
import { hasLabelled } from '../steps/kinds/init-disk.js';

// A resumed run ends where its reviewed plan would have ended. What others have changed beside that plan, it leaves alone.

export interface Goal {
  readonly desired: DesiredGroup;
  readonly warnings: readonly Warning[];
}

/** The declaration, with what the run itself has established: its own labels, and limits that it raised only for a time. */
function declarationToFinish(run: HpuxRun): DesiredGroup {
  const { desired } = run;
  const { group } = run.first as Checkpoint;
  const values = (setting: Setting): unknown[] => run.attempts.map(({ action }) => describe(action).sets?.[setting]);
  const kept =
    group?.version === '1.0'
      ? values('maxPhysicalVolumes').some(Boolean) &&
        (desired.version ?? '1.0') === '1.0' && { maxPhysicalVolumes: group.maxPhysicalVolumes ?? undefined }
      : values('maxSizeMiB').some((value) => value !== undefined) && { maxSizeMiB: group?.maxSizeMiB ?? undefined };
  const physicalVolumes = desired.physicalVolumes?.map((disk) =>
    hasLabelled(run, disk.path) ? { ...disk, initialized: true } : disk,
  );
  return desired.state === 'absent' ? desired : { ...kept, ...desired, physicalVolumes };
}

function leaveSettings(run: HpuxRun, desired: DesiredGroup, now: VolumeGroup, warnings: Warning[]): DesiredGroup {
  const left: Partial<Record<Setting, number>> = {};
  for (const setting of now.version === '1.0' ? LIMIT_FIELDS : (['maxSizeMiB'] as const)) {
    const [value, declared] = [now[setting], desired[setting]];
    // The last value that the run is sure of, and those of the steps that it has tried since.
    let own = [(run.first as Checkpoint).group?.[setting]];
    for (const { action, confirmed } of run.attempts) {
      const after = describe(action).sets?.[setting];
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

/** What `resume` works towards. */
export async function goalOf(reading: Reading, run: HpuxRun): Promise<Goal> {
  const declared = declarationToFinish(run);
  const { group: now } = await observe(reading, declared.name, declared);
  const warnings: Warning[] = [];
  const desired = now ? leaveDisks(run, leaveSettings(run, declared, now, warnings), now, warnings) : declared;
  return { desired, warnings };
}
