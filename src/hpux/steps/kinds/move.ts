import { locate, volumesIn, within } from '../../../lvm/extents.js';
import { unless } from '../../../lvm/findings.js';
import { extentCount } from '../../../model/observed.js';
import { readExtentMap } from '../../read/disks.js';
import { parsePvdisplay } from '../../read/displays.js';
import { memberAt } from '../../read/group.js';
import { systemVolumeAmong } from '../../read/outage.js';
import { groupPath, QUERIES } from '../../read/queries.js';
import type { Move } from '../actions.js';
import type { Description, Inverse, StepKinds, Undoing } from '../kind.js';
import { placeMove } from '../move-places.js';
import { byHand, groupChange, NO_REPAIR, none, notMember, shows } from '../parts.js';

function describeForm({ from, to, pieces, form, toStart }: Move): Omit<Description, 'undo'> {
  const map = QUERIES.extentMap(from);
  if (form === 'disk') return { command: ['pvmove', from, to], verify: shows(QUERIES.disk(from), 'Allocated PE 0') };
  if (form === 'first')
    return { command: ['pvmove', `${from}:0`, to], verify: { command: map, expect: 'Extent 0 is free.' } };
  const start = pieces[0]?.start ?? 0;
  const end = start + extentCount(pieces) - 1;
  // Apply finds the extents by a fresh reading; a person has only the predicted places.
  const expect = `Extents ${start} to ${end} belong to ${volumesIn(pieces).join(', ')}. If not, stop and plan again.`;
  return {
    command: ['pvmove', `${from}:${start}-${end}`, `${to}:${toStart}`],
    verify: { command: map, expect: `Extents ${start} to ${end} are free.` },
    checkFirst: [{ command: map, expect }],
    // Only a host that moves ranges can preview.
    reviewFlag: '-p',
  };
}

function undo({ evidence, isInTheWay }: Undoing, move: Move): Inverse[] {
  if (!isInTheWay) return [];
  const { kind, from, to, pieces, form, contiguous, extentMiB } = move;
  let start = move.toStart;
  const landed = pieces.map((piece) => ({ ...piece, start: (start += piece.count) - piece.count }));
  const ends = { kind, from: to, to: from, floor: 0, ceiling: Number.MAX_SAFE_INTEGER, contiguous, extentMiB };
  const back = { ...ends, pieces: landed, form, toStart: pieces[0]?.start ?? 0 };
  // A disk that forbids allocation has to allow it while its data comes back.
  const allow = (on: boolean): Inverse => ({ kind: 'set-allocatable', disk: from, on });
  return evidence?.disk?.allocatable === false ? [allow(true), back, allow(false)] : [back];
}

export const moves: StepKinds<'move'> = {
  move: groupChange({
    traits: ['refusedOnDumpDevice'],
    describe: (move) => ({
      ...describeForm(move),
      undo: 'the extents stay where they are, and are moved back only if undoing another step needs it',
      needs: 'move-data',
      movesMiB: extentCount(move.pieces) * move.extentMiB,
      empties: move.from,
    }),
    alwaysPrechecks: true,
    async precheck(group, move, { reading }) {
      const [from, to] = [memberAt(group, move.from), memberAt(group, move.to)];
      if (!from || !to) return notMember(from ? move.to : move.from);
      const [source, target] = await Promise.all([readExtentMap(reading, from.path), readExtentMap(reading, to.path)]);
      const moving = volumesIn(move.form === 'first' ? within(source ?? [], 0, 1) : move.pieces);
      return (
        (await systemVolumeAmong(reading, group.name, (volume, role) => role !== 'swap' && moving.includes(volume))) ??
        placeMove({ ...move, from: from.path, to: to.path }, source ?? [], target ?? [], to.totalExtents) ??
        `${to.path} has no room for the extents`
      );
    },
    watch: none,
    async postcheck(group, { from, to, form, pieces }, reading) {
      const maps = [from, to].map((disk) => readExtentMap(reading, memberAt(group, disk)?.path ?? disk));
      const [source, target] = await Promise.all(maps);
      if (form === 'first')
        return unless(within(source ?? [], 0, 1).length === 0, `extent 0 of ${from} is still in use`);
      const missing = extentCount(pieces) - extentCount(locate(target ?? [], pieces));
      return unless(missing <= 0, `${missing} of the extents are not on ${to}`);
    },
    // The source tells: a mirror copy can take its whole room on the target before it holds any data.
    gauge({ from, to, pieces, extentMiB }, evidence) {
      const before = evidence?.disk?.usedExtents;
      if (before === undefined || from === to) return null;
      const doneMiB = (output: string): number | null => {
        const disk = parsePvdisplay(output);
        return disk && (before - (disk.totalExtents - disk.freeExtents)) * extentMiB;
      };
      return { read: QUERIES.disk(from), totalMiB: extentCount(pieces) * extentMiB, doneMiB };
    },
    undo,
    predict({ disks, reshaped }, move) {
      const [from, to] = [disks.get(move.from), disks.get(move.to)];
      const count = extentCount(locate(from?.runs ?? [], move.pieces));
      if (!from || count === 0) return null;
      // Even if they do not fit: the next inverse must not take them for somebody else's.
      from.runs = locate(from.runs, move.pieces, false);
      // Smaller metadata gives back the end of the disk, where these extents were.
      if (to && reshaped) to.extents = Math.max(to.extents, move.toStart + extentCount(move.pieces));
      if (!to || to.extents - extentCount(to.runs) - to.returned < count)
        return `${move.to} no longer has room for the ${count} extents`;
      to.returned += count;
      return move;
    },
    /** A move can be left where it stopped, unless it stopped inside a contiguous volume. */
    async repair({ reading, facts, broken }, { group, from, to, pieces, contiguous }) {
      if (facts.state !== 'active' || broken.exit === 0 || contiguous.length === 0) return NO_REPAIR;
      const maps = await Promise.all([readExtentMap(reading, from), readExtentMap(reading, to)]);
      const split = contiguous.filter((name) =>
        maps.every((runs) => volumesIn(locate(runs ?? [], pieces)).includes(name)),
      );
      if (split.length === 0) return NO_REPAIR;
      const volumes = split.map((volume) => `${groupPath(group)}/${volume}`).join(' ');
      return byHand(
        `pvmove died inside the contiguous ${volumes}, which now lies on both ${from} and ${to}. Its data is whole.`,
        `As HP advises: lvchange -C n ${volumes}, move its extents together with pvmove, lvchange -C y. Then run this command again.`,
        'contiguous-volume-split',
      );
    },
  }),
};
