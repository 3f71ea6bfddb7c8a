import { marked } from 'marked';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { driftMarkdown } from '../../src/views/markdown/drift.js';
import { planMarkdown } from '../../src/views/markdown/plan.js';
import { groupPlan, migration, plain, planOf, problem, step } from './values.js';
import { largeFleet, migrationPlan, sampleFleet, tainted } from './report-values.js';

const GITHUB_LIMIT = 65_536;
const fleet = sampleFleet();
const small = { plan: await fleet.plan(), drift: await fleet.drift() };
const one = await migrationPlan();

function tokensOf(markdown: string) {
  const tokens = [];
  void marked.walkTokens(marked.lexer(markdown), (token) => void tokens.push(token));
  return tokens;
}

const headings = (markdown: string) =>
  tokensOf(markdown).flatMap(({ type, text }) => (type === 'heading' ? [text] : []));

/** How many items a section lists, and how many it says that it leaves out. */
function accounted(markdown: string, title: string): [number, number] {
  const section = markdown.split(/^### /m).find((each) => each.startsWith(title));
  return [section.match(/^(- |#### )`/gm)?.length ?? 0, Number(/\*\*Left out: (\d+) of/.exec(section)?.[1] ?? 0)];
}

test('a plan opens with its summary and its risks, then has the diff, every step and the consents', () => {
  const markdown = planMarkdown(one, plain);
  assert.equal(headings(markdown), [
    'vgform plan: 1 to change',
    'One-way steps',
    'Outages',
    'Changes',
    '`db01/vgora` to change',
  ]);
  assert.match(markdown, /\*\*1 one-way step\*\*[^]*\*\*1 outage\*\*[^]*`db01\/vgora` unmounts `\/oradata`/);
  const tokens = tokensOf(markdown);
  assert.match(tokens.find(({ lang }) => lang === 'diff').text, '-   version: 1.0\n+   version: 2.1');
  const { items } = tokens.find(({ ordered }) => ordered);
  assert.is(items.length, one.groups[0].steps.length);
  assert.match(items[6].text, '**ONE-WAY** **OUTAGE** `vgversion -V 2.1 /dev/vgora`');
  assert.match(items[0].text, 'Undo: `pvremove /dev/rdisk/disk13` (this removes');
  assert.not.match(markdown, /Shortened|Left out/);
});

test("a fleet's plan names blockers with remedies, an unreachable host once, and missing consents", () => {
  const markdown = planMarkdown(small.plan, plain);
  assert.is(markdown.split('Connection timed out').length, 2);
  assert.match(markdown, /- `blocked\/vg03` .*\n {2}- \*\*Remedy:\*\*/);
  assert.match(markdown, '`--allow one-way`');
  assert.match(markdown, '`one-way` (**missing**)');
});

test('says so when there is nothing to say, but not when a host went unread', () => {
  assert.is(
    planMarkdown(planOf(groupPlan({ status: 'in-sync' })), plain),
    '## vgform plan: no changes\n\nIn sync: 1 group on 1 host.\n',
  );
  const drift = (problems) =>
    driftMarkdown({ format: 1, groups: [], notes: [], hosts: [{ name: 'db01', problems }] }, plain);
  assert.match(drift([]), /^## vgform drift: none/);
  assert.match(drift([problem]), /^## vgform drift: incomplete[^]*`db01`.*VxVM/);
});

test('drift has errors, then differences with the degraded first, then notes', () => {
  const markdown = driftMarkdown(small.drift, plain);
  assert.equal(headings(markdown).slice(0, 4), [
    'vgform drift: 10 unreadable, 1 degraded, 3 drifted, 46 in sync',
    'Errors',
    'Differences',
    '`degraded/vg03` degraded',
  ]);
  assert.match(markdown, /### Notes, not drift[^]*vgtest is on the host/);
});

test('200 hosts with one change each lose detail, and no outage or one-way step', () => {
  const { plan } = largeFleet(small, () => 'migrating');
  const markdown = planMarkdown(plan, plain);
  assert.ok(markdown.length <= GITHUB_LIMIT && markdown.length > GITHUB_LIMIT * 0.9, `${markdown.length}`);
  assert.match(markdown, 'Shortened to fit');
  for (const title of ['One-way steps', 'Outages', 'Changes']) assert.equal(accounted(markdown, title), [200, 0]);
});

test('where even the lists do not fit, each gets room and accounts for the rest', () => {
  const groups = Array.from({ length: 2000 }, (_, index) => [
    { ...migration, host: `db${index}` },
    groupPlan({ host: `db${index}`, name: 'vg02', status: 'blocked', blockers: [problem] }),
  ]);
  const markdown = planMarkdown(planOf(...groups.flat()), plain);
  assert.ok(markdown.length <= GITHUB_LIMIT);
  assert.match(markdown, /\*\*2000 blockers\*\*[^]*\*\*2000 one-way steps\*\*[^]*\*\*2000 outages\*\*/);
  for (const title of ['Blockers', 'One-way steps', 'Outages', 'Changes']) {
    const [listed, left] = accounted(markdown, title);
    assert.is(listed + left, 2000, title);
    assert.ok(title === 'Changes' || listed > 100, title);
  }
});

test('one huge group keeps its first steps, and its late one-way step is named', () => {
  const moves = Array.from({ length: 5000 }, (_, index) => step(`pvmove /dev/disk/disk1:${index} /dev/disk/disk2`));
  const markdown = planMarkdown(planOf({ ...migration, steps: [...moves, ...migration.steps] }), plain);
  assert.ok(markdown.length <= GITHUB_LIMIT);
  assert.match(markdown, 'step 5002: `vgversion -V 2.1 vg01`');
  assert.match(markdown, 'Left out: 4903 more steps, 2 in an outage and 1 one-way.');
});

test('endless names and messages, and a drifted fleet, stay within the limit', () => {
  const long = tainted(small, ' `@'.repeat(3000));
  const blockers = [{ ...problem, message: 'word '.repeat(50_000) }];
  for (const markdown of [
    planMarkdown(long.plan, plain),
    driftMarkdown(long.drift, plain),
    planMarkdown(planOf(groupPlan({ status: 'blocked', blockers })), plain),
    driftMarkdown(largeFleet(small, () => 'growing').drift, plain),
  ]) {
    assert.ok(markdown.length <= GITHUB_LIMIT, `${markdown.length}`);
    assert.match(markdown, 'Shortened to fit');
  }
});

for (const text of [
  ' @EVIL #1EVIL :EVIL: $EVIL$',
  '`` `EVIL` | *EVIL*',
  ' <b>EVIL</b></details> &EVIL;',
  '\n```\n# EVIL\n/EVIL\r- EVIL',
  ' [EVIL](x) www.EVIL.example\\',
]) {
  test(`text stays text: ${JSON.stringify(text)}`, () => {
    for (const [view, value] of [
      [planMarkdown, small.plan],
      [driftMarkdown, small.drift],
    ] as const) {
      const structure = (given) =>
        tokensOf(view(given, plain))
          .map(({ type }) => type)
          .filter((type) => type !== 'text' && type !== 'codespan');
      const changed: never = tainted(value, text) as never;
      assert.equal(structure(changed), structure(value));
      const markdown = view(changed, plain);
      assert.match(markdown, 'EVIL');
      const outsideCode = tokensOf(markdown).filter(({ type, tokens }) => type === 'text' && !tokens);
      assert.equal(
        outsideCode.filter((token) => /\SEVIL|EVIL[^\s.,:)]/.test(token.text)),
        [],
      );
    }
  });
}

test.run();
