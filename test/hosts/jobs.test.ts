import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { repliesInBatch } from '../../src/model/batch.js';
import type { Host } from '../../src/model/host.js';
import type { Command } from '../../src/model/plan.js';
import { needs } from '../support/needs.js';
import { hasSshd } from '../support/sshd.js';
import { ask, HOSTILE, refusal, run, settled, until, withSshd } from './support.js';

const WAIT =
  'printf x >>"$HOME/begun"; while [ -d "$HOME" ] && [ ! -f "$HOME/go" ]; do sleep 0.05; done; echo finished';
const waiting = { argv: ['sh', '-c', WAIT] };

const state = async (host: Host, job: string) => (await ask(host, { op: 'poll', job })).state;
const pidIn = (file: string) => Number(readFileSync(file, 'utf8').split('|')[0]);
const mode = (path: string) => (statSync(path).mode & 0o777).toString(8);

function killOwnSsh() {
  const children = execFileSync('ps', ['-o', 'pid=,comm=', '--ppid', String(process.pid)], { encoding: 'utf8' });
  process.kill(Number(/(\d+) ssh$/m.exec(children)?.[1]), 'SIGKILL');
}

for (const shell of ['ksh93', 'posh', 'dash'] as const) {
  const withShell = needs(test, hasSshd(shell, 'ps'), `sshd, ps or ${shell} is not installed`);

  withShell(`${shell}: a start waits for the end of its job, but not for a daemon, and not beyond its time`, () =>
    withSshd({ shell }, async (open, { dir, stateDir }) => {
      const host = open();
      const started = async (name: string, command: Command, waitMs: number) => {
        const job = `${stateDir}/${name}`;
        return (
          await host.send([
            { op: 'start', job, command, waitMs },
            { op: 'poll', job },
          ])
        )[1];
      };
      const daemon = await started('1', { argv: ['sh', '-c', `sleep 0.2; (${WAIT}) & exit 4`] }, 600_000);
      assert.equal([daemon.state, daemon.exit], ['ended', 4]);
      assert.is((await started('2', waiting, 50)).state, 'running');
      // The command outlives the wrapper that it kills by a moment.
      await started('3', { argv: ['sh', '-c', 'kill -9 $PPID'] }, 600_000);
      assert.is((await settled(host, `${stateDir}/3`)).state, 'lost');
      writeFileSync(`${dir}/go`, '');
      assert.is((await settled(host, `${stateDir}/2`)).stdout, 'finished\n');
    }),
  );

  withShell(`${shell}: a runner that dies while it waits for a job is seen to be gone`, () =>
    withSshd({ shell }, async (open, { dir, stateDir }) => {
      const [host, fence, job] = [open(), { path: `${stateDir}/lock`, owner: 'me' }, `${stateDir}/1`];
      await ask(host, { op: 'lock', ...fence });
      const lost = refusal(
        () => ask(host, { op: 'start', job, command: waiting, waitMs: 600_000 }, fence),
        'connection-lost',
      );
      await until(() => existsSync(`${dir}/begun`));
      killOwnSsh();
      await lost;
      const other = open();
      await until(async () => (await ask(other, { op: 'holder', path: fence.path })).state === 'gone');
      assert.is(await state(other, job), 'running');
    }),
  );

  withShell(`${shell}: a batch keeps each exit code, after its record and its check`, () =>
    withSshd({ shell }, async (open, { dir, stateDir }) => {
      const host = open();
      const batch = [
        { argv: ['printf', '<%s>', ...HOSTILE], after: [] },
        { argv: ['sh', '-c', 'echo no >&2; exit 3'], after: [0] },
        { argv: ['true'], after: [1] },
        { argv: ['true'], after: [2] },
        { argv: ['true'], after: [0] },
      ];
      const outcome = async (name: string, output: string, path = `${dir}/journal`) => {
        const [job, onlyIf] = [`${stateDir}/${name}`, { reads: [['printf', '%s', HOSTILE.join()], ['false']], output }];
        const start = {
          op: 'start',
          job,
          command: batch[0],
          batch,
          onlyIf,
          record: { path, text: name },
          waitMs: 600_000,
        } as const;
        const [{ exit }, reply] = await host.send([start, { op: 'poll', job }]);
        return [
          exit === 0,
          ...repliesInBatch(reply, 5).map((each) =>
            each.state === 'ended' ? `${each.exit} ${each.stdout}` : each.state,
          ),
        ];
      };
      const seen = `${HOSTILE.join()}0\n1\n`;
      assert.equal(await outcome('a', seen), [
        true,
        `0 <${HOSTILE.join('><')}>`,
        '3 no\n',
        'unstarted',
        'unstarted',
        '0 ',
      ]);
      assert.equal(await outcome('b', `${seen} `), [true, ...Array(5).fill('withheld')]);
      assert.equal(await outcome('c', seen, `${dir}/no/journal`), [false, ...Array(5).fill('unstarted')]);
      assert.is(readFileSync(`${dir}/journal`, 'utf8'), 'ab');
    }),
  );

  withShell(`${shell}: a sample that hangs holds nothing up, and is not begun twice`, () =>
    withSshd({ shell }, async (open, { dir }) => {
      const host = open();
      const sample = async () => (await ask(host, { op: 'sample', job: dir, argv: waiting.argv })).stdout;
      assert.equal([await sample(), await until(() => existsSync(`${dir}/begun`)), await sample()], ['', true, '']);
      assert.is(readFileSync(`${dir}/begun`, 'utf8'), 'x');
      writeFileSync(`${dir}/go`, '');
      assert.is(await until(sample), 'finished\n');
    }),
  );

  withShell(`${shell}: a job gets its words, input and directory, after a sync`, () =>
    withSshd({ shell, tools: { sync: 'echo synced >"$HOME/synced"' } }, async (open, { dir, stateDir }) => {
      const host = open();
      let count = 0;
      const outcome = async (command: Command) => {
        const job = `${stateDir}/it's/${++count}`;
        assert.equal(await ask(host, { op: 'start', job, command }), { exit: 0, stdout: '', stderr: '' });
        return settled(host, job);
      };
      assert.is((await outcome({ argv: ['cat', `${dir}/synced`] })).stdout, 'synced\n');
      assert.is((await outcome({ argv: ['/usr/bin/printf', '<%s>', ...HOSTILE] })).stdout, `<${HOSTILE.join('><')}>`);
      assert.is((await outcome({ argv: ['cat'], input: HOSTILE.join() })).stdout, HOSTILE.join());
      assert.equal(await outcome({ argv: ['/bin/sh', '-c', 'pwd; umask; printf no >&2; exit 5'], cwd: `${dir}/bin` }), {
        exit: 5,
        stdout: `${dir}/bin\n0022\n`,
        stderr: 'no',
        state: 'ended',
      });
      assert.ok((await outcome({ argv: ['touch', `${dir}/ran`], cwd: `${dir}/nowhere` })).exit > 0);
      assert.ok((await outcome({ argv: ['/no=such', 'touch', `${dir}/ran`] })).exit > 0);
      assert.not.ok(existsSync(`${dir}/ran`));
      assert.is((await outcome({ argv: ['no-such-command'] })).exit, 127);
      assert.is((await outcome({ argv: ['sh', '-c', 'kill -9 $$'] })).exit, 137);
      assert.equal(readdirSync(`${stateDir}/it's`).toSorted(), ['1', '2', '3', '4', '5', '6', '7', '8']);
      assert.equal(
        [mode(stateDir), mode(`${stateDir}/it's/1`), mode(`${stateDir}/it's/1/stdout`)],
        ['700', '700', '600'],
      );
    }),
  );

  withShell(`${shell}: a job whose lock is taken over before its command begins withholds it`, () =>
    withSshd({ shell, tools: { sync: 'echo other >"$HOME/state/lock/owner"' } }, async (open, { dir, stateDir }) => {
      const [host, job, fence] = [open(), `${stateDir}/job`, { path: `${stateDir}/lock`, owner: 'first' }];
      await ask(host, { op: 'lock', ...fence });
      await ask(host, { op: 'start', job, command: { argv: ['touch', `${dir}/ran`] } }, fence);
      assert.equal([(await settled(host, job)).state, existsSync(`${dir}/ran`)], ['withheld', false]);
    }),
  );

  withShell(`${shell}: a directory or a file in it is exposed if others own it or can write to it`, () =>
    withSshd({ shell }, async (open, { stateDir }) => {
      const [host, file] = [open(), `${stateDir}/a b`];
      const exposed = async () => (await ask(host, { op: 'exposed', dir: stateDir })).stdout;
      assert.is(await exposed(), '');
      await host.send([
        { op: 'mkdir', path: stateDir },
        { op: 'write', path: file, text: '' },
      ]);
      for (const path of [stateDir, file]) {
        const shown = path === file ? `${file}\n` : `${stateDir}/.\n`;
        for (const bits of [0o720, 0o1702, 0o755]) {
          chmodSync(path, bits);
          assert.is(await exposed(), bits === 0o755 ? '' : shown);
        }
        if (process.getuid() !== 0) continue;
        chownSync(path, 65_534, 0);
        assert.is(await exposed(), shown);
        chownSync(path, 0, 0);
      }
    }),
  );

  withShell(`${shell}: a job outlives its ssh, a hangup and an interrupt, and starts once`, () =>
    withSshd({ shell }, async (open, sshd) => {
      const [host, job] = [open(), `${sshd.stateDir}/job`];
      const start = { op: 'start', job, command: waiting } as const;
      const cut = refusal(() => host.send([start, run('sh', '-c', WAIT)]), 'connection-lost');
      await until(() => existsSync(`${sshd.dir}/begun`) && readFileSync(`${sshd.dir}/begun`, 'utf8') === 'xx');
      killOwnSsh();
      await cut;
      for (const file of ['pid', 'command-pid']) {
        for (const signal of ['SIGHUP', 'SIGINT']) process.kill(pidIn(`${job}/${file}`), signal);
      }
      await ask(host, start);
      assert.is(await state(host, job), 'running');
      writeFileSync(`${sshd.dir}/go`, '');
      assert.equal(await settled(host, job), { exit: 0, stdout: 'finished\n', stderr: '', state: 'ended' });
      assert.equal([readFileSync(`${sshd.dir}/begun`, 'utf8'), sshd.connections()], ['xx', 2]);
    }),
  );

  withShell(`${shell}: a job is lost only when its command has gone too`, () =>
    withSshd({ shell }, async (open, sshd) => {
      const [host, job] = [open(), `${sshd.stateDir}/job`];
      await ask(host, { op: 'start', job, command: waiting });
      await until(() => existsSync(`${sshd.dir}/begun`));
      process.kill(pidIn(`${job}/pid`), 'SIGKILL');
      assert.is(await state(host, job), 'running');
      writeFileSync(`${sshd.dir}/go`, '');
      assert.is((await settled(host, job)).state, 'lost');
    }),
  );

  withShell(`${shell}: where files cannot grow, nothing starts, locks or is half written`, () =>
    withSshd({ shell, login: 'trap "" XFSZ; ulimit -f 0' }, async (open, { dir, stateDir }) => {
      const [host, job] = [open(), `${stateDir}/job`];
      mkdirSync(stateDir);
      writeFileSync(`${stateDir}/file`, 'old');
      const [started, polled, locked, written, appended] = await host.send([
        { op: 'start', job, command: { argv: ['mkdir', `${dir}/ran`] } },
        { op: 'poll', job },
        { op: 'lock', path: `${stateDir}/lock`, owner: 'me' },
        { op: 'write', path: `${stateDir}/file`, text: 'new' },
        { op: 'append', path: `${stateDir}/file`, text: 'new' },
      ]);
      assert.ok(started.exit > 0 && written.exit > 0 && appended.exit > 0);
      assert.equal([polled.state, locked.exit, existsSync(`${dir}/ran`)], ['unstarted', 2, false]);
      assert.equal([readdirSync(stateDir), readFileSync(`${stateDir}/file`, 'utf8')], [['file'], 'old']);
    }),
  );
}

const withSsh = needs(test, hasSshd(), 'sshd is not installed');

withSsh('after a reboot a living pid is somebody else', () =>
  withSshd({ tools: { who: 'echo "   .   system boot  Mar  2 10:00"' } }, async (open, { stateDir }) => {
    const host = open();
    const bootId = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
    const states = async (boot: string) => {
      mkdirSync(stateDir, { recursive: true });
      for (const file of ['pid', 'session', 'owner']) writeFileSync(`${stateDir}/${file}`, `${process.pid}|${boot}\n`);
      return [await state(host, stateDir), (await ask(host, { op: 'holder', path: stateDir })).state];
    };
    assert.equal(await states('|. system boot Mar 2 10:00'), ['running', 'alive']);
    assert.equal(await states('|. system boot Mar 1 09:00'), ['lost', 'gone']);
    assert.equal(await states('other|. system boot Mar 2 10:00'), ['lost', 'gone']);
    assert.equal(await states(`${bootId}|. system boot Mar 2 10:01`), ['running', 'alive']);
    assert.equal(await states('|'), ['running', 'alive']);
  }),
);

withSsh('of several runners at once, one gets the lock and one starts the job', () =>
  withSshd({}, async (open, { dir, stateDir }) => {
    const hosts = [open(), open(), open(), open()];
    const command = { argv: ['sh', '-c', 'printf x >>"$HOME/begun"'] };
    await Promise.all(hosts.map((host) => ask(host, run('true'))));
    const answers = await Promise.all(
      hosts.map((host, index) =>
        host.send([
          { op: 'lock', path: `${stateDir}/lock`, owner: `runner ${index}` },
          { op: 'start', job: `${stateDir}/job`, command },
        ]),
      ),
    );
    assert.equal(answers.map(([lock, start]) => `${lock.exit} ${start.exit}`).toSorted(), ['0 0', '1 0', '1 0', '1 0']);
    assert.is((await settled(hosts[0], `${stateDir}/job`)).state, 'ended');
    assert.is(readFileSync(`${dir}/begun`, 'utf8'), 'x');
  }),
);

withSsh('a lock without an owner is gone, and can be dropped', () =>
  withSshd({}, async (open, { stateDir: path }) => {
    mkdirSync(path);
    const [held, taken, dropped] = await open().send([
      { op: 'holder', path },
      { op: 'lock', path, owner: 'me' },
      { op: 'unlock', path, owner: '' },
    ]);
    assert.equal([held.state, held.stdout, taken.exit, dropped.exit, existsSync(path)], ['gone', '', 1, 0, false]);
  }),
);

withSsh('what cannot be read is not called absent', () =>
  withSshd({}, async (open, { dir }) => {
    execFileSync('ln', ['-s', `${dir}/unmounted`, `${dir}/link`]);
    const path = `${dir}/link/state`;
    const replies = await open().send([
      { op: 'read', path },
      { op: 'last-lines', dir: path, suffix: '.jsonl' },
      { op: 'holder', path },
      { op: 'poll', job: path },
      { op: 'lock', path, owner: 'me' },
    ]);
    for (const { exit, state, stderr } of replies) assert.equal([exit, state, stderr !== ''], [2, undefined, true]);
  }),
);

test.run();
