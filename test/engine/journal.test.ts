import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Journal, newRunId } from '../../src/engine/journal.js';
import { formatRecord, outline } from '../../src/engine/journal-format.js';
import { groupWithRunningStep, journaledGroups, latestRuns, openRuns } from '../../src/engine/open-runs.js';
import { BEGIN, codeOf, END, failureOf, intent, journalOf, result, scripted } from './support.js';

const PATH = '/state/vg01.journal';
const TORN = '\n{"n":9,"at":"t","ty';
const load = (text, more = {}) => Journal.load(scripted({ files: { [PATH]: text }, ...more }).connection, 'vg01');
const withJournals = (journals, more = {}) =>
  scripted({
    files: Object.fromEntries(Object.entries(journals).map(([group, text]) => [`/state/${group}.journal`, text])),
    ...more,
  });

test('what is written is read back, and the journal that it replaces is kept', async () => {
  const { connection, files } = scripted({ files: { [PATH]: 'damaged' } });
  const journal = await Journal.begin(connection, { ...BEGIN, run: newRunId() });
  await journal.append(intent());
  await journal.append(result());
  await journal.end('rolled-back');
  const read = await Journal.load(connection, 'vg01');
  assert.equal([read.next, read.ending.outcome, read.attempts], [4, 'rolled-back', journal.attempts]);
  assert.is(files[`/state/runs/${journal.beginning.run}-vg01/previous-journal`], 'damaged');
});

test('a first journal keeps no earlier one, and may be over as it begins', async () => {
  const { connection, files } = scripted();
  assert.is(await Journal.load(connection, 'vg01'), null);
  await Journal.begin(connection, BEGIN, 'abandoned');
  assert.equal([Object.keys(files), (await load(files[PATH])).ending.outcome], [[PATH], 'abandoned']);
});

test('a record that the host did not take is not counted', async () => {
  const journal = await load(journalOf(BEGIN), { answers: { append: { exit: 1 } } });
  assert.equal([await codeOf(journal.append(intent())), journal.next], ['state-not-writable', 1]);
});

test('a journal that cannot be read is neither absent nor replaced', async () => {
  const { connection, sent } = scripted({ answers: { read: { exit: 2 }, 'last-lines': { exit: 2 } } });
  assert.is(await codeOf(Journal.load(connection, 'vg01')), 'state-not-readable');
  assert.is(await codeOf(openRuns(connection)), 'state-not-readable');
  assert.equal([await codeOf(Journal.begin(connection, BEGIN)), sent('write')], ['state-not-readable', []]);
});

test('only the last record says that a run is over or that a command is pending', async () => {
  const reopen = (checkpoint) => ({ type: 'reopen', checkpoint });
  const journal = await load(journalOf(BEGIN, END, reopen('first'), END, reopen('second'), intent()));
  assert.equal([journal.ending, journal.pending.n, journal.run.latest], [null, 5, 'second']);
  const settled = await load(journalOf(BEGIN, intent(), result()));
  assert.equal([settled.ending, settled.pending, settled.run.reopenedAt], [null, null, null]);
});

test('an attempt is a command that started, and success takes exit 0 and its effect', async () => {
  const ends = [{}, { exit: 1 }, { confirmed: false }, { exit: 1, confirmed: false }, { started: false }];
  const journal = await load(journalOf(BEGIN, result(), ...ends.flatMap((end) => [intent(), result(end)]), intent()));
  assert.equal(
    journal.attempts.map(({ n, confirmed, workedAnyway }) => [n, confirmed, workedAnyway]),
    [
      [2, true, false],
      [4, false, true],
      [6, false, false],
      [8, false, false],
    ],
  );
});

test('a batch is pending until all its records are there, unless an older vgform has gone on from it', async () => {
  const records = [
    { ...intent(), batch: [intent()] },
    ...[result(), intent(), result()].map((entry) => ({ ...entry, of: 1 })),
  ];
  const stands = async (...entries) => {
    const { next, pending } = await load(journalOf(BEGIN, ...entries));
    return [next, pending?.n];
  };
  for (const count of [1, 2, 3]) assert.equal(await stands(...records.slice(0, count)), [2, 1]);
  assert.equal(
    [await stands(...records), await stands(records[0], result())],
    [
      [5, undefined],
      [3, undefined],
    ],
  );
});

test('torn lines and lines that hold no record are passed over, and a repeat counts once', async () => {
  const again = formatRecord({ n: 1, at: 't', ...intent() });
  assert.is((await load(`${journalOf(BEGIN, intent())}${TORN}\n7\nnull${again}${TORN}`)).next, 2);
});

for (const [why, text] of [
  ['record 1 is not a journal record', journalOf(BEGIN, { type: 'result' })],
  ['record 1 is missing', journalOf(BEGIN, { ...END, n: 2 })],
  ['its first record is missing', journalOf(intent())],
  ['its first record is missing', ''],
  ['written by a newer vgform', journalOf({ ...BEGIN, format: 99 })],
]) {
  test(`a journal is refused: ${why}`, async () => assert.match((await failureOf(load(text))).message, why));
}

test('a step is known only if this build would run the same command for it', async () => {
  const check = async (describe) =>
    (await load(journalOf(BEGIN, intent(), result()), { manager: { steps: { describe } } })).requireKnownSteps();
  await check(() => ({ command: ['a'] }));
  assert.is(await codeOf(check(() => ({ command: ['a', '-f'] }))), 'format-too-new');
  assert.is(await codeOf(check(() => assert.unreachable('no such kind'))), 'format-too-new');
});

test('the outline of a damaged journal holds only what is sure', () => {
  assert.equal(outline(journalOf(BEGIN, intent()) + TORN), { run: 'r1', pending: 1 });
  assert.equal(outline(journalOf(BEGIN, intent(), result())), { run: 'r1', pending: null });
  assert.equal(outline(journalOf({ ...BEGIN, run: 7 }, { ...intent(), n: '1' })), { run: null, pending: null });
  assert.equal(outline(journalOf({ ...END, run: 'r1' })), { run: null, pending: null });
  assert.equal(outline(TORN), { run: null, pending: null });
});

test('a run is open unless its last whole line ends it', async () => {
  const over = journalOf(BEGIN, END);
  const host = withJournals({
    over,
    tornAfter: over + TORN,
    open: journalOf(BEGIN),
    torn: journalOf(BEGIN) + TORN,
    empty: '',
  });
  assert.equal(await openRuns(host.connection), ['open', 'torn', 'empty']);
  assert.not.ok(host.sent('read').some(({ path }) => path === '/state/over.journal'));
  assert.equal(await openRuns(host.connection, { exit: 255, stdout: '', stderr: '', state: 'unknown' }), []);
});

test('the groups in question are the declared ones that have a journal, or all', async () => {
  const journals = { vg01: journalOf(BEGIN), vg02: '' };
  assert.equal(await journaledGroups(withJournals(journals).connection), ['vg01', 'vg02']);
  const { connection } = withJournals(journals, { groups: ['vg02', 'vg03'] });
  assert.equal(await journaledGroups(connection), ['vg02']);
  assert.equal(await latestRuns(connection), [{ group: 'vg01', run: 'r1' }]);
});

test('a step is running only if the job of a pending command says so', async () => {
  const pending = journalOf(BEGIN, intent());
  const journals = { nameless: journalOf(intent()), idle: journalOf(BEGIN), ended: pending, busy: pending };
  const poll = ({ job }) => ({ state: job === '/state/runs/r1-ended/step-1' ? 'ended' : 'running' });
  assert.is(await groupWithRunningStep(withJournals(journals, { answers: { poll } }).connection), 'busy');
});

test.run();
