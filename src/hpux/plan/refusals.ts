import type { Version } from '../../model/desired.js';
import type { Problem } from '../../model/errors.js';
import { isPartition } from '../read/devices.js';
import { needsInactiveGroup, type ChangeAction } from '../steps/actions.js';
import { has } from '../steps/table.js';
import { predatesMarch2008, type PlanInput } from './input.js';

/** Why the group is taken for the one that the host boots from; `null` if it is not. */
function rootEvidence({ abilities, group, members }: PlanInput): string | null {
  if (!group) return null;
  const own = abilities.systemVolumes.find(
    ({ group: name, role }) => name === group.name && (role === 'root' || role === 'boot'),
  );
  if (own) return `${own.volume} is the host's ${own.role} volume`;
  if (abilities.knowsRoot) return null;
  // A paste without lvlnboot or mount output leaves only the customary signs.
  const bootDisk = members.find(({ disk }) => isPartition(disk.path))?.disk.path;
  const signs = [
    bootDisk && `${bootDisk} is the HP-UX partition of a boot disk`,
    group.name === 'vg00' && 'vg00 is the customary name of the root group',
  ];
  const found = signs.filter(Boolean).join(', and ');
  return found === '' ? null : `the snapshot has no lvlnboot -v output, but ${found}`;
}

function lockRefusal(
  { abilities, group, members, rest, facts }: PlanInput,
  action: ChangeAction,
  version: Version,
): Problem | null {
  const name = group?.name ?? '';
  if (!has(action, 'refusedOnLockDisk')) return null;
  if (!abilities.locks) {
    const message = `cmgetconf failed, so it is not known whether ${name} holds the cluster lock.`;
    return rest.cluster
      ? { code: 'cluster-lock', message, remedy: 'Make cmgetconf work on this node, then plan again.' }
      : null;
  }
  const lockDisks = members
    .map(({ disk }) => disk.path)
    .filter((path) => abilities.locks?.disks.some((lock) => facts.host.names.overlap(lock, path)));
  if (lockDisks.length === 0 && !abilities.locks.groups.includes(name)) return null;
  const isOtherDisk = 'disk' in action && lockDisks.length > 0 && !lockDisks.includes(action.disk);
  const resizes = has(action, 'resize') && version === '1.0';
  if (isOtherDisk && (resizes || action.kind === 'remove-disk')) return null;
  const message = `${name} holds the cluster lock${lockDisks.length > 0 ? ` on ${lockDisks.join(', ')}` : ''}, so vgversion and vgmodify refuse it and that disk must stay.`;
  return {
    code: 'cluster-lock',
    message,
    remedy: 'Move the lock to another group or to a quorum server first (cmapplyconf).',
  };
}

function rootRefusal(input: PlanInput, action: ChangeAction, version: Version): Problem | null {
  const evidence = rootEvidence(input);
  if (evidence === null) return null;
  const root = (consequence: string, remedy: string): Problem => ({
    code: 'system-group',
    message: `${input.group?.name} is the root group (${evidence}), and ${consequence}.`,
    remedy,
  });
  if (action.kind === 'migrate') {
    return root(
      'vgversion cannot migrate a group with root, boot, swap or dump',
      'Leave its version as it is: HP gives no way to migrate it in place.',
    );
  }
  if (has(action, 'vgmodify') && version === '1.0')
    return root(
      'vgmodify changes it only in maintenance mode',
      'Boot into LVM maintenance mode and run vgmodify by hand.',
    );
  const leaving = action.kind === 'remove-disk' && input.members.find(({ disk }) => disk.path === action.disk);
  if (leaving && leaving.details.bootable !== false)
    return root(
      `${leaving.disk.path} ${leaving.details.bootable ? 'is' : 'cannot be shown not to be'} one of its boot disks`,
      'Take the disk out of the boot paths (setboot, lvlnboot -R) and remove it by hand.',
    );
  return null;
}

/** A paste has no extent maps, so any move could be one of the dump volume. The root group has refusals of its own. */
function dumpRefusal(input: PlanInput, action: ChangeAction): Problem | null {
  const { pasted, abilities, facts } = input;
  if (!pasted || action.kind !== 'move' || rootEvidence(input) !== null) return null;
  const dump = abilities.systemVolumes.find(({ group, role }) => group === facts.name && role === 'dump');
  if (!dump) return null;
  return {
    code: 'facts-missing',
    message: `${dump.volume} is a dump volume, which must not move, and the snapshot does not show whether it is on ${action.from}.`,
    remedy: 'Plan against the host, or against the output of vgform capture.',
  };
}

function outageRefusal({ rest, members, group }: PlanInput, action: ChangeAction): Problem | null {
  if (!needsInactiveGroup(action)) return null;
  if (rest.cluster && action.kind !== 'migrate') {
    return {
      code: 'host-too-old',
      message: "This host's vgmodify cannot change a cluster-aware group.",
      remedy: 'Install the March 2009 update or a later one.',
    };
  }
  if (rest.cluster && rest.activation !== 'inactive') {
    const message = `${group?.name} is active in ${rest.activation} mode, so a package may be running on it, and vgform never unmounts under a package.`;
    return {
      code: 'cluster-active',
      message,
      remedy: 'Halt the package on all nodes, declare cluster: true, and plan with --activate-to-read.',
    };
  }
  const pending = members.find(
    ({ want, details }) => typeof want?.size === 'number' && want.size < (details.sizeMiB ?? 0),
  );
  if (!pending || action.kind === 'migrate') return null;
  const message = `The LUN of ${pending.disk.path} is larger than its declared size, and an offline vgmodify would use the part that is to be cut off.`;
  return {
    code: 'shrink-pending',
    message,
    remedy: 'Shrink the LUN first. If it is not to shrink after all, leave its size out.',
  };
}

/** Why the host would refuse a change, whatever the layout of the disks. */
export function refusalOf(input: PlanInput, action: ChangeAction, version: Version): Problem | null {
  const needsMarch2009 = action.kind === 'shrink' || (has(action, 'vgmodify') && version !== '1.0');
  if (needsMarch2009 && input.abilities.hasVgversion === false) {
    const what = action.kind === 'shrink' ? 'prepare a LUN to shrink' : 'change a 2.x group';
    return {
      code: 'host-too-old',
      message: `This host's vgmodify cannot ${what}.`,
      remedy: 'Install the March 2009 update or a later one.',
    };
  }
  if (action.kind === 'move' && action.form === 'range' && predatesMarch2008(input)) {
    return {
      code: 'host-too-old',
      message: `Some extents of ${action.from} have to move to chosen places, and this host's pvmove takes no ranges.`,
      remedy: 'Install a later update; or move the volumes by hand with pvmove -n, then plan again.',
    };
  }
  if (input.rest.activation === 'shared' && has(action, 'refusedWhenShared')) {
    const message = `${input.group?.name} is active in shared mode, where pvchange -x and vgremove are refused.`;
    return {
      code: 'shared-group',
      message,
      remedy: `Deactivate it on the other nodes and run vgchange -a e -x /dev/${input.facts.name} first.`,
    };
  }
  return (
    rootRefusal(input, action, version) ??
    dumpRefusal(input, action) ??
    lockRefusal(input, action, version) ??
    outageRefusal(input, action)
  );
}
