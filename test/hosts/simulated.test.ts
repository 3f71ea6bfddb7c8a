import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { connect } from '../../src/hosts/index.js';
import { simulatedHost } from '../../src/hosts/simulated.js';
import { Simulator } from '../../src/simulator/index.js';
import { ask, run, withFile } from './support.js';

const SPEC = { disks: { disk10: { size: '64g' } } };
const START = { op: 'start', job: '/state/job', command: { argv: ['pvcreate', '/dev/rdisk/disk10'] } } as const;
const POLL = { op: 'poll', job: START.job } as const;
const LOCK = { op: 'lock', path: '/state/lock', owner: 'me' } as const;
const HOLDER = { op: 'holder', path: LOCK.path } as const;

test('a reboot loses a slow job and the holder of the lock', async () => {
  const sim = Simulator.fromSpec({ ...SPEC, faults: [{ command: 'pvcreate', effect: 'slow', seconds: 600 }] });
  const host = simulatedHost(sim);
  const states = async () => (await host.send([POLL, HOLDER])).map((reply) => reply.state);
  await host.send([LOCK, START]);
  assert.equal(await states(), ['running', 'alive']);
  sim.reboot();
  assert.equal(await states(), ['lost', 'gone']);
});

test('on a full disk nothing is written, locked or started', async () => {
  const sim = Simulator.fromSpec(SPEC);
  sim.setDiskFull(true);
  const replies = await simulatedHost(sim).send([LOCK, START, { op: 'append', path: '/state/a', text: 'a' }, POLL]);
  assert.equal(
    replies.map((reply) => reply.state ?? reply.exit),
    [2, 2, 2, 'unstarted'],
  );
  assert.equal(sim.calls, []);
});

test('a holder whose process has ended is gone', () =>
  withFile(SPEC, async (file) => {
    const connection = { kind: 'simulator', file } as const;
    const program = `
      const { connect } = await import(${JSON.stringify(new URL('../../src/hosts/index.ts', import.meta.url))});
      await connect(${JSON.stringify(connection)}).send([${JSON.stringify(LOCK)}]);`;
    execFileSync(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', program]);
    assert.equal(await ask(connect(connection), HOLDER), { exit: 0, stdout: 'me\n', stderr: '', state: 'gone' });
  }));

test('reading a simulator file stores nothing', () =>
  withFile(SPEC, async (file) => {
    const host = connect({ kind: 'simulator', file });
    await host.send([run('vgdisplay'), POLL, HOLDER]);
    await host.close();
    assert.not.ok(existsSync(join(file, '../.vgform')));
  }));

test.run();
