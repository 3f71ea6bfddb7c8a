import { statSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { requireWritable, writeText } from '../api/files.js';
import type { Config } from '../model/desired.js';
import { PLAIN_CONTEXT } from '../views/view.js';
import { addFormatOption, show, type Formats } from './formats.js';
import type { Terminal } from './terminal.js';

interface Report {
  readonly format: string;
  readonly file: string;
}

interface Flags {
  readonly report?: readonly Report[];
  readonly out?: string;
}

/** `--format` for standard output, and `--report` for any number of files. */
export function addReportOptions(command: Command, formats: object): void {
  const names = Object.keys(formats);
  const collect = (text: string, earlier: readonly Report[] = []): Report[] => {
    const [, format = '', file = ''] = /^(\w+)=(.+)$/s.exec(text) ?? [];
    if (!names.includes(format)) throw new InvalidArgumentError(`Give FORMAT=FILE, with one of: ${names.join(', ')}.`);
    return [...earlier, { format, file }];
  };
  addFormatOption(command, formats);
  command.option('--report <format=file>', 'also write the results to a file, in that format (repeatable)', collect);
}

/** The same for all names of one file. A device or a pipe, which several may share, has none. */
function identityOf(path: string): string | null {
  try {
    const found = statSync(path, { bigint: true });
    return found.isFile() ? `${found.dev}:${found.ino}` : null;
  } catch {
    return resolve(path);
  }
}

function inputsOf(command: Command, { hosts }: Config): Set<string> {
  const named = hosts.flatMap(({ connection, volumeGroups }) => [
    ...('file' in connection ? [connection.file] : []),
    ...volumeGroups.flatMap(({ position }) => position?.file ?? []),
  ]);
  return new Set([...command.args, ...named]);
}

/** In a directory of declarations, any YAML file is one. */
function isDeclaration(file: string, command: Command): boolean {
  return /\.ya?ml$/i.test(file) && command.args.some((path) => resolve(file).startsWith(join(resolve(path), sep)));
}

/** Called before any host is read: each file must be writable, and none may replace an input or another result. */
export function checkDestinations(command: Command, config: Config): void {
  const { report = [], out } = command.opts<Flags>();
  const files = [...(out === undefined ? [] : [out]), ...report.map(({ file }) => file)];
  if (files.length === 0) return;
  const inputs = new Set([...inputsOf(command, config)].map(identityOf));
  const taken = new Set<string>();
  for (const file of files) {
    if (file === '-') command.error('"-" does not stand for standard output here. Name a file.');
    requireWritable(file);
    const identity = identityOf(file);
    if (identity === null) continue;
    if (inputs.has(identity)) command.error(`${file} is read by this command, and would be overwritten.`);
    if (isDeclaration(file, command)) command.error(`${file} would stand among the declarations. Name another file.`);
    if (taken.has(identity)) command.error(`${file} is named for two results.`);
    taken.add(identity);
  }
}

/** Writes one value to each `--report` file, then to standard output. */
export async function publish<T>(value: T, formats: Formats<T>, command: Command, terminal: Terminal): Promise<void> {
  for (const { format, file } of command.opts<Flags>().report ?? []) {
    const view = await (formats[format] ?? formats.text)();
    writeText(file, view(value, PLAIN_CONTEXT));
  }
  await show(value, formats, command, terminal);
}
