import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { loadConfig } from '../../src/config/index.js';
import { assertRefused, directoryOf, problemsOf } from './support.js';

const host = (name, fields = `ssh: ${name}`) => `hosts:\n  ${name}: {${fields}}\n`;
const names = (path) => loadConfig(path).hosts.map(({ name }) => name);

test('loads the YAML files in and below a directory, and nothing else', () => {
  const directory = directoryOf({
    'b.yml': host('b', 'snapshot: pasted.yaml'),
    'a.yaml': Buffer.from(`\ufeff${host('a')}`, 'utf16le'),
    'site/c.YAML': host('c', 'simulator: ../hosts/c.yaml'),
    'hosts/c.yaml': 'update: 2010-03',
    'hosts/unnamed.yaml': 'disks: {}',
    'pasted.yaml': '--- Volume groups ---\nVG Name: /dev/vg01: [',
    'empty.yaml': '# later\n---\n',
    'notes.txt': '[',
    '.gitlab-ci.yml': 'stages: []',
    '.github/workflows/plan.yml': 'on: push',
    'node_modules/x/y.yml': '[',
  });
  assert.equal(names(directory), ['a', 'b', 'c']);
  assert.is(loadConfig(relative('.', directory)).hosts[2].connection.file, join(directory, 'hosts/c.yaml'));
  assert.equal(names(join(directory, 'a.yaml')), ['a']);
});

test('never passes over a file that has hosts', () => {
  assert.equal(names(directoryOf({ 'a.yaml': host('a', 'snapshot: b.yaml'), 'b.yaml': host('b') })), ['a', 'b']);
});

test('follows links, but not in a circle', () => {
  const directory = directoryOf({ 'a.yaml': host('a') });
  symlinkSync(directory, join(directory, 'loop'));
  symlinkSync(directoryOf({ 'b.yaml': host('b') }), join(directory, 'more'));
  assert.equal(names(directory), ['a', 'b']);
});

test('names both files of a group declared twice', () => {
  const directory = directoryOf({
    'a.yaml': host('db01', 'ssh: db01, volumeGroups: {vg01: {}}'),
    'b.yaml': host('db01', 'volumeGroups: {/dev/vg01: {}}'),
  });
  const { position } = assertRefused(() => loadConfig(directory), 'duplicate-group', /here and at \S+a\.yaml:2:36/);
  assert.is(position.file, join(directory, 'b.yaml'));
});

test('reports the problems of all files, and none that only follows from another', () => {
  const directory = directoryOf({
    'a.yaml': 'hosts:\n\tdb01: {ssh: db01}',
    'b.yaml': host('db01', 'volumeGroups: {vg01: {version: 2}}'),
    'c.yaml': 'hsots: {}',
    'd.yaml': Buffer.alloc(9),
  });
  assert.equal(
    problemsOf(() => loadConfig(directory)).map(({ code }) => code),
    ['file-binary', 'yaml-tab', 'invalid-version', 'unknown-key'],
  );
});

test('names a saved plan or a snapshot that stands where a desired state belongs', () => {
  const paste = 'db01# vgdisplay\n--- Volume groups ---\nVG Name     /dev/vg01\n';
  const plan = JSON.stringify({ kind: 'vgform-plan', hosts: {} });
  assertRefused(() => loadConfig(directoryOf({ 'p.yaml': plan })), 'not-desired-state', /p\.yaml is a saved plan/);
  for (const text of [paste, 'vgform-capture format 1\n'])
    assertRefused(() => loadConfig(join(directoryOf({ text }), 'text')), 'not-desired-state', /--snapshot/);
  assert.equal(names(directoryOf({ 'a.yaml': `x-note: |\n  VG Name   /dev/vg01\n${host('a')}` })), ['a']);
});

test('refuses a directory that declares nothing, and a missing path', () => {
  const directory = directoryOf({ 'host.yaml': 'disks: {}' });
  assertRefused(() => loadConfig(directory), 'no-hosts', /declares no host/);
  assertRefused(() => loadConfig(join(directory, 'gone')), 'file-not-found', /gone does not exist/);
});

test.run();
