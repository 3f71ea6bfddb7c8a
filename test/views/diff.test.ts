import { test } from 'uvu';
import * as assert from 'uvu/assert';
import type { DesiredGroup } from '../../src/model/desired.js';
import type { GroupPlan } from '../../src/model/plan.js';
import { diffLines } from '../../src/views/text/diff.js';
import { coloured, disk, groupPlan, migration, plain, volumeGroup } from './values.js';

const diff = (more: Partial<GroupPlan>) => diffLines(groupPlan(more), plain.colors);
const marked = (more: Partial<GroupPlan>) => diff(more).filter((line) => /^[+-]/.test(line));
const desired = (more: Partial<DesiredGroup>): DesiredGroup => ({ name: 'vg01', state: 'present', allow: [], ...more });

test('another name of the same disk is no difference', () => {
  assert.equal(diff(migration), [
    '  vg01:',
    '-   version: 1.0',
    '+   version: 2.1',
    '    physicalVolumes:',
    '      - /dev/disk/disk10',
    '+     - /dev/disk/disk11',
  ]);
});

test('removed lines are red and added lines green', () => {
  const lines = diffLines(migration, coloured.colors);
  assert.is(lines[1], '\x1b[31m-   version: 1.0\x1b[39m');
  assert.is(lines[2], '\x1b[32m+   version: 2.1\x1b[39m');
});

test('a change under another name of a disk lands on that disk', () => {
  const changes = [{ kind: 'modify-disk', path: '/dev/dsk/c4t0d10', field: 'group', from: 'a', to: null }] as const;
  assert.equal(diff({ changes }).slice(-3), [
    '      - path: /dev/disk/disk10',
    '-       group: a',
    '+       group: null',
  ]);
});

test('a declared value that the host does not show is not passed off as current', () => {
  const lines = diff({
    before: volumeGroup({ maxLogicalVolumes: null }),
    desired: desired({ extentSizeMiB: 16, maxLogicalVolumes: 9 }),
    changes: [{ kind: 'modify-group', field: 'cluster', from: null, to: true }],
  });
  assert.equal(lines, ['  vg01:', '    version: 1.0', '    extentSize: 16m', '+   cluster: true']);
});

test('long runs of unchanged disks are folded, and the count adds up', () => {
  const before = volumeGroup({ physicalVolumes: Array.from({ length: 30 }, (_, index) => disk(index)) });
  assert.equal(diff({ before, changes: [{ kind: 'remove-disk', path: '/dev/disk/disk27' }] }).slice(3), [
    '      - /dev/disk/disk0',
    '      # 25 more disks, unchanged',
    '      - /dev/disk/disk26',
    '-     - /dev/disk/disk27',
    '      - /dev/disk/disk28',
    '      - /dev/disk/disk29',
  ]);
});

test('a new group is all additions, with the fields of its disks', () => {
  const physicalVolumes = [{ path: '/dev/disk/disk1', size: 2048, alternatePaths: ['/dev/dsk/c1t0d0'], spare: false }];
  const wanted = desired({ version: '2.2', maxSizeMiB: 1024 ** 2, unshareUnitKiB: 512, physicalVolumes });
  assert.equal(diff({ before: null, desired: wanted, changes: [{ kind: 'create-group' }] }), [
    '+ vg01:',
    '+   version: 2.2',
    '+   maxSize: 1t',
    '+   unshareUnit: 512k',
    '+   physicalVolumes:',
    '+     - path: /dev/disk/disk1',
    '+       size: 2g',
    '+       alternatePaths: [/dev/dsk/c1t0d0]',
    '+       spare: false',
  ]);
});

test('a removed group is all removals, with its disks', () => {
  const gone = { desired: desired({ state: 'absent' }), changes: [{ kind: 'remove-group' }] } as const;
  assert.equal(marked(gone), diff(gone));
  assert.is(diff(gone).at(-1), '-     - /dev/disk/disk10');
});

test('a change to a disk that the listing lacks is still shown', () => {
  const changes = [{ kind: 'remove-disk', path: '/dev/disk/disk99' }] as const;
  assert.equal(marked({ before: volumeGroup({ listed: false, physicalVolumes: [] }), changes }), [
    '-     - /dev/disk/disk99',
  ]);
});

test.run();
