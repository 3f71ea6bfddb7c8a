import type { Version } from '../../model/desired.js';
import type { Problem } from '../../model/errors.js';
import { formatSize } from '../../model/size.js';
import { deviceNumbers } from '../read/devices.js';
import type { ActiveGroup } from '../read/group.js';
import { DEFAULT_UNSHARE_KIB, largestMaxSizeMiB, smallestExtentMiB, VERSION_LIMITS } from '../rules/versions.js';
import { LIMIT_FIELDS } from '../rules/vgra.js';
import type { Situation } from './situation.js';

/** Collects problems from checks that do not depend on each other, so that all are reported together. */
function collect(
  check: (add: (when: unknown, code: string, message: string, remedy: string, field?: string) => void) => void,
): Problem[] {
  const problems: Problem[] = [];
  check((when, code, message, remedy, field) => {
    if (when) problems.push({ code, message, remedy, ...(field && { field }) });
  });
  return problems;
}

/** The numbers of the group and of its volumes, from their device files. */
function numbersOf({ files }: Situation): { group: number; highestVolume: number; volume: string } {
  const numbered = (files ?? []).flatMap((file) => {
    const numbers = deviceNumbers(file);
    return numbers && (file.type === 'b' || file.name === 'group') ? [{ ...numbers, name: file.name }] : [];
  });
  const highest = numbered.toSorted((a, b) => b.volume - a.volume)[0];
  return { group: highest?.group ?? 0, highestVolume: highest?.volume ?? 0, volume: highest?.name ?? '' };
}

/** What is wrong with the declaration for this version and extent size, whatever the layout. */
export function settingBlockers(situation: Situation, version: Version, extentMiB: number): Problem[] {
  const { request, abilities, group, members, facts } = situation;
  const { desired } = request;
  const { maxSizeMiB, unshareUnitKiB, physicalVolumes } = desired;
  const isNewVersion = version !== group?.version;
  return collect((add) => {
    const since = VERSION_LIMITS[version].since;
    add(
      isNewVersion && abilities.versions?.includes(version) === false,
      'host-too-old',
      `This host does not know version ${version}.`,
      `Install the ${since} update or a later one.`,
      'version',
    );
    add(
      version === '1.0' && maxSizeMiB !== undefined,
      'setting-not-for-version',
      "maxSize is for 2.x; a 1.0 group's size follows from its limits.",
      'Declare version: 2.1 to migrate the group, or declare its limits instead.',
      'maxSize',
    );
    add(
      version !== '2.2' && unshareUnitKiB !== undefined,
      'setting-not-for-version',
      `unshareUnit is for version 2.2, not ${version}.`,
      'Declare version: 2.2, or leave it out.',
      'unshareUnit',
    );
    for (const field of LIMIT_FIELDS) {
      add(
        version !== '1.0' && desired[field] !== undefined,
        'setting-not-for-version',
        `${field} is for 1.0; version ${version} fixes it.`,
        'Leave it out, and declare maxSize.',
        field,
      );
    }
    const largest = largestMaxSizeMiB(extentMiB);
    const larger = group ? '' : `, or extentSize: ${smallestExtentMiB(maxSizeMiB ?? 0) ?? 256}m`;
    add(
      version !== '1.0' && (maxSizeMiB ?? 0) > largest,
      'size-beyond-extent-size',
      `maxSize ${formatSize(maxSizeMiB ?? 0)} is more than extents of ${extentMiB}m allow.`,
      `Declare maxSize: ${formatSize(largest)} or less${larger}.`,
      'maxSize',
    );
    add(
      version !== '1.0' && (maxSizeMiB ?? Infinity) < extentMiB,
      'limit-below-use',
      `maxSize is less than one extent of ${extentMiB}m.`,
      'Declare a larger maxSize; a bare number is MiB.',
      'maxSize',
    );
    const unshare = unshareUnitKiB ?? DEFAULT_UNSHARE_KIB;
    add(
      version === '2.2' && isNewVersion && unshare > extentMiB * 1024,
      'size-beyond-extent-size',
      `unshareUnit ${unshare}k is larger than an extent.`,
      `Declare ${extentMiB}m or less.`,
      'unshareUnit',
    );

    const count = physicalVolumes?.length ?? group?.display.diskCount ?? 0;
    const limit =
      version === '1.0'
        ? (desired.maxPhysicalVolumes ?? group?.display.limits.maxPhysicalVolumes ?? 255)
        : VERSION_LIMITS[version].disks;
    if (version === '1.0' && desired.maxPhysicalVolumes !== undefined) {
      add(
        count > limit,
        'limit-below-use',
        `maxPhysicalVolumes ${limit} is below the group's ${count} disks.`,
        `Declare ${count} or more.`,
        'maxPhysicalVolumes',
      );
    } else if (version === '1.0') {
      add(
        count > limit,
        'disk-limit-reached',
        `${count} disks are declared, and the group's limit is ${limit}.`,
        `Declare maxPhysicalVolumes: ${count} or more.`,
        'physicalVolumes',
      );
    } else
      add(
        count > limit,
        'beyond-version-limit',
        `The group would have ${count} disks, and version ${version} allows ${limit}.`,
        'Use fewer disks, or a later version.',
        'version',
      );

    const sizes = [
      ...members.map(({ want, details }) => ({ want, lun: details.sizeMiB })),
      ...situation.candidates.map(({ want, sizeMiB }) => ({ want, lun: sizeMiB })),
    ];
    for (const { want, lun } of sizes) {
      const size = typeof want?.size === 'number' ? want.size : 0;
      add(
        lun !== null && size > lun,
        'disk-too-small',
        `${want?.path} is declared with a size of ${formatSize(size)}, and its LUN has ${formatSize(lun ?? 0)}.`,
        'Grow the LUN on the array first, or declare size: fill.',
        'physicalVolumes',
      );
    }
    for (const want of situation.pasted ? [] : (physicalVolumes ?? [])) {
      const known = members.find((member) => member.want === want)?.disk;
      const names = [...facts.host.names.namesOf(want.path), ...(known ? [known.path, ...known.alternatePaths] : [])];
      for (const path of want.alternatePaths ?? []) {
        add(
          !names.includes(path),
          'not-an-alternate-path',
          `${path} is not a path to ${want.path}, as far as ioscan shows.`,
          'Check the paths with ioscan -m dsf.',
          'physicalVolumes',
        );
      }
    }
    const family = version === '1.0' ? '1.0' : '2.x';
    const others = [...(facts.host.table ?? [])].filter(
      ([name, entry]) => name !== desired.name && entry.family === family,
    ).length;
    const most = VERSION_LIMITS[version === '1.0' ? '1.0' : '2.1'].groups;
    add(
      isNewVersion && others >= most,
      'beyond-version-limit',
      `The host has ${others} groups of version ${family}, which is its limit.`,
      'Export or remove another group first.',
      'version',
    );
  });
}

/** What keeps any change from an existing group. */
export function stateBlockers(situation: Situation, group: ActiveGroup): Problem[] {
  const { display, name } = group;
  const { desired, foundInactive } = situation.request;
  const shared = display.activation === 'shared';
  const marked = shared || display.activation === 'exclusive';
  return collect((add) => {
    add(
      display.faults.length > 0,
      'group-degraded',
      `${name} is degraded: ${display.faults.join('; ')}.`,
      'Bring back the missing disks and resynchronise (vgchange -a y, vgsync), then plan again.',
    );
    add(display.quiesced, 'group-quiesced', `${name} is quiesced.`, `Resume it with vgchange -R /dev/${name}.`);
    add(
      display.activation === 'read-only' && !foundInactive,
      'group-read-only',
      `${name} is active read-only.`,
      'Make the change on the host that has it read-write, or deactivate it here.',
    );
    const onlyOneNode = `Deactivate it on the other nodes, run vgchange -a e -x /dev/${name}, apply, then vgchange -a s -x.`;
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
      shared && situation.abilities.hasLvmpud === false && !situation.abilities.versions?.includes('2.2'),
      'host-too-old',
      'Changing a shared group needs lvmpud, from the September 2009 update.',
      onlyOneNode,
    );
    const seen =
      display.activation !== 'read-only' && desired.cluster !== undefined && situation.rest.cluster !== desired.cluster;
    add(
      seen,
      'cluster-mismatch',
      `${name} is declared with cluster: ${desired.cluster}, and is active in ${display.activation} mode.`,
      `vgform does not ${marked ? 'remove' : 'set'} the mark: use vgchange -c, or correct the declaration.`,
      'cluster',
    );
    add(
      !display.listed && display.faults.length === 0 && !situation.pasted,
      'facts-missing',
      `The disks of ${name} are not all listed.`,
      'Run vgdisplay -v on the host.',
    );
  });
}

/** Differences that no command can mend. */
export function fixedBlockers(situation: Situation, group: ActiveGroup): Problem[] {
  const { desired } = situation.request;
  const { display, name } = group;
  const { highestVolume, volume } = numbersOf(situation);
  const anew = 'Create a new group and copy the data to it.';
  return collect((add) => {
    add(
      desired.version === '1.0' && group.version !== '1.0',
      'back-to-1.0',
      `${name} is version ${group.version}, and vgversion cannot go back to 1.0.`,
      `${anew} Straight after a migration by vgform: vgform rollback --restore-version.`,
      'version',
    );
    add(
      (desired.extentSizeMiB ?? display.extentMiB) !== display.extentMiB,
      'extent-size-fixed',
      `${name} has extents of ${display.extentMiB}m, and nothing can change that.`,
      `Declare extentSize: ${display.extentMiB}m. Or: ${anew}`,
      'extentSize',
    );
    const unshare =
      group.version === '2.2' && (desired.unshareUnitKiB ?? display.unshareUnitKiB) !== display.unshareUnitKiB;
    add(
      unshare,
      'unshare-unit-fixed',
      `${name} has an unshare unit of ${display.unshareUnitKiB}k, which vgmodify cannot change.`,
      'Declare that value; or migrate to 2.1 and then to 2.2 with the new one.',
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
      `Declare ${needed} or more.`,
      'maxLogicalVolumes',
    );
    add(
      desired.state === 'absent' && display.volumeCount > 0,
      'group-not-empty',
      `${name} is declared absent, but has ${display.volumeCount} logical volumes.`,
      'Remove them by hand first: vgform never removes a logical volume.',
      'state',
    );
  });
}

/** What vgversion refuses. `highestKey` is the highest disk key, where it matters. */
export function migrationBlockers(
  situation: Situation,
  group: ActiveGroup,
  version: Version,
  highestKey: number,
): Problem[] {
  const { display, name } = group;
  const limits = VERSION_LIMITS[version];
  const numbers = numbersOf(situation);
  const staying = situation.members.filter(({ want }) => want !== null || !situation.request.desired.physicalVolumes);
  const later = 'Choose version 2.1, which allows more.';
  return collect((add) => {
    add(
      situation.abilities.hasVgversion === false,
      'host-too-old',
      'This host has no vgversion.',
      'Install the March 2009 update or a later one.',
      'version',
    );
    for (const { disk, details, want } of staying) {
      add(
        details.relocatedBlocks,
        'bad-blocks',
        `${disk.path} has ${details.relocatedBlocks} relocated bad blocks, which 2.x does not support.`,
        'Replace the disk: take it off the list and declare a new one.',
        'version',
      );
      const size = want?.size;
      add(
        typeof size === 'number' && size < (details.sizeMiB ?? 0),
        'shrink-pending',
        `The LUN of ${disk.path} is larger than its declared size, and a migration would use the part that is to be cut off.`,
        'Apply the size alone, shrink the LUN, then migrate.',
        'version',
      );
    }
    const snapshots = display.volumes.filter((volume) => volume.snapshot).map((volume) => volume.name);
    add(
      snapshots.length > 0,
      'has-snapshots',
      `${name} has snapshots (${snapshots.join(', ')}), which only 2.2 supports.`,
      'Remove them with lvremove first.',
      'version',
    );
    add(
      display.volumeCount > limits.volumes,
      'beyond-version-limit',
      `${name} has ${display.volumeCount} volumes, and version ${version} allows ${limits.volumes}.`,
      later,
      'version',
    );
    add(
      numbers.highestVolume > limits.volumes,
      'beyond-version-limit',
      `${numbers.volume} has the number ${numbers.highestVolume}, and version ${version} allows up to ${limits.volumes}.`,
      `Recreate that volume with a lower number. Or: ${later}`,
      'version',
    );
    add(
      numbers.group >= limits.groups,
      'beyond-version-limit',
      `${name} has the group number ${numbers.group}, and version ${version} allows up to ${limits.groups - 1}.`,
      `Export the group and import it with a lower minor number. Or: ${later}`,
      'version',
    );
    add(
      highestKey >= limits.disks,
      'beyond-version-limit',
      `A disk of ${name} has the key ${highestKey}, and version ${version} allows up to ${limits.disks - 1}.`,
      `Replace that disk (lvdisplay -k -v shows the keys). Or: ${later}`,
      'version',
    );
  });
}
