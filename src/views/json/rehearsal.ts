import type { Ending, Rehearsal, Trial } from '../../model/rehearsal.js';
import { jsonDocument, problemFields } from './common.js';

function endingFields({ outcome, version, mountsBack, dataIntact, flaws }: Ending): object {
  return { outcome, version, mountsBack, dataIntact, flaws };
}

function trialFields({ failure, ending, resumed, rolledBack, consistent }: Trial): object {
  return {
    failure: failure && {
      number: failure.number,
      command: failure.command,
      effect: failure.effect,
      stage: failure.stage,
      standsFor: failure.standsFor,
    },
    ending: endingFields(ending),
    resumed: resumed && endingFields(resumed),
    rolledBack: rolledBack && endingFields(rolledBack),
    consistent,
  };
}

export function rehearsalJson({ consistent, groups }: Rehearsal): string {
  return jsonDocument({
    consistent,
    groups: groups.map(({ host, name, status, problems, differences, trials }) => ({
      host,
      name,
      status,
      problems: problems.map(problemFields),
      differences,
      trials: trials.map(trialFields),
    })),
  });
}
