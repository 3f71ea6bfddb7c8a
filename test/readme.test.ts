import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parseConfig } from '../src/config/index.js';
import { copyOfExample, vgform } from './support/cli.js';

const root = join(import.meta.dirname, '..');
const readme = readFileSync(join(root, 'README.md'), 'utf8');
const block = (language: string) => new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``).exec(readme)[1];

test("the README's plan is the real one, line for line and in order", async () => {
  const { stdout } = await vgform(['plan', 'vgform.yaml'], { cwd: copyOfExample('migrate') });
  const real = stdout.split('\n');
  let at = 0;
  for (const line of block('text').split('\n').filter(Boolean)) {
    at = real.indexOf(line, at) + 1;
    assert.ok(at > 0, `not in the plan: ${line}`);
  }
});

test("the README's YAML is valid", () => {
  assert.is(parseConfig(block('yaml'), 'README.md').hosts[0].volumeGroups[0].version, '2.1');
});

test('every link between the pages leads to a file, and the README names every page', () => {
  const pages = readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`);
  for (const page of ['README.md', ...pages]) {
    for (const [, target] of readFileSync(join(root, page), 'utf8').matchAll(/\]\((?!https?:|#)([^)#]+)/g)) {
      assert.ok(existsSync(join(root, dirname(page), target)), `${page} links to ${target}`);
    }
  }
  assert.equal(
    pages.filter((page) => !readme.includes(`(${page})`)),
    [],
  );
});

test.run();
