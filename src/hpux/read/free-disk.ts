import type { Reading } from '../../engine/manager.js';
import type { Problem } from '../../model/errors.js';
import { readLabel, readSize } from './disks.js';
import { pathsOf, readPaste } from './group.js';
import { readAbilities, readHost } from './host.js';
import { QUERIES, rawPath } from './queries.js';
import { notKnown } from './replies.js';
import { readUsers } from './usage.js';

/** A disk that is to join a group. */
export interface Candidate {
  readonly sizeMiB: number | null;
  /** It has an LVM label, so pvcreate must not run. */
  readonly labelled: boolean;
  /** Why it may not be used; `null` when it is shown to be free, or when a paste cannot tell. */
  readonly problem: Problem | null;
}

const OWNERS: Readonly<Record<string, string>> = {
  vxvm: 'VxVM',
  asm: 'Oracle ASM',
  vxfs: 'a VxFS file system',
  hfs: 'an HFS file system',
  partition: 'a partition table',
};

const problem = (code: string, message: string, remedy: string): Problem => ({
  code,
  message,
  remedy,
  field: 'physicalVolumes',
});
const inUse = (message: string): Problem =>
  problem(
    'disk-in-use',
    message,
    'Choose another disk. If this one is really spare, release and wipe it by hand first.',
  );
const unproven = (disk: string, why: string): Problem =>
  problem(
    'disk-not-shown-free',
    `${disk} cannot be shown to be free: ${why}.`,
    `Check the disk by hand, run pvcreate ${rawPath(disk)}, and declare it with initialized: true.`,
  );

const unread = (question: string, failure: string): Problem => ({
  ...notKnown(question, failure),
  field: 'physicalVolumes',
});

/** Each group's paths, by the lvmtab files or by the listings of a paste. */
async function pathsByGroup(reading: Reading): Promise<[string, readonly string[]][]> {
  const { table } = await readHost(reading);
  if (table) return [...table].map(([group, { paths }]) => [group, paths]);
  return [...(await readPaste(reading))].map(([group, { display }]) => [
    group,
    (display?.disks ?? []).flatMap(pathsOf),
  ]);
}

/** What the host's own tables say against the disk. */
async function claimOn(reading: Reading, disk: string): Promise<Problem | null> {
  const [{ names, mounts }, { swapDevices, dumpDevices, locks }] = await Promise.all([
    readHost(reading),
    readAbilities(reading),
  ]);
  const touches = (path: string): boolean => names.overlap(disk, path);
  for (const [group, paths] of await pathsByGroup(reading)) {
    const member = paths.find(touches);
    if (!member) continue;
    const remedy = `Choose another disk, or remove this one from ${group} first.`;
    return problem('disk-in-other-group', `${disk} is in ${group}${member === disk ? '' : `, as ${member}`}.`, remedy);
  }
  const mount = mounts?.find(({ device }) => touches(device));
  if (mount) return inUse(`${disk} holds the file system mounted on ${mount.directory}.`);
  if (swapDevices.some(touches)) return inUse(`${disk} is a swap device.`);
  if (dumpDevices.some(touches)) return inUse(`${disk} is a dump device.`);
  return locks?.disks.some(touches) ? inUse(`${disk} is the cluster's lock LUN.`) : null;
}

/** With `vouched`, the user says that an LVM label on the disk was made for this purpose. */
export async function readCandidate(reading: Reading, disk: string, vouched: boolean): Promise<Candidate> {
  if (reading.pasted !== undefined) return { sizeMiB: null, labelled: vouched, problem: await claimOn(reading, disk) };
  const { names, namesFailure, problem: hostFailure } = await readHost(reading);
  const files = names.overlapping(disk).flatMap((path) => [path, rawPath(path)]);
  const [sizeMiB, label, claim, { locks, swapFailure, dumpFailure }, owner, fileSystem, ...openers] = await Promise.all(
    [
      readSize(reading, disk),
      readLabel(reading, disk),
      claimOn(reading, disk),
      readAbilities(reading),
      reading.ask(QUERIES.owner(disk)),
      reading.ask(QUERIES.fileSystem(disk)),
      ...files.map((file) => readUsers(reading, QUERIES.openers(file))),
    ],
  );
  const owners = /owner=([\w.,]+)/i.exec(owner.stdout)?.[1]?.toLowerCase().split(/[.,]/);
  const foreign = owners?.find((name) => name !== 'none' && name !== 'lvm');
  const processes = [...new Set(openers.flatMap((users) => users.processes))];
  const usersFailure = openers.find((users) => users.failure)?.failure;

  const judge = (): Problem | null => {
    if (claim) return claim;
    if (sizeMiB === null) {
      const remedy = 'Present the LUN, run ioscan and insf -e on the host, and check the path with ioscan -m dsf.';
      return problem('disk-missing', `${disk} does not exist on the host, or does not answer diskinfo.`, remedy);
    }
    if (foreign) return inUse(`${disk} is owned by ${OWNERS[foreign] ?? foreign}, diskowner says.`);
    if (fileSystem.exit === 0) return inUse(`${disk} holds a file system (${fileSystem.stdout.trim()}).`);
    if (processes.length > 0) return inUse(`${disk} is open in process ${processes.join(', ')}.`);
    // The user vouches for the label, not for what this host does with the disk.
    const unnamed = namesFailure ?? (names.knows(disk) ? null : 'ioscan -m dsf and ioscan -funNC disk do not list it');
    if (hostFailure) return unread(`whether ${disk} is in use`, hostFailure);
    if (unnamed) return unread(`whether ${disk} is in use under another name`, unnamed);
    if (swapFailure) return unread(`whether ${disk} is a swap device`, swapFailure);
    if (dumpFailure) return unread(`whether ${disk} is a dump device`, dumpFailure);
    if (usersFailure) return unread(`whether a process has ${disk} open`, usersFailure);
    if (label && vouched) return null;
    if (label || owners?.includes('lvm')) {
      return problem(
        'disk-has-label',
        `${disk} has an LVM label but is in no group here, so it may be another host's.`,
        'If pvcreate was run on it for this purpose, declare it with initialized: true. Otherwise choose another disk.',
      );
    }
    if (label === null) return unproven(disk, 'pvdisplay -l gave no verdict');
    if (!owners) return unproven(disk, owner.exit === 127 ? 'the host has no diskowner' : 'diskowner named no owner');
    if (fileSystem.exit !== 1) return unproven(disk, `fstyp ended with exit ${fileSystem.exit}`);
    return locks ? null : unproven(disk, "cmgetconf failed, and the disk may be the cluster's lock LUN");
  };
  return { sizeMiB, labelled: label === true, problem: judge() };
}
