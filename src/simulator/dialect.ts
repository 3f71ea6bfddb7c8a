const SWITCHES = {
  refusingReviewExit: [1, 0],
  messageStream: ['stderr', 'stdout'],
  wording: ['recorded', 'reworded'],
  listsInactiveGroups: [true, false],
  inactiveGroupFails: ['when-named', 'never', 'always'],
  activeAfterMigration: [false, true],
  activeAfterReview: [false, true],
  migrationActivation: ['read-only', 'standalone'],
  migrationRefreshesBackup: [true, false],
  migratedMaxSize: ['product', 'disks', 'largest'],
  metadataFactor: [1, 1.4, 4],
  deviceOwners: ['lost', 'kept'],
  pvgAfterMigration: ['kept', 'lost'],
  migrationDirectory: ['reused', 'refused'],
  clusterReview: ['works', 'refused'],
  vgreduceClearsLabel: [false, true],
  oversizedDisk: ['accepted', 'refused'],
  nothingToChangeExit: [0, 1],
  maxSizeRounding: ['extent', 'power-of-two'],
  raiseTakesCappedExtents: [false, true],
  renumbering: ['where-needed', 'wherever-free', 'refused'],
  reviewsOverwriteOld: [true, false],
  reviewNeedsActiveFlag: [true, false],
  lockAllowsResize: [true, false],
  pvmoveRanges: [true, false],
  pvmovePreview: [true, false],
  pvmoveWithinDisk: [false, true],
  diskowner: [true, false],
  crashconf: [true, false],
  lvmDiskNamesPath: [true, false],
  reactivation: ['succeeds', 'fails'],
  failedBackupExit: [0, 1],
  idleFuserExit: [0, 1],
} as const;

/** One answer to each question that HP's documents leave open. */
export type Dialect = { readonly [Name in keyof typeof SWITCHES]: (typeof SWITCHES)[Name][number] };

/** Each switch with its values, the default first. */
export const DIALECTS: Record<string, readonly unknown[]> = SWITCHES;

/** Values are matched as text, since YAML decimals arrive as strings. */
export function resolveDialect(chosen: Readonly<Record<string, unknown>>): Dialect {
  const entries = Object.entries(DIALECTS).map(([name, values]) => [
    name,
    values.find((value) => String(value) === String(chosen[name])) ?? values[0],
  ]);
  return Object.fromEntries(entries) as Dialect;
}
