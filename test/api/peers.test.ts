// Faults that the users of other storage and deployment tools have reported.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { drift } from '../../src/api/drift.js';
import { D1, D2, D3, disks, host, MOUNTED, noGroup, V21, vg01 } from '../hpux/plan/scenarios-support.js';
import { declare, World } from '../support/world.js';
import { ADD_DISK, IN_SYNC, PLAIN_HOST, repository } from './support.js';

const driftOf = async (world: World, groups) => (await drift(declare(groups), world.options())).groups[0];

async function assertInSync(world: World, groups) {
  assert.equal([(await world.plan(groups)).status, (await driftOf(world, groups)).status], ['in-sync', 'in-sync']);
}

test('listing only the new disk never drops the others silently', async () => {
  const world = new World(host([D1, D2]));
  const consents = { allow: ['init-disk', 'move-data'] };
  const { changes, missing } = await world.plan(disks(D3), consents);
  assert.equal(changes.filter(({ kind }) => kind === 'remove-disk').length, 2);
  assert.equal(missing, ['remove-disk']);
  assert.is((await world.apply(disks(D3), consents)).groups[0].outcome, 'refused');
  assert.equal(world.changes(), []);
});

test('an omitted option is left alone, and does not fall back to its default', async () => {
  const world = new World(host([{ path: D1, allocatable: false, group: 'east' }], MOUNTED, { maxPhysicalVolumes: 5 }));
  await assertInSync(world, vg01({}));
  await world.converges(disks(D1, D2));
  const [group] = (await world.inspect()).volumeGroups;
  const [{ allocatable, group: pvg }] = group.physicalVolumes;
  assert.equal(
    [group.maxPhysicalVolumes, allocatable, pvg, group.logicalVolumes[0].mount],
    [5, false, 'east', '/data'],
  );
});

test('one wrong word wipes nothing: what would be lost is named, and needs consent', async () => {
  const inUse = new World(PLAIN_HOST);
  const absent = vg01({ state: 'absent' });
  await inUse.blocks(absent);
  assert.match((await inUse.plan(absent)).blockers[0].message, 'still has logical volumes');

  const repo = repository({ db01: [absent, host([D1])] });
  assert.match(
    (await repo.run('plan vgform.yaml')).stdout,
    /will be removed[^]*- +- \/dev\/disk\/disk1[^]*--allow .*one-way/,
  );
  assert.equal((await repo.apply('vgform.yaml')).outcomes, ['refused']);
  assert.match(repo.onHost('db01', 'vgdisplay -v vg01'), D1);
});

test('legacy, persistent, cluster and raw names are one disk', async () => {
  for (const name of ['/dev/dsk/c4t0d1', '/dev/dsk/c6t0d1', '/dev/cdisk/disk91', '/dev/rdisk/disk1'])
    await assertInSync(new World(PLAIN_HOST), disks(name));
});

test("the name that LVM prefers is matched through the host's own mapping", async () => {
  const world = new World(host(['/dev/dsk/c6t0d2']));
  await assertInSync(world, disks(D2));
  assert.is((await driftOf(world, disks(D1))).status, 'changes');
});

test('a size is absolute, and "fill" settles after one run', async () => {
  assert.throws(() => declare(disks({ path: D1, size: '50%' })), /50%/);
  const world = new World(host([{ path: D1, extents: 100 }]));
  assert.is((await world.converges(disks({ path: D1, size: 'fill' }))).status, 'changes');
  await assertInSync(world, disks({ path: D1, size: 'fill' }));
});

test('plan, apply and drift compare whole extents alike, and the rounding is shown', async () => {
  const world = new World(host([D1], {}, V21));
  const uneven = vg01({ maxSize: `${2 * 1024 ** 2 + 5}m` });
  const { changes } = await driftOf(world, uneven);
  assert.equal(changes, [{ kind: 'modify-group', field: 'maxSize', from: '1t', to: '2t' }]);
  const planned = await world.converges(uneven);
  assert.equal(planned.changes, changes);
  assert.match(planned.warnings.map(({ message }) => message).join(), /round/);
  await assertInSync(world, uneven);
});

test('one size in other units is no drift', async () => {
  for (const maxSize of ['1t', '1024g', '1 TB', '1TiB', 1024 ** 2])
    await assertInSync(new World(host([D1], {}, V21)), vg01({ maxSize, extentSize: '16384k' }));
});

test('planning a creation creates nothing', async () => {
  const world = new World(noGroup());
  const before = world.sim.toState();
  const { steps } = await world.plan(vg01({ ...V21, extentSize: '16m', physicalVolumes: [D1, D2] }));
  assert.ok(steps.some(({ command }) => command[0] === 'vgcreate'));
  assert.is(world.sim.toState(), before);
});

test('a first saved plan, made where there was no group, cannot be applied twice', async () => {
  const repo = repository({ db01: [vg01({ ...V21, extentSize: '16m', physicalVolumes: [D1] }), noGroup()] });
  await repo.run('plan vgform.yaml --out p --allow init-disk');
  assert.equal((await repo.apply('p')).outcomes, ['applied']);
  assert.equal((await repo.apply('p')).codes, ['already-applied']);
});

test('text, JSON and exit code agree', async () => {
  const cases = [
    [IN_SYNC, 0, 'in-sync', /^No changes/m],
    [ADD_DISK, 2, 'changes', /^Plan: 1 to change/m],
    [vg01({ extentSize: '8m' }), 1, 'blocked', /^Plan: 1 blocked/m],
  ] as const;
  for (const [groups, code, status, summary] of cases) {
    const repo = repository({ db01: [groups] });
    const { exit, stdout } = await repo.run('plan vgform.yaml --detailed-exitcode --report json=plan.json');
    assert.equal([exit, JSON.parse(repo.read('plan.json')).groups[0].status], [code, status]);
    assert.match(stdout, summary);
  }
});

test('a later stage can tell that a saved plan is empty', async () => {
  for (const [groups, code] of [
    [IN_SYNC, 0],
    [ADD_DISK, 2],
  ] as const) {
    const repo = repository({ db01: [groups] });
    await repo.run('plan vgform.yaml --out p');
    assert.equal([(await repo.run('show p --detailed-exitcode')).exit, (await repo.run('show p')).exit], [code, 0]);
  }
});

test.run();
