import { attempt, Blocked, type Disk, type PlanSoFar } from './plan-so-far.js';

/** Tries `work`, and again after each further disk that `addOne` can bring in. */
export function withMoreDisks(plan: PlanSoFar, addOne: () => boolean, work: () => void): void {
  for (;;) {
    const blocked = attempt(plan, work);
    if (!blocked) return;
    if (!blocked.problems.every(({ code }) => code.startsWith('no-room')) || !addOne()) throw blocked;
  }
}

/** The disks for which `work` stays blocked. One disk's work may make room for another's, so they are tried again. */
function leftBlocked(plan: PlanSoFar, work: (disk: Disk) => void, disks: readonly Disk[]): Map<Disk, Blocked> {
  const failed = new Map<Disk, Blocked>();
  for (const disk of disks) {
    const blocked = attempt(plan, () => work(disk));
    if (blocked) failed.set(disk, blocked);
  }
  return failed.size === 0 || failed.size === disks.length ? failed : leftBlocked(plan, work, [...failed.keys()]);
}

/** Runs `work` for each disk, so that every disk that is short of room is named at once. */
export function forEachDisk(plan: PlanSoFar, work: (disk: Disk) => void, disks: readonly Disk[] = plan.disks): void {
  let hardest: Disk[] = [];
  const inOrder = (order: readonly Disk[]): void => {
    const failed = leftBlocked(plan, work, order);
    hardest = [...failed.keys()];
    if (failed.size > 0) throw new Blocked(...[...failed.values()].flatMap(({ problems }) => problems));
  };
  const blocked = attempt(plan, () => inOrder(disks));
  // The others may have taken the only room that these could use.
  if (blocked && attempt(plan, () => inOrder([...new Set([...hardest, ...disks])]))) throw blocked;
}
