import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Commands } from '../../src/engine/commands.js';
import { Journal } from '../../src/engine/journal.js';
import { StepRunner } from '../../src/engine/runner.js';
import { BEGIN, codeOf, END, error, failureOf, intent, inTurn, journalOf, result, scripted } from './support.js';

const step = (kind: string, review = null) => ({ action: { kind }, command: [kind], review });
const REFUSAL = { code: 'no', message: 'No.', remedy: 'None.' };
const BUSY = { ...REFUSAL, code: 'volume-busy' };
const ended = (exit: number) => ({ state: 'ended', exit });
const RUNNING = { state: 'running' };
const NOTHING_SAVED = { data: 0, commands: [] };

/** A runner with a made-up volume manager. `log` has the runner's events, and the commands that the host ran or started. */
async function runnerWith({ rules = {}, manager = {}, answers = {}, entries = [], signal, fenced } = {}) {
  const steps = {
    precheck: (_, planned) => [planned],
    prepare: () => NOTHING_SAVED,
    watch: () => null,
    postcheck: () => null,
    ...rules,
  };
  const log = [];
  const logged = (op, nameOf) => (request) => {
    log.push(`${op} ${nameOf(request)}`);
    return answers[op]?.(request);
  };
  const host = scripted({
    manager: { steps, ...manager },
    answers: {
      ...answers,
      run: logged('run', ({ argv }) => argv[0]),
      start: logged('start', ({ command }) => command.argv[0]),
    },
    files: { '/state/vg01.journal': journalOf(BEGIN, ...entries) },
  });
  const events = [];
  const emit = (event) => {
    events.push(event);
    if (event.type !== 'run-started') log.push(`${event.type.replace('step-', '')} ${event.command[0]}`);
  };
  const journal = await Journal.load(host.connection, 'vg01');
  if (fenced) host.connection.fence = { path: '/state/lock', owner: 'me' };
  const context = { ...host, signal, emit };
  const commands = new Commands(context, journal, () => ({}));
  const begin = (planned) => new StepRunner(context, journal, commands, () => ({}), planned, 'forward');
  const results = () =>
    host.requests
      .flatMap(({ op, text, record }) => (op === 'append' ? text : (record?.text ?? '')).split('\n').filter(Boolean))
      .map((line) => JSON.parse(line))
      .filter(({ type }) => type === 'result')
      .map(({ started, exit, confirmed }) => [started, exit, confirmed]);
  return { ...host, commands, begin, journal, events, results, log: () => log.join(', ') };
}

async function running(steps, options = {}) {
  const made = await runnerWith(options);
  const runner = made.begin(steps.map((each) => (typeof each === 'string' ? step(each) : each)));
  const halt = await runner.run();
  const left = runner.remaining.map(({ action }) => action.kind);
  return { ...made, left, outcome: halt && [halt.why, ...halt.problems.map(({ code }) => code)].join(' ') };
}

test('steps run in order, each told of those that follow', async () => {
  const seen = new Set();
  const precheck = ({ ahead }, planned) =>
    seen.add(`${planned.action.kind}>${ahead.map(({ kind }) => kind).join()}`) && [planned];
  const { outcome, log, left, events, results } = await running(['a', 'b'], { rules: { precheck } });
  assert.equal([outcome, left, [...seen]], [null, [], ['a>b', 'b>']]);
  assert.is(log(), 'started a, start a, done a, started b, start b, done b');
  assert.equal(
    events.map(({ number }) => number),
    [undefined, 1, 1, 2, 2],
  );
  assert.equal(results(), [
    [true, 0, true],
    [true, 0, true],
  ]);
});

test('the lock outlasts the runner from an intent until its result', async () => {
  const lost = await runnerWith({ answers: { poll: inTurn(error('lock-lost')) } });
  assert.equal([await codeOf(lost.begin([step('a')]).run()), lost.lock.stepMayRun], ['lock-lost', true]);
  assert.is((await running(['a'])).lock.stepMayRun, false);
});

for (const [name, poll, shows, code, record] of [
  ['refuses', ended(1), 'nothing', 'step-failed', [true, 1, false]],
  ['complains and works', ended(1), null, 'step-failed', [true, 1, true]],
  ['has no effect', ended(0), 'nothing', 'step-had-no-effect', [true, 0, false]],
  ['is killed', ended(137), null, 'step-failed', [true, 137, false]],
  ['vanishes', { state: 'lost' }, null, 'step-interrupted', [true, null, false]],
  ['never begins', { state: 'unstarted' }, null, 'step-interrupted', [false, null, false]],
] as const) {
  test(`a command that ${name} fails the run, and the journal says how`, async () => {
    const { outcome, results, left, log } = await running(['a', 'b'], {
      answers: { poll },
      rules: { postcheck: () => shows },
    });
    assert.equal(
      [outcome, results(), left, log()],
      [`failed ${code}`, [record], ['a', 'b'], 'started a, start a, failed a'],
    );
  });
}

test('a step may come to nothing, to others, or to a refusal', async () => {
  const turnsInto = { a: [], b: [step('b1'), step('b2')], c: [step('c1')], d: REFUSAL };
  const precheck = (_, planned) => turnsInto[planned.action.kind] ?? [planned];
  const { outcome, sent, events } = await running(['a', 'b', 'c', 'd', 'e'], { rules: { precheck } });
  assert.equal([outcome, sent('start').map(({ command }) => command.argv[0])], ['refused no', ['b1', 'b2', 'c1']]);
  assert.equal(
    events.filter(({ type }) => type === 'step-skipped').map(({ number }) => number),
    [1],
  );
});

test('a step that comes to itself and another runs both', async () => {
  const both = inTurn([step('a'), step('b')], null);
  const { sent } = await running(['a'], { rules: { precheck: (_, planned) => both() ?? [planned] } });
  assert.is(sent('start').length, 2);
});

test('a refusal at the last check is journalled, and nothing starts', async () => {
  const { outcome, results, sent } = await running(['a'], { rules: { precheck: inTurn([step('a')], REFUSAL) } });
  assert.equal([outcome, results(), sent('start')], ['refused no', [[false, null, false]], []]);
});

test('a step that the last check replaces does not start', async () => {
  const { outcome, sent } = await running(['a'], { rules: { precheck: inTurn([step('a')], [step('b')]) } });
  assert.equal([outcome, sent('start').map(({ command }) => command.argv)], [null, [['b']]]);
});

test('evidence or a watch that has changed since the intent is noted anew before the command', async () => {
  const changing = [
    { prepare: inTurn(NOTHING_SAVED, { data: 1, commands: [] }) },
    { watch: inTurn(null, { reads: [] }) },
  ];
  for (const rules of changing) {
    const { outcome, results, log } = await running(['a'], { rules });
    assert.equal(
      [outcome, results(), log()],
      [
        null,
        [
          [false, null, false],
          [true, 0, true],
        ],
        'started a, start a, done a',
      ],
    );
  }
});

test('a withheld command is tried again, but not for ever', async () => {
  const once = await running(['a'], { answers: { poll: inTurn({ state: 'withheld' }, ended(0)) } });
  assert.equal(
    [once.outcome, once.results()],
    [
      null,
      [
        [false, null, false],
        [true, 0, true],
      ],
    ],
  );
  const always = await running(['a'], { answers: { poll: { state: 'withheld' } } });
  assert.equal([always.outcome, always.sent('start').length], ['failed step-no-longer-fits', 9]);
});

test('each check after a review, a wait or a command has a reading of its own', async () => {
  const readings = [];
  const noting = (reading, answer) => readings.push(reading) && answer;
  const rules = {
    precheck: ({ reading }, planned) => noting(reading, [planned]),
    postcheck: (reading) => noting(reading, null),
    earlyReview: () => ({ review: ['early'], commands: [] }),
  };
  const { commands, begin } = await runnerWith({ rules, manager: { protect: () => null } });
  readings.push(commands.reading);
  await begin([step('a')]).run();
  assert.equal([readings.length, new Set(readings).size], [5, 5]);
});

test('reviews run before the step, the early one once, and either can veto it', async () => {
  const rules = { earlyReview: () => ({ review: ['early'], commands: [['copy']] }) };
  const reviews = async (vetoes, poll = ended(0)) => {
    const run = ({ argv }) => ({ exit: Number(argv[0] === vetoes) });
    const { outcome, log } = await running([step('a', ['own'])], { rules, answers: { run, poll } });
    return [
      outcome,
      log()
        .match(/(?<=run |start )\w+/g)
        .join(' '),
    ];
  };
  assert.equal(await reviews('copy'), ['failed checkpoint-failed', 'copy']);
  assert.equal(await reviews('early'), ['failed review-refused', 'copy early']);
  assert.equal(await reviews('own'), ['failed review-refused', 'copy early own']);
  assert.equal(await reviews('', inTurn({ state: 'withheld' }, ended(0))), [null, 'copy early own a own a']);
  assert.is((await running(['a'], { rules: { ...rules, precheck: () => REFUSAL } })).log(), 'failed a');
});

test('a review is announced', async () => {
  assert.match((await running([step('a', ['own'])])).log(), /^reviewing own, run own, started a/);
});

test('a reading that fails at the last check fails the step, and a bug is not taken for that', async () => {
  const { outcome, results } = await running(['a'], {
    rules: { prepare: inTurn(NOTHING_SAVED, error('checkpoint-failed')) },
  });
  assert.equal([outcome, results()], ['failed checkpoint-failed', [[false, null, false]]]);
  assert.instance(await failureOf(running(['a'], { rules: { prepare: inTurn(new TypeError('bug')) } })), TypeError);
});

test('a signal stops the run before the next intent', async () => {
  const before = await running([step('a', ['own'])], { signal: AbortSignal.abort() });
  assert.equal([before.outcome, before.log()], ['stopped interrupted', '']);
  const control = new AbortController();
  const prepare = () => (control.abort(), NOTHING_SAVED);
  const during = await running(['a'], { signal: control.signal, rules: { prepare } });
  assert.equal([during.outcome, during.sent('append'), during.left], ['stopped interrupted', [], ['a']]);
});

test('after a step that holds, only its like run, and a signal loses none of their problems', async () => {
  const rules = { handling: ({ kind }) => (kind === 'c' ? {} : { onFailure: 'hold' }) };
  const { outcome, left } = await running(['a', 'b', 'c', 'd'], {
    rules,
    answers: { poll: inTurn(ended(1), ended(0)) },
  });
  assert.equal([outcome, left], ['held step-failed', ['a', 'c', 'd']]);
  const control = new AbortController();
  const poll = () => (control.abort(), ended(1));
  const stopped = await running(['a', 'b'], { rules, signal: control.signal, answers: { poll } });
  assert.is(stopped.outcome, 'stopped step-failed interrupted');
});

test('a step that may fail is passed over, unless it was itself cut short', async () => {
  const ignoring = (options, rules = {}) =>
    running(['a', 'b'], { ...options, rules: { handling: () => ({ onFailure: 'ignore' }), ...rules } });
  assert.is((await ignoring({ answers: { poll: ended(1) } })).outcome, null);
  assert.is((await ignoring({ answers: { poll: ended(137) } })).outcome, 'failed step-failed');
  for (const entries of [[], [intent(), result({ exit: 137 })]])
    assert.is((await ignoring({ entries }, { precheck: () => REFUSAL })).outcome, null);
});

test('a step is announced again when a later run has it in the same place', async () => {
  for (const rules of [{}, { precheck: inTurn([step('a')], REFUSAL, [step('a')]) }]) {
    const { begin, events } = await running(['a'], { rules });
    await begin([step('a')]).run();
    assert.is(events.filter(({ type }) => type === 'step-started').length, 2);
  }
});

for (const [name, polls, told, record] of [
  ['has succeeded', [ended(0)], '', [true, 0, true]],
  ['failed some time ago', [ended(1)], '', [true, 1, false]],
  ['succeeds now', [RUNNING, ended(0)], 'started a, running a, done a', [true, 0, true]],
  ['complains now', [RUNNING, ended(1)], 'started a, running a, failed a', [true, 1, true]],
  ['is withheld now', [RUNNING, { state: 'withheld' }], 'started a, running a, skipped a', [false, null, false]],
] as const) {
  test(`an earlier runner's command that ${name} is put on record`, async () => {
    const { commands, log, results, sent } = await runnerWith({
      entries: [intent()],
      answers: { poll: inTurn(...polls) },
    });
    await commands.settle();
    await commands.settle();
    assert.equal([log(), results(), sent('append')[0].text.includes('"late"')], [told, [record], told === '']);
  });
}

test('a backup that is due is made before the step, and is stale until one succeeds', async () => {
  const run = inTurn({ exit: 1 }, { exit: 0 });
  const { commands, log } = await running(['a'], {
    manager: { backUp: inTurn(['save'], null, ['save']) },
    answers: { run },
  });
  assert.match(log(), /^run save, started a/);
  await commands.backUp();
  assert.is(commands.staleBackup.code, 'backup-stale');
  await commands.backUp();
  assert.is(commands.staleBackup, null);
});

test('a backup that cannot be decided is stale, and stops the run only if the host is out of touch', async () => {
  const failing = async (thrown) => (await runnerWith({ manager: { backUp: inTurn(thrown) } })).commands;
  const unread = await failing(error('state-not-readable'));
  await unread.backUp();
  const lost = await failing(error('lock-lost'));
  assert.is(await codeOf(lost.backUp()), 'lock-lost');
  assert.equal([unread.staleBackup.code, lost.staleBackup.code], ['backup-stale', 'backup-stale']);
  assert.instance(await failureOf((await failing(new TypeError('bug'))).backUp()), TypeError);
});

const inOutage = (kind: string) => ({ ...step(kind), outage: true });
const [FRESH, KEPT] = [
  ['look', 'fresh'],
  ['look', 'kept'],
];

/** Two steps of an outage, whose checks ask both reads. */
function outage({ rules = {}, ...more } = {}) {
  const precheck = async ({ reading }, planned) =>
    (await Promise.all([reading.ask(FRESH), reading.ask(KEPT)])) && [planned];
  const outageReads = () => ({ fresh: [FRESH], kept: [KEPT] });
  const answers = { run: ({ argv }) => ({ stdout: `${argv[1]}\n` }), ...more.answers };
  const options = {
    ...more,
    answers,
    rules: { precheck, outageReads, watch: () => ({ reads: [FRESH, KEPT] }), ...rules },
  };
  return running([inOutage('a'), inOutage('b')], options);
}

test("inside an outage, a step's job compares what its one reading has shown, and takes the last result along", async () => {
  const { outcome, requests, sent, results } = await outage();
  const afterFirst = requests.slice(requests.findIndex(({ op }) => op === 'start') + 2);
  assert.equal(
    [outcome, afterFirst.map(({ op }) => op), results().length],
    [null, ['run', 'start', 'poll', 'append'], 2],
  );
  assert.equal([sent('start')[1].onlyIf.output, sent('start')[1].waitMs], ['fresh\n0\nkept\n0\n', 30_000]);
});

for (const [why, options] of [
  ['its job watches another read', { rules: { watch: () => ({ reads: [FRESH, ['look', 'more']] }) } }],
  ['a copy has been saved since', { rules: { prepare: () => ({ data: 0, commands: [['copy']] }) } }],
  [
    'the step before it has ended otherwise than with exit 0',
    { rules: { handling: () => ({ exits: { 4: 'done' } }) }, answers: { poll: ended(4) } },
  ],
  ['no reads are foreseen', { rules: { outageReads: () => null } }],
] as const) {
  test(`a step of an outage is checked again on a new reading if ${why}`, async () => {
    const { outcome, sent } = await outage(options);
    assert.equal([outcome, 'checksum' in sent('start')[1].onlyIf], [null, true]);
  });
}

test('a reading with answers that were kept neither refuses a step nor adds one', async () => {
  for (const doubt of [REFUSAL, [inOutage('c'), inOutage('b')]]) {
    const answers = inTurn(null, null, doubt, null);
    const { outcome, log } = await outage({ rules: { precheck: (_, planned) => answers() ?? [planned] } });
    assert.equal([outcome, log().match(/(?<=start )\w/g)], [null, ['a', 'b']]);
  }
});

test('the step after a doubt, or after a lost connection, has a whole new reading', async () => {
  const answers = inTurn(null, null, REFUSAL, null);
  const doubted = await outage({ rules: { precheck: (_, planned) => answers() ?? [planned] } });
  const poll = inTurn(RUNNING, error('connection-lost'), ended(0));
  const reconnected = await outage({ answers: { poll }, fenced: true });
  for (const { sent } of [doubted, reconnected]) assert.ok('checksum' in sent('start')[1].onlyIf);
});

test('a result that was to go with the next intent is written when the runner pauses or waits', async () => {
  const rules = { outageReads: () => ({ fresh: [], kept: [] }) };
  const paused = await runnerWith({ rules });
  await paused.begin([inOutage('a'), inOutage('b')]).run(1);
  assert.is(paused.results().length, 1);
  const precheck = (_, planned) => (planned.action.kind === 'b' && waiting.results().length === 0 ? BUSY : [planned]);
  const waiting = await runnerWith({ rules: { ...rules, precheck, handling: () => ({ afterStop: true }) } });
  assert.is(await waiting.begin([inOutage('a'), inOutage('b')]).run(), null);
});

test('only a busy volume is waited for, only after a stop, and only until the timeout', async () => {
  const slept = async (refusal, afterStop) => {
    const { outcome, pauses } = await running(['a'], {
      rules: { precheck: () => refusal, handling: () => ({ afterStop }) },
    });
    return [outcome, Math.round(pauses.reduce((total, ms) => total + ms, 0) / 1000)];
  };
  assert.equal(
    [await slept(BUSY, true), await slept(BUSY, false), await slept(REFUSAL, true)],
    [
      ['failed volume-busy', 60],
      ['refused volume-busy', 0],
      ['refused no', 0],
    ],
  );
});

test('a preview checks a step on a new reading and reviews it, and only a busy volume does not stop it', async () => {
  const earlyReview = () => ({ review: ['early'], commands: [] });
  for (const [answer, expected, told] of [
    [BUSY, null, 'reviewing early, run early'],
    [REFUSAL, 'refused', 'failed a'],
  ]) {
    let seen;
    const { begin, commands, log } = await runnerWith({
      rules: { earlyReview, precheck: ({ reading }) => (seen = reading) && answer },
    });
    const earlier = commands.reading;
    assert.equal([(await begin([step('a')]).preview())?.why ?? null, log(), seen === earlier], [expected, told, false]);
  }
});

test('a step that only gives the group back holds the run also when it is killed', async () => {
  const options = { rules: { handling: () => ({ onFailure: 'hold' }) }, answers: { poll: ended(137) } };
  assert.is((await running(['a'], options)).outcome, 'held step-failed');
});

test('a step that did not start leaves no lock behind', async () => {
  assert.is((await running(['a'], { rules: { precheck: inTurn([step('a')], REFUSAL) } })).lock.stepMayRun, false);
});

test('a batch is one job that watches what any of its steps does, and each step has its own events and records', async () => {
  const rules = {
    handling: ({ kind }) => ({ batch: { name: 'all', needs: (earlier) => kind === 'c' && earlier.kind === 'a' } }),
    watch: (_, { kind }) => (kind === 'a' ? null : { reads: [['look'], ['look', kind]] }),
  };
  const poll = { state: 'ended', stdout: [0, 1, 2].map((place) => `@vgform-exit ${place} 0\n`).join('') };
  const { sent, log, connection } = await running(['a', 'b', 'c'].map(inOutage), { rules, answers: { poll } });
  const [{ batch, onlyIf }, ...others] = sent('start');
  assert.equal(
    [batch.map(({ after }) => after), onlyIf.reads.map((argv) => argv.join(' ')), others],
    [[[], [], [0]], ['look', 'look b', 'look c'], []],
  );
  assert.is(log(), 'started a, start a, done a, started b, done b, started c, done c');
  const journal = await Journal.load(connection, 'vg01');
  assert.equal([journal.pending, journal.attempts.length, typeof journal.outageMs], [null, 3, 'number']);
});

test('the outage is timed from its first intent to its last result that somebody waited for', async () => {
  const at = (second: number, entry) => ({ ...entry, at: `2026-01-01T00:00:${String(second).padStart(2, '0')}Z` });
  const down = (from: number, to: number, more = {}) => [at(from, { ...intent(), outage: true }), at(to, result(more))];
  const up = [at(0, intent()), at(59, result())];
  const timed = async (...entries) => (await runnerWith({ entries })).journal.outageMs;
  assert.is(await timed(...up), undefined);
  assert.is(await timed(...up, ...down(1, 2), ...down(5, 7), ...up, ...down(10, 13)), 9000);
  assert.is(await timed(...down(1, 2), ...down(5, 50, { late: true })), 4000);
  assert.is(await timed(...down(1, 2), END, { type: 'reopen', checkpoint: 1 }, ...down(5, 7)), 2000);
  const batched = (second: number, entry) => at(second, { ...entry, of: 0, outage: true, late: true });
  assert.is(await timed(...down(1, 50, { late: true }), batched(50, intent()), batched(50, result())), 0);
  assert.is(await timed(...down(9, 2)), 0);
});

test.run();
