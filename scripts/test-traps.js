// Finds, in a test file's text, the mistakes after which uvu would still exit 0.
import { createRequire } from 'node:module';

// An import would first scan the whole compiler for its exports.
const ts = createRequire(import.meta.url)('typescript');

/** Returns a message for each mistake. */
export function findTraps(file, text) {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
  const traps = [];
  const note = (node, message) => {
    traps.push(`line ${source.getLineAndCharacterOfPosition(node.getStart()).line + 1}: ${message}`);
  };
  /** From each name that registers tests to its suite; `needs` gives a suite a second name. */
  const suites = new Map([['test', 'test']]);
  /** From each suite to its last test that no `.run()` has followed. */
  const waiting = new Map();

  const suiteOf = (node) => {
    if (ts.isIdentifier(node)) return suites.get(node.text);
    const isGuard = ts.isCallExpression(node) && /^(needs|optional)$/.test(node.expression.getText());
    return isGuard && node.arguments[0] ? suiteOf(node.arguments[0]) : undefined;
  };

  const visitCall = (call) => {
    const callee = call.expression;
    if (suiteOf(callee)) waiting.set(suiteOf(callee), call);
    if (!ts.isPropertyAccessExpression(callee)) return;
    const [suite, method, expected] = [suiteOf(callee.expression), callee.name.text, call.arguments[1]];
    if (suite && method === 'run') waiting.delete(suite);
    if (suite && method === 'only') note(call, '.only keeps the other tests from running');
    if (method === 'throws' && expected && (ts.isStringLiteralLike(expected) || ts.isTemplateExpression(expected))) {
      note(call, 'assert.throws does not compare a string with the error; use a RegExp');
    }
  };

  const visit = (node) => {
    if (ts.isVariableDeclaration(node) && node.initializer && ts.isCallExpression(node.initializer)) {
      const name = node.name.getText();
      const suite = node.initializer.expression.getText() === 'suite' ? name : suiteOf(node.initializer);
      if (suite) suites.set(name, suite);
    }
    if (ts.isCallExpression(node)) visitCall(node);
    ts.forEachChild(node, visit);
  };
  visit(source);

  for (const [suite, call] of waiting) note(call, `no ${suite}.run() follows this test`);
  return traps;
}
