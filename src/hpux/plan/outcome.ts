import type { Warning } from '../../model/errors.js';
import { sum } from '../../model/lists.js';
import type { VolumeGroup } from '../../model/observed.js';
import { formatSize } from '../../model/size.js';
import type { Policy } from '../read/displays.js';
import { groupPath } from '../read/queries.js';
import { DEFAULT_UNSHARE_KIB, largestDiskMiB, VERSION_LIMITS } from '../rules/versions.js';
import { sizeOfLimits, type Limits } from '../rules/vgra.js';
import { needsInactiveGroup, type AnyAction } from '../steps/actions.js';
import type { HpuxStep } from '../steps/describe.js';
import { has } from '../steps/table.js';
import type { PlanInput } from './input.js';
import type { PlanSoFar } from './plan-so-far.js';

/** A 2.x version fixes the three limits. What the host shows counts for more than HP's tables. */
function limitsAfter({ version, limits, extentMiB }: PlanSoFar, shown: VolumeGroup | null): Limits {
  if (version === '1.0') return limits;
  return {
    maxLogicalVolumes: shown?.maxLogicalVolumes ?? VERSION_LIMITS[version].volumes,
    maxPhysicalVolumes: shown?.maxPhysicalVolumes ?? VERSION_LIMITS[version].disks,
    maxExtentsPerVolume: shown?.maxExtentsPerVolume ?? largestDiskMiB(version) / extentMiB,
  };
}

/** The group as the plan leaves it. */
export function groupAfter(
  { request, facts, rest }: PlanInput,
  plan: PlanSoFar,
  before: VolumeGroup | null,
): VolumeGroup {
  const first = plan.version === '1.0';
  const counted = plan.disks.filter((disk) => !disk.spare);
  const sameVersion = before?.version === plan.version ? before : null;
  return {
    name: request.desired.name,
    version: plan.version,
    health: 'ok',
    activation: rest.activation,
    problems: [],
    extentSizeMiB: plan.extentMiB,
    ...limitsAfter(plan, sameVersion),
    maxSizeMiB: first ? sizeOfLimits(plan.limits, plan.extentMiB) : plan.migrated ? null : plan.maxSizeMiB,
    unshareUnitKiB:
      plan.version === '2.2'
        ? (sameVersion?.unshareUnitKiB ?? request.desired.unshareUnitKiB ?? DEFAULT_UNSHARE_KIB)
        : null,
    totalExtents: sum(counted, (disk) => disk.extents),
    freeExtents: sum(counted, (disk) => disk.extents - disk.used),
    physicalVolumeCount: plan.disks.length,
    logicalVolumeCount: before?.logicalVolumeCount ?? 0,
    listed: before?.listed ?? true,
    physicalVolumes: plan.disks.map(
      ({ path, alternatePaths, extents, used, sizeMiB, group, allocatable, bootable, spare }) => ({
        path,
        alternatePaths,
        names: facts.host.names.namesOf(path),
        available: true,
        totalExtents: extents,
        freeExtents: extents - used,
        sizeMiB,
        usedMiB: extents * plan.extentMiB,
        unusedMiB: null,
        group,
        allocatable,
        bootable,
        spare,
      }),
    ),
    logicalVolumes: before?.logicalVolumes ?? [],
  };
}

function migrationWarnings(
  { group, files, rest }: PlanInput,
  policies: ReadonlyMap<string, Policy | null> | undefined,
): Warning[] {
  if (!group) return [];
  const directory = groupPath(group.name);
  const relocating = [...(policies ?? [])].filter(([, policy]) => policy?.relocatesBadBlocks).map(([name]) => name);
  const strays = (files ?? []).filter((file) => file.major === null).map((file) => file.name);
  const fromFirst = group.version === '1.0';
  const numbers = fromFirst ? 'with new device numbers (major 128 for 64)' : 'with the same numbers';
  const warnings: (Warning | false)[] = [
    fromFirst &&
      (relocating.length > 0 || !policies) && {
        code: 'bad-block-policy',
        message: `The migration sets bad block relocation to NONE on ${relocating.length > 0 ? relocating.join(', ') : 'every volume'}.`,
      },
    {
      code: 'device-files-recreated',
      message: `The files in ${directory} are made anew, ${numbers}. Links to them and copies made with mknod may need remaking.`,
    },
    strays.length > 0 && {
      code: 'extra-files-lost',
      message: `${strays.join(', ')} in ${directory} are no device files, and may be lost.`,
    },
    rest.cluster && {
      code: 'shareable-mark',
      message: `If the group is also shareable, run vgchange -c y -S y ${directory} afterwards: that mark cannot be read.`,
    },
  ];
  return warnings.filter((warning) => warning !== false);
}

/** A move, an outage or a new disk: what a dump device would forbid. */
function dependsOnDump(action: AnyAction): boolean {
  return has(action, 'refusedOnDumpDevice') || needsInactiveGroup(action);
}

export const SCRIPTS_UNSEEN: Warning = {
  code: 'services-unchecked',
  message:
    "This snapshot does not show /sbin/init.d, so the services' scripts may be missing or unsafe. Capture the host again.",
};

/** The steps, with those marked whose facts a snapshot lacks. */
export function markUnchecked(
  { pasted, abilities }: PlanInput,
  steps: readonly HpuxStep[],
  seesScripts: boolean,
): HpuxStep[] {
  return steps.map((step) =>
    pasted ||
    (!seesScripts && 'service' in step.action) ||
    (abilities.dumpUnseen === 'uncaptured' && dependsOnDump(step.action))
      ? { ...step, check: 'unchecked' }
      : step,
  );
}

/** What the plan changes on the side, and what it leaves to others. */
export function sideEffects(
  input: PlanInput,
  plan: PlanSoFar,
  policies: ReadonlyMap<string, Policy | null> | undefined,
): Warning[] {
  const { request, rest, pasted, abilities } = input;
  const { name, maxSizeMiB } = request.desired;
  const does = (...kinds: readonly string[]): boolean =>
    plan.intentions.some(({ action }) => kinds.includes(action.kind));
  const warnings = does('migrate') ? migrationWarnings(input, policies) : [];
  const add = (when: boolean, code: string, message: string): void => {
    if (when) warnings.push({ code, message });
  };

  add(
    (maxSizeMiB ?? 0) % plan.extentMiB !== 0,
    'size-rounded',
    `maxSize is rounded down to whole extents: ${formatSize(plan.maxSizeMiB)}.`,
  );
  add(
    does('migrate', 'set-max-size', 'shrink') &&
      plan.version !== '1.0' &&
      request.desired.metadataReserveMiB === undefined,
    'metadata-estimated',
    "The room for 2.x metadata is a generous estimate; the host's review has the last word. metadataReserve overrides it.",
  );
  const reimport = plan.intentions.some(({ action }) => has(action, 'needsReimport'));
  const path = groupPath(name);
  const others = does('remove-group')
    ? `Afterwards run on each other node: vgexport ${path}`
    : reimport
      ? `Afterwards run here: vgexport -p -s -m /tmp/${name}.map ${path}. Copy the map, and /etc/lvmpvg if the group has PVGs, to each other node. There note the minor number of ${path}/group, run vgexport ${path}, make that file again with the same group number, and run vgimport -N -s -m /tmp/${name}.map ${path}.${does('migrate') ? ` Their group file must have major 128, and their update must know version ${plan.version}.` : ''}`
      : `Afterwards run vgcfgbackup ${path} on each other node when it next has the group active: its saved configuration is out of date.`;
  add(rest.cluster, 'other-nodes', others);
  add(
    rest.activation === 'shared',
    'lvmpud-needed',
    'Changing a shared group needs lvmpud running on every node; vgform cannot see the other nodes.',
  );
  const [unseen, advice] =
    abilities.dumpUnseen === 'absent'
      ? ['This host has no crashconf', 'Check by hand that this plan touches none.']
      : ['This capture is from an older vgform, and lacks crashconf -v', 'Capture the host again.'];
  add(
    abilities.dumpUnseen !== null && plan.intentions.some(({ action }) => dependsOnDump(action)),
    'dump-unknown',
    `${unseen}, so a dump volume outside the root group, or a dump disk, may go unseen. ${advice}`,
  );
  add(
    pasted,
    'from-snapshot',
    'This plan comes from pasted output. Mounts, open files, dump devices, LUN sizes, extent maps and whether new disks are free are not known, so steps may be missing.',
  );
  return warnings;
}
