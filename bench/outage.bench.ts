// Migrates a group of 100 mounted volumes through sshd, and times the outage on the host against a bare script.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { apply } from '../src/api/apply.js';
import { plan } from '../src/api/plan.js';
import { configFromData } from '../src/config/index.js';
import { connect } from '../src/hosts/index.js';
import type { Host, Request } from '../src/model/host.js';
import { commandLine } from '../src/model/shell.js';
import { hasSshd, startSshd } from '../test/support/sshd.js';
import { hostOf } from './group.js';
import { holdTo, median } from './measure.js';

const [VOLUMES, ROUNDS] = [100, 5];
if (!hasSshd()) {
  console.log('  skipped: it needs sshd');
  process.exit();
}
const directory = mkdtempSync(join(tmpdir(), 'vgform-bench-'));
process.on('exit', () => rmSync(directory, { recursive: true }));
const simulator = join(directory, 'host.sim.yaml');
writeFileSync(simulator, JSON.stringify(hostOf(10, VOLUMES, { full: false })));
const sshd = await startSshd({ simulator });

// The simulator answers while the 20 ms pass. The first unmount and the last mount note the time.
const [began, ended] = [join(directory, 'began'), join(directory, 'ended')];
for (const name of readdirSync(join(sshd.dir, 'simulated'))) {
  const file = join(sshd.dir, 'simulated', name);
  const before = name === 'umount' ? `[ "$1" != /data1 ] || date +%s%N >${began}; ` : '';
  const after = name === 'mount' ? `[ "$6" != /data${VOLUMES} ] || date +%s%N >${ended}; ` : '';
  const slowly = (_: string, call: string): string =>
    `{ ${before}sleep 0.02 & ${call}; code=$?; wait; ${after}exit $code; }`;
  writeFileSync(file, readFileSync(file, 'utf8').replace(/exec (\S+\/client .*?"\$@")/, slowly));
}

const host = { ssh: sshd.destination, sshOptions: sshd.sshOptions, stateDir: sshd.stateDir };
const config = configFromData({ hosts: { db01: { ...host, volumeGroups: { vg01: { version: '2.1' } } } } }, '/');
const { steps = [] } = (await plan(config)).groups[0] ?? {};
const script = ['set -e', ...steps.filter(({ condition }) => !condition).map(({ command }) => commandLine(command))];

async function outageMs(run: () => unknown): Promise<number> {
  for (const path of [join(directory, '.vgform'), sshd.stateDir, began, ended])
    rmSync(path, { recursive: true, force: true });
  await run();
  return Number(BigInt(readFileSync(ended, 'utf8')) - BigInt(readFileSync(began, 'utf8'))) / 1e6;
}

let roundTrips = 0;
async function withVgform(): Promise<void> {
  const trips: (readonly Request[])[] = [];
  const counting = (real: Host): Host => ({
    ...real,
    send: (requests, fence) => (trips.push(requests), real.send(requests, fence)),
  });
  const options = {
    allow: ['outage', 'one-way'],
    approve: () => true,
    connect: () => counting(connect(sshd.connection)),
  } as const;
  const { result, groups } = await apply(config, options);
  if (result !== 'done') throw new Error(JSON.stringify(groups));
  const starts = (name: string) => (trip: readonly Request[]) =>
    trip.some((request) => request.op === 'start' && request.batch?.at(-1)?.argv[0] === name);
  roundTrips = Math.max(roundTrips, trips.findLastIndex(starts('mount')) - trips.findIndex(starts('umount')) + 1);
}

const bare = (): unknown =>
  execFileSync('ssh', [...sshd.sshArgv, sshd.destination, 'exec sh'], { input: script.join('\n'), stdio: 'pipe' });
const [ours, theirs]: [number[], number[]] = [[], []];
for (let round = 0; round < ROUNDS; round++) {
  ours.push(await outageMs(withVgform));
  theirs.push(await outageMs(bare));
}
await sshd.stop();
console.log(`  vgform: ${median(ours).toFixed(0)} ms (median of ${ROUNDS})`);
console.log(`  a script of its ${script.length - 1} commands: ${median(theirs).toFixed(0)} ms (median of ${ROUNDS})`);
holdTo('ratio', median(ours) / median(theirs), 1.25);
holdTo('round trips', roundTrips, 12);
