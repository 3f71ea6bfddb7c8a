// A row for each plain key of a file. Loading, the diff and its views, import and Terraform's refresh go by these rows.
import type { DesiredDisk, DesiredGroup } from './desired.js';
import type { VolumeGroup } from './observed.js';
import type { Value } from './plan.js';
import { formatAnySize, wholeExtents } from './size.js';

type GroupProperty = Exclude<keyof DesiredGroup, 'name' | 'state' | 'physicalVolumes' | 'allow' | 'position'>;
type DiskProperty = Exclude<keyof DesiredDisk, 'path' | 'size'>;

/** A declared group has these, and so has one that was read, where `null` is a value that is not known. */
export type GroupSettings = { readonly [Property in GroupProperty]?: DesiredGroup[Property] | null };
export type DiskSettings = { readonly [Property in DiskProperty]?: DesiredDisk[Property] | null };

/** `surelyDiffers` makes a `from` of `null` a change, where it would mean "not known". */
type Comparison = { readonly from?: Value; readonly to?: Value; readonly surelyDiffers?: boolean };

interface GroupRow {
  readonly hpuxOnly?: true;
  /** Without it, the property is compared with the host's property of the same name, if there is one. */
  readonly compare?: (group: VolumeGroup, desired: DesiredGroup) => Comparison;
  /** What import writes in place of the host's value. `false` and 0 write nothing. */
  readonly imported?: (group: VolumeGroup, value?: Value) => Value | undefined;
}

/** `usual` is what a plain disk has, and import leaves it out. Where it is `null`, that means "none". */
type DiskRow = { readonly hpuxOnly?: true; readonly usual?: Value };

/** A size's property ends in its unit, and its key in a file does not. */
type Unit = 'MiB' | 'KiB';
type KeyOf<Property> = Property extends `${infer Key}${Unit}` ? Key : Property;
export type Field<Property> = { readonly property: Property; readonly key: KeyOf<Property>; readonly unit?: Unit };

function table<Property extends string, Row>(rows: Record<Property, Row>): readonly (Row & Field<Property>)[] {
  return Object.entries<Row>(rows).map(([property, row]) => {
    const [key, unit] = property.split(/([MK]iB)$/);
    return { ...row, ...({ property, key, unit } as Field<Property>) };
  });
}

const isSecondVersion = ({ version }: VolumeGroup): boolean => version?.startsWith('2') ?? false;
export const isActive = ({ activation }: VolumeGroup): boolean => activation !== null && activation !== 'inactive';
const importLimit: GroupRow['imported'] = (group, value) => !isSecondVersion(group) && value;

/** In the order in which a file is written. A property of `DesiredGroup` without a row does not compile. */
export const GROUP_FIELDS = table<GroupProperty, GroupRow>({
  version: { hpuxOnly: true },
  extentSizeMiB: {},
  maxSizeMiB: { hpuxOnly: true, compare: compareMaxSize, imported: (group, value) => isSecondVersion(group) && value },
  maxPhysicalVolumes: { imported: importLimit },
  maxLogicalVolumes: { imported: importLimit },
  maxExtentsPerVolume: { hpuxOnly: true, imported: importLimit },
  unshareUnitKiB: { hpuxOnly: true, compare: compareUnshareUnit },
  metadataReserveMiB: { hpuxOnly: true },
  cluster: {
    hpuxOnly: true,
    compare: compareCluster,
    imported: ({ activation }) => activation === 'exclusive' || activation === 'shared',
  },
  services: { hpuxOnly: true },
});

export const DISK_FIELDS = table<DiskProperty, DiskRow>({
  alternatePaths: { hpuxOnly: true, usual: [] },
  group: { hpuxOnly: true, usual: null },
  bootable: { hpuxOnly: true, usual: false },
  allocatable: { usual: true },
  spare: { hpuxOnly: true, usual: false },
  initialized: {},
});

/** A field's value as a file has it. */
export function writtenValue<Property extends string>(
  { property, unit }: Field<Property>,
  settings: { readonly [Name in Property]?: Value },
): Value | undefined {
  const value = settings[property];
  return unit && typeof value === 'number' ? formatAnySize(unit === 'KiB' ? value / 1024 : value) : value;
}

function compareMaxSize(group: VolumeGroup, { version, maxSizeMiB }: DesiredGroup): Comparison {
  const to = formatAnySize(maxSizeMiB && Math.max(1, wholeExtents(maxSizeMiB, group.extentSizeMiB)));
  // A 1.0 group's size only follows from its limits, so it is never the declared one.
  if (group.version === '1.0') return { from: null, to, surelyDiffers: true };
  const migrates = version !== undefined && group.version !== null && version !== group.version;
  return { from: formatAnySize(group.maxSizeMiB), to, surelyDiffers: migrates };
}

function compareUnshareUnit(group: VolumeGroup, desired: DesiredGroup): Comparison {
  const inKiB = ({ unshareUnitKiB: kib }: GroupSettings): Value | undefined => kib && `${kib}k`;
  return { from: inKiB(group), to: inKiB(desired), surelyDiffers: isActive(group) };
}

/** A group shows its cluster mark only by how it is activated for writing. */
function compareCluster(group: VolumeGroup, { cluster }: DesiredGroup): Comparison {
  const isShown = isActive(group) && group.activation !== 'read-only';
  return isShown ? { from: group.activation !== 'standalone', to: cluster } : {};
}
