import type { Consent } from '../../../src/model/desired.js';
import type { GroupSpec, HostSpec, LogicalVolumeSpec } from '../../../src/simulator/spec/shape.js';

/** A simulated host, a declaration, and either the exact commands of the plan or the codes of its blockers. */
export interface Scenario {
  readonly name: string;
  readonly host: HostSpec;
  /** What stands under `volumeGroups`. The first group is the one that is planned. */
  readonly desired: Record<string, object>;
  readonly options?: { readonly activateToRead?: true; readonly requireIdle?: true };
  /** Empty for a group that is in sync. */
  readonly commands?: readonly string[];
  readonly needs?: readonly Consent[];
  readonly warnings?: readonly string[];
  readonly codes?: readonly string[];
  /** Matches the messages and remedies of the blockers, or the messages of the warnings. */
  readonly says?: RegExp;
}

export const [D1, D2, D3, D4, D5] = [1, 2, 3, 4, 5].map((number) => `/dev/disk/disk${number}`);
export const [R1, R2, R5] = [1, 2, 5].map((number) => `/dev/rdisk/disk${number}`);
export const VG = '/dev/vg01';
export const READ = { activateToRead: true } as const;

/** With extents of 16m, a 4g disk has 255, and the 8g disk has 511. */
const DISKS = {
  disk1: { size: '4g', legacyPaths: ['c4t0d1', 'c6t0d1'], clusterPath: 'disk91' },
  disk2: { size: '4g', legacyPaths: ['c4t0d2', 'c6t0d2'] },
  disk3: { size: '4g', legacyPaths: ['c4t0d3', 'c6t0d3'] },
  disk4: { size: '4g' },
  disk5: { size: '8g' },
};

/** A host whose vg01 is, unless `group` differs, version 1.0 with extents of 16m, 16 disks and 1016 extents a disk. */
export function host(
  physicalVolumes: GroupSpec['physicalVolumes'],
  logicalVolumes: GroupSpec['logicalVolumes'] = {},
  group: Partial<GroupSpec> = {},
  more: HostSpec = {},
): HostSpec {
  const vg01 = { extentSize: '16m', physicalVolumes, logicalVolumes, ...group };
  return { ...more, disks: { ...DISKS, ...more.disks }, volumeGroups: { vg01, ...more.volumeGroups } };
}

export const noGroup = (more: HostSpec = {}): HostSpec => ({ ...more, disks: { ...DISKS, ...more.disks } });
export const vg01 = (group: object) => ({ vg01: group });
export const disks = (...physicalVolumes: (string | object)[]) => vg01({ physicalVolumes });
export const on = (disk: string, ranges: string, more: LogicalVolumeSpec = {}) => ({
  extents: { [disk]: ranges },
  ...more,
});

export const DATA = { data: on(D1, '0-99') };
export const MOUNTED = { data: on(D1, '0-99', { mount: '/data' }) };
export const FULL = { data: on(D1, '0-last') };
export const CONTIGUOUS = { allocation: 'strict/contiguous' };
export const V20 = { version: '2.0', maxSize: '1t' };
export const V21 = { version: '2.1', maxSize: '1t' };
export const V22 = { version: '2.2', maxSize: '1t' };

export const add = (disk: string, flags = '') => [
  `pvcreate ${disk.replace('/dev/', '/dev/r')}`,
  `vgextend ${flags && `${flags} `}${VG} ${disk}`,
];
export const offline = (...commands: string[]) => [`vgchange -a n ${VG}`, ...commands, `vgchange -a y ${VG}`];
export const migrate = (version: string) => offline(`vgversion -V ${version} ${VG}`);
export const mount = (volume: string, directory: string) =>
  `mount -F vxfs -o 'ioerror=mwdisable,largefiles,delaylog' ${VG}/${volume} ${directory}`;
