import type { Argv } from '../../engine/manager.js';
import { extentCount } from '../../model/observed.js';
import type { Command } from '../../model/plan.js';
import { formatSize } from '../../model/size.js';
import { groupPath, LVMCONF, LVMPVG, migrationDirectory, rawPath } from '../read/queries.js';
import { usesVgmodify, type ActionOf, type HpuxAction, type Membership, type Move, type NewGroup } from './actions.js';

const ACTIVATION_FLAGS = { standalone: 'y', exclusive: 'e', shared: 's', 'read-only': 'r' } as const;
const LIMIT_FLAGS = [
  ['-e', 'maxExtentsPerVolume'],
  ['-l', 'maxLogicalVolumes'],
  ['-p', 'maxPhysicalVolumes'],
] as const;

const when = (condition: unknown, ...words: readonly (string | number)[]): string[] =>
  condition ? words.map(String) : [];
const yesOrNo = (on: boolean): string => (on ? 'y' : 'n');

export const vgmodifyScript = (group: string): string => `${LVMCONF}/${group}_restore`;
export const vgversionScript = (group: string): string => `vgversion_${group}_restore`;
export const versionFile = (group: string, version: string): string => `${group}_${version}.conf`;

function membershipFlags({ diskGroup, allocatable, spare }: Membership): string[] {
  return [...when(diskGroup, '-g', diskGroup ?? ''), ...when(!allocatable, '-x', 'n'), ...when(spare, '-z', 'y')];
}

function creationFlags(settings: NewGroup): string[] {
  const extent = ['-s', String(settings.extentMiB)];
  if ('limits' in settings)
    return [...LIMIT_FLAGS.flatMap(([flag, field]) => [flag, String(settings.limits[field])]), ...extent];
  const { version, maxSizeMiB, unshareKiB } = settings;
  return ['-V', version, ...extent, '-S', formatSize(maxSizeMiB), ...when(unshareKiB, '-U', unshareKiB ?? 0)];
}

function moveArguments({ from, to, pieces, form, toStart }: Move): string[] {
  if (form !== 'range') return [form === 'disk' ? from : `${from}:0`, to];
  const start = pieces[0]?.start ?? 0;
  return [`${from}:${start}-${start + extentCount(pieces) - 1}`, `${to}:${toStart}`];
}

function limitFlags({ from, to, renumber, offline }: ActionOf<'set-limits'>): string[] {
  const changed = LIMIT_FLAGS.flatMap(([flag, field]) => when(from[field] !== to[field], flag, to[field]));
  return [...when(!offline, '-a'), ...changed, ...when(renumber, '-n')];
}

function argvOf(action: HpuxAction): Argv {
  const group = groupPath(action.group);
  switch (action.kind) {
    case 'unmount':
      return ['umount', action.mount.directory];
    case 'mount': {
      const { type, options, device, directory } = action.mount;
      return ['mount', ...when(type, '-F', type ?? ''), ...when(options, '-o', options), device, directory];
    }
    case 'deactivate':
      return ['vgchange', '-a', 'n', group];
    case 'activate':
      return ['vgchange', '-a', ACTIVATION_FLAGS[action.mode], group];
    case 'set-cluster':
      return ['vgchange', '-c', yesOrNo(action.on), group];
    case 'set-owner':
      return ['chown', ...when(action.value.startsWith('-'), '--'), action.value, ...action.files];
    case 'set-mode':
      return ['chmod', action.value, ...action.files];
    case 'init-disk':
      return ['pvcreate', ...when(action.bootable, '-B'), rawPath(action.disk)];
    case 'wipe-label':
      return ['pvremove', rawPath(action.disk)];
    case 'make-node': {
      const minor = `0x${action.number.toString(16).padStart(2, '0')}0000`;
      return action.directory ? ['mkdir', group] : ['mknod', `${group}/group`, 'c', '64', minor];
    }
    case 'remove-node':
      return action.directory ? ['rmdir', group] : ['rm', `${group}/group`];
    case 'create':
      return ['vgcreate', ...creationFlags(action.settings), ...membershipFlags(action.membership), group, action.disk];
    case 'remove-group':
      return ['vgremove', group];
    case 'add-disk':
      return ['vgextend', ...membershipFlags(action.membership), group, action.disk];
    case 'remove-disk':
      return ['vgreduce', group, action.disk];
    case 'add-path':
      return ['vgextend', group, action.path];
    case 'remove-path':
      return ['vgreduce', group, action.path];
    case 'set-allocatable':
      return ['pvchange', '-x', yesOrNo(action.on), action.disk];
    case 'set-spare':
      return ['pvchange', '-z', yesOrNo(action.on), action.disk];
    case 'set-bootable':
      return ['vgmodify', '-B', yesOrNo(action.on), ...when(!action.offline, '-a'), group, rawPath(action.disk)];
    case 'set-disk-groups':
      return ['tee', LVMPVG];
    case 'set-limits':
      return ['vgmodify', ...limitFlags(action), group];
    case 'set-max-size':
      return ['vgmodify', '-a', '-S', formatSize(action.to), group];
    case 'grow':
      return ['vgmodify', '-a', '-E', group, rawPath(action.disk)];
    case 'shrink':
      return ['vgmodify', '-a', '-C', formatSize(action.sizeMiB), group, rawPath(action.disk)];
    case 'move':
      return ['pvmove', ...moveArguments(action)];
    case 'migrate':
      return ['vgversion', ...when(action.unshareKiB, '-U', action.unshareKiB ?? 0), '-V', action.to, group];
    case 'restore-version':
      return [
        `${migrationDirectory(action.group)}/${vgversionScript(action.group)}`,
        versionFile(action.group, action.to),
      ];
    case 'restore-config':
      // Hosts that cannot change an active group have no -R either.
      return action.offline
        ? [vgmodifyScript(action.group), action.file]
        : ['vgmodify', '-R', action.file, group, ...action.disks.map(rawPath)];
  }
}

export function commandOf(action: HpuxAction): Command {
  const argv = argvOf(action);
  if (action.kind === 'set-disk-groups') return { argv, input: action.text };
  // HP's examples run the script once by its full path and once from its directory, so do both.
  return action.kind === 'restore-version' ? { argv, cwd: migrationDirectory(action.group) } : { argv };
}

/** The same command in the host's review mode. */
export function reviewOf(action: HpuxAction): Argv | null {
  // Only a host that moves ranges can preview; a repair finishes what was reviewed before.
  const flag =
    action.kind === 'move'
      ? action.form === 'range' && '-p'
      : (action.kind === 'migrate' || usesVgmodify(action)) && '-r';
  if (!flag || action.repairs !== undefined) return null;
  const [name = '', ...rest] = argvOf(action);
  return [name, flag, ...rest];
}
