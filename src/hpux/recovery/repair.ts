import { wasKilled, type Reading, type RecoveryRequest } from '../../engine/manager.js';
import type { Problem } from '../../model/errors.js';
import { commandLine } from '../../model/shell.js';
import { readExtentMap, readSize } from '../read/disks.js';
import { readNames, type ActiveGroup, type GroupFacts } from '../read/group.js';
import { groupPath, HOST_QUERIES, migrationDirectory, QUERIES } from '../read/queries.js';
import { lastPart } from '../read/records.js';
import { locate, usedUpTo } from '../rules/extents.js';
import { extentsFitting } from '../rules/space.js';
import {
  isChange,
  needsInactiveGroup,
  remakesDeviceFiles,
  usesVgmodify,
  writesConfiguration,
  type ActionOf,
  type ChangeAction,
  type HpuxAction,
  type Intention,
} from '../steps/actions.js';
import { commandOf, versionFile, vgmodifyScript, vgversionScript } from '../steps/commands.js';
import { changedLimits, confirmChange } from '../steps/confirm.js';
import { evidenceOf, sinceReopening, type Evidence, type HpuxAttempt } from '../steps/evidence.js';
import { geometryOf } from '../steps/geometry.js';
import { serviceFound } from '../steps/owed.js';
import { backupFits } from '../steps/refine-restore.js';

/** What an interrupted step calls for. */
type Repair =
  | { readonly needs: 'nothing' }
  /** The group has to be active to tell; an activation that fails is an answer too. */
  | { readonly needs: 'probe' }
  | { readonly needs: 'step'; readonly intention: Intention }
  | { readonly needs: 'hands'; readonly problem: Problem };

const NOTHING: Repair = { needs: 'nothing' };

/** The last change, if it did not end well and nothing has put it right since. */
function unmended(attempts: readonly HpuxAttempt[]): HpuxAttempt | null {
  const broken = attempts.findLast(({ action }) => writesConfiguration(action) && action.repairs === undefined);
  if (!broken || broken.confirmed) return null;
  return attempts.some((attempt) => attempt.action.repairs === broken.n && attempt.confirmed) ? null : broken;
}

interface Case {
  readonly reading: Reading;
  readonly request: RecoveryRequest<HpuxAction>;
  readonly facts: GroupFacts;
  readonly broken: HpuxAttempt;
  /** This runner has just tried to activate the group, in vain. */
  readonly probed: boolean;
}

function again({ broken }: Case, reason: string, optional: boolean): Repair {
  const { gate: _gate, optional: _optional, ...action } = broken.action;
  if (!writesConfiguration(action)) return NOTHING;
  return {
    needs: 'step',
    intention: { action: { ...action, repairs: broken.n, ...(optional && { optional }) }, reason },
  };
}

async function repairMigration(found: Case, action: ActionOf<'migrate' | 'restore-version'>): Promise<Repair> {
  const { reading, request, facts, broken, probed } = found;
  const { group } = action;
  const byHand = (why: string): Repair => ({
    needs: 'hands',
    problem: {
      code: 'recovery-unsafe',
      message: `The migration of ${group} was interrupted, and ${why}.`,
      remedy: `If nobody has used the group since, deactivate it, cd ${migrationDirectory(group)} and run ./${vgversionScript(group)} with the old or the new .conf file. Then run vgform resume or vgform rollback.`,
    },
  });
  if (facts.state === 'active')
    return facts.display.faults.length === 0
      ? NOTHING
      : byHand(`the group is active but degraded: ${facts.display.faults.join('; ')}`);
  // vgversion takes the group out of the lvmtab files before it writes a disk, and enters it after the last.
  if (facts.entry && !probed) return { needs: 'probe' };
  if (action.kind === 'restore-version')
    return again(found, 'the restore script was interrupted, and has to be run again', false);
  if (facts.entry) return byHand('the group is listed but does not activate');

  // The directory was cleared just before this vgversion began, so whatever is in it is this step's.
  const files = await readNames(reading, QUERIES.migrationFiles(group));
  const versions = request.direction === 'forward' ? [action.to, action.from] : [action.from];
  const to = versions.find((version) => files.includes(versionFile(group, version)));
  if (!to || !files.includes(vgversionScript(group)))
    return byHand(`its restore files in ${migrationDirectory(group)} are missing`);
  const restore = {
    kind: 'restore-version',
    to,
    layout: null,
    diskGroups: action.diskGroups,
    repairs: broken.n,
  } as const;
  return {
    needs: 'step',
    intention: {
      action: restore,
      reason: `vgversion died part-way; write the version ${to} configuration that it saved to every disk`,
    },
  };
}

async function repairFirstVersion(found: Case, evidence: Evidence): Promise<Repair> {
  const { reading, request, facts, broken, probed } = found;
  const { group } = broken.action;
  const offline = needsInactiveGroup(broken.action);
  // vgmodify writes its restore script before any change, and an earlier one was moved away.
  const began = (await readNames(reading, HOST_QUERIES.backups)).includes(lastPart(vgmodifyScript(group)));
  if (broken.exit === 0 || (!began && (offline || !wasKilled(broken))) || !evidence.backup) return NOTHING;
  if (facts.state !== 'active' && !probed) return { needs: 'probe' };
  if (facts.state === 'active' && !(await backupFits(reading, facts, request, broken))) {
    // Somebody's own vgmodify of the same limit has rewritten every disk since.
    const { action } = broken;
    const { limits } = facts.display;
    if (action.kind === 'set-limits' && changedLimits(action).some((field) => limits[field] !== action.from[field]))
      return NOTHING;
    const rerun = again(
      found,
      'vgmodify was interrupted and the group has changed since, so nothing saved is written back; running it again rewrites every disk',
      false,
    );
    return isChange(broken.action) && (await confirmChange(reading, facts, broken.action)) === null ? NOTHING : rerun;
  }
  const disks = Object.keys(evidence.extents);
  const action = { kind: 'restore-config', file: evidence.backup, disks, offline, repairs: broken.n } as const;
  // After a failover the activation fails too, and the other node may have changed the layout since.
  if (facts.state !== 'active' && broken.n < request.since && serviceFound(request).cluster) {
    const problem = {
      code: 'recovery-unsafe',
      message: `vgmodify was interrupted on the cluster group ${group}, which does not activate here. Another node may have it, so nothing saved is written back.`,
      remedy: `If its package runs on another node, halt it and run this command again. Only if no node has had the group active since: ${commandLine(commandOf({ ...action, group }).argv)}`,
    };
    return { needs: 'hands', problem };
  }
  const sizes = await Promise.all(disks.map((disk) => readSize(reading, disk)));
  const silent = disks.find((_, index) => sizes[index] === null);
  if (silent) {
    const message = `vgmodify was interrupted on ${group}, and ${silent} does not answer, so the configuration cannot be written back to every disk.`;
    return {
      needs: 'hands',
      problem: { code: 'recovery-unsafe', message, remedy: 'Bring the disk back, then run this command again.' },
    };
  }
  return {
    needs: 'step',
    intention: {
      action,
      reason: 'vgmodify died part-way; write the configuration from just before it back to every disk',
    },
  };
}

/** The disks that have given up no extents for a new maximum size, and have data where its metadata goes. */
async function crowdedDisks({ reading, request }: Case, group: ActiveGroup, evidence: Evidence): Promise<string[]> {
  const crowded: string[] = [];
  for (const { path, totalExtents } of group.display.disks) {
    if (totalExtents !== evidence.extents[path]) continue;
    const geometry = await geometryOf(reading, group, path, request.desired.metadataReserveMiB ?? null);
    const fitting = extentsFitting(geometry.sizeMiB, geometry);
    if (usedUpTo((await readExtentMap(reading, path)) ?? []) > fitting)
      crowded.push(`${path}:${fitting}-${totalExtents - 1}`);
  }
  return crowded;
}

/** On 2.x, vgmodify goes on where it stopped when it is run again. It may refuse because nothing is left to do. */
async function repairSecondVersion(
  found: Case,
  group: ActiveGroup,
  action: ChangeAction,
  evidence: Evidence | null,
): Promise<Repair> {
  const { reading, request, broken } = found;
  const shows = (await confirmChange(reading, group, action)) === null;
  // Somebody's own vgmodify of the size has reworked every disk since.
  const isOvertaken = action.kind === 'set-max-size' && !shows && group.display.maxSizeMiB !== evidence?.maxSizeMiB;
  if (isOvertaken || !(shows || wasKilled(broken))) return NOTHING;
  const rerun = request.attempts.findLast((attempt) => attempt.action.repairs === broken.n);
  const repeat = again(found, 'vgmodify died part-way; on 2.x it goes on where it stopped when it is run again', true);
  if (!rerun || wasKilled(rerun)) return repeat;
  if (!shows || action.kind !== 'set-max-size' || !evidence) return NOTHING;
  const crowded = action.to > (evidence.maxSizeMiB ?? 0) ? await crowdedDisks(found, group, evidence) : [];
  // A refusal that an earlier runner met may have had a cause that is gone now.
  if (crowded.length === 0) return rerun.n < request.since ? repeat : NOTHING;
  const problem = {
    code: 'recovery-unsafe',
    message: `vgmodify was interrupted on ${group.name} and cannot finish: data has been put where the larger metadata goes.`,
    remedy: `Move these extents elsewhere with pvmove: ${crowded.join(' ')}. Then run this command again.`,
  };
  return { needs: 'hands', problem };
}

/** A move can be left where it stopped, unless it stopped inside a contiguous volume. */
async function repairMove({ reading }: Case, move: ActionOf<'move'>): Promise<Repair> {
  if (move.contiguous.length === 0) return NOTHING;
  const [source, target] = await Promise.all([readExtentMap(reading, move.from), readExtentMap(reading, move.to)]);
  const isSplit = (volume: string): boolean =>
    [source, target].every((runs) => locate(runs ?? [], move.pieces).some((run) => run.volume === volume));
  const split = move.contiguous.filter(isSplit);
  if (split.length === 0) return NOTHING;
  const volumes = split.map((volume) => `${groupPath(move.group)}/${volume}`).join(' ');
  const problem = {
    code: 'contiguous-volume-split',
    message: `pvmove died inside the contiguous ${volumes}, which now lies on both ${move.from} and ${move.to}. Its data is whole.`,
    remedy: `As HP advises: lvchange -C n ${volumes}, move its extents together with pvmove, lvchange -C y. Then run this command again.`,
  };
  return { needs: 'hands', problem };
}

/** Recovery as HP documents it, for the step that was cut short. */
export async function findRepair(
  reading: Reading,
  request: RecoveryRequest<HpuxAction>,
  facts: GroupFacts,
): Promise<Repair> {
  // What a finished run left behind was judged whole when it ended.
  const broken = unmended(sinceReopening(request));
  if (!broken) return NOTHING;
  const last = request.attempts.at(-1);
  const probed =
    last !== undefined &&
    last.n >= request.since &&
    last.action.kind === 'activate' &&
    !last.confirmed &&
    last.action.optional === true;
  const found = { reading, request, facts, broken, probed };
  const { action } = broken;
  const evidence = evidenceOf(request.attempts, broken);
  if (remakesDeviceFiles(action)) return repairMigration(found, action);
  if (usesVgmodify(action) && evidence?.version === '1.0') return repairFirstVersion(found, evidence);
  if (action.kind === 'set-disk-groups') {
    const torn = action.text !== facts.host.lvmpvg && action.text.startsWith(facts.host.lvmpvg ?? '');
    return torn ? again(found, 'writing /etc/lvmpvg was cut short', false) : NOTHING;
  }
  if (facts.state !== 'active' || broken.exit === 0) return NOTHING;
  if (action.kind === 'move') return repairMove(found, action);
  return usesVgmodify(action) && isChange(action) ? repairSecondVersion(found, facts, action, evidence) : NOTHING;
}
