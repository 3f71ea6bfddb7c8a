import { apply, type GroupPlan, type GroupResult, type Problem } from '../../../src/index.js';
import { OUTCOMES } from '../../../src/views/text/run.js';
import { inTurn, type Context } from '../context.js';
import { errorsOf, notice, warningsOf, waysOut, type Diagnostic } from '../diagnostics.js';
import type { Values } from '../plugin/values.js';
import { DEFAULT_LOCK_TIMEOUT_SECONDS } from '../schema.js';
import type { Target } from '../target.js';

const STALE: Problem = {
  code: 'stale-plan',
  message: 'The group has changed since the plan was made.',
  remedy: 'Plan again, and review the new plan.',
};

/** Tells where the group ended up, whatever the cause was. */
function ending(target: Target, { outcome, run }: GroupResult): Diagnostic {
  const { word, meaning } = OUTCOMES[outcome];
  const details = [
    `${run === null ? 'Outcome' : `Run ${run}`}: ${meaning}.`,
    ...(outcome === 'unfinished'
      ? ['Its file systems may be unmounted.', waysOut(target, '--target', target.label)]
      : []),
  ];
  return { ...notice(target, word, ...details), severity: 'error' };
}

/** Plans once more and runs the steps, but only if they are the reviewed ones. */
export async function runReviewed(
  target: Target,
  values: Values,
  isReviewed: (group: GroupPlan) => boolean,
  context: Context,
): Promise<{ done: boolean; diagnostics: Diagnostic[] }> {
  const stopTimeout = context.settings.stop_timeout_seconds ?? null;
  const report = await inTurn(target, context, () =>
    apply(target.config, {
      approve: ({ groups }) => groups.every(isReviewed),
      activateToRead: values.activate_to_read === true,
      lockTimeoutMs: Number(context.settings.lock_timeout_seconds ?? DEFAULT_LOCK_TIMEOUT_SECONDS) * 1000,
      stopTimeoutMs: stopTimeout === null ? undefined : Number(stopTimeout) * 1000,
      signal: context.signal,
      onEvent: (event) => console.error(`[INFO] ${JSON.stringify(event)}`),
    }),
  );
  const done = report.result === 'done';
  const diagnostics = report.groups.flatMap((result) => [
    ...warningsOf(target, result.warnings),
    ...errorsOf(
      result.problems.map((problem) => (problem.code === 'declined' ? STALE : problem)),
      target,
    ),
    ...(done ? [] : [ending(target, result)]),
    ...(result.outcome === 'unchanged' ? [notice(target, 'no step was run', 'The group is as declared already.')] : []),
  ]);
  return { done, diagnostics };
}
