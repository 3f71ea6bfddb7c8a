import { fail } from '../../src/model/errors.js';
import type { Diagnostic } from './diagnostics.js';
import type { Values } from './plugin/values.js';
import type { Target } from './target.js';

/** What every call to one provider process shares. */
export interface Context {
  /** The provider block. */
  readonly settings: Values;
  readonly signal: AbortSignal;
  /** Whether this process has begun to apply. What it plans from then on, nobody reviews. */
  readonly applying?: boolean;
}

/** What Terraform keeps for the provider beside a resource's attributes, and never shows. */
export interface Memory {
  /** The group's attributes as last declared. With drift written into them, they may be no valid declaration. */
  readonly declared?: Values;
  /** In the plan of a destroy: the digest of the removal that was shown. */
  readonly removal?: string | null;
}

export interface Result {
  /** `null`: there is no such resource. */
  readonly state: Values | null;
  readonly memory?: Memory;
  readonly diagnostics: readonly Diagnostic[];
}

const queues = new Map<string, Promise<unknown>>();

/** One group of a host at a time: a plan that met a neighbour's lock would go without the host's reviews. */
export function inTurn<T>({ host }: Target, { signal }: Context, work: () => Promise<T>): Promise<T> {
  const key = JSON.stringify(host.connection);
  const start = (): Promise<T> =>
    signal.aborted
      ? fail('interrupted', `Terraform was stopped before this group of ${host.name} had its turn.`, 'Run it again.')
      : work();
  const turn = (queues.get(key) ?? Promise.resolve()).then(start, start);
  queues.set(key, turn);
  return turn;
}
