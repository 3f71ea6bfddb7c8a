import type { Reading } from '../engine/manager.js';
import { hpux } from '../hpux/index.js';
import { fail, problemsOf, type Problem } from '../model/errors.js';
import type { GroupPlan } from '../model/plan.js';
import type { GroupRehearsal } from '../model/rehearsal.js';
import { commandLine } from '../model/shell.js';
import type { Simulator } from '../simulator/index.js';
import { copyHost } from './copy.js';
import { differences, fingerprint, type Facts } from './group-state.js';
import { runTrials, type Stage } from './trials.js';

export interface Original {
  readonly host: string;
  readonly reading: Reading;
  readonly plans: readonly GroupPlan[];
  readonly stageOn: (copy: Simulator, group: string) => Stage;
}

type OnTrial = (place: string, done: number, total: number) => void;

export function unrehearsed(plan: GroupPlan, problems: readonly Problem[] = plan.blockers): GroupRehearsal {
  const status = problems.length > 0 ? 'blocked' : 'in-sync';
  return {
    host: plan.host,
    name: plan.name,
    status,
    problems: problems.map(withOwnRemedy),
    differences: [],
    trials: [],
  };
}

/** The simulator is HP-UX, so no group of another host is rehearsed, whatever its plan. */
export function requireHpux(host: string, system: string): void {
  if (system === hpux.system) return;
  const message = `vgform rehearse is for ${hpux.system} only, and ${host} runs ${system}.`;
  fail('unsupported-host', message, `Leave ${host} out with --target. vgform plan shows its steps.`);
}

/** Planning's own remedy is a flag that rehearse does not have. */
function withOwnRemedy(problem: Problem): Problem {
  const remedy = 'Rehearse it while it is active, or from a capture taken then: rehearse never activates a group.';
  return problem.code === 'group-inactive' ? { ...problem, remedy } : problem;
}

/** The groups of a shared outage are rehearsed one by one, each stopping and starting its own services. */
function stepsOf(plan: GroupPlan | undefined, original = plan): Facts {
  const steps = plan?.steps.filter(({ action }) => !(original?.outage?.groups && 'service' in action));
  return new Map(steps?.map(({ command }, index) => [`step ${index + 1}`, commandLine(command)]));
}

async function rehearseChanges(
  { host, reading, plans, stageOn }: Original,
  onTrial?: OnTrial,
): Promise<GroupRehearsal[]> {
  if (reading.pasted !== undefined) {
    const message = `${host} is pasted text, which does not show where the extents lie, so it cannot be copied.`;
    fail('capture-needed', message, 'Use the output of vgform capture, or of its --script, as the snapshot.');
  }
  const declared = plans.map(({ desired }) => desired);
  const copy = await copyHost(reading, declared);
  const untouched = copy.clone();
  const groups: GroupRehearsal[] = [];
  // The groups take turns on one copy, as they would on the host.
  for (const plan of plans) {
    const asCopied = stageOn(untouched, plan.name);
    const unlike = [
      ...differences(await fingerprint(reading, plan.name), await asCopied.read(fingerprint)),
      ...differences(stepsOf(plan), stepsOf(await asCopied.plan(), plan)),
    ];
    const place = `${host}/${plan.name}`;
    const trials = await runTrials(stageOn(copy, plan.name), (done, total) => onTrial?.(place, done, total));
    const status = trials.every((trial) => trial.consistent) ? 'consistent' : 'inconsistent';
    groups.push({ ...unrehearsed(plan), status, differences: unlike, trials });
  }
  return groups;
}

/** Rehearses each of a host's plans that has steps. The original is only read. */
export async function rehearseHost(original: Original, onTrial?: OnTrial): Promise<GroupRehearsal[]> {
  const plans = original.plans.filter(({ status }) => status === 'changes');
  let rehearsed: GroupRehearsal[];
  try {
    rehearsed = plans.length > 0 ? await rehearseChanges({ ...original, plans }, onTrial) : [];
  } catch (error) {
    rehearsed = plans.map((plan) => unrehearsed(plan, problemsOf(error)));
  }
  return original.plans.map((plan) => rehearsed.find(({ name }) => name === plan.name) ?? unrehearsed(plan));
}
