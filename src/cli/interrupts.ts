const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Calls `handle` on Ctrl-C and SIGTERM instead of dying, until the returned function is called. */
export function onInterrupt(handle: () => void): () => void {
  for (const signal of SIGNALS) process.on(signal, handle);
  return () => {
    for (const signal of SIGNALS) process.off(signal, handle);
  };
}
