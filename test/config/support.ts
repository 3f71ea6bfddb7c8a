import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import * as assert from 'uvu/assert';
import { VgformError, type Problem } from '../../src/model/errors.js';

const scratch = mkdtempSync(join(tmpdir(), 'vgform-config-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** Writes the files into a new directory and returns it. */
export function directoryOf(files: Record<string, string | Buffer>): string {
  const directory = mkdtempSync(join(scratch, 'case-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), content);
  }
  return directory;
}

export function problemsOf(action: () => unknown): readonly Problem[] {
  try {
    action();
  } catch (error) {
    if (!(error instanceof VgformError)) throw error;
    for (const { remedy } of error.problems) assert.match(remedy, /\w/);
    return error.problems;
  }
  throw new Error('It was accepted');
}

/** Asserts that exactly one problem is found, and that `message remedy` matches. */
export function assertRefused(action: () => unknown, code: string, words: RegExp): Problem {
  const problems = problemsOf(action);
  assert.equal(
    problems.map((problem) => problem.code),
    [code],
    JSON.stringify(problems),
  );
  assert.match(`${problems[0].message} ${problems[0].remedy}`, words);
  return problems[0];
}
