import type { RunRecord } from '../../../engine/manager.js';
import { mountOf } from '../../../lvm/mounts.js';
import type { Probe } from '../../../model/plan.js';
import { readGroup, readGroupFiles } from '../../read/group.js';
import { readMounts } from '../../read/host.js';
import { scriptOf, scriptProblems } from '../../read/init-scripts.js';
import { BUSY, outageObstacles } from '../../read/outage.js';
import { lastPart } from '../../read/records.js';
import type { ActionOf, HpuxAction } from '../actions.js';
import type { Checked, StepKinds, Turn } from '../kind.js';
import { outageOf, servicesOwed, SKIPPED } from '../owed.js';
import { STAYS_IN_SERVICE } from './activate.js';

// Nothing but a script's exit code says whether its service runs. The step after a stop waits for the files to be closed.

/** rc(1M): 4 is success with a process left in the background. */
const EXITS = { [SKIPPED]: 'skipped', 4: 'done' } as const;

const exitCode = (skipped: string): Probe => ({
  command: ['eval', 'echo $?'],
  expect: `Typed straight after it, this shows 0 or 4. With 2, ${skipped}.`,
});

async function withSafeScript({ reading }: Turn, action: ActionOf<'stop-service' | 'start-service'>): Promise<Checked> {
  return (await scriptProblems(reading, [action.service]))?.[0] ?? [action];
}

/** By this run or by one that shares its outage. Volumes that are in use after all the stops show a start since. */
async function isStopped(
  { reading, run, ahead }: Turn,
  { service, group }: ActionOf<'stop-service'>,
): Promise<boolean> {
  const wasStopped = (name: string): boolean => [run, ...run.others].some((each) => servicesOwed(each).get(name));
  if (run.rebooted || !wasStopped(service)) return false;
  if (ahead.some((later) => later.kind === 'stop-service' && !wasStopped(later.service))) return true;
  const facts = await readGroup(reading, group);
  return facts.state !== 'active' || !(await outageObstacles(reading, facts, '')).some(({ code }) => code === BUSY);
}

/** What a run has taken from its group's users, and is missing still. */
async function notBack({ reading }: Turn, run: RunRecord<HpuxAction>): Promise<string | null> {
  const { name } = run.desired;
  const { deactivated, unmounted, seen } = outageOf(run);
  // Where there are mounts, they show that the group is active.
  const mayBeInactive = deactivated || seen.length === 0;
  if (mayBeInactive && (await readGroup(reading, name)).state !== 'active') return `${name} is not active`;
  if (unmounted.length === 0) return null;
  const [{ mounts }, files] = await Promise.all([readMounts(reading), readGroupFiles(reading, name)]);
  const isRemoved = (device: string): boolean => files?.every((file) => file.name !== lastPart(device)) ?? false;
  const missing = unmounted.find(({ device }) => !mountOf(mounts ?? [], device) && !isRemoved(device));
  return missing ? `${missing.directory} of ${name} is not mounted` : null;
}

export const services: StepKinds<'stop-service' | 'start-service'> = {
  'stop-service': {
    traits: ['ignoresGroup'],
    describe: ({ service, again }) => ({
      command: [scriptOf(service), 'stop'],
      undo: [scriptOf(service), 'start'],
      verify: exitCode('it was not running, and is not to be started afterwards'),
      condition: again && 'if the volumes are in use again',
      handling: { service: 'stop', exits: EXITS },
    }),
    precheck: async (turn, action) => ((await isStopped(turn, action)) ? [] : withSafeScript(turn, action)),
    watch: () => null,
    postcheck: () => null,
  },

  'start-service': {
    traits: ['ignoresGroup'],
    describe: ({ service }) => ({
      command: [scriptOf(service), 'start'],
      undo: STAYS_IN_SERVICE,
      verify: exitCode('it has not been started'),
      condition: 'unless its stop ended with exit 2, "skipped"',
      givesBack: true,
      handling: { service: 'start', exits: EXITS },
    }),
    async precheck(turn, action) {
      const { run } = turn;
      if (!servicesOwed(run).has(action.service)) return [];
      const sharing = run.others.filter(({ desired }) => desired.services?.includes(action.service));
      const lacks = await Promise.all([run, ...sharing].map((each) => notBack(turn, each)));
      return lacks.find((lack) => lack !== null) ?? withSafeScript(turn, action);
    },
    watch: () => null,
    postcheck: () => null,
  },
};
