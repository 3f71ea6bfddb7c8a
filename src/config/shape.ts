import { validate, type DesiredState } from '../generated/desired-state.js';
import { explain } from './explain.js';
import { at, keyAt, pointerOf, report, type Place } from './place.js';

interface Shaped {
  /** What the schema accepted. A refused value is `undefined`, also in a list, so that the rest is still checked. */
  readonly hosts: Partial<DesiredState['hosts']>;
  /** Whether a value was refused or its key mistyped, in which case its absence is no further problem. */
  readonly isRefused: (place: Place) => boolean;
}

/** Checks a document against the schema and reports each problem. */
export function checkShape(root: Place): Shaped {
  const { value } = root.source;
  if (validate(value)) return { hosts: value.hosts, isRefused: () => false };
  if (isMap(value) && typeof value.format === 'number' && value.format > 1) {
    const message = `This is format ${value.format}; this vgform reads format 1.`;
    report(at(root, 'format'), 'format-newer', message, 'Upgrade vgform.');
    return { hosts: {}, isRefused: () => true };
  }

  const refused = new Set<string>();
  const mistyped = new Set<string>();
  // A missing key comes last, when it is known whether a mistyped one stands for it.
  const errors = (validate.errors ?? [])
    .filter(({ keyword }) => keyword !== 'propertyNames')
    .sort((a, b) => Number(a.keyword === 'required') - Number(b.keyword === 'required'));
  for (const error of errors) {
    const parent = at(root, ...pathOf(error.instancePath));
    const key: unknown = error.propertyName ?? error.params.additionalProperty;
    const place = typeof key === 'string' ? keyAt(parent, key) : parent;
    const pointer = pointerOf(place.path);
    const { code, message, remedy, meant } = explain(error, nameOf(parent.path));
    if (meant) mistyped.add(pointerOf([...parent.path, meant]));
    const isEcho = refused.has(pointer) || mistyped.has(`${pointer}/${String(error.params.missingProperty)}`);
    if (!isEcho) report(place, code, message, remedy.trim());
    // What stands under a bad name, or in a list that is too long, can still be checked.
    if (error.propertyName === undefined && error.keyword !== 'maxItems') refused.add(pointer);
  }
  const accepted = without(refused, value, '') as Partial<DesiredState> | undefined;
  return {
    hosts: accepted?.hosts ?? {},
    isRefused: ({ path }) => refused.has(pointerOf(path)) || mistyped.has(pointerOf(path)),
  };
}

export function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function pathOf(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((segment) => segment.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** What a message calls the value. Only the schema's own keys are quoted bare. */
function nameOf(path: readonly string[]): string {
  if (path.length === 0) return 'The document';
  if (path.length === 2) return 'The host';
  if (path.length === 4 && path[2] === 'volumeGroups') return 'The group';
  return path.length % 2 === 0 ? `An entry of ${path.at(-2)}` : (path.at(-1) ?? '');
}

/** Copies, since aliases share values. It goes no deeper than the schema does. */
function without(refused: ReadonlySet<string>, value: unknown, pointer: string): unknown {
  if (refused.has(pointer)) return undefined;
  if (pointer.startsWith('/x-')) return value;
  if (Array.isArray(value)) return value.map((item, index) => without(refused, item, `${pointer}/${index}`));
  if (!isMap(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, without(refused, item, pointer + pointerOf([key]))]),
  );
}
