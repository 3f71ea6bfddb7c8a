import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { extentMapParser } from '../../../src/hpux/read/extent-map.js';
import { parseVgdisplay, type Display } from '../../../src/hpux/read/vgdisplay.js';
import { World } from '../../support/world.js';
import { codesOf, disk, hostSpec, inspectPaste, spoil } from './support.js';

const SEED = 20_100_301;

const shapes = fc.record({
  version: fc.constantFrom('1.0', '2.1', '2.2'),
  activation: fc.constantFrom('standalone', 'exclusive', 'read-only'),
  disks: fc.integer({ min: 1, max: 3 }),
  volumes: fc.array(fc.integer({ min: 1, max: 12 }), { maxLength: 2 }),
  last: fc.constantFrom({}, { unavailable: true }, { alternatePaths: ['/dev/dsk/c4t0d1'] }),
  pvg: fc.boolean(),
  stale: fc.boolean(),
});

/** Forms that a small sample may miss. */
const SHAPES = [
  { version: '1.0', activation: 'standalone', disks: 2, volumes: [3], last: { spare: true }, pvg: false, stale: false },
  { version: '2.2', activation: 'exclusive', disks: 3, volumes: [11], last: {}, pvg: true, stale: true },
  { version: '1.0', activation: 'read-only', disks: 2, volumes: [], last: { unavailable: true }, pvg: false },
  { version: '1.0', disks: 1, volumes: [], last: { alternatePaths: ['/dev/dsk/c4t0d1'] }, pvg: false, stale: false },
];

function worldOf({ version, activation, disks, volumes, last, pvg, stale }) {
  const numbers = [12, 11, 10].slice(-disks);
  const physicalVolumes = numbers.map((number) => ({
    path: disk(number),
    ...(pvg && { group: 'pvg0' }),
    ...(number === 10 && last),
  }));
  const logicalVolumes = volumes.map((count, at) => {
    const range = `${at * 20}-${at * 20 + count - 1}`;
    const mirror = stale && disks > 1 && { mirror: { [disk(numbers[1])]: range }, stale };
    return [`lvol${at + 1}`, { extents: { [disk(numbers[0])]: range }, ...mirror }];
  });
  const group = { version, ...(activation && { activation }), physicalVolumes };
  return new World(hostSpec({ ...group, logicalVolumes: Object.fromEntries(logicalVolumes) }));
}

const cuts = (text: string) => Array.from(text, (_, at) => text.slice(0, at));
const drops = (text: string) => text.split('\n').map((_, at, lines) => lines.toSpliced(at, 1).join('\n'));

/** `null`: the damage is reported. A group that is not found at all is "not shown", which is never "absent". */
function read(text: string): Display | null {
  const shown = parseVgdisplay(text, true).get('vg01');
  assert.is(shown?.refusal ?? null, null);
  return shown?.flaws.length === 0 ? shown.display : null;
}

/**
 * The damage that cannot be seen, because no count or total in the output covers what is lost:
 * 1. A PVG's members. A live host's come from /etc/lvmpvg, and a paste that loses a whole PVG is reported.
 * 2. The line of an alternate link, in text form.
 * 3. The record of an unavailable disk, as if it had been missing at activation. The group stays degraded, and its
 *    lists count as not whole.
 */
function isExcused(seen: Display, whole: Display, { lostLine }): boolean {
  const lostUnavailable = !seen.listed && seen.faults.length > 0;
  const facts = (display: Display) => ({
    ...display,
    diskGroups: null,
    ...(lostUnavailable && { listed: null, faults: null }),
    disks: display.disks
      .filter(({ available }) => available || !lostUnavailable)
      .map((each) => (lostLine.includes('Alternate Link') ? { ...each, alternatePaths: null } : each)),
  });
  return isDeepStrictEqual(facts(seen), facts(whole));
}

for (const flags of ['-v', '-vF']) {
  test(`vgdisplay ${flags}, cut anywhere or short of any line, is the same group or is reported`, () => {
    const property = fc.property(shapes, (shape) => {
      const text = worldOf(shape).run(`vgdisplay ${flags} vg01`);
      const whole = read(text) ?? assert.unreachable('the whole listing is not read');
      const lines = text.split('\n');
      const damaged = [...cuts(text).map((cut) => [cut, '']), ...drops(text).map((rest, at) => [rest, lines[at]])];
      for (const [rest, lostLine] of damaged) {
        const seen = read(rest);
        if (seen && !isExcused(seen, whole, { lostLine })) assert.unreachable(`misread:\n${rest}`);
      }
    });
    fc.assert(property, { seed: SEED, numRuns: 10, examples: SHAPES.map((shape) => [shape as never]) });
  });
}

test('a paste that does not show -v may lose its lists whole, and then says that it has none', () => {
  for (const flags of ['-v', '-vF']) {
    const text = new World(hostSpec()).run(`vgdisplay ${flags} vg01`);
    const whole = read(text);
    for (const cut of cuts(text)) {
      const { display, flaws } = parseVgdisplay(cut).get('vg01') ?? {};
      if (!display || flaws?.length || isDeepStrictEqual(display, whole)) continue;
      // Hosts before March 2008 end the block before the version.
      const { version, maxSizeMiB } = display;
      assert.equal(display, { ...whole, listed: false, disks: [], volumes: [], version, maxSizeMiB }, cut);
      assert.ok([null, whole?.version].includes(version) && [null, whole?.maxSizeMiB].includes(maxSizeMiB), cut);
    }
  }
});

test('a paste that loses a PVG or the name of a group is reported', async () => {
  const text = worldOf(SHAPES[1] as never).run('vgdisplay -v vg01');
  const withoutPvg = await inspectPaste(text.slice(0, text.indexOf('PVG Name')));
  assert.match(withoutPvg.problems[0].message, 'it lists 0 of 1 physical volume groups');
  const block = new World(hostSpec()).run('vgdisplay vg01');
  const nameless = await inspectPaste(block + block.replace(/^VG Name.*/m, ''));
  assert.equal([nameless.volumeGroups.length, codesOf(nameless.problems)], [1, ['output-inconsistent']]);
});

test('a live host whose listing is cut off is not planned', async () => {
  const world = spoil(new World(hostSpec()), /^vgdisplay/, ({ stdout }) => ({
    stdout: stdout.slice(0, stdout.lastIndexOf('PV Name')),
  }));
  const { status, steps, blockers } = await world.plan({ vg01: { physicalVolumes: [disk(10), disk(11)] } });
  assert.equal([status, steps, codesOf(blockers)], ['unreadable', [], ['output-inconsistent']]);
  assert.match(blockers[0].message, 'it lists 1 of 2 disks');
});

function readMap(text: string, exit = 0) {
  const parser = extentMapParser();
  for (const line of text.split('\n')) parser.line(line);
  return parser.end({ exit, stdout: '', stderr: '' });
}

const runsOf = (text: string) => {
  const map = readMap(text);
  return 'runs' in map ? map.runs : null;
};

test('an extent map, cut anywhere or short of any line, is the same map or is reported', () => {
  const owners = fc.array(fc.constantFrom('a', 'b', null), { minLength: 14, maxLength: 14 });
  const property = fc.property(owners, fc.constantFrom('1.0', '2.1'), (drawn, version) => {
    const layout = ['a', 'b', ...drawn];
    const volume = (name) => ({ extents: { [disk(10)]: layout.flatMap((is, at) => (is === name ? at : [])).join() } });
    const physicalVolumes = [{ path: disk(10), extents: layout.length }];
    const world = new World(hostSpec({ version, physicalVolumes, logicalVolumes: { a: volume('a'), b: volume('b') } }));
    const text = world.run(`pvdisplay -v ${disk(10)}`);
    const whole = runsOf(text) ?? [];
    const extents = whole.flatMap((run) =>
      Array.from({ length: run.count }, (_, at) => [run.start + at, run.volume, run.first + at * run.stride]),
    );
    const logical = (name, at) => layout.slice(0, at).filter((is) => is === name).length;
    assert.equal(
      extents,
      layout.flatMap((name, at) => (name ? [[at, name, logical(name, at)]] : [])),
    );
    for (const rest of [...cuts(text), ...drops(text)]) assert.equal(runsOf(rest) ?? whole, whole, rest);
    assert.equal(readMap(text, 137), { flaw: 'pvdisplay ended with exit 137' });
  });
  fc.assert(property, { seed: SEED, numRuns: 8 });
});

test('extents set aside for snapshots, and those of a volume without a device file, are in use', () => {
  const head = ['VG Name /dev/vg01', 'Total PE 4', 'Free PE 0', '--- Physical extents ---'];
  const aside = (at) => `0000000${at} pre-allocated /dev/vg01/snap NO_LXINDEX`;
  const rows = [aside(0), aside(1), '00000002 current /dev/vg01/snap 00000007', '00000003 stale ??? 00000000'];
  assert.equal(runsOf([...head, ...rows].join('\n')), [
    { start: 0, count: 2, volume: 'snap', first: -1, stride: 0 },
    { start: 2, count: 1, volume: 'snap', first: 7, stride: 1 },
    { start: 3, count: 1, volume: '???', first: 0, stride: 1 },
  ]);
});

test.run();
