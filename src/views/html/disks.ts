import type { PhysicalVolume, VolumeGroup } from '../../model/observed.js';
import { describeSize } from '../../model/size.js';
import { markup, type Content, type Markup } from '../markup.js';
import { spaceBar, spaceWords } from './bars.js';
import { diskSpace, type Space } from './capacity.js';
import type { Entry } from './entry.js';
import { badge, panel } from './parts.js';

interface Side {
  readonly disk: PhysicalVolume;
  readonly space: Space;
  /** The LUN, or its extents where its size is not known. */
  readonly length: number;
}

type Pair = readonly [before: Side | undefined, after: Side | undefined];

function sidesOf(group: VolumeGroup | null): Side[] {
  if (!group) return [];
  return group.physicalVolumes.map((disk) => {
    const space = diskSpace(disk, group);
    return { disk, space, length: Math.max(disk.sizeMiB ?? 0, space.held ?? 0) };
  });
}

/** Disks are paired by LUN, since a plan may change the path in use. */
function pairsOf({ before, after }: Entry): Pair[] {
  const later = sidesOf(after);
  const namesOf = ({ disk }: Side): string[] => [disk.path, ...disk.names];
  const byName = new Map(later.flatMap((side) => namesOf(side).map((name) => [name, side] as const)));
  const added = new Set(later);
  const kept = sidesOf(before).map((was): Pair => {
    const will = namesOf(was)
      .map((name) => byName.get(name))
      .find(Boolean);
    if (!will) return [was, undefined];
    added.delete(will);
    // A plan does not predict stranded space. It stays as it is where the disk's layout does.
    const sameLayout = will.space.held === was.space.held && before?.version === after?.version;
    return [was, sameLayout ? { ...will, space: { ...will.space, stranded: was.space.stranded } } : will];
  });
  return [...kept, ...[...added].map((will): Pair => [undefined, will])];
}

function title(
  { path, sizeMiB, available, bootable, spare, allocatable, group, alternatePaths }: PhysicalVolume,
  mark: Content,
): Markup {
  const facts = [
    sizeMiB !== null && `${describeSize(sizeMiB)} LUN`,
    bootable && 'bootable',
    spare && 'spare',
    allocatable === false && 'not allocatable',
    group !== null && `PVG ${group}`,
    alternatePaths.length > 0 && `${alternatePaths.length + 1} paths`,
  ];
  const state = available === false && badge({ word: 'unavailable', tone: 'bad' });
  return markup`<div class="what"><code>${path}</code> ${mark} ${state}<small>${facts.filter(Boolean).join(' · ')}</small></div>`;
}

/** Each disk as a bar, all to one scale; before and after where the entry has steps. */
export function disksPanel(entry: Entry): Content {
  const pairs = pairsOf(entry);
  if (pairs.length === 0) return entry.before && panel('Disks', markup`<p class="muted">Its disks are not known.</p>`);
  const scale = Math.max(...pairs.flatMap((pair) => pair.map((side) => side?.length ?? 0)));
  const cell = (side: Side | undefined, moment: string, otherwise: string): Markup => {
    const body = side
      ? markup`${spaceBar(side.space, side.length, scale)}<small>${spaceWords(side.space)}</small>`
      : markup`<small class="absent">${otherwise}</small>`;
    return markup`<div>${entry.compares && markup`<i>${moment}</i>`}${body}</div>`;
  };
  const rows = pairs.map(([was, will]) => {
    const disk = (will ?? was)?.disk;
    const added = !was && badge({ word: 'added', tone: 'new' });
    const leaving = entry.compares && !will && badge({ word: 'leaving', tone: 'gone' });
    const after = entry.compares && cell(will, 'After', 'no longer in the group');
    return disk && markup`<li>${title(disk, [added, leaving])}${cell(was, 'Before', 'not in the group')}${after}</li>`;
  });
  const partial = entry.before?.listed === false && markup`<p class="muted">The list of disks may not be whole.</p>`;
  return panel('Disks', markup`<ul class="rows disks${entry.compares && ' compare'}">${rows}</ul>${partial}`);
}
