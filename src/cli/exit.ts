export const EXIT = { done: 0, failed: 1, changes: 2, 'needs-recovery': 3 } as const;
