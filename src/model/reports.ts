import type { Problem } from './errors.js';
import type { VolumeGroup } from './observed.js';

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
