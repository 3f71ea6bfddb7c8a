import { drift, type Problem } from '../../../src/index.js';
import type { Change } from '../../../src/model/plan.js';
import type { GroupDrift } from '../../../src/model/reports.js';
import { conform, toValues, type Attribute } from '../attributes.js';
import { inTurn, type Context, type Memory, type Result } from '../context.js';
import { errorsOf, notice, warningsOf } from '../diagnostics.js';
import { isKnown, isList, type Values } from '../plugin/values.js';
import { GROUP } from '../schema.js';
import { targetOf, withDefaults } from '../target.js';

export const NO_STEPS = { steps: [], plan_digest: null };

const DISK = GROUP.find(({ field }) => field === 'physicalVolumes')?.type as readonly Attribute[];

/** Writes what the host has over what was declared. A difference that has no attribute, such as health, is left out. */
function overwrite(values: Values, attributes: readonly Attribute[], changes: readonly Change[]): Values {
  const found = changes.flatMap((change) => ('field' in change ? [[change.field, change.from] as const] : []));
  const differing = attributes.filter(({ field }) => found.some(([name]) => name === field));
  return { ...values, ...toValues(differing, Object.fromEntries(found)) };
}

/** Only what differs is touched, so everything else keeps the user's spelling. */
function withDrift(declared: Values, { changes, desired }: GroupDrift): Values {
  const ofKind = <K extends Change['kind']>(kind: K): Extract<Change, { kind: K }>[] =>
    changes.filter((change): change is Extract<Change, { kind: K }> => change.kind === kind);
  if (ofKind('remove-group').length > 0) return { ...declared, state: 'present' };
  const values = overwrite(declared, GROUP, ofKind('modify-group'));
  const listed = declared.physical_volumes;
  if (!isList(listed)) return values;

  const kept = listed.flatMap((disk, index) => {
    const isThis = ({ path }: { readonly path: string }): boolean => path === desired.physicalVolumes?.[index]?.path;
    return ofKind('add-disk').some(isThis) ? [] : overwrite(disk as Values, DISK, ofKind('modify-disk').filter(isThis));
  });
  return {
    ...values,
    physical_volumes: [...kept, ...ofKind('remove-disk').map(({ path }) => toValues(DISK, { path }))],
  };
}

/** Refresh goes by the state, so a mended configuration does not reach it. */
function pastRefresh(problem: Problem): Problem {
  const way =
    problem.code === 'group-inactive'
      ? 'Activate it; or set activate_to_read = true and apply that once with -refresh=false.'
      : `${problem.remedy} If the configuration has the remedy, apply it once with -refresh=false.`;
  return { ...problem, remedy: way };
}

/** Reads the declared attributes from the host, and writes nothing there. Only a group that is surely absent is gone. */
export async function refresh(state: Values, memory: Memory, context: Context): Promise<Result> {
  const declared = { ...state, ...conform(GROUP, memory.declared ?? state) };
  const values = withDefaults(declared, context.settings);
  // The plan says that it waits for the provider block.
  if (!isKnown(values)) return { state, memory, diagnostics: [] };
  const target = targetOf(values);
  const group = (await inTurn(target, context, () => drift(target.config))).groups[0] as GroupDrift;

  const openRun = group.warnings.find(({ code }) => code === 'unfinished-run' || code === 'locked');
  if (openRun)
    return { state, memory, diagnostics: errorsOf([{ ...openRun, remedy: 'Wait for that run to end.' }], target) };
  if (group.status === 'unreadable') {
    const isLeftToPlan = state.activate_to_read === true && group.blockers[0]?.code === 'group-inactive';
    const detail = 'Refresh never activates a group. The plan reads it, as activate_to_read allows.';
    const diagnostics = isLeftToPlan
      ? [notice(target, 'is inactive, and was not refreshed', detail)]
      : errorsOf(group.blockers.map(pastRefresh), target);
    return { state, memory, diagnostics };
  }
  const diagnostics = warningsOf(target, group.warnings);
  if (group.changes.some(({ kind }) => kind === 'create-group')) return { state: null, diagnostics };
  return {
    // Without the last apply's steps, the plan of a repair shows all of its own as new.
    state: group.status === 'in-sync' ? declared : { ...withDrift(declared, group), ...NO_STEPS },
    memory: { declared: conform(GROUP, declared) },
    diagnostics,
  };
}
