import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { World } from '../../support/world.js';
import { codesOf, D1, D2, D3, hostWith, MIGRATION, outcomeOf } from './fixtures.js';

const ADD = `vg01: { maxPhysicalVolumes: 20, physicalVolumes: [${D1}, ${D2}, ${D3}] }`;

test('a failed step is undone with the inverses, last first', async () => {
  const world = new World(hostWith({ faults: '{ command: vgextend, effect: fail }' }));
  const first = await world.state();
  const report = await world.apply(ADD);
  assert.equal([report.result, outcomeOf(report), codesOf(report)], ['failed', 'rolled-back', ['step-failed']]);
  assert.equal(world.changes().slice(3), ['pvremove /dev/rdisk/disk3', 'vgmodify -a -p 16 /dev/vg01']);
  assert.equal(await world.state(), first);
  await world.converges(ADD);
});

test('exit 0 without the effect is a failure', async () => {
  for (const command of ['vgmodify', 'pvcreate', 'vgextend']) {
    const world = new World(hostWith({ faults: `{ command: ${command}, effect: noop }` }));
    const first = await world.state();
    assert.equal(codesOf(await world.apply(ADD)), ['step-had-no-effect'], command);
    assert.equal(await world.state(), first);
  }
  for (const version of ['1.0', '2.0']) {
    const world = new World(hostWith({ version, faults: '{ command: vgversion, effect: noop }' }));
    const first = await world.state();
    assert.equal(outcomeOf(await world.apply('vg01: { version: 2.1 }')), 'rolled-back');
    assert.equal(await world.state(), first);
  }
});

test('a disk that was grown after the maximum size was lowered gets all its extents back', async () => {
  const world = new World(hostWith({ version: '2.2', extent: '4m' }).replace('maxSize: 1t', 'maxSize: 8t'));
  const first = await world.state();
  await world.converges(`vg01: { version: 2.1, maxSize: 1t, physicalVolumes: [{ path: ${D1}, size: fill }, ${D2}] }`);
  assert.equal([(await world.rollback()).groups[0].warnings, await world.state()], [[], first]);
});

test('rollback stops at a finished one-way step, with the group in service', async () => {
  const world = new World(hostWith({ faults: '{ command: vgextend, effect: fail }' }));
  const report = await world.apply(MIGRATION);
  assert.equal([report.result, outcomeOf(report)], ['failed', 'kept-one-way']);
  const [group] = (await world.inspect()).volumeGroups;
  assert.equal([group.version, group.physicalVolumeCount, group.logicalVolumes[0].mount], ['2.1', 2, '/data']);
  assert.not.ok(world.changes().some((line) => line.includes('restore')));
  assert.equal(codesOf(await world.rollback()), ['one-way']);
});

test('a disk with bad blocks cannot come back, so its removal is one-way', async () => {
  const host = hostWith({ faults: '{ command: vgversion, effect: fail }' }).replace(
    `[${D1},`,
    `[{ path: ${D1}, badBlocks: true },`,
  );
  const world = new World(host);
  const desired = `vg01: { version: 2.1, physicalVolumes: [${D2}, ${D3}] }`;
  const oneWay = (await world.plan(desired)).steps.filter((step) => step.oneWay);
  assert.equal(
    oneWay.map(({ command }) => command[0]),
    ['vgreduce', 'vgversion'],
  );
  assert.equal([outcomeOf(await world.apply(desired)), world.sim.lostData()], ['kept-one-way', []]);
});

test('a failed remount is reported as that, and undoes no LVM change', async () => {
  const world = new World(hostWith({ version: '2.0', faults: '{ command: mount, effect: fail }' }));
  const report = await world.apply('vg01: { version: 2.1 }');
  const [group] = report.groups;
  assert.equal([report.result, group.present.version], ['needs-recovery', '2.1']);
  assert.match(group.problems[0].message, /^mount .* \/data ended with exit 1/);
  assert.equal(
    group.remaining.map(({ command }) => command.at(-1)),
    ['/data'],
  );
  assert.equal(
    group.present.logicalVolumes.map(({ mount }) => mount),
    [null, '/logs'],
    'the other file system is back',
  );
  assert.equal(outcomeOf(await world.resume()), 'applied');
  assert.is(world.changes().filter((line) => line.startsWith('vgversion')).length, 1);
});

test('a rollback that fails leaves the journal, the present state and the commands left', async () => {
  const faults = '{ command: vgversion, effect: interrupt }, { command: restore-script, effect: fail }';
  const world = new World(hostWith({ faults }));
  const first = await world.state();
  const report = await world.apply(MIGRATION);
  assert.equal([report.result, codesOf(report)], ['needs-recovery', ['step-failed', 'step-failed']]);
  assert.equal(
    report.groups[0].remaining.map(({ command }) => command[0]),
    ['/etc/lvmconf/vgversion_vg01/vgversion_vg01_restore', 'vgchange', 'mount', 'mount'],
  );
  assert.is(report.groups[0].present.health, 'unknown');
  assert.is((await world.status()).result, 'needs-recovery');
  assert.equal(
    (await world.plan(MIGRATION)).blockers.map(({ code }) => code),
    ['unfinished-run'],
  );
  assert.equal(codesOf(await world.apply(MIGRATION)), ['unfinished-run']);
  assert.is((await world.rollback()).result, 'done');
  assert.equal([await world.state(), world.sim.lostData()], [first, []]);
});

test('a finished run is undone once, after showing its steps and asking', async () => {
  const world = new World(hostWith());
  const first = await world.state();
  await world.converges(ADD);
  const applied = await world.state();
  const shown = [];
  const declined = await world.rollback({ approve: (course) => shown.push(course) < 0 });
  assert.equal([declined.result, codesOf(declined), await world.state()], ['failed', ['declined'], applied]);
  assert.equal(
    shown[0].steps.map(({ command }) => command[0]),
    ['vgreduce', 'pvremove', 'vgmodify'],
  );
  assert.is((await world.status()).hosts[0].runs[0].outcome, 'applied', 'a refusal is no run');
  assert.equal(outcomeOf(await world.rollback({ allow: [] })), 'rolled-back');
  assert.equal(await world.state(), first);
  assert.equal((await world.rollback()).groups, []);
});

const outgrown = {
  'the new disk holds data': [ADD, [`lvextend -l 110 /dev/vg01/data ${D3}`]],
  'the limits were changed again': [ADD, ['vgmodify -a -p 30 /dev/vg01']],
  'the raised limit is in use': [
    'vg01: { maxLogicalVolumes: 9 }',
    ['lvcreate -l 1 -n c vg01', 'lvcreate -l 1 -n d vg01'],
  ],
  'the removed disk is in another group': [`vg01: { physicalVolumes: [${D1}] }`, [`vgcreate -s 16 /dev/vg02 ${D2}`]],
  'the new disk has another path': [ADD, ['vgextend vg01 /dev/dsk/c4t0d3']],
  'the new path is the only one': [
    `vg01: { physicalVolumes: [${D1}, { path: ${D2}, alternatePaths: [/dev/dsk/c4t0d2] }] }`,
    [`vgreduce vg01 ${D2}`],
  ],
  'the PVGs have another disk': [
    `vg01: { physicalVolumes: [{ path: ${D1}, group: a }, ${D2}] }`,
    ['pvcreate /dev/rdisk/disk3', `vgextend -g b vg01 ${D3}`],
  ],
  'the new group has a volume': [`vg02: { physicalVolumes: [${D3}] }`, ['lvcreate -l 1 -n a vg02']],
} as const;
for (const [name, [desired, commands]] of Object.entries(outgrown)) {
  test(`a finished run is not undone when ${name}`, async () => {
    const world = new World(hostWith().replace(/disk(\d): \{ size: 4g/g, '$&, legacyPaths: [c4t0d$1]'));
    await world.converges(desired);
    for (const command of commands) world.run(command);
    const before = world.changes().length;
    const report = await world.rollback();
    assert.equal([report.result, [...new Set(codesOf(report))]], ['failed', ['undo-no-longer-fits']]);
    assert.equal(world.changes().slice(before), []);
  });
}

test('a finished run is not undone when the array has since shrunk the LUN that it would use again', async () => {
  for (const disks of [`${D1}, { path: ${D2}, size: 2g }`, `${D2}, ${D3}`]) {
    const world = new World(hostWith({ extents: '0-last' }));
    await world.converges(`vg01: { physicalVolumes: [${disks}] }`);
    world.sim.resizeDisk(disks.includes(D1) ? D2 : D1, 2048);
    const before = world.changes().length;
    assert.equal([codesOf(await world.rollback()), world.changes().slice(before)], [['undo-no-longer-fits'], []]);
  }
});

test("a finished run whose rollback the host's review refuses is finished still", async () => {
  const world = new World(hostWith({ version: '2.1' }).replace('maxSize: 1t', 'maxSize: 9g'));
  await world.converges('vg01: { maxSize: 1t }');
  for (const command of ['pvcreate /dev/rdisk/disk3', `vgextend vg01 ${D3}`]) world.run(command);
  const report = await world.rollback();
  assert.equal([report.result, codesOf(report)], ['failed', ['review-refused']]);
  assert.is((await world.plan('vg01: { maxSize: 1t }')).status, 'in-sync');
});

test('a disk that left the group in a finished run comes back only with a warning', async () => {
  const world = new World(hostWith());
  await world.converges(`vg01: { physicalVolumes: [${D1}] }`);
  const shown = [];
  await world.rollback({ approve: ({ warnings }) => shown.push(...warnings.map(({ code }) => code)) < 0 });
  assert.equal(shown, ['disk-taken-back']);
});

test('a group that stays behind a one-way step does not keep the others of its apply from being undone', async () => {
  const world = new World(hostWith());
  await world.apply(`vg02: { physicalVolumes: [${D3}] }\nvg01: { version: 2.1 }`);
  const report = await world.rollback();
  assert.equal([report.result, report.groups.map(({ outcome }) => outcome)], ['failed', ['refused', 'rolled-back']]);
});

test('rollback never takes the label off a disk that has left the group since', async () => {
  const world = new World(hostWith());
  await world.converges(ADD);
  world.run(`vgreduce /dev/vg01 ${D3}`);
  assert.equal(outcomeOf(await world.rollback()), 'rolled-back');
  assert.not.ok(world.changes().some((line) => line.startsWith('pvremove')));
});

test("rollback leaves others' work alone, and says that the group differs from its checkpoint", async () => {
  const world = new World(hostWith());
  await world.converges(ADD);
  world.run(`lvextend -l 110 /dev/vg01/data ${D1}`);
  const [{ outcome, warnings }] = (await world.rollback()).groups;
  assert.equal(
    [outcome, warnings.map(({ code }) => code), world.sim.lostData()],
    ['rolled-back', ['differs-from-checkpoint'], []],
  );
  assert.match(warnings[0].message, /volume data: was 100 extents.*now 110/);
});

test('undoing a finished run needs consent to what is new: a group that is now inactive stays so', async () => {
  const world = new World(hostWith());
  await world.apply(ADD, { allow: ['init-disk'] });
  for (const command of ['umount /data', 'umount /logs', 'vgchange -a n vg01']) world.run(command);
  assert.equal(codesOf(await world.rollback({ allow: [] })), ['consent-missing']);
  assert.equal(outcomeOf(await world.rollback({ allow: ['inactive'] })), 'rolled-back');
  const [group] = (await world.state()).groups;
  assert.equal([group.activation, group.disks.length], ['inactive', 2]);
});

test('a rollback of the latest apply covers all its groups, and no earlier run', async () => {
  const world = new World(hostWith());
  await world.converges('vg03: { physicalVolumes: [/dev/disk/disk4] }');
  const first = await world.state();
  await new Promise((resolve) => setTimeout(resolve, 2));
  await world.apply(`vg01: { maxPhysicalVolumes: 20 }\nvg02: { physicalVolumes: [${D3}] }`);
  assert.equal((await world.rollback()).groups.map(({ name }) => name).sort(), ['vg01', 'vg02']);
  assert.equal(await world.state(), first);
});

test('--restore-version goes back to 1.0 while disks and extents are unchanged', async () => {
  const world = new World(hostWith({ extents: '0-89,245-last' }));
  const first = await world.state();
  await world.converges(MIGRATION);
  assert.equal(outcomeOf(await world.rollback({ restoreVersion: true })), 'rolled-back');
  assert.equal([await world.state(), world.sim.lostData()], [first, []]);
});

for (const change of [`lvextend -l 110 /dev/vg01/data ${D1}`, 'lvcreate -l 1 -n late vg01', `pvmove ${D1}:0-9 ${D2}`]) {
  test(`--restore-version is refused after ${change.split(' ')[0]}, where the script would have lost data`, async () => {
    const world = new World(hostWith());
    await world.converges('vg01: { version: 2.1 }');
    world.run(change);
    // What is written to the freed extents is what a stale map would hand back.
    if (change.startsWith('pvmove')) world.run(`lvextend -l 20 /dev/vg01/logs ${D1}`);
    const before = world.changes().length;
    const report = await world.rollback({ restoreVersion: true });
    assert.equal([report.result, codesOf(report), world.changes().slice(before)], ['failed', ['restore-unsafe'], []]);
    assert.equal(world.sim.lostData(), []);

    for (const command of ['umount /data', 'umount /logs', 'vgchange -a n vg01']) world.run(command);
    const cwd = '/etc/lvmconf/vgversion_vg01';
    assert.is(world.sim.exec([`${cwd}/vgversion_vg01_restore`, 'vg01_1.0.conf'], { cwd }).exit, 0);
    assert.not.equal(world.sim.lostData(), []);
  });
}

test('--restore-version is refused once a LUN has been shrunk', async () => {
  const world = new World(hostWith());
  await world.converges('vg01: { version: 2.1 }');
  world.run('vgmodify -a -C 2g /dev/vg01 /dev/rdisk/disk2');
  world.sim.resizeDisk('disk2', 2048);
  assert.equal(
    [codesOf(await world.rollback({ restoreVersion: true })), world.sim.lostData()],
    [['restore-unsafe'], []],
  );
});

test('--restore-version is refused before any outage if a volume grows while the question is open', async () => {
  const world = new World(hostWith());
  await world.converges('vg01: { version: 2.1 }');
  let before;
  const approve = () => {
    world.run(`lvextend -l 110 /dev/vg01/data ${D1}`);
    before = world.changes().length;
    return true;
  };
  const report = await world.rollback({ restoreVersion: true, approve });
  assert.equal([report.result, codesOf(report), world.changes().slice(before)], ['failed', ['restore-unsafe'], []]);
  assert.equal(world.sim.lostData(), []);
});

test.run();
