import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { largestMaxSizeMiB, metadataEstimateMiB, smallestExtentMiB } from '../../../src/hpux/rules/versions.js';
import { bestLimits, sizeOfLimits, vgraKiB, vgraRoomKiB } from '../../../src/hpux/rules/vgra.js';
import { formatSize, parseSize } from '../../../src/model/size.js';

const limits = (maxPhysicalVolumes: number, maxExtentsPerVolume: number, maxLogicalVolumes = 255) => ({
  maxPhysicalVolumes,
  maxLogicalVolumes,
  maxExtentsPerVolume,
});

// The first three are from the one published `vgmodify -t -v` (Badorius blog, 2015): extents of 4 MB, 896 KB of room.
test('the VGRA has the size that a host printed', () => {
  assert.is(vgraKiB(limits(16, 1016)), 176);
});

test('the table has the rows that a host printed, and its gaps', () => {
  const rows = new Map(bestLimits(255, 896, 3).map((row) => [row.maxPhysicalVolumes, row.maxExtentsPerVolume]));
  assert.equal(
    [3, 4, 5, 19, 24, 26, 28].map((disks) => rows.get(disks)),
    [35_836, 26_876, 21_500, 5628, 4348, 4092, 3836],
  );
  assert.equal(
    [2, 25, 27].filter((disks) => rows.has(disks)),
    [],
  );
  const diskSizes = [3, 4, 5, 24, 26, 28].map((disks) => sizeOfLimits(limits(1, rows.get(disks)!), 4) + 1);
  assert.equal(diskSizes, [143_345, 107_505, 86_001, 17_393, 16_369, 15_345]);
});

test('a disk has the room that was printed: as it is, renumbered, and as a boot disk', () => {
  assert.equal(
    [vgraRoomKiB(1024, false, 4), vgraRoomKiB(1024 + 4096, false, 4), vgraRoomKiB(2912, true, 4)],
    [896, 4096, 768],
  );
});

test('four published groups have the maximum size that vgdisplay printed', () => {
  const groups = [
    [16, 17_501, 4],
    [32, 48_000, 16],
    [255, 1016, 64],
    [16, 4384, 32],
  ];
  const sizes = groups.map(([disks, extents, extentMiB]) =>
    formatSize(sizeOfLimits(limits(disks, extents), extentMiB)),
  );
  assert.equal(sizes, ['1120064m', '24000g', '16581120m', '2192g']);
});

test('eight published groups fit their room', () => {
  const plain = [
    [16, 17_501, 4],
    [32, 48_000, 16],
    [255, 1016, 64],
    [128, 16_384, 64],
  ];
  for (const [disks, extents, extentMiB] of plain) assert.ok(vgraKiB(limits(disks, extents)) <= extentMiB * 1024);
  for (const extents of [4384, 4355, 4356, 4328]) assert.ok(vgraKiB(limits(16, extents)) <= 768);
});

test("an example in HP's paper on 2.0, printed without output, does not fit its 8 MB extent", () => {
  assert.is(vgraKiB(limits(16, 63_535, 3)), 8240);
});

test("HP's 2.x examples are within the largest size, and the estimate covers its one metadata figure", () => {
  assert.equal(
    [1, 4, 16, 32, 64, 256].map((extent) => formatSize(largestMaxSizeMiB(extent))),
    ['32t', '128t', '512t', '1p', '2p', '2p'],
  );
  assert.equal(
    ['512t', '1p', '2p', '3p'].map((size) => smallestExtentMiB(parseSize(size)!)),
    [16, 32, 64, null],
  );
  assert.ok(metadataEstimateMiB('2.1', 2 ** 25 * 16, 16) >= 518);
  assert.ok(metadataEstimateMiB('2.2', 2 ** 20, 16) > metadataEstimateMiB('2.1', 2 ** 20, 16));
});

test.run();
