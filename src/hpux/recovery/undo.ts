import { mayHaveWorked, type Reading } from '../../engine/manager.js';
import type { Problem } from '../../model/errors.js';
import { commandLine } from '../../model/shell.js';
import { readExtentMaps } from '../read/disks.js';
import type { ActiveGroup } from '../read/group.js';
import { isChange, type HpuxAction, type Intention } from '../steps/actions.js';
import { postcheck } from '../steps/checks.js';
import { isOneWay } from '../steps/describe.js';
import { evidenceOf, type HpuxAttempt, type HpuxRun } from '../steps/evidence.js';
import type { Inverse, Prediction } from '../steps/kind.js';
import { changeKindOf, has } from '../steps/table.js';
import { restoreGuard } from './restore-version.js';

interface Rollback {
  readonly intentions: readonly Intention[];
  /** The finished one-way step at which going back stops. */
  readonly oneWay: Problem | null;
  readonly blockers: readonly Problem[];
}

/** The changes that may still be in effect, oldest first. Undoing goes in reverse, so an inverse vouches for all later steps. */
function inEffect(attempts: readonly HpuxAttempt[]): HpuxAttempt[] {
  let stack: HpuxAttempt[] = [];
  for (const attempt of attempts) {
    const { undoes, repairs } = attempt.action;
    if (!isChange(attempt.action) || repairs !== undefined) continue;
    stack = undoes === undefined ? [...stack, attempt] : stack.filter(({ n }) => n <= undoes);
  }
  return stack;
}

/** What shows of a refused command's effect is somebody else's work. A move can fail part-way, and so can a migration. */
function wasRefused(attempt: HpuxAttempt, attempts: readonly HpuxAttempt[], group: ActiveGroup | null): boolean {
  const { action, n } = attempt;
  const wasFollowedUp = attempts.some((later) => later.action.repairs === n || later.action.undoes === n);
  if (action.kind === 'migrate') return !wasFollowedUp && group?.version === action.from;
  return !(mayHaveWorked(attempt) || attempt.workedAnyway || wasFollowedUp || action.kind === 'move');
}

async function isFinishedOneWay(reading: Reading, group: ActiveGroup | null, action: HpuxAction): Promise<boolean> {
  if (!isOneWay(action)) return false;
  if (!group) return true;
  return changeKindOf(action)?.hasFinished?.(reading, group, action) ?? (await postcheck(reading, action)) === null;
}

function stopsAt({ action, command }: HpuxAttempt): Problem {
  const message = `${commandLine(command)} is one-way and has finished, so it and the steps before it stay.`;
  const remedy =
    action.kind === 'migrate'
      ? 'vgform rollback --restore-version goes back to 1.0 as long as no disk or extent has changed.'
      : 'Declare what you want now, and apply that.';
  return { code: 'one-way', message, remedy };
}

/** The moves that have to be taken back: those into room that an earlier step made, or that such a move had left. */
function movesInTheWay(stack: readonly HpuxAttempt[]): Set<HpuxAttempt> {
  const borrowed = new Set<string>();
  const moves = new Set<HpuxAttempt>();
  for (const attempt of stack) {
    const { action } = attempt;
    if (has(action, 'makesRoom') && 'disk' in action && !('on' in action && action.on)) borrowed.add(action.disk);
    if (action.kind === 'move' && action.form !== 'first' && borrowed.has(action.to)) {
      moves.add(attempt);
      borrowed.add(action.from);
    }
  }
  return moves;
}

/** Drops the inverses that have nothing to undo, and refuses those that the group has outgrown. */
async function predict(
  reading: Reading,
  run: HpuxRun,
  group: ActiveGroup | null,
  inverses: readonly Intention[],
): Promise<Omit<Rollback, 'oneWay'>> {
  const maps = group && inverses.length > 0 ? await readExtentMaps(reading, group) : null;
  const disks = (group?.display.disks ?? []).map(
    ({ path, alternatePaths, totalExtents: extents }) =>
      [path, { runs: maps?.get(path) ?? [], extents, returned: 0, paths: 1 + alternatePaths.length }] as const,
  );
  const prediction: Prediction = {
    reading,
    run,
    group,
    exists: group !== null,
    reshaped: false,
    regrouped: false,
    version: group?.version ?? '1.0',
    limits: group?.version === '1.0' ? group.display.limits : null,
    maxSizeMiB: group?.display.maxSizeMiB ?? null,
    disks: new Map(disks),
    removed: new Set(),
    flags: new Map(),
  };
  const intentions: Intention[] = [];
  const blockers: Problem[] = [];
  for (const { action, reason } of inverses) {
    if (!prediction.exists && !has(action, 'outlastsGroup')) continue;
    const result = await changeKindOf(action)?.predict(prediction, { ...action, group: run.desired.name });
    if (typeof result === 'object' && result) {
      const { group: _group, ...adjusted } = result;
      intentions.push({ action: adjusted as Inverse, reason });
    } else if (result && !action.optional) {
      const message = `It is no longer possible to ${reason}: ${result.replace(/\.$/, '')}.`;
      const remedy = 'Declare the state that you want and apply that: the planner can move data out of the way.';
      blockers.push({ code: 'undo-no-longer-fits', message, remedy });
    }
  }
  return { intentions, blockers };
}

/** The inverses of a run's changes, newest first. `group` is `null` when it does not exist. */
export async function planUndo(reading: Reading, run: HpuxRun, group: ActiveGroup | null): Promise<Rollback> {
  const all = inEffect(run.attempts);
  const finished = await Promise.all(all.map(({ action }) => isFinishedOneWay(reading, group, action)));
  const migration = all.find(({ action }, index) => finished[index] && action.kind === 'migrate');
  const stop = all.findLastIndex(
    ({ action }, at) => finished[at] && !(run.restoreVersion && action.kind === 'migrate'),
  );
  const stack = all.slice(stop + 1);
  const moves = movesInTheWay(stack);
  const intentions: Intention[] = [];
  for (const attempt of stack.toReversed()) {
    const { action, n, command } = attempt;
    const followsOneWay = n > (migration?.n ?? Infinity);
    // The saved 1.0 configuration overwrites all sizes anyway.
    const isOverwritten = followsOneWay && run.restoreVersion && has(action, 'vgmodify');
    if (wasRefused(attempt, run.attempts, group) || isOverwritten) continue;
    const evidence = evidenceOf(run.attempts, attempt);
    const later = stack.filter((other) => other.n > n).map((other) => other.action);
    const undoing = { run, group, attempt, evidence, later, isInTheWay: moves.has(attempt), followsOneWay };
    let inverses = isOneWay(action) ? [] : (changeKindOf(action)?.undo(undoing, action) ?? []);
    if (group && action.kind === 'migrate' && finished[all.indexOf(attempt)]) {
      const refusal = await restoreGuard(reading, group, action, undoing, intentions);
      if (refusal) return { intentions: [], oneWay: null, blockers: [refusal] };
      const { diskGroups } = action;
      inverses = [{ kind: 'restore-version', to: '1.0', layout: evidence?.layout ?? null, diskGroups }];
    }
    const reason = `undo ${commandLine(command)}`;
    intentions.push(...inverses.map((inverse) => ({ action: { ...inverse, undoes: n }, reason })));
  }
  const barrier = all[stop];
  return { ...(await predict(reading, run, group, intentions)), oneWay: barrier ? stopsAt(barrier) : null };
}
