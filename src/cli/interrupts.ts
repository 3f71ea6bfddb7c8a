import type { Terminal } from './terminal.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Calls `handle` on Ctrl-C and SIGTERM instead of dying, until the returned function is called. */
export function onInterrupt(handle: () => void): () => void {
  for (const signal of SIGNALS) process.on(signal, handle);
  return () => {
    for (const signal of SIGNALS) process.off(signal, handle);
  };
}

/** With `shielded`, the first interrupt only gets an answer, so that a group activated to be read is deactivated again. */
export async function uninterrupted<T>(shielded: boolean, { err }: Terminal, work: () => Promise<T>): Promise<T> {
  if (!shielded) return work();
  const release = onInterrupt(() => {
    err.write('\nFinishing first, so that no group stays active. Interrupt again to leave at once.\n');
    release();
  });
  try {
    return await work();
  } finally {
    release();
  }
}
