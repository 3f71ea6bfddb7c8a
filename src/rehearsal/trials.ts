import type { Reading } from '../engine/manager.js';
import type { GroupPlan } from '../model/plan.js';
import type { Ending, Failure, Trial } from '../model/rehearsal.js';
import type { GroupResult } from '../model/run.js';
import type { Simulator } from '../simulator/index.js';
import { differences, readState, type GroupState } from './group-state.js';

/** One declared group on a simulated host, with vgform's commands to run on it. */
export interface Stage {
  readonly copy: Simulator;
  fork(): Stage;
  read<T>(work: (reading: Reading, group: string) => Promise<T>): Promise<T>;
  plan(): Promise<GroupPlan | undefined>;
  /** `beforeCommand` is called as each changing command is about to start. */
  run(command: 'apply' | 'resume' | 'rollback', beforeCommand?: BeforeCommand): Promise<GroupResult | undefined>;
}

export type BeforeCommand = (argv: readonly string[]) => void;

/** The simulator's stages of a killed vgversion, in its order. */
const MIGRATION_STAGES = [
  'configuration saved',
  'files written',
  'group unlisted',
  'device files gone',
  'some disks converted',
  'all disks converted',
];

function failuresOf(command: readonly string[], index: number): Failure[] {
  const step = { number: index + 1, command };
  const stages = command[0] === 'vgversion' ? MIGRATION_STAGES : [null];
  return [
    { ...step, effect: 'fails', stage: null },
    ...stages.map((stage) => ({ ...step, effect: 'dies', stage }) as const),
  ];
}

/** Believes the host's state, not the run's word. */
async function judge(stage: Stage, first: GroupState, result: GroupResult | undefined): Promise<Ending> {
  const outcome = result?.outcome ?? 'unchanged';
  const now = await stage.read(readState);
  const lost = stage.copy.lostData();
  const mounts = differences(first.mounts, now.mounts);
  const flaws = [...lost, ...mounts];
  if (outcome !== 'unfinished') flaws.push(...stage.copy.staleBackups());
  if (first.group && now.group) flaws.push(...differences(first.service, now.service));
  if (outcome === 'unfinished') flaws.push(`the run is still open: ${result?.problems.at(-1)?.message}`);
  else if (outcome === 'applied') {
    if ((await stage.plan())?.status !== 'in-sync') flaws.push('a second plan is not empty');
  } else if (outcome !== 'kept-one-way') flaws.push(...differences(first.settings, now.settings));
  else if (now.group && now.group.health !== 'ok') flaws.push(`the group's health is ${now.group.health}`);
  const version = now.group?.version ?? null;
  return { outcome, version, mountsBack: mounts.length === 0, dataIntact: lost.length === 0, flaws };
}

async function trialOf(stage: Stage, first: GroupState, failure: Failure | null, result?: GroupResult): Promise<Trial> {
  let ending = await judge(stage, first, result);
  if (!failure && ending.outcome !== 'applied') {
    const why = result?.problems.map(({ message }) => message).join('\n');
    ending = {
      ...ending,
      flaws: [`the plan does not go through, though nothing was made to fail: ${why}`, ...ending.flaws],
    };
  }
  if (!failure || ending.outcome !== 'unfinished')
    return { failure, ending, resumed: null, rolledBack: null, consistent: ending.flaws.length === 0 };
  const wayOut = async (command: 'resume' | 'rollback'): Promise<Ending> => {
    const fork = stage.fork();
    return judge(fork, first, await fork.run(command));
  };
  const [resumed, rolledBack] = [await wayOut('resume'), await wayOut('rollback')];
  return { failure, ending, resumed, rolledBack, consistent: resumed.flaws.length + rolledBack.flaws.length === 0 };
}

function applyFailing(stage: Stage, { number, effect, stage: where }: Failure): Promise<GroupResult | undefined> {
  let started = 0;
  return stage.run('apply', ([command = '']) => {
    if (++started !== number) return;
    const at = where === null ? {} : { stage: MIGRATION_STAGES.indexOf(where) + 1 };
    stage.copy.addFault({ command, effect: effect === 'fails' ? 'fail' : 'interrupt', ...at });
  });
}

/** Applies the plan on `stage`, and then again on a fresh fork for each failure of each command that it ran. */
export async function runTrials(stage: Stage, onTrial?: (done: number, total: number) => void): Promise<Trial[]> {
  const start = stage.fork();
  const first = await start.read(readState);
  const commands: (readonly string[])[] = [];
  const result = await stage.run('apply', (argv) => commands.push(argv));
  const trials = [await trialOf(stage, first, null, result)];
  const failures = result?.outcome === 'applied' ? commands.flatMap(failuresOf) : [];
  onTrial?.(1, failures.length + 1);
  for (const failure of failures) {
    const fork = start.fork();
    trials.push(await trialOf(fork, first, failure, await applyFailing(fork, failure)));
    onTrial?.(trials.length, failures.length + 1);
  }
  return trials;
}
