import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { randomNumbers } from '../../support/random-case.js';
import { World } from '../../support/world.js';
import { LIBERTIES, search } from './search.js';
import { smallCase } from './small-case.js';
import { describeFailure, fromEnvironment } from './support.js';

const CASES = fromEnvironment('SEARCH_CASES', 30);
const SEED = fromEnvironment('SEARCH_SEED', 1);

/** The planner has others make way for single extents, but not for a contiguous volume, nor to lay a disk out anew. */
const needsWholeStretch = ({ host, desired }) =>
  'contiguous' in host.volumeGroups.vg01.logicalVolumes || desired.vg01.maxPhysicalVolumes === 255;

test(`on ${CASES} small groups, a search finds no way that the planner denies, but for the listed exceptions`, async () => {
  const tally: Record<string, number> = {};
  const missed: string[] = [];
  for (const [number, numbers] of fc.sample(randomNumbers, { numRuns: CASES, seed: SEED }).entries()) {
    const given = smallCase(numbers);
    const miss = (what: string) => missed.push(`case ${number}: ${what}\n${JSON.stringify(given)}`);
    const world = new World(given.host);
    const { blockers } = await world.plan(given.desired);
    let verdict = 'both find a way';
    if (blockers.length === 0) {
      await world.converges(given.desired).catch((error) => miss(describeFailure(error)));
      if (!search(given, []) && !search(given, LIBERTIES)) miss('the search finds no way, and the planner does');
    } else if (!search(given, LIBERTIES)) verdict = 'neither finds a way';
    else {
      const way = search(given, []);
      if (way) miss(`${blockers[0].message} But: ${way.join('; ')}`);
      const needed = LIBERTIES.find((one) => search(given, [one])) ?? 'several';
      if (needed === 'bystanders' && !needsWholeStretch(given)) miss('other extents could have made way');
      verdict = `exception: ${needed}`;
    }
    tally[verdict] = (tally[verdict] ?? 0) + 1;
  }
  console.log(tally);
  assert.is(missed.join('\n'), '');
  assert.ok(tally['both find a way'] > CASES / 4 && tally['neither finds a way'] > CASES / 10);
});

test.run();
