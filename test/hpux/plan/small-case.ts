import { chooser, pathOf } from '../../support/random-case.js';
import type { SmallCase } from './search.js';

const EXTENT = 64;
const TIB = 1024 ** 2;

/**
 * A nearly full group of two to four disks with two to four extents each, and a declaration that needs room.
 * Beyond its last extent a LUN has either no room for more metadata or plenty, so that estimates play no part.
 */
export function smallCase(numbers: readonly number[]): SmallCase {
  const { below, pick, chance } = chooser(numbers);
  const task = pick('migrate', 'migrate', 'raise', 'renumber', 'shrink', 'remove', 'remove', 'spare');
  const version = task === 'raise' ? '2.1' : '1.0';
  const header = version === '1.0' ? 1 : 8;
  const count = pick(2, 2, 3, 3, 3, 3, 4);
  const all = Array.from({ length: count }, (_, index) => ({
    name: `disk${index + 1}`,
    path: pathOf(index + 1),
    cells: Array.from({ length: 2 + below(index < 2 ? 5 - count : 1) }, () => false),
    slack: pick(0, 0, 0, 45),
    grown: task !== 'shrink' && chance(10),
    closed: chance(8),
  }));
  for (const disk of all) if (disk.grown && task === 'raise') disk.slack = 45;
  const members = all.length > 2 && chance(40) ? all.slice(0, -1) : all.slice(0, 3);
  const joining = all.filter((disk) => !members.includes(disk));

  const logicalVolumes = {};
  const take = (disk, length: number) => {
    const starts = [...disk.cells.keys()].filter(
      (at) => disk.cells.slice(at, at + length).filter((used) => !used).length === length,
    );
    if (starts.length === 0) return null;
    const start = pick(...starts);
    disk.cells.fill(true, start, start + length);
    return { [disk.path]: `${start}-${start + length - 1}` };
  };
  for (const kind of pick([], [], ['contiguous'], ['mirrored'], ['striped'])) {
    const at = below(members.length);
    const one = take(members[at], kind === 'contiguous' ? 2 : 1);
    const other = kind !== 'contiguous' && take(members[(at + 1) % members.length], 1);
    if (one && kind === 'contiguous') logicalVolumes[kind] = { extents: one, allocation: 'strict/contiguous' };
    else if (one && other)
      logicalVolumes[kind] =
        kind === 'mirrored' ? { extents: one, mirror: other } : { extents: { ...one, ...other }, stripes: 2 };
  }
  for (const disk of members) {
    const fullness = pick(30, 60, 60, 100);
    const plain = [...disk.cells.keys()].filter((at) => !disk.cells[at] && chance(fullness));
    if (plain.length > 0) logicalVolumes[`plain_${disk.name}`] = { extents: { [disk.path]: plain.join() } };
  }

  const [first] = members;
  const leaves = (disk) =>
    disk === first ? task === 'remove' : disk === members[1] && members.length > 2 && chance(25);
  const staying = members.filter((disk) => !leaves(disk));
  const kept = 1 + below(first.cells.length - 1);
  const physicalVolumes = [...staying, ...joining].map((disk) => ({
    path: disk.path,
    ...(disk.grown && members.includes(disk) && { size: 'fill' }),
    ...(disk === first && task === 'shrink' && { size: header + kept * EXTENT }),
    ...(disk === first && task === 'spare' && { spare: true }),
  }));
  const maxPhysicalVolumes = pick(Math.max(members.length, physicalVolumes.length), 8);
  // With 3 disks of 35,836 extents the VGRA fills its room exactly.
  const limits = {
    maxPhysicalVolumes,
    maxExtentsPerVolume: task === 'remove' && maxPhysicalVolumes === 3 ? 35_836 : 1016,
  };
  const group = {
    version,
    extentSize: EXTENT,
    ...(version === '1.0' ? limits : { maxSize: TIB }),
    physicalVolumes: members.map(({ path, cells, closed }) => ({ path, extents: cells.length, allocatable: !closed })),
    logicalVolumes,
  };
  const sizeOf = (disk) =>
    header + disk.slack + EXTENT * (disk.cells.length + Number(disk.grown && members.includes(disk)));
  const wish = { migrate: { version: '2.1' }, raise: { maxSize: 16 * TIB }, renumber: { maxPhysicalVolumes: 255 } }[
    task
  ];

  return {
    host: {
      disks: Object.fromEntries(all.map((disk) => [disk.name, { size: sizeOf(disk) }])),
      volumeGroups: { vg01: group },
    },
    desired: { vg01: { ...wish, physicalVolumes } },
    isInTheWay(name, extent) {
      const disk = all.find((each) => each.name === name)!;
      if (members.includes(disk) && !staying.includes(disk)) return true;
      if (task === 'renumber') return extent === 0;
      if (task === 'migrate' || task === 'raise') return extent >= Math.floor((sizeOf(disk) - 25) / EXTENT);
      return disk === first && (task === 'spare' || extent >= kept);
    },
  };
}
