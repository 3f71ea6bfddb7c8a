import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { World } from '../../support/world.js';
import { FAULTS, Killed, Saboteur, type Fault } from './faults.js';
import { SCENARIOS, type Scenario } from './scenarios.js';

/** One fault at one request. Each is followed by both ways out, so it makes two cells of the matrix. */
interface Cell {
  readonly scenario: Scenario;
  /** The plan's last command fails first, so that the fault can strike the rollback too. */
  readonly rollingBack: boolean;
  readonly at: number;
  readonly request: string;
  readonly fault: Fault;
}

const describeCell = ({ scenario, rollingBack, at, request, fault }: Cell) =>
  `${scenario.name}${rollingBack ? ', rolling back' : ''}: request ${at} (${request}) ${fault}`;

export const optionsOf = ({ activateToRead }: Scenario) => (activateToRead ? { activateToRead } : {});

interface Known {
  readonly start: World;
  readonly failing: World;
  readonly first: unknown;
}

const known = new Map<Scenario, Known>();

async function knownOf(scenario: Scenario): Promise<Known> {
  if (known.has(scenario)) return known.get(scenario);
  const start = new World(scenario.host);
  const trial = new World(start.sim.clone());
  const { steps } = await trial.converges(scenario.desired, optionsOf(scenario));
  const last = steps.findLast(({ command }) => !/^(mount|vgchange|\/sbin)/.test(command[0])).command[0];
  const failing = new World(start.sim.clone());
  failing.sim.addFault({
    command: last,
    effect: 'fail',
    skip: trial.changes().filter((line) => line.startsWith(`${last} `)).length - 1,
  });
  known.set(scenario, { start, failing, first: await start.state() });
  return known.get(scenario);
}

async function applyWith(cell: Pick<Cell, 'scenario' | 'rollingBack'>, saboteur: (world: World) => Saboteur) {
  const { start, failing } = await knownOf(cell.scenario);
  const world = new World((cell.rollingBack ? failing : start).sim.clone());
  const active = saboteur(world);
  world.wrap = active.wrap;
  const report = await world.apply(cell.scenario.desired, optionsOf(cell.scenario)).catch((error) => {
    if (!(error instanceof Killed)) throw error;
    return null;
  });
  world.wrap = (host) => host;
  return { world, report, seen: active.seen, laterReads: active.laterReads };
}

/** Every request of every scenario's apply, and of its rollback, under every fault. */
export async function allCells(): Promise<Cell[]> {
  const cells: Cell[] = [];
  for (const scenario of SCENARIOS) {
    const clean = await applyWith({ scenario, rollingBack: false }, (world) => new Saboteur(world));
    const back = await applyWith({ scenario, rollingBack: true }, (world) => new Saboteur(world));
    const parting = back.seen.findIndex((request, at) => request !== clean.seen[at]);
    for (const [rollingBack, { seen, laterReads }, from] of [
      [false, clean, 0],
      [true, back, Math.max(0, parting - 1)],
    ] as const) {
      for (let at = from; at < seen.length; at++) {
        // A batch of reads is lost as a whole, so losing it at its first read stands for all of them.
        for (const fault of laterReads.has(at) ? FAULTS.slice(0, 2) : FAULTS)
          cells.push({ scenario, rollingBack, at, request: seen[at], fault });
      }
    }
  }
  return cells;
}

/** What an administrator's boot scripts do for a group that no run holds. */
function bringUp(world: World, first) {
  if (first.groups.length === 0) world.sim.exec(['vgchange', '-a', 'y', 'vg01']);
  for (const group of first.groups.filter(({ activation }) => activation !== 'inactive')) {
    world.sim.exec(['vgchange', '-a', 'y', group.name]);
    for (const { name, mount } of group.logicalVolumes.filter(({ mount }) => mount)) {
      world.sim.exec([
        'mount',
        '-F',
        'vxfs',
        '-o',
        first.mounts.find((line) => line.startsWith(`${mount} on`)).split(' ')[3],
        `/dev/${group.name}/${name}`,
        mount,
      ]);
    }
  }
  startServices(world, first);
}

function startServices(world: World, first) {
  for (const name of first.services) world.sim.exec([`/sbin/init.d/${name}`, 'start']);
}

export type End = 'desired' | 'first' | 'after a one-way step';

/** Where a world has ended. Throws unless that is one of the three allowed ends, in service and with all its data. */
export async function endOf(world: World, scenario: Scenario, first): Promise<End> {
  const wrong = (what: string, detail: unknown) =>
    new Error(`${what}\n${JSON.stringify(detail)}\n${world.changes().join('\n')}`);
  if (world.sim.lostData().length > 0) throw wrong('data is lost', world.sim.lostData());
  if (world.sim.staleBackups().length > 0) throw wrong('a backup is stale', world.sim.staleBackups());
  const outcome = (await world.status()).hosts[0].runs[0]?.outcome;
  const state = await world.state();
  const service = ({ mounts, services, groups }) => [
    mounts,
    services,
    groups.map(({ activation, owners }) => [activation, owners]),
  ];
  if (state.groups.length === first.groups.length && !isDeepStrictEqual(service(state), service(first))) {
    throw wrong('the group is not back in service', [service(state), service(first)]);
  }
  if (outcome === 'applied') {
    const second = await world.plan(scenario.desired, optionsOf(scenario));
    if (second.status !== 'in-sync') throw wrong('the second plan is not empty', [second.changes, second.blockers]);
    return 'desired';
  }
  if (outcome === 'kept-one-way' && scenario.oneWay) return 'after a one-way step';
  if (outcome === 'unfinished' || !isDeepStrictEqual(state, first))
    throw wrong(`${outcome}, and not in the first state`, { state, first });
  return 'first';
}

async function waysOut({ scenario, rollingBack, fault }: Cell, world: World, unfinished: boolean): Promise<End[]> {
  const { first } = await knownOf(scenario);
  if (!unfinished) {
    if (fault === 'host reboots') bringUp(world, first);
    // A runner that dies while it reads an inactive group leaves it active read-only, which the next plan names.
    if ((await world.inspect()).volumeGroups[0]?.activation === 'read-only') world.run('vgchange -a n vg01');
    const end = await endOf(world, scenario, first);
    return [end, end];
  }
  const ends: End[] = [];
  for (const wayOut of ['resume', 'rollback'] as const) {
    const next = new World(world.sim.clone());
    let report = await next[wayOut]();
    // The failure that was to start the rollback may still lie in wait.
    if (rollingBack && report.result === 'needs-recovery') report = await next[wayOut]();
    try {
      if (!rollingBack && report.result !== 'done') throw new Error('it did not succeed');
      // Services that no run has begun to stop are for the boot scripts, or the administrator, to start.
      const stopsBegun = [...world.changes(), ...next.changes()].some((line) => /init\.d.* stop$/.test(line));
      if (fault === 'host reboots' && !stopsBegun) startServices(next, first);
      ends.push(await endOf(next, scenario, first));
    } catch (error) {
      throw new Error(
        `then ${wayOut}: ${error.message}\n${JSON.stringify(report.groups[0]?.problems)}\n${next.changes().join('\n')}`,
        { cause: error },
      );
    }
  }
  return ends;
}

/** Many faults leave the very same host behind, times and random ids aside; each such host is recovered once. */
const recovered = new Map<string, End[]>();
const VOLATILE = /\d{8}T\d{9}Z-\w{6}|\d{4}-\d\d-\d\dT[\d:.]+Z( \w{16})?|[\da-f]{8}-[\da-f-]{27}|\d{13}/g;

/** Runs one fault, then resume and rollback. Answers where each ended, or throws what is wrong. */
export async function runCell(cell: Cell): Promise<End[]> {
  const { world, report } = await applyWith(cell, (target) => new Saboteur(target, cell.at, cell.fault));
  try {
    const unfinished = (await world.status()).hosts[0].runs[0]?.outcome === 'unfinished';
    if (unfinished && report && report.result !== 'needs-recovery')
      throw new Error(`an open run was reported as ${report.result}`);
    const key = createHash('sha1')
      .update(cell.scenario.name + world.sim.toState().replace(VOLATILE, ''))
      .digest('hex');
    if (!recovered.has(key)) recovered.set(key, await waysOut(cell, world, unfinished));
    return recovered.get(key);
  } catch (error) {
    const before = `${JSON.stringify(report?.groups[0].problems)}\n${world.changes().join('\n')}`;
    throw new Error(`${describeCell(cell)}: ${error.message}\nThe apply had ended with: ${before}`, { cause: error });
  }
}
