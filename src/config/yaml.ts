import * as yaml from 'js-yaml';
import { VgformError, type Position, type Problem } from '../model/errors.js';
import { MAX_DEPTH, offsetOf, outlineDocuments, tooDeep } from './outline.js';
import { positionsIn } from './position.js';
import { normalizeText } from './text.js';

export interface YamlDocument {
  /** `null` for an empty document. */
  readonly value: unknown;
  /** Where a JSON pointer leads: to a scalar, or to the key of a map or list. A missing value gives its parent. */
  readonly locate: (pointer: string, part?: 'key' | 'value') => Position;
}

/** Only plain whole numbers become numbers, so `2.0`, `2.10`, `007` and `0x10` stay as they were written. */
const wholeNumberTag = yaml.defineScalarTag('tag:yaml.org,2002:int', {
  implicit: true,
  resolve: (source) => (/^(?:0|-?[1-9]\d{0,14})$/.test(source) ? Number(source) : yaml.NOT_RESOLVED),
  identify: Number.isInteger,
});
const schema = yaml.FAILSAFE_SCHEMA.withTags(yaml.nullCoreTag, yaml.boolCoreTag, wholeNumberTag, yaml.mergeTag);

/** Lines that other tools leave in a file. They explain a syntax error better than the parser can. */
const LEFTOVERS: readonly (readonly [RegExp, string, string])[] = [
  [/^<{7} /m, 'The file holds an unresolved merge conflict.', 'Keep one side of it.'],
  [/^```/m, 'This line is a Markdown code fence.', 'Remove it, and the one that goes with it.'],
];
const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/non-printable/, 'Remove the control character; it may have come with text pasted from a terminal.'],
  [/quoted scalar/, 'Close the quote that was opened on or before this line.'],
  [/flow collection/, 'Separate the items with commas, and close each [ and {.'],
  [/deficient indentation/, 'Close any quote, [ or { that is open before this line, or indent this line further.'],
  [/escape sequence|hexadecimal/, 'Use single quotes around text that holds a backslash.'],
  [/tag/, 'Remove the !tag, or quote text that starts with "!".'],
  [/merge/, 'Give << an alias of a map, or a list of such aliases.'],
];
const USUAL_REMEDY = 'Line up the keys of one map, write each as "key: value", and quote text that holds ": ".';

/** Parses every document of a file. */
export function parseYaml(original: string, file: string): YamlDocument[] {
  const text = normalizeText(original);
  const positionAt = positionsIn(text, file);
  try {
    // The outline enforces the exact depth; the parser's own limit only guards its stack.
    const events = yaml.parseEvents(text, { maxDepth: 2 * MAX_DEPTH });
    const outlines = outlineDocuments(text, events, positionAt);
    const values = yaml.constructFromEvents(events, { source: text, schema, maxTotalMergeKeys: -1 });
    return outlines.map((outline, index) => ({
      value: values[index],
      locate: (pointer, part = 'value') => positionAt(offsetOf(outline, pointer, part)),
    }));
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    throw new VgformError(syntaxProblem(error.reason, error.mark?.position ?? 0, text, positionAt));
  }
}

function syntaxProblem(reason: string, offset: number, text: string, positionAt: (at: number) => Position): Problem {
  const position = positionAt(offset);
  if (reason.includes('maxDepth')) return tooDeep(position);
  for (const [pattern, message, remedy] of LEFTOVERS) {
    const found = text.search(pattern);
    if (found >= 0) return { code: 'yaml-syntax', message, remedy, position: positionAt(found) };
  }
  if (reason.startsWith('tab ') || /^ *\t/.test(position.source)) {
    const message = 'This line is indented with a tab, which YAML does not allow.';
    return { code: 'yaml-tab', message, remedy: 'Indent with spaces.', position };
  }
  const remedy = REMEDIES.find(([pattern]) => pattern.test(reason))?.[1] ?? USUAL_REMEDY;
  return { code: 'yaml-syntax', message: `This is not valid YAML: ${reason}.`, remedy, position };
}
