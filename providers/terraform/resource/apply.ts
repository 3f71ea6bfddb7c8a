import { conform } from '../attributes.js';
import type { Context, Memory, Result } from '../context.js';
import { errorsFrom } from '../diagnostics.js';
import type { Values } from '../plugin/values.js';
import { GROUP } from '../schema.js';
import { targetOf, withDefaults } from '../target.js';
import { isSameGroup } from './plan.js';
import { NO_STEPS, refresh } from './refresh.js';
import { digestOf } from './review.js';
import { runReviewed } from './run.js';

/** Applies a create or an update. `planned` is what Terraform has just compared with the reviewed plan. */
export async function applyChange(
  prior: Values | null,
  planned: Values,
  earlier: Memory,
  context: Context,
): Promise<Result> {
  const memory = { declared: conform(GROUP, planned) };
  if (planned.plan_digest === null) return { state: planned, memory, diagnostics: [] };

  const values = withDefaults(planned, context.settings);
  const { done, diagnostics } = await runReviewed(
    targetOf(values),
    values,
    (group) => digestOf(group, prior) === planned.plan_digest,
    context,
  ).catch((thrown: unknown) => ({ done: false, diagnostics: errorsFrom(thrown) }));
  if (done) return { state: planned, memory, diagnostics };
  // Terraform taints whatever a failed create returns, and would replace it. The next create adopts what is there.
  if (!prior || !isSameGroup(prior, planned)) return { state: prior, memory: earlier, diagnostics };

  // The state has to be read even after Ctrl-C.
  const now = await refresh(planned, memory, { ...context, signal: new AbortController().signal });
  const isRead = now.diagnostics.every(({ severity }) => severity !== 'error');
  return { state: { ...((isRead && now.state) || prior), ...NO_STEPS }, memory, diagnostics };
}
