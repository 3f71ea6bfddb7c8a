import { apply } from '../../../src/api/apply.js';
import { resume, rollback } from '../../../src/api/recover.js';
import { killAt } from '../recovery/fixtures.js';
import { declare, World } from '../../support/world.js';
import { differing, factsOf, type Facts } from './facts.js';
import { hostOf, type Scenario } from './scenarios.js';

/** One call of vgform, on a host that is ready for it. */
export interface Run {
  readonly name: string;
  readonly start: World;
  readonly command: 'apply' | 'resume' | 'rollback';
  readonly desired: string;
  readonly options: object;
  /** A command that is going to fail. Up to there, the run is the same as another one. */
  readonly failing?: string;
  /** The host before the scenario, and after it has been applied in peace. */
  readonly first: Facts;
  readonly applied: Facts;
  /** The disks that the scenario takes in or gives up. */
  readonly disks: readonly string[];
}

const COMMANDS = { apply, resume, rollback };

export const copyOf = (world: World) => new World(world.sim.clone());

export const call = (world: World, { command, desired, options }: Run, more = {}) =>
  COMMANDS[command](declare(desired), world.options({ ...options, ...more }));

export async function runsOf(scenario: Scenario): Promise<Run[]> {
  const start = new World(hostOf(scenario));
  const desired = `vg01: ${scenario.desired}`;
  const options = scenario.activateToRead ? { activateToRead: true } : {};
  const done = copyOf(start);
  const { steps } = await done.converges(desired, options);
  const [first, applied] = [factsOf(start), factsOf(done)];
  const disks = differing(first, applied).flatMap((name) => /^disk (.*)/.exec(name)?.[1] ?? []);
  const common = { desired, first, applied, disks, options: {} };
  const run = (name, world, command, more = {}): Run => ({
    ...common,
    name: `${scenario.name}: ${name}`,
    start: world,
    command,
    ...more,
  });

  const last = steps.findLast(({ command }) => /^(vg|pv)/.test(command[0]) && command[0] !== 'vgchange').command[0];
  const doomed = copyOf(start);
  const skip = done.changes().filter((line) => line.startsWith(`${last} `)).length - 1;
  doomed.sim.addFault({ command: last, effect: 'fail', skip });
  const runs = [
    run('apply', start, 'apply', { options }),
    run(`apply, whose last ${last} fails`, doomed, 'apply', { options, failing: last }),
    run('rollback of the finished run', done, 'rollback', { options: { restoreVersion: true } }),
  ];
  for (const name of scenario.killed ?? []) {
    const broken = copyOf(start);
    broken.sim.addFault({ command: name, effect: 'interrupt' });
    await killAt(broken, name, desired, options);
    for (const command of ['resume', 'rollback'])
      runs.push(run(`${command} after ${name} was killed`, broken, command));
  }
  return runs;
}
