import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Simulator } from '../../src/simulator/index.js';
import { A, B, C, changesNothing, group, host, intact, lost, ok, refuses, sh, spec, totals, V2 } from './support.js';

const DIR = '/etc/lvmconf/vgversion_vg01';
const restore = (version) => `env ${DIR}/vgversion_vg01_restore vg01_${version}.conf`;
const inactive = (settings = {}, rest = {}) => host({ activation: 'inactive', ...settings }, rest);
const withFlag = (flag) => ({ physicalVolumes: [A, B, { path: C, [flag]: true }] });
const volume = (settings) => ({ logicalVolumes: { data: { extents: { [A]: '0-9' }, ...settings } } });

test('a migration keeps the data, and changes the table, device numbers and bad-block policy', () => {
  const sim = inactive(volume({ owner: 'oracle:dba', mode: '660' }));
  assert.match(ok(sim, 'vgversion -V 2.1 vg01'), /restored to \S+disk2\n.*restored to \S+disk1\n/);
  assert.is(sh(sim, 'strings /etc/lvmtab').exit, 2);
  assert.match(ok(sim, 'strings /etc/lvmtab_p'), `${A}\n${B}\n`);
  assert.match(ok(sim, 'ls -l /dev/vg01/rdata'), /^crw-r----- +1 root +sys +128 0x001001 /);
  assert.equal(sim.listFiles(DIR), [
    'mapfile_vg01_1.0',
    'mapfile_vg01_2.1',
    'vg01_1.0.conf',
    'vg01_2.1.conf',
    'vg01_disks',
    'vgversion_vg01_restore',
  ]);
  assert.match(ok(sim, 'vgchange -a y vg01', 'lvdisplay /dev/vg01/data'), /Bad block +NONE/);
  assert.is(group(sim).vg_max_size, `${16 * 1023 * 4}m`);
  assert.equal(totals(sim), [1022, 1022]);
  intact(sim);
});

test('every direction between 2.x versions works, and none leads to 1.0', () => {
  const sim = inactive();
  for (const version of ['2.0', '2.1', '2.2', '2.1', '2.0', '2.2', '2.0']) {
    ok(sim, `vgversion -V ${version} vg01`, 'vgchange -a y vg01');
    assert.is(group(sim).vg_version, version);
    ok(sim, 'vgchange -a n vg01');
  }
  refuses(sim, 'vgversion -V 1.0 vg01', /cannot be migrated to version 1.0/);
  refuses(sim, 'vgversion -V 2.0 vg01', /already/);
  intact(sim);
});

test('a review works on an active group and changes nothing; the real run does not', () => {
  const sim = host();
  changesNothing(sim, 'vgversion -r -v -V 2.1 vg01');
  assert.equal(sim.calls, [
    { argv: ['vgversion', '-r', '-v', '-V', '2.1', 'vg01'], kind: 'review', exit: 0, refused: false },
  ]);
  refuses(sim, 'vgversion -V 2.1 vg01', /must be deactivated/);
  assert.is(sim.calls[1].refused, true);
});

const snapshot = { version: '2.2', logicalVolumes: { data: { extents: { [A]: 0 } }, snap: { snapshotOf: 'data' } } };
for (const [name, sim, version, reason] of [
  ['a spare', () => inactive(withFlag('spare')), '2.1', /is a spare/],
  ['bad blocks', () => inactive(withFlag('badBlocks')), '2.1', /bad block directory/],
  ['a cluster lock', () => inactive(withFlag('clusterLock')), '2.1', /cluster lock/],
  ['an unavailable disk', () => inactive(withFlag('unavailable')), '2.1', /not available/],
  ['a bootable disk', () => inactive(withFlag('bootable')), '2.2', /is bootable/],
  ['a cluster mark', () => inactive({ cluster: true }), '2.1', /cluster aware/],
  ['swap', () => inactive(volume({ use: 'swap' })), '2.1', /used for swap/],
  ['dump', () => inactive(volume({ use: 'dump' })), '2.2', /used for dump/],
  ['a snapshot', () => inactive(snapshot), '2.1', /is a snapshot/],
  ['a high volume number', () => inactive({ ...V2, ...volume({ number: 770 }) }), '2.0', /number 770/],
  ['a high group number', () => inactive({ ...V2, number: 512 }), '2.0', /number 512/],
  ['a high key', () => inactive({ ...V2, physicalVolumes: [A, { path: B, key: 600 }] }), '2.0', /key 600/],
  ['a full last extent', () => inactive(volume({ extents: { [A]: 'last' } })), '2.1', /Free 1 extents.* by 4 MB/],
  ['an update without the version', () => inactive({}, { update: '2009-09' }), '2.2', /one of: 1.0, 2.0, 2.1\./],
  ['an update without vgversion', () => inactive({}, { update: '2008-09' }), '2.1', /not found/],
  ['a missing driver', () => inactive({}, { version2Driver: false }), '2.1', /one of: 1.0\./],
] as const) {
  test(`${name} stops a migration`, () => refuses(sim(), `vgversion -V ${version} vg01`, reason));
}

test('-U is for 2.2 and at most the extent size', () => {
  refuses(inactive(), 'vgversion -U 512 -V 2.1 vg01', /2.2 only/);
  refuses(inactive({ extentSize: 2 }), 'vgversion -U 4096 -V 2.2 vg01', /larger than the extent/);
  assert.match(
    ok(inactive(), 'vgversion -U 2048 -V 2.2 vg01', 'vgchange -a y vg01', 'vgdisplay vg01'),
    /\(Kbytes\) +2048/,
  );
});

test('LUN growth is used first, and what is left of it waits for -E', () => {
  const sim = inactive({ physicalVolumes: [A], ...volume({ extents: { [A]: '0-last' } }) });
  sim.resizeDisk('disk1', 8192);
  ok(sim, 'vgversion -V 2.1 vg01', 'vgchange -a y vg01');
  assert.equal(totals(sim), [1023]);
  ok(sim, 'vgmodify -a -E vg01');
  assert.equal(totals(sim), [2046]);
  intact(sim);
});

test('the group takes a free number when a 2.x group has its own', () => {
  const base = spec({ activation: 'inactive' });
  const sim = Simulator.fromSpec({
    ...base,
    volumeGroups: { ...base.volumeGroups, other: { ...V2, physicalVolumes: [C] } },
  });
  assert.match(ok(sim, 'vgversion -V 2.1 vg01', 'ls -l /dev/vg01/group'), '128 0x000000');
});

for (const stage of [1, 2, 3, 4, 5, 6]) {
  test(`killed at stage ${stage}`, () => {
    const sim = inactive({}, { faults: [{ command: 'vgversion', effect: 'interrupt', stage }] });
    assert.is(sh(sim, 'vgversion -V 2.1 vg01').exit, 137);
    assert.is(sh(sim, 'ls -d /etc/lvmtab').exit, stage < 3 ? 0 : 2);
    assert.is(sh(sim, 'ls -d /etc/lvmtab_p').exit, 2);
    assert.is(sh(sim, 'ls -d /dev/vg01').exit, stage < 4 ? 0 : 2);
    assert.is(sim.lostData().length, stage < 3 ? 0 : 1);
    assert.is(sh(sim.clone(), `vgimport other ${A} ${B}`).stderr.includes('do not hold one'), stage === 5);
    if (stage === 1) return assert.is(group(sim).vg_write_access, 'read-only');
    for (const version of ['1.0', '2.1']) {
      const copy = sim.clone();
      ok(copy, restore(version), 'vgchange -a y vg01');
      assert.is(group(copy).vg_version, version);
      intact(copy);
    }
  });
}

test('an interrupted restore script leaves mixed disks, and can be run again', () => {
  const sim = inactive({}, { faults: [{ command: 'restore-script', effect: 'interrupt' }] });
  ok(sim, 'vgversion -V 2.1 vg01');
  assert.is(sh(sim, `${DIR}/vgversion_vg01_restore vg01_1.0.conf`, { cwd: DIR }).exit, 137);
  lost(sim, /mixed metadata/);
  refuses(sim, 'vgchange -a y vg01', /disagree/);
  ok(sim, restore('1.0'), 'vgchange -a y vg01');
  refuses(sim, restore('1.0'), /must be deactivated/);
  intact(sim);
});

for (const [change, damage] of [
  ['lvextend -l 120 /dev/vg01/data', /10 of its 120 extents/],
  [`pvmove ${B}`, /10 of its 110 extents/],
  ['lvcreate -l 1 -n more vg01', /more: it has vanished/],
] as const) {
  test(`going back to 1.0 after ${change.split(' ')[0]} loses data`, () => {
    const sim = inactive();
    ok(sim, 'vgversion -V 2.1 vg01', 'vgchange -a y vg01', change, 'vgchange -a n vg01');
    intact(sim);
    ok(sim, restore('1.0'));
    lost(sim, damage);
  });
}

test('migrating a group that another host has active is recorded as damage', () => {
  const sim = inactive({ cluster: true, activeElsewhere: true });
  refuses(sim, 'vgchange -a e vg01', /remote system/);
  ok(sim, 'vgchange -c n vg01', 'vgversion -V 2.1 vg01');
  lost(sim, /another host/);
});

test.run();
