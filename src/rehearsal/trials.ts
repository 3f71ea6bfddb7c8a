import type { Reading } from '../engine/manager.js';
import { lastPart } from '../hpux/read/records.js';
import { groupBy } from '../model/lists.js';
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
  /** `beforeJob` is called as a changing command, or a batch of them, is about to start. */
  run(command: 'apply' | 'resume' | 'rollback', beforeJob?: BeforeJob): Promise<GroupResult | undefined>;
}

export type BeforeJob = (commands: readonly (readonly string[])[]) => void;

/** The simulator's stages of a killed vgversion, in its order. */
const MIGRATION_STAGES = [
  'configuration saved',
  'files written',
  'group unlisted',
  'device files gone',
  'some disks converted',
  'all disks converted',
];

/** Up to this many commands of one form are each made to fail. */
const FEW = 3;

/** Of many commands that differ only in their paths and numbers, the one in the middle stands for all. */
function commandsToFail(commands: readonly (readonly string[])[]): Omit<Failure, 'effect' | 'stage'>[] {
  const numbered = commands.map((command, index) => ({ number: index + 1, command }));
  const alike = groupBy(numbered, ({ command }) => command.filter((word) => !/^[/\d]/.test(word)).join(' '));
  const middle = (same: typeof numbered) => same.slice(same.length / 2).slice(0, 1);
  return [...alike.values()]
    .flatMap((same) => (same.length <= FEW ? same : middle(same).map((one) => ({ ...one, standsFor: same.length }))))
    .sort((a, b) => a.number - b.number);
}

function failuresOf(step: Omit<Failure, 'effect' | 'stage'>): Failure[] {
  const stages = step.command[0] === 'vgversion' ? MIGRATION_STAGES : [null];
  return [
    { ...step, effect: 'fails', stage: null },
    ...stages.map((stage) => ({ ...step, effect: 'dies', stage }) as const),
  ];
}

type Start = GroupState & { readonly services: readonly string[] };

/** Believes the host's state, not the run's word. */
async function judge(stage: Stage, first: Start, result: GroupResult | undefined): Promise<Ending> {
  const outcome = result?.outcome ?? 'unchanged';
  const now = await stage.read(readState);
  const lost = stage.copy.lostData();
  const mounts = differences(first.mounts, now.mounts);
  const stopped = first.services.filter((name) => !stage.copy.runningServices.includes(name));
  const flaws = [...lost, ...mounts, ...stopped.map((name) => `${name} is not running`)];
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

async function trialOf(stage: Stage, first: Start, failure: Failure | null, result?: GroupResult): Promise<Trial> {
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
  return stage.run('apply', (job) => {
    const names = job.map(([program = '']) => lastPart(program));
    const at = number - 1 - started;
    started += job.length;
    const command = names[at];
    if (command === undefined) return;
    const skip = names.slice(0, at).filter((name) => name === command).length;
    const stopsAt = where === null ? {} : { stage: MIGRATION_STAGES.indexOf(where) + 1 };
    stage.copy.addFault({ command, effect: effect === 'fails' ? 'fail' : 'interrupt', skip, ...stopsAt });
  });
}

/** Applies the plan on `stage`, and then again on a fresh fork for each failure of each command that it ran. */
export async function runTrials(stage: Stage, onTrial?: (done: number, total: number) => void): Promise<Trial[]> {
  const start = stage.fork();
  const first = { ...(await start.read(readState)), services: start.copy.runningServices };
  const commands: (readonly string[])[] = [];
  const result = await stage.run('apply', (job) => commands.push(...job));
  const trials = [await trialOf(stage, first, null, result)];
  const failures = result?.outcome === 'applied' ? commandsToFail(commands).flatMap(failuresOf) : [];
  onTrial?.(1, failures.length + 1);
  for (const failure of failures) {
    const fork = start.fork();
    trials.push(await trialOf(fork, first, failure, await applyFailing(fork, failure)));
    onTrial?.(trials.length, failures.length + 1);
  }
  return trials;
}
