import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Simulator } from '../../src/simulator/index.js';
import { A, B, spec } from './support.js';

const logicalVolumes = { data: { mount: '/data', extents: { [A]: '0-9' } }, raw: { extents: { [B]: '0-9' } } };
const hostWith = (oracle, more = {}) => Simulator.fromSpec(spec({ logicalVolumes }, { services: { oracle }, ...more }));
const exits = (sim: Simulator, ...lines: string[]) => lines.map((line) => sim.exec(line.split(' ')).exit);
const [STOP, START] = ['stop', 'start'].map((word) => `/sbin/init.d/oracle ${word}`);

test('a service keeps its volumes busy while it runs, and starts only when they are back', () => {
  const sim = hostWith({ uses: ['vg01/data', '/dev/vg01/raw'] });
  assert.equal(exits(sim, 'umount /data', 'lvremove -f /dev/vg01/raw', STOP, 'umount /data', START), [1, 1, 0, 0, 1]);
  assert.equal(exits(sim, 'mount /dev/vg01/data /data', START, 'umount /data'), [0, 0, 1]);
  sim.reboot();
  assert.equal([sim.runningServices, exits(sim, START)], [[], [1]]);
});

test('its script ends as the file says, takes a fault by its name, and is gone once it is removed', () => {
  const off = hostWith({ exit: 2 });
  assert.equal([exits(off, START, STOP), off.runningServices], [[2, 2], []]);
  const sim = hostWith({ exit: 4, running: false }, { faults: [{ command: 'oracle', effect: 'fail' }] });
  assert.equal([sim.runningServices, exits(sim, START, START), sim.runningServices], [[], [1, 4], ['oracle']]);
  assert.equal(exits(sim, 'rm /sbin/init.d/oracle', STOP), [0, 127]);
});

test('a volume or a fault that names nothing is refused', () => {
  assert.throws(() => hostWith({ uses: ['vg01/date'] }), /vg01\/date is no volume/);
  assert.throws(() => hostWith({}, { faults: [{ command: 'orakle', effect: 'fail' }] }), /"orakle" is not allowed/);
});

test.run();
