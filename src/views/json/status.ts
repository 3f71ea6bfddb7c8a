import type { LockHolder, RunStatus, StatusReport } from '../../model/run.js';
import { jsonDocument, problemFields } from './common.js';

export function holderFields({ who, since, connected }: LockHolder): object {
  return { who, since, connected };
}

function runFields({ group, run, who, started, ended, outcome, outageMs, steps }: RunStatus): object {
  const begun = steps.map(({ command, direction, state, exit }) => ({ command, direction, state, exit }));
  return { group, run, who, started, ended, outcome, outageMs, steps: begun };
}

export function statusJson({ result, hosts }: StatusReport): string {
  return jsonDocument({
    result,
    hosts: hosts.map(({ name, lock, runs, problems }) => ({
      name,
      lock: lock && holderFields(lock),
      runs: runs.map(runFields),
      problems: problems.map(problemFields),
    })),
  });
}
