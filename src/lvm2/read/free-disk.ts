import { findDisk } from '../../engine/diff.js';
import type { Reading } from '../../engine/manager.js';
import type { DesiredDisk } from '../../model/desired.js';
import type { Problem } from '../../model/errors.js';
import { commandLine } from '../../model/shell.js';
import { formatSize } from '../../model/size.js';
import type { Device } from './devices.js';
import { readFailure, type HostFacts } from './host.js';
import { signaturesOf } from './queries.js';
import type { Disk } from './report.js';

const LABEL = 'LVM2_member';

/** What pvcreate makes of a disk, unless lvm.conf or the array asks for a wider alignment. Its UUID is empty. */
function unlabelled({ path, names, sizeMiB }: Device): Disk {
  const flags = { missing: false, claimed: false, allocatable: true, holdsMetadata: true };
  const room = { lunMiB: sizeMiB, labelMiB: sizeMiB, headMiB: 1, tailMiB: 0, extents: 0 };
  return { uuid: '', path, names, ...flags, ...room, segments: [] };
}

function useOf(host: HostFacts, device: Device): string | null {
  const owner = host.groups.find(({ disks }) => findDisk(disks, device.path));
  const mount = host.mounts.find((each) => device.names.includes(each.device));
  if (owner) return `is in the group ${owner.name}`;
  if (mount) return `is mounted on ${mount.directory}`;
  if (host.swaps.some((name) => device.names.includes(name))) return 'is in use as swap';
  if (device.holders.length > 0) return `carries ${device.holders.join(', ')}`;
  return device.readOnly ? 'is read-only' : null;
}

/** A disk that is to join a group, if it is shown to be free. */
export async function readFreeDisk(reading: Reading, host: HostFacts, want: DesiredDisk): Promise<Disk | Problem> {
  const refuse = (code: string, what: string, remedy: string): Problem => ({
    code,
    message: `${want.path} ${what}.`,
    remedy,
    field: 'physicalVolumes',
  });
  const device = host.devices.get(want.path);
  if (!device?.sizeMiB)
    return refuse('disk-not-found', 'is no disk of this host', 'Check the name with lsblk; rescan for a new LUN.');
  const use = useOf(host, device);
  if (use) return refuse('disk-in-use', use, 'Choose another disk, or free this one first.');

  const probe = signaturesOf(device.node);
  const reply = await reading.ask(probe);
  if (reply.exit !== 0) return readFailure(probe, reply);
  const lines = reply.stdout.split('\n').filter((line) => line !== '' && !line.startsWith('#'));
  const types = [...new Set(lines.map((line) => line.slice(line.lastIndexOf(',') + 1)))];
  const others = types.filter((type) => type !== LABEL);
  if (others.length > 0) {
    const remedy = 'Choose another disk. If its content is surely not needed, erase it yourself with wipefs.';
    return refuse('disk-in-use', `has a signature or partition table: ${others.join(', ')}`, remedy);
  }
  const orphan = findDisk(host.orphans, device.path);
  if (!orphan && types.length === 0) return unlabelled(device);
  if (!orphan || orphan.claimed) {
    const remedy = "Check LVM's filter and devices file, and whether the disk is a copy or another host's.";
    return refuse('disk-in-use', 'has an LVM label that LVM does not list as free', remedy);
  }
  if (!want.initialized) {
    const remedy = 'If pvcreate was run on it for this purpose, declare initialized: true.';
    return refuse('disk-labelled', "has an LVM label, and may be meant for another host's group", remedy);
  }
  // vgextend believes the label, and would offer extents beyond the end of the LUN.
  if (orphan.labelMiB > orphan.lunMiB) {
    const what = `has a label for ${formatSize(orphan.labelMiB)}, and its LUN has only ${formatSize(orphan.lunMiB)}`;
    return refuse(
      'lun-too-small',
      what,
      `If the LUN was meant to shrink, run ${commandLine(['pvresize', want.path])}.`,
    );
  }
  return { ...orphan, allocatable: true };
}
