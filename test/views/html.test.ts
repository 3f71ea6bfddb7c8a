/// <reference lib="dom" />
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { driftHtml } from '../../src/views/html/drift.js';
import { inspectionHtml } from '../../src/views/html/inspection.js';
import { planHtml } from '../../src/views/html/plan.js';
import { needs } from '../support/needs.js';
import { disk, groupPlan, plain, planOf, volumeGroup } from './values.js';
import { CHROMIUM, launch } from './browser.js';
import { hasNoStrayValue, largeFleet, migrationPlan, sampleFleet, tainted } from './report-values.js';

const browsing = needs(test, CHROMIUM, 'chromium is not on PATH');
const fleet = sampleFleet();
const small = { plan: await fleet.plan(), drift: await fleet.drift(), inspection: await fleet.inspection() };
const one = await migrationPlan();
const pagesOf = ({ plan, drift, inspection }) => [
  planHtml(plan, plain),
  driftHtml(drift, plain),
  inspectionHtml(inspection, plain),
];

let browser: Browser;
/** A page costs a renderer process, so the tests share one. */
let shared: Page;
const noise: string[] = [];

async function newPage(options: BrowserContextOptions = {}) {
  const page = await browser.newPage({ offline: true, ...options });
  page.on('console', (message) => noise.push(message.text()));
  page.on('pageerror', (error) => noise.push(error.message));
  page.on('request', (request) => noise.push(request.url()));
  return page;
}

browsing.before(async () => {
  browser = await launch();
  shared = await newPage();
});
browsing.after(() => browser.close());

/** A new document, which has nothing of the last one's script or policy. */
async function load(html: string, page = shared) {
  await page.goto('about:blank');
  noise.length = 0;
  await page.setContent(html);
}

/** Opens a page offline. Every visit also shows that it logs nothing and asks for nothing. */
async function visit(html: string, look: (page: Page) => Promise<void>, page = shared) {
  await load(html, page);
  await look(page);
  assert.equal(noise, []);
}

const texts = async (page: Page, selector: string) =>
  (await page.locator(selector).allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
const openAll = (page: Page) => page.$$eval('details', (all) => all.forEach((each) => (each.open = true)));
const overflow = (page: Page) => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);

browsing('a plan shows risks, headroom, disks before and after to one scale, the diff and the steps', () =>
  visit(planHtml(one, plain), async (page) => {
    assert.is(await page.title(), 'vgform plan: 1 to change');
    assert.equal(await texts(page, '.figures b'), ['12', '1', '1', '639.9 GiB', '256 GiB', '1']);
    assert.equal(await texts(page, '.limits li > :nth-child(2) small'), [
      '3 of 4 · 1 left',
      '1 of 255 · 254 left',
      '8,192 of 8,192 · at the limit',
      '639.9 GiB of 1 TiB · 384.1 GiB left',
    ]);
    const disks = await texts(page, '.disks li');
    assert.match(disks[0], /21.6 GiB free · 256 GiB stranded After 234.4 GiB used · 277.6 GiB free$/);
    assert.match(disks[2], /disk12 − leaving.*no longer in the group/);
    assert.match(disks[3], /disk13 \+ added.*not in the group After 46.9 GiB used/);
    assert.is((await texts(page, 'del'))[0], '- version: 1.0');
    assert.is((await texts(page, '.steps .down')).length, 5);
    assert.match((await texts(page, '.steps li'))[6], /^vgversion -V 2.1 \/dev\/vgora ✕ one-way ! outage.*No undo/);

    const widths = await page.$$eval('.disks li > :nth-child(2) rect', (all) =>
      all.map((each) => each.getBoundingClientRect().width),
    );
    const gib = widths.map((width) => Math.round((512 * width) / widths[0]));
    assert.equal(gib, [512, 234, 22, 256, 256, 141, 115, 128, 47, 81]);
  }),
);

browsing('a disk that the plan leaves alone keeps its stranded space', () =>
  visit(
    planHtml(planOf(small.plan.groups.find(({ host, steps }) => host === 'growing' && steps.length > 0)), plain),
    async (page) => {
      assert.match((await texts(page, '.disks li'))[0], /256 GiB stranded After .*256 GiB stranded$/);
    },
  ),
);

browsing('drift and inspect show the worst first, with causes and notes', async () => {
  await visit(driftHtml(small.drift, plain), async (page) => {
    assert.equal((await texts(page, '.map b')).slice(0, 2), ['unreachable', 'degraded']);
    assert.match(await page.innerText('main'), /Connection timed out[^]*Undeclared groups\s+growing: vgtest/);
  });
  await visit(inspectionHtml(small.inspection, plain), async (page) => {
    assert.is(await page.innerText('h1'), '1 host not fully read, 1 degraded, 2 near a limit, 48 healthy');
    assert.equal((await texts(page, '.name b')).slice(0, 3), ['unreachable', 'degraded/vg03', 'migrating/vg03']);
    assert.match(await page.innerText('main'), /Most stranded\s+growing\/vg03[^]*disk32 ✕ unavailable/);
  });
});

browsing('200 hosts can be filtered, and a square of the map opens its group', () =>
  visit(planHtml(largeFleet(small).plan, plain), async (page) => {
    const shown = (selector: string) => page.$$eval(`${selector}:not([hidden])`, (all) => all.length);
    assert.equal([await shown('.map li'), await shown('.entry')], [200, 2000]);
    await page.selectOption('select', 'one-way');
    assert.equal([await shown('.map li'), await shown('.entry')], [11, 11]);
    await page.fill('input', 'DB034/');
    assert.is(await page.innerText('output'), 'Showing 1 of 2000');
    await page.click('.map a:not([hidden])');
    await page.waitForSelector('details[open]');
    assert.equal(await texts(page, 'details[open] .name b'), ['db034/vg03']);
  }),
);

browsing("markup in a host's names and messages stays text, and long ones fit a phone", async () => {
  const text = `"'><img src=x onerror=alert(1)></script></style></title><!--&amp;${'x'.repeat(80)}`;
  const elements = (page: Page) =>
    page.$$eval('*', (all) => all.map((each) => [each.tagName, ...each.getAttributeNames()].join()));
  const third = (groups) => groups.filter(({ name }) => name === 'vg03');
  const few = {
    plan: planOf(...third(small.plan.groups)),
    drift: { ...small.drift, groups: third(small.drift.groups) },
    inspection: {
      format: 1,
      hosts: small.inspection.hosts.map((host) => ({ ...host, volumeGroups: third(host.volumeGroups) })),
    },
  };
  const desktop = shared.viewportSize();
  await shared.setViewportSize({ width: 390, height: 800 });
  const harmless = pagesOf(tainted(few, 'x'));
  for (const [index, html] of pagesOf(tainted(few, text)).entries()) {
    let expected;
    await visit(harmless[index], async (page) => void (expected = await elements(page)));
    await visit(html, async (page) => {
      assert.equal(await elements(page), expected);
      await openAll(page);
      assert.match(await page.innerText('main'), `Connection timed out.${text}`);
      assert.is(await overflow(page), 0);
    });
  }
  await shared.setViewportSize(desktop);
});

browsing('its policy refuses a script that is not its own', async () => {
  const script = '<main><script>document.title = "ran"</script>';
  await load(planHtml(one, plain).replace('<main>', script));
  assert.is(await shared.title(), 'vgform plan: 1 to change');
  await load(script);
  assert.is(await shared.title(), 'ran', 'without the policy, it would run');
});

browsing('follows the colour scheme, and prints light with everything expanded, without JavaScript', async () =>
  visit(
    planHtml(small.plan, plain),
    async (page) => {
      const background = () => page.$eval('body', (body) => getComputedStyle(body).backgroundColor);
      const bodies = () => page.$$eval('.body', (all) => all.filter((each) => each.checkVisibility()).length);
      assert.equal(
        [await background(), await bodies(), await page.isVisible('.filter')],
        ['rgb(13, 17, 24)', 0, false],
      );
      assert.match(await page.textContent('[data-labels=degraded] .name'), 'degraded/vg03');
      await page.locator('summary').first().click();
      assert.is(await bodies(), 1);
      await page.emulateMedia({ media: 'print' });
      assert.equal([await background(), await bodies()], ['rgb(255, 255, 255)', 60]);
    },
    await newPage({ colorScheme: 'dark', javaScriptEnabled: false }),
  ),
);

test('what is not known is never drawn or written as a number', () => {
  const blank = (value) =>
    Object.fromEntries(Object.entries(value).map(([key, item]) => [key, typeof item === 'number' ? null : item]));
  const groups = [
    volumeGroup({ version: null, maxSizeMiB: null, maxExtentsPerVolume: null, maxPhysicalVolumes: null }),
    volumeGroup({
      ...blank(volumeGroup()),
      health: 'unknown',
      activation: null,
      listed: false,
      physicalVolumes: [disk(1, blank(disk(1)))],
    }),
  ];
  const pages = groups.flatMap((before) => [
    planHtml(planOf(groupPlan({ before })), plain),
    inspectionHtml({ format: 1, hosts: [{ name: 'db01', volumeGroups: [before], problems: [] }] }, plain),
  ]);
  assert.match(pages[0], '1 · limit not known');
  assert.not.match(pages[3].split('class="entry"')[1], /class="(used|free|roomy|tight)"|MiB|GiB/);
  pages.forEach(hasNoStrayValue);
});

test.run();
