import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parseConfig } from '../../src/config/index.js';
import { assertRefused } from './support.js';

const parse = (text) => parseConfig(text, '/site/a.yaml').hosts;
const host = (fields, name = 'db01') => `hosts: {${name}: {${fields}}}\n`;
const read = (fields) => parse(host(fields))[0];

test('reads the three kinds of host', () => {
  assert.equal(read('ssh: root@db01.example.com'), {
    name: 'db01',
    connection: { kind: 'ssh', destination: 'root@db01.example.com', sudo: false, options: [] },
    stateDir: '/var/opt/vgform',
    volumeGroups: [],
  });
  assert.is(read('ssh: "ssh://admin@[2001:db8::1]:2222", sudo: true').connection.sudo, true);
  assert.is(read('ssh: db01, stateDir: /var/adm/.vgform/').stateDir, '/var/adm/.vgform');
  assert.equal(read('simulator: hosts/db01.yaml').connection, { kind: 'simulator', file: '/site/hosts/db01.yaml' });
  assert.equal(read('snapshot: ../db 01.txt').connection, { kind: 'snapshot', file: '/db 01.txt' });
});

for (const [written, argv] of [
  ['[Port=2222, User admin, "Ciphers = +aes128-cbc"]', '-o|Port=2222|-o|User=admin|-o|Ciphers=+aes128-cbc'],
  ['[-p, 2222, -i, my key, -4]', '-p|2222|-i|my key|-4'],
  ['[-p 2222, -F config, -p22, Port=1]', '-p|2222|-F|config|-p22|-o|Port=1'],
  ['[-o, Port=2222, -o User=admin, -oPort=1]', '-o|Port=2222|-o|User=admin|-oPort=1'],
  ['["ProxyCommand ssh -W %h:%p jump"]', '-o|ProxyCommand=ssh -W %h:%p jump'],
  [`"-Cp 2222 -i 'my key'"`, '-Cp|2222|-i|my key'],
  ['Port=2222', '-o|Port=2222'],
  ['{Port: 2222, IdentitiesOnly: true, Compression: no}', '-o|Port=2222|-o|IdentitiesOnly=yes|-o|Compression=no'],
]) {
  test(`sshOptions: ${written}`, () => {
    assert.equal(read(`ssh: db01, sshOptions: ${written}`).connection.options, argv.split('|'));
  });
}

for (const [fields, code, words] of [
  ['', 'no-connection', /none of ssh, local, simulator and snapshot/],
  ['shh: db01', 'unknown-key', /Did you mean ssh\?/],
  ['ssh: db01, snapshot: a.txt', 'conflicting-host', /only one of ssh, local, simulator and snapshot/],
  ['ssh: -V', 'invalid-value', /not a valid ssh destination/],
  ['ssh: root@-V', 'invalid-value', /not a valid ssh destination/],
  ['ssh: db01 uptime', 'invalid-value', /Options go in sshOptions/],
  ['ssh: "root@db01:2222"', 'invalid-value', /Write ssh:\/\/root@db01:2222/],
  ['simulator: ""', 'invalid-value', /not a valid file name/],
  ...['var/vgform', '/', '/a/../b', '/a/.', '/a b', '/a/$HOME'].map((path) => [
    `ssh: db01, stateDir: "${path}"`,
    'invalid-value',
    /absolute path/,
  ]),
  ['ssh: db01, sshOptions: [otherhost]', 'invalid-ssh-option', /"otherhost" is not an ssh option/],
  ['ssh: db01, sshOptions: [-i my key]', 'invalid-ssh-option', /"key" .*Quote a value/],
  ['ssh: db01, sshOptions: [-p]', 'invalid-ssh-option', /-p lacks its value/],
  ['ssh: db01, sshOptions: [-i, -p, 22]', 'invalid-ssh-option', /-i lacks its value/],
  ['ssh: db01, sshOptions: [-N]', 'invalid-ssh-option', /"-N"/],
  ['ssh: db01, sshOptions: ["--"]', 'invalid-ssh-option', /"--"/],
  ['ssh: db01, sshOptions: [Port=]', 'invalid-ssh-option', /Key=Value/],
  ['ssh: db01, sshOptions: {-p: 22}', 'invalid-ssh-option', /Key=Value/],
  ['ssh: db01, sshOptions: [-p, [22]]', 'invalid-value', /not a valid ssh option/],
  ['ssh: db01, volumeGroups: [vg01]', 'invalid-value', /volumeGroups must be a map/],
  ['ssh: db01, volumeGroups: {version: 2.1}', 'invalid-value', /The group must be a map/],
] as const) {
  test(`refuses {${fields}}`, () => void assertRefused(() => read(fields), code, words));
}

for (const [text, code, words] of [
  ['', 'no-hosts', /a.yaml declares no host/],
  ['hosts: {}', 'no-hosts', /declares no host/],
  ['hosts:\n  db01:\n', 'invalid-value', /The host has no value/],
  ['- db01', 'invalid-value', /The document must be a map/],
  ['host: {db01: {ssh: db01}}', 'unknown-key', /Did you mean hosts\?/],
  [`defaults: {}\n${host('ssh: db01')}`, 'unknown-key', /x- may hold anchors/],
  ['format: 2\nfleets: {}', 'format-newer', /format 2.*Upgrade/],
  ['disks: {disk1: {size: 1g}}', 'not-desired-state', /simulated host/],
  [host('ssh: db01', 'db/01'), 'invalid-name', /not a valid host name/],
  [host('ssh: db01', '__proto__'), 'invalid-name', /not a valid host name/],
] as const) {
  test(`refuses the file ${JSON.stringify(text)}`, () => void assertRefused(() => parse(text), code, words));
}

test('takes names that every object inherits, and names of digits, as they are', () => {
  const hosts = parse('hosts: {constructor: {ssh: a, volumeGroups: {toString: {}}}, 007: {ssh: b}}');
  assert.equal(
    hosts.map(({ name, volumeGroups }) => [name, ...volumeGroups.map((group) => group.name)]),
    [['constructor', 'toString'], ['007']],
  );
});

test('takes anchors from x- keys', () => {
  const groups = 'volumeGroups: {vg01: {<<: *usual, maxSize: 2g}}';
  const [{ volumeGroups }] = parse(
    `format: 1\nx-usual: &usual {version: 2.0, maxSize: 1g}\n${host(`ssh: a, ${groups}`)}`,
  );
  assert.equal([volumeGroups[0].version, volumeGroups[0].maxSizeMiB], ['2.0', 2048]);
});

test('merges a host whose settings agree or are given once', () => {
  const hosts = parse(
    ['volumeGroups: {vg01: {}}', 'ssh: a, sshOptions: [Port 22]', 'ssh: a, sudo: true, volumeGroups: {vg02: {}}']
      .concat('sshOptions: {Port: 22}')
      .map((fields) => host(fields))
      .join('---\n'),
  );
  assert.equal(
    hosts.map(({ connection, volumeGroups }) => [connection, ...volumeGroups.map(({ name }) => name)]),
    [[{ kind: 'ssh', destination: 'a', sudo: true, options: ['-o', 'Port=22'] }, 'vg01', 'vg02']],
  );
});

for (const other of ['ssh: b', 'simulator: a', 'sudo: false', 'sshOptions: [-6]', 'stateDir: /b']) {
  test(`refuses to merge ${other}`, () => {
    const text = `${host('ssh: a, sudo: true, sshOptions: [-4], stateDir: /a')}---\n${host(other)}`;
    assert.is(
      assertRefused(() => parse(text), 'conflicting-host', /disagrees .* at \/site\/a.yaml:1:/).position.line,
      3,
    );
  });
}

test('sees one machine under two names, and tells two ports apart', () => {
  const group = (name) => `volumeGroups: {${name}: {physicalVolumes: [/dev/disk/disk1]}}`;
  const both = (fields) => parse(`${host(`ssh: a, ${group('vg01')}`)}---\n${host(fields, 'db02')}`);
  assertRefused(() => both(`ssh: a, sudo: true, ${group('vg01')}`), 'duplicate-group', /db01\/vg01.*same connection/);
  assertRefused(() => both(`ssh: a, ${group('vg02')}`), 'duplicate-disk', /in db01\/vg01/);
  assert.is(both(`ssh: a, sshOptions: -p 2222, ${group('vg01')}`).length, 2);
  assert.is(both(`ssh: b, ${group('vg01')}`).length, 2);
});

test.run();
