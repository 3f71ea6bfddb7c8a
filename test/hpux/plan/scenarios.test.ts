import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CONSENTS } from '../../../src/model/desired.js';
import { World } from '../../support/world.js';
import { CAPPED_SHRINKS } from './scenarios-limits.js';
import { SCENARIOS } from './scenarios.js';
import { assertNothingForbidden, codesOf, consentsFor, NEVER_ISSUED, wordsOf } from './support.js';

for (const { name, host, desired, options, commands, needs, warnings, codes, says } of [
  ...SCENARIOS,
  ...CAPPED_SHRINKS,
]) {
  test(name, async () => {
    const world = new World(host);
    if (codes) {
      assert.equal(await world.blocks(desired, options), codes);
      if (says) assert.match(wordsOf((await world.plan(desired, options)).blockers), says);
      return assertNothingForbidden(world);
    }
    const planned = await world.converges(desired, options);
    assert.equal(planned.commands, commands);
    assert.equal(planned.needs, needs ?? []);
    assert.equal(planned.needs, consentsFor(planned, host.volumeGroups?.vg01));
    assertNothingForbidden(world);
    assert.equal(codesOf(planned.warnings), warnings ?? []);
    if (says) assert.match(wordsOf(planned.warnings), says);
  });
}

test('apply writes nothing when any one consent is missing', async () => {
  const sample = new Map(SCENARIOS.flatMap((scenario) => (scenario.needs ?? []).map((consent) => [consent, scenario])));
  assert.is(sample.size, CONSENTS.length);
  for (const [consent, { host, desired, options }] of sample) {
    const world = new World(host);
    const report = await world.apply(desired, { ...options, allow: CONSENTS.filter((other) => other !== consent) });
    assert.is(report.groups[0].outcome, 'refused');
    assert.equal(
      world.changes().filter((line) => !options || !/^vgchange -a [rn] /.test(line)),
      [],
    );
  }
});

test('the list of forbidden commands knows them when it sees them', () => {
  const forbidden = [
    'pvcreate -f /dev/rdisk/disk1',
    'vgreduce -f /dev/vg01',
    'vgcreate -s 4 -f /dev/vg01 /dev/disk/disk1',
    'vgcfgrestore -F -n vg01 /dev/rdisk/disk1',
    'fuser -cku /data',
    'umount -f /data',
    'vgchange -a n',
    'vgmodify -a -E /dev/vg01',
  ];
  assert.equal(
    forbidden.filter((line) => !NEVER_ISSUED.some((pattern) => pattern.test(line))),
    [],
  );
});

test.run();
