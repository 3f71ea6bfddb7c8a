import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { findTraps } from '../../scripts/test-traps.js';
import { directoryOf } from '../config/support.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const IMPORTS = `import { suite, test } from 'uvu'; import { needs, optional } from ${JSON.stringify(join(root, 'test/support/needs.ts'))};`;
const PASS = `test('passes', () => {});`;

/** Runs scripts/test.js in a project of the given test files. */
function run(tests: Record<string, string>, { filters = [], env = {} } = {}) {
  const files = Object.entries(tests).map(([name, text]) => [`test/${name}.test.ts`, `${IMPORTS}\n${text}`]);
  const cwd = directoryOf({ 'package.json': '{"type": "module"}', ...Object.fromEntries(files) });
  symlinkSync(join(root, 'node_modules'), join(cwd, 'node_modules'));
  const { status, stdout } = spawnSync(process.execPath, [join(root, 'scripts/test.js'), ...filters], {
    cwd,
    env: { ...process.env, CI: '', ...env },
    encoding: 'utf8',
  });
  return { stdout, outcome: `${status}: ${stdout.trimEnd().split('\n').at(-1)}` };
}

test('passes what passes, and keeps to the files that a filter names', () => {
  const tests = { 'a/deep/one': `${PASS} ${PASS} test.run();`, 'b/two': `throw new Error('not wanted');` };
  assert.is(run(tests, { filters: ['./test/a/'] }).outcome, '0: 2 passed, 0 failed');
});

test('fails when there is nothing to run', () => {
  assert.is(run({}).outcome, '1: 0 passed, 1 failed');
  assert.match(run({ one: `${PASS} test.run();` }, { filters: ['other'] }).stdout, 'No test file matches "other"');
});

test('fails each file that uvu would let pass, and shows the output of a failure', () => {
  const { stdout, outcome } = run({
    fails: `${PASS} test('fails', () => { throw new Error('the cause'); }); test.run();`,
    hook: `test.before(() => { throw new Error('hidden'); }); ${PASS} test.run();`,
    empty: 'test.run();',
    late: `${PASS} test.run(); ${PASS}`,
    skips: `${PASS} test.skip('why not'); test.run();`,
  });
  assert.is(outcome, '1: 3 passed, 5 failed');
  assert.match(stdout, /FAIL test\/fails.*\n +ended with 1\n[^]*the cause/);
  assert.match(stdout, /FAIL test\/hook.*\n +a before hook threw/);
  assert.match(stdout, /FAIL test\/empty.*\n +no test ran/);
  assert.match(stdout, /FAIL test\/late.*\n +line 2: no test.run/);
  assert.match(stdout, /FAIL test\/skips.*\n +a test skipped without saying why/);
});

test('fails when a file does not compile, and names the source line of a failure', () => {
  assert.is(run({ one: `${PASS} test.run();`, two: 'const = 1;' }).outcome, '1: 0 passed, 1 failed');
  const { stdout } = run({ three: `test('fails', () => {\n\nthrow new Error(import.meta.url); }); test.run();` });
  assert.match(stdout, /file:.*\/test\/three\.test\.ts\n[^]*\/test\/three\.test\.ts:4:/);
});

test('ends a file that does not end', () => {
  const { stdout, outcome } = run({ open: 'setInterval(() => {}, 1000);' }, { env: { TEST_TIMEOUT: '0.5' } });
  assert.is(outcome, '1: 0 passed, 1 failed');
  assert.match(stdout, 'not finished after 0.5 s');
});

test('says why tests skipped, and in CI fails those that need a program', () => {
  const tests = {
    skips: `const real = needs(test, false, 'no sshd');
      real.before(() => { throw new Error('must not run'); });
      real('logs in', () => { throw new Error('must not run'); });
      optional(test, false, 'no captures')('reads', () => {});
      needs(test, true, 'unused')('runs', () => {});
      real.run();`,
  };
  const { stdout, outcome } = run(tests);
  assert.is(outcome, '0: 1 passed, 0 failed, 2 skipped');
  assert.match(stdout, /"logs in": no sshd\n.*"reads": no captures/);
  assert.is(run(tests, { env: { CI: 'true' } }).outcome, '1: 1 passed, 1 failed, 1 skipped');
});

for (const [text, expected] of [
  [PASS, /no test\.run\(\)/],
  [`const a = suite(); const b = suite(); a('x', f); b('y', f); a.run();`, /no b\.run\(\)/],
  [`test.run(); needs(test, ok, 'why')('x', f);`, /no test\.run\(\)/],
  [`const real = needs(test, ok, 'why'); real.only('x', f); test.run();`, /\.only/],
  [`assert.throws(f, 'text');`, /use a RegExp/],
  [`${PASS} assert.throws(f, /text/); const text = 'test.only()'; test.run();`, /^$/],
] as const) {
  test(`reads ${text}`, () => assert.match(findTraps('a.test.ts', text).join(), expected));
}

test.run();
