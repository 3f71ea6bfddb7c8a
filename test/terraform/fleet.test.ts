import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { copyOfExample, directoryWith } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { assertSays, hasTerraform, NO_TERRAFORM, Workspace } from './support.js';

const real = needs(test, hasTerraform, NO_TERRAFORM);

const HOST = `disks: { disk1: { size: 8g }, disk2: { size: 8g }, disk3: { size: 8g }, disk4: { size: 8g }, disk5: { size: 8g } }
volumeGroups:
  vg09:
    version: '1.0'
    extentSize: 4m
    physicalVolumes: [/dev/disk/disk5]
    logicalVolumes: { data: { extents: { /dev/disk/disk5: 0-9 } } }
`;

const group = (label: string, ...lines: string[]) =>
  `resource "vgform_volume_group" "${label}" {\n${lines.join('\n')}\n}\n`;
const names = async (tf: Workspace) => (await tf.groups()).map(({ name }) => name).sort();

async function workspace(...blocks: string[]) {
  const tf = new Workspace(directoryWith({ 'db01.sim.yaml': HOST }));
  await tf.write(['provider "vgform" { simulator = "db01.sim.yaml" }\n', ...blocks].join('')).init();
  return tf;
}

real('mistakes, blockers and missing consents are errors on their attributes', async () => {
  const tf = await workspace(
    group('size', 'name = "vg01"', 'max_size = "64x"'),
    group('name', 'name = "vg 01"'),
    group('limit', 'name = "vg02"', 'version = 2.0', 'max_logical_volumes = 12'),
  );
  assert.equal(
    (await tf.planErrors()).map(({ summary, line }) => [summary, line]),
    [
      ['invalid-name', 'name = "vg 01"'],
      ['invalid-value', 'max_size = "64x"'],
      ['wrong-version', 'max_logical_volumes = 12'],
    ],
  );

  const host = 'simulator = "db01.sim.yaml"';
  const disks = 'physical_volumes = [{ path = "/dev/disk/disk1" }]';
  tf.write(
    'resource "terraform_data" "later" {}\n' +
      group('blocked', host, 'name = "vg09"', 'extent_size = "32m"') +
      group('new', host, 'name = "vg01"', disks, 'allow = ["outage"]') +
      group('unseen', host, 'name = "vg02"', 'allow = [terraform_data.later.id]') +
      group('homeless', 'name = "vg03"') +
      `data "vgform_volume_group" "absent" {\n${host}\nname = "vg04"\n}\n`,
  );
  const errors = await tf.planErrors();
  assert.equal(
    errors.map(({ summary, line }) => [summary, line]),
    [
      ['consent-unknown', 'allow = [terraform_data.later.id]'],
      ['db01/vg01: consent-missing', 'allow = ["outage"]'],
      ['db01/vg04: group-absent', 'name = "vg04"'],
      ['db01/vg09: extent-size-fixed', 'extent_size = "32m"'],
      ['no-connection', 'resource "vgform_volume_group" "homeless" {'],
    ],
  );
  assertSays(errors[1].detail, 'Set allow = ["outage", "init-disk"].');
  assertSays(errors[3].detail, 'Declare extent_size: 4m');
});

real('groups of one host are created side by side, by two providers, and one from an unknown value', async () => {
  const common = 'allow = ["init-disk"]';
  const tf = await workspace(
    'provider "vgform" {\nalias = "second"\nsimulator = "db01.sim.yaml"\n}\n',
    'resource "terraform_data" "lun" { input = 4 }\n',
    group(
      'each',
      'for_each = { 1 = 1.0, 2 = 2.0 }',
      'name = "vg0${each.key}"',
      'version = each.value',
      'extent_size = 4',
      'max_size = each.value == 2 ? 1048576 : null',
      'physical_volumes = [{ path = "/dev/disk/disk${each.key}" }]',
      common,
    ),
    group(
      'other',
      'provider = vgform.second',
      'name = "vg03"',
      'physical_volumes = [{ path = "/dev/disk/disk3" }]',
      common,
    ),
    group(
      'late',
      'name = "vg04"',
      'physical_volumes = [{ path = "/dev/disk/disk${terraform_data.lun.output}", group = "pvg4" }]',
      common,
    ),
  );
  assertSays(
    await tf.apply(),
    'steps = (known after apply)',
    'vg04: the steps cannot be shown yet',
    'within these consents: ["init-disk"]',
  );
  const found = (await tf.groups()).toSorted((a, b) => a.name.localeCompare(b.name));
  assert.equal(
    found.map(({ name }) => name),
    ['vg01', 'vg02', 'vg03', 'vg04', 'vg09'],
  );
  assert.equal([found[0].version, found[1].version, found[1].maxSizeMiB], ['1.0', '2.0', 1048576]);
  assert.is(found[3].physicalVolumes[0].group, 'pvg4');
  await tf.plan(0);
});

real('destroy removes a group that asks for it, and a replacement does not', async () => {
  const createFirst = 'lifecycle { create_before_destroy = true }';
  const removable = ['remove_on_destroy = true', 'allow = ["init-disk", "one-way", "outage", "remove-disk"]'];
  const tf = await workspace(
    group('a', 'name = "vg01"', 'physical_volumes = [{ path = "/dev/disk/disk1" }]', ...removable),
    group('b', 'name = "vg02"', 'physical_volumes = [{ path = "/dev/disk/disk2" }]', ...removable, createFirst),
  );
  await tf.apply();
  const replaced = await tf.apply(0, '-replace=vgform_volume_group.a', '-replace=vgform_volume_group.b');
  assertSays(replaced, 'vg01: is only forgotten', 'vg02: is only forgotten');
  assert.equal(await names(tf), ['vg01', 'vg02', 'vg09']);
  assert.equal(tf.instances()[0].attributes.steps, []);

  assertSays(await tf.run(0, 'destroy', '-auto-approve'), 'ONE-WAY', 'vgremove');
  assert.equal([await names(tf), tf.instances()], [['vg09'], []]);
});

real(
  'a state of the first release opens, and a changed host forgets the old group and adopts the new one',
  async () => {
    const tf = new Workspace(copyOfExample('terraform'));
    cpSync(join(import.meta.dirname, 'fixtures/state-1.json'), join(tf.cwd, 'terraform.tfstate'));
    const lines = ['name = "vg01"', 'simulator = "db01.sim.yaml"', 'version = 1.0', 'max_physical_volumes = 16'];
    const disks = 'physical_volumes = [{ path = "/dev/disk/disk10" }, { path = "/dev/disk/disk11" }]';
    await tf.write(group('data', ...lines, disks)).init();
    await tf.plan(0);

    cpSync(join(tf.cwd, 'db01.sim.yaml'), join(tf.cwd, 'db02.sim.yaml'));
    tf.edit('db01', 'db02');
    assertSays(await tf.apply(), 'db02/vg01: takes the place of db01/vg01', '0 added, 1 changed, 0 destroyed');
    assert.equal([await names(tf), tf.instances()[0].attributes.simulator], [['vg01'], 'db02.sim.yaml']);
  },
);

test.run();
