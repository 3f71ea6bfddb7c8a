import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { drift } from '../../src/api/drift.js';
import { writes } from '../../src/hosts/requests.js';
import { D1, D2, D3, disks, host, MOUNTED, vg01 } from '../hpux/plan/scenarios-support.js';
import { SCENARIOS } from '../hpux/plan/scenarios.js';
import { vgform } from '../support/cli.js';
import { declare, World } from '../support/world.js';
import { ADD_DISK, IN_SYNC, PLAIN_HOST, repository } from './support.js';

test('in every scenario: one connection, two round trips at most, only reads, and the changes of the plan', async () => {
  for (const { name, host: spec, desired } of SCENARIOS) {
    const world = new World(spec);
    const batches: boolean[] = [];
    let connections = 0;
    world.wrap = (inner) => {
      connections++;
      return {
        ...inner,
        send: (requests, fence) => (batches.push(requests.some(writes)), inner.send(requests, fence)),
      };
    };
    const before = world.sim.toState();
    const [group] = (await drift(declare(desired), world.options())).groups;
    assert.equal([connections, batches.length <= 2, batches.includes(true)], [1, true, false], name);
    assert.equal([...new Set(world.sim.calls.map(({ kind }) => kind))], ['read'], name);
    assert.is(world.sim.toState(), before, name);
    const differences = group.changes.filter((change) => !('field' in change && change.field === 'health'));
    assert.equal(differences, (await world.plan(desired)).changes, name);
  }
});

test('ten groups take no more round trips than one', async () => {
  const numbers = Array.from({ length: 10 }, (_, index) => index + 1);
  const groups = (disk) =>
    Object.fromEntries(numbers.map((n) => [`vg${n}`, { physicalVolumes: [disk(`/dev/disk/disk${n}`)] }]));
  const luns = Object.fromEntries(numbers.map((n) => [`disk${n}`, { size: '1g' }]));
  const world = new World({ disks: luns, volumeGroups: groups(String) });
  let trips = 0;
  world.wrap = (inner) => ({ ...inner, send: (requests) => (trips++, inner.send(requests)) });
  const report = await drift(declare(groups((path) => ({ path, size: 'fill', bootable: false }))), world.options());
  assert.equal([trips, report.groups.filter(({ status }) => status === 'in-sync').length], [2, 10]);
});

test('a difference is exit 2, and is shown in the words of the declaration', async () => {
  const repo = repository({ db01: [ADD_DISK], db02: [IN_SYNC] });
  const { exit, stdout, stderr } = await repo.run('drift vgform.yaml --report json=drift.json');
  assert.equal([exit, stderr], [2, '']);
  assert.fixture(
    stdout,
    `db01/vg01 has drifted
    vg01:
      version: 1.0
      physicalVolumes:
        - /dev/disk/disk1
  +     - /dev/disk/disk2

Drift: 1 drifted, 1 in sync on 2 hosts.
`,
  );
  const nothing = { name: 'vg01', needs: [], blockers: [], warnings: [] };
  assert.equal(JSON.parse(repo.read('drift.json')), {
    format: 1,
    groups: [
      { ...nothing, host: 'db01', status: 'changes', changes: [{ kind: 'add-disk', path: D2 }] },
      { ...nothing, host: 'db02', status: 'in-sync', changes: [] },
    ],
    notes: [],
    hosts: [
      { name: 'db01', problems: [] },
      { name: 'db02', problems: [] },
    ],
  });
});

test('an undeclared group and a grown LUN are notes, and no drift', async () => {
  const spec = host([{ path: D1, extents: 100 }], {}, {}, { volumeGroups: { vg02: { physicalVolumes: [D3] } } });
  const repo = repository({ db01: [IN_SYNC, spec] });
  const { exit, notes } = await repo.json('drift vgform.yaml');
  assert.equal(
    [exit, notes.map(({ group, code }) => `${group} ${code}`)],
    [0, ['vg01 lun-grown', 'vg02 undeclared-group']],
  );
  assert.match((await repo.run('drift vgform.yaml')).stdout, /^Note: db01: .*disk1 has 2\.4 GiB[^]*No drift\./);

  const filled = await repository({ db01: [{ ...disks({ path: D1, size: 'fill' }), vg02: {} }, spec] }).json(
    'drift vgform.yaml --target db01/vg01',
  );
  assert.equal([filled.exit, filled.notes], [2, []]);
});

test('a degraded group is drift, and the report says what is wrong', async () => {
  const repo = repository({ db01: [vg01({}), host([D1, D3, { path: D2, unavailable: true }], MOUNTED)] });
  const { exit, stdout } = await repo.run('drift vgform.yaml');
  assert.is(exit, 2);
  assert.match(stdout, /- +health: degraded[^]*Warning: vg01 is degraded/);
});

test('what an inactive group does not show is not taken to be in sync', async () => {
  const repo = repository({ db01: [vg01({ extentSize: '16m' }), host([D1], {}, { activation: 'inactive' })] });
  const { exit, stdout } = await repo.run('drift vgform.yaml');
  assert.is(exit, 1);
  assert.match(stdout, /is UNREADABLE[^]*drift never activates[^]*Not known: 1 unreadable/);
});

test('an unfinished run is told', async () => {
  const faults = [
    { command: 'vgextend', effect: 'fail' },
    { command: 'pvremove', effect: 'fail' },
  ];
  const world = new World({ ...PLAIN_HOST, faults });
  await world.apply(ADD_DISK);
  assert.equal(
    (await drift(declare(IN_SYNC), world.options())).groups[0].warnings.map(({ code }) => code),
    ['unfinished-run'],
  );
});

test('a host that cannot be read is exit 1 and is told once, while the others report', async () => {
  for (const groups of [{ vg01: {}, vg02: {} }, {}]) {
    const repo = repository({ db01: [groups], db02: [ADD_DISK] });
    repo.write('vgform.yaml', repo.read('vgform.yaml').replace('db01.sim', 'gone.sim'));
    const { exit, stdout, stderr } = await repo.run('drift vgform.yaml');
    assert.equal([exit, stdout.split('file-not-found').length], [1, 2]);
    assert.match(stdout, /db02\/vg01 has drifted[^]*db01 could not be read[^]*; 1 host could not be read\./);
    assert.match(stderr, /^Error \[file-not-found\] db01: .*\n$/);
  }
});

test('drift, inspect and import create no file anywhere', async () => {
  const repo = repository({
    db01: [vg01({ version: '2.1', maxSize: '2t' })],
    db02: [vg01({ maxPhysicalVolumes: 32 })],
  });
  const [{ cwd }, before] = [repo, repo.tree()];
  for (const [words, code] of [
    ['drift', 2],
    ['inspect', 0],
    ['import', 0],
  ] as const)
    assert.is((await vgform([words, 'vgform.yaml'], { cwd, env: { HOME: cwd, TMPDIR: cwd } })).exit, code);
  assert.equal(repo.tree(), before);
});

test.run();
