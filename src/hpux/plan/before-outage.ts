import type { HpuxAction } from '../steps/actions.js';
import type { HpuxStep } from '../steps/describe.js';
import { LIMIT_FIELDS } from '../rules/vgra.js';

/** The settings that a step changes, each with the way in which it goes. */
function turnsOf(action: HpuxAction): [setting: string, way: number][] {
  switch (action.kind) {
    case 'set-limits':
      return LIMIT_FIELDS.map((field) => [field, action.to[field] - action.from[field]]);
    case 'set-max-size':
      // After a migration the size may go either way.
      return action.from === null
        ? [
            ['maxSize', 1],
            ['maxSize', -1],
          ]
        : [['maxSize', action.to - action.from]];
    case 'set-allocatable':
    case 'set-spare':
      return [[`${action.kind} ${action.disk}`, action.on ? 1 : -1]];
    case 'add-disk':
      return [
        [`set-allocatable ${action.disk}`, action.membership.allocatable ? 1 : -1],
        [`set-spare ${action.disk}`, action.membership.spare ? 1 : -1],
      ];
    case 'grow':
    case 'shrink':
      return [[`size ${action.disk}`, action.kind === 'grow' ? 1 : -1]];
    default:
      return [];
  }
}

/** The steps before the first outage, up to the first whose setting only a step after them would reverse. */
export function beforeOutage(steps: readonly HpuxStep[]): readonly HpuxStep[] {
  let count = steps.findIndex(({ outage }) => outage);
  if (count < 0) return steps;
  const later = steps.slice(count).flatMap(({ action }) => turnsOf(action));
  for (let at = count - 1; at >= 0; at--) {
    const { action } = steps[at] as HpuxStep;
    const isReversed = turnsOf(action).some(([setting, way]) =>
      later.some((turn) => turn[0] === setting && turn[1] * way < 0),
    );
    // A label without its vgextend would block the next plan.
    if (!isReversed && !(action.kind === 'init-disk' && at === count - 1)) continue;
    later.push(...steps.slice(at, count).flatMap((step) => turnsOf(step.action)));
    count = at;
  }
  return steps.slice(0, count);
}
