import type { Warning } from './errors.js';

/** The record of a capture that stands for the host's journals: one line for each group with an unfinished run. */
export const UNFINISHED_RUNS: readonly string[] = ['vgform_unfinished_runs'];

export interface CaptureReport {
  readonly format: 1;
  readonly host: string;
  readonly volumeGroups: readonly string[];
  /** How many answers the capture holds. */
  readonly records: number;
  readonly bytes: number;
  /** What a plan from this capture will not be able to say. */
  readonly warnings: readonly Warning[];
}
