import type { Plan } from '../model/plan.js';
import type { Drift } from '../model/reports.js';

export const EXIT = { done: 0, failed: 1, changes: 2, 'needs-recovery': 3 } as const;

export function planExit({ groups }: Plan, detailed: boolean): number {
  if (groups.some(({ status }) => status === 'blocked' || status === 'unreadable')) return EXIT.failed;
  return detailed && groups.some(({ status }) => status === 'changes') ? EXIT.changes : EXIT.done;
}

export function driftExit({ groups, hosts }: Drift): number {
  const unread =
    groups.some(({ status }) => status === 'unreadable') || hosts.some(({ problems }) => problems.length > 0);
  if (unread) return EXIT.failed;
  return groups.some(({ status }) => status === 'changes') ? EXIT.changes : EXIT.done;
}
