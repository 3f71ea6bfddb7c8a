import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { World } from '../../support/world.js';
import { codesOf, disk, hostSpec, spoil } from './support.js';

const FAILURES = {
  refuses: () => ({ exit: 1, stdout: '', stderr: 'Permission denied\n' }),
  'is not there': () => ({ exit: 127, stdout: '', stderr: 'sh: not found.\n' }),
  'is killed': () => ({ exit: 137, stdout: '', stderr: '' }),
};

const ADD = { physicalVolumes: [disk(10), disk(11), disk(12)] };
const VOUCHED = { physicalVolumes: [disk(10), disk(11), { path: disk(12), initialized: true }] };
const OTHER_NAME = { physicalVolumes: [disk(10), { path: '/dev/dsk/c4t0d2', initialized: true }] };
const MIGRATE = { version: '2.1' };
const MOVE = { physicalVolumes: [disk(11)] };

/** A host that boots from LVM, so that lvlnboot has something to show. */
function newWorld(declared?: object) {
  const spec = hostSpec();
  const logicalVolumes = { lvol3: { use: 'root', mount: '/', extents: { [disk(1)]: '0-9' } } };
  const vg00 = { physicalVolumes: [{ path: disk(1), bootable: true }], logicalVolumes };
  const world = new World({
    disks: { ...spec.disks, disk1: { size: '1g' } },
    volumeGroups: { ...spec.volumeGroups, vg00 },
  });
  if (declared === VOUCHED) world.run('pvcreate /dev/rdisk/disk12');
  return world;
}

for (const [command, declarations] of [
  ['ioscan -m dsf', [ADD, VOUCHED, OTHER_NAME]],
  ['ioscan -funNC disk', [ADD, VOUCHED]],
  ['mount', [ADD, MIGRATE]],
  ['ls -d /etc', [ADD, MIGRATE]],
  ['swapinfo -d', [ADD, VOUCHED, MIGRATE]],
  ['fuser -u', [ADD, VOUCHED, MIGRATE]],
  ['fuser -cu', [MIGRATE]],
  ['lvlnboot -v', [MIGRATE, MOVE]],
  ['ls -l /dev/vg01', [MIGRATE]],
  ['cat /etc/dfs/sharetab', [MIGRATE]],
] as const) {
  test(`a failing ${command} stops the steps that depend on it, and is named`, async () => {
    for (const declared of declarations) {
      assert.equal((await newWorld(declared).plan({ vg01: declared })).blockers, []);
      for (const [how, failure] of Object.entries(FAILURES)) {
        const world = spoil(newWorld(declared), new RegExp(`^${command}`), failure);
        const { steps, blockers } = await world.plan({ vg01: declared });
        const named = blockers.some(({ message }) => message.includes(command) && /ended with exit/.test(message));
        assert.equal([steps, named], [[], true], `it ${how}: ${JSON.stringify([declared, blockers])}`);
      }
    }
  });
}

test('an empty answer with exit 0 is a failure too', async () => {
  for (const command of [/^ioscan -m/, /^ioscan -f/, /^swapinfo/, /^(mount|cat \/etc\/mnttab)$/]) {
    const { blockers } = await spoil(newWorld(), command, () => ({ stdout: '' })).plan({ vg01: ADD });
    assert.match(blockers[0].message, 'gave no whole answer');
  }
});

test('a step that depends on none of them is still planned', async () => {
  const world = spoil(newWorld(), /^(ioscan|swapinfo|fuser|lvlnboot)/, FAILURES.refuses);
  assert.is((await world.plan({ vg01: { physicalVolumes: [disk(10)] } })).status, 'changes');
  const { volumeGroups, problems } = await world.inspect();
  assert.equal([volumeGroups.map(({ health }) => health), codesOf(problems)], [['ok', 'ok'], ['read-failed']]);
});

test("without ioscan, a member's other name is not even shown as a change", async () => {
  const { status, changes } = await spoil(newWorld(), /^ioscan/, FAILURES.refuses).plan({ vg01: OTHER_NAME });
  assert.equal([status, changes], ['unreadable', []]);
});

test('a disk that ioscan leaves out is not free', async () => {
  const world = spoil(newWorld(), /^ioscan/, ({ stdout }) => ({ stdout: stdout.replace(/.*disk12.*/g, '') }));
  assert.match((await world.plan({ vg01: ADD })).blockers[0].message, 'in use under another name');
});

test('a file system that mount leaves out is found in /etc/mnttab', async () => {
  const world = spoil(newWorld(), /^mount$/, ({ stdout }) => ({ stdout: stdout.replace(/^\/data.*/m, '') }));
  assert.equal((await world.plan({ vg01: MIGRATE })).outage, { mounts: ['/data'] });
});

test('a fuser that finds nobody may end with exit 1', async () => {
  const world = new World(hostSpec({}, { dialect: { idleFuserExit: 1 } }));
  assert.equal((await world.plan({ vg01: { ...MIGRATE, ...ADD } })).blockers, []);
});

test('a read that fails only after the plan stops the run before its step', async () => {
  for (const [command, declared] of [
    [/^fuser/, MIGRATE],
    [/^ioscan/, ADD],
  ] as const) {
    const world = newWorld();
    let begun = false;
    spoil(world, command, () => (begun ? FAILURES.refuses() : {}));
    const onEvent = ({ type }) => void (begun ||= type === 'run-started');
    const { result, groups } = await world.apply({ vg01: declared }, { onEvent });
    assert.equal([result, codesOf(groups[0].problems), world.changes()], ['failed', ['read-failed'], []]);
  }
});

test('a disk of the root group stays when it cannot be read whether it boots', async () => {
  const root = { logicalVolumes: { root: { use: 'root', extents: { [disk(10)]: '0-19' } } } };
  const desired = { vg01: { physicalVolumes: [disk(10)] } };
  assert.is((await new World(hostSpec(root)).plan(desired)).status, 'changes');
  const world = spoil(new World(hostSpec(root)), /^pvdisplay -F -d/, () => ({ exit: 1, stdout: '' }));
  assert.equal(codesOf((await world.plan(desired)).blockers), ['system-group']);
});

test.run();
