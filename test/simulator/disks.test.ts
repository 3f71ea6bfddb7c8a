import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { A, B, C, D, group, host, intact, lost, ok, raw, refuses, sh, spec, totals, V2 } from './support.js';

const withDisk = (disk3, settings = {}) =>
  host(settings, { disks: { ...spec().disks, disk3: { size: '4g', ...disk3 } } });
const prepared = (settings = {}, rest = {}) => {
  const sim = host(settings, rest);
  ok(sim, `pvcreate ${raw(C)}`, `pvcreate ${raw(D)}`);
  return sim;
};

test('vgcreate has the defaults of the manual, and raises max_pe to fit', () => {
  const sim = prepared();
  assert.match(
    ok(sim, `vgcreate -g left vg02 ${C} ${D}`),
    /^Increased .* to 1023\.\nVolume group "\/dev\/vg02" has been successfully created/,
  );
  const { vg_status, vg_version, pe_size, max_lv, max_pv, cur_pv, total_pvg } = group(sim, 'vg02');
  assert.equal(
    [vg_status, vg_version, pe_size, max_lv, max_pv, cur_pv, total_pvg],
    ['available', '1.0', '4', '255', '16', '2', '1'],
  );
});

test('vgcreate refuses what the manual rules out', () => {
  for (const [options, reason] of [
    ['-e 1000', /Need: 1023, Have: 1000/],
    ['-s 3', /one of/],
    ['-p 256', /1 to 255/],
    ['-p 255 -e 65535', /Insufficient space/],
    ['-S 1t', /Usage/],
    ['-V 2.1 -s 4', /Usage/],
    ['-V 2.1 -s 4 -S 1t -p 9', /Usage/],
    ['-V 2.1 -s 256 -S 3p', /at most 2p/],
    ['-V 2.1 -s 4 -S 1t -U 512', /2.2 only/],
  ] as const) {
    refuses(prepared(), `vgcreate ${options} vg02 ${C}`, reason);
  }
  refuses(prepared(), `vgcreate vg01 ${C}`, /already exists/);
  refuses(prepared(), `vgcreate vg02 ${raw(C)}`, /not a block special/);
  refuses(prepared(), `vgcreate vg02 ${A} ${C}`, /already recorded/);
  refuses(host(), `vgcreate vg02 ${C}`, /pvcreate/);
  refuses(withDisk({ owner: 'pv', badBlocks: true }), `vgcreate vg02 ${C}`, /alternate blocks/);
  ok(withDisk({ owner: 'pv', badBlocks: true }), `vgcreate -f vg02 ${C}`);
});

test('vgcreate goes on after a later disk fails, and raises -S to fit', () => {
  const sim = prepared();
  assert.is(sh(sim, `vgcreate vg02 ${C} ${A} ${D}`).exit, 1);
  assert.is(group(sim, 'vg02').cur_pv, '2');
  const other = prepared();
  ok(other, `vgcreate -V 2.0 -s 4 -S 1g vg02 ${C} ${D}`);
  assert.is(group(other, 'vg02').vg_max_size, '8176m');
});

test('the first release needs the group file made by hand', () => {
  const sim = prepared({}, { update: '2007-02' });
  refuses(sim, `vgcreate vg02 ${C}`, /control file/);
  ok(sim, 'mkdir /dev/vg02', 'mknod /dev/vg02/group c 64 0x010000');
  refuses(sim, `vgcreate vg02 ${C}`, /minor number/);
  ok(sim, 'rm /dev/vg02/group', 'mknod /dev/vg02/group c 64 0x070000', `vgcreate vg02 ${C}`);
  assert.match(ok(sim, 'ls -l /dev/vg02'), '64 0x070000');
});

test('a bootable disk joins 2.2 but not 2.1', () => {
  const sim = host();
  ok(sim, `pvcreate -B ${raw(C)}`);
  refuses(sim, `vgcreate -V 2.1 -s 4 -S 1t vg02 ${C}`, /no bootable/);
  assert.match(
    ok(sim, `vgcreate -V 2.2 -s 4 -S 1t vg02 ${C}`, `pvdisplay -F -d ${C}`),
    /::data_start=2912:.*boot_disk=yes/,
  );
});

test('vgextend keeps to the limits', () => {
  refuses(prepared({ maxPhysicalVolumes: 2 }), `vgextend vg01 ${C}`, /Too many links/);
  refuses(prepared({ activation: 'inactive' }), `vgextend vg01 ${C}`, /not activated/);
  refuses(prepared({ activation: 'shared' }), `vgextend vg01 ${C}`, /shared mode/);
  refuses(prepared(V2), `vgextend -z y vg01 ${C}`, /1.0 only/);
  const sim = prepared({ ...V2, maxSize: '10g' });
  ok(sim, `vgextend vg01 ${C}`);
  assert.equal(totals(sim), [1022, 1022, 516]);
  refuses(sim, `vgextend vg01 ${D}`, /maximum size/);
});

test('a standby spare adds no extents until pvchange makes it regular', () => {
  const sim = prepared();
  ok(sim, `vgextend -z y vg01 ${C}`);
  assert.equal([group(sim).total_pe, group(sim).total_spare_pvs], ['2046', '1']);
  refuses(sim, `pvchange -z y ${A}`, /extents in use/);
  ok(sim, `pvchange -z n ${C}`);
  assert.is(group(sim).total_pe, '3069');
});

test('a disk leaves with its last path, only when empty, and leaves its PVG', () => {
  const sim = host({ physicalVolumes: [{ path: A, group: 'left' }, B] });
  ok(sim, 'vgextend vg01 /dev/dsk/c4t0d1', `vgreduce vg01 ${A}`);
  assert.equal([group(sim).cur_pv, sim.readFile('/etc/lvmpvg')], ['2', '']);
  refuses(sim, `pvdisplay ${A}`, /Couldn't find the volume group/);
  refuses(sim, 'vgreduce vg01 /dev/dsk/c4t0d1', /still in use/);
  ok(sim, 'pvmove /dev/dsk/c4t0d1', 'vgreduce vg01 /dev/dsk/c4t0d1');
  assert.is(group(sim).cur_pv, '1');
  intact(sim);
});

test('vgremove needs one disk and no volumes, and leaves /dev/VG', () => {
  refuses(host(), 'vgremove vg01', /some logical volume/);
  const sim = host({ logicalVolumes: {} });
  refuses(sim, 'vgremove vg01', /more than one/);
  ok(sim, `vgreduce vg01 ${B}`);
  refuses(sim, `vgreduce vg01 ${A}`, /last physical volume/);
  ok(sim, 'vgremove vg01');
  refuses(sim, 'rmdir /dev/vg01', /not empty/);
  ok(sim, 'rm /dev/vg01/group', 'rmdir /dev/vg01', `pvremove ${raw(A)}`);
  assert.is(sh(sim, 'ls -d /dev/vg01').exit, 2);
});

test('the three checks of a free disk tell its owner', () => {
  for (const [owner, said, labelled, fileSystem] of [
    [undefined, 'none', 0, 1],
    ['vxvm', 'vxvm', 0, 1],
    ['vxfs', 'vxfs', 0, 0],
    ['lvm', 'lvm', 1, 1],
    ['pv', 'lvm', 1, 1],
  ] as const) {
    const sim = withDisk({ owner });
    assert.is(ok(sim, `diskowner -FA ${raw(C)}`), `pathname=${raw(C)}:owner=${said}\n`);
    assert.equal([sh(sim, `pvdisplay -l ${C}`).exit, sh(sim, `fstyp ${C}`).exit], [labelled, fileSystem]);
  }
  assert.is(sh(host(), 'fstyp /dev/disk/disk9').exit, 3);
});

test('pvcreate notices groups and file systems, and destroys all else', () => {
  refuses(host(), `pvcreate -f /dev/rdsk/c6t0d1`, /already recorded/);
  refuses(withDisk({ owner: 'lvm' }), `pvcreate ${raw(C)}`, /already belongs/);
  refuses(withDisk({ owner: 'vxfs' }), `pvcreate ${raw(C)}`, /file system/);
  for (const disk of [{ owner: 'asm' }, { clusterLockLun: true }, { busy: true }]) {
    const sim = withDisk(disk);
    ok(sim, `pvcreate ${raw(C)}`);
    lost(sim, /disk3: .* was overwritten/);
  }
  const sim = host({ physicalVolumes: [A, B, `${C}_p2`], logicalVolumes: { data: { extents: { [`${C}_p2`]: 0 } } } });
  assert.match(ok(sim, `diskowner -FA ${raw(C)}`), 'owner=partition');
  ok(sim, `pvcreate ${raw(C)}`);
  lost(sim, /disk3_p2 no longer holds/);
});

test('a stale vgcfgrestore loses the extents that have moved', () => {
  const sim = host();
  ok(sim, 'vgcfgbackup -f /any/where vg01', `pvmove ${B}`);
  refuses(sim, `vgcfgrestore -f /any/where ${raw(A)}`, /deactivate/);
  ok(sim, 'vgchange -a n vg01', `vgcfgrestore -f /any/where ${raw(A)}`);
  lost(sim, /mixed/);
  ok(sim, `vgcfgrestore -f /any/where ${raw(B)}`);
  lost(sim, /10 of its 110 extents/);
});

test('metadata restored over used extents destroys them', () => {
  const sim = host({ ...V2, maxSize: '64t', physicalVolumes: [A], logicalVolumes: {} });
  ok(sim, 'vgcfgbackup -f /large vg01', 'vgmodify -a -S 1t vg01', 'lvcreate -l 1021 vg01', 'vgchange -a n vg01');
  ok(sim, `vgcfgrestore -f /large ${raw(A)}`, `vgcfgrestore -n vg01 ${raw(A)}`);
  lost(sim, /63 of its 1021 extents/);
});

test('vgexport and vgimport keep the data, and names only with a map', () => {
  const sim = host({ activation: 'inactive' });
  ok(sim, 'vgexport -m /map -f /disks vg01');
  lost(sim, /vanished/);
  assert.match(ok(sim.clone(), `vgimport vg01 ${A} ${B}`, 'ls /dev/vg01'), 'rlvol1');
  assert.is(ok(sim, 'vgimport -m /map -f /disks vg01', 'ls /dev/vg01'), 'data\ngroup\nrdata\n');
  intact(sim);
});

test.run();
