import type { Argv, Reading, Watch } from '../../engine/manager.js';
import { readGroup, type GroupFacts } from '../read/group.js';
import { HOST_QUERIES, LVMCONF, QUERIES, rawPath } from '../read/queries.js';
import { needsInactiveGroup, writesConfiguration, type HpuxAction } from './actions.js';
import { commandOf } from './commands.js';

const TABLES = [HOST_QUERIES.lvmtab, HOST_QUERIES.lvmtabP];

/** Nearly every LVM command rewrites the group's backup file. That stands in where the listing is missing or never still. */
function groupReads(facts: GroupFacts): Argv[] {
  const backup = QUERIES.checksum(`${LVMCONF}/${facts.name}.conf`);
  if (facts.state !== 'active') return [QUERIES.group(facts.name), backup];
  // The counts of a snapshot change with every write to its volume.
  return facts.display.volumes.some(({ snapshot }) => snapshot) ? [backup] : [QUERIES.group(facts.name)];
}

function diskReads(disk: string): Argv[] {
  const users = [QUERIES.openers(disk), QUERIES.openers(rawPath(disk))];
  return [...TABLES, QUERIES.label(disk), QUERIES.owner(disk), QUERIES.fileSystem(disk), ...users];
}

/** What a step's job reads again just before its command. `mount` and `umount` refuse by themselves, and have no time to lose. */
export async function watch(reading: Reading, action: HpuxAction): Promise<Watch | null> {
  const { kind, group } = action;
  if (!writesConfiguration(action) && kind !== 'deactivate' && kind !== 'activate') return null;
  if (kind === 'set-disk-groups') return { reads: [HOST_QUERIES.lvmpvg] };
  if (kind === 'init-disk' || kind === 'wipe-label') return { reads: diskReads(action.disk) };
  const facts = await readGroup(reading, group);
  const reads = groupReads(facts);
  if (kind === 'add-disk' || kind === 'create') reads.push(...diskReads(action.disk));
  if (kind === 'set-allocatable') reads.push(QUERIES.disk(action.disk));
  if (kind === 'migrate' || kind === 'restore-version') reads.push(QUERIES.groupFiles(group), HOST_QUERIES.lvmpvg);
  if (kind !== 'restore-config' && kind !== 'restore-version') return { reads };
  if (facts.state !== 'active') return { reads: [...reads, ...TABLES] };
  const layout = facts.display.disks.map(({ path }) => QUERIES.extentMap(path));
  const deactivates = needsInactiveGroup(action) || facts.display.activation === 'read-only';
  return { reads: [...reads, ...layout], ...(deactivates && { first: commandOf({ kind: 'deactivate', group }).argv }) };
}
