// Each guard, with the one thing that it is there for. The other person acts at the last moment that vgform can see.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { VgformError } from '../../../src/model/errors.js';
import { commandLine } from '../../../src/model/shell.js';
import { World } from '../../support/world.js';
import { ADD_DISK, codesOf, D1, D2, D3, hostWith, killAt, outcomeOf } from './fixtures.js';

const [R2, R3] = [D2, D3].map((path) => path.replace('/disk/', '/rdisk/'));
const [L1, L2] = ['/dev/dsk/c4t0d1', '/dev/dsk/c6t0d1'];
const TO_2_1 = 'vg01: { version: 2.1 }';
const LIMIT = 'vg01: { maxPhysicalVolumes: 20 }';
const DROP_D2 = `vg01: { physicalVolumes: [${D1}] }`;
const CREATE = `vg02: { version: 1.0, physicalVolumes: [${D3}] }`;
const OUT_OF_SERVICE = ['umount /data', 'umount /logs', 'vgchange -a n vg01'];
const TAKE_D3 = `vgcreate -s 16 vg09 ${D3}`;

const withPaths = (host: string) =>
  host.replace('disk1: { size: 4g', 'disk1: { size: 4g, legacyPaths: [c4t0d1, c6t0d1]');
const second = hostWith({ version: '2.0' });
const empty = hostWith().replace(/    logicalVolumes:[^]*(?=faults)/, '');
const grown = hostWith().replace(`[${D1}, ${D2}]`, `[${D1}, { path: ${D2}, extents: 100 }]`);
const old = `update: 2008-03${hostWith()}`;

interface Guard {
  readonly host?: string;
  /** Commands that come before vgform's. */
  readonly first?: readonly string[];
  readonly desired: string;
  /** The start of the command that is about to run. */
  readonly step: string;
  readonly they: readonly (string | ((world: World) => unknown))[];
  /** What the refusal says. Without it, the step is left out or runs in another form. */
  readonly says?: string;
  /** The commands that follow theirs, where there is no refusal. */
  readonly next?: readonly string[];
  /** The job's own check cannot see it; the command refuses by itself, or the gap is listed. */
  readonly unwatched?: true;
}

const open = (path: string) => (world: World) => world.sim.setBusy(path, true);
const loseDisk = (world: World) => world.sim.resizeDisk('disk2', 1024);

const GUARDS: Record<string, Guard> = {
  'a disk that has been labelled is not initialised': {
    desired: ADD_DISK,
    step: 'pvcreate',
    they: [`pvcreate ${R3}`],
    says: 'label',
  },
  'a disk that has been opened is not initialised': {
    desired: ADD_DISK,
    step: 'pvcreate',
    they: [open(D3)],
    says: 'is open',
  },
  'a disk that has been taken is not added': {
    desired: ADD_DISK,
    step: 'vgextend',
    they: [TAKE_D3],
    says: 'vg09',
  },
  'a disk that has been added is not added again': {
    desired: ADD_DISK,
    step: 'vgextend',
    they: [`vgextend vg01 ${D3}`],
    next: [],
  },
  'no group is made of a disk that has been taken': {
    desired: CREATE,
    step: 'vgcreate',
    they: [TAKE_D3],
    says: 'vg09',
  },
  'a group that has been made is not made again': {
    desired: CREATE,
    step: 'vgcreate',
    they: ['pvcreate /dev/rdisk/disk4', 'vgcreate vg02 /dev/disk/disk4'],
    says: 'the group is active',
  },
  'a disk that has been given data is not removed': {
    desired: DROP_D2,
    step: 'vgreduce',
    they: [`lvextend -l 110 /dev/vg01/data ${D2}`],
    says: 'holds data',
  },
  'a disk that has been given a path is not removed': {
    host: withPaths(empty),
    desired: `vg01: { physicalVolumes: [${D2}] }`,
    step: 'vgreduce',
    they: [`vgextend vg01 ${L1}`],
    says: 'added the path',
  },
  "a disk's last path is not removed": {
    host: withPaths(hostWith()),
    first: [`vgextend vg01 ${L1}`],
    desired: `vg01: { physicalVolumes: [{ path: ${D1}, alternatePaths: [] }, ${D2}] }`,
    step: 'vgreduce',
    they: [`vgreduce vg01 ${D1}`],
    says: 'only path',
  },
  'a path to a disk that has left is not added, which would take the disk in anew': {
    host: withPaths(empty),
    desired: `vg01: { physicalVolumes: [{ path: ${D1}, alternatePaths: [${L2}] }, ${D2}] }`,
    step: 'vgextend',
    they: [`vgreduce vg01 ${D1}`],
    says: 'not another name',
  },
  'a group that has been given a volume is not removed': {
    host: empty,
    desired: 'vg01: { state: absent }',
    step: 'vgremove',
    they: ['lvcreate -l 1 vg01'],
    says: 'logical volumes',
  },
  'a limit that has been changed is not set': {
    desired: LIMIT,
    step: 'vgmodify',
    they: ['vgmodify -a -p 30 vg01'],
    says: 'changed the limits',
  },
  'a limit is set although another has been changed': {
    desired: LIMIT,
    step: 'vgmodify',
    they: ['vgmodify -a -l 9 vg01'],
    next: ['vgmodify -a -p 20 /dev/vg01'],
  },
  'a maximum size that has been changed is not set': {
    host: second,
    desired: 'vg01: { maxSize: 2t }',
    step: 'vgmodify',
    they: ['vgmodify -a -S 4t vg01'],
    says: 'changed the maximum size',
  },
  'a disk that has been grown is not grown again': {
    host: grown,
    desired: `vg01: { physicalVolumes: [${D1}, { path: ${D2}, size: fill }] }`,
    step: 'vgmodify',
    they: [`vgmodify -a -E vg01 ${R2}`],
    next: [],
  },
  'a disk that has left is not resized': {
    host: empty,
    desired: `vg01: { physicalVolumes: [${D1}, { path: ${D2}, size: 2g }] }`,
    step: 'vgmodify',
    they: [`vgreduce vg01 ${D2}`],
    says: 'not in the group',
  },
  'a group that has lost a disk is not changed': {
    desired: LIMIT,
    step: 'vgmodify',
    they: [loseDisk],
    says: 'degraded',
  },
  'a group that has been deactivated is not changed': {
    desired: LIMIT,
    step: 'vgmodify',
    they: OUT_OF_SERVICE,
    says: 'the group is inactive',
  },
  'a move does not land on extents that have been taken': {
    desired: DROP_D2,
    step: 'pvmove',
    they: ['lvcreate -n late vg01', `lvextend -l 150 /dev/vg01/late ${D1}`],
    says: 'no room',
  },
  'extents that have been moved are not moved again': {
    desired: DROP_D2,
    step: 'pvmove',
    they: [`pvmove ${D2} ${D1}`],
    next: [`vgreduce /dev/vg01 ${D2}`],
  },
  'nothing is unmounted once a file is open': {
    desired: TO_2_1,
    step: 'umount',
    they: [open('/dev/vg01/logs')],
    says: '4721',
    unwatched: true,
  },
  'nothing is unmounted once another volume is mounted': {
    first: ['umount /logs'],
    desired: TO_2_1,
    step: 'umount',
    they: ['mount /dev/vg01/logs /x'],
    says: 'on /x',
  },
  'a directory is not unmounted once its volume is mounted elsewhere': {
    desired: TO_2_1,
    step: 'umount /data',
    says: 'on /x',
    they: ['umount /logs', 'mount /dev/vg01/logs /x', 'mount server:/export /logs'],
  },
  'a file system that has been unmounted stays so': {
    desired: TO_2_1,
    step: 'umount /data',
    they: ['umount /logs'],
    next: ['umount /data', 'vgchange -a n', 'vgversion', 'vgchange -a y', 'mount .* /data'],
  },
  'a group is not deactivated once something is mounted again': {
    desired: TO_2_1,
    step: 'vgchange -a n',
    they: ['mount /dev/vg01/logs /logs'],
    says: 'on /logs',
  },
  'a group that has been migrated is not deactivated for a migration': {
    host: second,
    desired: TO_2_1,
    step: 'vgchange -a n',
    says: 'migrated the group to 2.2',
    they: ['vgchange -a n vg01', 'vgversion -V 2.2 vg01', 'vgchange -a y vg01'],
  },
  'a group that has been activated is deactivated again before its migration': {
    desired: TO_2_1,
    step: 'vgversion',
    they: ['vgchange -a y vg01'],
    next: ['vgchange -a n', 'vgversion', 'vgchange -a y', 'mount .* /data', 'mount .* /logs'],
  },
  'a group that has been put into service is not migrated': {
    desired: TO_2_1,
    step: 'vgversion',
    says: 'mounted file systems',
    they: ['vgchange -a y vg01', 'mount /dev/vg01/logs /logs'],
  },
  'a group that has been put into service is not changed offline': {
    host: old,
    desired: LIMIT,
    step: 'vgmodify',
    says: 'mounted file systems',
    they: ['vgchange -a y vg01', 'mount /dev/vg01/logs /logs'],
  },
  'a group that has been activated is not activated again': {
    desired: TO_2_1,
    step: 'vgchange -a y',
    they: ['vgchange -a y vg01'],
    next: ['mount .* /data', 'mount .* /logs'],
  },
  'a volume that has been mounted is not mounted again': {
    desired: TO_2_1,
    step: 'mount',
    they: ['mount /dev/vg01/data /data'],
    next: ['mount .* /logs'],
  },
  'a volume that has been mounted elsewhere is reported': {
    desired: TO_2_1,
    step: 'mount',
    they: ['mount /dev/vg01/data /x'],
    says: 'on /x',
  },
  'nothing is mounted over what has been mounted there': {
    desired: TO_2_1,
    step: 'mount',
    they: ['mount server:/export /data'],
    says: 'server:/export',
  },
  'a volume that has been removed is not mounted': {
    desired: TO_2_1,
    step: 'mount',
    they: ['lvremove -f /dev/vg01/data'],
    next: ['mount .* /logs'],
  },
  'a new device file that has been given away is not given back': {
    first: ['chown oracle:dba /dev/vg01/rdata', 'chmod 660 /dev/vg01/rdata'],
    desired: TO_2_1,
    step: 'chown',
    they: ['chown sybase:dba /dev/vg01/rdata'],
    next: ['mount .* /data', 'mount .* /logs'],
  },
};

const lost = () => new VgformError({ code: 'connection-lost', message: 'Lost.', remedy: 'Try again.' });

/** Each calls `act` at its own last moment before `step`, and answers the options for the run. */
const MOMENTS: Record<string, (world: World, step: string, act: () => void) => object> = {
  'as the step is announced': (_, step, act) => ({
    onEvent: ({ type, command }) => type === 'step-started' && commandLine(command).startsWith(step) && act(),
  }),
  'after the last reading': (world, step, act) => beforeStart(world, step, act),
  'while the connection is down': (world, step, act) =>
    beforeStart(world, step, () => {
      act();
      throw lost();
    }),
};

function beforeStart(world: World, step: string, act: () => void) {
  let due = true;
  const send = (host) => async (requests, fence) => {
    if (due && requests.some(({ op, command }) => op === 'start' && commandLine(command.argv).startsWith(step))) {
      due = false;
      act();
    }
    return host.send(requests, fence);
  };
  world.wrap = (host) => ({ ...host, send: send(host) });
  return {};
}

/** Answers the report, and the commands that vgform ran after the other person's. */
async function disturb(world: World, { step, they }: Pick<Guard, 'step' | 'they'>, moment: string, run) {
  let mark;
  const act = () => {
    if (mark !== undefined) return;
    for (const each of they) {
      if (typeof each === 'string') world.run(each);
      else each(world);
    }
    mark = world.changes().length;
  };
  const report = await run(MOMENTS[moment](world, step, act));
  assert.type(mark, 'number', 'the step was never reached');
  return { report, after: world.changes().slice(mark) };
}

for (const [name, guard] of Object.entries(GUARDS)) {
  for (const moment of Object.keys(MOMENTS)) {
    if (guard.unwatched && moment === 'after the last reading') continue;
    test(`${name}, ${moment}`, async () => {
      const world = new World(guard.host ?? hostWith());
      for (const line of guard.first ?? []) world.run(line);
      const { report, after } = await disturb(world, guard, moment, (more) => world.apply(guard.desired, more));
      const [{ problems }] = report.groups;
      if (guard.next) {
        assert.equal([problems, outcomeOf(report)], [[], 'applied']);
        assert.match(after.join('\n'), new RegExp(`^${guard.next.join('.*\\n')}.*$`));
        assert.is(after.length, guard.next.length);
      } else {
        assert.match(problems[0]?.message ?? 'no refusal', guard.says);
        assert.not.ok(codesOf(report).includes('step-failed'), 'the command was left to refuse');
      }
      if (!guard.they.includes(loseDisk)) assert.equal(world.sim.lostData(), []);
    });
  }
}

const killedIn = async (command: string, desired: string, host = hostWith) => {
  const world = new World(host({ faults: `{ command: ${command}, effect: interrupt }` }));
  await killAt(world, command, desired);
  return world;
};
const finished = async (desired: string) => {
  const world = new World(hostWith());
  await world.apply(desired);
  return world;
};
const RESTORE = '/etc/lvmconf/vg';
const EXTEND = `lvextend -l 110 /dev/vg01/data ${D1}`;
const MOVE = [`pvmove ${D1}:0-9 ${D2}`, `pvmove ${D2}:0-9 ${D1}`];

/** The way to each step that writes a saved configuration, and work of others that it would destroy. */
const RESTORES = {
  'vgmodify -R': [() => killedIn('vgmodify', LIMIT), 'vgmodify -R', [[EXTEND], MOVE, ['vgmodify -a -l 9 vg01']]],
  "vgversion's restore script": [
    () => finished(TO_2_1),
    RESTORE,
    [
      ['vgchange -a n vg01', 'vgchange -a y vg01', EXTEND],
      ['vgchange -a n vg01', 'vgchange -a y vg01', ...MOVE, 'vgchange -a n vg01'],
    ],
  ],
} as const;

for (const [name, [prepare, step, works]] of Object.entries(RESTORES)) {
  for (const they of works) {
    for (const moment of Object.keys(MOMENTS)) {
      test(`${name} does not run after ${they.join(', ')}, ${moment}`, async () => {
        const world = await prepare();
        const run = (more) => world.rollback({ restoreVersion: true, ...more });
        const { after } = await disturb(world, { step, they }, moment, run);
        assert.equal([after.filter((line) => line.startsWith(step)), world.sim.lostData()], [[], []]);
        const [{ logicalVolumes }] = (await world.inspect()).volumeGroups;
        assert.equal(
          logicalVolumes.map(({ mount }) => mount),
          ['/data', '/logs'],
        );
      });
    }
  }
}

for (const moment of Object.keys(MOMENTS)) {
  test(`a label is not removed from a disk that has been taken, ${moment}`, async () => {
    const world = await finished(ADD_DISK);
    const { report, after } = await disturb(world, { step: 'pvremove', they: [TAKE_D3] }, moment, world.rollback);
    assert.equal([outcomeOf(report), after], ['rolled-back', []]);
  });

  test(`a label is removed once the disk has been closed again, having been opened ${moment}`, async () => {
    const world = await finished(ADD_DISK);
    const { report, after } = await disturb(world, { step: 'pvremove', they: [open(D3)] }, moment, world.rollback);
    assert.equal([codesOf(report), after], [['disk-in-use'], []]);
    world.sim.setBusy(D3, false);
    assert.equal([outcomeOf(await world.rollback()), world.changes().at(-1)], ['rolled-back', `pvremove ${R3}`]);
  });

  test(`another group's lines in /etc/lvmpvg are kept, written ${moment}`, async () => {
    const world = new World(hostWith());
    const they = [`pvcreate ${R3}`, `vgcreate -g theirs vg09 ${D3}`];
    const desired = `vg01: { physicalVolumes: [{ path: ${D1}, group: ours }, ${D2}] }`;
    await disturb(world, { step: 'tee', they }, moment, (more) => world.apply(desired, more));
    assert.equal(
      world.sim
        .readFile('/etc/lvmpvg')
        .match(/theirs|ours/g)
        .sort(),
      ['ours', 'theirs'],
    );
  });

  test(`an interrupted vgmodify -S is not run again over a size that has been set ${moment}`, async () => {
    const world = await killedIn('vgmodify', 'vg01: { maxSize: 8t }', (faults) =>
      hostWith({ ...faults, version: '2.1' }),
    );
    const they = ['vgmodify -a -S 4t vg01'];
    const { report, after } = await disturb(world, { step: 'vgmodify', they }, moment, world.rollback);
    assert.equal([codesOf(report), after, world.sim.lostData()], [['undo-no-longer-fits'], [], []]);
  });
}

test('a step is given up if the host has changed again each time that it was about to start', async () => {
  const world = new World(hostWith());
  let extents = 100;
  const send = (host) => (requests, fence) => {
    if (requests.some(({ op }) => op === 'start')) world.run(`lvextend -l ${++extents} /dev/vg01/data`);
    return host.send(requests, fence);
  };
  world.wrap = (host) => ({ ...host, send: send(host) });
  const report = await world.apply(LIMIT);
  assert.equal([outcomeOf(report), codesOf(report), extents], ['rolled-back', ['step-no-longer-fits'], 109]);
});

test('an interrupted vgmodify -S that data now keeps from finishing is reported, and finishes once that is moved', async () => {
  const host = (faults) => hostWith({ ...faults, version: '2.1', extent: '8m' });
  const world = await killedIn('vgmodify', 'vg01: { maxSize: 32t }', host);
  const [{ physicalVolumes }] = (await world.inspect()).volumeGroups;
  world.run(`lvextend -l ${physicalVolumes[1].totalExtents} /dev/vg01/logs ${D2}`);
  const [{ outcome, problems }] = (await world.resume()).groups;
  assert.equal([outcome, problems.map(({ code }) => code)], ['unfinished', ['recovery-unsafe']]);
  world.run(`pvmove ${/\/dev\/disk\/disk2:\d+-\d+/.exec(problems[0].remedy)[0]} ${D1}`);
  assert.equal([outcomeOf(await world.resume()), world.sim.lostData()], ['applied', []]);
});

test.run();
