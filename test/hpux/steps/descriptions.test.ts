// What a reviewer reads of a step, and what follows if it fails.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { hpux } from '../../../src/hpux/index.js';
import { describe } from '../../../src/hpux/steps/describe.js';
import { commandLine } from '../../../src/model/shell.js';
import {
  CREATE,
  D3,
  DATA,
  INIT,
  limits,
  maxSize,
  MIGRATE,
  mounting,
  move,
  ofGroup,
  R3,
  REMOVE,
  stepOf,
} from './support.js';

function partsOf(action) {
  const { command, undo, needs, condition, verify } = stepOf(action);
  const { onFailure = 'roll-back' } = hpux.steps.handling(ofGroup(action));
  return {
    command: commandLine(command),
    undo,
    needs,
    condition,
    expect: verify.expect,
    onFailure,
    sets: describe(ofGroup(action)).sets,
  };
}

const flag = (kind: string, on: boolean) => ({ kind, disk: D3, on, offline: false });
const SECOND = { version: '2.1', extentMiB: 16, maxSizeMiB: 1024, unshareKiB: null };
const SHRINK = { kind: 'shrink', disk: D3, sizeMiB: 1024 };
const REGROUP = { kind: 'set-disk-groups', from: {}, to: {}, text: '' };
const MORE = { maxPhysicalVolumes: 20 };

const ROWS = [
  [INIT, { condition: null, onFailure: 'roll-back' }],
  [{ ...INIT, optional: true }, { onFailure: 'ignore' }],
  [{ ...REMOVE, badBlocks: true }, { undo: null }],
  [CREATE, { expect: /Max PV 16/, sets: CREATE.settings.limits }],
  [
    { ...CREATE, settings: SECOND },
    { expect: /VG Max Size 1g/, sets: { maxSizeMiB: 1024 }, command: `vgcreate -V 2.1 -s 16 -S 1g /dev/vg01 ${D3}` },
  ],
  [{ kind: 'make-node', directory: true, number: 1 }, { expect: /vg01/ }],
  [{ kind: 'make-node', directory: false, number: 1 }, { expect: /group/ }],
  [MIGRATE, { undo: null, needs: ['one-way'] }],
  [
    { ...MIGRATE, from: '2.0' },
    { undo: /^vgversion -V 2.0 /, needs: [] },
  ],
  [move({ form: 'disk' }), { command: `pvmove /dev/disk/disk2 ${D3}` }],
  [{ kind: 'grow', disk: D3, reach: 9 }, { condition: null }],
  [SHRINK, { condition: null }],
  [{ ...SHRINK, extents: 9 }, { condition: /more than 9 extents/ }],
  [{ kind: 'set-cluster', on: true }, { undo: 'vgchange -c n /dev/vg01' }],
  [flag('set-allocatable', true), { undo: `pvchange -x n ${D3}`, expect: /Allocatable yes/ }],
  [flag('set-allocatable', false), { undo: `pvchange -x y ${D3}`, expect: /Allocatable no/ }],
  [flag('set-spare', true), { undo: `pvchange -z n ${D3}`, expect: /^It shows/ }],
  [flag('set-spare', false), { undo: `pvchange -z y ${D3}`, expect: /not/ }],
  [flag('set-bootable', true), { undo: `vgmodify -B n -a /dev/vg01 ${R3}`, needs: [] }],
  [flag('set-bootable', false), { undo: null, needs: ['one-way'] }],
  [limits({}, { renumber: true }), { undo: 'nothing' }],
  [limits(MORE), { undo: 'vgmodify -a -p 16 /dev/vg01' }],
  [limits(MORE, { offline: true }), { undo: /^vgmodify -p 16 .*LUN growth/ }],
  [maxSize(4096), { undo: 'vgmodify -a -S 1t /dev/vg01', condition: null }],
  [maxSize(4096, null), { undo: /size that the migration gave/, condition: /unless the migration/ }],
  [REGROUP, { condition: null, onFailure: 'roll-back' }],
  [{ ...REGROUP, ifLost: true }, { onFailure: 'hold' }],
  [mounting(DATA), { onFailure: 'hold' }],
  [{ kind: 'set-mode', value: '600', files: ['/dev/vg01/data'] }, { onFailure: 'hold' }],
];

for (const [action, expected] of ROWS) {
  test(`${partsOf(action).command}: ${Object.keys(expected).join(', ')}`, () => {
    const parts = partsOf(action);
    for (const [part, value] of Object.entries(expected))
      (value instanceof RegExp ? assert.match : assert.equal)(parts[part], value);
  });
}

test.run();
