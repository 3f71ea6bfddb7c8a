import { isDeepStrictEqual } from 'node:util';
import type { GroupPlan, VolumeGroup } from '../../../src/index.js';
import type { DesiredGroup } from '../../../src/model/desired.js';
import { conform } from '../attributes.js';
import type { Context, Memory, Result } from '../context.js';
import { errorOf, errorsOf, notice, type Diagnostic } from '../diagnostics.js';
import { isKnown, UNKNOWN, type Values } from '../plugin/values.js';
import { ADDRESS, GROUP, RESOURCE } from '../schema.js';
import { placeOf, problemsOf, targetOf, withDefaults, type Target } from '../target.js';
import { commandsOf, digestOf, planGroup, reviewOf } from './review.js';

const IF_STALE =
  'Apply runs these steps or none. If the group changes before then, Terraform reports an "inconsistent final plan" ' +
  'and blames the provider: nothing has run, so plan again.';

export function isSameGroup(one: Values, other: Values): boolean {
  const identity = (values: Values): unknown => [
    conform(ADDRESS, values),
    targetOf(placeOf(values)).host.volumeGroups[0]?.name,
  ];
  return isDeepStrictEqual(identity(one), identity(other));
}

/** A declaration with each disk under its lasting name, and in no order. */
function meaningOf(desired: DesiredGroup | undefined, group: VolumeGroup | null): object {
  const lastingName = (path: string): string =>
    group?.physicalVolumes.find(({ names }) => names.includes(path))?.names[0] ?? path;
  const disks = desired?.physicalVolumes?.map((disk) => ({ ...disk, path: lastingName(disk.path) }));
  return { ...desired, physicalVolumes: disks && new Set(disks) };
}

/** Whether the state says all that the configuration does, if in other words. Terraform lets a plan keep those. */
function saysTheSame(prior: Values, wanted: Values, { desired, before }: GroupPlan): boolean {
  const differing = RESOURCE.filter(
    ({ name, use }) => use !== 'computed' && !isDeepStrictEqual(prior[name], wanted[name]),
  );
  const respelled = differing.every(
    (attribute) => GROUP.includes(attribute) && prior[attribute.name] !== null && wanted[attribute.name] !== null,
  );
  if (!respelled || problemsOf(prior).length > 0) return false;
  return isDeepStrictEqual(meaningOf(targetOf(prior).host.volumeGroups[0], before), meaningOf(desired, before));
}

function succession(prior: Values | null, wanted: Values, target: Target, group: GroupPlan): Diagnostic[] {
  if (prior && isSameGroup(prior, wanted)) return [];
  if (!prior) {
    const detail = 'The group exists, so "create" takes it over as it is and runs only the listed steps.';
    return group.before ? [notice(target, 'exists, and will be adopted', detail)] : [];
  }
  const old = targetOf(placeOf(prior));
  const fate = group.before ? 'adopts the one that is named now' : 'manages the one that is named now';
  const detail = `The name or the host has changed. Terraform forgets the old group, which stays as it is, and ${fate}. Nothing is renamed, moved or removed.`;
  return [notice(target, `takes the place of ${old.label}, which is only forgotten`, detail)];
}

function unseenSteps(values: Values): Diagnostic[] {
  if (!isKnown(values.allow)) {
    const message = 'allow is not known until apply, so nobody could review the steps or their consents.';
    return [errorOf({ code: 'consent-unknown', message, remedy: 'Write the consents out.', field: 'allow' })];
  }
  const waiting = Object.keys(values).filter((name) => !isKnown(values[name]));
  const summary = `${typeof values.name === 'string' ? values.name : 'A volume group'}: the steps cannot be shown yet`;
  const detail =
    `Not known until apply: ${waiting.join(', ')}. Apply will work out the steps and run them without showing them ` +
    `first, within these consents: ${JSON.stringify(values.allow ?? [])}. To review the steps, first apply what this ` +
    'group depends on, with -target.';
  return [{ severity: 'warning', summary, detail }, ...errorsOf(problemsOf(values))];
}

/** Plans a create or an update. Terraform plans again at apply, and goes on only if every known value is the same. */
export async function planChange(
  prior: Values | null,
  config: Values,
  memory: Memory,
  context: Context,
): Promise<Result> {
  const values = withDefaults(config, context.settings);
  const wanted = { ...config, ...conform(ADDRESS, values) };
  if (!isKnown(values))
    return { state: { ...wanted, steps: UNKNOWN, plan_digest: UNKNOWN }, memory, diagnostics: unseenSteps(values) };

  const target = targetOf(values);
  const group = await planGroup(target, values, context);
  const diagnostics = [...succession(prior, wanted, target, group), ...reviewOf(target, group, IF_STALE)];
  const isIdle = prior && group.status === 'in-sync' && saysTheSame(prior, wanted, group);
  const state = isIdle ? prior : { ...wanted, steps: commandsOf(group), plan_digest: digestOf(group, prior) };
  return { state, memory, diagnostics };
}
