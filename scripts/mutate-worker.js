// Holds one compiled test file for mutate.js, and runs one of its tests at a time under the mutant that is asked for.
import { pathToFileURL } from 'node:url';

let active = null;
/** The mutants that would have made a difference since the last answer. */
const reached = new Set();

function on(id) {
  reached.add(id);
  return id === active;
}

const force = (id, wanted, value) => (Boolean(value) !== wanted && on(id) ? wanted : value);
const flip = (id, value) => (on(id) ? !value : value);

function forcePredicate(id, wanted, predicate) {
  return (...args) => force(id, wanted, predicate(...args));
}

function compare(id, left, operator, right) {
  const [strict, loose] = operator.startsWith('<') ? [left < right, left <= right] : [left > right, left >= right];
  return strict === loose ? strict : flip(id, operator.endsWith('='));
}

const tests = [];
const begun = new Set();

/** Stands in for uvu's, which can only run a whole file. */
function suite(_name, state = {}) {
  const hooks = { state, before: [], after: [], beforeEach: [], afterEach: [] };
  const adder = (list) => (hook) => hooks[list].push(hook);
  const test = (name, handler) => tests.push({ name, handler, hooks });
  return Object.assign(test, {
    before: Object.assign(adder('before'), { each: adder('beforeEach') }),
    after: Object.assign(adder('after'), { each: adder('afterEach') }),
    only: test,
    skip() {},
    run() {},
  });
}

async function call(hooks, list) {
  for (const hook of hooks[list]) await hook(hooks.state);
}

const requests = {
  async load({ compiled }) {
    await import(pathToFileURL(compiled).href);
    for (const { hooks } of tests) {
      if (begun.has(hooks)) continue;
      begun.add(hooks);
      await call(hooks, 'before');
    }
    return { names: tests.map(({ name }) => name) };
  },
  async run({ index }) {
    const { name, handler, hooks } = tests[index];
    hooks.state.__test__ = name;
    try {
      await call(hooks, 'beforeEach');
      await handler(hooks.state);
    } finally {
      await call(hooks, 'afterEach');
    }
  },
  async end() {
    for (const hooks of begun) await call(hooks, 'after');
    process.exit(0);
  },
};

async function answer(request) {
  active = request.mutant;
  reached.clear();
  const started = performance.now();
  const result = await requests[request.op](request).then(
    (fields) => ({ outcome: 'passed', ...fields }),
    (error) => ({ outcome: 'failed', error: String(error?.message ?? error) }),
  );
  process.send({ ...result, ms: performance.now() - started, reached: [...reached] });
}

globalThis.$mutant = { on, force, forcePredicate, flip, compare, uvu: { suite, test: suite() } };
process.on('message', (request) => void answer(request));
process.on('disconnect', () => process.kill(-process.pid, 'SIGKILL'));
