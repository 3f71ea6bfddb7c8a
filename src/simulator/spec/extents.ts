import { sum } from '../../model/lists.js';
import type { Span } from '../host/runs.js';
import type { Config, Host, Pv, Run } from '../host/state.js';
import { findDisk } from './disks.js';
import { reject, type Place } from './flaws.js';
import type { ExtentMap, LogicalVolumeSpec, RunSpec } from './shape.js';

/** A run as the file gives it, before it has a volume's number. */
export interface Claim {
  readonly pv: Pv;
  readonly run: Omit<Run, 'lv'>;
  readonly place: Place;
}

const MOST_EXTENTS = 2 ** 25;
const MOST_COPIES = 6;

function memberNamed(host: Host, config: Config, path: string, place: Place): Pv {
  const disk = findDisk(host.disks, path);
  return (
    config.pvs.find((pv) => pv.disk === disk?.name) ??
    reject(place, `${path} is not a disk of ${config.name}.`, 'Name one of its physicalVolumes.')
  );
}

function requireOnDisk(pv: Pv, { start, count }: Span, place: Place): void {
  if (count >= 1 && start + count <= pv.extents) return;
  reject(
    place,
    `${pv.disk} has extents 0 to ${pv.extents - 1}.`,
    'Keep within them, lowest first; "last" is the highest.',
  );
}

function spansOf(pv: Pv, ranges: string, place: Place): Span[] {
  return ranges.split(',').map((range) => {
    const [start = 0, end = start] = range
      .split('-')
      .map((bound) => (bound.trim() === 'last' ? pv.extents - 1 : Number(bound)));
    const span = { start, count: end - start + 1 };
    requireOnDisk(pv, span, place);
    return span;
  });
}

/** Disks fill one after another, or take turns in sets of `width`. */
function mapClaims(
  host: Host,
  config: Config,
  map: ExtentMap,
  spec: LogicalVolumeSpec,
  copy: number,
  mapPlace: Place,
): Claim[] {
  const disks = Object.entries(map).map(([path, ranges]) => {
    const place = [...mapPlace, path];
    const pv = memberNamed(host, config, path, place);
    const spans = spansOf(pv, String(ranges), place);
    return { pv, place, spans, extents: sum(spans, (span) => span.count) };
  });
  const distributed =
    spec.allocation?.endsWith('/distributed') && disks.every(({ extents }) => extents === disks[0]?.extents);
  const width = Math.max(spec.stripes || (distributed ? disks.length : 1), 1);
  return disks.flatMap(({ pv, place, spans, extents }, index) => {
    const setStart = index - (index % width);
    if (disks.length % width !== 0 || extents !== disks[setStart]?.extents) {
      reject(
        mapPlace,
        `${width} stripes need sets of ${width} disks with equally many extents.`,
        'Even them out, or use "runs".',
      );
    }
    let next = sum(disks.slice(0, setStart), (disk) => disk.extents) + (index % width);
    return spans.map((span) => {
      const run = { ...span, copy, first: next, stride: width };
      next += span.count * width;
      return { pv, place, run };
    });
  });
}

/** The first run to name a logical extent holds its first copy, the next its second. */
function runClaims(host: Host, config: Config, runs: readonly RunSpec[], runsPlace: Place): Claim[] {
  const ends = runs.map(({ first, count, stride = 1 }, index) => {
    const last = first + (count - 1) * stride;
    if (last < 0 || last >= MOST_EXTENTS)
      reject([...runsPlace, index], `there is no logical extent ${last}.`, 'Correct first or stride.');
    return Math.max(first, last) + 1;
  });
  const seen = new Uint8Array(ends.reduce((most, end) => Math.max(most, end), 0));
  return runs.flatMap(({ disk, start, count, first, stride = 1 }, index) => {
    const place = [...runsPlace, index];
    const pv = memberNamed(host, config, disk, [...place, 'disk']);
    requireOnDisk(pv, { start, count }, place);
    const pieces: (Span & Omit<Run, 'lv' | keyof Span>)[] = [];
    let piece = pieces[0];
    for (let step = 0, le = first; step < count; step++, le += stride) {
      const copy = seen[le] ?? 0;
      if (copy >= MOST_COPIES)
        reject(place, `logical extent ${le} has more than ${MOST_COPIES} copies.`, 'Correct first or stride.');
      seen[le] = copy + 1;
      if (piece?.copy === copy) piece.count++;
      else pieces.push((piece = { start: start + step, count: 1, copy, first: le, stride }));
    }
    return pieces.map((run) => ({ pv, place, run }));
  });
}

export function claimsOf(host: Host, config: Config, spec: LogicalVolumeSpec, place: Place): Claim[] {
  if (spec.runs && (spec.extents || spec.mirror))
    reject([...place, 'runs'], 'runs stand in place of extents and mirror.', 'Keep one of the two forms.');
  if (spec.runs) return runClaims(host, config, spec.runs, [...place, 'runs']);
  const size = (claims: readonly Claim[]): number => sum(claims, ({ run }) => run.count);
  const primary = mapClaims(host, config, spec.extents ?? {}, spec, 0, [...place, 'extents']);
  const mirrors = [spec.mirror ?? []].flat().flatMap((map, index, all) => {
    const mirrorPlace = [...place, 'mirror', ...(all.length > 1 ? [index] : [])];
    const claims = mapClaims(host, config, map, spec, index + 1, mirrorPlace);
    if (size(claims) !== size(primary))
      reject(mirrorPlace, `the mirror has ${size(claims)} extents, the volume ${size(primary)}.`, 'Make them equal.');
    return claims;
  });
  return [...primary, ...mirrors];
}

/** Refuses an extent that two claims share. */
export function requireNoOverlap(claims: readonly Claim[]): void {
  claims
    .toSorted((a, b) => a.run.start - b.run.start)
    .forEach(({ pv, run, place }, at, sorted) => {
      const before = sorted[at - 1];
      if (!before || before.run.start + before.run.count <= run.start) return;
      reject(
        place,
        `extent ${run.start} of ${pv.disk} is also used by ${before.place.slice(3).join('.')}.`,
        'Give each extent to one volume, once.',
      );
    });
}
