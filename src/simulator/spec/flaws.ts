import { VgformError, type Problem } from '../../model/errors.js';

/** Keys and indexes that lead to a value of the file. */
export type Place = readonly (string | number)[];

/** A problem that a JSON pointer can later give a line and column. */
export interface Flaw extends Problem {
  readonly pointer: string;
  readonly part: 'key' | 'value';
}

export class SpecError extends VgformError {
  readonly flaws: readonly Flaw[];

  constructor(first: Flaw, ...others: readonly Flaw[]) {
    super(first, ...others);
    this.flaws = [first, ...others];
  }
}

export function flaw(place: Place, message: string, remedy: string, part: Flaw['part'] = 'value'): Flaw {
  const pointer = place.map((step) => `/${String(step).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
  const where = place.length > 0 ? place.join('.') : 'The simulator file';
  return { code: 'simulator-invalid', message: `${where}: ${message}`, remedy, pointer, part };
}

export function reject(place: Place, message: string, remedy: string): never {
  throw new SpecError(flaw(place, message, remedy));
}

export function rejectAny([first, ...others]: readonly Flaw[]): void {
  if (first) throw new SpecError(first, ...others);
}

/** Does the work for every item, and then reports the flaws of all. */
export function forAll<T>(items: readonly T[], work: (item: T, index: number) => void): void {
  const flaws = items.flatMap((item, index) => {
    try {
      work(item, index);
      return [];
    } catch (error) {
      if (error instanceof SpecError) return error.flaws;
      throw error;
    }
  });
  rejectAny(flaws);
}
