import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { directoryWith, startVgform, type Running } from '../../support/cli.js';
import { needs } from '../../support/needs.js';
import { hasSshd } from '../../support/sshd.js';
import { assertExit, assertMigrated, behindSshd, type Remote } from './support.js';

const withSshd = needs(test, hasSshd('ps'), 'it needs sshd and ps');

/** A real run lasts until the test lets it go, and leaves a line as it starts and as it ends. */
const SLOW_VGVERSION = `case " $* " in *" -r "*) exec "$HOME/simulated/vgversion" "$@" ;; esac
echo started >>"$HOME/runs"
while [ -d "$HOME" ] && [ ! -f "$HOME/go" ]; do sleep 0.05; done
"$HOME/simulated/vgversion" "$@" && echo ended >>"$HOME/runs"`;

interface Caught extends Remote {
  readonly apply: Running;
  readonly sshPid: number;
  readonly letGo: () => void;
  readonly runs: () => string;
  /** From an empty directory, with no declaration. */
  readonly resume: () => Running;
}

const started: Running[] = [];
test.after.each(() => started.splice(0).forEach(({ child }) => child.kill('SIGKILL')));

function start(args: readonly string[], cwd: string): Running {
  started.unshift(startVgform(args, { cwd }));
  return started[0];
}

async function until(holds: () => boolean) {
  while (!holds()) await sleep(20);
}

function sshOf(parent: number | undefined): number {
  const processes = execFileSync('ps', ['-A', '-o', 'ppid=,pid=,comm='], { encoding: 'utf8' });
  const found = [...processes.matchAll(new RegExp(`^ *${parent} +(\\d+) +(?:\\S*/)?ssh$`, 'gm'))];
  assert.is(found.length, 1, 'vgform has one ssh');
  return Number(found[0][1]);
}

/** Hands `disturb` an apply whose vgversion is running. Whatever it does, the plan must end up done, and once. */
function duringVgversion(disturb: (caught: Caught) => Promise<void>) {
  return behindSshd('migrate', { tools: { vgversion: SLOW_VGVERSION } }, async (remote) => {
    const { sshd, cwd } = remote;
    const log = join(sshd.dir, 'runs');
    const runs = () => (existsSync(log) ? readFileSync(log, 'utf8') : '');
    const host = ['--ssh', sshd.destination, '--state-dir', sshd.stateDir];
    const options = sshd.sshOptions.flatMap((option) => ['--ssh-option', option]);
    const apply = start(['apply', 'vgform.yaml', '--auto-approve'], cwd);
    await until(() => runs() !== '' || apply.child.exitCode !== null);
    if (runs() === '') assert.unreachable((await apply.ended).stderr);
    await disturb({
      ...remote,
      apply,
      runs,
      sshPid: sshOf(apply.child.pid),
      letGo: () => writeFileSync(join(sshd.dir, 'go'), ''),
      resume: () => start(['resume', '--auto-approve', ...host, ...options], directoryWith()),
    });
    assert.is(runs(), 'started\nended\n');
    await assertMigrated(remote.world());
    assert.is(await remote.planStatus(), 'in-sync');
  });
}

withSshd('vgform is killed: resume waits for the running vgversion, then completes the plan', () =>
  duringVgversion(async ({ apply, resume, runs, letGo }) => {
    apply.child.kill('SIGKILL');
    await apply.ended;
    const resumed = resume();
    await resumed.shows(/vgversion/);
    assert.is(runs(), 'started\n');
    letGo();
    assertExit(await resumed.ended, 0);
  }),
);

withSshd('its ssh is killed: vgform reconnects and finishes by itself', () =>
  duringVgversion(async ({ apply, sshPid, sshd, letGo }) => {
    process.kill(sshPid, 'SIGKILL');
    await until(() => sshd.connections() === 2 || apply.child.exitCode !== null);
    letGo();
    assertExit(await apply.ended, 0);
    assert.is(sshd.connections(), 2);
  }),
);

withSshd('both are killed: vgversion finishes with nobody connected, and resume completes the plan', () =>
  duringVgversion(async ({ apply, sshPid, resume, runs, letGo, world }) => {
    // Stopped first, so that it neither reconnects nor takes its ssh with it.
    apply.child.kill('SIGSTOP');
    process.kill(sshPid, 'SIGKILL');
    apply.child.kill('SIGKILL');
    await apply.ended;
    letGo();
    await until(() => runs().includes('ended'));
    assert.is((await world().inspect()).volumeGroups[0].activation, 'inactive');
    assertExit(await resume().ended, 0);
  }),
);

test.run();
