import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { plan } from '../../src/api/plan.js';
import { SCENARIOS } from '../hpux/plan/scenarios.js';
import { commandsOf, World } from '../support/world.js';
import { captureOf, onSnapshot, watch } from './support.js';

const essence = (planned) => ({
  status: planned.status,
  commands: commandsOf(planned),
  codes: planned.blockers.map(({ code }) => code),
});

for (const { name, host, desired, options } of SCENARIOS) {
  test(name, async () => {
    const world = new World(host);
    const captured = watch(world);
    const { text } = await captureOf(world);
    const [fromCapture] = (await plan(onSnapshot(text, desired), options)).groups;
    // A capture activates nothing, so it is held to the live plan without --activate-to-read.
    assert.equal(essence(fromCapture), essence(await world.plan(desired, { requireIdle: options?.requireIdle })));

    const held = new Set(captured.flat().map(({ argv }) => argv?.join(' ')));
    const asked = watch(world);
    await world.plan(desired, { review: false });
    const exists = (word) => !word.startsWith('/dev/') || world.sim.exec(['ls', '-d', word]).exit === 0;
    const lacking = asked.flat().filter(({ argv }) => argv && !held.has(argv.join(' ')) && argv.every(exists));
    assert.equal(lacking, [], 'all that a plan asks of an existing group or disk is in the capture');
  });
}

test.run();
