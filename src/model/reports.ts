import type { Problem } from './errors.js';
import type { VolumeGroup } from './observed.js';
import type { GroupPlan } from './plan.js';

export interface HostInspection {
  readonly name: string;
  readonly volumeGroups: readonly VolumeGroup[];
  /** Why the host, or one of its groups, could not be read. Any entry makes `inspect` exit 1. */
  readonly problems: readonly Problem[];
}

export interface Inspection {
  readonly format: 1;
  readonly hosts: readonly HostInspection[];
}

export interface GroupDrift extends Pick<
  GroupPlan,
  'host' | 'name' | 'changes' | 'blockers' | 'warnings' | 'desired' | 'before'
> {
  /** A degraded group has a change of the field `health`. `blockers` say why a group is unreadable. */
  readonly status: 'in-sync' | 'changes' | 'unreadable';
}

/** Worth knowing, and no drift. */
export interface DriftNote {
  readonly host: string;
  readonly group: string;
  readonly code: 'undeclared-group' | 'lun-grown';
  readonly message: string;
}

export interface Drift {
  readonly format: 1;
  readonly groups: readonly GroupDrift[];
  readonly notes: readonly DriftNote[];
  /** Every host that was asked, with why it could not be read. */
  readonly hosts: readonly { readonly name: string; readonly problems: readonly Problem[] }[];
}

export interface Imported {
  readonly format: 1;
  /** A desired-state file whose plan is empty. */
  readonly yaml: string;
  /** What could not be read, and is left out. Any entry makes `import` exit 1. */
  readonly problems: readonly Problem[];
}
