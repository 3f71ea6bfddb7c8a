import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { A, B, C, D, changesNothing, host, intact, lost, ok, raw, refuses, sh, usedExtents } from './support.js';

const inPvgs = [A, B, C, D].map((path, at) => ({ path, group: at % 2 ? 'right' : 'left' }));
const holding = (data, rest = {}) => host({ physicalVolumes: inPvgs, logicalVolumes: { data } }, rest);
const mirrored = { extents: { [A]: '0-3' }, mirror: { [B]: '0-3' } };
const NO_PLACE = /Cannot find a free physical extent/;

test('a range moves to a given extent, and a preview moves nothing', () => {
  const sim = holding({ extents: { [A]: '0-4' } });
  changesNothing(sim, `pvmove -p ${A}:3-9 ${B}:7`);
  ok(sim, `pvmove ${A}:3-9 ${B}:7`);
  assert.equal(
    [usedExtents(sim, A), usedExtents(sim, B)],
    [
      [0, 1, 2],
      [7, 8],
    ],
  );
  refuses(sim, `pvmove ${A}:1-2 ${B}:6`, NO_PLACE);
  refuses(sim, `pvmove ${A}:1-2 ${A}`, /also in the set/);
  refuses(sim, `pvmove ${A}:1-1023`, /0 to 1022/);
  ok(sim, `pvchange -x n ${C}`);
  refuses(sim, `pvmove ${A} ${C}`, /not allowed/);
  intact(sim);
});

test('-n moves one volume', () => {
  const sim = host({ logicalVolumes: { one: { extents: { [A]: 0 } }, two: { extents: { [A]: 1 } } } });
  ok(sim, `pvmove -n /dev/vg01/two ${A} ${B}`);
  assert.equal([usedExtents(sim, A), usedExtents(sim, B)], [[0], [0]]);
});

for (const [name, data, forbidden, allowed] of [
  ['strict', mirrored, B, D],
  ['PVG-strict', { ...mirrored, allocation: 'PVG-strict' }, 'right', C],
  ['striped', { stripes: 2, extents: { [A]: '0-3', [B]: '0-3' } }, B, C],
  ['distributed', { allocation: 'PVG-strict/distributed', extents: { [A]: '0-3', [C]: '0-3' } }, C, B],
] as const) {
  test(`a ${name} volume keeps its rule`, () => {
    const sim = holding(data);
    refuses(sim, `pvmove ${A} ${forbidden}`, NO_PLACE);
    ok(sim, `pvmove ${A} ${allowed}`);
    assert.equal(usedExtents(sim, A), []);
    intact(sim);
  });
}

test('non-strict copies may share a disk', () => {
  const sim = holding({ ...mirrored, allocation: 'non-strict' });
  ok(sim, `pvmove ${A} ${B}`);
  assert.is(usedExtents(sim, B).length, 8);
});

test('a contiguous volume moves whole, into one gap', () => {
  const logicalVolumes = {
    data: { allocation: 'strict/contiguous', extents: { [A]: '0-2' } },
    other: { extents: { [B]: 2 } },
  };
  const sim = host({ logicalVolumes });
  refuses(sim, `pvmove ${A}:0`, /cannot be split/);
  ok(sim, `pvmove ${A} ${B}`);
  assert.equal(usedExtents(sim, B), [2, 3, 4, 5]);
  intact(sim);
});

test('/etc/lvmpvg is the truth about PVGs', () => {
  const sim = holding({ ...mirrored, allocation: 'PVG-strict' });
  sh(sim, 'tee /etc/lvmpvg', { input: `VG /dev/vg01\nPVG all\n${A}\n${B}\n` });
  assert.match(ok(sim, 'vgdisplay -vF vg01'), `pvg_name=all:pv_name=${A},${B}\n`);
  lost(sim, /PVG-strict allocation is broken/);
});

test('the first release has no ranges, previews or striped moves', () => {
  const sim = holding({ stripes: 2, extents: { [A]: '0-3', [B]: '0-3' } }, { update: '2007-02' });
  refuses(sim, `pvmove ${A}:1-2`, /only extent 0/);
  refuses(sim, `pvmove -p ${A}`, /illegal option/);
  refuses(sim, `pvmove ${A}`, /striped/);
});

test('a killed move has moved some extents and lost none', () => {
  const sim = holding({ extents: { [A]: '0-3' } }, { faults: [{ command: 'pvmove', effect: 'interrupt' }] });
  assert.is(sh(sim, `pvmove ${A} ${B}`).exit, 137);
  assert.equal(
    [usedExtents(sim, A), usedExtents(sim, B)],
    [
      [2, 3],
      [0, 1],
    ],
  );
  intact(sim);
});

test('every mirror copy must keep its data, and a move does not bring lost data back', () => {
  const sim = holding(mirrored);
  sim.resizeDisk(B, 10);
  sim.resizeDisk(B, 4096);
  ok(sim, `pvmove ${B} ${D}`);
  lost(sim, /2 of its 8 extents/);
});

test('no sequence of ordinary commands, accepted or refused, loses data', () => {
  const disk = fc.constantFrom(A, B, C, D);
  const small = fc.integer({ min: 0, max: 12 });
  const volume = fc.constantFrom('plain', 'mirror', 'stripe', 'solid');
  const step = fc.oneof(
    fc.tuple(disk, small, small, disk).map(([from, a, b, to]) => [`pvmove ${from}:${a}-${a + b} ${to}`]),
    disk.map((path) => [`pvmove ${path}`, `vgreduce vg01 ${path}`]),
    disk.map((path) => [`pvmove ${path}:0`, `vgextend vg01 ${path}`]),
    fc.tuple(volume, small).map(([name, more]) => [`lvextend -l ${6 + more} /dev/vg01/${name}`]),
    volume.map((name) => [`lvextend -m 1 /dev/vg01/${name}`]),
    fc.constantFrom(20, 1023, 20000).map((limit) => [`vgmodify -a -n -e ${limit} vg01`]),
    fc.tuple(disk, small).map(([path, size]) => [`vgmodify -a -C ${10 + 9 * size} vg01 ${raw(path)}`]),
    fc.constantFrom('20g', '64t').map((size) => [`vgmodify -a -E -S ${size} vg01`]),
    fc
      .constantFrom('2.0', '2.2')
      .map((version) => ['vgchange -a n vg01', `vgversion -V ${version} vg01`, 'vgchange -a y vg01']),
  );
  const logicalVolumes = {
    plain: { extents: { [A]: '1-3', [D]: '2-3' } },
    mirror: { allocation: 'PVG-strict', extents: { [A]: '5-8' }, mirror: { [B]: '1-4' } },
    stripe: { stripes: 2, extents: { [B]: '6-8', [C]: '1-3' } },
    solid: { allocation: 'strict/contiguous', extents: { [D]: '5-8' } },
  };
  const accepted = new Set();
  const property = fc.property(fc.array(step, { minLength: 8, maxLength: 16 }), (steps) => {
    const sim = host({ physicalVolumes: inPvgs, logicalVolumes });
    for (const line of steps.flat()) {
      if (sh(sim, line).exit === 0) accepted.add(line.split(' ')[0]);
      intact(sim);
    }
  });
  fc.assert(property, { seed: 1131, numRuns: 150 });
  assert.is(accepted.size, 7);
});

test.run();
