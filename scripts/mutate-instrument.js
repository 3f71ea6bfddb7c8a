// Rewrites a source file so that it holds all its mutants, each behind a switch of mutate-worker.js.
import ts from 'typescript';

const { SyntaxKind: Kind } = ts;
const PREDICATE_TAKERS = new Set(['filter', 'some', 'every', 'find', 'findLast', 'findIndex', 'findLastIndex']);
const BOUNDARIES = { '<': '<=', '<=': '<', '>': '>=', '>=': '>' };
const EQUALITIES = { '===': '!==', '!==': '===' };
const NEUTRAL = { '&&': true, '||': false };

/** In sh text: the word that leaves once a guard has spoken, and a test that is an operand of `&&` or `||`. */
const SH_LEAVING = /(?<=(?:\|\||&&|;|\)|then) )(?:return|exit|continue)(?: \d+)?(?= *(?:;|$))/gm;
const SH_TEST = /\[ [^\]\\\n]+ \](?= (&&|\|\|))|(?<=(&&|\|\|) )\[ [^\]\\\n]+ \]/g;

const oneLine = (text) => text.replace(/\s+/g, ' ').slice(0, 140).trim();

function operatorOf(node) {
  if (ts.isParenthesizedExpression(node)) return operatorOf(node.expression);
  return ts.isBinaryExpression(node) ? node.operatorToken.getText() : undefined;
}

function isCondition(node) {
  const { parent } = node;
  if (ts.isConditionalExpression(parent) || ts.isForStatement(parent)) return parent.condition === node;
  return (
    (ts.isIfStatement(parent) || ts.isWhileStatement(parent) || ts.isDoStatement(parent)) && parent.expression === node
  );
}

function isPredicate(node) {
  const { parent } = node;
  if (!ts.isCallExpression(parent) || parent.arguments[0] !== node) return false;
  return ts.isPropertyAccessExpression(parent.expression) && PREDICATE_TAKERS.has(parent.expression.name.text);
}

/** Answers the new text, and adds the file's mutants to `mutants`. A mutant's id is its index there. */
export function instrument(file, text, mutants) {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);

  function add(position, mutation, shown) {
    const { line, character } = source.getLineAndCharacterOfPosition(position);
    const where = { file, line: line + 1, column: character + 1 };
    mutants.push({ id: mutants.length, ...where, mutation, text: oneLine(shown ?? text.split('\n')[line]) });
    return mutants.length - 1;
  }

  function rewriteSh(node) {
    const start = node.getStart();
    const pattern = new RegExp(`${SH_LEAVING.source}|${SH_TEST.source}`, 'gm');
    return node.getText().replace(pattern, (found, before, after, offset) => {
      const operator = before ?? after;
      const replacement = operator ? String(NEUTRAL[operator]) : ':';
      const id = add(start + offset, `sh ${oneLine(found)} -> ${replacement}`);
      return `\${$mutant.on(${id}) ? '${replacement}' : ${JSON.stringify(found)}}`;
    });
  }

  function rewriteChildren(node) {
    let [code, at] = ['', node.getStart()];
    ts.forEachChild(node, (child) => {
      code += text.slice(at, child.getStart()) + rewrite(child);
      at = child.end;
    });
    return code + text.slice(at, node.end);
  }

  /** The mutations that a node has wherever it stands. */
  function rewriteItself(node, mutant) {
    if (ts.isTemplateLiteralToken(node)) return rewriteSh(node);
    const operator = ts.isBinaryExpression(node) ? operatorOf(node) : '';
    if (operator in BOUNDARIES) {
      const id = mutant(`${operator} -> ${BOUNDARIES[operator]}`);
      return `$mutant.compare(${id}, ${rewrite(node.left)}, '${operator}', ${rewrite(node.right)})`;
    }
    const code = rewriteChildren(node);
    const flipped = (id) => `$mutant.flip(${id}, ${code})`;
    if (operator in EQUALITIES) return flipped(mutant(`${operator} -> ${EQUALITIES[operator]}`));
    if (ts.isPrefixUnaryExpression(node) && node.operator === Kind.ExclamationToken)
      return flipped(mutant('! dropped'));
    if (node.kind === Kind.TrueKeyword || node.kind === Kind.FalseKeyword) {
      return flipped(add(node.getStart(), `${code} -> ${code !== 'true'}`));
    }
    if (ts.isExpressionStatement(node) && node.expression.expression?.kind !== Kind.SuperKeyword) {
      return `{ if (!$mutant.on(${mutant('statement removed')})) ${code} }`;
    }
    return code;
  }

  function rewrite(node) {
    if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return node.getText();
    const mutant = (mutation) => add(node.getStart(), mutation, node.getText());
    const code = rewriteItself(node, mutant);
    const forced = (what, value, inner, how = 'force') =>
      `$mutant.${how}(${mutant(`${what} -> ${value}`)}, ${value}, ${inner})`;
    const bothWays = (what, how) => forced(what, true, forced(what, false, code, how), how);
    if (isCondition(node)) return node.kind === Kind.TrueKeyword ? code : bothWays('condition');
    if (isPredicate(node)) return bothWays('predicate', 'forcePredicate');
    const around = ts.isBinaryExpression(node.parent) && node !== node.parent.operatorToken && operatorOf(node.parent);
    // In a chain such as a && b && c, only the three are operands.
    return around in NEUTRAL && operatorOf(node) !== around ? forced('operand', NEUTRAL[around], code) : code;
  }

  return rewriteChildren(source);
}
