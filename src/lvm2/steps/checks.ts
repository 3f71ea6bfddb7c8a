import type { Reading, Watch } from '../../engine/manager.js';
import type { Verdict } from '../../lvm/findings.js';
import type { Problem } from '../../model/errors.js';
import { commandLine } from '../../model/shell.js';
import { moveInProgress } from '../plan/index.js';
import { findGroup, stateBlockers } from '../read/group.js';
import { readHost } from '../read/host.js';
import type { LvmAction, LvmStep } from './actions.js';
import { History, type RunSoFar } from './history.js';
import type { Scene } from './kind.js';
import { has, kindOf } from './table.js';

function blockersFor({ host, group, history }: Scene, action: LvmAction): Problem[] {
  if (!group) return [];
  const moves = has(action, 'settlesMove') && history.cutShortMove(group) ? [] : moveInProgress(group);
  return [...stateBlockers(host, group), ...moves, ...history.deactivated(host, [action])];
}

/** The step itself, if the host is still as the step supposes. */
export async function precheck(reading: Reading, step: LvmStep, run: RunSoFar): Promise<readonly LvmStep[] | Problem> {
  const { action } = step;
  const host = await readHost(reading);
  const found = findGroup(host, action.group);
  if (found && 'code' in found) return found;
  const group = has(action, 'ignoresGroup') ? null : found;
  const scene = { reading, host, group, history: new History(run) };
  const [blocker] = blockersFor(scene, action);
  if (blocker) return blocker;
  const isAnother = group && !scene.history.owns(group);
  if (!isAnother && kindOf(action).isDone(scene, action)) return [];
  const why = isAnother ? `${group.name} is another group of that name` : await kindOf(action).precheck(scene, action);
  if (why === null) return [step];
  const message = `${commandLine(step.command)} no longer fits the host: ${why}.`;
  return { code: 'step-no-longer-fits', message, remedy: 'Inspect the host, then plan again.' };
}

export async function watch(reading: Reading, action: LvmAction): Promise<Watch> {
  return { reads: kindOf(action).watch(await readHost(reading), action) };
}

export async function postcheck(reading: Reading, action: LvmAction): Promise<Verdict> {
  const host = await readHost(reading);
  const group = findGroup(host, action.group);
  if (group && 'code' in group) return `the group cannot be read (${group.message})`;
  return kindOf(action).postcheck(host, group, action);
}
