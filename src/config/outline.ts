import * as yaml from 'js-yaml';
import { VgformError, type Position, type Problem } from '../model/errors.js';
import { describePosition } from './position.js';
import { failInOrder } from './problems.js';

export const MAX_DEPTH = 32;
const MAX_ALIASED_VALUES = 250_000;
/** A long text counts as several values. */
const CHARACTERS_PER_VALUE = 64;
const MERGE_KEY = '<<';

/** Where a value stands in the text, and what it holds once aliases are expanded. */
interface Outline {
  /** Negative for an empty value. */
  readonly offset: number;
  readonly values: number;
  readonly depth: number;
  readonly entries?: ReadonlyMap<string, Entry>;
}

interface Entry {
  readonly keyOffset: number;
  readonly value: Outline;
}

interface Walk {
  readonly text: string;
  readonly events: readonly yaml.Event[];
  readonly positionAt: (offset: number) => Position;
  /** `null` while the anchored value is still being read. */
  readonly anchors: Map<string, Outline | null>;
  readonly problems: Problem[];
  next: number;
  aliasedValues: number;
}

/** Outlines each document. It refuses repeated keys, and aliases that would make a later walk endless or huge. */
export function outlineDocuments(
  text: string,
  events: readonly yaml.Event[],
  positionAt: Walk['positionAt'],
): Outline[] {
  const walk: Walk = { text, events, positionAt, anchors: new Map(), problems: [], next: 0, aliasedValues: 0 };
  const documents: Outline[] = [];
  while (events[walk.next++]) {
    walk.anchors.clear();
    documents.push(readValue(walk, 0));
    walk.next++;
  }
  failInOrder(walk.problems);
  return documents;
}

/** The offset of the value at a JSON pointer or, where there is none, of the nearest one around it. */
export function offsetOf(document: Outline, pointer: string, part: 'key' | 'value'): number {
  let found: Entry = { keyOffset: Math.max(document.offset, 0), value: document };
  for (const segment of pointer.split('/').slice(1)) {
    const entry = found.value.entries?.get(segment.replaceAll('~1', '/').replaceAll('~0', '~'));
    if (!entry) return found.keyOffset;
    found = entry.keyOffset < 0 ? { ...entry, keyOffset: found.keyOffset } : entry;
  }
  const { keyOffset, value } = found;
  return part === 'key' || value.entries || value.offset < 0 ? keyOffset : value.offset;
}

export function tooDeep(position: Position): Problem {
  const message = `Values are nested more than ${MAX_DEPTH} levels deep.`;
  return {
    code: 'yaml-too-deep',
    message,
    remedy: 'Check the indentation, and that this is the right file.',
    position,
  };
}

/** YAML reads a template's `{{ name }}` as a map whose key is a map. */
function notAKey(position: Position): Problem {
  const remedy =
    'Write each entry as "key: value". If this is a template, fill it in first: vgform expands no variables.';
  return { code: 'yaml-syntax', message: 'A map or a list stands where a key belongs.', remedy, position };
}

function readValue(walk: Walk, level: number): Outline {
  const event = walk.events[walk.next++];
  if (!event || !('anchorStart' in event)) throw new Error('The YAML parser gave no value where one belongs');
  if (event.type === yaml.EVENT_ID.ALIAS) return readAlias(walk, event, level);
  const anchor = event.anchorStart < 0 ? null : walk.text.slice(event.anchorStart, event.anchorEnd);
  if (anchor !== null) walk.anchors.set(anchor, null);
  const outline = event.type === yaml.EVENT_ID.SCALAR ? readScalar(event) : readCollection(walk, event, level);
  if (anchor !== null) walk.anchors.set(anchor, outline);
  return outline;
}

function readScalar({ style, valueStart, valueEnd }: yaml.ScalarEvent): Outline {
  const quoted = style === yaml.SCALAR_STYLE.SINGLE_QUOTED || style === yaml.SCALAR_STYLE.DOUBLE_QUOTED;
  const values = 1 + Math.floor((valueEnd - valueStart) / CHARACTERS_PER_VALUE);
  return { offset: quoted ? valueStart - 1 : valueStart, values, depth: 0 };
}

function readAlias(walk: Walk, event: yaml.AliasEvent, level: number): Outline {
  const name = walk.text.slice(event.anchorStart, event.anchorEnd);
  const offset = event.anchorStart - 1;
  const refuse = (code: string, message: string, remedy: string): never => {
    throw new VgformError({ code, message, remedy, position: walk.positionAt(offset) });
  };
  const target = walk.anchors.get(name);
  if (target === undefined) {
    return refuse(
      'yaml-alias',
      `No anchor &${name} comes before this alias.`,
      'Define it earlier in the same document.',
    );
  }
  if (target === null) {
    return refuse('yaml-alias', `The alias *${name} is inside its own anchor.`, 'Write the value out.');
  }
  walk.aliasedValues += target.values;
  if (walk.aliasedValues > MAX_ALIASED_VALUES) {
    const message = `Aliases expand to more than ${MAX_ALIASED_VALUES} values.`;
    refuse('yaml-alias-limit', message, 'Use fewer aliases inside anchors, or split the file.');
  }
  if (level + target.depth > MAX_DEPTH) throw new VgformError(tooDeep(walk.positionAt(offset)));
  return { offset, values: target.values, depth: target.depth, entries: target.entries };
}

function readCollection(walk: Walk, event: yaml.MappingEvent | yaml.SequenceEvent, level: number): Outline {
  if (level >= MAX_DEPTH) throw new VgformError(tooDeep(walk.positionAt(event.start)));
  const entries = new Map<string, Entry>();
  let [values, depth] = [1, 1];
  for (let first; (first = walk.events[walk.next]) && first.type !== yaml.EVENT_ID.POP;) {
    const key = event.type === yaml.EVENT_ID.MAPPING ? readValue(walk, level + 1) : null;
    const value = readValue(walk, level + 1);
    values += value.values + (key ? key.values - 1 : 0);
    depth = Math.max(depth, value.depth + 1);
    if (!key) entries.set(String(entries.size), { keyOffset: value.offset, value });
    else if (key.entries) throw new VgformError(notAKey(walk.positionAt(key.offset)));
    else if (first.type === yaml.EVENT_ID.SCALAR) {
      const name = yaml.getScalarValue(walk.text, first);
      addEntry(walk, entries, name, { keyOffset: key.offset < 0 ? event.start : key.offset, value });
    }
  }
  walk.next++;
  for (const source of mergeSources(entries.get(MERGE_KEY)?.value)) {
    for (const [name, entry] of source.entries ?? []) if (!entries.has(name)) entries.set(name, entry);
  }
  return { offset: event.start, values, depth, entries };
}

/** A merge key takes one map or a list of maps. */
function mergeSources(value: Outline | undefined): Outline[] {
  if (!value) return [];
  return value.entries?.has('0') ? Array.from(value.entries.values(), (entry) => entry.value) : [value];
}

function addEntry(walk: Walk, entries: Map<string, Entry>, name: string, entry: Entry): void {
  const earlier = entries.get(name);
  if (!earlier) entries.set(name, entry);
  else {
    walk.problems.push({
      code: 'yaml-duplicate-key',
      message: `${JSON.stringify(name)} is given twice: here and at ${describePosition(walk.positionAt(earlier.keyOffset))}.`,
      remedy: name === MERGE_KEY ? 'Write one, as in <<: [*first, *second]; the first wins.' : 'Keep one of the two.',
      position: walk.positionAt(entry.keyOffset),
    });
  }
}
