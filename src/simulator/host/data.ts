import { sum } from '../../model/lists.js';
import { extentKiB } from './geometry.js';
import { diskNamed, sure } from './lookup.js';
import type { Config, Disk, Host, Pv, Run, Stored } from './state.js';

function slice(stored: Stored, from: number, to: number): Stored[] {
  const start = Math.max(from, 0);
  const count = Math.min(to, stored.count) - start;
  if (count <= 0) return [];
  return [
    { ...stored, offset: stored.offset + start * stored.unit, count, first: stored.first + start * stored.stride },
  ];
}

/** Destroys every extent that the KiB from `from` up to `to` touch. */
export function overwrite(disk: Disk, from: number, to: number): void {
  if (from >= to) return;
  disk.data = disk.data.flatMap((stored) => [
    ...slice(stored, 0, Math.floor((from - stored.offset) / stored.unit)),
    ...slice(stored, Math.ceil((to - stored.offset) / stored.unit), Infinity),
  ]);
}

/** What the metadata says that a run's place on the disk holds. */
function claimed(config: Config, pv: Pv, run: Run): Stored {
  const unit = extentKiB(config);
  const { token } = sure(config.lvs.find((lv) => lv.number === run.lv));
  return {
    offset: pv.dataStart + run.start * unit,
    unit,
    count: run.count,
    token,
    first: run.first,
    stride: run.stride,
  };
}

function end(stored: Stored): number {
  return stored.offset + stored.count * stored.unit;
}

/** The whole extents that really lie in a place. */
function found(disk: Disk, place: Stored): Stored[] {
  return disk.data.flatMap((stored) => {
    const from = (place.offset - stored.offset) / place.unit;
    return stored.unit === place.unit && Number.isInteger(from) ? slice(stored, from, from + place.count) : [];
  });
}

/** Gives newly allocated extents their volume's data. */
export function writeData(host: Host, config: Config, pv: Pv, runs: readonly Run[]): void {
  const disk = diskNamed(host, pv.disk);
  const places = runs.map((run) => claimed(config, pv, run));
  for (const place of places) overwrite(disk, place.offset, end(place));
  disk.data = [...disk.data, ...places];
}

/** Carries over whatever is really there. The old place is wiped: on a live volume it is out of date at once. */
export function moveData(host: Host, config: Config, source: Pv, run: Run, target: Pv, start: number): void {
  const [from, to] = [claimed(config, source, run), claimed(config, target, { ...run, start })];
  const [fromDisk, toDisk] = [diskNamed(host, source.disk), diskNamed(host, target.disk)];
  const carried = found(fromDisk, from).map((stored) => ({
    ...stored,
    offset: stored.offset - from.offset + to.offset,
  }));
  overwrite(fromDisk, from.offset, end(from));
  overwrite(toDisk, to.offset, end(to));
  toDisk.data = [...toDisk.data, ...carried];
}

/** How many of a run's extents hold the data that they should. */
export function readableExtents(host: Host, config: Config, pv: Pv, run: Run): number {
  const place = claimed(config, pv, run);
  const right = found(diskNamed(host, pv.disk), place).filter(
    (stored) =>
      stored.token === place.token &&
      stored.first === place.first + ((stored.offset - place.offset) / place.unit) * place.stride &&
      (stored.count === 1 || stored.stride === place.stride),
  );
  return sum(right, (stored) => stored.count);
}
