import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Journal } from '../../src/engine/journal.js';
import { StepRunner } from '../../src/engine/runner.js';
import { BEGIN, codeOf, error, failureOf, intent, inTurn, journalOf, result, scripted } from './support.js';

const step = (kind: string, review = null) => ({ action: { kind }, command: [kind], review });
const REFUSAL = { code: 'no', message: 'No.', remedy: 'None.' };
const ended = (exit: number) => ({ state: 'ended', exit });
const RUNNING = { state: 'running' };
const NOTHING_SAVED = { data: 0, commands: [] };

/** A runner with a made-up volume manager. `log` has the runner's events, and the commands that the host ran or started. */
async function runnerWith({ rules = {}, manager = {}, answers = {}, entries = [], signal = undefined } = {}) {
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
  const runner = new StepRunner({ ...host, signal, emit }, journal, () => ({}));
  const results = () =>
    host
      .sent('append')
      .map(({ text }) => JSON.parse(text))
      .filter(({ type }) => type === 'result')
      .map(({ started, exit, confirmed }) => [started, exit, confirmed]);
  return { ...host, runner, journal, events, results, log: () => log.join(', ') };
}

async function running(steps, options = {}) {
  const made = await runnerWith(options);
  const halt = await made.runner.run(
    steps.map((each) => (typeof each === 'string' ? step(each) : each)),
    'forward',
  );
  const left = made.runner.remaining.map(({ action }) => action.kind);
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
  assert.equal([await codeOf(lost.runner.run([step('a')], 'forward')), lost.lock.stepMayRun], ['lock-lost', true]);
  assert.is((await running(['a'])).lock.stepMayRun, false);
});

for (const [name, poll, shows, code, record] of [
  ['refuses', ended(1), 'nothing', 'step-failed', [true, 1, false]],
  ['complains and works', ended(1), null, 'step-failed', [true, 1, true]],
  ['has no effect', ended(0), 'nothing', 'step-had-no-effect', [true, 0, false]],
  ['is killed', ended(137), null, 'step-failed', [true, 137, false]],
  ['vanishes', { state: 'lost' }, null, 'step-interrupted', [true, null, false]],
  ['never begins', { state: 'unstarted' }, null, 'step-interrupted', [false, null, false]],
]) {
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
  const { runner } = await runnerWith({ rules, manager: { protect: () => null } });
  readings.push(runner.reading);
  await runner.run([step('a')], 'forward');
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
  const rules = { onFailure: ({ kind }) => (kind === 'c' ? 'roll-back' : 'hold') };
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
    running(['a', 'b'], { ...options, rules: { onFailure: () => 'ignore', ...rules } });
  assert.is((await ignoring({ answers: { poll: ended(1) } })).outcome, null);
  assert.is((await ignoring({ answers: { poll: ended(137) } })).outcome, 'failed step-failed');
  for (const entries of [[], [intent(), result({ exit: 137 })]])
    assert.is((await ignoring({ entries }, { precheck: () => REFUSAL })).outcome, null);
});

test('a step is announced again when a later run has it in the same place', async () => {
  for (const rules of [{}, { precheck: inTurn([step('a')], REFUSAL, [step('a')]) }]) {
    const { runner, events } = await running(['a'], { rules });
    await runner.run([step('a')], 'back');
    assert.is(events.filter(({ type }) => type === 'step-started').length, 2);
  }
});

for (const [name, polls, told, record] of [
  ['has succeeded', [ended(0)], '', [true, 0, true]],
  ['failed some time ago', [ended(1)], '', [true, 1, false]],
  ['succeeds now', [RUNNING, RUNNING, ended(0)], 'started a, running a, done a', [true, 0, true]],
  ['complains now', [RUNNING, ended(1)], 'started a, failed a', [true, 1, true]],
  ['is withheld now', [RUNNING, { state: 'withheld' }], 'started a, skipped a', [false, null, false]],
]) {
  test(`an earlier runner's command that ${name} is put on record`, async () => {
    const { runner, log, results } = await runnerWith({ entries: [intent()], answers: { poll: inTurn(...polls) } });
    await runner.settle();
    await runner.settle();
    assert.equal([log(), results()], [told, [record]]);
  });
}

test('a backup that is due is made before the step, and is stale until one succeeds', async () => {
  const run = inTurn({ exit: 1 }, { exit: 0 });
  const { runner, log } = await running(['a'], {
    manager: { backUp: inTurn(['save'], null, ['save']) },
    answers: { run },
  });
  assert.match(log(), /^run save, started a/);
  await runner.backUp();
  assert.is(runner.staleBackup.code, 'backup-stale');
  await runner.backUp();
  assert.is(runner.staleBackup, null);
});

test('a backup that cannot be decided is stale, and stops the run only if the host is out of touch', async () => {
  const failing = async (thrown) => (await runnerWith({ manager: { backUp: inTurn(thrown) } })).runner;
  const unread = await failing(error('state-not-readable'));
  await unread.backUp();
  const lost = await failing(error('lock-lost'));
  assert.is(await codeOf(lost.backUp()), 'lock-lost');
  assert.equal([unread.staleBackup.code, lost.staleBackup.code], ['backup-stale', 'backup-stale']);
  assert.instance(await failureOf((await failing(new TypeError('bug'))).backUp()), TypeError);
});

test.run();
