import type { Problem, Warning } from '../../model/errors.js';
import { UNPRINTABLE } from '../printable.js';

// Every JSON view names its fields one by one: they are a public contract, and the model's are not.

/** JSON may hold some unprintable characters as they are, and a terminal would act on them. */
function escaped(json: string): string {
  return json.replace(UNPRINTABLE, (character) =>
    character === '\n' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function jsonDocument(fields: object): string {
  return `${escaped(JSON.stringify({ format: 1, ...fields }, null, 2))}\n`;
}

/** One line of a stream. */
export function jsonLine(type: string, fields: object): string {
  return `${escaped(JSON.stringify({ format: 1, type, ...fields }))}\n`;
}

export function problemFields({ code, message, remedy, field, position }: Problem): object {
  return {
    code,
    message,
    remedy,
    field: field ?? null,
    position: position ? { file: position.file, line: position.line, column: position.column } : null,
  };
}

export function warningFields({ code, message }: Warning): object {
  return { code, message };
}

/** On one line, so that it serves both as a whole answer and as an event in a stream. */
export function errorsJson(problems: readonly Problem[]): string {
  return jsonLine('error', { errors: problems.map(problemFields) });
}
