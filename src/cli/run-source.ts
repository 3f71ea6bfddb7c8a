import type { Command } from 'commander';
import { loadDeclarationsOrPlan } from '../api/input.js';
import { parsePlanFile, type SavedPlan } from '../api/plan-file.js';
import { plannedHosts } from '../api/saved-plan.js';
import { readSource, type Source } from './source.js';

/** The hosts of a command that begins, shows or ends a run. Its PATH may be a saved plan. */
export function readRunSource(command: Command): Source & { readonly saved: SavedPlan | undefined } {
  let saved: SavedPlan | undefined;
  const source = readSource(command, (path) => {
    const loaded = loadDeclarationsOrPlan(path);
    if (typeof loaded !== 'string') return loaded;
    // A shard of a plan that is one shard already would leave hosts out, and report success.
    if (command.opts<{ shard?: object }>().shard)
      command.error('--shard does not go with a saved plan. Give it to plan, and save a plan for each shard.');
    saved = parsePlanFile(loaded, path);
    return plannedHosts(saved);
  });
  return { ...source, saved };
}
