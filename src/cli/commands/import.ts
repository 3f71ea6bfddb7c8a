import type { Command } from 'commander';
import { importConfig } from '../../api/import.js';
import type { Imported } from '../../model/reports.js';
import { errorsText } from '../../views/text/problems.js';
import { EXIT } from '../exit.js';
import { addFormatOption, show, type Formats } from '../formats.js';
import { addReadOptions, libraryOptions } from '../options.js';
import { addHostOptions, readSource } from '../source.js';
import type { Terminal } from '../terminal.js';

const FORMATS: Formats<Imported> = {
  text: async () => (imported) => imported.yaml,
  json: async () => (await import('../../views/json/summaries.js')).importJson,
};

export const examples = [
  'vgform import --ssh root@db01 > hosts/db01.yaml',
  'vgform import --snapshot vgdisplay.txt',
  'vgform import hosts/ --target db01/vg01',
];
export const exits = '0 imported; 1 error, or something could not be read and is left out.';

export function define(command: Command): void {
  addHostOptions(command, { snapshot: true });
  addReadOptions(command);
  addFormatOption(command, FORMATS);
}

export async function run(command: Command, terminal: Terminal): Promise<number> {
  const imported = await importConfig(readSource(command).config, libraryOptions(command, terminal));
  await show(imported, FORMATS, command, terminal);
  if (imported.problems.length === 0) return EXIT.done;
  terminal.err.print(errorsText, imported.problems);
  return EXIT.failed;
}
