import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parseYaml } from '../../src/config/yaml.js';
import { assertRefused, problemsOf } from './support.js';

const parse = (text) => parseYaml(text, 'a.yaml');
const values = (text) => parse(text).map(({ value }) => value);
const lineAndColumn = ({ line, column }) => `${line}:${column}`;

test('only plain whole numbers become numbers', () => {
  assert.equal(values('[2.0, 2.10, 007, 0x10, 1e3, 12345678901234567890, no, 2010-03-01, 16, 0, true, ~]'), [
    ['2.0', '2.10', '007', '0x10', '1e3', '12345678901234567890', 'no', '2010-03-01', 16, 0, true, null],
  ]);
});

test('gives one entry for each document', () => {
  assert.equal(values('# nothing\n'), []);
  assert.equal(values('a: 1\n---\n---\nb: 2\n'), [{ a: 1 }, null, { b: 2 }]);
  assert.is(parse('a: 1\n---\na: 2\n')[1].locate('/a').line, 3);
});

test('locates values, keys, merged keys and what is missing', () => {
  const [{ value, locate }] = parse(
    ['one: &one {a: 1, b: 1}', 'two: &two {a: 2, c: 2}', '/dev/vg:', '  <<: [*one, *two]', '  b: "own"', '  empty:']
      .concat('  list:', '    - x', '    - *two')
      .join('\r\n'),
  );
  assert.equal(value['/dev/vg'], { a: 1, b: 'own', c: 2, empty: null, list: ['x', { a: 2, c: 2 }] });
  assert.equal(locate('/~1dev~1vg/b'), { file: 'a.yaml', line: 5, column: 6, source: '  b: "own"' });
  assert.is(lineAndColumn(locate('/~1dev~1vg/b', 'key')), '5:3');
  const expected = { a: '1:15', c: '2:21', empty: '6:3', list: '7:3', 'list/0': '8:7', 'list/1': '9:7', gone: '3:1' };
  for (const [path, where] of Object.entries(expected)) assert.is(lineAndColumn(locate(`/~1dev~1vg/${path}`)), where);
});

test('names both places of every repeated key', () => {
  const problems = problemsOf(() => parse('a: 1\nb: {c: 1, c: 2}\n"a": 2\n'));
  assert.equal(
    problems.map(({ message, position }) => `${lineAndColumn(position)} ${message}`),
    ['2:11 "c" is given twice: here and at a.yaml:2:5.', '3:1 "a" is given twice: here and at a.yaml:1:1.'],
  );
});

for (const [text, code, words, line] of [
  ['a:\n\tb: 1\n', 'yaml-tab', /Indent with spaces/, 2],
  ['a:\n  b: 1\n  \tc: 2\n', 'yaml-tab', /tab/, 3],
  ['a:\n  b: 1\n c: 2\n', 'yaml-syntax', /bad indentation.*Line up/, 3],
  ['a: [1, 2\nb: 1\n', 'yaml-syntax', /Close any quote, \[/, 2],
  ['a: 1\nb: \x1b[0m\n', 'yaml-syntax', /control character/, 2],
  ['a: !vault x\n', 'yaml-syntax', /Remove the !tag/, 1],
  ['a:\n<<<<<<< HEAD\n  b: 1\n=======\n  b: 2\n>>>>>>> other\n', 'yaml-syntax', /merge conflict/, 2],
  ['```yaml\na: 1\n```\n', 'yaml-syntax', /Markdown code fence/, 1],
  ['a: 1\nb: {{ size }}\n', 'yaml-syntax', /where a key belongs.*template/, 2],
  ['a: &a {x: 1}\nb: &b {x: 2}\nc:\n  <<: *a\n  <<: *b\n', 'yaml-duplicate-key', /<<: \[\*first, \*second\]/, 5],
  ['a: &x 1\n---\nb: *x\n', 'yaml-alias', /No anchor &x/, 3],
  ['a: &x\n  b: *x\n', 'yaml-alias', /inside its own anchor/, 2],
] as const) {
  test(`refuses ${JSON.stringify(text)}`, () => {
    assert.is(assertRefused(() => parse(text), code, words).position.line, line);
  });
}

test('limits nesting, also through aliases', () => {
  const nested = (depth, inner = '') => '['.repeat(depth) + inner + ']'.repeat(depth);
  assert.is(values(nested(32)).length, 1);
  for (const text of [nested(33), nested(100_000), `- &a ${nested(20)}\n- ${nested(20, '*a')}`]) {
    assertRefused(() => parse(text), 'yaml-too-deep', /32 levels/);
  }
});

test('refuses aliases that expand without measure', () => {
  const levels = (wrap) =>
    Array.from({ length: 12 }, (_, n) => `l${n + 1}: &l${n + 1} ${wrap(Array(9).fill(`*l${n}`).join())}`).join('\n');
  for (const text of [
    `l0: &l0 [x]\n${levels((aliases) => `[${aliases}]`)}`,
    `l0: &l0 {x: 1}\n${levels((aliases) => `{<<: [${aliases}]}`)}`,
    `long: &long ${'x'.repeat(1e6)}\nmany: [${Array(100).fill('*long').join()}]`,
  ]) {
    assertRefused(() => parse(text), 'yaml-alias-limit', /250000 values/);
  }
});

test('lets thousands of groups share an anchor', () => {
  const groups = Array.from({ length: 10_000 }, (_, n) => `vg${n}: {<<: *usual}`).join('\n');
  const [value] = values(`usual: &usual {version: 2.1, maxSize: 64t, allow: [outage, one-way]}\n${groups}`);
  assert.is(value.vg9999.maxSize, '64t');
});

test('of a flood of problems, gives the first and their number', () => {
  const problems = problemsOf(() => parse('a: 1\n'.repeat(1001)));
  assert.equal([problems.length, problems[0].position.line], [201, 2]);
  assert.is(problems[200].message, 'Only the first 200 of 1000 problems are shown.');
});

test('keeps __proto__ an ordinary key', () => {
  const [value] = values('a: &a {__proto__: {polluted: 1}}\nb: {<<: *a}');
  assert.equal(Object.keys(value.b), ['__proto__']);
  assert.is(value.b.polluted, undefined);
});

test.run();
