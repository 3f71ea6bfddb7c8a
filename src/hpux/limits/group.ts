import type { PlanRequest, Reading } from '../../engine/manager.js';
import { fail, VgformError, type Warning } from '../../model/errors.js';
import type { GroupLimits, LimitsTable, Wishes } from '../../model/limits.js';
import { formatSize } from '../../model/size.js';
import { isPartition } from '../read/devices.js';
import { readDiskDetails } from '../read/disks.js';
import { readGroup, type ActiveGroup } from '../read/group.js';
import { groupPath } from '../read/queries.js';
import { parseVgraRooms, type VgraRoom } from '../read/tables.js';
import { largestMaxSizeMiB } from '../rules/versions.js';
import { BOOT_ROOM_KIB, largestFitting, vgraKiB, vgraRoomKiB } from '../rules/vgra.js';
import {
  BOOT_ROOM,
  BY_FORMULA,
  EXTENT_ROOM,
  choiceOf,
  choicesWithin,
  hasWishes,
  maxSizeTable,
  type Frame,
} from './choices.js';

/** One disk's room for metadata, in KiB. */
interface Room extends VgraRoom {
  /** What is set aside now. An empty disk can be laid out anew, so its `nowKiB` may be more. */
  readonly reservedKiB: number;
  readonly bootable: boolean;
  readonly from: 'host' | 'layout' | 'nothing';
}

const ROOM_SOURCES = {
  host: "The room is the host's own figure, from vgmodify -t -v.",
  layout: "The room is inferred from where each disk's data starts.",
  nothing: "The room is not known, so only what today's metadata takes is counted; the host may allow more.",
} as const;

async function readRooms(
  reading: Reading,
  { name, display }: ActiveGroup,
  review: PlanRequest['review'],
): Promise<Room[]> {
  const { extentMiB, activation, faults, quiesced } = display;
  const mayReview = ['standalone', 'exclusive'].includes(activation) && faults.length === 0 && !quiesced;
  const details = await Promise.all(display.disks.map(({ path }) => readDiskDetails(reading, path)));
  const table = mayReview ? await review(['vgmodify', '-t', '-v', groupPath(name)]) : null;
  const shown = parseVgraRooms(table?.stdout ?? '');
  const proven = vgraKiB(display.limits);
  const rooms = display.disks.map(({ path, totalExtents, freeExtents }, index): Room => {
    const dataStartKiB = details[index]?.dataStartKiB ?? null;
    const bootable = details[index]?.bootable ?? isPartition(path);
    const told = shown.get(path);
    if (told) return { ...told, reservedKiB: told.nowKiB, bootable, from: 'host' };
    const known = bootable || dataStartKiB !== null;
    const reservedKiB = Math.max(proven, known ? vgraRoomKiB(dataStartKiB ?? 0, bootable, extentMiB) : 0);
    const renumberedKiB = vgraRoomKiB(Infinity, bootable, extentMiB);
    const nowKiB = totalExtents === freeExtents ? renumberedKiB : reservedKiB;
    return { nowKiB, renumberedKiB, reservedKiB, bootable, from: known ? 'layout' : 'nothing' };
  });
  // Plain vgdisplay lists no disks.
  const unlisted = { nowKiB: proven, reservedKiB: proven, renumberedKiB: extentMiB * 1024 };
  return display.listed ? rooms : [...rooms, { ...unlisted, bootable: false, from: 'nothing' }];
}

function firstVersionTables({ display }: ActiveGroup, rooms: readonly Room[], wishes: Wishes): LimitsTable[] {
  const { extentMiB, limits } = display;
  const frame: Frame = {
    extentMiB,
    maxLogicalVolumes: wishes.maxLogicalVolumes ?? limits.maxLogicalVolumes,
    disks: display.diskCount,
    extents: Math.max(0, ...display.disks.map((disk) => disk.totalExtents)),
    also: wishes.maxLogicalVolumes === undefined ? {} : { maxLogicalVolumes: wishes.maxLogicalVolumes },
  };
  type Figure = Pick<LimitsTable, 'source' | 'basis'> & { readonly roomKiB: number };
  /** The disk with the least room decides, and so does its source. */
  const least = (measure: 'nowKiB' | 'renumberedKiB' | 'reservedKiB'): Figure => {
    const roomKiB = Math.min(...rooms.map((room) => room[measure]));
    const deciding = rooms.filter((room) => room[measure] === roomKiB);
    const from = deciding.some((room) => room.from === 'host') ? 'host' : (deciding[0]?.from ?? 'nothing');
    const whole = from !== 'host' && measure !== 'reservedKiB' && roomKiB === extentMiB * 1024;
    const basis = `${whole ? EXTENT_ROOM : ROOM_SOURCES[from]} ${BY_FORMULA}`;
    return { roomKiB, source: from === 'host' ? 'host' : 'inferred', basis };
  };
  const bound = (roomKiB: number, why: string): Figure => ({
    roomKiB,
    source: 'inferred',
    basis: `${why} ${BY_FORMULA}`,
  });
  const table = (kind: LimitsTable['kind'], title: string, like: string, figure: Figure): LimitsTable => ({
    kind,
    title,
    like,
    ...figure,
    choices: choicesWithin(frame, figure.roomKiB, wishes),
  });

  const [now, renumbered, reserved] = [least('nowKiB'), least('renumberedKiB'), least('reservedKiB')];
  const boots = rooms.some((room) => room.bootable);
  if (wishes.bootable && !boots) {
    const room = bound(BOOT_ROOM_KIB, BOOT_ROOM);
    return [table('bootable', 'With a bootable disk', 'vgmodify -t -B y', now.roomKiB < room.roomKiB ? now : room)];
  }
  const tables = [table('as-is', 'As the disks are', 'vgmodify -t', now)];
  if (renumbered.roomKiB > now.roomKiB)
    tables.push(
      table('renumbered', 'With extent 0 given to the metadata; data there is moved', 'vgmodify -t -n', renumbered),
    );
  if (boots && !wishes.bootable) {
    const room = bound(extentMiB * 1024, EXTENT_ROOM);
    tables.push(
      table('not-bootable', 'With bootable: false on every disk, and extent 0 given up', 'vgmodify -t -B n -n', room),
    );
  }
  if (hasWishes(wishes)) return tables;

  const longer = { ...limits, maxExtentsPerVolume: largestFitting('maxExtentsPerVolume', limits, reserved.roomKiB) };
  const best = { ...longer, maxPhysicalVolumes: largestFitting('maxPhysicalVolumes', longer, reserved.roomKiB) };
  const optimized: LimitsTable = {
    kind: 'optimized',
    title: 'Both limits raised to fill the room that is set aside',
    like: 'vgmodify -o',
    roomKiB: reserved.roomKiB,
    source: 'inferred',
    basis: `${reserved.basis} That extents are raised before disks is a guess.`,
    choices: [choiceOf(frame, best)],
  };
  return [optimized, ...tables];
}

/** The limits that an existing group could have. */
export async function limitsOfGroup(
  reading: Reading,
  name: string,
  wishes: Wishes,
  review: PlanRequest['review'],
): Promise<Omit<GroupLimits, 'host' | 'name'>> {
  const group = await readGroup(reading, name);
  if (group.state === 'unreadable') throw new VgformError(group.problem);
  if (group.state === 'inactive')
    fail(
      'group-inactive',
      `${name} is inactive, and only an active group can be read.`,
      'Activate it, or give its numbers instead.',
    );
  if (group.state !== 'active')
    fail('group-absent', `${name} does not exist.`, 'For a new group give its numbers, as in --extent-size 16m.');

  const { version, display } = group;
  const extentSize = formatSize(display.extentMiB);
  const maxSize = formatSize(largestMaxSizeMiB(display.extentMiB));
  if (version !== '1.0') {
    const present = { version, extentSize, ...(display.maxSizeMiB && { maxSize: formatSize(display.maxSizeMiB) }) };
    const message = `${name} is version ${version}, which fixes the limits that were asked about.`;
    const warnings: Warning[] = hasWishes(wishes) ? [{ code: 'setting-not-for-version', message }] : [];
    return { present, tables: [maxSizeTable('The largest maxSize', [{ maxSize }])], problems: [], warnings };
  }
  const tables = firstVersionTables(group, await readRooms(reading, group, review), wishes);
  const fits = tables.some(({ choices }) => choices.length > 0);
  const nothing = {
    code: 'nothing-fits',
    message: `${name}, with its ${display.diskCount} disk${display.diskCount === 1 ? '' : 's'}, cannot have these limits in version 1.0.`,
    remedy: 'Leave out one of the numbers to see its largest value, or migrate the group.',
  };
  return {
    present: { version, extentSize, ...display.limits },
    tables: [...tables, maxSizeTable('The largest maxSize after a migration', [{ version: '2.1', maxSize }])],
    problems: fits ? [] : [nothing],
    warnings: [],
  };
}
