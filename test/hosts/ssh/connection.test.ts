import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { needs } from '../../support/needs.js';
import { hasSshd } from '../../support/sshd.js';
import { ask, HOSTILE, refusal, run, settled, until, withSshd } from '../support.js';

const withSsh = needs(test, hasSshd(), 'sshd is not installed');
const before = (sshd: { sshArgv: readonly string[] }, ...settings: string[]) => ({
  options: [...settings.flatMap((setting) => ['-o', setting]), ...sshd.sshArgv],
});

for (const shell of ['ksh93', 'posh', 'dash'] as const) {
  const withShell = needs(test, hasSshd(shell, 'tcsh'), `sshd, tcsh or ${shell} is not installed`);

  withShell(`${shell} behind csh and banners: text stays text, on one connection`, () =>
    withSshd({ shell, csh: true, banner: true }, async (open, sshd) => {
      const host = open();
      assert.is(sshd.connections(), 0);
      assert.equal(await ask(host, run('printf', '<%s>', ...HOSTILE)), {
        exit: 0,
        stdout: HOSTILE.map((word) => `<${word}>`).join(''),
        stderr: '',
      });
      assert.equal(await ask(host, run('sh', '-c', 'printf out; printf "err\\n\\n" >&2; exit 3')), {
        exit: 3,
        stdout: 'out',
        stderr: 'err\n\n',
      });
      const odd = await host.send([
        run('cat'),
        run('exit', '4'),
        run('exec', 'false'),
        run('set', '-e'),
        run('if'),
        run('a=b'),
        run('}'),
        run('sh', '-c', 'kill -9 $$'),
      ]);
      assert.equal(
        odd.map((reply) => reply.exit),
        [0, 4, 1, 0, 127, 127, 127, 137],
      );
      assert.is((await ask(host, run('command', '-v', 'sh'))).stdout, `${sshd.dir}/bin/sh\n`);
      const { stdout } = await ask(host, run('sh', '-c', 'echo $LC_ALL $LANG $PATH'));
      assert.match(stdout, new RegExp(`^C C ${sshd.dir}/bin:.*:/usr/sbin:/sbin:/usr/bin\n$`));
      await refusal(() => ask(host, run('echo', 'a\0b')), 'text-has-nul');
      assert.is(sshd.connections(), 1);
    }),
  );
}

withSsh('uname is asked once a connection', () =>
  withSshd({ tools: { uname: 'printf x >>"$HOME/asked"; echo HP-UX' } }, async (open, sshd) => {
    const host = open();
    assert.is((await ask(host, run('uname', '-s'))).stdout, 'HP-UX\n');
    for (const onlyOn of ['HP-UX', 'Linux', 'HP-UX']) await ask(host, { op: 'run', argv: ['true'], onlyOn });
    assert.is(readFileSync(`${sshd.dir}/asked`, 'utf8'), 'x');
  }),
);

withSsh('a sink gets a long output whole, in small pieces', () =>
  withSshd({}, async (open) => {
    let [length, largest, damaged] = [0, 0, false];
    const sink = (chunk: string) => {
      length += chunk.length;
      largest = Math.max(largest, chunk.length);
      damaged ||= chunk.includes('\ufffd');
    };
    const reply = await ask(open(), { op: 'run', argv: ['sh', '-c', 'yes 日本語v | head -n 3000000'], sink });
    assert.equal([reply.stdout, length, damaged], ['', 15_000_000, false]);
    assert.ok(largest < 2 ** 20);
  }),
);

withSsh("a sink's error is the batch's, and the next batch is unharmed", () =>
  withSshd({}, async (open) => {
    const [host, error] = [open(), new Error('bad line')];
    const sink = () => {
      throw error;
    };
    assert.is(await ask(host, { op: 'run', argv: ['yes'], sink }).catch((thrown: unknown) => thrown), error);
    assert.is((await ask(host, run('echo', 'next'))).stdout, 'next\n');
  }),
);

withSsh('a silent host times out, and the next batch reconnects', () =>
  withSshd({}, async (open, sshd) => {
    const host = open({}, { readTimeoutMs: 1000 });
    const hang = run('sh', '-c', 'while [ -d "$HOME" ]; do sleep 1; done');
    assert.match(await refusal(() => ask(host, hang), 'read-timeout'), /said nothing for 1 s/);
    assert.is((await ask(host, run('echo', 'next'))).stdout, 'next\n');
    assert.is(sshd.connections(), 2);
  }),
);

withSsh('a failure to connect names its cause and remedy, and quotes ssh', () =>
  withSshd({ banner: true }, async (open, sshd) => {
    const write = { op: 'mkdir', path: sshd.stateDir } as const;
    const failure = (changes: object) => refusal(() => ask(open(changes), write), 'connection-failed');
    writeFileSync(`${sshd.dir}/wrong`, `vgform-test ${readFileSync(`${sshd.dir}/user-key.pub`, 'utf8')}`);
    assert.match(
      await failure(before(sshd, 'UserKnownHostsFile=/dev/null')),
      /key is not known[^]*verification failed[^]*fingerprint/,
    );
    assert.match(await failure(before(sshd, `UserKnownHostsFile=${sshd.dir}/wrong`)), /key has changed/);
    assert.match(
      await failure(before(sshd, 'PubkeyAuthentication=no')),
      /refused the login[^]*Permission denied[^]*ssh-agent/,
    );
    assert.match(await failure(before(sshd, 'HostKeyAlgorithms=ssh-rsa')), /algorithms[^]*Their offer[^]*\+ssh-rsa/);
    assert.match(await failure(before(sshd, 'Nonsense=1')), /refused its options[^]*nonsense/);

    const mute = createServer((socket) => socket.on('error', () => {}).resume()).listen(0, '127.0.0.1');
    await once(mute, 'listening');
    const port = `Port=${(mute.address() as AddressInfo).port}`;
    assert.match(await failure(before(sshd, port, 'ConnectTimeout=1')), /connection timed out/);
    await once(mute.close(), 'close');
    assert.match(await failure(before(sshd, port)), /no SSH server answered[^]*refused/);

    const path = process.env.PATH;
    process.env.PATH = sshd.stateDir;
    try {
      assert.match(await failure({}), /no ssh client/);
      process.once('SIGINT', Boolean);
      assert.match(await failure({}), /no ssh client/);
    } finally {
      process.off('SIGINT', Boolean);
      process.env.PATH = path;
    }
    assert.not.ok(existsSync(sshd.stateDir));
  }),
);

withSsh('a login script that reads its input stops everything', () =>
  withSshd({ login: 'read answer' }, async (open, sshd) => {
    const said = await refusal(() => ask(open(), { op: 'mkdir', path: sshd.stateDir }), 'connection-failed');
    assert.match(said, /login script/);
    assert.not.ok(existsSync(sshd.stateDir));
  }),
);

withSsh('a first batch that may have run is not called unsent', () =>
  withSshd({ login: 'exec >/dev/null 2>&1; (sleep 1; kill $$) &' }, async (open, sshd) => {
    await refusal(() => ask(open(), { op: 'mkdir', path: sshd.stateDir }), 'connection-lost');
  }),
);

withSsh('sudo that wants a password is named', () =>
  withSshd(
    { tools: { sudo: '[ "$*" = "-n sh" ] && echo "sudo: a password is required" >&2; exit 1' } },
    async (open) => {
      const said = await refusal(() => ask(open({ sudo: true }), run('id')), 'connection-failed');
      assert.match(said, /sudo wants a password[^]*NOPASSWD/);
    },
  ),
);

const maySudo = spawnSync('sudo', ['-n', 'sh', '-c', ':']).status === 0;
needs(
  test,
  hasSshd() && maySudo,
  'sshd or sudo without a password is missing',
)('sudo runs the shell as root', () =>
  withSshd({}, async (open) => {
    assert.match(
      (await ask(open({ sudo: true }), run('sh', '-c', 'id -u; echo $SUDO_COMMAND'))).stdout,
      /^0\n.*\/sh\n$/,
    );
  }),
);

/** Prints the name and working directory of each process from its own up to sshd, or to the top of a detached job. */
const ANCESTORS = `pid=$$
while read -r name </proc/$pid/comm && [ "$pid" -gt 1 ] && [ "\${name#sshd}" = "$name" ]; do
  echo "$name $(readlink /proc/$pid/cwd)"
  ! grep -qz '^vgform-job$' /proc/$pid/cmdline || break
  pid=$(awk '$1 == "PPid:" { print $2 }' /proc/$pid/status)
done`;

for (const [title, options, sudo] of [
  ['an sh login', {}, false],
  ['a csh login', { csh: true }, false],
  ['a csh login with sudo', { csh: true }, true],
  ['a sudo that goes back there', { tools: { sudo: 'cd "$HOME"; shift; exec "$@"' } }, true],
] as const) {
  needs(
    test,
    hasSshd('tcsh') && (maySudo || !sudo),
    'sshd, tcsh or sudo without a password is missing',
  )(`no process stays in the login directory: ${title}`, () =>
    withSshd({ ...options, login: 'cd "$HOME"' }, async (open, sshd) => {
      const [host, job] = [open({ sudo }), `${sshd.stateDir}/job`];
      const { stdout } = await ask(host, run('sh', '-c', ANCESTORS));
      assert.match(stdout, sudo && !('tools' in options) ? /^(sh \/\n){2}(sudo \/\n)+$/ : /^(sh \/\n){2}$/);
      await ask(host, { op: 'start', job, command: { argv: ['sh', '-c', ANCESTORS] } });
      assert.is((await settled(host, job)).stdout, 'sh /\nsh /\n');
      await ask(host, run('rm', '-r', sshd.stateDir));
    }),
  );
}

withSsh('Ctrl-C leaves the connection alone, and nothing outlives close', () =>
  withSshd({}, async (_, sshd) => {
    const program = `
      const { connect } = await import(${JSON.stringify(new URL('../../../src/hosts/index.ts', import.meta.url))});
      process.on('SIGINT', () => console.log('interrupted'));
      const host = connect(${JSON.stringify(sshd.connection)});
      const script = 'touch "$HOME/begun"; until [ -f "$HOME/go" ]; do sleep 0.05; done; echo answered';
      const [reply] = await host.send([{ op: 'run', argv: ['sh', '-c', script] }]);
      console.log(reply.stdout.trim());
      await host.close();`;
    const child = spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', program], {
      detached: true,
    });
    const ended = once(child, 'close');
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    await until(() => existsSync(`${sshd.dir}/begun`));
    execFileSync('sh', ['-c', `kill -INT -${child.pid}`]);
    await until(() => output);
    writeFileSync(`${sshd.dir}/go`, '');
    assert.equal([(await ended)[0], output], [0, 'interrupted\nanswered\n']);
  }),
);

test.run();
