import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withStoredSimulator } from '../../../src/simulator/index.js';
import { HPUX_TOOLS, refusedIn } from '../../capture/hpux-tools.js';
import { needs } from '../../support/needs.js';
import { hasSshd } from '../../support/sshd.js';
import { assertExit, assertMigrated, behindSshd, overSsh, type Remote } from './support.js';

const withShells = needs(test, hasSshd('ksh93', 'tcsh', 'posh'), 'it needs sshd, ksh93, tcsh and posh');

async function migrate({ sshd, run, world }: Remote) {
  assertExit(await run('apply vgform.yaml --auto-approve'), 0);
  assert.is(sshd.connections(), 1);
  await assertMigrated(world());
  assertExit(await run('plan vgform.yaml --detailed-exitcode'), 0);
}

withShells('a migration with ksh93, under a csh login with a banner', () =>
  behindSshd('migrate', { shell: 'ksh93', csh: true, banner: true }, migrate),
);

withShells("a migration with posh and HP-UX's tools, whose capture then shows no unfinished run", () =>
  behindSshd('migrate', { shell: 'posh', tools: HPUX_TOOLS }, async (remote) => {
    const { sshd, cwd, run } = remote;
    // The journal's first line holds this text.
    const groups = Array.from({ length: 300 }, (_, index) => `VG /dev/old${index}\n`).join('');
    withStoredSimulator(join(cwd, 'db01.sim.yaml'), (sim) => sim.exec(['tee', '/etc/lvmpvg'], { input: groups }));
    await migrate(remote);
    const [, first] = readFileSync(join(sshd.stateDir, 'vg01.journal'), 'utf8').split('\n');
    assert.ok(first.length > 6000, `the first line has only ${first.length} bytes`);

    const script = await run(`capture --script --state-dir ${sshd.stateDir}`);
    const captured = await overSsh(sshd, script.stdout);
    assert.equal([captured.stderr, refusedIn(sshd.dir)], ['', '']);
    assert.match(captured.stdout, '@vgform_unfinished_runs$\n=0 1$');
    writeFileSync(join(cwd, 'db01.capture'), captured.stdout);
    const declared = readFileSync(join(cwd, 'vgform.yaml'), 'utf8');
    writeFileSync(join(cwd, 'offline.yaml'), declared.replace(/ssh: [^]*stateDir: .*/, 'snapshot: db01.capture'));
    assertExit(await run('plan offline.yaml --detailed-exitcode'), 0);
  }),
);

needs(
  test,
  hasSshd(),
  'it needs sshd',
)('a failed step is rolled back to the first state', () =>
  behindSshd('rollback', {}, async ({ run, world }) => {
    const first = await world().state();
    const failed = await run('apply vgform.yaml --auto-approve');
    assertExit(failed, 1);
    assert.match(failed.stderr, /done .*vgextend[^]*failed .*vgextend[^]*done .*vgreduce/i);
    assert.equal(await world().state(), first);
    assert.equal(world().sim.lostData(), []);
    const status = await run('status vgform.yaml --format json');
    assertExit(status, 0);
    assert.is(JSON.parse(status.stdout).hosts[0].runs[0]?.outcome, 'rolled-back', status.stdout);
  }),
);

test.run();
