import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { awaitJob, jobFailure, startJob } from '../../src/engine/job.js';
import { Journal } from '../../src/engine/journal.js';
import { repliesInBatch } from '../../src/model/batch.js';
import { BEGIN, codeOf, error, failureOf, intent, inTurn, journalOf, scripted } from './support.js';

const COMMAND = { argv: ['change'], input: 'y\n', cwd: '/' };
const WATCH = { reads: [['look']], first: ['copy'] };

async function starting(answers = {}, more = {}) {
  const files = { '/state/vg01.journal': journalOf(BEGIN) };
  const host = scripted({ answers: { checksum: { stdout: '12 34\n' }, ...answers }, files });
  const journal = await Journal.load(host.connection, 'vg01');
  journal.note(intent());
  host.connection.fence = { path: '/state/lock', owner: 'me' };
  const stillFits = async () => host.requests.push({ op: 'recheck' }) > 0;
  const launch = { job: '/job', command: COMMAND, watch: WATCH, seen: null, stillFits, ...more };
  const ended = startJob(host.connection, journal, launch);
  return {
    ...host,
    ended,
    ops: () =>
      host.requests
        .slice(1)
        .map(({ op }) => op)
        .join(' '),
  };
}

test('the intent is written first, and the checksum is taken before the last check and goes to the job', async () => {
  const { ended, ops, sent } = await starting();
  assert.equal([(await ended).state, ops()], ['ended', 'append checksum recheck start poll']);
  const [{ command, onlyIf, record }] = sent('start');
  assert.equal([command, onlyIf, record], [COMMAND, { ...WATCH, checksum: '12 34' }, undefined]);
});

test('straight after a reading, one round trip takes the intent, what was seen and the command', async () => {
  for (const [watch, expected] of [
    [WATCH, { ...WATCH, output: 'so\n0\n' }],
    [null, undefined],
  ]) {
    const { ended, ops, sent, fences } = await starting({}, { seen: 'so\n0\n', watch });
    await ended;
    assert.equal([ops(), fences.length, sent('start')[0].onlyIf], ['start poll', 2, expected]);
    assert.match(sent('start')[0].record.text, '"intent"');
  }
});

test('a step that no longer fits does not start', async () => {
  const { ended, ops } = await starting({}, { watch: null, stillFits: async () => false });
  assert.equal([await ended, ops()], [null, 'append']);
});

test('after a lost connection all is written and checked again, unless the job has started', async () => {
  for (const [state, again] of [
    ['unstarted', ' checksum recheck start poll'],
    ['running', ''],
    ['ended', ''],
  ]) {
    const { ended, ops, sent } = await starting(
      { start: inTurn(error('connection-lost'), {}), poll: { state } },
      { seen: '' },
    );
    assert.equal([(await ended).state, ops()], [state, `start append poll${again}`]);
    assert.is('checksum' in sent('start').at(-1).onlyIf, again !== '');
  }
});

test('nothing starts without its checksum, and a checksum only reads', async () => {
  const failed = await starting({ checksum: { exit: 1 } });
  assert.equal([await codeOf(failed.ended), failed.ops()], ['checkpoint-failed', 'append checksum']);
  const stray = await starting({}, { watch: { reads: [['look'], ['change']] } });
  assert.equal([(await failureOf(stray.ended)).message, stray.ops()], ['A checksum may not run change', 'append']);
});

test('a job that the host cannot start is an error', async () => {
  assert.is(await codeOf((await starting({ start: { exit: 1 } })).ended), 'state-not-writable');
});

test('a running job is asked less and less often, but each second at least', async () => {
  const running = Array.from({ length: 19 }, () => ({ state: 'running' }));
  const { connection, pauses } = scripted({ answers: { poll: inTurn(...running, { state: 'lost' }) } });
  let told = 0;
  assert.is((await awaitJob(connection, '/job', running[0], async () => told++)).state, 'lost');
  assert.equal([told, pauses[0], pauses[1], pauses.at(-1)], [20, 15, 22.5, 1000]);
});

test('a batch has a reply for each command, and one that is cut short may have run the rest', () => {
  const stdout = 'no\n@vgform-exit 0 1\n@vgform-exit 2 265\n@vgform-exit 3 0\nhalf';
  const replies = (state, exit = 0) => repliesInBatch({ state, exit, stdout, stderr: '' }, 3);
  assert.equal(
    replies('ended').map(({ state, exit, stdout: said }) => [state, exit, said]),
    [
      ['ended', 1, 'no\n'],
      ['unstarted', 0, ''],
      ['ended', 137, ''],
    ],
  );
  assert.equal(
    [replies('ended', 137), replies('lost'), replies('running'), replies('withheld', 125)].map((each) => each[1].state),
    ['lost', 'lost', 'running', 'withheld'],
  );
});

test('a failure says how the command ended', () => {
  const failure = (state, exit) => jobFailure(['change'], { state, exit, stdout: '', stderr: '' }, 'it is as before');
  assert.equal(
    [failure('lost', 0), failure('ended', 1), failure('ended', 0)].map(({ code }) => code),
    ['step-interrupted', 'step-failed', 'step-had-no-effect'],
  );
  assert.match(failure('ended', 137).remedy, 'signal');
  assert.not.match(failure('ended', 1).remedy, 'signal');
});

test.run();
