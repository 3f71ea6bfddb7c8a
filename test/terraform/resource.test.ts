import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { decode, encode, ExtData } from '@msgpack/msgpack';
import protobuf from 'protobufjs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { attributesOf, conform, toDeclaration, toValues } from '../../providers/terraform/attributes.js';
import type { Context } from '../../providers/terraform/context.js';
import { applyChange } from '../../providers/terraform/resource/apply.js';
import { applyDestroy, planDestroy } from '../../providers/terraform/resource/destroy.js';
import { parseId } from '../../providers/terraform/resource/import.js';
import { planChange } from '../../providers/terraform/resource/plan.js';
import { refresh } from '../../providers/terraform/resource/refresh.js';
import { DATA_SOURCE, RESOURCE } from '../../providers/terraform/schema.js';
import { answer } from '../../providers/terraform/service.js';
import { problemsOf, withDefaults } from '../../providers/terraform/target.js';
import { protocol } from '../../src/generated/terraform-protocol.js';
import { directoryWith, root } from '../support/cli.js';
import { Workspace } from './support.js';

const HOST = `disks: { disk1: { size: 8g }, disk2: { size: 8g }, disk3: { size: 8g }, disk4: { size: 8g } }
volumeGroups:
  vg01: { version: '1.0', extentSize: 4m, maxPhysicalVolumes: 16, physicalVolumes: [/dev/disk/disk1, /dev/disk/disk2] }
`;
const disks = (...numbers: number[]) => numbers.map((number) => ({ path: `/dev/disk/disk${number}` }));
const summaries = ({ diagnostics }) => diagnostics.map(({ severity, summary }) => `${severity} ${summary}`);

/** The resource's functions on a simulated host, called as Terraform would call them. */
function onHost() {
  const cwd = directoryWith({ 'db01.sim.yaml': HOST });
  const host = new Workspace(cwd, {});
  const context: Context = {
    settings: { simulator: join(cwd, 'db01.sim.yaml') },
    signal: new AbortController().signal,
  };
  const plan = (values, prior = null) => planChange(prior, conform(RESOURCE, { name: 'vg01', ...values }), {}, context);
  const apply = ({ state }) => applyChange(null, state, {}, context);
  const read = ({ state, memory = {} }) => refresh(state, memory, context);
  return { host, context, plan, apply, read };
}

test('a field that is added to the schema becomes an attribute', () => {
  const { definitions } = JSON.parse(readFileSync(join(root, 'schemas/desired-state.schema.json'), 'utf8'));
  definitions.disk.properties.readAhead = { description: 'New.', $ref: '#/definitions/size' };
  definitions.volumeGroup.properties.thin = { enum: [true] };
  const attributes = attributesOf(definitions, 'volumeGroup');
  assert.is(attributes.at(-1).type, 'bool');
  const values = { version: '1', physical_volumes: [{ path: 'a', read_ahead: '1m', group: '', spare: null }] };
  const declaration = { version: '1.0', physicalVolumes: [{ path: 'a', readAhead: '1m', group: null }] };
  assert.equal(toDeclaration(attributes, values), declaration);
  assert.equal(toValues(attributes, declaration), conform(attributes, { ...values, version: '1.0' }));
});

test('every attribute of the first release is still there, and the manual names each', () => {
  const first = JSON.parse(readFileSync(join(import.meta.dirname, 'fixtures/state-1.json'), 'utf8'));
  const { attributes } = first.resources[0].instances[0];
  const manual = readFileSync(join(root, 'docs/terraform.md'), 'utf8');
  const names = RESOURCE.map(({ name }) => name);
  for (const name of Object.keys(attributes)) {
    assert.ok(names.includes(name), name);
    assert.match(manual, `\`${name}\``);
  }
  for (const schema of [RESOURCE, DATA_SOURCE]) assert.is(new Set(schema.map(({ name }) => name)).size, schema.length);
});

test('an older state gains the new attributes, and a newer one is refused', async () => {
  const types = protobuf.Root.fromJSON(protocol);
  async function upgrade(version: number) {
    const json = Buffer.from(JSON.stringify({ name: 'vg01', physical_volumes: disks(1) }));
    const request = types.lookupType('Upgrade').encode({ version, raw: { json } }).finish();
    const bytes = await answer('UpgradeResourceState', request, new AbortController());
    return types.lookupType('tfplugin6.State').decode(bytes).toJSON();
  }
  const state = decode(Buffer.from((await upgrade(1)).state.msgpack, 'base64')) as Record<string, never>;
  assert.equal([state.max_size, state.physical_volumes[0]['spare']], [null, null]);
  assert.is((await upgrade(2)).diagnostics[0].summary, 'format-too-new');
});

test('import ids name a host and a group', () => {
  assert.equal(parseId('root@db01/vg01'), { ssh: 'root@db01', name: 'vg01' });
  assert.equal(parseId('ssh://root@db01:22/dev/vg01'), { ssh: 'ssh://root@db01:22', name: 'vg01' });
  assert.equal(parseId('ssh=db01,ssh_options=Ciphers=a,b,ssh_options=Port=22,sudo=true,name=/dev/vg01'), {
    ssh: 'db01',
    ssh_options: ['Ciphers=a,b', 'Port=22'],
    sudo: true,
    name: '/dev/vg01',
  });
  for (const id of ['', 'vg01', '/dev/vg01', 'db01/', 'name=vg01', 'ssh=db01', 'host=a,name=b', 'ssh=a,ssh=b,name=c'])
    assert.throws(() => parseId(id), /does not name a host and a group/, id);
});

test("a resource's own address hides the provider's, and its other settings are inherited", () => {
  const { ssh, simulator, sudo } = withDefaults({ simulator: 'a.yaml' }, { ssh: 'db01', sudo: true });
  assert.equal([ssh ?? null, simulator, sudo], [null, 'a.yaml', true]);
});

test('problems name no place of a file, and unknown values are passed over', () => {
  const messages = (values) => problemsOf({ name: 'vg01', ...values }).map(({ message }) => message);
  assert.equal(messages({ physical_volumes: disks(1, 1) }), ['/dev/disk/disk1 is listed twice.']);
  assert.equal(messages({ ssh: 'a', simulator: 'b' }), ['simulator disagrees with ssh.']);
  assert.is(messages({ max_logical_volumes: '0.1', physical_volumes: [null] }).length, 2);
  const refined = decode(encode(new ExtData(12, Uint8Array.of(0x80))));
  assert.equal(messages({ name: refined, physical_volumes: [{ path: refined }] }), []);
});

test("apply refuses when the group's own facts have changed, and not for another group's", async () => {
  const { host, plan, apply } = onHost();
  const values = { physical_volumes: [...disks(1, 2), { ...disks(3)[0], group: 'pvg1' }], allow: ['init-disk'] };
  const stale = await plan(values);
  host.byHand('lvcreate -l 1 -n late /dev/vg01');
  const refused = await apply(stale);
  assert.equal(
    [refused.state, summaries(refused)],
    [null, ['error db01/vg01: stale-plan', 'error db01/vg01: refused']],
  );

  const planned = await plan(values);
  host.byHand('pvcreate /dev/rdisk/disk4');
  host.byHand('vgcreate -g pvg2 /dev/vg02 /dev/disk/disk4');
  assert.equal((await plan(values)).state, planned.state);
  assert.equal(summaries(await apply(planned)), []);
  assert.is((await host.groups())[0].physicalVolumes[2].group, 'pvg1');
});

test('refresh shows drift in what is declared, and the spelling again once it is gone', async () => {
  const { host, plan, apply, read } = onHost();
  const first = { path: '/dev/rdisk/disk1', allocatable: true };
  const applied = await apply(await plan({ extent_size: '4096k', physical_volumes: [first, ...disks(2)] }));
  for (const line of [
    'pvchange -x n /dev/disk/disk1',
    'pvcreate /dev/rdisk/disk3',
    'vgextend /dev/vg01 /dev/disk/disk3',
    'vgreduce /dev/vg01 /dev/disk/disk2',
    'vgmodify -a -p 8 /dev/vg01',
  ])
    host.byHand(line);
  const drifted = await read(applied);
  const physical_volumes = [{ ...first, allocatable: false }, ...disks(3)];
  assert.equal(drifted.state, conform(RESOURCE, { ...applied.state, physical_volumes }));

  host.byHand('pvchange -x y /dev/disk/disk1');
  host.byHand('vgextend /dev/vg01 /dev/disk/disk2');
  host.byHand('vgreduce /dev/vg01 /dev/disk/disk3');
  assert.equal((await read(drifted)).state, applied.state);
});

test('a state that drift has made contradictory is still refreshed and planned', async () => {
  const { host, plan, apply, read } = onHost();
  const applied = await apply(await plan({ version: '1', max_physical_volumes: 16 }));
  for (const line of ['vgchange -a n /dev/vg01', 'vgversion -V 2.1 /dev/vg01', 'vgchange -a y /dev/vg01'])
    host.byHand(line);
  const { state } = await read(await read(applied));
  assert.equal([state.version, state.max_physical_volumes], ['2.1', 2048]);
  assert.equal((await plan({ version: '2.1' }, state)).state.steps, []);
});

test('an inactive group is an error or left to the plan, and only an absent one is gone', async () => {
  const { host, plan, apply, read } = onHost();
  const applied = await apply(await plan({ max_physical_volumes: 16 }));
  host.byHand('vgchange -a n /dev/vg01');
  const unread = await read(applied);
  assert.equal([unread.state, summaries(unread)], [applied.state, ['error db01/vg01: group-inactive']]);
  assert.match((await plan({ max_physical_volumes: 16 })).diagnostics.at(-1).detail, 'activate_to_read = true');

  const left = await read({ ...applied, state: { ...applied.state, activate_to_read: true } });
  assert.equal(summaries(left), ['warning db01/vg01: is inactive, and was not refreshed']);
  const raised = await plan({ max_physical_volumes: 20, activate_to_read: true, allow: ['inactive'] });
  assert.equal(summaries(await apply(raised)), []);
  assert.is((await host.groups())[0].activation, 'inactive');

  host.byHand('vgexport /dev/vg01');
  assert.is((await read(applied)).state, null);
});

test('a host that cannot be read is an error, and its group is not gone', async () => {
  const { host, plan, apply, read } = onHost();
  const applied = await apply(await plan({}));
  rmSync(join(host.cwd, 'db01.sim.yaml'));
  const unread = await read(applied);
  assert.equal([unread.state, summaries(unread)], [applied.state, ['error db01/vg01: file-not-found']]);
});

test('a repair that repeats the last apply is a change, also without a refresh', async () => {
  const { host, context, plan, apply } = onHost();
  const values = { physical_volumes: disks(1, 2, 3), allow: ['init-disk'] };
  const { state, memory } = await apply(await plan(values));
  host.byHand('vgreduce /dev/vg01 /dev/disk/disk3');
  host.byHand('pvremove /dev/rdisk/disk3');
  const repair = await plan(values, state);
  assert.equal(repair.state.steps, state.steps);
  assert.is.not(repair.state.plan_digest, state.plan_digest);
  assert.equal(summaries(await applyChange(state, repair.state, memory, context)), []);
  assert.is((await host.groups())[0].physicalVolumes.length, 3);
});

test('destroy removes only an empty group, and only as it was reviewed', async () => {
  const { host, context, plan, apply } = onHost();
  const allow = ['one-way', 'outage', 'remove-disk'];
  const { state, memory } = await apply(await plan({ remove_on_destroy: true, allow }));
  const reviewed = await planDestroy(state, memory, context);
  host.byHand('vgreduce /dev/vg01 /dev/disk/disk2');
  const refused = await applyDestroy(state, reviewed.memory, context);
  assert.equal([refused.state, summaries(refused)[0]], [state, 'error db01/vg01: stale-plan']);
  host.byHand('lvcreate -l 1 -n data /dev/vg01');
  assert.equal(summaries(await planDestroy(state, memory, context)), ['error db01/vg01: group-not-empty']);
  assert.is((await host.groups()).length, 1);
});

test('a new name is an update that forgets, and a failed one keeps the old group in the state', async () => {
  const { host, context, plan, apply } = onHost();
  const old = await apply(await plan({}));
  assert.equal(summaries(await plan({ name: '/dev/vg01' }, old.state)), []);
  const renamed = await plan({ name: 'vg02', physical_volumes: disks(3), allow: ['init-disk'] }, old.state);
  assert.is(summaries(renamed)[0], 'warning db01/vg02: takes the place of db01/vg01, which is only forgotten');
  host.byHand('pvcreate /dev/rdisk/disk3');
  const failed = await applyChange(old.state, renamed.state, old.memory, context);
  assert.equal([failed.state, failed.memory], [old.state, old.memory]);
});

test.run();
