import type { Argv, Handling } from '../../engine/manager.js';
import type { Consent } from '../../model/desired.js';
import type { ByHand, Probe, Step } from '../../model/plan.js';
import { commandLine } from '../../model/shell.js';
import { groupPath, HOST_QUERIES, LVMCONF, migrationDirectory, QUERIES } from '../read/queries.js';
import { lastPart } from '../read/records.js';
import { needsInactiveGroup, remakesDeviceFiles, type HpuxAction } from './actions.js';
import type { Description } from './kind.js';
import { adding, deactivation, isInactive, lacks, shows } from './parts.js';
import { has, kindOf } from './table.js';

export type HpuxStep = Step<HpuxAction>;

export const describe = (action: HpuxAction): Description => kindOf(action).describe(action);

export const isOneWay = (action: HpuxAction): boolean => action.undoes === undefined && describe(action).undo === null;

/** The same command in the host's review mode. A repair finishes what was reviewed before. */
export function reviewOf(action: HpuxAction, { command, reviewFlag } = describe(action)): Argv | null {
  return reviewFlag && action.repairs === undefined ? command.toSpliced(1, 0, reviewFlag) : null;
}

function undoOf(action: HpuxAction, { undo }: Description): string | null {
  if (action.undoes === undefined && undo === null) return null;
  if (action.repairs !== undefined) return 'nothing to undo: it completes an interrupted step';
  if (action.undoes !== undefined || undo === null) return 'apply the declaration again';
  return typeof undo === 'string' ? undo : commandLine(undo);
}

/** A change to an inactive group shows only at the activation after it. */
function verifyOf(action: HpuxAction, { verify }: Description): Probe {
  const { group } = action;
  if ('after' in action && action.after) return describe({ ...action.after, group }).verify;
  if (!needsInactiveGroup(action)) return verify;
  if (!remakesDeviceFiles(action))
    return adding(shows(HOST_QUERIES.lvmtab, groupPath(group)), 'The change itself shows once the group is active.');
  return adding(
    shows(action.to === '1.0' ? HOST_QUERIES.lvmtab : HOST_QUERIES.lvmtabP, groupPath(group)),
    `The version shows once the group is active. If the command was cut short, change nothing: HP's restore script is in ${migrationDirectory(group)}.`,
  );
}

/** The review of a change to an inactive group runs ahead of it, before the outage where it can. */
function earlyChecks({ gate, afterStop, group }: HpuxAction): Probe[] {
  const review = gate && reviewOf({ ...gate, group });
  if (!review || afterStop) return [];
  const earlier = lacks(HOST_QUERIES.backups, lastPart(migrationDirectory(group)));
  const rename = adding(earlier, 'If it does, rename that directory of an earlier migration.');
  const accepts = { command: review, expect: 'The review accepts the change.' };
  return has(gate, 'clearsMigrationFiles') ? [rename, accepts] : [accepts];
}

function byHand(action: HpuxAction, description: Description): ByHand {
  const { group } = action;
  const { saveAtStart, checkFirst = [] } = description;
  const backUp = (moment: string): Argv => ['vgcfgbackup', '-f', `${LVMCONF}/${group}.${moment}`, groupPath(group)];
  const isOffline = needsInactiveGroup(action);
  const rewrites = ('before' in action && action.before !== undefined) || (has(action, 'vgmodify') && !isOffline);
  const again = `If a review has left it active, run ${commandLine(deactivation(group))} again.`;
  return {
    saveAtStart: [backUp('as-found'), QUERIES.group(group), ...(saveAtStart ? [saveAtStart] : [])],
    // One file, overwritten each time: only the backup from just before a step is ever safe to restore.
    ...(rewrites && { saveFirst: backUp('before-step') }),
    checkFirst: [...earlyChecks(action), ...(isOffline ? [adding(isInactive(group), again)] : checkFirst)],
    verify: verifyOf(action, description),
  };
}

export function handlingOf(action: HpuxAction): Handling<HpuxAction> {
  const { givesBack, handling } = describe(action);
  const onFailure = action.optional ? 'ignore' : givesBack ? 'hold' : undefined;
  return { ...handling, onFailure, afterStop: action.afterStop };
}

/** `around` is what the step's place in the plan adds. */
export function toStep(
  action: HpuxAction,
  reason: string,
  around: { outage?: boolean; needs?: readonly Consent[] } = {},
): HpuxStep {
  const description = describe(action);
  const { command, input, cwd, needs, condition = null, movesMiB = 0 } = description;
  const [undo, review] = [undoOf(action, description), reviewOf(action, description)];
  // An inverse was reviewed along with its step; only the data that it moves is news.
  const isNews = (action.undoes === undefined && action.repairs === undefined) || needs === 'move-data';
  return {
    action,
    command,
    ...(input !== undefined && { input }),
    ...(cwd !== undefined && { cwd }),
    reason,
    undo,
    oneWay: undo === null,
    needs: [...(needs && isNews ? [needs] : []), ...(around.needs ?? [])],
    check: review ? 'before-run' : 'rules',
    review,
    condition: action.repairs === undefined ? condition : null,
    outage: around.outage ?? false,
    movesMiB,
    ...byHand(action, description),
  };
}
