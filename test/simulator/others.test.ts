// What a second administrator can do, and what is left for the next one to find.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Simulator } from '../../src/simulator/index.js';
import { A, B, C, group, host, intact, lost, ok, raw, refuses, sh, usedExtents } from './support.js';

const DATA = '/dev/vg01/data';
const CONF = '/etc/lvmconf/vg01.conf';
const data = (more) => ({ logicalVolumes: { data: { extents: { [A]: '0-99' }, ...more } } });
const killing = (command, stage?) => ({ faults: [{ command, effect: 'interrupt', stage }] });

test('lvremove frees the extents and the device files, and saves a backup', () => {
  const sim = host();
  ok(sim, `lvremove -f ${DATA}`);
  assert.equal([usedExtents(sim, A), sim.listFiles('/dev/vg01'), sim.staleBackups()], [[], ['group'], []]);
  ok(sim, 'lvcreate -l 5 -n data vg01');
  intact(sim);
});

test('lvremove asks about a volume that is not empty, and only y means yes', () => {
  const sim = host();
  refuses(sim, `lvremove ${DATA}`, /not removed/);
  assert.match(sh(sim, `lvremove ${DATA}`, { input: 'n\n' }).stdout, /is not empty;\n.*\(y\/n\) : $/);
  assert.is(sh(sim, `lvremove ${DATA}`, { input: 'y\n' }).exit, 0);
  ok(sim, 'lvcreate -n empty vg01', 'lvremove /dev/vg01/empty');
  assert.equal(sim.listFiles('/dev/vg01'), ['group']);
});

test('lvremove refuses a volume in use, and a group that cannot be written', () => {
  for (const use of [{ busy: true }, { mount: '/data' }, { use: 'swap' }, { use: 'dump' }])
    refuses(host(data(use)), `lvremove -f ${DATA}`, /since it is active/);
  refuses(host({ activation: 'read-only' }), `lvremove -f ${DATA}`, /read-only/);
  refuses(host({ activation: 'inactive' }), `lvremove -f ${DATA}`, /not activated/);
});

for (const change of [`lvremove -A n -f ${DATA}`, `lvextend -A n -l 120 ${DATA}`, 'lvcreate -A n -l 1 vg01']) {
  test(`${change} leaves the backup stale`, () => {
    const sim = host();
    assert.equal(sim.staleBackups(), []);
    ok(sim, change);
    assert.equal(sim.staleBackups(), [`${CONF}: it differs from the disks`]);
    ok(sim, 'vgcfgbackup vg01');
    assert.equal(sim.staleBackups(), []);
  });
}

test('extents that a stale restore dropped stay lost when the volume grows again', () => {
  const sim = host();
  const restore = [A, B].map((disk) => `vgcfgrestore -n vg01 ${raw(disk)}`);
  ok(sim, `lvextend -A n -l 120 ${DATA}`, 'vgchange -a n vg01', ...restore, 'vgchange -a y vg01');
  ok(sim, `lvextend -l 130 ${DATA}`);
  lost(sim, /10 of its 140 extents/);
});

test('a killed pvmove, vgmodify -R and both restore scripts refresh no backup', () => {
  const moved = host({}, killing('pvmove'));
  sh(moved, `pvmove ${A}`);
  const restored = [`vgmodify -R ${CONF}.old vg01 ${raw(A)} ${raw(B)}`, `/etc/lvmconf/vg01_restore ${CONF}.old`].map(
    (restore) => {
      const sim = host({}, killing('vgmodify'));
      sh(sim, 'vgmodify -a -l 100 vg01');
      assert.match(sim.staleBackups()[0], /mixed metadata/);
      ok(sim, restore);
      return sim;
    },
  );
  const back = host({ activation: 'inactive' });
  ok(back, 'vgversion -V 2.1 vg01', '/etc/lvmconf/vgversion_vg01/vgversion_vg01_restore vg01_1.0.conf');
  for (const sim of [moved, ...restored, back])
    assert.equal(sim.staleBackups(), [`${CONF}: it differs from the disks`]);
});

test('a missing backup is stale, and a changed cluster mark is not', () => {
  const sim = host({ activation: 'inactive', cluster: true });
  ok(sim, 'vgchange -c n vg01');
  assert.equal(sim.staleBackups(), []);
  ok(sim, `rm ${CONF}`);
  assert.match(sim.staleBackups()[0], /missing/);
});

test('a killed offline vgmodify can leave the group active', () => {
  const left = [undefined, 2, 3].map((stage) => {
    const sim = host({ activation: 'inactive' }, killing('vgmodify', stage));
    assert.is(sh(sim, 'vgmodify -l 100 vg01').exit, 137);
    return [sh(sim, 'vgdisplay vg01').exit === 0 && group(sim).vg_write_access, sim.lostData().length];
  });
  assert.equal(left, [
    [false, 1],
    ['read-only', 0],
    ['read-only', 1],
  ]);
});

test('a process opens and closes a volume or a disk', () => {
  const sim = host(data({ mount: '/data' }));
  assert.ok(sim.setBusy(DATA, true) && sim.setBusy(C, true));
  refuses(sim, 'umount /data', /busy/);
  assert.match(sh(sim, `fuser ${raw(C)}`).stdout, /\d+/);
  assert.ok(sim.setBusy(DATA, false) && sim.setBusy(C, false));
  assert.is(sh(sim, `fuser ${raw(C)}`).stdout, '');
  ok(sim, 'umount /data', 'vgchange -a n vg01');
  assert.not(sim.setBusy(DATA, true));
});

test('an ordinary directory keeps its owner and mode until it is removed', () => {
  const sim = host();
  const dir = '/var/opt/vgform';
  assert.is(sim.permissionsOf(dir), null);
  ok(sim, `mkdir -p -m 1777 ${dir}`, `chown nobody ${dir}`);
  assert.match(ok(sim, `ls -ld ${dir}`), /^drwxrwxrwt +2 nobody +sys /);
  ok(sim, `chmod u=rwx,go-w,o-rx ${dir}`, `mv ${dir} /srv`, `mkdir ${dir}`);
  assert.equal(sim.clone().permissionsOf('/srv'), { owner: 'nobody:sys', mode: '1750' });
  assert.equal(sim.permissionsOf(dir), { owner: 'root:sys', mode: '755' });
  refuses(sim, `chmod 9 ${dir}`, /invalid mode/);
});

test('a locked mount is unmounted only with its own key', () => {
  const sim = host(data({ mount: '/data', mountOptions: 'log,mntlock=VCS' }));
  refuses(sim, 'umount /data', /locked by VCS/);
  refuses(sim, 'umount -o mntunlock=other /data', /locked by VCS/);
  refuses(sim, 'umount -o force /data', /illegal/);
  assert.not.match(ok(sim, 'umount -o mntunlock=VCS /data', 'mount'), '/data');
});

test('a loopback mount holds its source, and goes with it at a reboot', () => {
  const otherMounts = [
    { mount: '/b', device: '/a' },
    { mount: '/a', device: '/data/sub' },
    { mount: '/c', device: '/database' },
  ];
  const sim = host(data({ mount: '/data' }), { otherMounts });
  const mounted = (of) => ok(of, 'mount').match(/^\S+/gm);
  assert.equal(mounted(sim), ['/', '/data', '/c', '/a', '/b']);
  assert.match(ok(sim, 'cat /etc/mnttab'), '/data/sub /a lofs defaults,dev=');
  for (const dir of ['/data', '/a']) refuses(sim, `umount ${dir}`, /busy/);
  const rebooted = sim.clone();
  rebooted.reboot();
  ok(sim, 'umount /b', 'umount /a', 'umount /data');
  for (const each of [sim, rebooted]) assert.equal(mounted(each), ['/', '/c']);
  refuses(sim, 'mount -F lofs /data/sub /a', /No such file/);
});

test('only crashconf shows dump outside the root group', () => {
  const disks = { disk1: { size: '4g' }, disk2: { size: '4g' }, disk3: { size: '4g', owner: 'dump' } };
  const sim = host(data({ use: 'dump' }), { disks });
  assert.is(ok(sim, 'lvlnboot -v'), '');
  assert.equal(
    ok(sim, 'crashconf -v')
      .replace(/ +/g, ' ')
      .match(/1:0x.*/g),
    [`1:0x000000 1024 409600 64:0x010001 ${DATA}`, `1:0x000002 0 4194304 ${C}`],
  );
});

test('state that lacks later fields and switches takes their defaults', () => {
  const { permissions: _, ...state } = JSON.parse(host({ activation: 'inactive' }).toState());
  const sim = Simulator.fromState(JSON.stringify({ ...state, dialect: { activeAfterMigration: true } }));
  ok(sim, 'chmod 700 /tmp', 'vgversion -V 2.1 vg01');
  assert.equal([group(sim).vg_write_access, sim.staleBackups()], ['read-only', []]);
});

test.run();
