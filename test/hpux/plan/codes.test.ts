import { readdirSync, readFileSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { SCENARIOS } from './scenarios.js';

function textsIn(directory: string, ending: string): string[] {
  const root = new URL(`../../../${directory}/`, import.meta.url);
  return readdirSync(root)
    .filter((name) => name.endsWith(ending))
    .map((name) => readFileSync(new URL(name, root), 'utf8'));
}

/** Hyphenated words in the source that name something else: a kind of step, the start of a code, a state or a policy. */
const NO_CODE = /^((add|remove|modify|set|init|make)-[a-z-]+|no-room|read-only|non-strict)$/;

function codesIn(directory: string): string[] {
  const words = textsIn(directory, '.ts').flatMap((text) =>
    [...text.matchAll(/'([a-z]+(?:-[a-z]+|-\d\.\d)+)'/g)].map(([, word]) => word),
  );
  return [...new Set(words)].filter((word) => !NO_CODE.test(word));
}

const hasRow = (text: string, code: string) => text.includes(`| \`${code}\``);
const BLOCKERS = readFileSync(new URL('../../../docs/blockers.md', import.meta.url), 'utf8');

test('every code of the planner and the readers has a row in the manual', () => {
  const codes = [...codesIn('src/lvm'), ...codesIn('src/hpux/plan'), ...codesIn('src/hpux/read')];
  const pages = textsIn('docs', '.md');
  assert.equal(
    codes.filter((code) => !pages.some((page) => hasRow(page, code))),
    [],
  );
  // The search of the source misses none of the codes that are really given.
  const given = SCENARIOS.flatMap((scenario) => [...(scenario.codes ?? []), ...(scenario.warnings ?? [])]);
  assert.equal(
    given.filter((code) => !codes.includes(code) && code !== 'group-inactive'),
    [],
  );
});

test('the page of blockers has no code that the source lacks', () => {
  const known = ['src/hpux', 'src/hpux/plan', 'src/hpux/read', 'src/lvm', 'src/engine'].flatMap(codesIn);
  const listed = [...BLOCKERS.matchAll(/^\| `([^`]+)`/gm)].map(([, code]) => code);
  assert.ok(listed.length > 0);
  assert.equal(
    listed.filter((code) => !known.includes(code)),
    [],
  );
});

test.run();
