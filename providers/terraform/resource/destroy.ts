import type { Context, Memory, Result } from '../context.js';
import { notice, type Diagnostic } from '../diagnostics.js';
import type { Values } from '../plugin/values.js';
import { knownTarget, placeOf, targetOf, type Target } from '../target.js';
import { digestOf, planGroup, reviewOf } from './review.js';
import { runReviewed } from './run.js';

function removalOf(prior: Values, context: Context): Target {
  const { allow = null, cluster = null } = prior;
  return knownTarget({ ...placeOf(prior), state: 'absent', allow, cluster }, context.settings);
}

function forgetting(prior: Values): Diagnostic {
  return notice(
    targetOf(placeOf(prior)),
    'is only forgotten, not removed',
    'The group, its disks and its data stay on the host as they are.',
    prior.remove_on_destroy === true
      ? 'A replacement never removes a group: only a destroy whose plan shows the removal does.'
      : 'To have destroy remove an empty group, first apply remove_on_destroy = true and the consents in allow.',
  );
}

export async function planDestroy(prior: Values, memory: Memory, context: Context): Promise<Result> {
  // Under create_before_destroy, Terraform plans the old half of a replacement only after it has applied the new one.
  if (context.applying) return { state: null, memory: { declared: memory.declared }, diagnostics: [] };
  if (prior.remove_on_destroy !== true) return { state: null, memory, diagnostics: [forgetting(prior)] };
  const target = removalOf(prior, context);
  const group = await planGroup(target, prior, context);
  const advice = '\n\nDestroy goes by the state: apply a change to allow or remove_on_destroy before you destroy.';
  const diagnostics = reviewOf(target, group).map((found) =>
    found.severity === 'error' ? { ...found, detail: found.detail + advice } : found,
  );
  return { state: null, memory: { ...memory, removal: digestOf(group, null) }, diagnostics };
}

/** Only a removal that a plan has shown is run. A replacement that the user forces shows none, and so only forgets. */
export async function applyDestroy(prior: Values, memory: Memory, context: Context): Promise<Result> {
  const { removal, declared } = memory;
  if (!removal) return { state: null, diagnostics: removal === null ? [] : [forgetting(prior)] };
  const target = removalOf(prior, context);
  const { done, diagnostics } = await runReviewed(target, prior, (group) => digestOf(group, null) === removal, context);
  return { state: done ? null : prior, memory: { declared }, diagnostics };
}
