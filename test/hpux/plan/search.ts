import { configOf } from '../../../src/simulator/host/lookup.js';
import type { Config, Pv } from '../../../src/simulator/host/state.js';
import { Simulator } from '../../../src/simulator/index.js';

/** The ways that the planner knowingly does not take. docs/planning.md lists them under the same names. */
export const LIBERTIES = ['bystanders', 'closed disks', 'rejoining'] as const;
type Liberty = (typeof LIBERTIES)[number];

export interface SmallCase {
  readonly host;
  readonly desired;
  /** Whether an extent that lies at this place cannot stay there. */
  isInTheWay(disk: string, extent: number): boolean;
}

const VG = '/dev/vg01';
const block = (disk: string) => `/dev/disk/${disk}`;
const raw = (disk: string) => `/dev/rdisk/${disk}`;
const nameOf = (path: string) => path.split('/').at(-1)!;

function configIn(state: string): Config {
  const host = JSON.parse(state);
  return configOf(host, host.groups[0]);
}

/** What lies on each extent. Volumes without rules are interchangeable, which keeps the states few. */
function cellsOf(config: Config, pv: Pv): string[] {
  const cells = Array.from({ length: pv.extents }, () => '');
  for (const { start, count, lv, first, stride } of pv.runs) {
    const isPlain = config.lvs.some(({ number, name }) => number === lv && name.startsWith('plain'));
    for (let at = 0; at < count; at++) cells[start + at] = isPlain ? 'plain' : `${lv}.${first + at * stride}`;
  }
  return cells;
}

function keyOf(config: Config, cells = config.pvs.map((pv) => cellsOf(config, pv))): string {
  const disks = config.pvs.map((pv, at) =>
    [pv.disk, pv.sizeKiB, pv.dataStart, pv.allocatable, pv.spare, cells[at]].join(),
  );
  return [config.version, config.maxPv, config.maxPe, config.maxSizeMiB, ...disks.sort()].join('|');
}

/** The declaration, with what it leaves out taken from the first state. */
function targetOf({ host, desired }: SmallCase, first: Config) {
  const { version = first.version, maxSize, maxPhysicalVolumes = first.maxPv, physicalVolumes } = desired.vg01;
  const disks = physicalVolumes.map((want) => {
    const name = nameOf(want.path);
    const was = first.pvs.find((pv) => pv.disk === name);
    return { name, allocatable: was?.allocatable ?? true, spare: false, lunMiB: host.disks[name].size, ...want };
  });
  return { version, maxSize, maxPv: maxPhysicalVolumes, maxPe: first.maxPe, disks };
}

type Target = ReturnType<typeof targetOf>;

const hasSize = (pv: Pv, { size, lunMiB }) => !size || pv.sizeKiB === 1024 * (size === 'fill' ? lunMiB : size);

function isReached(config: Config, { version, maxSize, maxPv, maxPe, disks }: Target): boolean {
  const limitsHold =
    version === '1.0' ? config.maxPv === maxPv && config.maxPe === maxPe : !maxSize || config.maxSizeMiB === maxSize;
  const holds = (want) =>
    config.pvs.some(
      (pv) =>
        pv.disk === want.name && pv.allocatable === want.allocatable && pv.spare === want.spare && hasSize(pv, want),
    );
  return config.version === version && limitsHold && config.pvs.length === disks.length && disks.every(holds);
}

/** The moves that would lead to a state that is not among `seen`. */
function* moves(
  config: Config,
  given: SmallCase,
  target: Target,
  liberties: readonly Liberty[],
  seen: ReadonlySet<string>,
): Generator<string> {
  const isClosed = (pv: Pv) => target.disks.some(({ name, allocatable }) => name === pv.disk && !allocatable);
  const cells = config.pvs.map((pv) => cellsOf(config, pv));
  const free = config.pvs.flatMap((pv, disk) =>
    isClosed(pv) && !liberties.includes('closed disks')
      ? []
      : cells[disk].flatMap((cell, extent) => (cell === '' ? [{ disk, extent }] : [])),
  );
  for (const [from, pv] of config.pvs.entries()) {
    for (const { start, count, lv } of pv.runs) {
      const isWhole = config.lvs.some(({ number, allocation }) => number === lv && allocation.endsWith('/contiguous'));
      const extents = Array.from({ length: count }, (_, at) => start + at);
      for (const range of isWhole ? [extents] : extents.map((extent) => [extent])) {
        if (!liberties.includes('bystanders') && !range.some((extent) => given.isInTheWay(pv.disk, extent))) continue;
        for (const to of free.filter(({ disk }) => disk !== from || range.at(-1) === 0)) {
          const after = cells.map((row) => [...row]);
          range.forEach(
            (extent, at) => ([after[to.disk][to.extent + at], after[from][extent]] = [cells[from][extent], '']),
          );
          if (!seen.has(keyOf(config, after)))
            yield `pvmove ${block(pv.disk)}:${range[0]}-${range.at(-1)} ${block(config.pvs[to.disk].disk)}:${to.extent}`;
        }
      }
    }
  }
}

/** Every other command, or fixed sequence, worth trying in this state. Whether it is allowed is the simulator's to say. */
function* commands(config: Config, target: Target, liberties: readonly Liberty[]): Generator<string> {
  for (const pv of config.pvs) {
    const want = target.disks.find(({ name }) => name === pv.disk);
    if (pv.runs.length === 0 && (!want || liberties.includes('rejoining')))
      yield `vgreduce ${VG} ${block(pv.disk)}; pvremove ${raw(pv.disk)}`;
    if (want && want.allocatable !== pv.allocatable)
      yield `pvchange -x ${want.allocatable ? 'y' : 'n'} ${block(pv.disk)}`;
    else if (!pv.allocatable && liberties.includes('closed disks')) yield `pvchange -x y ${block(pv.disk)}`;
    if (want?.spare && !pv.spare) yield `pvchange -z y ${block(pv.disk)}`;
    if (want?.size && !hasSize(pv, want))
      yield want.size === 'fill'
        ? `vgmodify -a -E ${VG} ${raw(pv.disk)}`
        : `vgmodify -a -C ${want.size} ${VG} ${raw(pv.disk)}`;
  }
  const joining = target.disks.filter(({ name }) => !config.pvs.some((pv) => pv.disk === name));
  for (const { name } of joining) yield `pvcreate ${raw(name)}; vgextend ${VG} ${block(name)}`;
  if (config.version !== target.version)
    yield `vgchange -a n ${VG}; vgversion -V ${target.version} ${VG}; vgchange -a y ${VG}`;
  if (target.maxSize && config.maxSizeMiB !== target.maxSize) yield `vgmodify -a -S ${target.maxSize} ${VG}`;
  if (config.version !== '1.0') return;
  const diskLimits = [
    target.maxPv,
    ...(config.pvs.length === config.maxPv && joining.length > 0 ? [config.maxPv + 1] : []),
  ];
  const extentLimits = [target.maxPe, ...(target.maxPe > 1016 ? [1016] : [])];
  // Renumbering can matter only to a VGRA near the 896 KB that these disks have.
  for (const disks of diskLimits) {
    for (const extents of extentLimits.filter((limit) => disks !== config.maxPv || limit !== config.maxPe))
      yield* (disks * extents > 100_000 ? ['', '-n '] : ['']).map(
        (renumber) => `vgmodify -a -e ${extents} -p ${disks} ${renumber}${VG}`,
      );
  }
}

/** A shortest way to the declared state, by breadth-first search on the simulator; `null` when there is none. */
export function search(given: SmallCase, liberties: readonly Liberty[]): string[] | null {
  const start = Simulator.fromSpec(given.host).toState();
  const target = targetOf(given, configIn(start));
  const queue = [{ state: start, config: configIn(start), way: [] as string[] }];
  const seen = new Set([keyOf(configIn(start))]);
  if (isReached(configIn(start), target)) return [];
  for (const { state, config, way } of queue) {
    for (const command of [...commands(config, target, liberties), ...moves(config, given, target, liberties, seen)]) {
      const sim = Simulator.fromState(state);
      if (!command.split('; ').every((line) => sim.exec(line.split(' ')).exit === 0)) continue;
      sim.removeTree('/etc/lvmconf');
      const after = sim.toState();
      const next = configIn(after);
      if (seen.has(keyOf(next))) continue;
      if (isReached(next, target)) return [...way, command];
      seen.add(keyOf(next));
      queue.push({ state: after, config: next, way: [...way, command] });
    }
  }
  return null;
}
