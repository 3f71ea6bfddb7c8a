import { findDisk } from '../../engine/diff.js';
import { wasKilled, type Argv, type Reading, type RecoveryRequest, type Saved } from '../../engine/manager.js';
import type { DesiredGroup } from '../../model/desired.js';
import { VgformError } from '../../model/errors.js';
import { findGroup, labelledDisks } from '../read/group.js';
import { readHost } from '../read/host.js';
import type { LvmAction } from './actions.js';

export async function checkpoint(reading: Reading, { name }: DesiredGroup, prefix: string): Promise<Saved> {
  const host = await readHost(reading);
  const found = findGroup(host, name);
  if (found && 'code' in found) throw new VgformError(found);
  const group = found && {
    ...found,
    volumes: found.volumes.filter(({ device }) => host.devices.has(device)),
    disks: found.disks.map((disk) => ({ ...disk, segments: [] })),
  };
  return { data: { group }, commands: group ? [['vgcfgbackup', '--file', `${prefix}.conf`, name]] : [] };
}

/** The evidence of a step is the UUID of its disk. */
export async function prepare(reading: Reading, action: LvmAction): Promise<Saved> {
  const disk = 'disk' in action ? findDisk(labelledDisks(await readHost(reading)), action.disk) : undefined;
  return { data: disk?.uuid ?? null, commands: [] };
}

/** LVM writes its own backup after the disks, so a command that dies in between leaves the earlier one. */
export async function backUp(
  reading: Reading,
  run: RecoveryRequest<LvmAction>,
  next?: LvmAction,
): Promise<Argv | null> {
  if (next || !run.attempts.some((attempt) => wasKilled(attempt) || attempt.workedAnyway)) return null;
  const group = findGroup(await readHost(reading), run.desired.name);
  return group && ['vgcfgbackup', run.desired.name];
}
