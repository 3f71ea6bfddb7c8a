import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Simulator } from '../../src/simulator/index.js';
import { A, B, C, group, host, ok, totals } from './support.js';

const squeezed = (text) => text.replace(/ +/g, ' ').replace(/^ /gm, '');

test('vgmodify -t -v prints the published table', () => {
  const logicalVolumes = { data: { extents: { [A]: 0, [B]: 0, [C]: 0 } } };
  const sim = host({ maxExtentsPerVolume: 1016, physicalVolumes: [A, B, C], logicalVolumes });
  const table = squeezed(ok(sim, 'vgmodify -v -t vg01'));
  assert.match(table, 'VGRA Size (Kbytes) 176\n');
  assert.match(table, '/dev/rdisk/disk3 896 4096\nSummary 896 4096\n');
  assert.match(table, '(Mb)\n3 35836 143345\n4 26876 107505\n5 21500 86001\n');
  assert.match(table, '\n19 5628 ');
  assert.match(table, '\n24 4348 17393\n26 4092 16369\n28 3836 15345\n');
});

test('published 1.0 groups can exist, and show their published maximum size', () => {
  for (const [maxPhysicalVolumes, maxExtentsPerVolume, extentSize, bootable, size] of [
    [16, 17501, 4, false, '1120064m'],
    [32, 48000, 16, false, '24000g'],
    [255, 1016, 64, false, '16581120m'],
    [16, 4384, 32, true, '2192g'],
    [16, 4353, 32, true, '2228736m'],
  ] as const) {
    const physicalVolumes = [{ path: A, bootable }];
    const sim = host({ maxPhysicalVolumes, maxExtentsPerVolume, extentSize, physicalVolumes, logicalVolumes: {} });
    assert.is(group(sim).vg_max_size, size);
  }
});

test('a 2.0 disk has the published number of extents', () => {
  const sim = Simulator.fromSpec({
    disks: { disk1: { size: '134399790k' } },
    volumeGroups: { vg01: { version: '2.0', extentSize: 64, maxSize: '128t', physicalVolumes: [A] } },
  });
  assert.equal(totals(sim), [2050]);
});

test('2.x metadata is 518 MB at 32 million extents, and a quarter more in 2.2', () => {
  const extents = (version) => totals(host({ version, extentSize: 1, maxSize: '32t' }))[0];
  assert.is(extents('2.1'), 4096 - 1 - 518);
  assert.is(extents('2.2'), 4096 - 1 - 648);
});

test('vgcreate -E relates extent size and maximum size', () => {
  assert.is(ok(host(), 'vgcreate -V 2.0 -E -s 4'), 'Max_VG_size=128t:extent_size=4m\n');
  assert.is(ok(host(), 'vgcreate -V 2.0 -E -s 256'), 'Max_VG_size=2p:extent_size=256m\n');
  assert.is(ok(host(), 'vgcreate -V 2.0 -E -S 512t'), 'Max_VG_size=512t:extent_size=16m\n');
});

test.run();
