import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Simulator } from '../../src/simulator/index.js';
import { A, B, C, group, host, intact, ok, raw, refuses, sh, V2 } from './support.js';

const mounted = (settings = {}, rest = {}) =>
  host({ logicalVolumes: { data: { mount: '/data', ...settings }, logs: { mount: '/data/logs' } } }, rest);

test('mounts go down from the inside and come up from the outside', () => {
  const sim = mounted({ mountOptions: 'nosuid' });
  assert.match(ok(sim, 'mount'), /^\/ on \/dev\/root .*\n\/data on \/dev\/vg01\/data nosuid,dev=40010001 on /);
  refuses(sim, 'vgchange -a n vg01', /Device busy/);
  refuses(sim, 'umount /data', /Device busy/);
  ok(sim, 'umount /data/logs', 'umount /data');
  refuses(sim, 'mount -F vxfs /dev/vg01/logs /data/logs', /No such file/);
  refuses(sim, 'mount -F hfs /dev/vg01/data /data', /not a hfs/);
  refuses(sim, 'mount -F vxfs -o nosuid,dev=40010001 /dev/vg01/data /data', /suboption/);
  assert.match(
    ok(sim, 'mount -F vxfs -o log /dev/vg01/data /data', 'cat /etc/mnttab'),
    '/dev/vg01/data /data vxfs log,dev=',
  );
});

test('open files, exports and foreign mounts keep a file system busy', () => {
  for (const sim of [
    mounted({ busy: true }),
    mounted({ exported: true }),
    mounted({}, { otherMounts: ['/data/nfs'] }),
  ] as const) {
    ok(sim, 'umount /data/logs');
    refuses(sim, 'umount /data', /Device busy/);
  }
  assert.match(ok(mounted({ exported: true }), 'cat /etc/dfs/sharetab'), /^\/data\t/);
  const { stdout, stderr } = sh(mounted({ busy: true }), 'fuser -cu /data /data/logs');
  assert.equal([stdout.trim(), stderr], ['4721', '/data: o(oracle)\n/data/logs: \n']);
});

test('a raw user shows on the raw device and stops deactivation', () => {
  const sim = host({ logicalVolumes: { data: { busy: true } } });
  assert.equal([ok(sim, 'fuser /dev/vg01/data'), ok(sim, 'fuser /dev/vg01/rdata').trim()], ['', '4721']);
  refuses(sim, 'vgchange -a n vg01', /Device busy/);
});

test('a reboot leaves only the root group active and mounted', () => {
  const sim = host(
    {},
    {
      volumeGroups: {
        vg00: {
          physicalVolumes: [{ path: `${A}_p2`, bootable: true }],
          logicalVolumes: { root: { use: 'root', extents: { [`${A}_p2`]: 0 } } },
        },
        vg01: { physicalVolumes: [B], logicalVolumes: { data: { mount: '/data', busy: true }, swap: { use: 'swap' } } },
      },
      otherMounts: ['/data/nfs'],
    },
  );
  assert.match(ok(sim, 'swapinfo'), '/dev/vg01/swap');
  sim.reboot();
  assert.equal([sim.bootCount, group(sim).vg_status, group(sim, 'vg00').vg_status], [1, 'deactivated', 'available']);
  assert.match(ok(sim, 'mount'), /^\/ on \/dev\/vg00\/root [^\n]*\n$/);
  assert.match(ok(sim, 'lvlnboot -v'), /disk1_p2 -- Boot Disk\nRoot: root/);
  intact(sim);
});

test('activation follows the cluster marks', () => {
  refuses(host({ activation: 'inactive' }), 'vgchange -c y vg01', /not running/);
  const sim = host({ activation: 'inactive' }, { serviceguard: true });
  refuses(sim, 'vgchange -a e vg01', /conflicts/);
  ok(sim, 'vgchange -c y vg01');
  refuses(sim, 'vgchange -a s vg01', /conflicts/);
  ok(sim, 'vgchange -a y vg01');
  assert.is(group(sim).vg_status, 'available,exclusive');
  refuses(sim, 'vgchange -c n vg01', /must be deactivated/);
  assert.match(
    ok(sim, 'vgchange -a n vg01', 'vgchange -S y vg01', 'vgchange -a s vg01', 'vgdisplay -F vg01'),
    '\ncluster:server=',
  );
});

test('activation needs a quorum, and then warns of the missing disk', () => {
  const down = { path: B, unavailable: true };
  refuses(host({ activation: 'inactive', physicalVolumes: [A, down] }), 'vgchange -a y vg01', /Quorum/);
  const sim = host({ activation: 'inactive', physicalVolumes: [A, down, C] });
  ok(sim, 'vgchange -a y vg01');
  assert.match(sh(sim, 'vgdisplay vg01').stderr, `couldn't query physical volume "${B}"`);
  assert.equal([group(sim).cur_pv, group(sim).act_pv, group(sim).total_pe], ['3', '2', '2046']);
  refuses(sim, 'vgcfgbackup vg01', /All PVs/);
});

test('Serviceguard commands exist only on a cluster host, and name its lock', () => {
  assert.equal([sh(host(), 'command -v cmgetconf').exit, sh(host(), 'cmviewcl').exit], [1, 127]);
  const sim = host({ activation: 'exclusive', physicalVolumes: [A, { path: B, clusterLock: true }] });
  const text = ok(sim, 'ls -d /etc/cmcluster/cmclconfig', 'cmgetconf');
  for (const line of [
    /^FIRST_CLUSTER_LOCK_VG\s+\/dev\/vg01$/m,
    /LOCK_PV\s+\S+disk2$/m,
    /^VOLUME_GROUP\s+\/dev\/vg01$/m,
  ])
    assert.match(text, line);
  assert.match(ok(sim, 'cmviewcl -v -f line'), 'first_cluster_lock|volume_group=/dev/vg01');
});

test('versions and commands follow the update', () => {
  assert.equal(ok(host({}, { update: '2008-09' }), 'lvmadm -t').match(/\d\.\d/g), ['1.0', '2.0', '2.1']);
  assert.is(sh(host({}, { update: '2007-09' }), 'lvmadm -t').exit, 127);
  assert.is(group(host({}, { update: '2007-09' })).vg_version, undefined);
  assert.equal(
    [ok(host(V2), 'vgdisplay -F -V 1.0'), ok(host(V2), 'vgdisplay -F -V 2.1').slice(0, 17)],
    ['', 'vg_name=/dev/vg01'],
  );
});

test('files can be copied, moved, summed and removed', () => {
  const sim = host();
  sim.writeFile('/a/b/one', '123456789');
  assert.is(ok(sim, 'cp -p /a/b/one /a/two', 'mv /a/b /c', 'cksum /c/one'), '930766865 9 /c/one\n');
  assert.equal([sim.listFiles('/a'), sim.readFile('/a/two'), sim.readFile('/a/b/one')], [['two'], '123456789', null]);
  const { exit, stdout } = sh(sim, 'ls -d /a /none /c/one');
  assert.equal([exit, stdout], [2, '/a\n/c/one\n']);
  sim.removeTree('/a');
  assert.equal(sim.listFiles('/a'), []);
  ok(sim, 'chown oracle:dba /dev/vg01/rdata', 'chmod 660 /dev/vg01/rdata');
  assert.match(ok(sim, 'ls -l /dev/vg01'), /crw-rw---- +1 oracle +dba +64 0x010001 .* rdata/);
});

test('a full disk stops what needs a backup first, and is no refusal', () => {
  const sim = host({ activation: 'inactive' });
  sim.setDiskFull(true);
  assert.is(sim.writeFile('/a', ''), false);
  refuses(sim, 'vgversion -V 2.1 vg01', /No space/);
  refuses(sim, 'vgmodify -p 20 vg01', /No space/);
  assert.equal(
    sim.calls.map((call) => call.refused),
    [false, false],
  );
});

test('a fault fires once, on a changing call, after those it skips', () => {
  const sim = host({}, { faults: [{ command: 'vgmodify', effect: 'fail', skip: 1 }] });
  ok(sim, 'vgmodify -a -r -p 20 vg01', 'vgmodify -a -p 20 vg01');
  const saved = Simulator.fromState(sim.toState());
  assert.equal(
    [sh(saved, 'vgmodify -a -p 30 vg01').exit, saved.calls[0].refused, group(saved).max_pv],
    [1, false, '20'],
  );
  ok(Simulator.fromState(saved.toState()), 'vgmodify -a -p 30 vg01');
});

test('faults of an atomic command', () => {
  for (const [fault, exit, seconds, done] of [
    [{ effect: 'noop' }, 0, 0, 0],
    [{ effect: 'slow', seconds: 0.5 }, 0, 0.5, 1],
    [{ effect: 'interrupt', stage: 1 }, 137, 0, 0],
    [{ effect: 'interrupt' }, 137, 0, 1],
  ] as const) {
    const sim = host();
    sim.addFault({ command: 'pvcreate', ...fault });
    const result = sh(sim, `pvcreate ${raw(C)}`);
    assert.equal(
      [result.exit, result.seconds, JSON.parse(sim.toState()).faults, sh(sim, `pvdisplay -l ${C}`).exit],
      [exit, seconds, [], done],
    );
  }
});

test('a huge group stays small, and its output comes in chunks that later changes leave alone', () => {
  const paths = Array.from({ length: 255 }, (_, at) => `/dev/disk/disk${at}`);
  const sim = Simulator.fromSpec({
    disks: Object.fromEntries(paths.map((path) => [path, { size: '260g' }])),
    volumeGroups: {
      vg01: {
        version: '2.1',
        maxSize: '128t',
        physicalVolumes: paths,
        logicalVolumes: { data: { extents: Object.fromEntries(paths.slice(1).map((path) => [path, '0-65534'])) } },
      },
    },
  });
  assert.ok(sim.toState().length < 300_000);
  const { stdout } = sim.exec(['pvdisplay', '-v', A]);
  ok(sim, `pvmove ${A}`, 'vgchange -a n vg01');
  const chunks = [...stdout];
  assert.ok(chunks.every((chunk) => chunk.length < 66_000));
  assert.is(chunks.join('').match(/ current /g).length, 65535);
  intact(sim);
});

test.run();
