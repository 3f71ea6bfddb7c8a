import { appendFileSync, existsSync, rmSync, writeFileSync } from 'node:fs';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { commandLine } from '../../src/model/shell.js';
import { assertMigrated } from '../hosts/ssh/support.js';
import { bin, copyOfExample } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { hasSshd, startSshd } from '../support/sshd.js';
import { assertSays, hasTerraform, NO_TERRAFORM, Workspace } from './support.js';

const real = needs(test, hasTerraform, NO_TERRAFORM);
const overSsh = needs(test, hasTerraform && hasSshd(), 'terraform or sshd is not installed');

real('a failed create leaves nothing tainted, and a failed update the true state', async () => {
  const tf = new Workspace(copyOfExample('terraform'));
  const faults = 'faults: [{ command: vgversion, effect: fail }, { command: vgextend, effect: fail }]\n';
  appendFileSync(join(tf.cwd, 'db01.sim.yaml'), faults);
  await tf.init();
  const first = await tf.groups();
  assertSays(await tf.apply(1), 'db01/vg01: step-failed', 'db01/vg01: rolled back');
  assert.equal([tf.instances(), await tf.groups()], [[], first]);

  // Adopted as it is, so that the migration becomes an update.
  await tf.run(0, 'import', 'vgform_volume_group.data', 'name=vg01,simulator=db01.sim.yaml');
  assertSays(await tf.apply(1), 'db01/vg01: partly rolled back');
  const [{ status, attributes }] = tf.instances();
  assert.equal(
    [status, attributes.version, attributes.physical_volumes.map(({ path }) => path), attributes.steps],
    [undefined, '2.1', ['/dev/disk/disk10', '/dev/disk/disk11'], []],
  );
  assert.is.not(attributes.max_size, '64t');
  assertSays(await tf.apply(), '0 added, 1 changed, 0 destroyed');
  await assertMigrated(tf.world());
});

overSsh('after Ctrl-C, the commands that the error names undo the run or finish it', async () => {
  const tf = new Workspace(copyOfExample('terraform'));
  const umount = `: >"$HOME/unmounting"; until [ -f "$HOME/go" ]; do sleep 0.05; done; exec "$HOME/simulated/umount" "$@"`;
  const sshd = await startSshd({ simulator: join(tf.cwd, 'db01.sim.yaml'), tools: { umount } });

  async function interruptThen(verb: string) {
    for (const file of ['unmounting', 'go']) rmSync(join(sshd.dir, file), { force: true });
    const { pid, seen, ended } = tf.start('apply', '-auto-approve');
    let over = false;
    void ended.then(() => (over = true));
    const until = async (holds: () => boolean) => {
      for (; !holds(); await sleep(20)) assert.not(over, seen.output);
    };
    await until(() => existsSync(join(sshd.dir, 'unmounting')));
    process.kill(-pid, 'SIGINT');
    await until(() => seen.output.includes('Stopping operation'));
    writeFileSync(join(sshd.dir, 'go'), '');
    assert.is(await ended, 1);
    assertSays(seen.output, 'vg01: interrupted', 'vg01: UNFINISHED');
    assert.equal([tf.instances(), (await tf.groups())[0].logicalVolumes[0]?.mount ?? null], [[], null]);
    const [, words] = new RegExp(`^ +vgform (${verb} .*)$`, 'm').exec(seen.output) ?? [];
    return () => promisify(execFile)('sh', ['-c', `${commandLine([process.execPath, bin])} ${words} --auto-approve`]);
  }

  try {
    const options = JSON.stringify(['-F', '/dev/null', ...sshd.sshOptions]);
    const host = `ssh = "${sshd.destination}"\nssh_options = ${options}\nstate_dir = "${sshd.stateDir}"`;
    const group = 'name = "vg01"\nversion = "2.1"\nallow = ["outage", "one-way"]';
    await tf.write(`provider "vgform" {\n${host}\n}\nresource "vgform_volume_group" "data" {\n${group}\n}\n`).init();
    const first = await tf.groups();
    const rollback = await interruptThen('rollback');
    assertSays(await tf.plan(1), 'vg01: unfinished-run', 'vgform resume --ssh');
    await rollback();
    assert.equal(await tf.groups(), first);

    const resume = await interruptThen('resume');
    await resume();
    const [{ version, logicalVolumes }] = await tf.groups();
    assert.equal([version, logicalVolumes[0].mount, tf.world().sim.lostData()], ['2.1', '/data', []]);
    assertSays(await tf.plan(2), 'exists, and will be adopted', '+ steps = []');
  } finally {
    await sshd.stop();
  }
});

test.run();
