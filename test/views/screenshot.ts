// Remakes docs/images/plan.png: node --import tsx test/reports/screenshot.ts
import { fileURLToPath } from 'node:url';
import { planHtml } from '../../src/views/html/plan.js';
import { plain } from './values.js';
import { launch } from './browser.js';
import { migrationPlan } from './report-values.js';

const plan = await migrationPlan();
const browser = await launch();
try {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  await page.setContent(planHtml(plan, plain));
  const { y, height } = await page.locator('.steps li').nth(1).boundingBox();
  const path = fileURLToPath(new URL('../../docs/images/plan.png', import.meta.url));
  await page.screenshot({ path, fullPage: true, clip: { x: 0, y: 0, width: 1280, height: y + height } });
} finally {
  await browser.close();
}
