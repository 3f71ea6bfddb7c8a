import { existsSync, readFileSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { plan } from '../../../src/api/plan.js';
import { optional } from '../../support/needs.js';
import { commandsOf, declare, World } from '../../support/world.js';
import { add, D1, D2, D3, DATA, disks, host, migrate, on, V21, VG, vg01 } from './scenarios-support.js';
import { codesOf } from './support.js';

const ROOT_CAPTURE = new URL('../../../../shared/hpux/captures/vgdisplay-vF-v1.0-root.txt', import.meta.url);

async function planAgainst(pasted: string, desired) {
  const send = async (requests) => requests.map(() => ({ exit: -1, stdout: '', stderr: '', state: 'unknown' }));
  const wiring = { connect: () => ({ live: false, pasted, send, close: async () => {} }) };
  return (await plan(declare(desired), { ...wiring, review: true })).groups[0];
}

const pasteOf = (given, flags = '-v') =>
  `# vgdisplay ${flags} vg01\n${new World(given).run(`vgdisplay ${flags} vg01`)}# `;

for (const flags of ['-v', '-v -F']) {
  test(`a replacement is planned from vgdisplay ${flags}, with every step unchecked`, async () => {
    const planned = await planAgainst(pasteOf(host([D1, D2], DATA), flags), disks(D2, D3));
    assert.equal(commandsOf(planned), [...add(D3), `pvmove ${D1} ${D3}`, `vgreduce ${VG} ${D1}`]);
    assert.equal([...new Set(planned.steps.map(({ check }) => check))], ['unchecked']);
    assert.equal(codesOf(planned.warnings), ['from-snapshot']);
  });
}

test('a paste of the declared state is in sync', async () => {
  const planned = await planAgainst(pasteOf(host([D1], DATA, V21)), vg01({ ...V21, physicalVolumes: [D1] }));
  assert.equal([planned.status, planned.warnings], ['in-sync', []]);
});

test('a migration says which extents it could not see', async () => {
  const planned = await planAgainst(pasteOf(host([D1], DATA)), vg01({ version: '2.1' }));
  assert.equal(commandsOf(planned), migrate('2.1'));
  assert.match(planned.warnings.find(({ code }) => code === 'moves-unknown')!.message, /Extents 253-254 of \S+disk1/);
});

test('larger limits say that the room for them is not known', async () => {
  const planned = await planAgainst(pasteOf(host([D1], DATA)), vg01({ maxPhysicalVolumes: 255 }));
  assert.equal(commandsOf(planned), [`vgmodify -a -p 255 ${VG}`]);
  assert.equal(codesOf(planned.warnings), ['vgra-room-unknown', 'from-snapshot']);
});

test('what a paste does show is enough to block', async () => {
  const pasted = pasteOf(host([D1, D2, D3], { ...DATA, b: on(D2, '0-199'), c: on(D3, '0-199') }));
  const cases = [
    [disks(D2), 'no-room-for-data'],
    [disks(D2, D3), 'facts-missing'],
    [disks({ path: D1, size: 'fill' }, D2, D3), 'facts-missing'],
    [vg01({ maxPhysicalVolumes: 2 }), 'limit-below-use'],
    [vg01({ maxExtentsPerVolume: 150 }), 'limit-below-use'],
    [{ vg02: { version: '2.1' } }, 'not-in-snapshot'],
  ] as const;
  for (const [desired, code] of cases)
    assert.equal(codesOf((await planAgainst(pasted, desired)).blockers), [code], JSON.stringify(desired));
});

optional(
  test,
  existsSync(ROOT_CAPTURE),
  'the published captures are not there',
)('a published root group is not migrated', async () => {
  const { blockers } = await planAgainst(readFileSync(ROOT_CAPTURE, 'utf8'), { vg00: { version: '2.1' } });
  assert.equal(codesOf(blockers), ['system-group']);
  assert.match(blockers[0].message, /vg00 is the root group/);
});

test.run();
