// Recovery as HP documents it, for every kind of step that runs vgmodify.
import { wasKilled } from '../../../engine/manager.js';
import { commandLine } from '../../../model/shell.js';
import { readSize } from '../../read/disks.js';
import { readNames } from '../../read/group.js';
import { HOST_QUERIES, vgmodifyScript } from '../../read/queries.js';
import { lastPart } from '../../read/records.js';
import { needsInactiveGroup, type HpuxAction } from '../actions.js';
import type { Evidence, HpuxAttempt } from '../evidence.js';
import type { Interruption, Repair } from '../kind.js';
import { serviceFound } from '../owed.js';
import { byHand, NO_REPAIR, runAgain } from '../parts.js';
import { backupFits, configCommand, restoringConfig } from './restore.js';

async function repairOn1x(
  interruption: Interruption,
  action: HpuxAction,
  { backup, extents }: Evidence,
  isOvertaken: boolean,
): Promise<Repair> {
  const { reading, run, facts, broken, probed } = interruption;
  const { group } = action;
  const offline = needsInactiveGroup(action);
  // vgmodify writes its restore script before any change, and an earlier one was moved away.
  const began = (await readNames(reading, HOST_QUERIES.backups)).includes(lastPart(vgmodifyScript(group)));
  if (broken.exit === 0 || (!began && (offline || !wasKilled(broken))) || !backup) return NO_REPAIR;
  if (facts.state !== 'active' && !probed) return { needs: 'probe' };
  if (facts.state === 'active' && !(await backupFits(reading, facts, run, broken))) {
    if (isOvertaken || (await interruption.shows())) return NO_REPAIR;
    return runAgain(
      interruption,
      'vgmodify was interrupted and the group has changed since, so nothing saved is written back; running it again rewrites every disk',
    );
  }
  const disks = Object.keys(extents);
  const restore = restoringConfig({ file: backup, disks, offline, repairs: broken.n });
  // After a failover the activation fails too, and the other node may have changed the layout since.
  if (facts.state !== 'active' && broken.n < run.since && serviceFound(run).cluster) {
    return byHand(
      `vgmodify was interrupted on the cluster group ${group}, which does not activate here. Another node may have it, so nothing saved is written back.`,
      `If its package runs on another node, halt it and run this command again. Only if no node has had the group active since: ${commandLine(configCommand({ ...restore, group }))}`,
    );
  }
  const sizes = await Promise.all(disks.map((disk) => readSize(reading, disk)));
  const silent = disks.find((_, index) => sizes[index] === null);
  if (silent) {
    return byHand(
      `vgmodify was interrupted on ${group}, and ${silent} does not answer, so the configuration cannot be written back to every disk.`,
      'Bring the disk back, then run this command again.',
    );
  }
  const reason = 'vgmodify died part-way; write the configuration from just before it back to every disk';
  return { needs: 'step', intention: { action: restore, reason } };
}

/** The last time that the command was run again, if it then refused. It may do so because nothing is left to do. */
export function refusedRerun({ run, broken }: Interruption): HpuxAttempt | undefined {
  const rerun = run.attempts.findLast(({ action }) => action.repairs === broken.n);
  return rerun && !wasKilled(rerun) ? rerun : undefined;
}

export const rerunOn2x = (interruption: Interruption): Repair =>
  runAgain(interruption, 'vgmodify died part-way; on 2.x it goes on where it stopped when it is run again', true);

/** `isOvertaken`: somebody has made a change of their own to the same setting. */
export async function repairVgmodify(
  interruption: Interruption,
  action: HpuxAction,
  isOvertaken = false,
): Promise<Repair> {
  const { facts, broken, evidence } = interruption;
  if (evidence?.version === '1.0') return repairOn1x(interruption, action, evidence, isOvertaken);
  if (facts.state !== 'active' || broken.exit === 0) return NO_REPAIR;
  const began = (await interruption.shows()) || wasKilled(broken);
  return began && !refusedRerun(interruption) ? rerunOn2x(interruption) : NO_REPAIR;
}
