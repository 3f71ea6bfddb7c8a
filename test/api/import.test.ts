import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { drift } from '../../src/api/drift.js';
import { singleHost } from '../../src/api/hosts.js';
import { importConfig } from '../../src/api/import.js';
import { inspect } from '../../src/api/inspect.js';
import { plan } from '../../src/api/plan.js';
import { configFromData, parseConfig } from '../../src/config/index.js';
import { D1, D2, D3, host, on, V22 } from '../hpux/plan/scenarios-support.js';
import { SCENARIOS } from '../hpux/plan/scenarios.js';
import { spoil } from '../hpux/read/support.js';
import { root } from '../support/cli.js';
import { optional } from '../support/needs.js';
import { declare, World } from '../support/world.js';
import { IN_SYNC, PLAIN_HOST, repository } from './support.js';

const CAPTURES = join(root, '../shared/hpux/captures');

/** Imports, and shows that every group is declared and that the plan is empty. Answers how many there are. */
async function roundTrip(config, options, name: string): Promise<number> {
  const [{ volumeGroups }] = (await inspect(config, options)).hosts;
  const { yaml, problems } = await importConfig(config, options);
  assert.equal(problems, [], name);
  const imported = parseConfig(yaml, 'imported.yaml');
  const { groups } = await plan(imported, options);
  assert.equal(
    groups.map((group) => [group.name, group.status, group.changes, group.steps, group.blockers]),
    volumeGroups.map((group) => [group.name, 'in-sync', [], [], []]),
    name,
  );
  assert.equal(
    (await drift(imported, options)).groups.map(({ status }) => status),
    volumeGroups.map(({ health }) => (health === 'degraded' ? 'changes' : 'in-sync')),
    name,
  );
  return groups.length;
}

test("the plan of an import is empty for every scenario's host", async () => {
  let groups = 0;
  for (const { name, host: spec } of SCENARIOS) groups += await roundTrip(declare(), new World(spec).options(), name);
  assert.ok(groups > SCENARIOS.length / 2);
});

optional(
  test,
  existsSync(CAPTURES),
  'the captures of real hosts are not here',
)('the plan of an import is empty for every complete capture', async () => {
  const files = readdirSync(CAPTURES).filter((file) => file.startsWith('vgdisplay-') && !file.includes('.partial.'));
  let groups = 0;
  for (const file of files)
    groups += await roundTrip(singleHost({ kind: 'snapshot', file: join(CAPTURES, file) }), {}, file);
  assert.ok(groups >= 9);
});

test('the YAML holds what can be declared, and of a disk only what is unusual', async () => {
  const disks = [D1, { path: D2, alternatePaths: ['/dev/dsk/c4t0d2'], group: 'east', allocatable: false }];
  const vg02 = { ...V22, extentSize: '8m', activation: 'exclusive', physicalVolumes: [D3] } as const;
  const world = new World(host(disks, { data: on(D1, '0-9') }, {}, { volumeGroups: { vg02 } }));
  const given = { ssh: 'admin@db01', sudo: true, sshOptions: ['Port=2222', '-C'], stateDir: '/opt/vgform' };
  const { yaml } = await importConfig(configFromData({ hosts: { db01: given } }, '/'), world.options());
  assert.fixture(
    yaml,
    `hosts:
  db01:
    ssh: admin@db01
    sudo: true
    sshOptions:
      - Port=2222
      - -C
    stateDir: /opt/vgform
    volumeGroups:
      vg01:
        version: '1.0'
        extentSize: 16m
        maxPhysicalVolumes: 16
        maxLogicalVolumes: 255
        maxExtentsPerVolume: 1016
        physicalVolumes:
          - /dev/disk/disk1
          - path: /dev/disk/disk2
            alternatePaths:
              - /dev/dsk/c4t0d2
            group: east
            allocatable: false
      vg02:
        version: '2.2'
        extentSize: 8m
        maxSize: 1t
        unshareUnit: 1m
        cluster: true
        physicalVolumes:
          - /dev/disk/disk3
`,
  );
});

test('ssh options are written so that they read back the same', async () => {
  for (const sshOptions of [
    '-p 2222 -o Port=1',
    ['-i', '/my keys/id'],
    '-i"/my keys/id"',
    '-o "User admin"',
    '-Co User=a',
  ]) {
    const config = configFromData({ hosts: { db01: { ssh: 'db01', sshOptions } } }, '/');
    const { yaml } = await importConfig(config, new World(PLAIN_HOST).options());
    assert.equal(parseConfig(yaml, 'a.yaml').hosts[0].connection, config.hosts[0].connection);
  }
});

test('an inactive group is imported with a remark, and is not activated', async () => {
  const world = new World(host([D1], {}, { activation: 'inactive' }));
  const { yaml } = await importConfig(declare(), world.options());
  assert.match(yaml, /^# db01\/vg01 is inactive[^]*- \/dev\/disk\/disk1\n$/);
  assert.equal(world.changes(), []);
});

test('a group that no file could declare is left out and named, and the others stay', async () => {
  const inactive = { activation: 'inactive' } as const;
  const world = new World(host([D1], {}, inactive, { volumeGroups: { vg02: { ...inactive, physicalVolumes: [D2] } } }));
  spoil(world, /lvmtab$/, ({ stdout }) => ({ stdout: stdout.replace(D2, D1) }));
  const { yaml, problems } = await importConfig(declare(), world.options());
  assert.equal(
    parseConfig(yaml, 'a.yaml').hosts[0].volumeGroups.map(({ name }) => name),
    ['vg01'],
  );
  assert.equal(
    problems.map(({ code }) => code),
    ['not-importable'],
  );
  assert.match(problems[0].message, 'db01: vg02 is left out');
});

test('import takes a simulator, a snapshot or a PATH, and its plan is empty', async () => {
  const repo = repository({ db01: [IN_SYNC] });
  repo.write('paste(2).txt', repo.onHost('db01', 'vgdisplay -v'));
  for (const source of ['--simulator db01.sim', '--snapshot paste(2).txt', 'vgform.yaml --target db01/vg01']) {
    const { exit, stdout, stderr } = await repo.run(`import ${source}`, { FORCE_COLOR: '1' });
    assert.equal([exit, stderr], [0, ''], source);
    repo.write('imported.yaml', stdout);
    const planned = await repo.json('plan imported.yaml --detailed-exitcode');
    assert.equal([planned.exit, planned.groups.map(({ name }) => name)], [0, ['vg01']], source);
  }
});

test('a target may name a group that is not declared yet, but none that is nowhere', async () => {
  const options = (target) =>
    new World(host([D1], {}, {}, { volumeGroups: { vg02: { physicalVolumes: [D2] } } })).options({ targets: [target] });
  for (const config of [declare(), declare(IN_SYNC)]) {
    const { yaml } = await importConfig(config, options('db01//dev/vg02'));
    assert.equal(
      parseConfig(yaml, 'a.yaml').hosts[0].volumeGroups.map(({ name }) => name),
      ['vg02'],
    );
    const mistyped = await importConfig(config, options('db01/vg20'));
    assert.equal([mistyped.yaml, mistyped.problems.map(({ remedy }) => remedy)], ['', ['Choose from: vg01, vg02.']]);
  }
  assert.equal((await inspect(declare({ vg20: {} }), options('db01/vg20'))).hosts[0].problems, []);
});

test('a host that cannot be read is named with exit 1, and the others are imported', async () => {
  const repo = repository({ db01: [IN_SYNC], db02: [IN_SYNC] });
  repo.write('db01.sim', 'disks: 3');
  const { exit, stdout, stderr } = await repo.run('import vgform.yaml');
  assert.equal([exit, parseConfig(stdout, 'a.yaml').hosts.map(({ name }) => name)], [1, ['db02']]);
  assert.match(stderr, /^Error \[.*\n {2}db01: /);
  const json = await repo.json('import vgform.yaml');
  assert.equal([json.format, json.yaml, json.problems.length], [1, stdout, 1]);
});

test.run();
