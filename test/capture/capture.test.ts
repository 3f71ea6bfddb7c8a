import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { capture } from '../../src/api/capture.js';
import { inspect } from '../../src/api/inspect.js';
import { plan } from '../../src/api/plan.js';
import { refusal } from '../hosts/support.js';
import { D1, D2, DATA, disks, host, noGroup, on, V21, vg01 } from '../hpux/plan/scenarios-support.js';
import { commandsOf, declare, World } from '../support/world.js';
import { captureOf, onSnapshot, recordsOf, watch } from './support.js';

const planFrom = async (text: string, groups: object) => (await plan(onSnapshot(text, groups))).groups[0];
const codesOf = (found) => found.map(({ code }) => code);

test('a capture shows what the host shows, changes nothing, and takes a few round trips however many disks', async () => {
  const paths = Array.from({ length: 40 }, (_, index) => `/dev/disk/disk${index + 10}`);
  const more = { disks: Object.fromEntries(paths.map((path) => [path, { size: '1g' }])) };
  const world = new World(host([D1, ...paths], DATA, V21, more));
  const [before, live, batches] = [world.sim.toState(), await world.inspect(), watch(world)];
  const { text, report } = await captureOf(world);
  assert.equal((await inspect(onSnapshot(text, {}))).hosts[0], live);
  assert.is(world.sim.toState(), before);
  assert.ok(batches.length <= 7, `${batches.length} round trips`);
  assert.equal([report.volumeGroups, report.records, report.bytes], [['vg01'], recordsOf(text).length, text.length]);
});

test('a large extent map passes through in pieces, and plans the same', async () => {
  const big = { disks: { disk1: { size: '120g' } } };
  const world = new World(host([D1, D2], { data: on(D1, '0-9,110000-110009') }, { ...V21, extentSize: '1m' }, big));
  const { text, pieces } = await captureOf(world);
  assert.ok(text.length > 5e6 && pieces.every((piece) => piece.length < 5e5));
  assert.equal(commandsOf(await planFrom(text, disks(D2))), commandsOf(await world.plan(disks(D2))));
});

test('an absent group plans as a creation, unless it has left files behind', async () => {
  const world = new World(noGroup());
  const planned = async () => planFrom((await captureOf(world)).text, disks(D1));
  assert.match(commandsOf(await planned()).at(-1), /^vgcreate /);
  world.sim.writeFile('/dev/vg01/lvol1', '');
  assert.equal(codesOf((await planned()).blockers), ['group-unlisted']);
});

test('a group that a killed vgversion took away is not taken for absent', async () => {
  const world = new World(host([D1], DATA, { activation: 'inactive' }));
  world.sim.addFault({ command: 'vgversion', effect: 'interrupt', stage: 4 });
  world.sim.exec(['vgversion', '-V', '2.1', 'vg01']);
  const { text, report } = await captureOf(world);
  assert.equal(codesOf(report.warnings), ['migration-interrupted']);
  assert.equal(codesOf((await planFrom(text, disks(D1))).blockers), ['migration-interrupted']);
});

test('an inactive group and an unfinished run are warned of, and not planned', async () => {
  const inactive = await captureOf(new World(host([D1], DATA, { activation: 'inactive' })));
  assert.equal(codesOf(inactive.report.warnings), ['group-inactive']);
  assert.equal(codesOf((await planFrom(inactive.text, vg01({ version: '2.1' }))).blockers), ['group-inactive']);

  const world = new World(host([D1], DATA));
  const stop = new AbortController();
  await world.apply(disks(D1, D2), {
    signal: stop.signal,
    onEvent: ({ type }) => type === 'step-done' && stop.abort(),
  });
  const { text, report } = await captureOf(world);
  assert.equal(codesOf(report.warnings), ['unfinished-run']);
  assert.equal(codesOf((await planFrom(text, disks(D1, D2))).blockers), ['unfinished-run']);
});

test('a record that was taken out of a capture is missed', async () => {
  const { text } = await captureOf(new World(host([D1], { data: on(D1, '0-9', { mount: '/data' }) })));
  for (const command of ['cat /etc/dfs/sharetab', 'lvlnboot -v', `pvdisplay -F -d ${D1}`, 'ls -l /dev/vg01']) {
    const record = recordsOf(text).find((each) => each.startsWith(`@${command}$`));
    const planned = await planFrom(text.replace(record, ''), vg01({ version: '2.1' }));
    assert.equal(codesOf(planned.blockers), ['capture-incomplete'], command);
  }
});

test('only one live host that can be read is captured', async () => {
  const write = () => {};
  const [one] = declare().hosts;
  await refusal(() => capture({ hosts: [one, { ...one, name: 'db02' }] }, { write }), 'one-host-needed');
  await refusal(() => capture(onSnapshot('', {}), { write }), 'snapshot-not-live');
  for (const [denied, code] of [
    ['strings /etc/lvmtab', 'host-unreadable'],
    ['ls -l /dev', 'read-failed'],
  ]) {
    const world = new World(host([D1]));
    const deny = (request) => (request.argv?.join(' ') === denied ? { op: 'run', argv: ['denied'] } : request);
    world.wrap = (real) => ({ ...real, send: (requests) => real.send(requests.map(deny)) });
    await refusal(() => captureOf(world), code);
  }
});

test.run();
