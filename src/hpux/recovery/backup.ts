import type { Argv, Reading } from '../../engine/manager.js';
import { readGroup } from '../read/group.js';
import { groupPath } from '../read/queries.js';
import { writesConfiguration, type HpuxAction } from '../steps/actions.js';
import { sinceReopening, type HpuxRun } from '../steps/evidence.js';
import { findRepair } from './repair.js';

/**
 * An administrator restores /etc/lvmconf/VG.conf when a disk dies. A killed pvmove and every restore leave it stale, and
 * HP does not say that vgversion writes it. Only an active group can be saved, so a group that is to rest is saved first.
 */
export async function backUp(reading: Reading, run: HpuxRun, next?: HpuxAction): Promise<Argv | null> {
  if (next && (next.kind !== 'deactivate' || next.before)) return null;
  if (!sinceReopening(run).some(({ action }) => writesConfiguration(action))) return null;
  const facts = await readGroup(reading, run.desired.name);
  if (facts.state !== 'active' || facts.display.activation === 'read-only') return null;
  // After an interrupted vgmodify, HP's own two files are what a recovery by hand needs.
  const repair = await findRepair(reading, run, facts);
  const isWhole =
    repair.needs === 'nothing' || (repair.needs === 'hands' && repair.problem.code === 'contiguous-volume-split');
  return isWhole ? ['vgcfgbackup', groupPath(facts.name)] : null;
}
