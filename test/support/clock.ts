/** Runs `work` as a runner whose clock is off by some minutes. */
export async function withClock<T>(minutes: number, work: () => Promise<T>): Promise<T> {
  const Real = Date;
  const now = () => Real.now() + minutes * 60_000;
  globalThis.Date = new Proxy(Real, {
    construct: (_, given) => new Real(given.length > 0 ? given[0] : now()),
    get: (_, key) => (key === 'now' ? now : Real[key]),
  });
  try {
    return await work();
  } finally {
    globalThis.Date = Real;
  }
}
