import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { lvm2 } from '../../src/lvm2/index.js';
import { planSteps } from '../../src/lvm2/plan/step-order.js';
import { parseDevices } from '../../src/lvm2/read/devices.js';
import { readFreeDisk } from '../../src/lvm2/read/free-disk.js';
import { readHost } from '../../src/lvm2/read/host.js';
import { COLUMNS, isRead, signaturesOf, HOST_QUERIES } from '../../src/lvm2/read/queries.js';
import { parseReport, type Disk, type Group } from '../../src/lvm2/read/report.js';

const TABLE = `/dev/sda 8:0 disk 1073741824 0 
/dev/sda1 8:1 part 536870912 0 /dev/sda
/dev/sda2 8:2 part 536870912 0 /dev/sda
/dev/sdb 8:16 disk 1073741824 0 
/dev/dm-0 253:0 mpath 1073741824 0 /dev/sdb
/dev/sdc 8:32 disk 1073741824 0 
/dev/dm-0 253:0 mpath 1073741824 0 /dev/sdc
/dev/sdd 8:48 disk 1073741824 1 
`;
const BY_PATH = '/dev/disk/by-path/pci-0000:00:10.0-scsi-0:0:2:0';
const LISTING = `8:20 ${BY_PATH}
fd:0 /dev/mapper/mpatha
fd:0 /dev/disk/by-id/dm-uuid-mpath-3600
8:30 /dev/disk/by-id/lvm-pv-uuid-abc
`;

function readingOf(report = '{"report": []}') {
  const files = '/proc/mounts:/dev/sda1 /my\\040data xfs rw 0 0\n/proc/swaps:/dev/sda2   partition 1 0 -2\n';
  const outputs = { lvm: report, find: LISTING, lsblk: TABLE, grep: files, wipefs: '' };
  const ask = async ([program]: readonly string[]) => ({ exit: 0, stdout: outputs[program], stderr: '' });
  return { live: true, pasted: undefined, ask, stream: undefined };
}

test('a multipath device and its paths are one disk, under a name that lasts', () => {
  const devices = parseDevices(TABLE, LISTING);
  for (const name of ['/dev/sdb', BY_PATH, '/dev/mapper/mpatha', '/dev/dm-0'])
    assert.is(devices.get(name).path, '/dev/disk/by-id/dm-uuid-mpath-3600');
  assert.is(devices.get('/dev/disk/by-id/lvm-pv-uuid-abc').path, '/dev/sdd');
});

test('a disk without a signature is still not free while something uses it', async () => {
  const reading = readingOf();
  const host = await readHost(reading);
  for (const [path, words] of Object.entries({
    '/dev/sda': 'carries /dev/sda1, /dev/sda2',
    '/dev/sda1': 'is mounted on /my data',
    '/dev/sda2': 'is in use as swap',
    '/dev/sdd': 'is read-only',
  }))
    assert.is((await readFreeDisk(reading, host, { path }))['message'], `${path} ${words}.`);
  assert.is((await readFreeDisk(reading, host, { path: '/dev/sdc' }))['lunMiB'], 1024);
});

test('a report that is cut off or misshapen is no report', async () => {
  for (const text of [
    '',
    '{"report": [',
    '{}',
    'null',
    '{"report": [{"vg": [{"vg_name": "a"}]}]}',
    '{"report": [{"pv": 1}]}',
  ]) {
    assert.type(
      parseReport(text, () => undefined),
      'string',
    );
    assert.is((await readHost(readingOf(text))).problem.code, 'output-inconsistent');
  }
});

test('a cached volume is no snapshot, and a notice about the filter is no doubt', async () => {
  const row = (part: string, values = {}) => ({
    ...Object.fromEntries(COLUMNS[part].split(',').map((column) => [column, column === 'vg_systemid' ? '' : '1'])),
    ...values,
  });
  const lv = ['', 'a', '[a_corig]', '[a_wcorig]'].map((origin) => row('lv', { origin }));
  const { ask, ...rest } = readingOf(JSON.stringify({ report: [{ vg: [row('vg')], pv: [row('pv')], lv }] }));
  const stderr = '  Please remove the lvm.conf global_filter, it is ignored with the devices file.\n';
  const { groups, doubts } = await readHost({ ...rest, ask: async (argv) => ({ ...(await ask(argv)), stderr }) });
  assert.equal([groups[0].volumes.map(({ snapshot }) => snapshot), doubts], [[false, true, false, false], []]);
});

test('only the exact reads are reads', () => {
  assert.ok([...Object.values(HOST_QUERIES), signaturesOf('/dev/sda')].every(isRead));
  for (const argv of [
    ['wipefs', '-a', '/dev/sda'],
    signaturesOf('-a'),
    [...HOST_QUERIES.names, '-delete'],
    ['lvm', 'vgremove'],
  ])
    assert.not.ok(isRead(argv), argv.join(' '));
});

/** Disks are drawn with a letter for each extent's volume; `names` spells some of them out. */
function groupOf(maps: readonly string[], names = {}, policy = 'normal'): Group {
  const disks = maps.map((map, index): Disk => {
    const segments = [...map.matchAll(/([a-z])\1*/g)].map(({ 0: run, 1: letter, index: start }) => ({
      start,
      count: run.length,
      volume: names[letter] ?? letter,
      offset: index * 100 + start,
    }));
    const room = {
      lunMiB: map.length + 1,
      labelMiB: 0,
      headMiB: 1,
      tailMiB: 0,
      holdsMetadata: true,
      extents: map.length,
    };
    const path = `D${index}`;
    return { uuid: path, path, names: [path], missing: false, claimed: true, allocatable: true, ...room, segments };
  });
  const volumes = [
    { name: 'a', hidden: false, parent: '', sizeMiB: 0, snapshot: false, policy, device: '', movesFrom: null },
  ];
  const limits = { extentMiB: 1, maxPhysicalVolumes: 0, maxLogicalVolumes: 0 };
  return { name: 'vg1', uuid: '', attributes: '', systemId: '', ...limits, disks, volumes };
}

function withoutFirst(group: Group) {
  const physicalVolumes = group.disks.slice(1).map(({ path }) => ({ path }));
  return planSteps(group, {
    desired: { name: 'vg1', state: 'present', allow: [], physicalVolumes },
    joining: [],
    homes: [],
  });
}

function movesOf(group: Group): string[] {
  const { steps, blockers } = withoutFirst(group);
  if (blockers.length > 0) return blockers.map(({ code }) => code);
  return steps.slice(0, -1).map(({ command }) => command.slice(3).join(' '));
}

test('a volume is split over gaps, unless it must be contiguous', () => {
  assert.equal(movesOf(groupOf(['aaa', '.b..'])), ['D0:0-0 D1:0-0', 'D0:1-2 D1:2-3']);
  assert.equal(movesOf(groupOf(['aaa', '.b..'], {}, 'contiguous')), ['allocation-rules']);
});

test('the copies of a mirror never meet on one disk', () => {
  const legs = { x: 'm_rimage_0', y: 'm_rimage_1', z: 'm_rmeta_1' };
  assert.equal(movesOf(groupOf(['xx', 'y....', 'bbb..'], legs)), ['D0:0-1 D2:3-4']);
  assert.equal(movesOf(groupOf(['xx', 'z....'], legs)), ['allocation-rules']);
});

test("a RAID leg's metadata stays with its data", () => {
  const legs = { w: 'm_rmeta_0', x: 'm_rimage_0' };
  assert.equal(movesOf(groupOf(['wxx', '.', 'b...'], legs)), ['D0:1-2 D2:1-2', '--alloc anywhere D0:0-0 D2:3-3']);
});

test("any volume may move between disks that share a mirror, which pvmove's own rules forbid", () => {
  const legs = { x: 'm_rimage_0', y: 'm_rimage_1' };
  assert.equal(movesOf(groupOf(['aax', 'y..', 'bbb.'], legs, 'cling')), [
    '--alloc anywhere D0:0-1 D1:1-2',
    'D0:2-2 D2:3-3',
  ]);
});

test("a mirror's log may share a disk with a copy", () => {
  const legs = { x: 'm_mimage_0', y: 'm_mimage_1', l: 'm_mlog' };
  assert.equal(movesOf(groupOf(['xxl', 'yy', '...'], legs)), ['D0:0-1 D2:0-1', '--alloc anywhere D0:2-2 D2:2-2']);
});

test('a write cache, and RAID with integrity checks, are known not to move', () => {
  for (const [volume, mark, codes] of [
    ['f_cvol', 'w_wcorig', ['volume-unmovable']],
    ['f_cvol', 'w_corig', []],
    ['w_rmeta_1', 'w_rimage_0_imeta', ['volume-unmovable']],
  ] as const) {
    const group = groupOf(['x.x', '..'], { x: volume });
    const volumes = [volume, mark].map((name) => ({ ...group.volumes[0], name, hidden: true }));
    assert.equal(
      withoutFirst({ ...group, volumes }).blockers.map(({ code }) => code),
      codes,
    );
  }
});

test('a disk is emptied exactly when there is room, and no move overwrites or loses an extent', () => {
  const map = fc.string({ unit: fc.constantFrom('.', '.', 'a', 'b', 'c'), minLength: 1, maxLength: 12 });
  const used = (text: string) => text.replaceAll('.', '').length;
  const property = fc.property(fc.array(map, { minLength: 2, maxLength: 4 }), (maps) => {
    const { steps, blockers } = withoutFirst(groupOf(maps));
    const others = maps.slice(1).join('');
    assert.is(blockers.length === 0, used(maps[0]) <= others.length - used(others));
    const cells = Object.fromEntries(maps.map((text, index) => [`D${index}`, text.split('')]));
    for (const { action } of steps) {
      for (let at = 0; action.kind === 'move' && at < action.count; at++) {
        assert.equal(
          [cells[action.disk][action.start + at], cells[action.target][action.targetStart + at]],
          [action.volume, '.'],
        );
        [cells[action.disk][action.start + at], cells[action.target][action.targetStart + at]] = ['.', action.volume];
      }
    }
    assert.is(used(cells.D0.join('')) === 0, blockers.length === 0);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a move's progress is pvmove's last line, and only that form of tail is a read", () => {
  const { read, totalMiB, ...gauge } = lvm2.steps.gauge({ kind: 'move', mib: 400 }, null, '/job');
  assert.equal([totalMiB, gauge.doneMiB('  /dev/sdb: Moved: 12.50%\n'), gauge.doneMiB('')], [400, 50, null]);
  assert.equal([lvm2.isRead(read), lvm2.isRead(['tail', '-f', '/job/stdout'])], [true, false]);
});

test.run();
