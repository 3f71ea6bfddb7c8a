import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { resume, rollback } from '../../src/api/recover.js';
import { hasLoops, WHY_NOT_LOOPS } from '../support/loops.js';
import { needs } from '../support/needs.js';
import { FAULTS, LinuxHost, LV } from './support.js';

const test = needs(suite('LVM2 apply'), hasLoops, WHY_NOT_LOOPS);
let host: LinuxHost;
test.before(async () => void (host = await LinuxHost.start()));
test.after(() => host.stop());

const SCENARIOS = {
  create: {
    start: '',
    vg1: { extentSize: '8m', maxPhysicalVolumes: 300, physicalVolumes: ['D0', 'D1'] },
    calls: [
      'pvcreate D0',
      'vgcreate --physicalextentsize 8m --maxphysicalvolumes 300 --maxlogicalvolumes 0 vg1 D0',
      'pvcreate D1',
      'vgextend vg1 D1',
    ],
    needs: ['init-disk'],
    end: ['D0 vg1 a-- 7 0 8.00m 300 0 0', 'D1 vg1 a-- 7 0 8.00m 300 0 0'],
  },
  'replace a disk at the limit': {
    start: `vgcreate -p 2 vg1 $D0 $D1; ${LV} -l 3 -n a vg1 $D0; pvchange -x n $D1; pvresize -y --setphysicalvolumesize 41m $D1`,
    vg1: { physicalVolumes: ['D0', 'D2'] },
    calls: [
      'vgchange --maxphysicalvolumes 3 vg1',
      'pvcreate D2',
      'vgextend vg1 D2',
      'vgreduce vg1 D1',
      'vgchange --maxphysicalvolumes 2 vg1',
    ],
    needs: ['init-disk', 'remove-disk'],
    end: ['D0 vg1 a-- 15 3 4.00m 2 0 1', 'D1 --- 0 0 0 0 0 0', 'D2 vg1 a-- 15 0 4.00m 2 0 1'],
  },
  'sizes and settings': {
    start: `vgcreate vg1 $D0 $D1; ${LV} -l 3 -n a vg1 $D0; truncate -s 96M disk0; losetup -c $D0`,
    vg1: {
      extentSize: '512k',
      maxLogicalVolumes: 1000,
      physicalVolumes: [
        { path: 'D0', size: 'fill' },
        { path: 'D1', size: '32m', allocatable: false },
      ],
    },
    calls: [
      'vgchange --physicalextentsize 512k vg1',
      'pvresize D0',
      'pvresize --yes --setphysicalvolumesize 32m D1',
      'pvchange --allocatable n D1',
      'vgchange --logicalvolume 1000 vg1',
    ],
    needs: ['remove-disk'],
    end: ['D0 vg1 a-- 190 24 512.00k 0 1000 1', 'D1 vg1 u-- 62 0 512.00k 0 1000 1'],
  },
};

for (const [name, { start, vg1, calls, needs: consents, end }] of Object.entries(SCENARIOS)) {
  test(`${name}: a failure at each step gives the first state back, and so does a rollback afterwards`, async () => {
    host.reset(start);
    const first = host.loops.state();
    const faults = Object.entries(FAULTS);
    for (const index of calls.keys()) {
      // The last step works before it fails, so that every inverse is needed.
      const [how, fault] = faults.at((index - calls.length) % faults.length);
      host.arm({ [index + 1]: fault });
      const { outcome, problems } = await host.apply(vg1);
      const code = how === 'does nothing' ? 'step-had-no-effect' : 'step-failed';
      assert.equal(
        [outcome, problems.map((problem) => problem.code)],
        ['rolled-back', [code]],
        `${calls[index]} ${how}: ${JSON.stringify(problems)}`,
      );
      assert.equal(host.loops.state(), first);
    }
    assert.equal((await host.converges(vg1)).needs, consents);
    assert.equal(host.calls(), calls);
    assert.equal(host.loops.state(), end);

    const [undone] = (await rollback(host.config(vg1), { ...host.options, allow: [] })).groups;
    assert.equal([undone.outcome, undone.problems, undone.warnings], ['rolled-back', [], []]);
    assert.equal(host.loops.state(), first);
  });
}

test('a run whose rollback fails too is resumed, with its own label and the limit that it raised', async () => {
  const { start, vg1, end } = SCENARIOS['replace a disk at the limit'];
  host.reset(start);
  host.arm({ 3: FAULTS.fails, 4: FAULTS.fails });
  assert.is((await host.apply(vg1)).outcome, 'unfinished');
  assert.equal((await host.plan(vg1)).codes, ['unfinished-run']);
  assert.is((await resume(host.config(vg1), host.options)).result, 'done');
  assert.equal(host.loops.state(), end);
});

test('a larger extent size waits for the disk to be trimmed to whole extents', async () => {
  host.reset(`vgcreate vg1 $D0; ${LV} -l 2 -n a vg1`);
  assert.equal((await host.plan({ extentSize: '8m' })).codes, ['extent-size-uneven']);
  await host.converges({ extentSize: '8m', physicalVolumes: [{ path: 'D0', size: '57m' }] });
  assert.equal(host.loops.state(), ['D0 vg1 a-- 7 1 8.00m 0 0 1']);
});

test('a disk with a second copy of the metadata at its end is sized both ways', async () => {
  host.reset('pvcreate --pvmetadatacopies 2 $D0; vgcreate -s 1m vg1 $D0');
  assert.is((await host.plan({ physicalVolumes: [{ path: 'D0', size: 'fill' }] })).status, 'in-sync');
  for (const size of ['32m', 'fill']) await host.converges({ physicalVolumes: [{ path: 'D0', size }] });
});

test('an empty group is removed for good, and its labels can be vouched for', async () => {
  host.reset('vgcreate vg1 $D0');
  host.arm({ 1: FAULTS.fails });
  assert.is((await host.apply({ state: 'absent' })).outcome, 'rolled-back');
  assert.equal((await host.converges({ state: 'absent' })).needs, ['one-way']);
  assert.is((await rollback(host.config({}), host.options)).groups[0].problems[0].code, 'one-way');
  assert.equal((await host.converges({ physicalVolumes: [{ path: 'D0', initialized: true }] })).needs, []);
});

test('inverses that no longer fit are refused, and nothing is written', async () => {
  const vg1 = { maxLogicalVolumes: 5, physicalVolumes: ['D0', 'D2'] };
  host.reset('vgcreate vg1 $D0 $D1');
  await host.apply(vg1);
  for (const [since, undo, why] of [
    [`${LV} -l 1 -n late vg1 $D2`, 'lvremove vg1/late', /late now uses room/],
    ['vgchange -l 7 vg1', 'vgchange -l 5 vg1', /maxLogicalVolumes has been changed/],
    ['vgcreate other $D1', ':', /put to another use/],
  ] as const) {
    host.loops.sh(since);
    host.arm();
    const [{ outcome, problems }] = (await rollback(host.config(vg1), host.options)).groups;
    assert.equal([outcome, problems[0].code, host.calls()], ['refused', 'undo-no-longer-fits', []]);
    assert.match(problems.map(({ message }) => message).join(), why);
    host.loops.sh(undo);
  }
});

test('a disk that gets a file system in mid-run is left alone', async () => {
  host.reset('vgcreate -p 1 vg1 $D0');
  host.arm({ 1: `mkfs.ext4 -q ${host.disks[1]}` });
  const { outcome, problems } = await host.apply({ maxPhysicalVolumes: 2, physicalVolumes: ['D0', 'D1'] });
  assert.equal([outcome, problems[0].code], ['rolled-back', 'step-no-longer-fits']);
  assert.match(host.loops.sh('wipefs $D1'), 'ext4');
});

test.run();
