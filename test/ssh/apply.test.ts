import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { needs } from '../support/needs.js';
import { hasSshd } from '../support/sshd.js';
import { assertExit, assertMigrated, behindSshd } from './support.js';

for (const [title, options, programs] of [
  ['ksh93, under a csh login with a banner', { shell: 'ksh93', csh: true, banner: true }, ['ksh93', 'tcsh']],
  ['posh', { shell: 'posh' }, ['posh']],
] as const) {
  needs(
    test,
    hasSshd(...programs),
    `it needs sshd and ${programs.join(' and ')}`,
  )(`a migration with ${title}`, () =>
    behindSshd('migrate', options, async ({ sshd, run, world }) => {
      assertExit(await run('apply vgform.yaml --auto-approve'), 0);
      assert.is(sshd.connections(), 1);
      await assertMigrated(world());
      assertExit(await run('plan vgform.yaml --detailed-exitcode'), 0);
    }),
  );
}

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
