import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { inspectionJson } from '../../src/views/json/inspection.js';
import { inspectionText } from '../../src/views/text/inspection.js';
import { planText } from '../../src/views/text/plan.js';
import { errorsText } from '../../src/views/text/problems.js';
import { groupPlan, plain, planOf, problem, step, volumeGroup } from './values.js';

const at = (source: string, column: number) =>
  errorsText([{ ...problem, position: { file: 'a.yaml', line: 12, column, source } }], plain);

function overCaret(text: string) {
  const lines = text.split('\n');
  const caret = lines.findIndex((line) => line.endsWith('^'));
  return lines[caret - 1]?.[lines[caret]!.length - 1];
}

test('an error has its code, place, line, caret and remedy', () => {
  assert.fixture(
    at('  maxsize: 1t', 3),
    `Error [disk-in-use]
  disk12 belongs to VxVM.
  in a.yaml:12:3
    12 |   maxsize: 1t
       |   ^
  Remedy: Pick another disk.
`,
  );
});

test('the caret holds after tabs and control characters, and far along a long line', () => {
  assert.is(overCaret(at('\t\x1b\tX', 4)), 'X');
  const long = at(`${'a'.repeat(5000)}X${'b'.repeat(5000)}`, 5001);
  assert.is(overCaret(long), 'X');
  assert.ok(long.length < 500);
});

const noise = 'a\x1b[2J\r\x07\x9b\u202eb';
const spelled = 'a\\x1b[2J\\x0d\\x07\\x9b\\u202eb';

test('control characters are spelled out wherever they are', () => {
  const steps = [step('', { command: ['umount', `${noise}\n9. reboot`] })];
  const text = planText(planOf(groupPlan({ host: noise, steps, blockers: [{ ...problem, message: noise }] })), plain);
  assert.is(text.split(spelled).length, 4);
  assert.match(text, /^[\n -~]*$/);
  assert.not.match(text, /^9\. reboot/m);
});

test("a host's several lines stay indented", () => {
  assert.match(errorsText([{ ...problem, message: 'one\r\nDone: 1 applied.' }], plain), '  one\n  Done: 1 applied.\n');
});

test('JSON keeps such text exactly, in escapes', () => {
  const inspection = {
    format: 1,
    hosts: [{ name: 'h', volumeGroups: [volumeGroup({ problems: [noise] })], problems: [] }],
  } as const;
  assert.match(inspectionText(inspection, plain), spelled);
  assert.match(inspectionJson(inspection), /^[\n -~]*$/);
  assert.equal(JSON.parse(inspectionJson(inspection)).hosts[0].volumeGroups[0].problems, [noise]);
});

test.run();
