import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { load } from 'js-yaml';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { configFromData, parseConfig } from '../../src/config/index.js';
import { CONSENTS, DEFAULT_STATE_DIR, VERSIONS } from '../../src/model/desired.js';
import { VgformError } from '../../src/model/errors.js';
import { assertRefused, problemsOf } from './support.js';

const readProjectFile = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const schema = JSON.parse(readProjectFile('schemas/desired-state.schema.json'));
const manual = readProjectFile('docs/configuration.md');
const { host, volumeGroup, disk } = schema.definitions;
const keys = [schema, host, volumeGroup, disk].flatMap(({ properties }) => Object.keys(properties));
const read = (vg01) => configFromData({ hosts: { db01: { simulator: 'db01.yaml', volumeGroups: { vg01 } } } }, '/site');

test("reads a program's data, where undefined means left out", () => {
  assert.equal(read({ version: 2.1, maxSize: 1024, extentSize: undefined }).hosts, [
    {
      name: 'db01',
      connection: { kind: 'simulator', file: '/site/db01.yaml' },
      stateDir: DEFAULT_STATE_DIR,
      volumeGroups: [{ name: 'vg01', state: 'present', version: '2.1', maxSizeMiB: 1024, allow: [] }],
    },
  ]);
});

test("a program's problems carry a field and no position", () => {
  const problems = problemsOf(() => read({ version: 2, physicalVolumes: ['/dev/disk/disk1', '/dev/rdisk/disk1'] }));
  assert.equal(
    problems.map(({ field, position }) => [field, position]),
    [
      ['version', undefined],
      ['physicalVolumes', undefined],
    ],
  );
  assert.match(problems[1].message, 'see also hosts.db01.volumeGroups.vg01.physicalVolumes.0');
});

test('data that holds itself is refused like any other', () => {
  const group = { self: {} };
  group.self = group;
  assertRefused(() => read(group), 'unknown-key', /"self"/);
});

test('any data gives a configuration or problems, never a crash', () => {
  const words = ['2.1', '1.0', 'absent', 'fill', '4m', '/dev/disk/disk1', '-p', 'outage', ''];
  const key = fc.constantFrom(...keys, '__proto__', 'constructor', 'a/~1');
  const value = fc.anything({ key, maxDepth: 2, values: [fc.constantFrom(...words, null, true, 0, 2, 1.5, -1)] });
  const map = fc.dictionary(key, value, { maxKeys: 3 });
  const inHost = (fields) => ({ hosts: { db01: { ssh: 'db01', ...fields } } });
  const inGroup = (vg01) => inHost({ volumeGroups: { vg01 } });
  const inDisk = (fields) => inGroup({ physicalVolumes: [{ path: '/dev/disk/disk1', ...fields }] });
  const isHandled = (data) => {
    try {
      return parseConfig(JSON.stringify(data), 'a.yaml').hosts.length > 0;
    } catch (error) {
      if (!(error instanceof VgformError)) throw error;
      return error.problems.every(
        ({ code, message, remedy, position }) =>
          remedy !== '' && !/undefined|\[object/.test(message + remedy) && (position || code === 'no-hosts'),
      );
    }
  };
  const data = fc.oneof(value, map.map(inHost), map.map(inGroup), map.map(inDisk));
  fc.assert(fc.property(data, isHandled), { seed: 1, numRuns: 3000 });
});

test('the schema and the model agree', () => {
  assert.equal(volumeGroup.properties.allow.items.enum, [...CONSENTS]);
  assert.equal(volumeGroup.properties.version.enum, [...VERSIONS, ...VERSIONS.map(Number)]);
  assert.is(host.properties.stateDir.default, DEFAULT_STATE_DIR);
});

test("the manual's examples load, also as an editor reads them", () => {
  const inEditor = new Ajv({ allowUnionTypes: true }).compile(schema);
  const examples = [...manual.matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => text);
  assert.ok(examples.some((text) => text.includes('version: 2.0')));
  for (const text of examples) {
    assert.ok(parseConfig(text, 'a.yaml').hosts.length > 0);
    if (!text.includes('<<')) assert.ok(inEditor(load(text)), JSON.stringify(inEditor.errors));
  }
});

test('the manual names every key and consent', () => {
  assert.equal(
    [...keys, ...CONSENTS].filter((word) => !manual.includes(`\`${word}\``)),
    [],
  );
});

test.run();
