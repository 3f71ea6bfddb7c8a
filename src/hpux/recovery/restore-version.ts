import type { Reading } from '../../engine/manager.js';
import type { Problem } from '../../model/errors.js';
import { readSize } from '../read/disks.js';
import { readNames, type ActiveGroup } from '../read/group.js';
import { migrationDirectory, QUERIES, versionFile, vgversionScript } from '../read/queries.js';
import type { ActionOf, Intention } from '../steps/actions.js';
import { layoutOf, shrunkSince } from '../steps/evidence.js';
import type { Undoing } from '../steps/kind.js';

/** The guard of `--restore-version`: the saved 1.0 configuration maps volumes to extents as they were then. */
export async function restoreGuard(
  reading: Reading,
  group: ActiveGroup,
  action: ActionOf<'migrate'>,
  { run, attempt, evidence }: Undoing,
  later: readonly Intention[],
): Promise<Problem | null> {
  const refuse = (why: string): Problem => ({
    code: 'restore-unsafe',
    message: `${group.name} cannot go back to 1.0: ${why}.`,
    remedy: 'Keep the group as it is, or create a 1.0 group and copy the data to it.',
  });
  if (!evidence?.layout) return refuse('no layout was saved before the migration');
  if (group.version !== action.to) return refuse(`it has been migrated again, to ${group.version}`);
  const [shrunk] = shrunkSince(group, run, attempt);
  if (shrunk) return refuse(`${shrunk} has lost more extents than the migration accounts for`);
  const files = await readNames(reading, QUERIES.migrationFiles(group.name));
  if (![vgversionScript(group.name), versionFile(group.name, '1.0')].every((file) => files.includes(file))) {
    return refuse(`the restore files in ${migrationDirectory(group.name)} are gone`);
  }
  for (const [disk, extents] of Object.entries(evidence.extents)) {
    const sizeMiB = (await readSize(reading, disk)) ?? 0;
    if (sizeMiB <= extents * group.display.extentMiB) return refuse(`the LUN of ${disk} is smaller than it was`);
  }
  // Disks that are about to leave again do not count; the guard runs once more, whole, just before the restore.
  const leaving = later.flatMap((intention) =>
    intention.action.kind === 'remove-disk' ? [intention.action.disk] : [],
  );
  const disks = group.display.disks.filter(({ path }) => !leaving.includes(path));
  const same = evidence.layout === (await layoutOf(reading, { ...group, display: { ...group.display, disks } }));
  return same
    ? null
    : refuse(
        'its disks or extents have changed since the migration, so the saved configuration would map volumes to the wrong extents and destroy data',
      );
}
