import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { noteRun, possiblyLatest, readRunOrder } from '../../src/engine/run-order.js';
import { BEGIN, journalOf, scripted } from './support.js';

const ORDER = '/state/run-order';
const ENTRY = { group: 'vg01', run: 'r1', rank: 4, time: '2026-01-01T00:00:00Z', boot: 'b1' };
const LATER = { stdout: '2026-01-01T00:01:00Z b1\n' };
const UNKNOWN = { run: 'r1', rank: Number.MAX_SAFE_INTEGER, span: [-Infinity, Infinity], rebootedSince: true };
const stored = (runs, format = 1) => JSON.stringify({ format, runs });

async function began(text, clock = LATER) {
  const { connection } = scripted({ files: { [ORDER]: text }, answers: { clock } });
  return (await readRunOrder(connection))({ beginning: BEGIN });
}

test('a new run comes after the listed ones, and after those that an older vgform began', async () => {
  const replaced = { ...ENTRY, group: 'vg02', rank: 2 };
  const files = {
    [ORDER]: stored([ENTRY, replaced]),
    '/state/vg01.journal': journalOf(BEGIN),
    '/state/vg02.journal': journalOf({ ...BEGIN, run: 'older' }),
  };
  await noteRun(scripted({ files, answers: { clock: LATER } }).connection, 'vg03', 'r3');
  const noted = { group: 'vg03', run: 'r3', rank: 6, time: '2026-01-01T00:01:00Z', boot: 'b1' };
  assert.is(files[ORDER], `${stored([ENTRY, { group: 'vg02', run: 'older', rank: 5 }, noted])}\n`);
});

test('a file that is damaged, newer or about other runs says nothing of a run', async () => {
  const damaged = [null, { ...ENTRY, group: 1 }, { ...ENTRY, run: 1 }, { ...ENTRY, rank: '1' }];
  const others = stored([
    { ...ENTRY, group: 'vg02' },
    { ...ENTRY, run: 'r0' },
  ]);
  for (const text of ['{', stored([ENTRY], 2), others, ...damaged.map((entry) => stored([ENTRY, entry]))])
    assert.equal(await began(text), UNKNOWN, text);
});

test("a run's span is its age by the host's clock, give or take one tick", async () => {
  for (const [time, tick] of [
    ['00:01:00Z', 1000],
    ['00:01:00.000Z', 1],
    ['00:00:00Z', 1000],
  ]) {
    const age = time === '00:00:00Z' ? 0 : 60_000;
    const before = performance.now();
    const { rank, span } = await began(stored([ENTRY]), { stdout: `2026-01-01T${time} b1\n` });
    const after = performance.now();
    assert.is(rank, 4);
    for (const moment of [span[0] + tick + age, span[1] - tick + age])
      assert.ok(moment >= before - 1e-6 && moment <= after + 1e-6);
  }
});

test('a clock that fails or has gone back gives no span', async () => {
  for (const clock of [{ ...LATER, exit: 1 }, { stdout: '' }, { stdout: '2025-12-31T23:59:59Z b1\n' }])
    assert.equal((await began(stored([ENTRY]), clock)).span, UNKNOWN.span);
});

test('a host counts as rebooted unless it shows the same boot', async () => {
  const rebooted = async (then, now) =>
    (await began(stored([{ ...ENTRY, boot: then }]), { stdout: `${ENTRY.time} ${now}\n` })).rebootedSince;
  assert.equal([await rebooted('b1', 'b1'), await rebooted('b1', 'b2'), await rebooted('', '')], [false, true, true]);
});

test('on one host rank decides, and between hosts only spans that do not meet', () => {
  const run = (name, rank, ...span) => ({ run: name, rank, span });
  assert.equal(possiblyLatest([[run('a', 2, 0, 1), run('b', 1, 5, 6)]]), ['a']);
  assert.equal(possiblyLatest([[run('a', 1, 0, 1)], [run('b', 1, 2, 3)], [run('b', 1, 2, 3)]]), ['b']);
  assert.equal(possiblyLatest([[run('a', 1, 0, 2)], [run('b', 1, 2, 3)]]), ['a', 'b']);
});

test.run();
