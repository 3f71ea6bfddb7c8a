import type { Argv, Reading } from '../../engine/manager.js';
import { fail } from '../../model/errors.js';
import { commandLine } from '../../model/shell.js';
import { readGroup, stateOf } from '../read/group.js';
import { groupPath } from '../read/queries.js';
import { remakesDeviceFiles, writesConfiguration, type HpuxAction } from '../steps/actions.js';
import { findRepair } from '../steps/checks.js';
import { sinceReopening, type HpuxRun } from '../steps/evidence.js';
import { outageOf } from '../steps/owed.js';
import { has } from '../steps/table.js';

/**
 * An administrator restores /etc/lvmconf/VG.conf when a disk dies. A killed pvmove and every restore leave it stale, and
 * HP does not say that vgversion writes it. Only an active group can be saved, so a group that is to rest is saved first.
 */
export async function backUp(reading: Reading, run: HpuxRun, next?: HpuxAction): Promise<Argv | null> {
  if (next && (next.kind !== 'deactivate' || next.before)) return null;
  const changes = sinceReopening(run).filter(({ action }) => writesConfiguration(action));
  if (changes.length === 0) return null;
  const facts = await readGroup(reading, run.desired.name);
  // After an interrupted vgmodify, HP's own two files are what a recovery by hand needs.
  const repair = await findRepair(reading, run, facts);
  if (repair.needs !== 'nothing' && !(repair.needs === 'hands' && repair.problem.code === 'contiguous-volume-split'))
    return null;
  const command = ['vgcfgbackup', groupPath(facts.name)];
  if (facts.state === 'active' && facts.display.activation !== 'read-only') return command;
  const mayBeStale = changes.some(
    ({ action, exit }) => exit !== 0 || remakesDeviceFiles(action) || has(action, 'restore'),
  );
  if (facts.state === 'absent' || !mayBeStale || outageOf(run).deactivated) return null;
  const remedy = `Run ${commandLine(command)} while the group is active.`;
  return fail('backup-stale', `${remedy} It could not be saved now: ${stateOf(facts)}.`, remedy);
}
