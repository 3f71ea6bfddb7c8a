// What vgversion and its restore script have in common.
import type { Argv } from '../../../engine/manager.js';
import { unless, type Verdict } from '../../../lvm/findings.js';
import type { Version } from '../../../model/desired.js';
import { readNames, type ActiveGroup } from '../../read/group.js';
import { HOST_QUERIES, migrationDirectory, QUERIES, versionFile, vgversionScript } from '../../read/queries.js';
import type { ActionOf } from '../actions.js';
import type { Description, Interruption, Prediction, Repair } from '../kind.js';
import { byHand, NO_REPAIR, runAgain, shows, summary } from '../parts.js';

type Migration = ActionOf<'migrate' | 'restore-version'>;

/** HP does not say which settings a group has after either command. */
export const describeVersion = (group: string, to: Version): Pick<Description, 'verify' | 'sets'> => ({
  verify: shows(summary(group), `VG Version ${to}`),
  sets: { maxSizeMiB: null, maxPhysicalVolumes: null, maxLogicalVolumes: null, maxExtentsPerVolume: null },
});

export const migrationReads = ({ group }: Migration): Argv[] => [QUERIES.groupFiles(group), HOST_QUERIES.lvmpvg];
export const hasVersion = ({ version }: ActiveGroup, { to }: Migration): Verdict =>
  unless(version === to, `the group's version is ${version}`);

export function predictVersion<A extends Migration>(prediction: Prediction, action: A): A | string | null {
  if (prediction.version === action.to) return null;
  if (prediction.group?.display.volumes.some((volume) => volume.snapshot)) return 'the group now has snapshots';
  [prediction.version, prediction.limits] = [action.to, null];
  return action;
}

export async function repairMigration(interruption: Interruption, action: Migration): Promise<Repair> {
  const { reading, run, facts, broken, probed } = interruption;
  const { group, diskGroups } = action;
  const unsafe = (why: string): Repair =>
    byHand(
      `The migration of ${group} was interrupted, and ${why}.`,
      `If nobody has used the group since, deactivate it, cd ${migrationDirectory(group)} and run ./${vgversionScript(group)} with the old or the new .conf file. Then run vgform resume or vgform rollback.`,
    );
  if (facts.state === 'active') {
    const { faults } = facts.display;
    return faults.length === 0 ? NO_REPAIR : unsafe(`the group is active but degraded: ${faults.join('; ')}`);
  }
  // vgversion takes the group out of the lvmtab files before it writes a disk, and enters it after the last.
  if (facts.entry && !probed) return { needs: 'probe' };
  if (action.kind === 'restore-version')
    return runAgain(interruption, 'the restore script was interrupted, and has to be run again');
  if (facts.entry) return unsafe('the group is listed but does not activate');

  // The directory was cleared just before this vgversion began, so whatever is in it is this step's.
  const files = await readNames(reading, QUERIES.migrationFiles(group));
  const versions = run.direction === 'forward' ? [action.to, action.from] : [action.from];
  const to = versions.find((version) => files.includes(versionFile(group, version)));
  if (!to || !files.includes(vgversionScript(group)))
    return unsafe(`its restore files in ${migrationDirectory(group)} are missing`);
  const restore = { kind: 'restore-version', to, layout: null, diskGroups, repairs: broken.n } as const;
  const reason = `vgversion died part-way; write the version ${to} configuration that it saved to every disk`;
  return { needs: 'step', intention: { action: restore, reason } };
}
