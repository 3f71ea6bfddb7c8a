import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { drift } from '../../src/api/drift.js';
import type { Reading } from '../../src/engine/manager.js';
import { readHost } from '../../src/lvm2/read/host.js';
import { toStep } from '../../src/lvm2/steps/table.js';
import { precheck } from '../../src/lvm2/steps/checks.js';
import { notePlannedLabels } from '../../src/lvm2/steps/uuids.js';
import { commandLine } from '../../src/model/shell.js';
import { hasLoops, WHY_NOT_LOOPS } from '../support/loops.js';
import { needs } from '../support/needs.js';
import { findProgram } from '../support/sshd.js';
import { LinuxHost, LV } from './support.js';

const test = needs(suite('LVM2 plan'), hasLoops, WHY_NOT_LOOPS);
let host: LinuxHost;
test.before(
  async () =>
    void (host = await LinuxHost.start({
      lvm: `${findProgram('lvm')} "$@" && [ ! -f $LVM_SYSTEM_DIR/../fault-report ]`,
    })),
);
test.after(() => host.stop());

async function blocks(vg1: object, code: string, words: RegExp) {
  const { codes, blockers, steps } = await host.plan(vg1);
  assert.equal([codes, steps], [[code], []]);
  assert.match(blockers.map(({ message }) => message).join('\n'), words);
}

const driftOf = async (vg1: object) => (await drift(host.config(vg1), host.options)).groups[0];
const adding = (disk: unknown) => ({ physicalVolumes: ['D0', disk] });

test("the requests on which Ansible's check mode misleads get a true plan, and planning writes nothing", async () => {
  host.reset(`vgcreate vg1 $D0; ${LV} -l 3 -n a vg1; rm -r backup archive lock`);
  const metadata = host.loops.metadata();
  assert.is((await driftOf({ extentSize: '4m' })).status, 'in-sync');
  assert.is(host.loops.sh('find . -mindepth 2 -type f'), './lvm/lvm.conf\n');

  // Where data can move, the guest's tests show the plan for this.
  await blocks({ physicalVolumes: ['D1'] }, 'no-device-mapper', /pvmove would move nothing/);
  await blocks({ state: 'absent' }, 'group-not-empty', /logical volumes: a\./);
  const { commands, steps } = await host.plan({ extentSize: '2m', maxPhysicalVolumes: 8 });
  assert.equal(commands, ['vgchange --physicalextentsize 2m vg1', 'vgchange --maxphysicalvolumes 8 vg1']);
  assert.equal(
    steps.map(({ check }) => check),
    ['reviewed', 'before-run'],
  );
  assert.equal((await host.plan(adding('D1'))).commands, ['pvcreate D1', 'vgextend vg1 D1']);
  assert.ok(host.loops.metadata() === metadata && !existsSync(host.sshd.stateDir));
});

test('only a disk that is shown to be free joins', async () => {
  host.reset('vgcreate vg1 $D0; mkfs.ext4 -q $D1; pvcreate $D2; vgcreate other $D3');
  await blocks(adding('D1'), 'disk-in-use', /ext4/);
  await blocks(adding('D2'), 'disk-labelled', /LVM label/);
  await blocks(adding({ path: 'D3', initialized: true }), 'disk-in-use', /in the group other/);
  await blocks(adding('/dev/disk/by-id/none'), 'disk-not-found', /no disk/);
  host.loops.sh(String.raw`wipefs -qa $D1; printf '\125\252' | dd of=$D1 bs=1 seek=510 conv=fsync`);
  await blocks(adding('D1'), 'disk-in-use', /partition table: dos/);

  host.loops.sh('truncate -s 32M disk2; losetup -c $D2');
  await blocks(adding({ path: 'D2', initialized: true }), 'lun-too-small', /label for 64m, and its LUN has only 32m/);

  host.loops.sh('wipefs -qa $D1; pvremove $D2');
  host.loops.configure(host.disks.slice(0, 1));
  await blocks(adding({ path: 'D3', initialized: true }), 'disk-in-use', /does not list as free/);
  await blocks(adding('D1'), 'review-refused', /filter/);
});

test('limits, sizes and allocation rules are checked before the first write', async () => {
  host.reset(`vgcreate -p 2 vg1 $D0 $D1; ${LV} -l 4 -i 2 -n s vg1; ${LV} -l 1 -n a vg1`);
  await blocks({ physicalVolumes: ['D0', 'D1', 'D2'] }, 'limit-too-low', /3 disks/);
  await blocks({ maxLogicalVolumes: 1 }, 'limit-too-low', /2 logical volumes/);
  await blocks(adding({ path: 'D1', size: '1g' }), 'lun-too-small', /64 MiB/);
  assert.is((await host.plan({ physicalVolumes: ['D0'] })).codes[0], 'allocation-rules');
  assert.is((await host.plan({ physicalVolumes: [{ path: 'D0', allocatable: false }] })).codes[0], 'no-room');
  host.loops.sh('vgchange -x n vg1');
  await blocks({ maxLogicalVolumes: 9 }, 'group-not-resizable', /not resizable/);
});

test('a disk with metadata must stay', async () => {
  host.reset('pvcreate --pvmetadatacopies 0 $D1; vgcreate vg1 $D0 $D1');
  await blocks({ physicalVolumes: ['D1'] }, 'no-metadata-disk', /copy of its metadata/);
  await host.converges({ physicalVolumes: ['D1', 'D2'] });
});

test('a move is refused at its turn if another stripe has come to its target', async () => {
  host.reset(`vgcreate vg1 $D0 $D1 $D2; ${LV} -l 2 -i 2 -n s vg1 $D0 $D1`);
  const reading = {
    ask: async (argv) => ({ exit: 0, stdout: host.loops.sh(`${commandLine(argv)} || :`), stderr: '' }),
  } as Reading;
  const from = { kind: 'move', group: 'vg1', volume: 's', disk: host.disks[0], start: 0, count: 1, mib: 4 } as const;
  const [group] = (await readHost(reading)).groups;
  const to = (target: string) => {
    const step = toStep({ ...from, target, targetStart: 5, anywhere: true }, '');
    notePlannedLabels([step], group.disks);
    return precheck(reading, step, {
      first: { group: { ...group, volumes: [] } },
      attempts: [],
      since: 1,
      rebooted: false,
    });
  };
  assert.match((await to(host.disks[1]))['message'], 'holds another stripe or copy of s');
  assert.instance(await to(host.disks[2]), Array);
});

test('exported, foreign and shared groups are blockers', async () => {
  host.reset('vgcreate vg1 $D0; vgexport vg1');
  await blocks({}, 'group-exported', /exported/);
  assert.is((await driftOf({})).status, 'unreadable');

  const as = (id: string) => {
    host.loops.configure(host.disks, 'system_id_source = "lvmlocal"');
    host.loops.sh(`echo 'local { system_id = "${id}" }' >>lvm/lvm.conf`);
  };
  host.reset();
  as('here');
  host.loops.sh('vgcreate vg1 $D0');
  assert.is((await host.plan({ maxLogicalVolumes: 9 })).status, 'changes');
  as('elsewhere');
  await blocks({ physicalVolumes: ['D0'] }, 'group-foreign', /system ID here/);

  host.reset(`vgcreate vg1 $D0; vgcfgbackup -f text vg1
    sed -i 's/^\\tflags = .*/&\\nlock_type = "dlm"\\nlock_args = "1.0.0:c"/' text; vgcfgrestore -f text vg1`);
  await blocks({ maxLogicalVolumes: 9 }, 'group-shared', /shared/);
});

test('with a disk missing or seen twice, nothing changes and nothing is absent', async () => {
  const other = async () =>
    (await drift(host.config({}, { vg2: { state: 'absent' } }), host.options)).groups[1].blockers[0]?.code;
  host.reset('vgcreate vg1 $D0 $D1');
  assert.is(await other(), undefined);
  host.loops.configure([host.disks[0]]);
  await blocks({ physicalVolumes: ['D0'] }, 'group-degraded', /missing disk/);
  assert.equal((await driftOf({})).changes, [{ kind: 'modify-group', field: 'health', from: 'degraded', to: 'ok' }]);
  assert.is(await other(), 'absence-unproven');

  host.loops.configure();
  host.loops.sh('dd if=$D1 of=$D2 bs=1M count=1 conv=fsync');
  await blocks({ maxLogicalVolumes: 9 }, 'group-degraded', /LVM warns/);
  assert.is(await other(), 'absence-unproven');

  host.reset();
  host.loops.sh('touch fault-report');
  assert.is(await other(), 'host-unreadable');
});

test('a field or a disk name of HP-UX is an error in plan and drift, also for a group to be created', async () => {
  for (const start of ['vgcreate vg1 $D0', '']) {
    host.reset(start);
    await blocks({ version: '2.1', cluster: false }, 'wrong-platform', /version is for HP-UX only[^]*cluster is/);
    const { status, blockers } = await driftOf({ physicalVolumes: ['/dev/disk/disk1'] });
    assert.equal([status, blockers[0].code], ['unreadable', 'wrong-platform']);
  }
  assert.not.ok(existsSync(join(host.loops.dir, 'calls')));
});

test.run();
