import type { Version } from '../../model/desired.js';
import { collect, type Problem } from '../../model/errors.js';
import { deviceNumbers } from '../read/devices.js';
import type { ActiveGroup } from '../read/group.js';
import { VERSION_LIMITS } from '../rules/versions.js';
import type { PlanInput } from './input.js';

/** The numbers of the group and of its volumes, from their device files. */
function numbersOf({ files }: PlanInput): { group: number; highestVolume: number; volume: string } {
  const numbered = (files ?? []).flatMap((file) => {
    const numbers = deviceNumbers(file);
    return numbers && (file.type === 'b' || file.name === 'group') ? [{ ...numbers, name: file.name }] : [];
  });
  const highest = numbered.toSorted((a, b) => b.volume - a.volume)[0];
  return { group: highest?.group ?? 0, highestVolume: highest?.volume ?? 0, volume: highest?.name ?? '' };
}

/** What keeps any change from an existing group. */
export function stateBlockers(input: PlanInput, group: ActiveGroup): Problem[] {
  const { display, name } = group;
  const { desired, foundInactive } = input.request;
  const shared = display.activation === 'shared';
  const marked = shared || display.activation === 'exclusive';
  return collect((add) => {
    add(
      display.faults.length > 0,
      'group-degraded',
      `${name} is degraded: ${display.faults.join('; ')}.`,
      `Bring back the missing disks, activate the group again in its mode, run vgsync /dev/${name}, then plan again.`,
    );
    add(display.quiesced, 'group-quiesced', `${name} is quiesced.`, `Resume it with vgchange -R /dev/${name}.`);
    add(
      display.activation === 'read-only' && !foundInactive,
      'group-read-only',
      `${name} is active read-only.`,
      `Make the change on the host that has it read-write. If none has: vgchange -a n /dev/${name}, then activate it read-write.`,
    );
    const onlyOneNode = `Deactivate it on the other nodes, run vgchange -a e -x /dev/${name}, apply, then run vgchange -a s -x /dev/${name}.`;
    add(
      shared && ['1.0', '2.0'].includes(group.version),
      'shared-group',
      `${name} is active in shared mode, where version ${group.version} cannot be changed.`,
      onlyOneNode,
    );
    add(
      shared && display.sharedClient,
      'shared-group',
      `${name} is active in shared mode, and this node is a client.`,
      'Apply on the server node, which vgdisplay names.',
    );
    add(
      shared && group.version === '2.1' && input.abilities.hasLvmpud === false,
      'host-too-old',
      'Changing a shared group needs lvmpud, from the September 2009 update.',
      onlyOneNode,
    );
    const seen =
      display.activation !== 'read-only' && desired.cluster !== undefined && input.rest.cluster !== desired.cluster;
    add(
      seen,
      'cluster-mismatch',
      `${name} is declared with cluster: ${desired.cluster}, and is active in ${display.activation} mode.`,
      `vgform does not ${marked ? 'remove' : 'set'} the mark: use vgchange -c, or correct the declaration.`,
      'cluster',
    );
    add(
      !display.listed && display.faults.length === 0 && !input.pasted,
      'facts-missing',
      `The disks of ${name} are not all listed.`,
      'Run vgdisplay -v on the host.',
    );
  });
}

/** Differences that no command can mend. */
export function fixedBlockers(input: PlanInput, group: ActiveGroup): Problem[] {
  const { desired } = input.request;
  const { display, name } = group;
  const { highestVolume, volume } = numbersOf(input);
  const anew = 'create a new group and copy the data to it.';
  return collect((add) => {
    add(
      desired.version === '1.0' && group.version !== '1.0',
      'back-to-1.0',
      `${name} is version ${group.version}, and vgversion cannot go back to 1.0.`,
      `Straight after a migration by vgform, run vgform rollback --restore-version. Otherwise ${anew}`,
      'version',
    );
    add(
      (desired.extentSizeMiB ?? display.extentMiB) !== display.extentMiB,
      'extent-size-fixed',
      `${name} has extents of ${display.extentMiB}m, and nothing can change that.`,
      `Declare extentSize: ${display.extentMiB}m; or ${anew}`,
      'extentSize',
    );
    const unshare =
      group.version === '2.2' && (desired.unshareUnitKiB ?? display.unshareUnitKiB) !== display.unshareUnitKiB;
    add(
      unshare,
      'unshare-unit-fixed',
      `${name} has an unshare unit of ${display.unshareUnitKiB}k, which vgmodify cannot change.`,
      `Declare unshareUnit: ${display.unshareUnitKiB}k; or migrate to 2.1 and then to 2.2 with the new one.`,
      'unshareUnit',
    );
    const needed = Math.max(highestVolume, display.volumeCount);
    const what =
      highestVolume >= display.volumeCount
        ? `${volume} has the number ${highestVolume}`
        : `the group has ${display.volumeCount} volumes`;
    add(
      group.version === '1.0' && (desired.maxLogicalVolumes ?? Infinity) < needed,
      'limit-below-use',
      `maxLogicalVolumes ${desired.maxLogicalVolumes} is below what is in use: ${what}.`,
      `Declare maxLogicalVolumes: ${needed} or more.`,
      'maxLogicalVolumes',
    );
    add(
      desired.state === 'absent' && display.volumeCount > 0,
      'group-not-empty',
      `${name} is declared absent, but still has logical volumes (${display.volumeCount}).`,
      'Remove them with lvremove first: vgform never removes a logical volume.',
      'state',
    );
  });
}

/** What vgversion refuses. `highestKey` is the highest disk key, where it matters. `added` disks have yet to get their size. */
export function migrationBlockers(
  input: PlanInput,
  group: ActiveGroup,
  version: Version,
  highestKey: number,
  added: readonly string[],
): Problem[] {
  const { display, name } = group;
  const limits = VERSION_LIMITS[version];
  const numbers = numbersOf(input);
  const staying = input.members.filter(({ want }) => want !== null || !input.request.desired.physicalVolumes);
  const later = 'choose version 2.1, which allows more.';
  return collect((add) => {
    add(
      input.abilities.hasVgversion === false,
      'host-too-old',
      'This host has no vgversion.',
      'Install the March 2009 update or a later one.',
    );
    for (const { disk, details, want } of staying) {
      add(
        details.relocatedBlocks,
        'bad-blocks',
        `${disk.path} has ${details.relocatedBlocks} relocated bad blocks, which 2.x does not support.`,
        'Replace the disk: take it off the list and declare a new one.',
      );
      add(
        details.bootable && (want?.bootable !== false || group.version !== '1.0'),
        'bootable-disk',
        `${disk.path} is bootable, and vgversion refuses a group with a boot disk.`,
        group.version === '1.0'
          ? 'If nothing boots from it, declare it with bootable: false.'
          : 'Replace the disk: take it off the list and declare a new one.',
      );
      const size = added.includes(want?.path ?? '') ? undefined : want?.size;
      add(
        typeof size === 'number' && size < (details.sizeMiB ?? 0),
        'shrink-pending',
        `The LUN of ${disk.path} is larger than its declared size, and a migration would use the part that is to be cut off.`,
        'Apply the size with version left as it is, shrink the LUN, then migrate. If it is not to shrink after all, leave its size out.',
      );
    }
    const snapshots = display.volumes.filter((volume) => volume.snapshot).map((volume) => volume.name);
    add(
      snapshots.length > 0,
      'has-snapshots',
      `${name} has snapshots (${snapshots.join(', ')}), which only 2.2 supports.`,
      'Remove them with lvremove first.',
    );
    add(
      display.volumeCount > limits.volumes,
      'beyond-version-limit',
      `${name} has ${display.volumeCount} volumes, and version ${version} allows ${limits.volumes}.`,
      `Remove some, or ${later}`,
    );
    add(
      numbers.highestVolume > limits.volumes,
      'beyond-version-limit',
      `${numbers.volume} has the number ${numbers.highestVolume}, and version ${version} allows up to ${limits.volumes}.`,
      `Recreate that volume with a lower number; or ${later}`,
    );
    add(
      numbers.group >= limits.groups,
      'beyond-version-limit',
      `${name} has the group number ${numbers.group}, and version ${version} allows up to ${limits.groups - 1}.`,
      `Export the group and import it with a lower minor number; or ${later}`,
    );
    add(
      highestKey >= limits.disks,
      'beyond-version-limit',
      `A disk of ${name} has the key ${highestKey}, and version ${version} allows up to ${limits.disks - 1}.`,
      `Replace that disk first, with version left as it is (lvdisplay -k -v shows the keys); or ${later}`,
    );
  }, 'version');
}
