import type { Warning } from '../model/errors.js';

/** `null` if all is well, and otherwise what was found instead. */
export type Verdict = string | null;

export const unless = (holds: unknown, otherwise: string): Verdict => (holds ? null : otherwise);

export const changedMeanwhile = (message: string): Warning => ({ code: 'changed-meanwhile', message });

export function degradedWarnings(group: string, faults: readonly string[]): Warning[] {
  return faults.map((fault) => ({ code: 'group-degraded', message: `${group} is degraded: ${fault}.` }));
}
