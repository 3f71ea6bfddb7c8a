// What is read between two steps of an outage. A read that is in neither list is still made, in a round trip of its own.
import type { Argv, OutageReads } from '../../engine/manager.js';
import { HOST_QUERIES as HOST, LVMCONF, QUERIES } from '../read/queries.js';
import { needsInactiveGroup, type HpuxAction } from './actions.js';
import { LVMTABS } from './parts.js';

/** The host's name, its disks' names and its boot volumes decide nothing in an outage, and ioscan is slow. */
const HARDWARE = [HOST.system, HOST.legacyNames, HOST.deviceFiles, HOST.boot];
const TABLES = [HOST.files, ...LVMTABS];
const MOUNTS = [HOST.mounts, HOST.mountTable];

const givesBack = (action: HpuxAction): boolean => action.kind === 'mount' || 'files' in action || 'ifLost' in action;

/**
 * A read is kept only if the next job compares it again, if its command refuses by itself, or if vgdisplay vouches for
 * it: a group that it shows is in the tables, and an inactive one has no mounts.
 */
export function outageReads(done: HpuxAction, next: HpuxAction): OutageReads | null {
  const { group } = done;
  const [display, files, directory] = [QUERIES.group(group), QUERIES.groupFiles(group), QUERIES.groupDirectory(group)];
  // It is read first, since it stands in for what comes after it.
  const backup = QUERIES.checksum(`${LVMCONF}/${group}.conf`);
  const reads = (fresh: readonly Argv[], ...kept: readonly Argv[]): OutageReads => ({
    fresh,
    kept: [...HARDWARE, ...kept],
  });
  if (done.kind === 'unmount' && next.kind === 'deactivate')
    return reads([backup, display, ...MOUNTS, HOST.dump], ...TABLES, HOST.lvmpvg, HOST.swap, files, directory);
  if (done.kind === 'deactivate' && needsInactiveGroup(next))
    return reads([display, ...LVMTABS, directory, HOST.backups], backup, HOST.files, HOST.lvmpvg, files, ...MOUNTS);
  if (needsInactiveGroup(done) && next.kind === 'activate')
    return reads([backup, display, ...TABLES, files, directory], HOST.lvmpvg, ...MOUNTS);
  if (done.kind === 'activate' && givesBack(next))
    return reads([display, HOST.lvmpvg, files, HOST.mounts], ...TABLES, HOST.mountTable, directory);
  return givesBack(done) && givesBack(next)
    ? reads([display, HOST.lvmpvg, files, directory, ...MOUNTS], ...TABLES)
    : null;
}
