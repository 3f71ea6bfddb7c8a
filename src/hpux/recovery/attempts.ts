import type { Attempt, RecoveryRequest } from '../../engine/manager.js';
import { needsInactiveGroup, type HpuxAction } from '../steps/actions.js';
import type { Evidence } from '../steps/prepare.js';

export type HpuxAttempt = Attempt<HpuxAction>;

/** All attempts; or, of a run that had finished, only those of the rollback that opened it again. */
export function sinceReopening({ attempts, reopenedAt }: RecoveryRequest<HpuxAction>): HpuxAttempt[] {
  return attempts.filter(({ n }) => n >= (reopenedAt ?? 0));
}

/** A change made while the group is inactive has its evidence taken at the deactivation before it. */
export function evidenceOf(attempts: readonly HpuxAttempt[], attempt: HpuxAttempt): Evidence | null {
  if (!needsInactiveGroup(attempt.action)) return attempt.evidence as Evidence | null;
  const deactivation = attempts.findLast(
    ({ n, action }) => n < attempt.n && action.kind === 'deactivate' && action.before,
  );
  return (deactivation?.evidence ?? null) as Evidence | null;
}
