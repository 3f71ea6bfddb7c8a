import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { holderOf, unfinishedRun, unsafeStateDir } from '../../src/engine/lock.js';
import { BEGIN, codeOf, END, error, failureOf, inTurn, intent, journalOf, scripted } from './support.js';

const OWNER = '1 ops@desk 2026-01-02T03:04:05.000Z 00ff';
const [ALIVE, GONE] = ['alive', 'gone'].map((state) => ({ state, stdout: `${OWNER}\n` }));
const FREE = { state: 'free' };
const [TAKEN, HELD] = [{ exit: 0 }, { exit: 1 }];
const openRun = (...entries) => ({ '/state/vg01.journal': journalOf(BEGIN, ...entries) });
const work = async () => 'done';
const noWork = async () => assert.unreachable('the work began');

test('a holder is named from its owner line, and is a holder without one', () => {
  const since = '2026-01-02T03:04:05.000Z';
  assert.equal(holderOf(ALIVE), { who: 'ops@desk', since, connected: true });
  assert.equal(holderOf(GONE), { who: 'ops@desk', since, connected: false });
  assert.equal(holderOf({ state: 'alive', stdout: '' }), {
    who: 'an unknown runner',
    since: 'an unknown time',
    connected: true,
  });
  assert.is(holderOf({ ...FREE, stdout: '' }), null);
});

test('an open run is "locked" while its runner is there, and says how to reach a group that is not declared', () => {
  const said = (groups, holder = null) => unfinishedRun(scripted({ groups }).connection, 'vg01', holder);
  assert.is(said([], holderOf(ALIVE)).code, 'locked');
  assert.is(said([], holderOf(GONE)).code, 'unfinished-run');
  assert.match(said(['vg02']).remedy, '--target that cover vg01');
  for (const groups of [[], ['vg02', 'vg01']]) assert.match(said(groups).remedy, /where it stopped\.$/);
});

test('no lock is taken in a directory that others can write to', async () => {
  const host = scripted({ answers: { exposed: { stdout: '/state/.\n/state/runs\n' } } });
  assert.match((await unsafeStateDir(host.connection))[0].message, 'write to /state, /state/runs on db01');
  assert.is(await codeOf(host.lock.hold({}, noWork)), 'state-dir-unsafe');
  assert.equal(
    host.requests.slice(1).map(({ op }) => op),
    ['mkdir', 'exposed'],
  );
});

test('work runs fenced, a nested hold takes nothing, and the lock is dropped once', async () => {
  const { lock, connection, sent } = scripted();
  const fence = await lock.hold({}, () => lock.hold({}, async () => connection.fence));
  assert.equal([sent('lock'), sent('unlock')], [[{ op: 'lock', ...fence }], [{ op: 'unlock', ...fence }]]);
  assert.equal([fence.path, connection.fence], ['/state/lock', undefined]);
  await lock.hold({}, work);
  assert.is.not(sent('lock')[1].owner.split(' ')[3], fence.owner.split(' ')[3]);
});

test('taking the lock waits out a lost connection', async () => {
  for (const op of ['mkdir', 'lock']) {
    const { lock } = scripted({ answers: { [op]: inTurn(error('connection-lost'), TAKEN) } });
    assert.is(await lock.hold({}, work), 'done');
  }
});

test('a connected holder is waited for as long as asked, and announced once', async () => {
  const { lock, pauses, sent } = scripted({ answers: { lock: HELD, holder: ALIVE } });
  assert.equal([await codeOf(lock.hold({}, noWork)), pauses], ['locked', []]);
  const told = [];
  assert.is(await codeOf(lock.hold({ timeoutMs: 1500, onWait: () => told.push(pauses.length) }, noWork)), 'locked');
  assert.equal([pauses, told, sent('unlock')], [[500, 500, 500], [0], []]);
});

test('a signal ends the wait', async () => {
  const { lock, pauses } = scripted({ answers: { lock: HELD, holder: ALIVE } });
  assert.is(await codeOf(lock.hold({ timeoutMs: 1500, signal: AbortSignal.abort() }, noWork)), 'locked');
  assert.equal(pauses, []);
});

test('a lock that its holder drops is taken, and never broken', async () => {
  const answers = { lock: inTurn(HELD, TAKEN), holder: inTurn(ALIVE, FREE) };
  const { lock, sent } = scripted({ answers, files: openRun() });
  assert.is(await lock.hold({ timeoutMs: 1500 }, work), 'done');
  assert.is(sent('unlock').length, 1);
});

test("a dead runner's lock is broken by its owner line, but over an open run only for a recovery", async () => {
  const dead = (files) => scripted({ answers: { lock: inTurn(HELD, TAKEN), holder: GONE }, files });
  for (const [host, options] of [
    [dead(openRun(END)), {}],
    [dead(openRun()), { recovering: ['vg01'] }],
  ]) {
    assert.is(await host.lock.hold(options, work), 'done');
    assert.is(host.sent('unlock')[0].owner, OWNER);
  }
  const { lock, sent } = dead(openRun());
  assert.equal([await codeOf(lock.hold({}, noWork)), sent('unlock')], ['unfinished-run', []]);
});

test('a lock that cannot be made is an error, at once or after a bounded number of tries', async () => {
  for (const [reply, tries] of [
    [{ exit: 2 }, 1],
    [HELD, 102],
  ]) {
    const { lock, sent } = scripted({ answers: { lock: reply } });
    assert.equal([await codeOf(lock.hold({}, noWork)), sent('lock').length], ['state-not-writable', tries]);
  }
});

test('a running step keeps out all but its own recovery, and the lock stays over it', async () => {
  const { lock, sent, fences } = scripted({ answers: { poll: { state: 'running' } }, files: openRun(intent()) });
  assert.is(await codeOf(lock.hold({}, noWork)), 'step-running');
  assert.is(await codeOf(lock.hold({ recovering: ['vg02'] }, noWork)), 'step-running');
  assert.is(await lock.hold({ recovering: ['vg01'] }, work), 'done');
  assert.equal(sent('unlock'), []);
  const owners = new Set(sent('lock').map(({ owner }) => owner));
  assert.equal([...owners], [fences.at(-1).owner], 'the lock that was left is taken again');
});

test('the lock is dropped if the journals cannot be read', async () => {
  const { lock, sent } = scripted({ answers: { 'last-lines': { exit: 2 } } });
  assert.equal([await codeOf(lock.hold({}, noWork)), sent('unlock').length], ['state-not-readable', 1]);
});

test('dropping the lock is tried twice, and hides only an expected failure', async () => {
  const lost = scripted({ answers: { unlock: inTurn(error('connection-lost')) } });
  assert.equal([await lost.lock.hold({}, work), lost.sent('unlock').length], ['done', 2]);
  const bug = scripted({ answers: { unlock: inTurn(new TypeError('bug')) } });
  assert.instance(await failureOf(bug.lock.hold({}, work)), TypeError);
});

test.run();
