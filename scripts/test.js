// Runs each test/**/*.test.ts in a process of its own, and trusts uvu's counts, not only its exit code.
// Arguments keep the files whose path contains one of them. TEST_TIMEOUT is the seconds that one file may take.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import pLimit from 'p-limit';
import { bundleTests } from './test-bundle.js';
import { findTraps } from './test-traps.js';

// One more than two cores, since many tests wait for a server or a slow step.
const FILES_AT_ONCE = 3;
const timeoutSeconds = Number(process.env.TEST_TIMEOUT) || 600;
const workDir = mkdtempSync('.dist-test-');
const running = new Set();

/** Ends a test file's process and whatever it started. */
function stop(child) {
  running.delete(child);
  try {
    process.kill(-child.pid, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}

/** Output goes to a file: a server that a test left behind would hold a pipe open. */
async function execute(file, log) {
  const descriptor = openSync(log, 'a');
  const child = spawn(process.execPath, ['--enable-source-maps', compiled.get(file)], {
    stdio: ['ignore', descriptor, descriptor],
    detached: true,
  });
  closeSync(descriptor);
  running.add(child);
  let timedOut = false;
  const timer = setTimeout(() => {
    timedOut = true;
    stop(child);
  }, timeoutSeconds * 1000);
  const [code, signal] = await once(child, 'exit');
  clearTimeout(timer);
  stop(child);
  return { ending: signal ?? code, timedOut, output: stripVTControlCharacters(readFileSync(log, 'utf8')) };
}

function judge({ ending, timedOut, output }, traps) {
  const summary = /^ {2}Total: +(\d+)\n {2}Passed: +(\d+)\n {2}Skipped: +(\d+)$/m.exec(output);
  const [total, passed, skipped] = summary ? summary.slice(1).map(Number) : [0, 0, 0];
  const skips = [...output.matchAll(/SKIP \((needs|optional)\) .*/g)];
  const barred = process.env.CI === 'true' ? skips.filter(([, kind]) => kind === 'needs').length : 0;
  const faults = [...traps];
  if (timedOut) faults.push(`not finished after ${timeoutSeconds} s${summary ? '; something keeps it alive' : ''}`);
  else if (ending !== 0) faults.push(`ended with ${ending}`);
  else if (total + skipped === 0) faults.push('no test ran');
  else if (passed < total) faults.push('a before hook threw, and uvu hides its error');
  if (skipped > skips.length) faults.push('a test skipped without saying why; use needs() or optional()');
  if (barred > 0) faults.push('in CI, what a test needs must be installed');
  return {
    passed,
    failed: Math.max(total - passed + barred, faults.length > 0 ? 1 : 0),
    skipped: skips.length - barred,
    notes: [...skips.map(([line]) => line), ...faults],
  };
}

async function runFile(file, index) {
  const started = performance.now();
  const outcome = await execute(file, join(workDir, `${index}.log`));
  const result = judge(outcome, findTraps(file, readFileSync(file, 'utf8')));
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  console.log(`${result.failed ? 'FAIL' : 'ok  '} ${file} (${result.passed} in ${seconds} s)`);
  for (const note of result.notes) console.log(`       ${note}`);
  if (result.failed) console.log(outcome.output);
  return { file, ...result };
}

process.on('exit', () => {
  running.forEach(stop);
  rmSync(workDir, { recursive: true, force: true });
});
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));

const filters = process.argv.slice(2).map((filter) => relative('.', filter));
const all = (existsSync('test') ? readdirSync('test', { recursive: true }) : [])
  .filter((file) => file.endsWith('.test.ts'))
  .map((file) => join('test', file))
  .sort();
const wanted = filters.length > 0 ? filters : ['test'];
const files = all.filter((file) => wanted.some((filter) => file.includes(filter)));
const unmatched = wanted.filter((filter) => !files.some((file) => file.includes(filter)));

const compiled = await bundleTests(files, workDir).catch((error) => {
  // esbuild has printed its errors.
  if (!error.errors) throw error;
  console.log('0 passed, 1 failed');
  process.exit(1);
});

// The files that need real programs take longest, and would otherwise leave one core idle at the end.
const isSlow = (file) => /^test\/(lvm2|terraform|hosts\/ssh|package)/.test(file);
const slowFirst = files.toSorted((a, b) => Number(isSlow(b)) - Number(isSlow(a)));
const results = await pLimit(FILES_AT_ONCE).map(slowFirst, runFile);
const sum = (count) => results.reduce((total, result) => total + result[count], 0);
const [failed, skipped] = [sum('failed') + unmatched.length, sum('skipped')];
console.log();
for (const filter of unmatched) console.log(`No test file matches "${filter}".`);
for (const result of results) if (result.failed) console.log(`Failed: ${result.file}`);
console.log(`${sum('passed')} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`);
process.exitCode = failed > 0 ? 1 : 0;
