import { holderOf, stretches } from '../../lvm/extents.js';
import type { ExtentRun } from '../../model/observed.js';
import type { Policy } from '../read/displays.js';
import { NO_LOGICAL_EXTENT } from '../read/extent-map.js';
import { block, type Disk, type PlanSoFar } from './plan-so-far.js';

const runsOn = (disks: readonly Disk[]): ExtentRun[] => disks.flatMap((disk) => disk.runs ?? []);

function whyPinned(plan: PlanSoFar, piece: ExtentRun): string | undefined {
  return piece.first === NO_LOGICAL_EXTENT ? 'it is set aside for snapshots' : plan.goal.pinned.get(piece.volume);
}

/** The allocation policy of extents that may be moved; `null` for those that may not. */
export function movablePolicy(plan: PlanSoFar, piece: ExtentRun): Policy | null {
  return whyPinned(plan, piece) ? null : (plan.goal.policies?.get(piece.volume) ?? null);
}

/** The allocation policy of extents that have to move. */
export function policyOf(plan: PlanSoFar, piece: ExtentRun, disk: Disk): Policy {
  const policy = movablePolicy(plan, piece);
  if (policy) return policy;
  const message = `${piece.volume} has extents on ${disk.path} that would have to move, and ${whyPinned(plan, piece) ?? 'lvdisplay does not show its allocation policy'}.`;
  return block('cannot-move', message, 'Move or remove that volume by hand, then plan again.');
}

/** The stripes of a volume that lie among `runs`. */
function stripesAmong(runs: readonly ExtentRun[], volume: string, stripes: number): Set<number> {
  const found = new Set<number>();
  for (const run of runs.filter((other) => other.volume === volume)) {
    for (let offset = 0; offset < Math.min(run.count, stripes); offset++)
      found.add((run.first + offset * run.stride) % stripes);
  }
  return found;
}

/** Two copies on one disk are no mirror, so even a non-strict volume's are kept apart where they can be. */
export const keptApart = (policy: Policy): Policy => (policy.strict === 'no' ? { ...policy, strict: 'disk' } : policy);

/** The parts of `piece`, now on `source`, that its volume's allocation policy allows on `target`. */
export function allowedOn(plan: PlanSoFar, piece: ExtentRun, policy: Policy, source: Disk, target: Disk): ExtentRun[] {
  const tests: ((logical: number) => boolean)[] = [];
  const onTarget = target.runs ?? [];
  if (policy.strict === 'group' && target.group === null) return [];
  if (policy.mirrors > 0 && policy.strict !== 'no') {
    const changesGroup = policy.strict === 'group' && target.group !== source.group;
    const near = changesGroup ? plan.disks.filter((disk) => disk.group === target.group) : [target];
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
export function breaksGroupStrictness(plan: PlanSoFar, volume: string): boolean {
  const holders = plan.disks.filter((disk) => disk.runs?.some((run) => run.volume === volume));
  return holders.some((disk) => {
    if (disk.group === null) return true;
    const holdsTwin = holderOf(runsOn(holders.filter((other) => other !== disk && other.group === disk.group)), volume);
    return (disk.runs ?? []).some((run) => run.volume === volume && stretches(run, holdsTwin).length > 0);
  });
}
