import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { awaitJob, jobFailure, startJob } from '../../src/engine/job.js';
import { codeOf, error, failureOf, inTurn, scripted } from './support.js';

const STEP = { command: ['change'], input: 'y\n', cwd: '/' };
const WATCH = { reads: [['look']], first: ['copy'] };

function starting(answers = {}, watch = WATCH, obstacle = null) {
  const host = scripted({ answers: { checksum: { stdout: '12 34\n' }, ...answers } });
  host.connection.fence = { path: '/state/lock', owner: 'me' };
  const recheck = async () => {
    host.requests.push({ op: 'recheck' });
    return obstacle;
  };
  const ended = startJob(host.connection, '/job', STEP, watch, recheck);
  return { ...host, ended, ops: () => host.requests.map(({ op }) => op).join(' ') };
}

test('the checksum is taken before the last check, and goes to the job', async () => {
  const { ended, ops, sent } = starting();
  assert.equal([await ended, ops()], [null, 'checksum recheck start']);
  const command = { argv: ['change'], input: 'y\n', cwd: '/' };
  assert.equal(sent('start'), [{ op: 'start', job: '/job', command, onlyIf: { ...WATCH, checksum: '12 34' } }]);
});

test('an obstacle keeps the job from starting', async () => {
  const { ended, ops } = starting({}, null, 'busy');
  assert.equal([await ended, ops()], ['busy', 'recheck']);
});

test('after a lost connection all is checked again, unless the job has started', async () => {
  for (const [state, again] of [
    ['unstarted', ' checksum recheck start'],
    ['running', ''],
    ['ended', ''],
  ]) {
    const { ended, ops } = starting({ start: inTurn(error('connection-lost'), {}), poll: { state } });
    assert.equal([await ended, ops()], [null, `checksum recheck start poll${again}`]);
  }
});

test('nothing starts without its checksum, and a checksum only reads', async () => {
  const failed = starting({ checksum: { exit: 1 } });
  assert.equal([await codeOf(failed.ended), failed.ops()], ['checkpoint-failed', 'checksum']);
  const stray = starting({}, { reads: [['look'], ['change']] });
  assert.equal([(await failureOf(stray.ended)).message, stray.ops()], ['A checksum may not run change', '']);
});

test('a job that the host cannot start is an error', async () => {
  assert.is(await codeOf(starting({ start: { exit: 1 } }).ended), 'state-not-writable');
});

test('a running job is asked less and less often, but each second at least', async () => {
  const running = Array.from({ length: 20 }, () => ({ state: 'running' }));
  const { connection, pauses } = scripted({ answers: { poll: inTurn(...running, { state: 'lost' }) } });
  let told = 0;
  assert.is((await awaitJob(connection, '/job', () => told++)).state, 'lost');
  assert.equal([told, pauses[0], pauses[1], pauses.at(-1)], [20, 15, 22.5, 1000]);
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
