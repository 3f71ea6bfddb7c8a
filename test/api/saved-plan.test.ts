import { copyFileSync, cpSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { formatPlanFile, parsePlanFile } from '../../src/api/plan-file.js';
import { plan } from '../../src/api/plan.js';
import { applyPlan } from '../../src/api/saved-plan.js';
import { D1, D2, D3, host, MOUNTED, on, READ } from '../hpux/plan/scenarios-support.js';
import { SCENARIOS } from '../hpux/plan/scenarios.js';
import { directoryWith, jsonLines, root } from '../support/cli.js';
import { declare, World } from '../support/world.js';
import { ADD_DISK, at, IN_SYNC, PLAIN_HOST, repository, withSortedKeys } from './support.js';

const SAVE = 'plan vgform.yaml --out p';

async function planned(hosts: Parameters<typeof repository>[0] = { db01: [ADD_DISK] }, flags = '') {
  const repo = repository(hosts);
  assert.is((await repo.run(SAVE + flags)).exit, 0);
  return repo;
}

/** Applies the plan `p`, and shows that no host changed at all. */
async function refused(repo) {
  const before = repo.tree();
  const ended = await repo.apply('p');
  assert.is(ended.exit, 1);
  assert.equal(repo.tree(), before);
  return ended;
}

async function throughFile(world: World, groups, more = {}) {
  const [config, options] = [declare(groups), world.options(more)];
  const made = await plan(config, options);
  return { made, saved: parsePlanFile(formatPlanFile(config, made, options, 'p'), 'p') };
}

test("every scenario's plan comes back from its file as it was, and is applied or refused as it says", async () => {
  for (const { name, host: spec, desired, options } of SCENARIOS) {
    const world = new World(spec);
    const { made, saved } = await throughFile(world, desired, options);
    assert.is(withSortedKeys(saved.plan), withSortedKeys(made), name);
    const report = await applyPlan(saved, world.options({ allow: [] }));
    assert.equal(
      report.groups.flatMap(({ problems }) => problems.map(({ message }) => message)),
      made.groups.flatMap(({ blockers }) => blockers.map(({ message }) => message)),
      name,
    );
    if (report.result === 'done') assert.is((await world.plan(desired, options)).status, 'in-sync', name);
  }
});

test('show gives what plan gave, in every format and with the same exit code', async () => {
  const states = [
    [2, ADD_DISK],
    [0, IN_SYNC],
    [1, { vg01: { extentSize: '8m' } }],
  ] as const;
  for (const [exit, groups] of states) {
    const repo = repository({ db01: [groups] });
    const formats = ['json', 'markdown', 'runbook', 'html'];
    const flags = (prefix) =>
      `--detailed-exitcode ${formats.map((name) => `--report ${name}=${prefix}.${name}`).join(' ')}`;
    const made = await repo.run(`${SAVE} ${flags('plan')}`);
    assert.is(made.exit, exit);
    repo.write('db01.sim', 'show reads no host');
    assert.equal(await repo.run(`show p ${flags('show')}`), made);
    for (const name of formats) assert.is(repo.read(`show.${name}`), repo.read(`plan.${name}`));
  }
});

test('a plan is known by its content, and needs neither the YAML nor the consents again', async () => {
  const repo = await planned({ db01: [{ vg01: { physicalVolumes: [D1, D2] } }] }, ' --allow init-disk');
  renameSync(join(repo.cwd, 'p'), join(repo.cwd, 'vgform.yaml'));
  assert.equal((await repo.apply('vgform.yaml')).outcomes, ['applied']);
  assert.match(repo.onHost('db01', 'vgdisplay -v vg01'), D2);
});

test('a saved plan still needs approval, and the consents that it lacks', async () => {
  const repo = await planned({ db01: [{ vg01: { physicalVolumes: [D1, D2] } }] });
  assert.match((await refused(repo)).said, 'init-disk');
  assert.match((await repo.run('apply p --allow init-disk')).stderr, 'approval-needed');
  assert.equal((await repo.apply('p --allow init-disk')).outcomes, ['applied']);
});

test('each command says when it is given the wrong kind of file', async () => {
  const repo = await planned();
  repo.write('report.json', (await repo.run('show p --format json')).stdout);
  const mistakes = {
    'plan p': 'p is a saved plan',
    'validate p': 'p is a saved plan',
    'drift p': 'p is a saved plan',
    'show vgform.yaml': 'vgform.yaml is not a saved plan',
    'show report.json': 'is the report that --format json prints',
    'apply report.json': 'is the report that --format json prints',
    'apply p --shard 1/2': '--shard does not go with a saved plan',
    'apply p --activate-to-read': 'The plan was made without --activate-to-read',
    'apply p --target db02': 'matches no declared host',
  };
  for (const [words, said] of Object.entries(mistakes)) {
    const { exit, stdout, stderr } = await repo.run(words);
    assert.equal([exit, stdout], [1, ''], words);
    assert.match(stderr, said);
  }
});

test('a stale plan is refused, with what differs', async () => {
  const repo = await planned();
  repo.onHost('db01', 'lvcreate -l 5 -n logs /dev/vg01');
  const { codes, said } = await refused(repo);
  assert.equal(codes, ['stale-plan']);
  assert.match(said, 'volume logs: was not there; now 5 extents');
});

test('a plan is stale when the disk that it would initialise has been taken', async () => {
  const repo = await planned();
  repo.onHost('db01', 'pvcreate /dev/rdisk/disk2');
  assert.match((await refused(repo)).said, D2);
});

test('a change to another group, declared or not, leaves a plan good', async () => {
  const spec = host([D1], MOUNTED, {}, { volumeGroups: { vg02: { physicalVolumes: [D3] } } });
  for (const groups of [ADD_DISK, { ...ADD_DISK, vg02: { physicalVolumes: [D3] } }]) {
    const repo = await planned({ db01: [groups, spec] });
    for (const line of ['pvcreate /dev/rdisk/disk4', 'vgextend /dev/vg02 /dev/disk/disk4']) repo.onHost('db01', line);
    const { exit, outcomes } = await repo.apply('p');
    assert.equal([exit, outcomes[0]], [0, 'applied']);
  }
});

test('a plan is applied once', async () => {
  const repo = await planned();
  assert.is((await repo.apply('p')).exit, 0);
  assert.equal((await refused(repo)).codes, ['already-applied']);
});

test('a stale second host stops the first from being changed; --target then takes the good one', async () => {
  const repo = await planned({ db01: [ADD_DISK], db02: [ADD_DISK] });
  repo.onHost('db02', 'lvcreate -l 5 -n logs /dev/vg01');
  assert.equal((await refused(repo)).outcomes, ['skipped', 'refused']);
  assert.equal((await repo.apply('p --target db01')).outcomes, ['applied']);
});

test('hosts are applied in the reviewed order, also after a tool has sorted the keys', async () => {
  const repo = await planned({ standby: [ADD_DISK], primary: [ADD_DISK] });
  repo.write('p', withSortedKeys(JSON.parse(repo.read('p'))));
  const { stdout } = await repo.run('apply p --auto-approve --format json');
  assert.equal([...new Set(jsonLines(stdout).flatMap(({ host }) => host ?? []))], ['standby', 'primary']);
});

test('another host at the same address is refused', async () => {
  const repo = await planned();
  repo.write('db01.sim', JSON.stringify({ ...PLAIN_HOST, name: 'db77' }));
  const { codes, said } = await refused(repo);
  assert.equal(codes, ['wrong-host']);
  assert.match(said, /"db01.*"db77/);
});

test('no group is activated on the wrong host', async () => {
  const spec = host([D1], { data: on(D1, '0-9') }, { activation: 'inactive' });
  const { saved } = await throughFile(new World(spec), ADD_DISK, READ);
  const stranger = new World({ ...spec, name: 'db77' });
  assert.is((await applyPlan(saved, stranger.options())).groups[0].problems[0].code, 'wrong-host');
  assert.equal(stranger.changes(), []);
});

test('a copy with a BOM, CRLF, UTF-16 or another layout still applies', async () => {
  const text = (await planned()).read('p');
  const copies = [
    `\ufeff${text.replaceAll('\n', '\r\n')}`,
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    JSON.stringify(JSON.parse(text), null, '\t'),
    JSON.stringify(Object.fromEntries(Object.entries(JSON.parse(text)).reverse())),
    text + ' '.repeat(9 * 1024 ** 2),
  ];
  for (const [index, copy] of copies.entries()) {
    const repo = repository({ db01: [ADD_DISK] });
    repo.write('p', copy);
    const { exit, said } = await repo.apply('p');
    assert.equal([exit, said], [0, ''], `copy ${index}`);
    assert.match(repo.onHost('db01', 'vgdisplay -v vg01'), D2);
  }
});

test('text that reading a file would tidy does not pass for an edit', async () => {
  const repo = repository({ db01: [ADD_DISK] });
  renameSync(join(repo.cwd, 'db01.sim'), join(repo.cwd, 'my\u00a0host.sim'));
  repo.write('vgform.yaml', repo.read('vgform.yaml').replace('db01.sim', 'my\\u00a0host.sim'));
  await repo.run(SAVE);
  assert.equal((await repo.apply('p')).outcomes, ['applied']);
});

test('a plan follows its checkout, and finds it when it has left alone', async () => {
  const first = await planned();
  const copy = at(directoryWith());
  cpSync(first.cwd, copy.cwd, { recursive: true });
  assert.is((await copy.apply('p')).exit, 0);
  assert.equal([(await copy.run('drift vgform.yaml')).exit, (await first.run('drift vgform.yaml')).exit], [0, 2]);

  const elsewhere = at(directoryWith());
  mkdirSync(join(elsewhere.cwd, 'artifacts'));
  elsewhere.write('artifacts/p', first.read('p'));
  assert.is((await elsewhere.apply('artifacts/p')).exit, 0);
  assert.is((await first.run('drift vgform.yaml')).exit, 0);
});

test('the commands that an unfinished saved plan suggests work as they are printed', async () => {
  const faults = [
    { command: 'vgextend', effect: 'fail' },
    { command: 'pvremove', effect: 'fail' },
  ];
  for (const [verb, drifts] of [
    ['resume', 0],
    ['rollback', 2],
  ] as const) {
    const repo = await planned({ db01: [ADD_DISK, { ...PLAIN_HOST, faults }] });
    const { exit, stdout } = await repo.run('apply p --auto-approve');
    assert.equal([exit, (await repo.run('status p')).exit], [3, 3]);
    const [, words] = new RegExp(`vgform (${verb} p --target \\S+)`).exec(stdout) ?? [];
    assert.is((await repo.run(`${words} --auto-approve`)).exit, 0);
    assert.equal([(await repo.run('status p')).exit, (await repo.run('drift vgform.yaml')).exit], [0, drifts]);
  }
});

test('a rollback of a plan leaves alone the groups that the plan did not cover', async () => {
  const spec = host([D1], MOUNTED, {}, { volumeGroups: { vg02: { physicalVolumes: [D3] } } });
  const groups = { ...ADD_DISK, vg02: { physicalVolumes: [D3, '/dev/disk/disk4'], allow: ['init-disk'] } };
  const repo = await planned({ db01: [groups, spec] }, ' --target db01/vg01');
  assert.equal((await repo.apply('p')).outcomes, ['applied']);
  assert.equal((await repo.apply('vgform.yaml')).outcomes, ['unchanged', 'applied']);
  assert.is((await repo.run('rollback p --auto-approve')).exit, 0);
  assert.equal(
    (await repo.json('drift vgform.yaml')).groups.map(({ status }) => status),
    ['changes', 'in-sync'],
  );
});

// Users keep plans across an upgrade. If this fails, mend the code: the file must never be made anew.
test('a plan that the first release saved still applies', async () => {
  const repo = at(directoryWith());
  for (const file of ['format-1.plan', 'db01.sim.yaml'])
    copyFileSync(join(root, 'test/api/fixtures', file), join(repo.cwd, file));
  assert.match((await repo.run('show format-1.plan')).stdout, 'vgversion -V 2.1 /dev/vg01');
  const { exit, said, outcomes } = await repo.apply('format-1.plan');
  assert.equal([exit, said, outcomes], [0, '', ['applied']]);
  const [group] = (await repo.json('inspect --simulator db01.sim.yaml')).hosts[0].volumeGroups;
  assert.equal([group.version, group.physicalVolumes.length, group.logicalVolumes[0].mount], ['2.1', 2, '/data']);
});

test.run();
