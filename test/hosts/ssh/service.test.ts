// A migration under a real daemon that holds a real file, which a real init script stops and starts.
import { existsSync, mkdirSync, readFileSync, readlinkSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withStoredSimulator } from '../../../src/simulator/index.js';
import { D1, hostWith } from '../../hpux/recovery/fixtures.js';
import { directoryWith, startVgform, vgform } from '../../support/cli.js';
import { needs } from '../../support/needs.js';
import { hasSshd, startSshd } from '../../support/sshd.js';
import { World } from '../../support/world.js';
import { until } from '../support.js';
import { assertExit, overSsh, spareShells } from './support.js';

const withSshd = needs(test, hasSshd() && existsSync('/proc/self/fd'), 'it needs sshd and /proc');

/** The host's side of a test: `$HOME/trouble` names a command, and whether it fails once or waits for `$HOME/go`. */
const TROUBLE = `trouble() {
  [ -f "$HOME/trouble" ] && read -r how what <"$HOME/trouble" || return 0
  case $1 in "$what"*) mv "$HOME/trouble" "$HOME/struck" ;; *) return 0 ;; esac
  [ "$how" = waits ] || { echo 'I/O error' >&2; exit 1; }
  while [ -d "$HOME" ] && [ ! -f "$HOME/go" ]; do sleep 0.02; done
}
holds() { read -r pid <"$HOME/pid" && [ "/proc/$pid/fd/0" -ef "$HOME/datafile" ]; }`;

/** The daemon keeps the script's output open, and takes a moment to end. */
const INIT_SCRIPT = `#!/bin/sh
${TROUBLE}
trouble "$1"
case $1 in
  start)
    mount | grep -q '^/data on' || { echo '/data is not mounted'; exit 1; }
    holds && exit 0
    sleep 600 <"$HOME/datafile" &
    echo $! >"$HOME/pid"
    until holds; do :; done
    exit 4 ;;
  stop) ! holds || { sleep 0.2; kill $pid; } & ;;
esac`;

const simulated = (name: string, first = '') =>
  `${TROUBLE}\n${first}\ntrouble "${name} $*"\nexec "$HOME/simulated/${name}" "$@"`;
const TOOLS = {
  ...Object.fromEntries(['pvmove', 'vgchange', 'vgversion', 'mount'].map((name) => [name, simulated(name)])),
  umount: simulated('umount', `[ "$1" != /data ] || ! holds || { echo 'Device busy' >&2; exit 1; }`),
  fuser: simulated(
    'fuser',
    `case " $* " in *" /data "*) holds && { echo "$pid"; echo '/data: o(oracle)' >&2; exit; } ;; esac`,
  ),
  // The tests may not run as root, and never write to /sbin.
  ls: `case $2 in /sbin/init.d) /bin/ls -n "$1" "$HOME/init.d" | sed "s/ $(id -u) / root /"; exit ;; esac\nexec "$HOME/simulated/ls" "$@"`,
};

async function underDaemon(work: (host) => Promise<void>) {
  const cwd = directoryWith({ 'db01.sim.yaml': hostWith({ extents: '200-last' }) });
  const simulator = join(cwd, 'db01.sim.yaml');
  const sshd = await startSshd({ simulator, tools: TOOLS });
  const at = (name: string) => join(sshd.dir, name);
  spareShells(at('simulated'));
  mkdirSync(at('init.d'), { mode: 0o755 });
  writeFileSync(at('init.d/oracle'), INIT_SCRIPT, { mode: 0o755 });
  const env = readFileSync(at('bin/env'), 'utf8');
  writeFileSync(
    at('bin/env'),
    env.replace('\n', '\n[ "$1" != /sbin/init.d/oracle ] || exec "$HOME/init.d/oracle" "$2"\n'),
  );
  for (const name of ['datafile', 'pid']) writeFileSync(at(name), '0\n');
  const vg01 = { version: '2.1', maxSize: '32t', services: ['oracle'], allow: ['move-data', 'outage', 'one-way'] };
  const db01 = { ssh: sshd.destination, sshOptions: sshd.sshOptions, stateDir: sshd.stateDir, volumeGroups: { vg01 } };
  writeFileSync(join(cwd, 'v.yaml'), JSON.stringify({ hosts: { db01 } }));
  const daemon = () => {
    const pid = Number(readFileSync(at('pid'), 'utf8'));
    return existsSync(`/proc/${pid}/fd/0`) && readlinkSync(`/proc/${pid}/fd/0`) === at('datafile') ? pid : null;
  };
  try {
    await overSsh(sshd, '"$HOME/init.d/oracle" start >/dev/null 2>&1; true');
    await work({
      cwd,
      at,
      daemon,
      run: (words: string) => vgform(words.split(' '), { cwd }),
      world: () => new World(withStoredSimulator(simulator, (sim) => sim.clone())),
      afresh(trouble: string) {
        for (const path of [join(cwd, '.vgform'), sshd.stateDir, at('go'), at('struck')])
          rmSync(path, { recursive: true, force: true });
        writeFileSync(at('trouble'), `${trouble}\n`);
      },
    });
  } finally {
    if (daemon()) process.kill(daemon());
    await sshd.stop();
  }
}

withSshd('a plan is saved under the daemon, its first part applied, and then the rest', () =>
  underDaemon(async ({ run, daemon, world }) => {
    const first = daemon();
    const planned = await run('plan v.yaml --out p');
    assertExit(planned, 0);
    assert.match(planned.stdout, new RegExp(`/data is in use by process\\s+${first}`));
    assertExit(await run('apply p --before-outage --auto-approve'), 0);
    assert.equal([daemon(), (await world().inspect()).volumeGroups[0].version], [first, '1.0']);
    assertExit(await run('apply p --auto-approve'), 0);
    assert.ok(daemon() && daemon() !== first, 'the daemon was not started anew');
    assert.match((await run('status v.yaml')).stdout, /not locked[^]*out of service for/);
    assertExit(await run('plan v.yaml --detailed-exitcode'), 0);
    assert.equal(world().sim.lostData(), []);
  }),
);

const STEPS = [
  `pvmove ${D1}`,
  'stop',
  'umount /logs',
  'vgchange -a n',
  'vgversion -V',
  'vgchange -a y',
  'mount -F',
  'start',
];

withSshd('after a failure at each step, the daemon is running at the end', () =>
  underDaemon(async ({ run, afresh, at, daemon, world }) => {
    for (const step of STEPS) {
      afresh(`fails ${step}`);
      const staysOpen = ['mount -F', 'start'].includes(step);
      assertExit(await run('apply v.yaml --auto-approve'), staysOpen ? 3 : 1);
      if (staysOpen) assertExit(await run('resume v.yaml --auto-approve'), 0);
      assert.equal([existsSync(at('struck')), daemon() !== null, world().sim.lostData()], [true, true, []], step);
    }
  }),
);

withSshd('after the runner is killed at each step, the daemon is running at the end', () =>
  underDaemon(async ({ cwd, run, afresh, at, daemon, world }) => {
    for (const [index, step] of STEPS.entries()) {
      afresh(`waits ${step}`);
      const apply = startVgform(['apply', 'v.yaml', '--auto-approve'], { cwd });
      await until(() => existsSync(at('struck')));
      apply.child.kill('SIGKILL');
      await apply.ended;
      writeFileSync(at('go'), '');
      assertExit(await run(`${index % 2 === 0 ? 'resume' : 'rollback'} v.yaml --auto-approve`), 0);
      assert.equal([daemon() !== null, world().sim.lostData()], [true, []], step);
    }
  }),
);

test.run();
