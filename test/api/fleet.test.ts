import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { apply } from '../../src/api/apply.js';
import { drift } from '../../src/api/drift.js';
import { narrow } from '../../src/api/hosts.js';
import { plan } from '../../src/api/plan.js';
import { rehearse } from '../../src/api/rehearse.js';
import { configFromData } from '../../src/config/index.js';
import { hasScript, jsonLines, startOnTerminal } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { hasSshd, startSshd } from '../support/sshd.js';
import { declare, World } from '../support/world.js';
import { ADD_DISK, IN_SYNC, PLAIN_HOST, repository } from './support.js';

const withSshd = needs(test, hasSshd(), 'OpenSSH is not installed');
const placesOf = ({ groups }) => groups.map(({ host, name, status }) => `${host}/${name} ${status}`);
const fleetOf = (names: string[]) =>
  configFromData({ hosts: Object.fromEntries(names.map((name) => [name, { ssh: name, volumeGroups: IN_SYNC }])) }, '/');
const numbered = (length: number) => Array.from({ length }, (_, index) => `db${index}`);

function directoryOfHosts() {
  const repo = repository({ db01: [IN_SYNC], db02: [IN_SYNC] });
  for (const directory of ['hosts/east', 'hosts/.github']) mkdirSync(join(repo.cwd, directory), { recursive: true });
  repo.write('hosts/db01.yaml', 'hosts:\n  db01:\n    simulator: ../db01.sim\n    volumeGroups:\n      vg01: {}\n');
  repo.write('hosts/east/db02.yml', 'hosts: { db02: { simulator: ../../db02.sim, volumeGroups: { vg01: {} } } }');
  repo.write('hosts/more.yaml', 'hosts: { db01: { volumeGroups: { vg09: { state: absent } } } }');
  repo.write('hosts/.github/ci.yml', 'on: push');
  return repo;
}

test('a directory is one fleet, which --target narrows', async () => {
  const repo = directoryOfHosts();
  const all = ['db01/vg01 in-sync', 'db01/vg09 in-sync', 'db02/vg01 in-sync'];
  for (const command of ['plan', 'drift']) {
    assert.equal(placesOf(await repo.json(`${command} hosts`)), all);
    assert.equal(placesOf(await repo.json(`${command} hosts --target db01/vg09 --target db02`)), all.slice(1));
    assert.is((await repo.json(`${command} hosts --target db02/vg09`)).errors[0].code, 'unknown-target');
  }
});

test('on a host that declares no group, no group can be compared', async () => {
  const world = new World(PLAIN_HOST);
  for (const command of [drift, plan, apply, rehearse]) {
    const error = await command(declare(), world.options({ targets: ['db01/vg01'] })).catch((thrown) => thrown);
    assert.is(error.code, 'unknown-target', command.name);
  }
});

test('a target is a host or one of its groups, and nothing else', () => {
  const named = (config, target) => narrow(config, { targets: [target] })[0].volumeGroups.map(({ name }) => name);
  for (const config of [fleetOf(['db01']), declare()]) {
    for (const target of ['db01/vg01', 'db01/vg01/', 'db01/dev/vg01', 'db01//dev/vg01'])
      assert.equal(named(config, target), ['vg01']);
    for (const target of ['vg01', 'db01/vg02/vg01', 'db01/vg01,vg02', 'db01/..', 'db01/-a'])
      assert.throws(() => named(config, target), /matches no declared/, target);
  }
});

test('a group declared twice names both places', async () => {
  const repo = directoryOfHosts();
  repo.write('hosts/twice.yaml', 'hosts:\n  db01:\n    volumeGroups:\n      /dev/vg01: {}\n');
  const { exit, stderr } = await repo.run('drift hosts');
  assert.is(exit, 1);
  for (const place of ['hosts/db01.yaml:5', 'hosts/twice.yaml:4']) assert.match(stderr, place);
});

test('parallel bounds the open connections, and is used in full', async () => {
  for (const parallel of [1, 3]) {
    const world = new World(PLAIN_HOST);
    let [open, most] = [0, 0];
    world.wrap = (inner) => {
      most = Math.max(most, ++open);
      return { ...inner, close: () => turn().then(() => open--) };
    };
    const { groups } = await drift(fleetOf(numbered(8)), world.options({ parallel }));
    assert.equal([most, open, groups.map(({ host }) => host)], [parallel, 0, numbered(8)]);
  }
});

test('shards are disjoint, complete and even, whatever the order of the files', () => {
  for (let hosts = 1; hosts <= 12; hosts++) {
    for (let count = 1; count <= 5; count++) {
      const shards = (names) =>
        Array.from({ length: count }, (_, at) =>
          narrow(fleetOf(names), { shard: { index: at + 1, count } })
            .map(({ name }) => name)
            .sort(),
        );
      const dealt = shards(numbered(hosts));
      assert.equal(dealt.flat().sort(), numbered(hosts).sort());
      assert.ok(dealt.every(({ length }) => Math.abs(length - hosts / count) < 1));
      assert.equal(shards(numbered(hosts).reverse()), dealt);
    }
  }
});

test('each shard saves and applies its own plan, and an empty one is success', async () => {
  const repo = repository({ db01: [ADD_DISK], db02: [ADD_DISK] });
  for (const [shard, hosts] of [
    ['3/3', []],
    ['2/3', ['db02']],
    ['1/3', ['db01']],
  ] as const) {
    const code = hosts.length > 0 ? 2 : 0;
    assert.is(
      (await repo.run(`drift vgform.yaml --shard ${shard} --report junit=x --report html=y --report markdown=z`)).exit,
      code,
    );
    const { exit, groups } = await repo.json(`plan vgform.yaml --shard ${shard} --out p --detailed-exitcode`);
    assert.equal([exit, groups.map(({ host }) => host)], [code, hosts]);
    assert.is((await repo.apply('p')).exit, 0);
  }
  assert.is((await repo.run('drift vgform.yaml')).exit, 0);
  for (const shard of ['0/2', '3/2', '2', '1/0'])
    assert.match((await repo.run(`drift vgform.yaml --shard ${shard}`)).stderr, 'such as 2/4');
});

test('apply goes host by host, and stops at the first failure unless told to keep going', async () => {
  const failing = { ...PLAIN_HOST, faults: [{ command: 'vgextend', effect: 'fail' }] };
  for (const source of ['vgform.yaml', 'p']) {
    for (const [flags, last] of [
      ['', 'skipped'],
      [' --keep-going', 'applied'],
    ]) {
      const repo = repository({ a: [ADD_DISK], b: [ADD_DISK, failing], c: [ADD_DISK] });
      await repo.run('plan vgform.yaml --out p');
      const { exit, stdout } = await repo.run(`apply ${source} --auto-approve --format json${flags}`);
      const lines = jsonLines(stdout);
      assert.equal([exit, lines.at(-1).groups.map(({ outcome }) => outcome)], [1, ['applied', 'rolled-back', last]]);
      assert.match(lines.map(({ host }) => host ?? '').join(''), flags ? /^a+b+c+$/ : /^a+b+$/);
      assert.is(repo.onHost('c', 'vgdisplay -v vg01').includes('disk2'), last === 'applied');
    }
  }
});

needs(
  test,
  hasScript,
  "util-linux's script is not installed",
)('a terminal gets a progress line, which is taken back', async () => {
  const { cwd } = repository({ db01: [IN_SYNC], db02: [IN_SYNC] });
  const { stdout } = await startOnTerminal(['drift', 'vgform.yaml', '--no-color'], { cwd }).ended;
  assert.match(stdout, 'Read 1 of 2 hosts\r\x1b[KRead 2 of 2 hosts\r\x1b[KNo drift.');
});

/** Drift of a host behind ssh, beside a simulated one that has drifted. Answers the first one's problem. */
async function besideDrifted(fields: object, flags: string) {
  const repo = repository({ db02: [ADD_DISK] });
  const { hosts } = JSON.parse(repo.read('vgform.yaml'));
  repo.write('vgform.yaml', JSON.stringify({ hosts: { db01: { ...fields, volumeGroups: IN_SYNC }, ...hosts } }));
  const report = await repo.json(`drift vgform.yaml ${flags}`);
  assert.equal([report.exit, placesOf(report)], [1, ['db01/vg01 unreadable', 'db02/vg01 changes']]);
  return report.hosts[0].problems[0];
}

withSshd('--connect-timeout gives up on a port that stays silent', async () => {
  const sockets: Socket[] = [];
  const server = createServer((socket) => sockets.push(socket.on('error', () => {}))).listen(0, '127.0.0.1');
  await once(server, 'listening');
  // Far beyond the flag's time and short of the default's, so that a flag without effect gives another message.
  const hangUp = setTimeout(() => sockets.forEach((socket) => socket.destroy()), 12_000);
  try {
    const sshOptions = `-F /dev/null -p ${(server.address() as AddressInfo).port}`;
    const { code, message } = await besideDrifted({ ssh: '127.0.0.1', sshOptions }, '--connect-timeout 1s');
    assert.is(code, 'connection-failed');
    assert.match(message, /timed out/i);
  } finally {
    clearTimeout(hangUp);
    sockets.forEach((socket) => socket.destroy());
    server.close();
  }
});

withSshd('--read-timeout gives up on a command that stalls', async () => {
  // It stalls until the server's directory is removed.
  const sshd = await startSshd({ tools: { uname: 'while [ -f "$0" ]; do sleep 1; done' } });
  try {
    const fields = { ssh: sshd.destination, sshOptions: sshd.sshArgv, stateDir: sshd.stateDir };
    assert.is((await besideDrifted(fields, '--read-timeout 1s')).code, 'read-timeout');
    assert.is(sshd.connections(), 1);
  } finally {
    await sshd.stop();
  }
});

test.run();
