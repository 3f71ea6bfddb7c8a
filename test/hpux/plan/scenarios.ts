import { BLOCKED } from './scenarios-blocked.js';
import { DISK_CHANGES } from './scenarios-disks.js';
import { LIMITS_AND_SIZES } from './scenarios-limits.js';
import { MIGRATIONS } from './scenarios-migration.js';
import { MOVES } from './scenarios-moves.js';
import { REFUSED_BY_HOST } from './scenarios-refused.js';
import type { Scenario } from './scenarios-support.js';

export type { Scenario };

export const SCENARIOS: readonly Scenario[] = [
  ...DISK_CHANGES,
  ...MOVES,
  ...LIMITS_AND_SIZES,
  ...MIGRATIONS,
  ...BLOCKED,
  ...REFUSED_BY_HOST,
];
