import type { Position, Problem } from '../model/errors.js';
import { describePosition } from './position.js';
import type { YamlDocument } from './yaml.js';

/** One document's data, and what its problems need. */
export interface Source {
  readonly value: unknown;
  /** Missing when the data came from a program. */
  readonly locate?: YamlDocument['locate'];
  /** What relative file names start from. */
  readonly baseDir: string;
}

/** A value in a source, and the list that its problems go to. */
export interface Place {
  readonly source: Source;
  readonly path: readonly string[];
  readonly problems: Problem[];
  /** Points at the key, not at its value. */
  readonly part?: 'key';
}

export function at({ source, path, problems }: Place, ...segments: readonly (string | number)[]): Place {
  return { source, path: path.concat(segments.map(String)), problems };
}

export function keyAt({ source, path, problems }: Place, ...segments: readonly string[]): Place {
  return { source, path: path.concat(segments), problems, part: 'key' };
}

export function pointerOf(path: readonly string[]): string {
  return path.map((segment) => `/${segment.replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
}

export function positionOf({ source, path, part }: Place): Position | undefined {
  return source.locate?.(pointerOf(path), part);
}

/** For a message that names a second place. */
export function describePlace(place: Place): string {
  const position = positionOf(place);
  return position ? describePosition(position) : place.path.map(quoteIfOdd).join('.');
}

/** `HOST/GROUP`, `HOST`, or nothing for a place above the hosts. */
export function ownerOf({ path: [, host, hostField, group] }: Place): string {
  return [host, hostField === 'volumeGroups' ? group?.replace(/^\/dev\//, '') : undefined]
    .flatMap((name) => (name === undefined ? [] : quoteIfOdd(name)))
    .join('/');
}

/** The message names its host and group: a line under an anchor serves many, and a program's data has no lines. */
export function report(place: Place, code: string, message: string, remedy: string): void {
  const [top, , hostField, , groupField] = place.path;
  const owner = ownerOf(place);
  const position = positionOf(place);
  const field = groupField ?? hostField ?? top;
  place.problems.push({
    code,
    message: owner ? `${owner}: ${message}` : message,
    remedy,
    ...(position && { position }),
    ...(field !== undefined && { field }),
  });
}

/** Shows a user's text in a message: short, and with nothing in it that a terminal would act on. */
export function quote(text: string): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}...` : text).replace(/[^ -~]/g, escape);
}

function quoteIfOdd(name: string): string {
  return /^[\w./@:+-]{1,80}$/.test(name) ? name : quote(name);
}
