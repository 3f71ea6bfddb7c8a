import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { createReading } from '../../../src/engine/reading.js';
import { HOST_QUERIES, isRead, QUERIES } from '../../../src/hpux/read/queries.js';
import { inspect } from '../../../src/api/inspect.js';
import { DIALECTS } from '../../../src/simulator/dialect.js';
import { declare, World } from '../../support/world.js';
import { codesOf, disk, hostSpec, spoil } from './support.js';

const READING_SWITCHES = ['messageStream', 'wording', 'listsInactiveGroups', 'inactiveGroupFails'];
const dialects = READING_SWITCHES.reduce<Record<string, unknown>[]>(
  (all, name) => all.flatMap((dialect) => DIALECTS[name].map((value) => ({ ...dialect, [name]: value }))),
  [{}],
);

/** What inspect and plan together say of a group. */
async function answer(world: World, name = 'vg01') {
  const group = (await world.inspect()).volumeGroups.find((each) => each.name === name);
  const { status, blockers } = await world.plan({ [name]: { state: 'absent' } });
  if (!group) return status === 'in-sync' ? 'absent' : `unlisted, ${codesOf(blockers).join()}`;
  if (group.activation === null) return `unreadable, ${codesOf(blockers).join()}`;
  return group.activation === 'inactive' ? 'inactive' : group.health;
}

test('healthy, degraded, inactive, absent and unreadable differ in every dialect', async () => {
  for (const dialect of dialects) {
    const world = (group = {}) => new World(hostSpec(group, { dialect }));
    const lost = { physicalVolumes: [disk(10), { path: disk(11), unavailable: true }] };
    const detached = world({ ...lost, logicalVolumes: {} });
    detached.run('vgchange -a n vg01');
    detached.run('vgchange -a y -q n vg01');
    const killed = world({ logicalVolumes: {}, activation: 'inactive' });
    killed.sim.addFault({ command: 'vgversion', effect: 'interrupt', stage: 4 });
    killed.sim.exec(['vgversion', '-V', '2.1', 'vg01']);
    const answers = [
      await answer(world()),
      await answer(world(lost)),
      await answer(detached),
      await answer(world({ logicalVolumes: {}, activation: 'inactive' })),
      await answer(world(), 'vg02'),
      await answer(killed),
    ];
    // A host that neither words it as known nor lists the group gives no sign that it is inactive. That is not guessed.
    const mute = dialect.wording === 'reworded' && !dialect.listsInactiveGroups;
    const inactive = mute ? 'unreadable, group-unreadable' : 'inactive';
    const wanted = ['ok', 'degraded', 'degraded', inactive, 'absent', 'unreadable, migration-interrupted'];
    assert.equal(answers, wanted, JSON.stringify(dialect));
  }
});

test('an inactive group shows its disks once each, and no figures', async () => {
  const physicalVolumes = [{ path: '/dev/dsk/c4t0d1', alternatePaths: ['/dev/dsk/c6t0d1'] }, disk(11)];
  const world = new World(hostSpec({ physicalVolumes, logicalVolumes: {}, activation: 'inactive' }));
  const [group] = (await world.inspect()).volumeGroups;
  assert.equal([group.version, group.health, group.totalExtents, group.listed], ['1.0', 'unknown', null, false]);
  assert.equal(
    group.physicalVolumes.map(({ path, alternatePaths }) => [path, ...alternatePaths]),
    [['/dev/dsk/c4t0d1', '/dev/dsk/c6t0d1'], [disk(11)]],
  );
});

const DENIED = () => ({ exit: 2, stdout: '', stderr: 'Permission denied\n' });
const EMPTY = () => ({ stdout: '' });

test('an unreadable or emptied lvmtab is not an absent group', async () => {
  const idle = { logicalVolumes: {}, activation: 'inactive' };
  for (const [group, change, wanted] of [
    [{}, DENIED, 'unlisted, host-unreadable'],
    [{ version: '2.1' }, DENIED, 'unlisted, host-unreadable'],
    [{}, EMPTY, 'unreadable, group-unlisted'],
    [idle, EMPTY, 'unlisted, group-unlisted'],
  ] as const) {
    assert.is(await answer(spoil(new World(hostSpec(group)), /^strings/, change)), wanted);
  }
  const { problems } = await spoil(new World(hostSpec()), /^strings/, DENIED).inspect();
  assert.match(problems[0].message, 'strings /etc/lvmtab ended with exit 2 (it said: Permission denied)');
});

test('a group is not absent while the traces of a killed migration cannot be looked for', async () => {
  for (const command of [/^ls \/etc\/lvmconf$/, /^ls -l \/dev\/vg02$/]) {
    assert.is(await answer(spoil(new World(hostSpec()), command, DENIED), 'vg02'), 'unlisted, read-failed');
  }
});

test('an active group whose vgdisplay fails does not pass as silent, as an inactive one may', async () => {
  for (const [group, command, change] of [
    [{}, /^vgdisplay/, DENIED],
    [{ logicalVolumes: {} }, /^vgdisplay -v/, DENIED],
    [{ logicalVolumes: {} }, /^vgdisplay/, () => ({ exit: 137, stdout: '' })],
  ] as const) {
    assert.is(await answer(spoil(new World(hostSpec(group)), command, change)), 'unreadable, read-failed');
  }
});

test('a target narrows inspect to a group, and a host alone does not', async () => {
  const world = new World(hostSpec());
  for (const [target, names] of [
    ['db01', ['vg01']],
    ['db01/', ['vg01']],
    ['db01//dev/vg01', ['vg01']],
    ['db01/vg02', []],
  ] as const) {
    const [{ volumeGroups }] = (await inspect(declare(), world.options({ targets: [target] }))).hosts;
    assert.equal(
      volumeGroups.map(({ name }) => name),
      names,
      target,
    );
  }
});

test('inspect only reads, and plan only reads, reviews and copies backups aside', async () => {
  const world = new World(hostSpec());
  const first = world.sim.toState();
  await world.inspect();
  assert.equal([...new Set(world.sim.calls.map(({ kind }) => kind))], ['read']);
  assert.is(world.sim.toState(), first);

  const before = await world.state();
  for (const declared of [
    { version: '2.1', maxSize: '1t', physicalVolumes: [disk(11), disk(12)] },
    { maxPhysicalVolumes: 32 },
  ]) {
    assert.is((await world.plan({ vg01: declared })).status, 'changes');
  }
  const changing = world.sim.calls.filter(({ kind }) => kind === 'change').map(({ argv }) => argv);
  assert.ok(world.sim.calls.some(({ kind }) => kind === 'review'));
  assert.equal(
    changing.filter((argv) => argv[0] !== 'cp' || !argv.at(-1)?.startsWith('/var/opt/vgform/')),
    [],
  );
  assert.equal(await world.state(), before);
});

test('a reading refuses any command that is not one of its reads', async () => {
  const sent: unknown[] = [];
  const send = async (build) =>
    build().map((request) => sent.push(request.argv) && { exit: 0, stdout: '', stderr: '' });
  const reading = createReading({ live: true, pasted: undefined, isRead, send });
  for (const argv of [
    ['vgchange', '-a', 'n', '/dev/vg01'],
    ['fuser', '-ku', '/data'],
    ['fuser', '-cu', '-k'],
    ['fuser -u', '/data'],
    ['lvlnboot', '-r', '/dev/vg00/lvol3'],
    ['mount', '/dev/vg01/data', '/data'],
    QUERIES.disk('-b'),
  ]) {
    assert.match(await reading.ask(argv).catch(String), 'A reading may not run');
    const parser = () => ({ line() {}, end: () => 'ran' });
    assert.match(await reading.stream(argv, parser).catch(String), 'A reading may not run');
  }
  await reading.ask(HOST_QUERIES.mounts);
  assert.equal(sent, [['mount']]);
});

test('names from a host reach commands only as paths', async () => {
  const world = new World(hostSpec());
  spoil(world, /^strings \/etc\/lvmtab$/, ({ stdout }) => ({ stdout: `${stdout}/dev/-k\n/dev/a b;c\n` }));
  spoil(world, /^(vgdisplay|ls -l|mount)/, ({ stdout }) => ({
    stdout: stdout.replaceAll('redo', '-k').replace(/^\/data/m, '/-k $(x) y'),
  }));
  assert.equal(
    (await world.inspect()).volumeGroups.map(({ name }) => name),
    ['vg01', '-k', 'a b;c'],
  );
  await world.plan({ vg01: { version: '2.1' } });
  const words = world.sim.calls.flatMap(({ argv }) => argv).filter((word) => /-k|a b/.test(word));
  assert.equal([...new Set(words)].sort(), ['/-k $(x) y', '/dev/-k', '/dev/a b;c', '/dev/vg01/-k', '/dev/vg01/r-k']);
});

test.run();
