import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { randomCase } from '../../support/random-case.js';
import { World } from '../../support/world.js';
import { D1, D2, D3, DATA, disks, host, READ, V21, vg01 } from './scenarios-support.js';
import { SCENARIOS } from './scenarios.js';
import { describeFailure, followRemedy, fromEnvironment, wordsOf } from './support.js';

const named = (name: string) => SCENARIOS.find((scenario) => scenario.name === name)!;

/** Follows remedies that name a value until none is left. Answers the last declaration and what still blocks it. */
async function followAll(world: World, first, options = {}) {
  const said: string[] = [];
  for (let desired = first; ;) {
    const { blockers } = await world.plan(desired, options);
    const next = blockers.length > 0 ? followRemedy(world, desired, blockers[0]) : null;
    if (!next) return { desired, blockers, followed: said.length };
    const words = wordsOf(blockers.slice(0, 1));
    assert.ok(
      !said.includes(words) && said.length < 8,
      `the remedies go round in a circle:\n${[...said, words].join('\n')}`,
    );
    said.push(words);
    desired = next;
  }
}

const WITH_A_VALUE = [
  'blocks another extent size',
  'blocks a maximum size beyond the extent size',
  'blocks an unshare unit beyond the extent size',
  'blocks an extent limit below what is in use',
  'blocks a volume limit below a number in use',
  'blocks a disk limit below the disks',
  'blocks a maximum size below the disks',
  'blocks a disk beyond an undeclared limit',
  'blocks a disk beyond the maximum size',
  'blocks filling a LUN beyond a declared limit',
  'blocks limits whose VGRA exceeds an extent',
  'blocks limits beyond the 768 KB of a boot disk',
  'blocks a new boot disk under limits beyond 768 KB',
  'blocks larger limits when extent 0 cannot be freed',
  'says how much to grow each LUN when the metadata fits nowhere',
  'blocks a new group whose limit no disk fits',
  'blocks another unshare unit',
];

for (const name of WITH_A_VALUE) {
  test(`the value in the remedy works: ${name}`, async () => {
    const world = new World(named(name).host);
    const { desired, followed } = await followAll(world, named(name).desired);
    assert.ok(followed > 0);
    await world.converges(desired);
  });
}

/** What each remedy asks for: a command that it names, or another declaration. */
const BY_HAND: readonly (readonly [name: string, commands: string[], desired?: object])[] = [
  ['blocks a change of a quiesced group', ['vgchange -R /dev/vg01']],
  ['blocks a change of a shared 1.0 group', ['vgchange -a e -x /dev/vg01']],
  ['blocks pvchange in shared mode', ['vgchange -a e -x /dev/vg01']],
  ['blocks a change of a read-only group', ['vgchange -a n /dev/vg01']],
  [
    'blocks a new disk on a host without diskowner',
    ['pvcreate /dev/rdisk/disk2'],
    disks(D1, { path: D2, initialized: true }),
  ],
  ['blocks a migration with bad blocks', [], vg01({ version: '2.1', physicalVolumes: [D2] })],
  ['blocks leaving 2.2 with a boot disk', [], vg01({ version: '2.1', physicalVolumes: [D2] })],
  [
    'blocks a migration with a boot disk',
    [],
    vg01({ version: '2.2', physicalVolumes: [{ path: D1, bootable: false }] }),
  ],
  [
    'blocks limits beyond the 768 KB of a boot disk',
    [],
    vg01({ maxPhysicalVolumes: 200, physicalVolumes: [{ path: D1, bootable: false }] }),
  ],
  [
    'blocks an extent limit below what is in use',
    [],
    vg01({ maxExtentsPerVolume: 99, physicalVolumes: [{ path: D1, size: '1584m' }, D2] }),
  ],
  ['blocks filling a LUN beyond the 2 TiB of version 1.0', [], disks({ path: D1, size: '2t' })],
  [
    'blocks filling a LUN beyond the 2 TiB of version 1.0',
    [],
    vg01({ version: '2.1', physicalVolumes: [{ path: D1, size: 'fill' }] }),
  ],
  ['blocks a change of an inactive group that may not be read', []],
];

for (const [name, commands, desired] of BY_HAND) {
  test(`the advice in the remedy works: ${name}`, async () => {
    const world = new World(named(name).host);
    const words = wordsOf((await world.plan(named(name).desired)).blockers);
    for (const command of commands) {
      assert.ok(words.includes(command), `${words} does not name ${command}`);
      world.run(command);
    }
    await world.converges(desired ?? named(name).desired, READ);
  });
}

test('a halted package can be migrated', async () => {
  const world = new World(named('blocks a migration under a running package').host);
  for (const command of ['umount /data', 'vgchange -a n /dev/vg01']) world.run(command);
  await world.converges(vg01({ version: '2.1', cluster: true }), READ);
});

test('a group migrates once its LUN has been shrunk', async () => {
  const world = new World(host([D1], DATA));
  const physicalVolumes = [{ path: D1, size: '2g' }];
  assert.equal(await world.blocks(vg01({ version: '2.1', physicalVolumes })), ['shrink-pending']);
  await world.converges(vg01({ physicalVolumes }));
  world.sim.resizeDisk(D1, 2048);
  await world.converges(vg01({ version: '2.1', physicalVolumes }));
});

test('a disk whose key is beyond 2.0 can be replaced first', async () => {
  const world = new World(named('blocks 2.0 for a disk key beyond it').host);
  await world.converges(disks(D2));
  await world.converges(vg01({ version: '2.0' }));
});

test('the growth that is named makes room for a larger maximum size, also in a group that is at its maximum', async () => {
  for (const maxSize of ['1t', 4080]) {
    const world = new World(host([D1], { data: { extents: { [D1]: '0-last' } } }, { ...V21, maxSize }));
    const { desired, followed } = await followAll(world, vg01({ maxSize: '256t' }));
    assert.is(followed, 1);
    await world.converges(desired);
  }
});

test('one remedy names a value that serves all the new disks', async () => {
  const big = { disks: { disk2: { size: '100g' } } };
  for (const [group, desired] of [
    [{ ...V21, maxSize: '8g' }, { physicalVolumes: [D1, D2, D3] }],
    [V21, { maxSize: '2g', physicalVolumes: [D1, D2, D3] }],
    [{ extentSize: '4m' }, { maxPhysicalVolumes: 255, physicalVolumes: [D1, { path: D2, size: 'fill' }] }],
  ] as const) {
    const world = new World(host([D1], DATA, group, big));
    const mended = await followAll(world, vg01(desired));
    assert.is(mended.followed, 1);
    assert.not.match(wordsOf((await world.converges(mended.desired)).warnings), /unused/);
  }
});

test('the value in the warning of stranded capacity recovers all of it', async () => {
  for (const { host: given, desired } of SCENARIOS.filter(({ name }) => name.endsWith(' strands'))) {
    const world = new World(given);
    const [{ message }] = (await world.plan(desired)).warnings;
    const mended = await world.converges(
      followRemedy(world, desired, { remedy: message.slice(message.indexOf('Declare')) })!,
    );
    assert.not.match(wordsOf(mended.warnings), /unused/);
  }
});

test('remedies for random cases lead somewhere', async () => {
  const failures: string[] = [];
  let mended = 0;
  for (const [number, given] of fc
    .sample(randomCase, { numRuns: fromEnvironment('REMEDY_CASES', 100), seed: 5 })
    .entries()) {
    try {
      const world = new World(given.host);
      const { desired, blockers, followed } = await followAll(world, given.desired, READ);
      if (followed === 0 || blockers.length > 0) continue;
      await world.converges(desired, READ);
      mended++;
    } catch (error) {
      failures.push(`case ${number}: ${describeFailure(error)}`);
    }
  }
  assert.is(failures.join('\n'), '');
  assert.ok(mended > 0);
});

test.run();
