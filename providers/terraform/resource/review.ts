import { createHash } from 'node:crypto';
import { plan, type GroupPlan } from '../../../src/index.js';
import { count, indent } from '../../../src/views/text/layout.js';
import { shellLine, stepLines } from '../../../src/views/text/steps.js';
import { printableCopy } from '../../../src/views/printable.js';
import { PLAIN } from '../../../src/views/view.js';
import { inTurn, type Context } from '../context.js';
import { errorsOf, notice, warningsOf, type Diagnostic } from '../diagnostics.js';
import type { Values } from '../plugin/values.js';
import { inTerraformWords } from '../schema.js';
import type { Target } from '../target.js';

export async function planGroup(target: Target, values: Values, context: Context): Promise<GroupPlan> {
  const options = { activateToRead: values.activate_to_read === true };
  const { groups } = await inTurn(target, context, () => plan(target.config, options));
  return groups[0] as GroupPlan;
}

/** A step's input is left out here and in the digest: it may hold the lines of other groups, which change meanwhile. */
export function commandsOf({ steps }: GroupPlan): string[] {
  return steps.map((step) => shellLine({ ...step, input: undefined }));
}

/** It takes in the digest before it, or Terraform would see no change in a repair that repeats the last apply. */
export function digestOf(group: GroupPlan, prior: Values | null): string | null {
  if (group.steps.length === 0) return null;
  const marks = group.steps.map(({ needs, outage, oneWay, condition }) => [needs, outage, oneWay, condition]);
  const facts = Object.keys(group.basis)
    .sort()
    .map((name) => [name, group.basis[name]]);
  const content = JSON.stringify([prior?.plan_digest ?? null, commandsOf(group), marks, facts]);
  return createHash('sha256').update(content).digest('hex').slice(0, 32);
}

function stepsNotice(target: Target, group: GroupPlan, footnotes: readonly string[]): Diagnostic {
  const { steps, outage, needs } = printableCopy(group);
  // With -compact-warnings the summary is all that is shown.
  const marks = [count(steps.length, 'step'), outage && 'OUTAGE', steps.some(({ oneWay }) => oneWay) && 'ONE-WAY'];
  const worded = steps.map((step) => ({ ...step, reason: inTerraformWords(step.reason) }));
  return notice(
    target,
    marks.filter(Boolean).join(', '),
    indent(stepLines(worded, outage?.mounts ?? [], PLAIN)).join('\n'),
    ...(needs.length > 0 ? [`Consents needed: ${needs.join(', ')}.`] : []),
    ...footnotes,
  );
}

/** All that a person should read before approving, and whatever stands in the way. */
export function reviewOf(target: Target, group: GroupPlan, ...footnotes: readonly string[]): Diagnostic[] {
  const { name, steps, warnings, blockers, missing } = group;
  const consents = {
    code: 'consent-missing',
    message: `The steps for ${name} need consent to: ${missing.join(', ')}.`,
    remedy: `Set allow = [${[...group.desired.allow, ...missing].map((consent) => `"${consent}"`).join(', ')}].`,
    field: 'allow',
  };
  return [
    ...(steps.length > 0 ? [stepsNotice(target, group, footnotes)] : []),
    ...warningsOf(target, warnings),
    ...errorsOf(missing.length > 0 ? [...blockers, consents] : blockers, target),
  ];
}
