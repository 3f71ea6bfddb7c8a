// Mutation testing: breaks the source in one small way at a time, and lists the breaks that no test notices.
//
//   node scripts/mutate.js [--jobs N] [--survivors EARLIER_OUTPUT] SOURCE_FILE... -- TEST_FILE... > OUTPUT
//
// The sources are compiled once, outside the project, with every mutant behind a switch. A clean run notes which tests
// reach each mutant, which means that it would have changed a value there: a condition that is always true in a test
// does not reach "condition -> true". Each mutant then gets only those tests, the likeliest for their cost first, until
// one fails or hangs. A test file's process serves many mutants, so a failure counts only if the test passes without
// the mutant. A mutant that acts while a file loads, as those in sh text do, needs new processes and all the tests.
//
// --survivors takes only the mutants that an earlier output lists. It goes by their text, so lines may have moved.
// Tests that run dist/ or another process see no mutant. A forced condition is still evaluated, for its effects.
// Exit code: 0 if every mutant was killed, 2 if not, 1 for an error.
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { build, transform } from 'esbuild';
import { instrument } from './mutate-instrument.js';
import { workDir, Worker } from './mutate-processes.js';
import { root } from './project.js';

const USAGE = 'Usage: node scripts/mutate.js [--jobs N] [--survivors EARLIER_OUTPUT] SOURCE_FILE... -- TEST_FILE...';
const CLEAN_TIMEOUT_MS = 600_000;
/** Generous, since a timeout counts as a kill and the machine may be busy. */
const patience = (cleanMs) => 3000 + 5 * cleanMs;

function refuse(message) {
  console.error(message);
  process.exit(1);
}

function readArguments(args) {
  const split = args.indexOf('--');
  const options = { jobs: { type: 'string', default: '1' }, survivors: { type: 'string' } };
  try {
    const { values, positionals } = parseArgs({ args: args.slice(0, split), options, allowPositionals: true });
    const [sources, testFiles] = [positionals, args.slice(split + 1)].map((paths) => [
      ...new Set(paths.map((path) => relative('.', path))),
    ]);
    if (split < 0 || sources.length === 0 || testFiles.length === 0) refuse(USAGE);
    if (!/^[1-9]\d*$/.test(values.jobs)) refuse('--jobs takes a whole number above 0.');
    const missing = [...sources, ...testFiles, values.survivors ?? '.'].find((path) => !existsSync(path));
    if (missing) refuse(`There is no file ${missing}.`);
    const other = [...sources, ...testFiles].find((path) => !path.endsWith('.ts'));
    if (other !== undefined) refuse(`${other || '.'} is not a TypeScript file.`);
    return { sources, testFiles, jobs: Number(values.jobs), earlier: values.survivors };
  } catch (error) {
    return refuse(`${error.message}\n${USAGE}`);
  }
}

const lineOf = ({ file, line, column, mutation, text }) => `${file}:${line}:${column} ${mutation}  ${text}`;
const PLACE = /(?<=^\S+):\d+:\d+(?= )/;

function listedIn(output, mutants) {
  const keyOf = (line) => line.replace(PLACE, '');
  const lines = readFileSync(output, 'utf8').split('\n');
  const listed = new Set(lines.filter((line) => PLACE.test(line)).map(keyOf));
  const present = new Set(mutants.map(lineOf).map(keyOf));
  for (const key of listed) if (!present.has(key)) console.error(`Not in these sources now: ${key}`);
  return mutants.filter((mutant) => listed.has(keyOf(lineOf(mutant))));
}

/** As test-bundle.js does, but with the instrumented texts, and the worker's stand-in for uvu. */
async function bundle(testFiles, instrumented) {
  async function load({ path }) {
    const define = {
      'import.meta.url': JSON.stringify(pathToFileURL(path).href),
      'import.meta.dirname': JSON.stringify(dirname(path)),
    };
    const text = instrumented.get(path) ?? readFileSync(path, 'utf8');
    if (!text.includes('import.meta')) return { contents: text, loader: 'ts' };
    return { contents: (await transform(text, { define, loader: 'ts', sourcefile: path })).code };
  }
  function setup(plugin) {
    plugin.onResolve({ filter: /^uvu$/ }, ({ path }) => ({ path, namespace: 'uvu' }));
    plugin.onLoad({ filter: /./, namespace: 'uvu' }, () => ({
      contents: 'export const { suite, test } = $mutant.uvu',
    }));
    plugin.onLoad({ filter: /\.[jt]s$/ }, load);
  }
  symlinkSync(join(root, 'node_modules'), join(workDir, 'node_modules'));
  await build({
    entryPoints: testFiles.map((file, index) => ({ in: file, out: String(index) })),
    outdir: workDir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
    target: 'node20',
    plugins: [{ name: 'mutants', setup }],
  }).catch((error) => refuse(error.errors ? 'The tests do not compile.' : error));
  return testFiles.map((path, index) => ({ path, compiled: join(workDir, `${index}.mjs`), tests: [] }));
}

/** A test file's processes, one at a time, for one job. */
class Runner {
  #workers = new Map();

  async #start(file, mutant) {
    await this.#workers.get(file)?.end();
    const worker = new Worker();
    this.#workers.set(file, worker);
    const timeout = mutant === null ? CLEAN_TIMEOUT_MS : patience(file.loadMs);
    const answer = await worker.ask({ op: 'load', compiled: file.compiled, mutant }, timeout);
    if (mutant === null && answer.outcome !== 'passed') refuse(`${file.path} does not load: ${answer.error}`);
    return answer;
  }

  async #run({ file, index, ms }, mutant) {
    if (!this.#workers.get(file)?.alive) await this.#start(file, null);
    const timeout = mutant === null ? CLEAN_TIMEOUT_MS : patience(ms);
    return this.#workers.get(file).ask({ op: 'run', index, mutant }, timeout);
  }

  /** The clean run. */
  async survey(file) {
    const loaded = await this.#start(file, null);
    Object.assign(file, { loadMs: loaded.ms, reached: new Set(loaded.reached) });
    for (const [index, name] of loaded.names.entries()) {
      const { outcome, error, ms, reached } = await this.#run({ file, index }, null);
      if (outcome !== 'passed') refuse(`${file.path}: "${name}" fails without any mutant: ${error}`);
      file.tests.push({ file, index, name, ms, reached: new Set(reached), kills: 0 });
    }
  }

  /** Tries a mutant in a process that earlier ones have used, and in a new one if they may have left a trace. */
  async #try(test, id) {
    const { outcome, reached } = await this.#run(test, id);
    if (outcome === 'timeout' || (outcome === 'passed' && reached.includes(id))) return outcome;
    if (outcome === 'failed' && (await this.#isSound(test))) return outcome;
    return this.#tryAfresh(test, id);
  }

  async #isSound({ file, index, ms }) {
    const { outcome } = await this.#workers.get(file).ask({ op: 'run', index, mutant: null }, patience(ms));
    return outcome === 'passed';
  }

  async #passesAlone(test) {
    if (test.passesAlone === undefined) {
      await this.#start(test.file, null);
      test.passesAlone = await this.#isSound(test);
      if (!test.passesAlone) console.error(`Left out, since it fails when run alone: "${test.name}"`);
    }
    return test.passesAlone;
  }

  async #tryAfresh(test, id) {
    if (!(await this.#passesAlone(test))) return 'passed';
    await this.#start(test.file, null);
    const { outcome } = await this.#run(test, id);
    await this.#workers.get(test.file).end();
    return outcome;
  }

  /** For a mutant that acts while the file loads. */
  async #tryFromStart(file, id) {
    let { outcome } = await this.#start(file, id);
    for (const test of likeliestFirst(file.tests)) {
      if (outcome !== 'passed') break;
      ({ outcome } = await this.#run(test, id));
      if (outcome === 'passed') continue;
      if (await this.#passesAlone(test)) test.kills++;
      else ({ outcome } = await this.#start(file, id));
    }
    await this.#workers.get(file).end();
    return outcome;
  }

  async judge({ id }, files) {
    const verdicts = { failed: 'killed', timeout: 'timeout' };
    const tests = files.flatMap((file) => (file.reached.has(id) ? [] : file.tests));
    for (const test of likeliestFirst(tests.filter(({ reached }) => reached.has(id)))) {
      const outcome = await this.#try(test, id);
      if (outcome === 'failed') test.kills++;
      if (outcome !== 'passed') return verdicts[outcome];
    }
    const loading = files.filter(({ reached }) => reached.has(id));
    for (const file of new Set(likeliestFirst(loading.flatMap((file) => file.tests)).map((test) => test.file))) {
      const outcome = await this.#tryFromStart(file, id);
      if (outcome !== 'passed') return verdicts[outcome];
    }
    return 'survived';
  }

  end() {
    return Promise.all([...this.#workers.values()].map((worker) => worker.end()));
  }
}

function likeliestFirst(tests) {
  const cost = ({ ms, kills }) => ms / (1 + 3 * kills);
  return tests.filter(({ passesAlone }) => passesAlone !== false).sort((a, b) => cost(a) - cost(b));
}

/** Hands each item to the next runner that is free. */
async function share(runners, items, work) {
  const queue = items.values();
  await Promise.all(
    runners.map(async (runner) => {
      for (const item of queue) await work(runner, item);
    }),
  );
}

function totals(name, mutants) {
  const count = (verdict) => mutants.filter((mutant) => mutant.verdict === verdict).length;
  const killed = `${count('killed') + count('timeout')} killed (${count('timeout')} by timeout)`;
  return `${name}: ${mutants.length} mutants, ${killed}, ${count('survived')} survived, ${count('unreached')} not reached`;
}

const { sources, testFiles, jobs, earlier } = readArguments(process.argv.slice(2));
const all = [];
const instrumented = new Map(sources.map((file) => [resolve(file), instrument(file, readFileSync(file, 'utf8'), all)]));
const mutants = (earlier ? listedIn(earlier, all) : all).toSorted(
  (a, b) => sources.indexOf(a.file) - sources.indexOf(b.file) || a.line - b.line || a.column - b.column,
);
const files = await bundle(testFiles, instrumented);
const runners = Array.from({ length: jobs }, () => new Runner());
await share(runners, files, (runner, file) => runner.survey(file));

const reachers = [...files, ...files.flatMap(({ tests }) => tests)];
const reachable = mutants.filter(({ id }) => reachers.some(({ reached }) => reached.has(id)));
console.log('Not reached:');
for (const mutant of mutants.filter((mutant) => !reachable.includes(mutant))) {
  mutant.verdict = 'unreached';
  console.log(lineOf(mutant));
}

console.log('\nSurvived:');
let judged = 0;
await share(runners, reachable, async (runner, mutant) => {
  mutant.verdict = await runner.judge(mutant, files);
  if (mutant.verdict === 'survived') console.log(lineOf(mutant));
  if (++judged % 50 === 0) console.error(`${judged} of ${reachable.length} tried`);
});
await Promise.all(runners.map((runner) => runner.end()));

console.log();
for (const source of sources)
  console.log(
    totals(
      source,
      mutants.filter(({ file }) => file === source),
    ),
  );
console.log(`${totals('In all', mutants)}, in ${process.uptime().toFixed(0)} s`);
process.exitCode = mutants.some(({ verdict }) => verdict === 'survived' || verdict === 'unreached') ? 2 : 0;
