import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertMigrated } from '../hosts/ssh/support.js';
import { copyOfExample } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { assertSays, hasTerraform, NO_TERRAFORM, Workspace } from './support.js';

// One group's life in examples/terraform. Each test goes on from the one before.
const life = needs(test, hasTerraform, NO_TERRAFORM);
let tf: Workspace;

life('a busy group is planned with a warning, and applied only once its services are declared', async () => {
  const cwd = copyOfExample('terraform');
  appendFileSync(join(cwd, 'db01.sim.yaml'), '\nservices: { oracle: { uses: [vg01/data] } }\n');
  const busy = new Workspace(cwd);
  await busy.init();
  assertSays(await busy.plan(2), '/data is in use by process 4721');
  assertSays(await busy.apply(1), 'Stop the application first');
  busy.edit('allow =', 'services = ["oracle"]\n  allow =');
  assertSays(await busy.apply(), '1. /sbin/init.d/oracle stop');
  await assertMigrated(busy.world());
  assert.equal([busy.world().sim.runningServices, busy.instances()[0].attributes.services], [['oracle'], ['oracle']]);
  await busy.plan(0);
});

life('a volume that stays busy fails the apply after stop_timeout_seconds', async () => {
  const cwd = copyOfExample('terraform');
  const file = join(cwd, 'db01.sim.yaml');
  writeFileSync(file, `${readFileSync(file, 'utf8')}\nservices: { oracle: {}, other: { uses: [vg01/data] } }\n`);
  writeFileSync(join(cwd, 'settings_override.tf'), 'provider "vgform" {\n  stop_timeout_seconds = 0\n}\n');
  const busy = new Workspace(cwd);
  busy.edit('allow =', 'services = ["oracle"]\n  allow =');
  await busy.init();
  assertSays(await busy.apply(1), 'still in use 0 s after', 'more time with stop_timeout_seconds');
  assert.equal(busy.world().sim.runningServices, ['oracle', 'other']);
  writeFileSync(join(cwd, 'settings_override.tf'), 'provider "vgform" {\n  stop_timeout_seconds = -1\n}\n');
  assertSays(await busy.plan(1), 'stop_timeout_seconds is negative');
});

life('a saved plan shows the steps in order, and runs nothing once a fact has changed', async () => {
  tf = new Workspace(copyOfExample('terraform'));
  await tf.init();
  const shown = await tf.plan(2, '-out', 'stale');
  assertSays(shown, 'db01/vg01: exists, and will be adopted', 'db01/vg01: 8 steps, OUTAGE, ONE-WAY');
  assert.match(
    shown,
    /BEGINS[^]*1\. umount \/data[^]*ONE-WAY STEP !!!\s+3\. vgversion -V 2\.1[^]*ENDS[^]*8\. vgextend/,
  );

  tf.byHand('lvcreate -l 1 -n late /dev/vg01');
  const refusal = await tf.run(1, 'apply', 'stale');
  assert.match(refusal, /new value for\s+\.plan_digest/);
  assert.not.match(refusal, /new value for\s+\.steps/, 'the commands themselves are the same');
  assert.equal([(await tf.groups())[0].version, tf.instances()], ['1.0', []]);
});

life('a saved plan migrates, and the data source reads the result', async () => {
  await tf.plan(2, '-out', 'fresh');
  await tf.run(0, 'apply', 'fresh');
  await assertMigrated(tf.world());
  assert.is(tf.instances()[0].attributes.steps[2], 'vgversion -V 2.1 /dev/vg01');
  assert.is(tf.state().outputs.free_mib.value, ((await tf.groups())[0].freeExtents as number) * 16);
  const read = tf.state().resources.find(({ mode }) => mode === 'data').instances[0].attributes;
  assert.equal([read.version, read.physical_volumes.length, read.logical_volumes[0].mount], ['2.1', 3, '/data']);
});

life('the second plan is empty, also with another spelling of a size and a disk', async () => {
  tf.edit('"64t"', '67108864');
  tf.edit('/dev/disk/disk10', '/dev/rdsk/c4t0d1');
  await tf.plan(0);
});

life('drift is shown and repaired', async () => {
  tf.byHand('vgreduce /dev/vg01 /dev/disk/disk12');
  tf.byHand('pvremove /dev/rdisk/disk12');
  tf.byHand('vgmodify -a -S 32t /dev/vg01');
  assertSays(await tf.apply(), '~ max_size = "32t" -> "67108864"', '+ path = "/dev/disk/disk12"', '1 changed');
  await assertMigrated(tf.world());
});

life('destroy only forgets the group', async () => {
  assertSays(await tf.run(0, 'destroy', '-auto-approve'), 'db01/vg01: is only forgotten, not removed');
  assert.equal(tf.instances(), []);
  await assertMigrated(tf.world());
});

life('an import block generates a configuration, and terraform import leaves that an empty plan', async () => {
  const id = 'name=vg01,simulator=db01.sim.yaml';
  tf.write(`import {\n to = vgform_volume_group.data\n id = "${id}"\n}\n`);
  writeFileSync(join(tf.cwd, 'provider.tf'), 'provider "vgform" {}\n');
  assertSays(await tf.plan(2, '-generate-config-out', 'generated.tf'), '1 to import, 0 to add, 0 to change');
  assertSays(readFileSync(join(tf.cwd, 'generated.tf'), 'utf8'), 'max_size = "64t"', 'path = "/dev/disk/disk12"');

  tf.write('');
  await tf.run(0, 'import', 'vgform_volume_group.data', id);
  await tf.plan(0);
});

test.run();
