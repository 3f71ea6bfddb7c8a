import fc from 'fast-check';
import { Simulator } from '../../src/simulator/index.js';

/** Choices drawn from a list of numbers, so that fast-check can seed and shrink a whole case. */
export function chooser(numbers: readonly number[]) {
  let at = 0;
  const below = (limit: number) => (numbers[at++ % numbers.length] >>> 3) % limit;
  const pick = <T>(...options: T[]) => options[below(options.length)];
  return { below, pick, chance: (percent: number) => below(100) >= 100 - percent };
}

type Chooser = ReturnType<typeof chooser>;
export const pathOf = (number: number) => `/dev/disk/disk${number}`;

function randomGroup({ below, pick, chance }: Chooser) {
  const version = pick('1.0', '1.0', '1.0', '2.0', '2.1', '2.2');
  const extent = pick(1, 4, 4, 8, 16, 16, 32, 64, 256);
  const lun = () => extent * (20 + below(100)) + pick(0, 0, below(extent)) + (extent === 1 ? 200 : 0);
  const isLegacy = chance(12);
  const disks = {};
  const withGroups = chance(25);
  const physicalVolumes = Array.from({ length: 1 + below(4) }, (_, index) => {
    const legacyPaths = [`c4t0d${index}`, `c6t0d${index}`];
    disks[`disk${index + 1}`] = { size: lun(), legacyPaths };
    return {
      path: isLegacy ? `/dev/dsk/${legacyPaths[1]}` : pathOf(index + 1),
      ...(chance(8) && { alternatePaths: [`/dev/dsk/${legacyPaths[0]}`] }),
      ...(withGroups && { group: `pvg${index % 2}` }),
      ...(chance(5) && { allocatable: false }),
      ...(version === '1.0' && chance(4) && { bootable: true }),
      ...(version === '1.0' && index > 0 && chance(5) && { spare: true }),
    };
  });
  for (const number of [5, 6, 7]) {
    disks[`disk${number}`] = {
      // A few are beyond what a 1.0 disk can give.
      size: chance(4) ? pick(100 * 1024, 3 * 1024 ** 2) : lun() * pick(1, 1, 2),
      legacyPaths: [`c4t0d${number}`],
      ...(chance(3) && { owner: pick('vxvm', 'lvm', 'pv', 'vxfs') }),
    };
  }
  const total = physicalVolumes.reduce((sum, _, index) => sum + disks[`disk${index + 1}`].size, 0);
  const limits =
    version === '1.0'
      ? {
          maxPhysicalVolumes: pick(physicalVolumes.length, physicalVolumes.length, 8, 16),
          maxExtentsPerVolume: pick(64, 128, 1016, 1016, 4096),
          maxLogicalVolumes: pick(255, 16),
        }
      : { maxSize: pick(`${Math.ceil(total / 1024)}g`, '256g', '1t', '1t', '8t') };
  const clustered = pick('exclusive', version === '2.2' ? 'shared' : 'exclusive', 'shared');
  const activation = chance(70) ? 'standalone' : pick('inactive', 'inactive', clustered);
  const cluster = activation === 'inactive' && chance(40) ? { cluster: true } : {};
  return {
    disks,
    extent,
    withGroups,
    group: { version, extentSize: extent, activation, physicalVolumes, ...limits, ...cluster },
  };
}

/** Fills the disks with volumes of every allocation policy, and leaves gaps between them. */
function randomVolumes(
  { below, pick, chance }: Chooser,
  members,
  extents: number[],
  withGroups: boolean,
  mounted: boolean,
) {
  const next = members.map(() => pick(0, 0, 0, 1, 5));
  const usable = members.map((_, index) => index).filter((index) => !members[index].spare);
  const take = (index: number, count: number) => {
    const start = Math.min(next[index] + pick(0, 0, 3, 20, 200), extents[index] - count);
    if (start < next[index]) return null;
    next[index] = start + count;
    return { [members[index].path]: `${start}-${start + count - 1}` };
  };
  const volumes = {};
  for (let number = 1; number <= pick(0, 2, 4, 8); number++) {
    const [one, count] = [pick(...usable), 1 + below(pick(4, 20, 60))];
    const other = usable.find((index) => index % 2 !== one % 2);
    const kind =
      other === undefined
        ? pick('plain', 'plain', 'contiguous')
        : pick('plain', 'plain', 'plain', 'contiguous', 'mirrored', 'striped');
    const first = take(one, count);
    const second = first && ['mirrored', 'striped'].includes(kind) ? take(other, count) : null;
    if (!first) continue;
    volumes[`lv${number}`] = {
      extents: kind === 'striped' && second ? { ...first, ...second } : first,
      ...(kind === 'striped' && second && { stripes: 2 }),
      ...(kind === 'mirrored' &&
        second && {
          mirror: second,
          allocation: pick('strict', 'strict/contiguous', withGroups ? 'PVG-strict' : 'non-strict'),
        }),
      ...(kind === 'contiguous' && { allocation: 'strict/contiguous' }),
      ...(mounted && chance(50) && { mount: number === 2 && volumes['lv1']?.mount ? '/lv1/inner' : `/lv${number}` }),
      ...(chance(15) && { owner: 'oracle:dba', mode: '660' }),
    };
  }
  // Tight groups: a volume takes all that is left at a disk's end, or all but an extent or two.
  for (const index of chance(30) ? usable.filter(() => chance(70)) : []) {
    const last = extents[index] - 1 - pick(0, 0, 0, 1, 2);
    if (next[index] <= last) volumes[`end${index}`] = { extents: { [members[index].path]: `${next[index]}-${last}` } };
  }
  return volumes;
}

function randomDesire({ below, pick, chance }: Chooser, group, disks, exists: boolean) {
  if (exists && chance(2)) return { state: 'absent', ...(group.cluster && { cluster: true }) };
  const version = chance(['exclusive', 'shared'].includes(group.activation) ? 10 : 45)
    ? pick('2.0', '2.1', '2.1', '2.2')
    : group.version;
  const first = version === '1.0';
  const options = (number: number) => ({
    ...(chance(15) && { size: 'fill' }),
    ...(chance(6) && { size: Math.floor((disks[`disk${number}`].size * (40 + below(60))) / 100) }),
    ...(chance(5) && { allocatable: chance(50) }),
    ...(chance(5) && { group: pick('pvg0', 'pvg1', null) }),
    ...(chance(5) && { alternatePaths: pick([], [`/dev/dsk/${disks[`disk${number}`].legacyPaths[0]}`]) }),
    ...(first && chance(4) && { spare: chance(50) }),
    ...(first && chance(3) && { bootable: true }),
    ...(disks[`disk${number}`].owner === 'pv' && { initialized: true }),
  });
  const kept = group.physicalVolumes.flatMap((disk, index) =>
    chance(20)
      ? []
      : [
          {
            path: chance(50) ? disk.path : pathOf(index + 1),
            ...(disk.bootable && chance(60) && { bootable: false }),
            ...options(index + 1),
          },
        ],
  );
  const added = [5, 6, 7].filter(() => chance(25)).map((number) => ({ path: pathOf(number), ...options(number) }));
  const physicalVolumes = [...kept, ...added];
  return {
    version,
    ...(!exists && { extentSize: group.extentSize }),
    ...(first && chance(45) && { maxPhysicalVolumes: pick(physicalVolumes.length || 1, 8, 32, 64, 255) }),
    ...(first && chance(35) && { maxExtentsPerVolume: pick(64, 256, 2048, 8192, 30000) }),
    ...(first && chance(15) && { maxLogicalVolumes: pick(4, 16, 255) }),
    ...(!first && (!exists || chance(65)) && { maxSize: pick('4g', '16g', '512g', '1t', '1t', '2t', '4t', '16t') }),
    ...(physicalVolumes.length > 0 && (!exists || chance(85)) && { physicalVolumes }),
    ...(exists && group.cluster && { cluster: true }),
  };
}

/** Turns the striped volumes into distributed ones. These need a PVG, which all disks then join. */
function distribute(group, desired) {
  const striped = Object.values<{ stripes?: number }>(group.logicalVolumes).filter(({ stripes }) => stripes);
  if (striped.length === 0) return;
  for (const volume of striped) Object.assign(volume, { stripes: 0, allocation: 'PVG-strict/distributed' });
  for (const disk of [...group.physicalVolumes, ...(desired.physicalVolumes ?? [])])
    if (!('group' in disk)) disk.group = 'pvg0';
}

/** A host and a declaration for its vg01, from a list of numbers. */
export function caseOf(numbers: readonly number[]) {
  const choose = chooser(numbers);
  const { disks, extent, group, withGroups } = randomGroup(choose);
  const update =
    group.version === '1.0' && choose.chance(6)
      ? { update: choose.pick('2007-02', '2008-03', '2008-09', '2009-03') }
      : {};
  if (choose.chance(7))
    return { host: { disks, ...update }, desired: { vg01: randomDesire(choose, group, disks, false) } };

  const bare = Simulator.fromSpec({
    disks,
    volumeGroups: { vg01: { ...group, activation: 'standalone', cluster: false } },
  });
  const listing = [...bare.exec(['vgdisplay', '-v', '-F', 'vg01']).stdout].join('');
  const extents = [...listing.matchAll(/^pv_name=.*total_pe=(\d+)/gm)].map((match) => Number(match[1]));
  const logicalVolumes = randomVolumes(
    choose,
    group.physicalVolumes,
    extents,
    withGroups,
    group.activation !== 'inactive',
  );
  group.physicalVolumes.forEach((disk, index) => {
    if (!choose.chance(20)) return;
    Object.assign(disk, { extents: extents[index] });
    disks[`disk${index + 1}`].size += choose.pick(extent, 10 * extent, 1024, 100 * 1024);
  });
  const host = { disks, ...update, volumeGroups: { vg01: { ...group, logicalVolumes } } };
  const vg01 = randomDesire(choose, group, disks, true);
  if (!withGroups && choose.chance(40)) distribute(host.volumeGroups.vg01, vg01);
  return { host, desired: { vg01 } };
}

export const randomNumbers = fc.noShrink(fc.array(fc.noBias(fc.nat()), { minLength: 300, maxLength: 300 }));
export const randomCase = randomNumbers.map(caseOf);
