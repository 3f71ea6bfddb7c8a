import type { Command } from 'commander';
import type { Terminal } from './terminal.js';

/** What each file in `commands/` exports. */
export interface CommandModule {
  /** The help ends with these two. */
  readonly examples: readonly string[];
  readonly exits: string;
  /** Adds the command's arguments and options. */
  define?(command: Command): void;
  /** Returns the exit code. */
  run(command: Command, terminal: Terminal): Promise<number>;
}

/** Each command's summary and module, in the order of the help. Only the module of the command that runs is loaded. */
export const COMMANDS: Readonly<Record<string, readonly [summary: string, load: () => Promise<CommandModule>]>> = {
  validate: ['Check the files, without a host', () => import('./commands/validate.js')],
  inspect: ['Show the volume groups as they are', () => import('./commands/inspect.js')],
  import: ['Print a desired-state file for the groups as they are', () => import('./commands/import.js')],
  plan: ['Show what differs, and the steps that would change it', () => import('./commands/plan.js')],
  show: ['Show a saved plan', () => import('./commands/show.js')],
  apply: ['Plan, ask, then change the hosts; roll back if a step fails', () => import('./commands/apply.js')],
  drift: ['Report how the hosts differ from their declarations', () => import('./commands/drift.js')],
  status: ["Show the lock and each group's unfinished or latest run", () => import('./commands/status.js')],
  resume: ['Finish an unfinished run', () => import('./commands/resume.js')],
  rollback: ['Undo an unfinished run, or the latest finished one', () => import('./commands/rollback.js')],
  unlock: ['Release a lock that a dead runner left behind', () => import('./commands/unlock.js')],
  rehearse: ['Try the plan, and a failure of each step, on a simulated copy', () => import('./commands/rehearse.js')],
  simulate: ['Run one HP-UX command on a simulated host', () => import('./commands/simulate.js')],
  capture: ['Save all that planning reads of a host, as one snapshot', () => import('./commands/capture.js')],
  limits: ['Show the limits that a group could have, as values to declare', () => import('./commands/limits.js')],
  terraform: ['Install the Terraform provider', () => import('./commands/terraform.js')],
  demo: ['Show a migration and a rollback on simulated hosts', () => import('./commands/demo.js')],
};
