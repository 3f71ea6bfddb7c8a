import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import * as assert from 'uvu/assert';
import { parseConfig } from '../../../src/config/index.js';
import { plan } from '../../../src/api/plan.js';
import { withStoredSimulator } from '../../../src/simulator/index.js';
import { copyOfExample, vgform, type Ended } from '../../support/cli.js';
import { startSshd, type Sshd, type SshdOptions } from '../../support/sshd.js';
import { World } from '../../support/world.js';

export interface Remote {
  readonly sshd: Sshd;
  /** Holds vgform.yaml, whose host is behind the sshd. */
  readonly cwd: string;
  /** Runs the built command there. */
  readonly run: (words: string) => Promise<Ended>;
  /** A copy of the host as it is now, read without SSH. */
  readonly world: () => World;
  /** The status of the example's plan, made without SSH. */
  readonly planStatus: () => Promise<string>;
}

/** Has each simulated command read the simulator's client in its own shell, which halves the processes of a run. */
export function spareShells(directory: string) {
  for (const file of readdirSync(directory).map((name) => join(directory, name))) {
    const shim = readFileSync(file, 'utf8');
    writeFileSync(file, shim.replace(/exec (\S+\/client) (.*?"\$@")/, 'set -- $2; . $1'));
  }
}

/** Puts an example's simulated host behind a real sshd for the time of `work`. */
export async function behindSshd(example: string, options: SshdOptions, work: (remote: Remote) => Promise<void>) {
  const cwd = copyOfExample(example);
  const file = join(cwd, 'vgform.yaml');
  const direct = readFileSync(file, 'utf8');
  const [line, name] = /simulator: (\S+).*/.exec(direct) ?? [];
  const simulator = join(cwd, name);
  const sshd = await startSshd({ ...options, simulator });
  try {
    spareShells(join(sshd.dir, 'simulated'));
    const fields = { ssh: sshd.destination, sshOptions: sshd.sshOptions, stateDir: sshd.stateDir };
    const lines = Object.entries(fields).map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
    writeFileSync(file, direct.replace(line, lines.join('\n    ')));
    await work({
      sshd,
      cwd,
      run: (words) => vgform(words.split(' '), { cwd }),
      world: () => new World(withStoredSimulator(simulator, (sim) => sim.clone())),
      planStatus: async () => (await plan(parseConfig(direct, file))).groups[0].status,
    });
  } finally {
    await sshd.stop();
  }
}

/** As `ssh HOST sh < SCRIPT` does. */
export function overSsh({ sshArgv, destination }: Sshd, script: string) {
  const ended = promisify(execFile)('ssh', [...sshArgv, destination, 'exec sh'], { maxBuffer: Infinity });
  ended.child.stdin.end(script);
  return ended;
}

export function assertExit({ exit, stdout, stderr }: Ended, wanted: number) {
  assert.is(exit, wanted, `exit ${exit}, not ${wanted}:\n${stdout}${stderr}`);
}

/** What examples/migrate must end in. */
export async function assertMigrated(world: World) {
  const [group] = (await world.inspect()).volumeGroups;
  assert.equal(
    [group.version, group.maxSizeMiB, group.physicalVolumes.length, group.logicalVolumes[0].mount],
    ['2.1', 64 * 1024 ** 2, 3, '/data'],
  );
  assert.equal(world.sim.lostData(), []);
}
