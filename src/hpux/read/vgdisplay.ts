import { VERSIONS, type Version } from '../../model/desired.js';
import type { Activation } from '../../model/observed.js';
import { parseSize } from '../../model/size.js';
import type { Limits } from '../rules/vgra.js';
import { count, lastPart, type Fields } from './records.js';
import { findListings, type Listing } from './vgdisplay-records.js';

export interface ShownDisk {
  readonly path: string;
  readonly alternatePaths: readonly string[];
  readonly available: boolean;
  readonly spare: boolean;
  readonly totalExtents: number;
  readonly freeExtents: number;
}

export interface ShownVolume {
  readonly name: string;
  readonly extents: number;
  readonly allocatedExtents: number;
  readonly snapshot: boolean;
}

/** An active group, as `vgdisplay` shows it. */
export interface Display {
  readonly name: string;
  /** `null` where the host prints no version line. */
  readonly version: Version | null;
  readonly activation: Activation;
  readonly quiesced: boolean;
  readonly sharedClient: boolean;
  readonly limits: Limits;
  readonly extentMiB: number;
  readonly maxSizeMiB: number | null;
  readonly unshareUnitKiB: number | null;
  readonly totalExtents: number;
  readonly freeExtents: number;
  readonly diskCount: number;
  readonly volumeCount: number;
  /** Whether `disks` and `volumes` are the whole lists. */
  readonly listed: boolean;
  readonly disks: readonly ShownDisk[];
  readonly volumes: readonly ShownVolume[];
  readonly diskGroups: ReadonlyMap<string, readonly string[]>;
  /** What is wrong with the group. */
  readonly faults: readonly string[];
}

export interface Shown {
  readonly name: string;
  readonly inactive: boolean;
  /** `null` when the group is inactive, or too little of its block is there. */
  readonly display: Display | null;
  /** What is wrong with the text: it is cut off, or contradicts itself. */
  readonly flaws: readonly string[];
}

const NUMBERS = [
  'max_lv',
  'cur_lv',
  'max_pv',
  'cur_pv',
  'act_pv',
  'max_pe_per_pv',
  'pe_size',
  'total_pe',
  'alloc_pe',
  'free_pe',
  'total_pvg',
] as const;
type Numbers = Record<(typeof NUMBERS)[number], number>;
const STATUS_WORDS = ['available', 'exclusive', 'shared', 'server', 'client'];
const PLAIN_PATH = /^\/dev\/[\w.+/-]+$/;

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

function readDisk(fields: Fields, flaws: string[]): ShownDisk[] {
  const [path = '', ...alternatePaths] = (fields.pv_name ?? '').split(',');
  const [totalExtents, freeExtents] = [count(fields.total_pe), count(fields.free_pe ?? fields.free_pv)];
  const status = fields.pv_status;
  if (
    ![path, ...alternatePaths].every((name) => PLAIN_PATH.test(name)) ||
    !status ||
    totalExtents === null ||
    freeExtents === null
  ) {
    flaws.push(`the record of disk ${path} is incomplete`);
    return [];
  }
  const available = /^available(?![a-z])/.test(status) && !/spared/.test(status);
  return [
    {
      path,
      alternatePaths,
      available,
      spare: /(active|standby|stand-by).spare/.test(status),
      totalExtents,
      freeExtents,
    },
  ];
}

function readVolume(fields: Fields, flaws: string[]): ShownVolume[] {
  const name = lastPart(fields.lv_name ?? '');
  const [extents, allocatedExtents] = [count(fields.current_le), count(fields.allocated_pe)];
  if (extents === null || allocatedExtents === null) {
    flaws.push(`the record of volume ${name} is incomplete`);
    return [];
  }
  return [{ name, extents, allocatedExtents, snapshot: /snapshot/.test(fields.lv_status ?? '') }];
}

function faultsOf(listing: Listing, numbers: Numbers, disks: readonly ShownDisk[]): string[] {
  const troubled = listing.volumes.filter((volume) => /stale|unavailable/.test(volume.lv_status ?? ''));
  return [
    ...(numbers.act_pv === numbers.cur_pv ? [] : [`only ${numbers.act_pv} of its ${numbers.cur_pv} disks are active`]),
    ...disks.filter((disk) => !disk.available).map((disk) => `disk ${disk.path} is unavailable`),
    ...troubled.map((volume) => `volume ${lastPart(volume.lv_name ?? '')} is ${volume.lv_status}`),
    ...listing.warnings,
  ];
}

/** The lists must add up to the group's own totals, or part of them is missing. */
function listFlaws(listing: Listing, numbers: Numbers, display: Omit<Display, 'listed'>): string[] {
  const { disks, volumes, faults } = display;
  const flaws: string[] = [];
  if (listing.volumes.length !== numbers.cur_lv)
    flaws.push(`it lists ${listing.volumes.length} of ${numbers.cur_lv} volumes`);
  if (listing.disks.length !== numbers.cur_pv && !(faults.length > 0 && listing.disks.length === numbers.act_pv)) {
    flaws.push(`it lists ${listing.disks.length} of ${numbers.cur_pv} disks`);
  }
  if (flaws.length > 0 || faults.length > 0 || Number(listing.fields.total_spare_pvs_in_use) > 0) return flaws;
  const counted = disks.filter((disk) => !disk.spare);
  if (sum(counted.map((disk) => disk.totalExtents)) !== numbers.total_pe)
    flaws.push("its disks' extents do not add up to Total PE");
  if (sum(counted.map((disk) => disk.freeExtents)) !== numbers.free_pe)
    flaws.push("its disks' free extents do not add up to Free PE");
  if (
    !volumes.some((volume) => volume.snapshot) &&
    sum(volumes.map((volume) => volume.allocatedExtents)) !== numbers.alloc_pe
  ) {
    flaws.push("its volumes' extents do not add up to Alloc PE");
  }
  return flaws;
}

function activationOf(status: string, access: string): Activation {
  if (/read.only/.test(access)) return 'read-only';
  if (status.includes('shared')) return 'shared';
  return status.includes('exclusive') ? 'exclusive' : 'standalone';
}

function judge(listing: Listing): Shown {
  const { fields } = listing;
  const name = lastPart(fields.vg_name ?? '');
  const [status = '', access = ''] = [fields.vg_status, fields.vg_write_access];
  if (status === 'deactivated') return { name, inactive: true, display: null, flaws: [] };
  const missing = NUMBERS.filter((key) => count(fields[key]) === null);
  if (missing.length > 0 || fields.pe_size === '0') {
    return {
      name,
      inactive: false,
      display: null,
      flaws: [`its block lacks ${missing.join(', ') || 'an extent size'}`],
    };
  }

  const numbers = Object.fromEntries(NUMBERS.map((key) => [key, Number(fields[key])])) as Numbers;
  const flaws: string[] = [];
  const version = VERSIONS.find((known) => [known, `${known}.0`].includes(fields.vg_version ?? '')) ?? null;
  const maxSizeMiB = /^\d+[mgtp]$/.test(fields.vg_max_size ?? '') ? parseSize(fields.vg_max_size ?? '') : null;
  if (fields.vg_version !== undefined && !version)
    flaws.push(`its version "${fields.vg_version}" is none that vgform knows`);
  if (fields.vg_version === undefined && numbers.max_lv > 255) flaws.push('its version line is missing');
  if (maxSizeMiB === null && (fields.vg_max_size !== undefined || version?.startsWith('2')))
    flaws.push('its maximum size is cut off');
  if (numbers.total_pe !== numbers.alloc_pe + numbers.free_pe) flaws.push('Total PE is not Alloc PE plus Free PE');
  if (!status.split(/[\s,/]+/).every((word) => STATUS_WORDS.includes(word)))
    flaws.push(`its status "${status}" is none that vgform knows`);

  const disks = listing.disks.flatMap((disk) => readDisk(disk, flaws));
  const unshare = Object.entries(fields).find(([key]) => key.includes('unshare'));
  const display = {
    name,
    version,
    activation: activationOf(status, access),
    quiesced: /quiesce/.test(access),
    sharedClient: status.includes('client'),
    limits: {
      maxPhysicalVolumes: numbers.max_pv,
      maxLogicalVolumes: numbers.max_lv,
      maxExtentsPerVolume: numbers.max_pe_per_pv,
    },
    extentMiB: numbers.pe_size,
    maxSizeMiB,
    unshareUnitKiB: count(unshare?.[1]),
    totalExtents: numbers.total_pe,
    freeExtents: numbers.free_pe,
    diskCount: numbers.cur_pv,
    volumeCount: numbers.cur_lv,
    disks,
    volumes: listing.volumes.flatMap((volume) => readVolume(volume, flaws)),
    diskGroups: listing.diskGroups,
    faults: faultsOf(listing, numbers, disks),
  };
  if (listing.verbose && flaws.length === 0) flaws.push(...listFlaws(listing, numbers, display));
  const listed = listing.verbose && flaws.length === 0 && disks.length === numbers.cur_pv;
  return { name, inactive: false, display: { ...display, listed }, flaws };
}

/** Every group in `vgdisplay` output. With `verbose`, a group without its lists is cut off. */
export function parseVgdisplay(text: string, verbose = false): Shown[] {
  return findListings(text).map((listing) => judge({ ...listing, verbose: verbose || listing.verbose }));
}

/** The groups that `vgdisplay` says it cannot display, and why. */
export function parseRefusals(text: string): Map<string, 'inactive' | 'unlisted' | 'unexplained'> {
  const refusals = new Map<string, 'inactive' | 'unlisted' | 'unexplained'>();
  let from = 0;
  for (const match of text.matchAll(/Cannot\s+display\s+volume\s+group\s+"([^"\s]+)"/g)) {
    const before = text.slice(from, match.index).split('\n').slice(-5).join(' ').replace(/\s+/g, ' ');
    const unlisted = /does not exist in the "\/etc\/lvmtab/.test(before) ? 'unlisted' : 'unexplained';
    refusals.set(lastPart(match[1] ?? ''), /not activated/i.test(before) ? 'inactive' : unlisted);
    from = match.index;
  }
  return refusals;
}
