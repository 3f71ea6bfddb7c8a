import type { ExtentRun } from '../../model/observed.js';
import type { Policy } from '../read/displays.js';
import { holderOf, stretches } from '../rules/extents.js';
import type { Disk, Draft } from './draft.js';

const runsOn = (disks: readonly Disk[]): ExtentRun[] => disks.flatMap((disk) => disk.runs ?? []);

/** The stripes of a volume that lie among `runs`. */
function stripesAmong(runs: readonly ExtentRun[], volume: string, stripes: number): Set<number> {
  const found = new Set<number>();
  for (const run of runs.filter((other) => other.volume === volume)) {
    for (let offset = 0; offset < Math.min(run.count, stripes); offset++)
      found.add((run.first + offset * run.stride) % stripes);
  }
  return found;
}

/** The parts of `piece`, now on `source`, that its volume's allocation policy allows on `target`. */
export function allowedOn(draft: Draft, piece: ExtentRun, policy: Policy, source: Disk, target: Disk): ExtentRun[] {
  const tests: ((logical: number) => boolean)[] = [];
  const onTarget = target.runs ?? [];
  if (policy.strict === 'group' && target.group === null) return [];
  if (policy.mirrors > 0 && policy.strict !== 'no') {
    const changesGroup = policy.strict === 'group' && target.group !== source.group;
    const near = changesGroup ? draft.disks.filter((disk) => disk.group === target.group) : [target];
    const holdsTwin = holderOf(runsOn(near), piece.volume);
    tests.push((logical) => !holdsTwin(logical));
  }
  if (policy.stripes > 1) {
    const there = stripesAmong(onTarget, piece.volume, policy.stripes);
    tests.push((logical) => [...there].every((stripe) => stripe === logical % policy.stripes));
  }
  if (policy.distributed) {
    if (target.group !== source.group) return [];
    const holds = holderOf(onTarget, piece.volume);
    tests.push((logical) => !holds(logical - 1) && !holds(logical + 1));
  }
  return tests.length === 0 ? [piece] : stretches(piece, (logical) => tests.every((test) => test(logical)));
}

export function describePolicy(policy: Policy): string {
  const words = [
    policy.strict === 'group' && 'PVG-strict',
    policy.mirrors > 0 && (policy.strict === 'disk' ? 'strictly mirrored' : 'mirrored'),
    policy.contiguous && 'contiguous',
    policy.stripes > 1 && 'striped',
    policy.distributed && 'distributed',
  ];
  return words.filter(Boolean).join(', ');
}

/** Whether two copies of a PVG-strict volume's extent share a PVG, or one lies outside any. */
export function breaksGroupStrictness(draft: Draft, volume: string): boolean {
  const holders = draft.disks.filter((disk) => disk.runs?.some((run) => run.volume === volume));
  return holders.some((disk) => {
    if (disk.group === null) return true;
    const holdsTwin = holderOf(runsOn(holders.filter((other) => other !== disk && other.group === disk.group)), volume);
    return (disk.runs ?? []).some((run) => run.volume === volume && stretches(run, holdsTwin).length > 0);
  });
}
