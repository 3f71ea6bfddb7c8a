import type { Argv } from '../../../engine/manager.js';
import { usedUpTo } from '../../../lvm/extents.js';
import { unless } from '../../../lvm/findings.js';
import { formatSize } from '../../../model/size.js';
import { readExtentMap } from '../../read/disks.js';
import type { ActiveGroup } from '../../read/group.js';
import { groupPath } from '../../read/queries.js';
import { extentsFitting } from '../../rules/space.js';
import type { Interruption, Inverse, StepKinds, Undoing } from '../kind.js';
import { byHand, groupChange, NO_REPAIR, none, shows, summary } from '../parts.js';
import { geometryOf, regrowLater } from './resize.js';
import { refusedRerun, repairVgmodify, rerunOn2x } from './vgmodify.js';

const command = (group: string, mib: number): Argv => ['vgmodify', '-a', '-S', formatSize(mib), groupPath(group)];

/** The step that sets the size which was noted before an earlier one. `from` is `null` after a migration. */
export function earlierMaxSize({ evidence }: Undoing, from: number | null): Inverse[] {
  return evidence?.maxSizeMiB ? [{ kind: 'set-max-size', from, to: evidence.maxSizeMiB }] : [];
}

/** The extents that hold data where the new metadata goes, on the disks that have given up none for it yet. */
async function extentsInTheWay({ reading, run, evidence }: Interruption, group: ActiveGroup): Promise<string[]> {
  const ranges: string[] = [];
  for (const { path, totalExtents } of group.display.disks) {
    if (totalExtents !== evidence?.extents[path]) continue;
    const geometry = await geometryOf(reading, group, path, run.desired.metadataReserveMiB ?? null);
    const fitting = extentsFitting(geometry.sizeMiB, geometry);
    const used = usedUpTo((await readExtentMap(reading, path)) ?? []);
    if (used > fitting) ranges.push(`${path}:${fitting}-${totalExtents - 1}`);
  }
  return ranges;
}

export const maxSize: StepKinds<'set-max-size'> = {
  'set-max-size': groupChange({
    traits: ['vgmodify', 'refusedOnLockDisk'],
    describe: ({ group, from, to }) => ({
      command: command(group, to),
      undo: from === null ? 'vgmodify -a -S with the size that the migration gave the group' : command(group, from),
      verify: shows(summary(group), `VG Max Size ${formatSize(to)}`),
      reviewFlag: '-r',
      condition: from === null ? `unless the migration itself gives the group ${formatSize(to)}` : undefined,
      sets: { maxSizeMiB: to },
    }),
    precheck: ({ display }, { from }) =>
      unless(from === null || from === display.maxSizeMiB, 'somebody else has changed the maximum size'),
    watch: none,
    postcheck: ({ display }, { to }) =>
      unless(display.maxSizeMiB === to, `the maximum size is ${formatSize(display.maxSizeMiB ?? 0)}`),
    undo(undoing, { to }) {
      // A trimmed disk has no slack, so the larger metadata takes its extents.
      const squeezes = (undoing.evidence?.maxSizeMiB ?? 0) > to;
      const inverses = [...earlierMaxSize(undoing, to), ...(squeezes ? regrowLater(undoing) : [])];
      // The size that a one-way migration happened to give is no first state, and not worth an open run.
      return undoing.followsOneWay ? inverses.map((inverse) => ({ ...inverse, optional: true })) : inverses;
    },
    predict(prediction, action) {
      const { maxSizeMiB: now, run } = prediction;
      if (now === action.to) return null;
      // The host may have rounded the size that it was given.
      const isRounded = run.attempts.some(({ n, exit, confirmed }) => n === action.undoes && exit === 0 && !confirmed);
      if (!isRounded && action.from !== null && now !== null && now !== action.from)
        return `somebody has changed the maximum size to ${formatSize(now)} since`;
      [prediction.maxSizeMiB, prediction.reshaped] = [action.to, true];
      return action.from === null ? action : { ...action, from: now };
    },
    async repair(interruption, action) {
      const { facts, evidence, run } = interruption;
      if (facts.state !== 'active' || interruption.broken.exit === 0) return NO_REPAIR;
      const size = facts.display.maxSizeMiB;
      // Somebody's own vgmodify of the size has reworked every disk since.
      if (size !== action.to && size !== evidence?.maxSizeMiB) return NO_REPAIR;
      const refusal = refusedRerun(interruption);
      if (!refusal || size !== action.to || !evidence) return repairVgmodify(interruption, action);
      const ranges = action.to > (evidence.maxSizeMiB ?? 0) ? await extentsInTheWay(interruption, facts) : [];
      // A refusal that an earlier runner met may have had a cause that is gone now.
      if (ranges.length === 0) return refusal.n < run.since ? rerunOn2x(interruption) : NO_REPAIR;
      return byHand(
        `vgmodify was interrupted on ${facts.name} and cannot finish: data has been put where the larger metadata goes.`,
        `Move these extents elsewhere with pvmove: ${ranges.join(' ')}. Then run this command again.`,
      );
    },
  }),
};
