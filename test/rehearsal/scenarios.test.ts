import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withFleet } from '../../src/api/fleet.js';
import type { Reading } from '../../src/engine/manager.js';
import { copyHost } from '../../src/rehearsal/copy.js';
import { differences, fingerprint } from '../../src/rehearsal/group-state.js';
import { SCENARIOS } from '../hpux/plan/scenarios.js';
import { commandsOf, declare, World } from '../support/world.js';

const read = <T>(world: World, work: (reading: Reading) => Promise<T>) =>
  withFleet(declare(), world.options(), (fleet) => work(fleet.session(fleet.hosts[0]).connection.read()));

for (const { name, host, desired, commands, options } of SCENARIOS) {
  if (!commands?.length || options) continue;
  test(`the copy reads and plans as the original: ${name}`, async () => {
    const original = new World(host);
    const declared = declare(desired).hosts[0].volumeGroups;
    const copy = new World(await read(original, (reading) => copyHost(reading, declared)));
    const likenessOf = (world) => read(world, (reading) => fingerprint(reading, declared[0].name));
    assert.equal(differences(await likenessOf(original), await likenessOf(copy)), []);
    assert.equal(commandsOf(await copy.plan(desired)), commands);
  });
}

test.run();
