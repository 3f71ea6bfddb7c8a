import type { Test } from 'uvu';

/** For tests of a real program, such as sshd. Without it they skip and say why; in CI that skip is a failure. */
export function needs<T>(test: Test<T>, available: unknown, why: string): Test<T> {
  return available ? test : skipping(test, 'needs', why);
}

/** For tests of material that is not part of the project. They may skip in CI too. */
export function optional<T>(test: Test<T>, available: unknown, why: string): Test<T> {
  return available ? test : skipping(test, 'optional', why);
}

function skipping<T>(test: Test<T>, kind: 'needs' | 'optional', why: string): Test<T> {
  const skip = (name = ''): void => {
    test.skip(name);
    // scripts/test.js reads this line.
    console.log(`SKIP (${kind}) ${JSON.stringify(name)}: ${why}`);
  };
  const ignore = (): void => {};
  const hook = Object.assign(ignore, { each: ignore });
  return Object.assign(skip, { only: skip, skip, before: hook, after: hook, run: () => test.run() });
}
