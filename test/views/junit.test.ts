import { SaxesParser } from 'saxes';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { driftJunit } from '../../src/views/junit/drift.js';
import { plain, problem } from './values.js';
import { sampleFleet, tainted } from './report-values.js';

const drift = await sampleFleet().drift();

/** The root element. The parser throws on anything that is not well-formed. */
function parsed(value) {
  const open = [{ children: [], text: '' }];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    const element = { tag: name, ...attributes, children: [], text: '' };
    open.at(-1).children.push(element);
    open.push(element);
  });
  parser.on('text', (text) => (open.at(-1).text += text));
  parser.on('closetag', () => open.pop());
  parser.write(driftJunit(value, plain)).close();
  return open[0].children[0];
}

const named = (parent, name) => parent.children.find((child) => child.name === name);
const counts = ({ name, tests, failures, errors }) => [name, tests, failures, errors].join(' ');

test('a suite for each host, a case for each group, and counts that add up', () => {
  const root = parsed(drift);
  assert.equal([root, ...root.children].map(counts), [
    'vgform drift 60 4 10',
    'quiet 10 0 0',
    'migrating 10 1 0',
    'growing 10 1 0',
    'blocked 10 1 0',
    'degraded 10 1 0',
    'unreachable 10 0 10',
  ]);
  assert.equal(named(named(root, 'quiet'), 'vg01').children, []);
});

test('a shard without hosts still has a case', () => {
  assert.is(counts(parsed({ format: 1, groups: [], hosts: [], notes: [] })), 'vgform drift 1 0 0');
});

test('drift is a failure with its diff, an unreachable host an error with its remedy, and a note only output', () => {
  const root = parsed(drift);
  const [failure, note] = named(named(root, 'growing'), 'vg03').children;
  assert.equal([failure.tag, failure.message], ['failure', 'Differs from its declaration: /dev/disk/disk1 is missing']);
  assert.match(failure.text, '+     - /dev/disk/disk1');
  assert.equal([note.tag, note.text.startsWith('Note: The LUN')], ['system-out', true]);
  assert.match(named(root, 'growing').children.at(-1).text, 'vgtest is on the host');
  assert.is(named(named(root, 'degraded'), 'vg03').children[0].type, 'degraded');
  const [error] = named(named(root, 'unreachable'), 'vg01').children;
  assert.equal([error.tag, error.type], ['error', 'host-unreachable']);
  assert.match(error.text, 'Check the address');
});

test("a host's own problem is an error, even with no group declared", () => {
  const hosts = [
    { name: 'down', problems: [problem] },
    { name: 'bare', problems: [] },
  ];
  assert.equal(parsed({ format: 1, groups: [], notes: [], hosts }).children.map(counts), ['down 1 0 1', 'bare 1 0 0']);
});

test('is well-formed whatever the text', () => {
  const root = parsed(tainted(drift, '"<a>&amp;]]>\0\x1b\uffff\ud800\u{1f4be}'));
  assert.is(root.children[0].name, 'quiet"<a>&amp;]]>\\x00\\x1b\ufffd\ufffd\u{1f4be}');
  assert.is(counts(root), 'vgform drift 60 4 10');
});

test.run();
